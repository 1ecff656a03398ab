import { InputError } from "../../core/errors.ts";
import { readText } from "../../core/text-file.ts";

const LIMIT = { mebibytes: 100, code: "series-too-large", what: "A file of a series" };
const SEPARATORS = [",", ";", "\t", "|"];
const HEADER_WITHIN_LINES = 50;
const MISSING = /^(|nan|n\/?a|#n\/a|null|none|[-–—])$/i;

/** "Stress Ratio", "force_max (kN)" and "Force max [kN]" name the same columns as their plain forms. */
const keyOf = (heading: string): string =>
  heading
    .replace(/[([].*/, "")
    .toLowerCase()
    .replace(/[^a-z0-9]+/g, " ")
    .trim()
    .replaceAll(" ", "_");

const splitQuoted = (line: string, by: string): string[] =>
  line.split(new RegExp(`[${by}](?=(?:[^"]*"[^"]*")*[^"]*$)`));

/** A small table as a person or a spreadsheet saves it. */
export class Sheet {
  readonly file: string;
  readonly separator: string;
  readonly keys: string[];
  readonly rows: { line: number; cells: string[] }[] = [];
  readonly decimalComma: boolean;

  /** The header is the first line that has a column named `required`. */
  constructor(file: string, required: string) {
    this.file = file;
    const lines = readText(file, LIMIT).split("\n");
    const isHeader = (line: string, by: string): boolean =>
      line.split(by).some((cell) => keyOf(cell) === required);
    const separatorOf = (line: string): string | undefined =>
      SEPARATORS.filter((by) => isHeader(line, by)).sort(
        (a, b) => line.split(b).length - line.split(a).length,
      )[0];
    const first = lines
      .slice(0, HEADER_WITHIN_LINES)
      .findIndex((line) => line[0] !== "#" && separatorOf(line));
    if (first < 0) {
      throw new InputError("series-column", {
        place: file,
        cause: `There is no header with a column "${required}"`,
        fix: "See docs/forecasts.md for the columns",
      });
    }
    this.separator = separatorOf(lines[first]) ?? ",";
    const cellsOf = (line: string): string[] =>
      (line.includes('"') ? splitQuoted(line, this.separator) : line.split(this.separator)).map((cell) =>
        cell.trim().replace(/^"(.*)"$/, "$1"),
      );
    this.keys = cellsOf(lines[first]).map(keyOf);
    const twice = this.keys.find((key, i) => key !== "" && this.keys.indexOf(key) < i);
    if (twice) throw this.mistake(first + 1, twice, "Two columns have this name", "Keep one");
    for (let i = first + 1; i < lines.length; i++) {
      const cells = cellsOf(lines[i]);
      if (lines[i][0] === "#" || cells.every((cell) => cell === "") || lines[i] === lines[first]) continue;
      if (cells.slice(this.keys.length).some((cell) => cell !== "")) {
        const cause = `This row has ${cells.length} cells, and the header has ${this.keys.length}`;
        throw new InputError("series-row", {
          place: `${file}:${i + 1}`,
          cause,
          fix: "Put text with commas in quotes",
        });
      }
      this.rows.push({ line: i + 1, cells });
    }
    // A comma that cannot be a thousands mark settles what the others are.
    this.decimalComma = this.rows.some(({ cells }) =>
      cells.some((cell) => /^[-+]?(0,\d+|\d{4,},\d+|[\d.]*,(\d{1,2}|\d{4,})|\d,\d+e[-+]?\d+)$/i.test(cell)),
    );
  }

  mistake(line: number, key: string, cause: string, fix?: string): InputError {
    return new InputError("series-value", { place: `${this.file}:${line}, ${key}`, cause, fix });
  }

  text({ cells }: Sheet["rows"][number], key: string): string {
    return cells[this.keys.indexOf(key)] ?? "";
  }

  /** Undefined for an empty cell. In a `count`, marks between groups of three digits are thousands marks. */
  number(row: Sheet["rows"][number], key: string, { count = false } = {}): number | undefined {
    const written = this.text(row, key);
    if (MISSING.test(written)) return undefined;
    let plain = written.replace("−", "-").replace(/(?<=\d)[\s'’](?=\d{3}\b)/g, "");
    const grouped = /^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?$/.test(plain);
    const dotted = /^[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d+)?$/.test(plain);
    if (dotted && (this.decimalComma || (count && this.separator === ";"))) plain = plain.replaceAll(".", "");
    if (grouped && !this.decimalComma) {
      if (!count && this.separator !== "," && /^[^,.]*,\d{3}$/.test(plain)) {
        const cause = `The comma in "${written}" may be a decimal mark or a thousands mark`;
        throw this.mistake(row.line, key, cause, "Write it with a decimal point or with no mark");
      }
      plain = plain.replaceAll(",", "");
    }
    plain = plain.replace(",", ".");
    const value = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(plain) ? Number(plain) : NaN;
    if (Number.isFinite(value)) return value;
    throw this.mistake(row.line, key, `"${written.slice(0, 40)}" is not a number`);
  }
}

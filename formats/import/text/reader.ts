import { splitLine } from "../../../core/text/cells.ts";
import { encodingOf, lineDecoder } from "../../../core/text/encoding.ts";
import { askDecimal, eitherWay } from "../cells/column.ts";
import { type FinderOptions, TableFinder } from "../cells/table-finder.ts";
import { HEAD_BYTES, headOf } from "../head.ts";
import type { Batch, ReadContext, Reader } from "../table.ts";
import { CR, LF, lineChunks, lineEnd, nextLine } from "./chunks.ts";
import { type Dialect, dialectOf } from "./dialect.ts";
import { LabelledTables } from "./labelled.ts";
import { PlainRows } from "./plain-rows.ts";
import { cleanLine, looksCut } from "./split.ts";
import { ThousandsPoints } from "./thousands-points.ts";

const SAMPLE_LINES = 1500;
const LINES_COMPARED = 20;
const MAX_LINES_IN_A_CELL = 20;

function linesOf(
  chunk: Buffer,
  decode: (bytes: Buffer) => string,
  most = Number.POSITIVE_INFINITY,
): string[] {
  const lines: string[] = [];
  for (let at = 0; at < chunk.length && lines.length < most; at = nextLine(chunk, lineEnd(chunk, at))) {
    lines.push(decode(chunk.subarray(at, lineEnd(chunk, at))));
  }
  return lines;
}

/** From the first lines, and from further on for as long as the decimal mark has not shown. */
async function sniff(path: string, encoding: string, context: ReadContext): Promise<Dialect> {
  const decode = lineDecoder(encoding);
  let dialect: Dialect | undefined;
  for await (const chunk of lineChunks(path, encoding)) {
    const hasMarks =
      chunk.includes(".") || (dialect?.separator !== "," && chunk.includes(",")) || chunk.includes('"');
    if (dialect && !hasMarks) break;
    const lines = linesOf(chunk, decode, dialect ? undefined : SAMPLE_LINES).map(
      (line) => cleanLine(line)[0],
    );
    const found = dialectOf(lines, { ...context, separator: context.separator ?? dialect?.separator });
    dialect = { ...found, separator: (dialect ?? found).separator };
    if (dialect.decimal) break;
  }
  return dialect ?? { separator: "," };
}

/** Ground for doubt is sought in the first chunk, and then what would lift it in all the rest. */
async function checkPoints(path: string, encoding: string, separator: string): Promise<void> {
  const decode = lineDecoder(encoding);
  const points = new ThousandsPoints(separator);
  for await (const chunk of lineChunks(path, encoding)) {
    // A last line with no end may be cut within a number.
    if (chunk.at(-1) !== LF && chunk.at(-1) !== CR) break;
    for (let at = 0; at < chunk.length && !points.isDecimal; at = nextLine(chunk, lineEnd(chunk, at)))
      points.add(cleanLine(decode(chunk.subarray(at, lineEnd(chunk, at))))[0]);
    if (!points.doubted) return;
  }
  const { doubted } = points;
  if (doubted) askDecimal(`${path}:${doubted.line}`, eitherWay(doubted.text, doubted.spelling));
}

/** Takes lines one by one. A quoted cell may run over several. */
class DelimitedLines {
  readonly finder: TableFinder;
  readonly #separator: string;
  #unclosed: [text: string, line: number][] = [];

  constructor(separator: string, options: FinderOptions) {
    this.finder = new TableFinder(options);
    this.#separator = separator;
  }

  get isBetweenRows(): boolean {
    return this.#unclosed.length === 0;
  }

  line(text: string, line: number, stamp?: string): void {
    // A comment may follow a row's numbers.
    this.#unclosed.push([this.finder.flowing ? text.replace(/(?<=\d)[ \t]{1,40}# .*/, "") : text, line]);
    const cells = splitLine(this.#unclosed.map(([part]) => part).join("\n"), this.#separator);
    if (cells) {
      // Only words run over lines. Otherwise it was a torn line that swallowed good ones.
      if (this.#unclosed.length > 1 && /^"[-+\d]/.test(text)) this.#giveUpQuote();
      else this.finder.row(stamp ? [stamp, ...cells] : cells, this.#unclosed.splice(0)[0][1]);
    } else if (this.#unclosed.length > MAX_LINES_IN_A_CELL || /"[-+\d.,eE]*$/.test(this.#unclosed[0][0])) {
      this.#giveUpQuote();
    }
  }

  torn(line: number): void {
    this.finder.torn(line);
  }

  end(): void {
    while (this.#unclosed.length > 0) this.#giveUpQuote();
    this.finder.end();
  }

  #giveUpQuote(): void {
    const [[, first], ...rest] = this.#unclosed.splice(0);
    this.finder.torn(first);
    for (const [text, line] of rest) this.line(text, line);
  }
}

async function* read(path: string, context: ReadContext): AsyncGenerator<Batch> {
  const { name: encoding, isDoubtful } = encodingOf(await headOf(path), context.encoding);
  if (isDoubtful)
    context.note(
      `${path}: its text is not Unicode, and is read as ${encoding}. If names look wrong, give --encoding.`,
    );
  const { separator, decimal } = await sniff(path, encoding, context);
  if (separator === ";" && decimal !== "," && !context.decimal) await checkPoints(path, encoding, separator);
  const decode = lineDecoder(encoding);
  const batches: Batch[] = [];
  const place = (line: number): string => `${path}:${line}`;
  const options = { context, place, decimal, ragged: false, emit: (batch: Batch) => batches.push(batch) };
  const lines =
    separator === undefined ? new LabelledTables(options) : new DelimitedLines(separator, options);
  const plain = new PlainRows(separator ?? "", place);
  let previous: Buffer = Buffer.alloc(0);

  for await (const chunk of lineChunks(path, encoding, context.progress)) {
    if (chunk.at(-1) !== LF && chunk.at(-1) !== CR) {
      const before = linesOf(previous.subarray(-HEAD_BYTES), decode).slice(1).slice(-LINES_COMPARED);
      const [text, stamp] = cleanLine(decode(chunk));
      if (
        looksCut(
          text,
          before.filter((line) => /\d\W*\p{L}{0,4}\W*$/u.test(line.slice(-60))),
        )
      )
        lines.torn(plain.line);
      else lines.line(text, plain.line, stamp);
      break;
    }
    previous = chunk;
    for (plain.at = 0; plain.at < chunk.length; plain.line++) {
      const table = lines instanceof DelimitedLines && lines.isBetweenRows && lines.finder.flowing;
      if (table) plain.read(chunk, table);
      if (plain.at >= chunk.length) break;
      const end = lineEnd(chunk, plain.at);
      const [text, stamp] = cleanLine(decode(chunk.subarray(plain.at, end)));
      lines.line(text, plain.line, stamp);
      plain.at = nextLine(chunk, end);
    }
    yield* batches.splice(0);
  }
  lines.end();
  yield* batches;
}

export const textReader: Reader = { read };

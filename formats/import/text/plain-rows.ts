import type { OpenTable } from "../cells/table-finder.ts";
import { CR, LF, nextLine } from "./chunks.ts";

const [SPACE, QUOTE, PLUS, MINUS, ZERO, LOWER_E] = [...' "+-0e'].map((character) => character.charCodeAt(0));
const POWERS = Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

/**
 * Reads rows of plain numbers straight from the bytes, which is most of any large file and five times
 * faster than by way of strings. It stops at the first line that needs more thought.
 */
export class PlainRows {
  /** The number of the line at `at`. */
  line = 1;
  at = 0;
  readonly #separator: number;
  readonly #place: () => string;
  #value = 0;

  constructor(separator: string, place: (line: number) => string) {
    this.#separator = separator.charCodeAt(0);
    this.#place = () => place(this.line);
  }

  /** Moves `at` and `line` on past the rows that it takes. `bytes` must end in a line end. */
  read(bytes: Buffer, table: OpenTable): void {
    const { builder, readers } = table;
    if (this.#separator > 0x7f) return;
    // 0 for a column that holds no numbers, and −1 for one that has shown no decimal mark.
    const marks = Int8Array.from(readers, ({ head, settled, decimal }) =>
      settled && head.kind === "number" ? (decimal?.charCodeAt(0) ?? -1) : 0,
    );
    while (this.at < bytes.length) {
      const end = this.#row(bytes, table, marks);
      if (end < 0) return;
      builder.keepRow();
      this.at = nextLine(bytes, end);
      this.line++;
    }
  }

  /** Gives where the line ends, or −1. */
  #row(bytes: Buffer, { builder, readers, anchor }: OpenTable, marks: Int8Array): number {
    const separator = this.#separator;
    const { columns, rows } = builder;
    let at = this.at;
    for (let c = 0; c < marks.length; c++) {
      if (c > 0 && bytes[at] !== separator) return -1;
      if (c > 0) at++;
      while (bytes[at] === SPACE) at++;
      const byte = bytes[at];
      if (byte === separator || byte === LF || byte === CR) {
        if (c === anchor || separator === SPACE) return -1;
        columns[c][rows] = Number.NaN;
        continue;
      }
      at = marks[c] === 0 ? this.#other(bytes, at, readers[c]) : this.#number(bytes, at, marks[c]);
      if (at < 0) return -1;
      columns[c][rows] = this.#value;
    }
    while (bytes[at] === separator || bytes[at] === SPACE) at++;
    return bytes[at] === LF || bytes[at] === CR ? at : -1;
  }

  /** A date or a time of day. */
  #other(bytes: Buffer, from: number, reader: OpenTable["readers"][number]): number {
    if (reader.head.kind !== "date" && reader.head.kind !== "clock") return -1;
    let end = from;
    while (bytes[end] !== this.#separator && bytes[end] !== LF && bytes[end] !== CR) end++;
    const quoted = bytes[from] === QUOTE && bytes[end - 1] === QUOTE ? 1 : 0;
    this.#value =
      reader.read(bytes.toString("latin1", from + quoted, end - quoted), this.#place) ?? Number.NaN;
    return Number.isNaN(this.#value) ? -1 : end;
  }

  #number(bytes: Buffer, from: number, decimalMark: number): number {
    const quoted = bytes[from] === QUOTE;
    const mark = quoted || decimalMark !== this.#separator ? decimalMark : -1;
    const start = quoted ? from + 1 : from;
    let at = bytes[start] === MINUS || bytes[start] === PLUS ? start + 1 : start;
    let mantissa = 0;
    let digits = 0;
    let point = -1;
    for (; ; at++) {
      const digit = bytes[at] - ZERO;
      if (digit >= 0 && digit <= 9) {
        mantissa = mantissa * 10 + digit;
        digits++;
      } else if (bytes[at] === mark && point < 0) point = digits;
      else break;
    }
    if (digits === 0) return -1;
    let power = point < 0 ? 0 : point - digits;
    if ((bytes[at] | 0x20) === LOWER_E) {
      const sign = bytes[++at] === MINUS ? -1 : 1;
      if (bytes[at] === MINUS || bytes[at] === PLUS) at++;
      const first = at;
      let exponent = 0;
      while (bytes[at] >= ZERO && bytes[at] <= ZERO + 9) exponent = exponent * 10 + bytes[at++] - ZERO;
      if (at === first) return -1;
      power += sign * exponent;
    }
    // A whole number under 2⁵³ and a power of ten up to 22 are both exact, so one operation rounds correctly.
    if (mantissa < 2 ** 53 && power >= -22 && power <= 22) {
      const size = power < 0 ? mantissa / POWERS[-power] : mantissa * POWERS[power];
      this.#value = bytes[start] === MINUS ? -size : size;
    } else {
      this.#value = Number(bytes.toString("latin1", start, at).replace(",", "."));
      if (!Number.isFinite(this.#value)) return -1;
    }
    if (!quoted) return at;
    return bytes[at] === QUOTE ? at + 1 : -1;
  }
}

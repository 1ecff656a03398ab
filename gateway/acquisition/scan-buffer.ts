import type { Column } from "../../core/log/block.ts";

/** Gathers scans as a driver gives them, row by row, and hands them over in columns. */
export class ScanBuffer {
  length = 0;
  readonly #width: number;
  #rows = new Float64Array(0);
  #flags = new Uint8Array(0);
  #flagged = false;

  constructor(inputs: number) {
    this.#width = inputs + 1;
  }

  add(timeUs: number, values: ArrayLike<number>, flags?: ArrayLike<number>): void {
    const width = this.#width;
    const at = this.length++ * width;
    if (at + width > this.#rows.length) this.#grow(2 * (at + width));
    const rows = this.#rows;
    rows[at] = timeUs;
    // A driver that reads JSON gets null for NaN, which would be stored as a reading of 0.
    for (let c = 1; c < width; c++) rows[at + c] = values[c - 1] ?? Number.NaN;
    for (let c = 1; flags && c < width; c++) {
      if (!flags[c - 1]) continue;
      this.#flags[at + c] = flags[c - 1];
      this.#flagged = true;
    }
  }

  /** Copies rows `from` up to but not including `to`. */
  columns(from: number, to: number): { timeUs: Float64Array; columns: Column[] } {
    const [width, rows, count] = [this.#width, this.#rows, to - from];
    const { buffer } = new Float64Array(width * count);
    const columns: Column[] = [];
    for (let c = 0; c < width; c++) {
      const values = new Float64Array(buffer, 8 * c * count, count);
      for (let i = 0, at = from * width + c; i < count; i++, at += width) values[i] = rows[at];
      const flags = this.#flagged
        ? Uint8Array.from(values, (_, i) => this.#flags[(from + i) * width + c])
        : undefined;
      columns.push(flags?.some(Boolean) ? { values, flags } : { values });
    }
    return { timeUs: columns[0].values, columns: columns.slice(1) };
  }

  clear(): void {
    if (this.#flagged) this.#flags.fill(0);
    this.#flagged = false;
    this.length = 0;
  }

  #grow(size: number): void {
    const [rows, flags] = [this.#rows, this.#flags];
    this.#rows = new Float64Array(size);
    this.#rows.set(rows);
    this.#flags = new Uint8Array(size);
    this.#flags.set(flags);
  }
}

import type { Progress } from "../../core/progress.ts";
import { nameAndUnit } from "../../core/text/column-head.ts";
import type { DateOrder } from "../../core/text/dates.ts";
import type { Log } from "../../core/text/logger.ts";

export const MAX_LINE_BYTES = 1 << 20;
export const MAX_COLUMNS = 4096;
export const MAX_TABLES = 1000;
export const MAX_SPECIMENS = 1000;
export const MAX_UNPACKED_BYTES = 4 * 2 ** 30;
export const BATCH_VALUES = 1 << 16;

export interface ColumnHead {
  name: string;
  /** As the file writes it. */
  unit: string;
  /** A `date` is in microseconds since 1970 UTC, and a `clock` in microseconds since midnight. */
  kind: "number" | "date" | "clock" | "text";
  /** The clock shows only minutes and seconds. */
  isStopwatch?: boolean;
  /** What a date column has shown so far. */
  dates?: { orders: Set<DateOrder>; ambiguous?: { place: string; text: string }; zoneless: boolean };
  /** What stands over it in a row that names specimens. */
  caption?: string;
  /** In a text column that names each row's specimen, the values are places in this list. */
  labels?: string[];
  /** How long after the table's start its first value was taken. */
  delayS?: number;
}

/** Rows that follow words, a repeated header or the start of another file. */
export interface Section {
  row: number;
  /** Where it stands in its file or sheet. */
  line?: number;
  /** The specimen that is named above it, in so many words. */
  specimen?: string;
  /** The file that begins there, of several that are read as one. */
  part?: string;
  /** Lines above it that may be its name. */
  titles: string[];
  hasHeader: boolean;
}

export interface ForeignTable {
  /** A sheet, a group, or where the table starts. */
  name: string;
  columns: ColumnHead[];
  /** A time axis that is only implied. */
  stepS?: number;
  startUs?: number;
  /** The name that its sheet, group or variable was given. */
  title?: string;
  /** Tables with the same one were timed together, and can be lined up. */
  clock?: string;
  sections?: Section[];
  simulated?: boolean;
}

/** Some rows of a table, in columns. NaN is a missing value. */
export interface Batch {
  table: ForeignTable;
  rows: number;
  columns: Float64Array[];
  /** Where an implied time axis begins anew with these rows. */
  startUs?: number;
}

/** What settles a file that is ambiguous. Each has a flag of the same name. */
export interface ImportOptions {
  separator?: string;
  decimal?: "." | ",";
  encoding?: string;
  dateOrder?: DateOrder;
  /** For times that state none: an IANA name or an offset. UTC by default. */
  zone?: string;
}

export interface ReadContext extends ImportOptions {
  /** Told of whatever was left out or assumed. */
  note: Log;
  progress: Progress;
}

/** A file format. Adding one takes its own file and a line in `readers.ts`. */
export interface Reader {
  /** The batches of several tables may alternate. */
  read(path: string, context: ReadContext): AsyncIterable<Batch> | Iterable<Batch>;
}

export const columnHead = (name: string, unit?: string): ColumnHead => ({
  ...nameAndUnit(name, unit),
  kind: "number",
});

/** The same for tables with the same columns. */
export const headerOf = (columns: ColumnHead[]): string[] =>
  columns.map(({ name, unit }) => (unit ? `${name} (${unit})` : name));

/** Gathers a table's rows into batches. */
export class BatchBuilder {
  readonly table: ForeignTable;
  /** Write the next row's values at index `rows`, then call `keepRow`. */
  columns: Float64Array[] = [];
  rows = 0;
  readonly #emit: (batch: Batch) => void;
  #capacity = 16;
  #flushed = 0;

  constructor(table: ForeignTable, emit: (batch: Batch) => void) {
    this.table = table;
    this.#emit = emit;
    this.#allocate();
  }

  get rowsKept(): number {
    return this.#flushed + this.rows;
  }

  keepRow(): void {
    if (++this.rows === this.#capacity) this.flush();
  }

  flush(): void {
    const { table, rows } = this;
    if (rows === 0) return;
    this.#flushed += rows;
    this.#emit({ table, rows, columns: this.columns.map((column) => column.subarray(0, rows)) });
    // Batches start small, since a file may hold a thousand short tables.
    if (rows === this.#capacity)
      this.#capacity = Math.min(4 * rows, Math.ceil(BATCH_VALUES / table.columns.length));
    this.#allocate();
  }

  #allocate(): void {
    this.columns = this.table.columns.map(() => new Float64Array(this.#capacity));
    this.rows = 0;
  }
}

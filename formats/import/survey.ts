import { InputError } from "../../core/errors/errors.ts";
import { readerFor } from "./readers.ts";
import {
  type Batch,
  type ColumnHead,
  type ForeignTable,
  MAX_SPECIMENS,
  type ReadContext,
  type Reader,
} from "./table.ts";

const EARLY_VALUES = 9;
const NOTES_TOLD = 3;

/** The ends and extremes of a column's values, passing over missing ones. */
export class Extremes {
  count = 0;
  first = Number.NaN;
  last = Number.NaN;
  min = Number.POSITIVE_INFINITY;
  max = Number.NEGATIVE_INFINITY;
  /** How often a value was less than the one before. */
  falls = 0;
  /** The first rows at which it was. */
  readonly fallRows: number[] = [];
  /** How often a value was the same as the one before. */
  repeats = 0;
  /** How often a value was followed by a missing one. */
  breaks = 0;
  /** The row of the first value, and the one after the last. */
  startRow = 0;
  endRow = 0;
  readonly #early: number[] = [];
  #rows = 0;

  /** The median of the first values, which one wrong one does not move. */
  get typical(): number {
    return this.#early.toSorted((a, b) => a - b)[this.#early.length >> 1];
  }

  add(values: Float64Array): void {
    let { count, last, min, max, falls, repeats } = this;
    for (let i = 0; i < values.length; i++) {
      const value = values[i];
      if (Number.isNaN(value)) {
        if (i > 0 && !Number.isNaN(values[i - 1])) this.breaks++;
        continue;
      }
      if (count++ < EARLY_VALUES) this.#early.push(value);
      if (value < min) min = value;
      if (value > max) max = value;
      if (value < last && falls++ < MAX_SPECIMENS) this.fallRows.push(this.#rows + i);
      if (value === last) repeats++;
      last = value;
    }
    if (count > 0 && this.count === 0)
      this.startRow = this.#rows + values.findIndex((value) => !Number.isNaN(value));
    if (count > this.count)
      this.endRow = this.#rows + values.findLastIndex((value) => !Number.isNaN(value)) + 1;
    this.#rows += values.length;
    Object.assign(this, { count, first: this.#early[0] ?? Number.NaN, last, min, max, falls, repeats });
  }
}

export interface SurveyedColumn extends ColumnHead {
  /** Its place among the table's columns. */
  index: number;
  /** What `inspect` and the flags call it. They count the columns of numbers from 1. */
  number?: number;
  /** The file's own unit, where the user has put another in its place. */
  writtenUnit?: string;
  /** The user says that it holds raw numbers, whatever its header says. */
  isRaw?: boolean;
  extremes: Extremes;
}

/** Some of a table's rows: a run of them, or those with one value in a column. */
export type RowChoice = { from: number; to: number } | { column: number; value: number };

/** Gives each batch's times in turn. */
export type StartTimes = () => (batch: Batch) => Float64Array;

export interface LinedColumns {
  table: SurveyedTable;
  times: StartTimes;
  stepUs: number;
}

/** A whole table, or the part of one that holds a specimen. */
export interface SurveyedTable extends Omit<ForeignTable, "columns"> {
  /** Its place among the tables in the order that their first batches come, which is the same at each reading. */
  order: number;
  rows: number;
  /** Those that hold any value. */
  columns: SurveyedColumn[];
  /** With those of text, and the empty ones. */
  allColumns: SurveyedColumn[];
  specimen?: string;
  only?: RowChoice;
  /** Columns with times of their own, which are interpolated onto this table's and follow its last. */
  lined?: { times: StartTimes; others: LinedColumns[] };
}

export interface Survey {
  path: string;
  reader: Reader;
  /** Those that hold any number. */
  tables: SurveyedTable[];
}

export const holdsValues = ({ kind, extremes }: SurveyedColumn): boolean =>
  kind !== "text" && extremes.count > 0;

/** Reads a file once through, to learn what it holds. */
export async function survey(path: string, context: ReadContext): Promise<Survey> {
  const reader = await readerFor(path);
  const seen = new Map<ForeignTable, { rows: number; extremes: Extremes[] }>();
  const notes: string[] = [];
  const note = (text: string): void => {
    if (notes.length < NOTES_TOLD) notes.push(text.replace(`${path}: `, ""));
    context.note(text);
  };
  for await (const { table, rows, columns } of reader.read(path, { ...context, note })) {
    const tally = seen.get(table) ?? { rows: 0, extremes: columns.map(() => new Extremes()) };
    seen.set(table, tally);
    tally.rows += rows;
    for (const [index, values] of columns.entries()) tally.extremes[index].add(values);
  }
  const tables = [...seen]
    .map(([table, { rows, extremes }], order) => {
      let numbers = 0;
      const allColumns = table.columns.map((head, index): SurveyedColumn => {
        const isListed = head.kind === "number" && extremes[index].count > 0;
        return { ...head, index, number: isListed ? ++numbers : undefined, extremes: extremes[index] };
      });
      // creak's own CSV and workbooks say so in their header.
      const simulated =
        table.simulated ||
        table.columns.some(({ name, unit }) => `${name} [${unit}]`.includes("[simulated]"));
      return { ...table, simulated, order, rows, allColumns, columns: allColumns.filter(holdsValues) };
    })
    .filter(({ columns }) => columns.some(({ kind }) => kind === "number"));
  if (tables.length > 0) return { path, reader, tables };
  const leftOut = notes.filter((text) => text.startsWith("left out"));
  if (leftOut.length > 0)
    throw new InputError("no-data", {
      place: path,
      cause: `Nothing in this file can be read: ${leftOut.join(" ").replace(/\.$/, "")}`,
      fix: "Export it as CSV",
    });
  throw new InputError("no-data", {
    place: path,
    cause: "This file holds no rows of numbers",
    fix: "If it does, say how it is written with --separator, --decimal or --encoding",
  });
}

/** The table of that number, counted from 1, or else the longest. */
export function chooseTable({ path, tables }: Survey, number?: number): SurveyedTable {
  if (number === undefined)
    return tables.reduce((longest, table) => (table.rows > longest.rows ? table : longest));
  if (tables[number - 1]) return tables[number - 1];
  const fix = `Give --table a number from 1 to ${tables.length}`;
  throw new InputError("no-such-table", { place: path, cause: `There is no table ${number}`, fix });
}

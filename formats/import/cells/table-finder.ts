import { InputError } from "../../../core/errors/errors.ts";
import { areUnits } from "../../../core/text/column-head.ts";
import type { DecimalMark } from "../../../core/text/numbers.ts";
import { knownUnit } from "../../../core/text/unit-names.ts";
import { type Batch, BatchBuilder, MAX_COLUMNS, MAX_TABLES, type ReadContext } from "../table.ts";
import { type Cell, ColumnReader, filled, kindOf, widthOf } from "./column.ts";
import { isComment, uncommented } from "./comments.ts";
import { columnsOf, findHeader, type Header } from "./header.ts";
import { Omissions } from "./omissions.ts";
import { numberedHeader, sectionUnder, specimenNamedIn } from "./titles.ts";

const MAX_ROWS_ABOVE = 200;
const MAX_SECTIONS = 10_000;
/** Files that open so list their properties as rows of a label and numbers. */
const FORMAT_TAG = /^(LabVIEW|HBM_|TOA5)/i;

export interface FinderOptions {
  context: ReadContext;
  /** For messages, and for naming tables. */
  place(line: number): string;
  decimal?: DecimalMark;
  /** The sheet's name. */
  title?: string;
  /** In a spreadsheet a short row has empty cells. In text it was torn. */
  ragged: boolean;
  emit(batch: Batch): void;
}

export interface OpenTable {
  builder: BatchBuilder;
  readers: ColumnReader[];
  header?: Header;
  /** Fewer cells than this make a torn row. */
  leastCells: number;
  /** The first column that holds values. Words there end the table. */
  anchor: number;
}

interface Row {
  cells: Cell[];
  line: number;
}

const isValue = (cell: Cell): boolean => kindOf(cell) !== "text" && kindOf(cell) !== "missing";

/** Finds the tables in rows of cells, with titles, properties and repeated headers around them. */
export class TableFinder {
  readonly #options: FinderOptions;
  readonly #omissions: Omissions;
  readonly #tables = new Map<string, OpenTable>();
  #open?: OpenTable;
  /** The rows since the last row of data. */
  #above: Row[] = [];
  /** A row of an odd length. It is torn unless the next is like it. */
  #odd?: Row;

  constructor(options: FinderOptions) {
    this.#options = options;
    this.#omissions = new Omissions(options.place);
  }

  /** The table that the next row goes into, if it is a plain one. */
  get flowing(): OpenTable | undefined {
    return this.#above.length === 0 && !this.#odd && this.#open?.header?.overflow === undefined
      ? this.#open
      : undefined;
  }

  row(cells: Cell[], line: number): void {
    if (widthOf(cells) === 0) return;
    if (widthOf(cells) > MAX_COLUMNS) {
      throw new InputError("too-wide", {
        place: this.#options.place(line),
        cause: `A row may have ${MAX_COLUMNS} columns at most`,
      });
    }
    const heading = this.#open?.readers[1]?.holdsWords ? undefined : numberedHeader(cells);
    if (heading) {
      for (const part of heading) this.row(part, line);
      return;
    }
    const row = { cells, line };
    const mayBeData = !isComment(cells);
    if (mayBeData && this.#open && this.#above.length === 0 && this.#continues(this.#open, cells))
      this.#take(this.#open, row);
    else if (mayBeData && this.#starts(cells)) this.#take(this.#resume(row), row);
    else if (this.#above.push(row) > MAX_ROWS_ABOVE) this.#skip(this.#above.splice(0, 1));
  }

  /** For the columns that have not shown their own. */
  assumeDecimal(mark: DecimalMark): void {
    this.#options.decimal = mark;
    for (const { readers } of this.#tables.values()) for (const reader of readers) reader.decimal ??= mark;
  }

  /** A row that is known to be cut off. */
  torn(line: number): void {
    this.#omissions.add("cut off or run together", line);
  }

  end(): void {
    if (this.#odd) this.torn(this.#odd.line);
    this.#skip(this.#above);
    for (const { builder } of this.#tables.values()) builder.flush();
    for (const note of this.#omissions.notes()) this.#options.context.note(note);
  }

  /** Whether the open table's rows begin with words. */
  get #isLabelled(): boolean {
    return this.#open?.readers[0].holdsWords ?? false;
  }

  #continues({ anchor }: OpenTable, cells: Cell[]): boolean {
    const lead = anchor > 0 && this.#isLabelled ? cells[anchor] : filled(cells)[0];
    return kindOf(lead) !== "text" && !cells.every((cell) => /^[-=_*:]{3,}$|^$/.test(String(cell)));
  }

  /** Data starts with a value, or with a label if a row of names stands right above. */
  #starts(cells: Cell[]): boolean {
    if (!cells.some((cell) => kindOf(cell) === "number")) return false;
    const lead = filled(cells)[0];
    if (kindOf(lead) !== "text") return true;
    // A row of units may hold "0.01 mm".
    if (
      !this.#isLabelled &&
      filled(cells).every((cell) => typeof cell === "string" && cell !== "1" && knownUnit(cell))
    )
      return false;
    if (this.#open && this.#isLabelled && this.#continues(this.#open, cells)) return true;
    const names = uncommented(this.#above.at(-1)?.cells ?? [], widthOf(cells));
    const isNames =
      widthOf(names) >= Math.max(2, widthOf(cells)) &&
      !names.some(isValue) &&
      names.some((cell) => kindOf(cell) === "text");
    const isProperty = /:$/.test(String(lead));
    return (
      isNames && !isProperty && !this.#above.some(({ cells: [label] }) => FORMAT_TAG.test(String(label)))
    );
  }

  /** The table that a row of data belongs to, after rows that were not data. */
  #resume(row: Row): OpenTable {
    // Dates with no reading yet are data, and not the header.
    const isDated = ({ cells }: Row): boolean =>
      cells.some(isValue) && cells.every((cell) => kindOf(cell) !== "text");
    const early = this.#above.splice(this.#above.findLastIndex((above) => !isDated(above)) + 1);
    const above = this.#above.splice(0);
    const written = above.map(({ cells }) => cells);
    const header = this.#headerAmong(written, row);
    const interrupted = header ? undefined : this.#open;
    const table = interrupted ?? this.#tableFor(header, row);
    if (interrupted) this.#skip(above.filter(({ cells }) => specimenNamedIn(cells) === undefined));
    if (table !== this.#open) this.#open?.builder.flush();
    this.#open = table;
    const { sections = [] } = table.builder.table;
    if (sections.length < MAX_SECTIONS)
      sections.push({ ...sectionUnder(written, table.builder.rowsKept, header), line: row.line });
    for (const dated of early) this.#take(table, dated);
    return table;
  }

  /** Names stand in a comment only where no other row gives them, as NumPy and gnuplot write it. */
  #headerAmong(above: Cell[][], { cells }: Row): Header | undefined {
    const width = widthOf(cells);
    const isUnits = (row: Cell[]): boolean => areUnits(filled(row).map(String));
    const withComments = (keeps: (bare: Cell[]) => boolean): Cell[][] =>
      above.flatMap((row) => (isComment(row) ? [uncommented(row, width)].filter(keeps) : [row]));
    const fits = (bare: Cell[]): boolean => widthOf(bare) >= width && bare.length <= cells.length + 1;
    const plain = findHeader(
      withComments((bare) => fits(bare) && isUnits(bare)),
      cells,
    );
    const isPlain = plain && above.includes(plain.names) && (plain.units || !isUnits(plain.names));
    const header = isPlain ? plain : (findHeader(withComments(fits), cells) ?? plain);
    return header && this.#isRemark(header, cells, !isPlain && above.some(isComment)) ? undefined : header;
  }

  /** Words among the data that only look like a header. */
  #isRemark(header: Header, cells: Cell[], isInComment: boolean): boolean {
    if (!this.#open || this.#tables.has(keyOf(header))) return false;
    const names = filled(header.names);
    if (names.length > 1 && new Set(names).size === 1) return true;
    if (header.units) return false;
    const { readers, header: open } = this.#open;
    const isAsWide = widthOf(cells) <= readers.length && cells.length >= this.#open.leastCells;
    const hasUnits = columnsOf(header, widthOf(header.names)).some(({ unit }) => knownUnit(unit));
    const namesSpecimen = specimenNamedIn(header.names) !== undefined;
    const isShort = open !== undefined && names.length < filled(cells).length;
    return widthOf(cells) === 1 || (isAsWide && !hasUnits && (isInComment || namesSpecimen || isShort));
  }

  #tableFor(header: Header | undefined, { cells, line }: Row): OpenTable {
    const { context, place, decimal, emit, ragged, title } = this.#options;
    const key = keyOf(header) || `${line}`;
    const known = this.#tables.get(key);
    if (known) return known;
    if (this.#tables.size >= MAX_TABLES) {
      throw new InputError("too-many-tables", {
        place: place(line),
        cause: `A file may hold ${MAX_TABLES} tables at most`,
      });
    }
    const named = header ? widthOf(header.names) : 0;
    const columns = columnsOf(header, Math.max(named, widthOf(cells)));
    const readers = columns.map((head) => new ColumnReader(head, context, decimal));
    const builder = new BatchBuilder(
      { name: place(line), columns, stepS: header?.stepS, title, sections: [] },
      emit,
    );
    const leastCells = ragged
      ? 0
      : Math.min(columns.length, cells.findLastIndex((cell) => kindOf(cell) !== "text") + 1);
    const table = { builder, readers, header, leastCells, anchor: cells.findIndex(isValue) };
    if (header && !ragged && widthOf(cells) > header.names.length && context.separator === undefined) {
      throw new InputError("ambiguous-columns", {
        place: place(line),
        cause: `This row has ${widthOf(cells)} values, but the header above it has ${named} names`,
        fix: "Decimal commas may be splitting the numbers. Say what stands between the columns with --separator",
      });
    }
    this.#tables.set(key, table);
    return table;
  }

  #take(table: OpenTable, row: Row): void {
    const odd = this.#odd;
    this.#odd = undefined;
    const isWide = widthOf(row.cells) > table.readers.length && !this.#options.ragged;
    const isOdd = isWide || row.cells.length < table.leastCells;
    if (!odd || !isOdd || odd.cells.length !== row.cells.length) {
      if (odd) this.torn(odd.line);
      if (isOdd) this.#odd = row;
      else this.#store(table, row);
      return;
    }
    // The rows have changed their length for good.
    const next = isWide || !table.header ? this.#tableFor(undefined, odd) : table;
    next.leastCells = Math.min(next.leastCells, row.cells.length);
    table.builder.flush();
    this.#open = next;
    this.#store(next, odd);
    this.#store(next, row);
  }

  #store(table: OpenTable, { cells, line }: Row): void {
    const { builder, readers, header } = table;
    const place = (): string => this.#options.place(line);
    for (let c = 0; c < readers.length; c++) {
      const value = readers[c].read(cells[c], place);
      if (value === undefined)
        this.#omissions.add(`unreadable in "${readers[c].head.name}"`, line, String(cells[c]));
      builder.columns[c][builder.rows] =
        value === undefined || value === header?.overflow ? Number.NaN : value;
    }
    builder.keepRow();
  }

  /** Titles above the first table are expected. Words among the data are worth a note. */
  #skip(rows: Row[]): void {
    if (!this.#open) return;
    for (const { cells, line } of rows)
      this.#omissions.add(isComment(cells) ? "a comment" : "not data", line, filled(cells).join(" "));
  }
}

const keyOf = (header: Header | undefined): string =>
  header ? JSON.stringify([filled(header.names), filled(header.units ?? []), header.captions]) : "";

import { InputError } from "../../../core/errors/errors.ts";
import { clockOf, dateOf, dateReader, stopwatchUsOf } from "../../../core/text/dates.ts";
import {
  type DecimalMark,
  isMissing,
  numberAndUnit,
  type Spelling,
  spellingOf,
  valueWith,
} from "../../../core/text/numbers.ts";
import { knownUnit } from "../../../core/text/unit-names.ts";
import { labelsSpecimen, says } from "../../../core/text/words.ts";
import { zoneConverter } from "../../../core/text/zones.ts";
import { statedConversion } from "../../../core/units/stated.ts";
import { type ColumnHead, type ImportOptions, MAX_SPECIMENS } from "../table.ts";

/** Trimmed text, or a spreadsheet's number. */
export type Cell = string | number;

export const filled = (row: Cell[]): Cell[] => row.filter((cell) => cell !== "");
export const widthOf = (row: Cell[]): number => row.findLastIndex((cell) => cell !== "") + 1;

export type CellKind = ColumnHead["kind"] | "missing";

export function kindOf(cell: Cell | undefined): CellKind {
  if (typeof cell === "number") return "number";
  if (cell === undefined || isMissing(cell)) return "missing";
  if (!/[\d０-９]/.test(cell)) return "text";
  if (spellingOf(cell)) return "number";
  if (dateOf(cell)) return "date";
  if (clockOf(cell) || stopwatchUsOf(cell) !== undefined) return "clock";
  return knownUnit(numberAndUnit(cell)?.[1] ?? "") ? "number" : "text";
}

/** A cycle's number among words, as in "Cycle 20" or "90% Nf: 4338-4339". Of a span, the first. */
const CYCLE_LABEL = /^(?:.{0,40}\b)?(?:cycle|zyklus|ciclo|nf:)[ :#]{0,3}(\d+)(?: ?- ?\d+)?$/i;

/** More labels than there may be specimens are no specimens, and need not be told apart. */
function placeAmong(labels: string[], label: string): number {
  const place = labels.length > MAX_SPECIMENS ? 0 : labels.lastIndexOf(label);
  return place < 0 ? labels.push(label) - 1 : place;
}

export function askDecimal(place: string, cause: string): never {
  throw new InputError("ambiguous-number", {
    place,
    cause,
    fix: 'Settle it with --decimal "," or --decimal "."',
  });
}

export const eitherWay = (text: string, spelling: Spelling): string =>
  `"${text}" may be ${spelling.value} or ${valueWith(spelling, undefined)}, and nothing else in the file says which`;

/** Reads the cells of one column, and remembers how it spells its numbers and dates. */
export class ColumnReader {
  readonly head: ColumnHead;
  /** The mark that the column is known to use. */
  decimal?: DecimalMark;
  /** False while every cell has been empty. */
  settled = false;
  readonly #options: ImportOptions;
  readonly #toUtc: (wallUs: number) => number;
  readonly #dateOf: ReturnType<typeof dateReader>;
  readonly #isCycleLabel: boolean;
  readonly #namesSpecimens: boolean;
  #labelled = false;
  #readAsThousands?: string;

  constructor(head: ColumnHead, options: ImportOptions, fileDecimal?: DecimalMark) {
    this.head = head;
    this.decimal = options.decimal ?? fileDecimal;
    this.#options = options;
    this.#isCycleLabel = says(head.name, "cycle");
    this.#namesSpecimens = labelsSpecimen(head.name) || labelsSpecimen(head.name, "trial");
    this.#dateOf = dateReader(options.dateOrder);
    this.#toUtc = zoneConverter(options.zone);
  }

  get holdsWords(): boolean {
    return this.head.kind === "text" || this.#labelled;
  }

  /** NaN for a missing value, and undefined for one that cannot be read. */
  read(cell: Cell | undefined, place: () => string): number | undefined {
    if (cell === undefined || (typeof cell === "string" && isMissing(cell))) return Number.NaN;
    const { head } = this;
    const labelled = this.#isCycleLabel && typeof cell === "string" ? CYCLE_LABEL.exec(cell) : null;
    if (labelled) {
      [head.kind, this.settled, this.#labelled] = ["number", true, true];
      return Number(labelled[1]);
    }
    if (this.#namesSpecimens && !this.settled && kindOf(cell) === "text")
      [head.kind, head.labels, this.settled] = ["text", [], true];
    if (head.labels) return placeAmong(head.labels, String(cell));
    // One word at the top of a column of numbers must not hide the rest.
    if (!this.settled || head.kind === "text") head.kind = kindOf(cell) as ColumnHead["kind"];
    this.settled = true;
    if (head.kind === "text") return Number.NaN;
    if (typeof cell === "number") return head.kind === "number" ? cell : undefined;
    if (head.kind === "clock") return this.#clock(cell);
    return head.kind === "date" ? this.#date(cell, place) : this.#number(cell, place);
  }

  #number(text: string, place: () => string): number | undefined {
    const spelling = spellingOf(text);
    return spelling ? this.#valueOf(spelling, text, place) : this.#withUnit(text, place);
  }

  #valueOf(spelling: Spelling, text: string, place: () => string): number | undefined {
    const { mark, ambiguous } = spelling;
    if (ambiguous && this.decimal === undefined && mark === ",")
      askDecimal(place(), eitherWay(text, spelling));
    if (mark && mark !== this.decimal && (!ambiguous || this.decimal === undefined)) {
      if (this.#options.decimal) return undefined;
      if (this.#readAsThousands)
        askDecimal(
          place(),
          `"${text}" has a decimal "${mark}", which casts doubt on "${this.#readAsThousands}" above`,
        );
      this.decimal = mark;
    }
    if (ambiguous && mark !== this.decimal) this.#readAsThousands = text;
    return valueWith(spelling, this.decimal);
  }

  /** A display may change its range, so a cell's unit is converted to the column's: the header's, or else the first. */
  #withUnit(text: string, place: () => string): number | undefined {
    const [spelling, written = ""] = numberAndUnit(text) ?? [];
    const unit = knownUnit(written);
    if (!spelling || !unit) return undefined;
    this.head.unit ||= written;
    const own = knownUnit(this.head.unit) ?? this.head.unit;
    const by = statedConversion(unit, own);
    const value = by && this.#valueOf(spelling, text, place);
    return by && value !== undefined && unit !== own ? value * by.scale + by.offset : value;
  }

  /** A column keeps to the form of its first cell, since "12:30" is 12.5 hours and "12:30.0" 12.5 minutes. */
  #clock(text: string): number | undefined {
    const stopwatchUs = stopwatchUsOf(text);
    this.head.isStopwatch ??= stopwatchUs !== undefined;
    return this.head.isStopwatch ? (stopwatchUs ?? stopwatchUsOf(`${text}.0`)) : clockOf(text)?.wallUs;
  }

  #date(text: string, place: () => string): number | undefined {
    this.head.dates ??= { orders: new Set(), zoneless: false };
    const { dates } = this.head;
    const moment = this.#dateOf(text);
    if (!moment) return undefined;
    if (moment.order === "either") dates.ambiguous ??= { place: place(), text };
    else if (moment.order) dates.orders.add(moment.order);
    dates.zoneless ||= moment.offsetUs === undefined;
    return moment.offsetUs === undefined ? this.#toUtc(moment.wallUs) : moment.wallUs - moment.offsetUs;
  }
}

/** 1.234 is read as a decimal, unless the file gives ground to think that its points set off thousands. */
import { splitLine } from "../../../core/text/cells.ts";
import { nameAndUnit, namesMeasure } from "../../../core/text/column-head.ts";
import { type Spelling, spellingOf } from "../../../core/text/numbers.ts";
import { unitOf } from "../../../core/text/unit-names.ts";
import { says } from "../../../core/text/words.ts";
import { kindOf } from "../cells/column.ts";
import { isPlainCount, multipleOf } from "../cycle-column.ts";

/** A program that drops closing zeros writes 2 beside 1.875, but not 980 beside 1.020. */
const LEAST_LEAP = 10;
/** Smaller whole numbers are as likely a step's or a state's. */
const LEAST_MEASURED = 100;
/** Loggers write these for no reading, with no decimals. */
const NO_READING = /^-?9+$/;

interface Pointed {
  line: number;
  text: string;
  spelling: Spelling;
}

interface Column {
  isCounter?: boolean;
  first?: Pointed;
  leastPointed: number;
  mostWhole: number;
  hasFraction?: boolean;
  /** It has a number such as 1.000.000. */
  hasGroups?: boolean;
}

function namesCounter(cell: string): boolean {
  const head = nameAndUnit(cell);
  const isPlain = isPlainCount(unitOf(head) ?? head.unit) && multipleOf(head) === 1;
  return isPlain && says(head.name, "cycle") && !namesMeasure(head.name);
}

export class ThousandsPoints {
  /** A number has shown that the point is the decimal mark. */
  isDecimal = false;
  readonly #separator: string;
  readonly #columns: Column[] = [];
  #line = 0;

  constructor(separator: string) {
    this.#separator = separator;
  }

  add(line: string): void {
    this.#line++;
    const cells = splitLine(line, this.#separator) ?? [];
    const spellings = cells.map(spellingOf);
    const isData = kindOf(cells[0]) !== "text" || spellings.filter(Boolean).length > 1;
    for (const [index, text] of cells.entries()) {
      this.#columns[index] ??= { leastPointed: Infinity, mostWhole: 0 };
      const [column, spelling] = [this.#columns[index], spellings[index]];
      if (isData && spelling) this.#take(column, text, spelling);
      else if (!isData && text && !column.first) {
        // Whole numbers above a header belong to a property or another table.
        column.mostWhole = 0;
        column.isCounter = column.isCounter ? isPlainCount(nameAndUnit("", text).unit) : namesCounter(text);
      }
    }
  }

  #take(column: Column, text: string, spelling: Spelling): void {
    const { mark, ambiguous, value } = spelling;
    if (mark === "." && ambiguous) {
      column.first ??= { line: this.#line, text, spelling };
      column.leastPointed = Math.min(column.leastPointed, Math.abs(value));
      column.hasFraction ||= !Number.isInteger(value);
    } else if (mark === ".") this.isDecimal = true;
    else if (mark) column.hasGroups ||= text.includes(".");
    else if (!NO_READING.test(text)) column.mostWhole = Math.max(column.mostWhole, Math.abs(value));
  }

  /** The first number of a column that casts doubt on its points. */
  get doubted(): Pointed | undefined {
    if (this.isDecimal) return undefined;
    const isMixed = ({ leastPointed, mostWhole }: Column): boolean =>
      mostWhole < 1000 && mostWhole > LEAST_LEAP * leastPointed;
    // A program that gave a count three decimals would give them to a measurement too.
    const hasWholes = this.#columns.some(
      ({ first, mostWhole }) => !first && mostWhole >= LEAST_MEASURED && mostWhole < 1000,
    );
    const isOddCount = ({ isCounter, hasFraction }: Column): boolean =>
      !!isCounter && (hasFraction || hasWholes);
    return this.#columns.find(
      (column) => column.first && (isMixed(column) || column.hasGroups || isOddCount(column)),
    )?.first;
  }
}

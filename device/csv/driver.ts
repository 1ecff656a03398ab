import { isUtf8 } from "node:buffer";
import { z } from "zod";
import type { Input } from "../../core/log/block.ts";
import { cellsOf } from "../../core/text/cells.ts";
import { areUnits, COMMENT_MARK, nameAndUnit, opensComment } from "../../core/text/column-head.ts";
import { encodingOf, lineDecoder } from "../../core/text/encoding.ts";
import { EPOCH_NAMES } from "../../core/text/epoch-names.ts";
import { EPOCHS } from "../../core/text/epochs.ts";
import { isRow, liveRowReader } from "../../core/text/live-cells.ts";
import { isMissing } from "../../core/text/numbers.ts";
import { knownUnit, respelt, statedUnitOf, unitOf } from "../../core/text/unit-names.ts";
import { convert } from "../../core/units/units.ts";
import { defineDriver } from "../driver.ts";
import { lineSplitter } from "../text/lines.ts";
import { fieldIndex, rowShape, rowWriter } from "../text/rows.ts";

const MAX_LINE_BYTES = 65_536;
/** The encoding is told from the start of a header. */
const BYTES_COMPARED = 2000;

const NEEDS = {
  decimal: 'a number whose comma needs the device\'s "decimal"',
  dateOrder: 'a date that needs the device\'s "dateOrder"',
};

interface Head {
  /** What an input may call it. */
  label: string;
  name: string;
  /** As it is written. */
  unit: string;
  known?: string;
  /** Its bracket may be a part of its name, as in "Load (left)". */
  mayBeName?: boolean;
}

function headOf(cell: string, spellings: unknown): Head {
  const head = nameAndUnit(cell);
  const known = unitOf({ ...head, unit: respelt(head.unit, spellings) });
  return known ? { ...head, label: head.name, known } : { ...head, label: cell, mayBeName: true };
}

/** Lines arrive as Latin-1. One that is not UTF-8, and opens with words, shows the encoding. */
function textReader(): (raw: string) => string {
  let decode = lineDecoder("utf-8");
  return (raw) => {
    if (!/[\x80-\xff]/.test(raw)) return raw;
    const bytes = Buffer.from(raw, "latin1");
    if (isUtf8(bytes)) return bytes.toString().replace(/^\ufeff/, "");
    const guess = /^"?[-+\d]/.test(raw)
      ? undefined
      : encodingOf(Buffer.concat([bytes.subarray(0, BYTES_COMPARED), Buffer.from("\n")]));
    // A row of units alone may show nothing, and then the names' encoding holds.
    if (guess && guess.name !== "windows-1252") decode = lineDecoder(guess.name);
    return decode(bytes);
  };
}

/** Rows of a table that another program writes. Unlike a sketch's lines, they may have text and empty cells. */
export const csvDriver = defineDriver({
  id: "csv",
  schema: z.strictObject({
    ...rowShape,
    dateOrder: z.enum(["dmy", "mdy"]).optional().describe("Which comes first in a date such as 03/04/2024"),
    epoch: z.enum(EPOCH_NAMES).optional().describe("What the time column's numbers count from"),
  }),
  line: { baud: 115_200, framing: "8N1" },
  probing: { listen: { by: "loose line", inFiles: true } },
  connect([device], _host, openedUs) {
    const { settings, sink } = device;
    const split = lineSplitter({ maxBytes: MAX_LINE_BYTES, openedUs, sink });
    const { wanted, put, send } = rowWriter(device);
    const [asText, readRow] = [textReader(), liveRowReader(settings)];
    const labelled = wanted.some((input) => typeof input === "string");
    let header: Head[] = [];
    /** For each input, the unit that the header states. */
    let stated: (string | undefined)[] | undefined;
    let columns = labelled ? undefined : wanted.map(Number);
    let underHeader = false;
    let hasUnits = false;
    let hadUnits = false;
    const timeIndex = settings.time ? device.inputs.length : -1;
    const epoch = settings.time && settings.epoch && EPOCHS[settings.epoch];
    const tickUs = convert(1, settings.time?.unit ?? "s", "us");

    /** A row of units, and any such as TOA5's "Smp" that follow it. */
    function readUnderHeader(cells: string[]): boolean {
      if (hasUnits) return labelled || cells[0] === "";
      const units = cells.map((cell) => nameAndUnit("", cell).unit);
      const known = units.map((unit) => knownUnit(respelt(unit, settings.units)));
      // A row with no known unit is one of units by its place, or by TOA5's "TS".
      hasUnits = known.some(Boolean) || cells[0] === "TS" || (hadUnits && labelled);
      if (hasUnits)
        header = header.map((head, i) =>
          known[i] || (units[i] && !(head.unit && head.known))
            ? { ...head, unit: units[i], known: known[i], mayBeName: false }
            : head,
        );
      return hasUnits || labelled;
    }

    function statedFor(input: Input, index: number): string | undefined {
      const head = header[columns?.[index] ?? -1];
      if (!head) return undefined;
      const isName = head.mayBeName && typeof input === "string" && head.unit !== "";
      // The writer looks the device's own spellings up.
      if (head.unit) return isName ? undefined : head.unit;
      return statedUnitOf(head, device.units?.[index]);
    }

    function readWords(cells: string[], line: string, isComment = false): void {
      stated = undefined;
      const names = cells.map((cell) => headOf(cell, settings.units));
      const labels = names.map(({ label }) => label);
      const found = wanted.map((input) => Math.max(fieldIndex(cells, input), fieldIndex(labels, input)));
      const missing = wanted.filter((_, index) => found[index] < 0);
      // A logger's program changes over the years, and a row must never be read by the header before.
      const namesTime = typeof wanted[timeIndex] === "string" && found[timeIndex] >= 0;
      const isNamed = namesTime || (labelled && missing.length === 0);
      if (isComment && !isNamed && !(underHeader && cells.length === header.length && areUnits(cells)))
        return;
      if (!isNamed && underHeader && cells.length === header.length && readUnderHeader(cells)) return;
      underHeader = namesTime || missing.length === 0;
      if (!underHeader) {
        sink.reject("not a row of numbers", line);
        return;
      }
      const hasInput = missing.length === 0 || device.inputs.some((_, index) => found[index] >= 0);
      [header, columns, hasUnits] = [names, hasInput ? found : undefined, false];
      if (missing.length > 0) sink.reject("a header that lacks a column", missing.join(", "));
      sink.tableBegan?.();
    }

    function read(raw: string): void {
      const line = asText(raw);
      const { cells, separator } = cellsOf(line);
      // It names the logger, with its serial number.
      if (cells[0] === "TOA5") return;
      // A mark alone in its cell is a name or a unit, such as "#" or "%".
      if (opensComment(cells[0]) && cells[0].replace(COMMENT_MARK, "") !== "") {
        readWords([cells[0].replace(COMMENT_MARK, ""), ...cells.slice(1)], line, true);
        return;
      }
      const row = readRow(cells, separator);
      const numbers = row.map(({ value }) => value);
      if (!isRow(cells)) {
        readWords(cells, line);
      } else if (!columns) {
        sink.reject("no header with the rig's columns yet", line);
      } else if (columns.some((at) => at >= cells.length) || cells.length < header.length - 1) {
        sink.reject("wrong number of values", line);
      } else if (!underHeader && header.length === 0 && columns.some((at) => Number.isNaN(numbers[at]))) {
        // With no header, nothing else tells "Specimen,7" from a row.
        sink.reject("not a row of numbers", line);
      } else {
        stated ??= device.inputs.map(statedFor);
        hadUnits = hasUnits;
        underHeader = false;
        const unread = columns.find((at) => Number.isNaN(numbers[at]) && !isMissing(cells[at] ?? ""));
        const needs = row[unread ?? -1]?.needs;
        if (unread !== undefined)
          sink.reject(needs ? NEEDS[needs] : "a cell that is not a number", cells[unread]);
        for (const [index, at] of columns.entries())
          put(index, { value: numbers[at] ?? Number.NaN, unit: row[at]?.unit ?? stated[index] });
        const { value = Number.NaN, date } = row[columns[timeIndex]] ?? {};
        const counted = date ? undefined : epoch;
        if (counted) put(timeIndex, { value: counted.toUs(value, tickUs) / tickUs });
        send(counted ? !counted.isLocal : date?.offsetUs !== undefined);
        sink.found?.(
          numbers
            .map((value, at) => ({ input: header[at]?.label || at, value, unit: header[at]?.known }))
            .filter(({ value }, at) => !Number.isNaN(value) && !row[at].date),
        );
      }
    }

    return { receive: (bytes, nowUs) => split(bytes, nowUs).forEach(read) };
  },
});

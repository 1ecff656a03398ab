import { InputError } from "../../core/errors/errors.ts";
import type { DateOrder } from "../../core/text/dates.ts";
import type { EpochName } from "../../core/text/epoch-names.ts";
import { EPOCHS, type EpochGuess, epochOf } from "../../core/text/epochs.ts";
import { formatDate, formatNumber, type TimeKind } from "../../core/text/format.ts";
import { unitOf } from "../../core/text/unit-names.ts";
import { zoneConverter } from "../../core/text/zones.ts";
import { ALL_TIME, DAY_US } from "../../core/time.ts";
import { fitsQuantity } from "../../core/units/quantities.ts";
import { convert } from "../../core/units/units.ts";
import { type Calendar, calendarOf } from "./calendar.ts";
import type { SurveyedColumn, SurveyedTable } from "./survey.ts";
import type { Batch, ImportOptions } from "./table.ts";

const HOUR_US = 3600e6;
const LONGEST_STEP_DAYS = 8;

export interface TimeAxis {
  kind: TimeKind;
  /** What it rests on, in words. */
  basis: string;
  /** How the file must be read for it. */
  options: ImportOptions;
  /** Gives each batch's times in turn: whole microseconds, NaN where a row has none. */
  start(): (batch: Batch) => Float64Array;
}

export interface TimeChoices extends ImportOptions {
  /** Rows a second, in place of the file's own time. */
  rate?: number;
  /** What a time column of plain numbers counts from. "none" is elapsed time. */
  epoch?: EpochName | "none";
}

function orderInName(name: string): DateOrder | undefined {
  if (/dd\W?mm|tt\W?mm/i.test(name)) return "dmy";
  return /mm\W?dd/i.test(name) ? "mdy" : undefined;
}

/** Throws where the whole column does not show whether the day or the month comes first. */
function dateOrderOf({ dates, name }: SurveyedColumn, asked?: DateOrder): DateOrder | undefined {
  const named = orderInName(name);
  const shown = [...(dates?.orders ?? [])];
  if (!dates?.ambiguous || asked) return asked;
  if (shown.length === 1) return shown[0];
  if (named) return named;
  throw new InputError("ambiguous-date", {
    place: dates.ambiguous.place,
    cause: `In "${dates.ambiguous.text}" either the day or the month may come first`,
    fix: "Settle it with --date-order dmy or --date-order mdy",
  });
}

function evenAxis(kind: TimeKind, basis: string, stepS: number, startUs = 0, delayS = 0): TimeAxis {
  const start = (): ((batch: Batch) => Float64Array) => {
    let [row, fromUs] = [0, startUs];
    return (batch) => {
      if (kind === "utc" && batch.startUs !== undefined) [row, fromUs] = [0, batch.startUs];
      return Float64Array.from(
        { length: batch.rows },
        () => fromUs + Math.round((delayS + row++ * stepS) * 1e6),
      );
    };
  };
  return { kind, basis, options: {}, start };
}

const UNIT_WORDS = { ms: /milli/i, us: /micro/i, min: /\bminutes\b/i, h: /\bhours\b/i, d: /\bdays?\b/i };

const unitInName = (name: string): string | undefined =>
  Object.entries(UNIT_WORDS).find(([, word]) => word.test(name))?.[0];

function statedUnit(column: SurveyedColumn): string | undefined {
  const stated = unitOf(column);
  if (stated ? fitsQuantity(stated, "time") : !column.unit) return stated;
  throw new InputError("unknown-unit", {
    cause: `The time column "${column.name}" is in "${column.unit || stated}", which is not a unit of time that creak knows`,
    fix: `State it, as in --unit "${column.name}=s", or choose another column with --time`,
  });
}

function askAbout({ name, extremes }: SurveyedColumn, { epoch }: EpochGuess): never {
  const { words, toUs } = EPOCHS[epoch];
  const date = formatDate(toUs(extremes.typical, 0));
  throw new InputError("ambiguous-time", {
    cause: `In "${name}", ${formatNumber(extremes.typical, 10)} may be elapsed time, or a date: in ${words} it is ${date}`,
    fix: `Settle it with --epoch ${epoch} (--help lists others), or with --epoch none --unit "${name}=s"`,
  });
}

function numberAxis(column: SurveyedColumn, { epoch: told, zone }: TimeChoices): TimeAxis {
  const { name, index, extremes } = column;
  const stated = statedUnit(column);
  const named = stated ?? unitInName(name);
  const guess = told === "none" ? undefined : epochOf(name, named, extremes.typical);
  // A sketch's milliseconds may begin among the day numbers, but they run through them far too fast.
  const stepDays = (extremes.last - extremes.first) / (extremes.count - 1);
  const isTooFast =
    guess?.unit === "d" && !named && guess.epoch !== "yyyymmdd" && stepDays > LONGEST_STEP_DAYS;
  if (!told && guess && (!guess.isPlain || isTooFast)) askAbout(column, guess);
  const chosen = told ?? guess?.epoch ?? "none";
  const epoch = chosen === "none" ? undefined : EPOCHS[chosen];
  const unit = epoch?.unit ?? named ?? (guess?.epoch === chosen ? guess.unit : "s");
  const unitUs = convert(1, unit, "us");
  const toUs = epoch?.toUs ?? ((value: number) => Math.round(value * unitUs));
  if (!(Math.abs(toUs(extremes.typical, unitUs)) < ALL_TIME.toUs))
    throw new InputError("bad-time", {
      cause: `In "${name}", ${formatNumber(extremes.typical, 10)} ${unit} is no time that a test can have`,
      fix: "Say what it counts with --unit or --epoch, or choose another column with --time",
    });
  const basis = [
    epoch?.unit ? `"${name}" in ${epoch.words}` : `"${name}" in ${unit}${epoch ? ` ${epoch.words}` : ""}`,
    epoch && !told && chosen !== "unix" ? " (--epoch changes that)" : "",
    stated || epoch?.unit ? "" : " (assumed; --unit sets it)",
    epoch?.isLocal ? `, ${zoneInWords(zone)}` : "",
  ].join("");
  const start = (): ((batch: Batch) => Float64Array) => {
    const toUtc = zoneConverter(epoch?.isLocal ? zone : undefined);
    return ({ columns }) =>
      columns[index].map((value) => {
        const timeUs = toUs(value, unitUs);
        return Math.abs(timeUs) < ALL_TIME.toUs ? toUtc(timeUs) : Number.NaN;
      });
  };
  return { kind: epoch ? "utc" : "elapsed", basis, options: {}, start };
}

const zoneInWords = (zone?: string): string => `in ${zone ?? "UTC (assumed; --zone sets it)"}`;

function calendarAxis({ columns, wallUs }: Calendar, { zone }: ImportOptions): TimeAxis {
  const start = (): ((batch: Batch) => Float64Array) => {
    const toUtc = zoneConverter(zone);
    return (batch) => wallUs(batch).map((timeUs) => (Number.isNaN(timeUs) ? timeUs : toUtc(timeUs)));
  };
  const basis = `${columns.map(({ name }) => `"${name}"`).join(", ")} as a date, ${zoneInWords(zone)}`;
  return { kind: "utc", basis, options: {}, start };
}

function clockAxis({ name, index, isStopwatch, extremes }: SurveyedColumn): TimeAxis {
  // A spreadsheet's mm:ss.0 starts again each hour, and its [mm]:ss.0 never.
  const stopwatchTurnUs = extremes.max < HOUR_US ? HOUR_US : ALL_TIME.toUs;
  const turnUs = isStopwatch ? stopwatchTurnUs : DAY_US;
  const leapUs = turnUs / 24;
  const start = (): ((batch: Batch) => Float64Array) => {
    let [beforeUs, lastUs] = [Number.NaN, Number.NaN];
    const after = (fromUs: number, clockUs: number): number => {
      const timeUs = Math.floor((fromUs || 0) / turnUs) * turnUs + clockUs;
      return timeUs < fromUs - turnUs / 2 ? timeUs + turnUs : timeUs;
    };
    return ({ columns }) =>
      columns[index].map((clockUs) => {
        if (Number.isNaN(clockUs)) return clockUs;
        // One wrong stamp must not pass for a midnight.
        const resumedUs = after(beforeUs, clockUs) - beforeUs;
        if (Math.abs(lastUs - beforeUs) > leapUs && resumedUs > 0 && resumedUs < leapUs) lastUs = beforeUs;
        [beforeUs, lastUs] = [lastUs, after(lastUs, clockUs)];
        return lastUs;
      });
  };
  return {
    kind: "elapsed",
    basis: `"${name}", ${isStopwatch ? "in minutes and seconds" : "a time of day"}`,
    options: {},
    start,
  };
}

function dateAxis(date: SurveyedColumn, table: SurveyedTable, { dateOrder, zone }: ImportOptions): TimeAxis {
  const order = dateOrderOf({ ...date, name: `${date.name} ${date.unit}` }, dateOrder);
  const clock = table.columns.find(
    ({ kind, index, isStopwatch }) => kind === "clock" && !isStopwatch && Math.abs(index - date.index) === 1,
  );
  const zoneWords = date.dates?.zoneless ? `, ${zoneInWords(zone)}` : "";
  const basis = `"${date.name}"${clock ? ` and "${clock.name}"` : ""}${zoneWords}`;
  const start = (): ((batch: Batch) => Float64Array) => {
    const toUtc = zoneConverter(zone);
    return ({ columns }) =>
      columns[date.index].map((dateUs, row) => {
        if (!clock) return dateUs;
        const wallUs = dateUs + columns[clock.index][row];
        return Number.isNaN(wallUs) ? wallUs : toUtc(wallUs);
      });
  };
  // A date and a time of day are added up first, since the zone's offset may change during that day.
  return { kind: "utc", basis, options: { dateOrder: order, ...(clock && { zone: "UTC" }) }, start };
}

export function timeAxisOf(
  table: SurveyedTable,
  column: SurveyedColumn | undefined,
  choices: TimeChoices,
): TimeAxis {
  if (choices.rate) return evenAxis("elapsed", `${choices.rate} rows a second`, 1 / choices.rate);
  if (column?.kind === "date") return dateAxis(column, table, choices);
  if (column?.kind === "clock") return clockAxis(column);
  const calendar = column && choices.epoch === undefined ? calendarOf(table) : undefined;
  if (calendar && calendar.columns[0] === column) return calendarAxis(calendar, choices);
  if (column) return numberAxis(column, choices);
  const { stepS, startUs } = table;
  if (stepS)
    return evenAxis(
      startUs ? "utc" : "elapsed",
      `the file's step of ${formatNumber(stepS, 9)} s`,
      stepS,
      startUs,
      table.columns[0].delayS,
    );
  return evenAxis("rows", "none in the file, so rows are counted (--rate sets their pace)", 1);
}

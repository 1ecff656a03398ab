import { monthOf } from "./words.ts";
import { fixedOffsetUs } from "./zones.ts";

export type DateOrder = "dmy" | "mdy";

const CLOCK = /^(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*(?:([ap])\.?m\.?)?\s*(.*)$/i;
const YEAR_FIRST = /^(\d{4})[-/.年](\d{1,2})[-/.月](\d{1,2})日?(?:[T\s,_-]+(.+))?$/;
const YEAR_LAST = /^(\d{1,2})([-/.])(\d{1,2})\2(\d{4}|\d\d)(?:[T\s,_-]+(.+))?$/;
const DAY_AND_NAME =
  /^(?:\p{L}{2,9},? )?(\d{1,2})\.?[- ](?:de )?(\p{L}{3,12})\.?[- ,]+(?:de )?(\d{4}|\d\d)(?: [гр]\.)?(?:[\s,]+(.+))?$/u;
const NAME_AND_DAY = /^(?:\p{L}{2,9},? )?(\p{L}{3,9})\.? (\d{1,2}),? (\d{4})(?:[\s,]+(.+))?$/u;

export interface Moment {
  /** Microseconds since 1970 as the clock on the wall showed them. */
  wallUs: number;
  /** Where the text states its zone. */
  offsetUs?: number;
  /** For a date such as 13/04/2024, the order that it proves. For 03/04/2024, "either". */
  order?: DateOrder | "either";
}

/** A time of day, as microseconds since midnight. */
export function clockOf(text: string): Moment | undefined {
  const [, hours, minutes, seconds = "0", half, zone] = CLOCK.exec(text) ?? [];
  const offsetUs = zone ? fixedOffsetUs(zone) : undefined;
  if (hours === undefined || Number(minutes) > 59 || (zone && offsetUs === undefined)) return undefined;
  const hour = half ? (Number(hours) % 12) + (half.toLowerCase() === "p" ? 12 : 0) : Number(hours);
  return {
    wallUs: (hour * 60 + Number(minutes)) * 60e6 + Math.round(Number(seconds.replace(",", ".")) * 1e6),
    offsetUs,
  };
}

const STOPWATCH = /^(\d{1,5}):([0-5]\d[.,]\d+)$/;

/** Microseconds from a spreadsheet's `mm:ss.0`. Only the fraction tells it from hours and minutes. */
export function stopwatchUsOf(text: string): number | undefined {
  const [, minutes, seconds] = STOPWATCH.exec(text) ?? [];
  return minutes === undefined
    ? undefined
    : Number(minutes) * 60e6 + Math.round(Number(seconds.replace(",", ".")) * 1e6);
}

function fullYear(written: string): number {
  const year = Number(written);
  if (written.length > 2) return year;
  return year + (year < 70 ? 2000 : 1900);
}

/** Nobody writes the month first with points. */
function provenOrder(first: number, separator: string, second: number): DateOrder | undefined {
  if (separator === "." || first > 12) return "dmy";
  return second > 12 ? "mdy" : undefined;
}

function momentAt(year: string, month: number, day: number, time: string | undefined): Moment | undefined {
  const ms = Date.UTC(fullYear(year), month - 1, day);
  const clock = time === undefined ? { wallUs: 0 } : clockOf(time);
  const exists = month >= 1 && month <= 12 && new Date(ms).getUTCDate() === day;
  return clock && exists ? { ...clock, wallUs: ms * 1000 + clock.wallUs } : undefined;
}

/** A date with or without a time. Where day and month could be either way round, `order` decides. */
export function dateOf(text: string, order: DateOrder = "mdy"): Moment | undefined {
  if (text.length > 64) return undefined;
  let match = YEAR_FIRST.exec(text);
  if (match) return momentAt(match[1], Number(match[2]), Number(match[3]), match[4]);
  match = YEAR_LAST.exec(text);
  if (match) {
    const [a, b] = [Number(match[1]), Number(match[3])];
    const proven = provenOrder(a, match[2], b);
    const [month, day] = (proven ?? order) === "dmy" ? [b, a] : [a, b];
    const moment = momentAt(match[4], month, day, match[5]);
    return moment && { ...moment, order: proven ?? (a === b ? undefined : "either") };
  }
  match = DAY_AND_NAME.exec(text);
  if (match) return momentAt(match[3], monthOf(match[2]), Number(match[1]), match[4]);
  match = NAME_AND_DAY.exec(text);
  return match ? momentAt(match[3], monthOf(match[1]), Number(match[2]), match[4]) : undefined;
}

const AROUND_SECONDS = /^(.*?\d:\d\d:)[\d.]+(\D.*|)$/;
const SECONDS = /^\d\d(?:\.\d+)?$/;

/** `dateOf` for a column's cells in turn. Most differ from the one before only in their seconds, which are quick to read. */
export function dateReader(order?: DateOrder): (text: string) => Moment | undefined {
  let minute: { before: string; after: string; moment: Moment } | undefined;
  return (text) => {
    if (minute && text.startsWith(minute.before) && text.endsWith(minute.after)) {
      const seconds = text.slice(minute.before.length, text.length - minute.after.length);
      const { wallUs, offsetUs, order: shown } = minute.moment;
      if (SECONDS.test(seconds))
        return { wallUs: wallUs + Math.round(Number(seconds) * 1e6), offsetUs, order: shown };
    }
    const moment = dateOf(text, order);
    const [, before, after] = (moment && AROUND_SECONDS.exec(text)) ?? [];
    // A decimal comma would leave its fraction in what follows the seconds.
    const start =
      before === undefined || after.startsWith(",") ? undefined : dateOf(`${before}00${after}`, order);
    minute = start && { before, after, moment: start };
    return moment;
  };
}

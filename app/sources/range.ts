import { InputError } from "../../core/errors/errors.ts";
import { countUpTo, sliceBlock } from "../../core/log/block.ts";
import { droppedWithin } from "../../core/log/dropped.ts";
import type { Entry } from "../../core/log/entry.ts";
import { dateOf } from "../../core/text/dates.ts";
import type { Log } from "../../core/text/logger.ts";
import { zoneConverter } from "../../core/text/zones.ts";
import { ALL_TIME, type Span } from "../../core/time.ts";
import { measure } from "../../core/units/quantities.ts";
import { cycleTable } from "../results/cycle-table.ts";
import type { Source } from "./source.ts";

export interface RangeOptions {
  /** A date and time, or seconds or a length of time: from the first scan, or by a file's own clock if it has no dates. */
  from?: string;
  to?: string;
  fromCycle?: number;
  toCycle?: number;
  zone?: string;
  log?: Log;
}

/** A date and time in microseconds, or undefined if the text is not one that reads only one way. */
export function instantOf(text: string, zone?: string): number | undefined {
  const moment = dateOf(text);
  if (!moment || moment.order === "either") return undefined;
  return moment.offsetUs === undefined ? zoneConverter(zone)(moment.wallUs) : moment.wallUs - moment.offsetUs;
}

async function firstScanUs(source: Source): Promise<number> {
  for await (const entry of source.entries()) if ("block" in entry) return entry.block.timeUs[0];
  return 0;
}

/** What times into the test count from: its first scan, or 0 where the file's own times are elapsed ones. */
const originOf = async (source: Source): Promise<number> =>
  source.timeKind === "utc" ? firstScanUs(source) : 0;

/** A clock that starts within a second of zero is the time into the test, near enough. */
const NEAR_ZERO_US = 1e6;

async function noteLateClock(source: Source, log: Log): Promise<void> {
  const firstUs = source.timeKind === "elapsed" ? await firstScanUs(source) : 0;
  if (Math.abs(firstUs) <= NEAR_ZERO_US) return;
  const [first, later] = [firstUs, firstUs + 10e6].map((timeUs) => `${timeUs / 1e6} s`);
  log(
    `Warning: --from and --to go by the file's own clock, which starts at ${first}. So 10 s into the test is "${later}".`,
  );
}

async function timeOf(text: string, flag: string, source: Source, zone?: string): Promise<number> {
  const instant = source.timeKind === "utc" ? instantOf(text, zone) : undefined;
  if (instant !== undefined) return instant;
  const seconds = measure("s").safeParse(text).data;
  if (seconds !== undefined) return (await originOf(source)) + Math.round(seconds * 1e6);
  const dated = source.timeKind === "utc" ? 'a date such as "2026-03-04 12:00", or ' : "";
  const fix = `Give ${dated}how far into the test, such as "90 s" or "3 days"`;
  throw new InputError("bad-time", { place: flag, cause: `"${text}" is not a time in this test`, fix });
}

/** A cycle runs from the valley that closes the one before to its own. */
async function cycleSpan(source: Source, first = 1, last = Number.POSITIVE_INFINITY): Promise<Span> {
  if (last < first)
    throw new InputError("no-such-cycles", {
      cause: `The cycles run backwards, from ${first} to ${last}`,
      fix: "Give the lower number first",
    });
  const span = { ...ALL_TIME };
  let [found, most] = [false, 0];
  for await (const { cycle, timeUs, endUs = timeUs } of cycleTable(source, { cycle: first })) {
    most = cycle;
    if (cycle < first) span.fromUs = endUs + 1;
    else if (cycle <= last && last < Number.POSITIVE_INFINITY) span.toUs = endUs;
    found ||= cycle >= first && cycle <= last;
    if (found && (cycle >= last || last === Number.POSITIVE_INFINITY)) break;
  }
  if (found) return span;
  throw new InputError("no-such-cycles", {
    cause: `No cycle in that range was recorded. The test has ${most}`,
  });
}

/** The span of time that the flags ask for, both ends included. */
export async function spanOf(
  source: Source,
  { from, to, fromCycle, toCycle, zone, log }: RangeOptions,
): Promise<Span> {
  const span =
    fromCycle === undefined && toCycle === undefined
      ? { ...ALL_TIME }
      : await cycleSpan(source, fromCycle, toCycle);
  if (from !== undefined) span.fromUs = Math.max(span.fromUs, await timeOf(from, "--from", source, zone));
  if (to !== undefined) span.toUs = Math.min(span.toUs, await timeOf(to, "--to", source, zone));
  if (log && (from ?? to) !== undefined) await noteLateClock(source, log);
  if (span.fromUs <= span.toUs) return span;
  throw new InputError("empty-range", { cause: "The range ends before it starts" });
}

/** The scans within a span, and all that is not a scan. */
export async function* scansWithin(
  entries: AsyncIterable<Entry>,
  { fromUs, toUs }: Span,
): AsyncGenerator<Entry> {
  for await (const entry of entries) {
    if ("findings" in entry && entry.dropped) {
      yield { ...entry, dropped: droppedWithin(entry.dropped, { fromUs, toUs }) };
      continue;
    }
    if (!("block" in entry)) {
      yield entry;
      continue;
    }
    const [from, to] = [fromUs - 1, toUs].map((timeUs) => countUpTo(entry.block.timeUs, timeUs));
    if (from < to) yield { ...entry, block: sliceBlock(entry.block, from, to) };
  }
}

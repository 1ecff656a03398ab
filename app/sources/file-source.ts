import { basename, extname, resolve } from "node:path";
import { InputError } from "../../core/errors/errors.ts";
import type { Entry, RawEntry } from "../../core/log/entry.ts";
import { type RecordedRig, recordedRig } from "../../core/rig/schema.ts";
import { formatTime } from "../../core/text/format.ts";
import type { Log } from "../../core/text/logger.ts";
import { unitOf } from "../../core/text/unit-names.ts";
import { fitsQuantity } from "../../core/units/quantities.ts";
import { countsSegments, describeCount } from "../../formats/import/cycle-column.ts";
import { entriesOf } from "../../formats/import/entries.ts";
import { inCountingUnits, rigOfFile, rigOnFile, rolesLeanedOn } from "../../formats/import/file-rig.ts";
import { type ColumnChoices, ROLES, type Roles, rivalsOf } from "../../formats/import/roles.ts";
import type { SurveyedTable } from "../../formats/import/survey.ts";
import { type TimeAxis, timeAxisOf } from "../../formats/import/time-axis.ts";
import { doubtOfRows, isCycleTable } from "../../formats/import/trend-columns.ts";
import { loadRig } from "../rig-file.ts";
import { calibrated } from "./calibrated.ts";
import { flagged } from "./flagged.ts";
import { filesOf, openForeign, readContext } from "./foreign-file.ts";
import { instantOf } from "./range.ts";
import type { Source, SourceOptions, TestChoices } from "./source.ts";

/** The guess, in the words of the flags that change it. */
export function describeRoles(roles: Roles): string[] {
  return ROLES.flatMap((role) => {
    const column = roles[role];
    const unit = column && (unitOf(column) ?? column.unit);
    const isNamed = role === "strain" && column === roles.displacement;
    return column && role !== "time" && !isNamed
      ? [`--${role} "${column.name}"${role === "cycle" ? "" : ` (${unit || "no unit"})`}`]
      : [];
  });
}

const RIVALS_TOLD = 6;

/** Of each guess of the load or the deformation, the columns that were passed over. */
export function describeRivals(
  table: SurveyedTable,
  roles: Roles,
  choices: ColumnChoices,
  only?: string[],
): string[] {
  // A trend file's maxima and minima are both read.
  if (isCycleTable(roles)) return [];
  const guessed = (["force", roles.displacement ? "displacement" : "strain"] as const).filter(
    (role) => choices[role] === undefined && (only?.includes(role) ?? true),
  );
  return guessed.flatMap((role) => {
    const names = rivalsOf(table, roles, role).map(({ name }) => `"${name}"`);
    const more = names.length > RIVALS_TOLD ? ` or ${names.length - RIVALS_TOLD} more` : "";
    return names.length > 0
      ? `A guess: "${roles[role]?.name}" is the ${role}, and not ${names.slice(0, RIVALS_TOLD).join(" or ")}${more}. --${role} chooses.`
      : [];
  });
}

/** Columns in `g` that a file's own rig takes for accelerations. */
function describeGravity({ channels }: RecordedRig, table: SurveyedTable): string[] {
  const names = table.columns
    .filter((column) => !fitsQuantity(unitOf(column) ?? "", "acceleration"))
    .filter(({ index }) => channels.some(({ input, unit }) => input === String(index) && unit.endsWith("gn")))
    .map(({ name }) => `"${name}"`);
  return names.length > 0
    ? [`In ${names.slice(0, RIVALS_TOLD).join(", ")}, g is taken for standard gravity (gn).`]
    : [];
}

function describeWiring(rig: RecordedRig, table: SurveyedTable): string[] {
  return rig.channels.flatMap(({ id, input }) =>
    table.columns
      .filter(({ index }) => String(index) === input)
      .map(({ name }) => `--channel "${id}=${name}"`),
  );
}

function startingAt(axis: TimeAxis, { start, zone }: SourceOptions): TimeAxis {
  if (start === undefined) return axis;
  const startUs = instantOf(start, zone);
  if (startUs === undefined || axis.kind !== "elapsed") {
    const cause =
      startUs === undefined ? `"${start}" is not a date` : "This is for a file whose time counts from 0";
    const fix = axis.kind === "rows" ? "Give --rate too" : 'Write it as in "2026-03-04 12:00"';
    throw new InputError("bad-time", {
      place: "--start",
      cause,
      fix: axis.kind === "utc" ? `Leave it out: the time is ${axis.basis}` : fix,
    });
  }
  const shifted: TimeAxis["start"] = () => {
    const timesOf = axis.start();
    return (batch) => timesOf(batch).map((timeUs) => startUs + timeUs);
  };
  return { ...axis, kind: "utc", basis: `${axis.basis}, from ${formatTime(startUs)}`, start: shifted };
}

/** A live run logs the series that its rig names. A foreign file has no such event, so it gets one here. */
async function* withSeries(entries: AsyncIterable<Entry>): AsyncGenerator<Entry> {
  for await (const entry of entries) {
    yield entry;
    const event = "event" in entry ? entry.event : undefined;
    if (event?.type !== "rig" || !event.rig.fatigue?.series) continue;
    const specimens = (await import("../series/earlier.ts")).earlierSpecimens(event.rig.fatigue.series);
    yield { number: entry.number, event: { type: "series", timeUs: event.timeUs, specimens } };
  }
}

function withChoices(rig: RecordedRig, { kind, drives, counts, smallestRange }: TestChoices): RecordedRig {
  const told = Object.entries({ kind, drives, counts, smallestRange }).filter(
    ([, value]) => value !== undefined,
  );
  return told.length === 0 ? rig : { ...rig, fatigue: { ...rig.fatigue, ...Object.fromEntries(told) } };
}

export const givenRig = ({ rig, loadedRig }: SourceOptions): RecordedRig | undefined =>
  rig === undefined ? undefined : recordedRig(loadedRig ?? loadRig(rig));

export async function fileSource(
  path: string,
  asked: SourceOptions,
  given = givenRig(asked),
): Promise<Source> {
  const notes: string[] = [];
  const mends: string[] = [];
  const noteIn =
    (...lists: string[][]): Log =>
    (note) => {
      if (notes.includes(note)) return;
      for (const list of lists) list.push(note);
      asked.log?.(note);
    };
  const [guessed, mended] = [noteIn(notes), noteIn(notes, mends)];
  const { options, surveyed, table, roles } = await openForeign(
    path,
    { ...asked, rig: given?.rig },
    guessed,
    mended,
  );
  const context = readContext(options, mended);
  const { extremes } = roles.time ?? {};
  if (!options.rate && extremes && extremes.last < extremes.first && extremes.falls > extremes.count / 2) {
    throw new InputError("newest-first", {
      place: path,
      cause: "The rows run from the newest to the oldest",
      fix: "Sort them by time",
    });
  }
  const axis = startingAt(timeAxisOf(table, roles.time, options), options);
  const name = table.specimen ?? basename(resolve(path), extname(path));
  const rig = withChoices(
    given
      ? rigOnFile(given, table, roles, options.channel)
      : inCountingUnits(rigOfFile(name, table, roles), table, roles, guessed),
    options,
  );
  const guesses = given ? describeWiring(rig, table) : describeRoles(roles);
  if (!given && options.counts === undefined && countsSegments(roles))
    guessed("The cycle column is taken to count segments, two to a cycle. --counts cycles changes that.");
  if (!given && isCycleTable(roles))
    guessed("Each row sums up a cycle, so the count is the machine's own, and there are no loops.");
  guessed(`Time: ${axis.basis}.`);
  if (given || !asked.picksColumns)
    guessed(
      `Columns: ${guesses.join(", ") || "no force, displacement or strain was recognised; name them with --force, --displacement or --strain"}.`,
    );
  const leanedOn = given && rolesLeanedOn(given, table, options.channel);
  if (given || !asked.picksColumns)
    for (const note of describeRivals(table, roles, options, leanedOn)) guessed(note);
  if (!given && !asked.picksColumns)
    for (const note of [...describeCount(roles), ...doubtOfRows(roles)]) guessed(note);
  if (!given) for (const note of describeGravity(rig, table)) guessed(note);
  const rawEntries = (): AsyncIterable<RawEntry> =>
    flagged(entriesOf({ survey: surveyed, table, rig, axis }, context), rig);
  return {
    name,
    rig,
    timeKind: axis.kind,
    zone: options.zone ?? "UTC",
    isRigGuessed: !given,
    path,
    files: filesOf(path),
    specimen: table.specimen,
    notes,
    mends,
    rawEntries,
    entries: () => withSeries(calibrated(rawEntries())),
    close() {},
  };
}

import { basename, extname } from "node:path";
import { type Calibration, calibrate, NO_CALIBRATION, recalibrate } from "../core/calibration/calibration.ts";
import type { Entry, RawEntry } from "../core/entry.ts";
import { InputError } from "../core/errors.ts";
import { formatTime, type TimeKind } from "../core/format.ts";
import { type Log, silent } from "../core/log.ts";
import type { Span } from "../core/recording/history.ts";
import { retentionNotes } from "../core/recording/pruned.ts";
import { isRecording, Recording } from "../core/recording/recording.ts";
import { type RecordedRig, recordedRig } from "../core/rig/schema.ts";
import { entriesOf } from "../formats/import/entries.ts";
import { isCycleTable, rigOfFile, rigOnFile } from "../formats/import/file-rig.ts";
import {
  applyUnits,
  type ColumnChoices,
  ROLES,
  type Roles,
  rolesOf,
  unitOf,
} from "../formats/import/roles.ts";
import { chooseTable, type SurveyedTable, survey } from "../formats/import/survey.ts";
import type { ReadContext } from "../formats/import/table.ts";
import { type TimeAxis, type TimeChoices, timeAxisOf } from "../formats/import/time-axis.ts";
import { joinedSource } from "./joined-source.ts";
import { instantOf, type RangeOptions, scansWithin, spanOf } from "./range.ts";
import { loadRig } from "./rig-file.ts";

export interface SourceOptions extends TimeChoices, ColumnChoices, Pick<RangeOptions, "from" | "to"> {
  /** Leaves `from` and `to` to the caller, who needs the cycles before them counted. */
  whole?: boolean;
  /** The date and time at which a file with only elapsed time began. */
  start?: string;
  /** A rig file: for a foreign file the rig that it came from, and for a recording a corrected one. */
  rig?: string;
  /** Counted from 1. By default, the longest. */
  table?: number;
  /** `CHANNEL=COLUMN`, where a rig's channel is not plainly one column. */
  channel?: string[];
  /** More files on the same time axis, each as `FILE` or `DEVICE=FILE`. */
  with?: string[];
  /** Told what was guessed, assumed or left out. */
  log?: Log;
  progress?(share: number): void;
}

/** A finished test, wherever it is kept, as the log that the engine reads. */
export interface Source {
  name: string;
  /** As it last stood. */
  rig: RecordedRig;
  timeKind: TimeKind;
  /** What was guessed, assumed or left out. It grows as the entries are read. */
  notes: string[];
  recording?: Recording;
  /** Another program's file. */
  path?: string;
  /** The part that `from` and `to` chose. Only scans are cut to it. */
  span?: Span;
  /** The same scans under the rig that ran, where a corrected one stands in for it. */
  asRecorded?: Pick<Source, "rig" | "entries">;
  /** Each call reads from the start. */
  rawEntries(): AsyncIterable<RawEntry> | Iterable<RawEntry>;
  entries(): AsyncIterable<Entry>;
  close(): void;
}

/** With `corrected`, that rig stands in for the recorded ones, and each zero stays at its raw reading. */
async function* calibrated(
  raws: ReturnType<Source["rawEntries"]>,
  corrected?: RecordedRig,
): AsyncGenerator<Entry> {
  let [recorded, inForce]: Calibration[] = [NO_CALIBRATION, NO_CALIBRATION];
  for await (const entry of raws) {
    if ("raw" in entry) {
      yield { number: entry.number, block: calibrate(inForce, entry.raw) };
      continue;
    }
    const next = "event" in entry ? recalibrate(recorded, entry.event) : recorded;
    if (next !== recorded)
      inForce = corrected ? recalibrate(next, { type: "rig", timeUs: 0, rig: corrected }) : next;
    recorded = next;
    const isRig = corrected && "event" in entry && entry.event.type === "rig";
    yield isRig ? { ...entry, event: { type: "rig", timeUs: entry.event.timeUs, rig: corrected } } : entry;
  }
}

function checkCorrection(corrected: RecordedRig, recorded: RecordedRig, file: string): void {
  for (const { id, device, input } of corrected.channels) {
    if (input === undefined || recorded.channels.some((old) => old.device === device && old.input === input))
      continue;
    const cause = `The channel "${id}" reads input ${input} of "${device}", which this test did not record`;
    throw new InputError("not-recorded", {
      place: file,
      cause,
      fix: "Keep the devices and inputs of the rig that ran",
    });
  }
}

function recordingSource(path: string, { rig: file, progress }: SourceOptions): Source {
  const recording = Recording.open(path);
  const recorded = recording.rig();
  // No rig file makes simulated data real.
  const given = file === undefined ? undefined : recordedRig(loadRig(file));
  const corrected = given && { ...given, simulated: given.simulated || recorded.simulated };
  if (corrected) checkCorrection(corrected, recorded, file ?? "");
  const { firstEntry } = recording.segments[0].header;
  function* rawEntries(): Generator<RawEntry> {
    const last = recording.newest.lastEntry();
    for (const entry of recording.rawEntries({ to: last })) {
      progress?.((entry.number - firstEntry + 1) / (last - firstEntry + 1));
      yield entry;
    }
  }
  const indexes = recording.segments.map(({ header }) => header.index);
  const missing = Math.max(...indexes) - indexes.length;
  return {
    name: recorded.rig,
    rig: corrected ?? recorded,
    timeKind: "utc",
    notes: [
      ...(missing > 0
        ? [`${path}: ${missing} earlier file(s) of this test are not here, so counts leave them out.`]
        : []),
      ...retentionNotes(recording),
    ],
    recording,
    rawEntries,
    entries: () => calibrated(rawEntries(), corrected),
    asRecorded: corrected && { rig: recorded, entries: () => calibrated(rawEntries()) },
    close: () => recording.close(),
  };
}

export const readContext = (options: SourceOptions, note: Log): ReadContext => ({
  ...options,
  note,
  progress: options.progress ?? (() => {}),
});

/** The guess, in the words of the flags that change it. */
export function describeRoles(roles: Roles): string[] {
  return ROLES.flatMap((role) => {
    const column = roles[role];
    const unit = column && (unitOf(column) ?? column.unit);
    return column && role !== "time"
      ? [`--${role} "${column.name}"${role === "cycle" ? "" : ` (${unit || "no unit"})`}`]
      : [];
  });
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
      fix: axis.kind === "utc" ? "Leave it out" : fix,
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
    const specimens = (await import("./series.ts")).earlierSpecimens(event.rig.fatigue.series);
    yield { number: entry.number, event: { type: "series", timeUs: event.timeUs, specimens } };
  }
}

const givenRig = ({ rig }: SourceOptions): RecordedRig | undefined =>
  rig === undefined ? undefined : recordedRig(loadRig(rig));

async function fileSource(path: string, options: SourceOptions, given = givenRig(options)): Promise<Source> {
  const notes: string[] = [];
  const context = readContext(options, (note) => {
    if (notes.includes(note)) return;
    notes.push(note);
    options.log?.(note);
  });
  const surveyed = await survey(path, context);
  const table = chooseTable(surveyed, options.table);
  if (surveyed.tables.length > 1) {
    context.note(
      `Reading table ${surveyed.tables.indexOf(table) + 1} of ${surveyed.tables.length} (${table.name}). --table picks another.`,
    );
  }
  applyUnits(table, options.unit);
  const roles = rolesOf(table, options);
  const { extremes } = roles.time ?? {};
  if (!options.rate && extremes && extremes.last < extremes.first && extremes.falls > extremes.count / 2) {
    throw new InputError("newest-first", {
      place: path,
      cause: "The rows run from the newest to the oldest",
      fix: "Sort them by time",
    });
  }
  const axis = startingAt(timeAxisOf(table, roles.time, options), options);
  const name = basename(path, extname(path));
  const rig = given ? rigOnFile(given, table, roles, options.channel) : rigOfFile(name, table, roles);
  const guesses = given ? describeWiring(rig, table) : describeRoles(roles);
  if (!given && isCycleTable(roles))
    context.note("Each row sums up a cycle, so the count is the machine's own, and there are no loops.");
  context.note(`Time: ${axis.basis}.`);
  context.note(
    `Columns: ${guesses.join(", ") || "no force, displacement or strain was recognised; name them with --force, --displacement or --strain"}.`,
  );
  const rawEntries = (): AsyncIterable<RawEntry> =>
    entriesOf({ survey: surveyed, table, rig, axis }, context);
  return {
    name,
    rig,
    timeKind: axis.kind,
    path,
    notes,
    rawEntries,
    entries: () => withSeries(calibrated(rawEntries())),
    close() {},
  };
}

async function influxSource(address: string, options: SourceOptions): Promise<Source> {
  if (options.rig === undefined) {
    throw new InputError("no-rig", {
      cause: "InfluxDB holds no units or model",
      fix: "Name the rig file with --rig",
    });
  }
  const { influxLog } = await import("./influx-source.ts");
  const { rig, rawEntries } = await influxLog(address, recordedRig(loadRig(options.rig)), options);
  return {
    name: rig.rig,
    rig,
    timeKind: "utc",
    notes: [],
    rawEntries,
    entries: () => calibrated(rawEntries()),
    close() {},
  };
}

async function filesSource(path: string, options: SourceOptions): Promise<Source> {
  const { with: others = [], channel: choices = [], zone, dateOrder, log } = options;
  if (others.length === 0)
    return isRecording(path) ? recordingSource(path, options) : fileSource(path, options);
  const rig = givenRig(options);
  if (!rig || isRecording(path)) {
    const cause = rig
      ? "A recording holds all its devices already"
      : "Only a rig file can say which file feeds which channel";
    throw new InputError("bad-join", {
      place: "--with",
      cause,
      fix: rig ? "Leave it out" : "Name one with --rig",
    });
  }
  return joinedSource(path, others, rig, (file, part, isMain) => {
    const feeds = ({ channels }: RecordedRig, choice: string): boolean =>
      channels.some(({ id }) => choice.startsWith(`${id}=`));
    const channel = choices.filter((choice) => feeds(part, choice) || !feeds(rig, choice));
    return fileSource(file, { ...(isMain ? options : { zone, dateOrder, log }), channel }, part);
  });
}

/** Opens a recording, by its folder or any of its files, another program's file, or a database's URL. */
export async function openSource(path: string, options: SourceOptions = {}): Promise<Source> {
  if (/^https?:\/\//.test(path)) return influxSource(path, options);
  const source = await filesSource(path, options);
  if (source.recording) source.notes.forEach(options.log ?? silent);
  if (options.whole || (options.from === undefined && options.to === undefined)) return source;
  const span = await spanOf(source, options);
  const cut = <Whole extends Pick<Source, "entries">>(whole: Whole): Whole => ({
    ...whole,
    entries: () => scansWithin(whole.entries(), span),
  });
  return { ...cut(source), span, asRecorded: source.asRecorded && cut(source.asRecorded) };
}

/** Opens a source for as long as `use` runs. */
export async function withSource<Result>(
  path: string,
  options: SourceOptions,
  use: (source: Source) => Promise<Result>,
): Promise<Result> {
  const source = await openSource(path, options);
  try {
    return await use(source);
  } finally {
    source.close();
  }
}

import { isInService } from "../../analytics/structure.ts";
import { InputError } from "../../core/errors/errors.ts";
import type { RecordedRig } from "../../core/rig/schema.ts";
import { silent } from "../../core/text/logger.ts";
import { ALL_TIME } from "../../core/time.ts";
import { calibrated } from "./calibrated.ts";
import { fileSource, givenRig } from "./file-source.ts";
import { isForeign } from "./foreign-file.ts";
import { joinedSource } from "./joined-source.ts";
import { scansWithin, spanOf } from "./range.ts";
import { recordingSource } from "./recording-source.ts";
import type { Source, SourceOptions } from "./source.ts";

async function influxSource(address: string, options: SourceOptions): Promise<Source> {
  const given = givenRig(options);
  if (!given) {
    throw new InputError("no-rig", {
      cause: "InfluxDB holds no units or model",
      fix: "Name the rig file with --rig",
    });
  }
  const { influxLog } = await import("./influx-source.ts");
  const { rig, rawEntries } = await influxLog(address, given, options);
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
    return isForeign(path) ? fileSource(path, options) : recordingSource(path, options);
  const rig = givenRig(options);
  if (!rig || !isForeign(path)) {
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
  // A structure is judged by all its history before the period. A test counts from the period's start.
  const read = isInService(source.rig) ? { ...span, fromUs: ALL_TIME.fromUs } : span;
  const cut = <Whole extends Pick<Source, "entries">>(whole: Whole): Whole => ({
    ...whole,
    entries: () => scansWithin(whole.entries(), read),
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

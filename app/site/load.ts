/** Takes over a site: loads a logger's past files into a recording, so that watching starts on the first day. */
import { existsSync, rmSync, statSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { basename, extname, join, resolve } from "node:path";
import { InputError, messageOf } from "../../core/errors/errors.ts";
import { fileError } from "../../core/errors/file-error.ts";
import type { Summary } from "../../core/findings/finding.ts";
import type { Rig } from "../../core/rig/schema.ts";
import { formatCount, formatTime } from "../../core/text/format.ts";
import { respelt } from "../../core/text/unit-names.ts";
import { followsFile } from "../../gateway/acquisition/dated-rows.ts";
import { Store } from "../../gateway/storage/store.ts";
import { finishReplacing, replaceTest } from "../../gateway/storage/test-files.ts";
import { lockFolder } from "../../recording/lock.ts";
import { Recording, segmentPaths } from "../../recording/recording.ts";
import { releaseClosedFiles } from "../../recording/release.ts";
import { extentOf } from "../../recording/traces.ts";
import { builtInKinds } from "../kinds.ts";
import { loadRig } from "../rig-file.ts";
import type { SourceOptions } from "../sources/source.ts";
import {
  checkChoices,
  clockOf,
  dateOrderOf,
  devicesOf,
  filesUnder,
  inputsOf,
  type LoggerFile,
  openLoggerFile,
  type Part,
  partOf,
  type Rows,
} from "./logger-files.ts";
import { type Overlaps, sliceRows, withoutOverlaps } from "./overlaps.ts";
import { checkUnits, settleRawUnits } from "./raw-units.ts";
import { recordedPart } from "./recorded-part.ts";
import { siteRigText } from "./site-rig.ts";
import { SiteWriter } from "./site-writer.ts";

export interface LoadOptions extends SourceOptions {
  /** The recording's folder. */
  data: string;
}

export interface Loaded extends Overlaps {
  rigFile: string;
  /** It was written by this load. */
  isNewRig: boolean;
  files: number;
  /** The files that could not be used, each with the reason. */
  skipped: string[];
  /** The scans that this load added. */
  scans: number;
  summary?: Summary;
}

/** All that a load writes. Any other event is one that a rebuilt recording would lose. */
const LOADED_EVENTS = ["rig", "mark", "gap", "alert"];

async function openAll(paths: string[], options: SourceOptions, skipped: string[]): Promise<LoggerFile[]> {
  const files: LoggerFile[] = [];
  // Most of what is said of one file holds for all.
  const said = new Set<string>();
  const log = (note: string): void => {
    if (!said.has(note)) options.log?.(note);
    said.add(note);
  };
  for (const path of filesUnder(paths)) {
    try {
      files.push(await openLoggerFile(path, { ...options, log }));
    } catch (error) {
      // A logger's folder holds its program and its notes too. A file that was named must be readable.
      if (!(error instanceof InputError) || paths.includes(path)) throw error;
      skipped.push(messageOf(error));
    }
  }
  if (files.length > 0) return files;
  throw new InputError("no-files", {
    place: paths.join(", "),
    cause: "There is no file of dated readings",
    fix: skipped[0],
  });
}

async function write(
  folder: string,
  rig: Rig,
  parts: Map<string, Part[]>,
  loaded: Loaded,
  options: LoadOptions,
): Promise<void> {
  const store = await Store.open(folder, rig);
  try {
    const writer = new SiteWriter(store, rig);
    async function* newRows(device: string, own: Part[]): AsyncGenerator<Rows> {
      const lastUs = store.checkpoint.devices[device]?.lastScanUs ?? -Infinity;
      const rawUnits = settleRawUnits(rig, device, own, writer.countersOf(device), options.log);
      let older = 0;
      for await (const rows of withoutOverlaps(own, rawUnits, loaded)) {
        const known = rows.timeUs.findLastIndex((timeUs) => timeUs <= lastUs) + 1;
        older += known;
        yield sliceRows(rows, known);
      }
      if (older > 0)
        options.log?.(
          `${device}: ${formatCount(older)} rows are left out, since the recording has already come to ${formatTime(lastUs)}.`,
        );
    }
    loaded.scans += await writer.addRows(
      new Map([...parts].map(([device, own]) => [device, newRows(device, own)])),
    );
    loaded.summary = await writer.analyse(builtInKinds, options.progress);
  } finally {
    await store.close();
  }
}

/** A log's times only rise, so rows that belong before its end need it written anew. */
async function rebuild(
  recording: Recording,
  rig: Rig,
  parts: Map<string, Part[]>,
  loaded: Loaded,
  options: LoadOptions,
): Promise<void> {
  const fresh = join(options.data, ".loading");
  rmSync(fresh, { recursive: true, force: true });
  for (const entry of recording.rawEntries()) if ("raw" in entry) loaded.scans -= entry.raw.timeUs.length;
  const all = new Map(
    rig.devices.map(({ id }) => [id, [...recordedPart(recording, rig, id), ...(parts.get(id) ?? [])]]),
  );
  await write(fresh, rig, all, loaded, options);
  recording.close();
  await releaseClosedFiles();
  replaceTest(options.data, fresh);
}

/** Whether all that it holds was loaded, with the inputs that the rig still has, so that nothing is lost by writing it anew. */
function canRebuild(recording: Recording, rig: Rig): boolean {
  for (const entry of recording.rawEntries()) {
    if ("event" in entry && !LOADED_EVENTS.includes(entry.event.type)) return false;
    if ("raw" in entry && entry.raw.inputs.some((input) => !inputsOf(rig, entry.raw.device).includes(input)))
      return false;
  }
  return recording.rig().rig === rig.rig;
}

async function partsOf(
  files: LoggerFile[],
  rig: Rig,
  loaded: Loaded,
  options: LoadOptions,
): Promise<Map<string, Part[]>> {
  const parts = new Map<string, Part[]>();
  const notes = new Set<string>();
  checkChoices(files, rig, options.channel);
  for (const file of files) {
    const devices = devicesOf(file, rig, options.channel);
    if (typeof devices === "string") {
      loaded.skipped.push(`${file.path}: ${devices}.`);
      continue;
    }
    loaded.files++;
    for (const device of devices) {
      const part = await partOf(file, rig, device, options);
      parts.set(device.id, [...(parts.get(device.id) ?? []), part]);
      notes.add(`Time: ${part.basis}.`);
      const clock = clockOf(device);
      if (followsFile(device) && (!clock || (options.zone && options.zone !== clock.zone))) {
        const time = `input: ${file.roles.time?.name}, unit: s${options.zone ? `, zone: ${options.zone}` : ""}`;
        notes.add(`Warning: To follow its files under these dates, "${device.id}" needs time: { ${time} }.`);
      }
      for (const [written, unit] of Object.entries(part.spellings ?? {}))
        if (followsFile(device) && respelt(written, "units" in device ? device.units : {}) !== unit)
          notes.add(
            `Warning: To follow its files as --unit reads them, "${device.id}" needs units: { ${JSON.stringify(written)}: ${JSON.stringify(unit)} }.`,
          );
      const dateOrder = dateOrderOf([file]);
      if (followsFile(device) && dateOrder && !("dateOrder" in device))
        notes.add(
          `Warning: To follow its files from a month's start, "${device.id}" needs dateOrder: ${dateOrder}.`,
        );
    }
  }
  if (loaded.files === 0) throw new InputError("no-such-column", { cause: loaded.skipped.at(-1) ?? "" });
  for (const [device, own] of parts) {
    checkUnits(rig, device, own);
    for (const input of inputsOf(rig, device)) {
      const lacking = own.filter(({ lacks }) => lacks?.includes(input));
      if (lacking.length > 0)
        notes.add(
          `${device}: "${input}" has no readings in ${lacking.length} of ${own.length} files, such as ${lacking[0].name}.`,
        );
    }
  }
  for (const note of notes) options.log?.(note);
  return parts;
}

/** Gives false, and does nothing, if the rows can simply be added to the folder's recording. */
async function rebuildIfNeeded(
  rig: Rig,
  parts: Map<string, Part[]>,
  loaded: Loaded,
  options: LoadOptions,
): Promise<boolean> {
  const { data } = options;
  if (!statSync(data, { throwIfNoEntry: false })?.isDirectory()) return false;
  const unlock = lockFolder(data);
  let recording: Recording | undefined;
  try {
    finishReplacing(data);
    if (segmentPaths(data).length === 0) return false;
    const held = Recording.open(data);
    recording = held;
    const extents = new Map(rig.devices.map(({ id }) => [id, extentOf(held, id)]));
    // Devices are analysed together, so a second logger's past is too late for the first one's.
    const endUs = Math.max(...[...extents.values()].map((extent) => extent?.toUs ?? -Infinity));
    if ([...parts.values()].flat().every(({ firstUs }) => firstUs > endUs)) return false;
    if (canRebuild(held, rig)) {
      await rebuild(held, rig, parts, loaded, options);
      return true;
    }
    const [early] = [...parts].flatMap(([device, own]) =>
      own.filter(({ firstUs }) => firstUs < (extents.get(device)?.fromUs ?? endUs)),
    );
    if (!early) return false;
    throw new InputError("older-than-recording", {
      place: early.name,
      cause: `It is older than the recording in ${data}, which has been run or has other channels, and so can only grow at its end`,
      fix: "Load all the files into a new folder with --data, or leave this one out",
    });
  } finally {
    recording?.close();
    unlock();
  }
}

export async function loadSite(paths: string[], options: LoadOptions): Promise<Loaded> {
  const rigFile = options.rig ?? `${basename(resolve(options.data))}.yaml`;
  const isNewRig = !existsSync(rigFile);
  const loaded: Loaded = { rigFile, isNewRig, files: 0, skipped: [], scans: 0, repeated: 0, differing: 0 };
  const files = await openAll(paths, options, loaded.skipped);
  if (isNewRig) {
    const text = await siteRigText(basename(rigFile, extname(rigFile)), files, options);
    await writeFile(rigFile, text, { flag: "wx" }).catch((error) => {
      throw fileError(rigFile, error);
    });
  }
  const rig = loadRig(rigFile);
  const parts = await partsOf(files, rig, loaded, options);
  if (!(await rebuildIfNeeded(rig, parts, loaded, options)))
    await write(options.data, rig, parts, loaded, options);
  return loaded;
}

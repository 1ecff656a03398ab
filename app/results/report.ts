import { createHash } from "node:crypto";
import { existsSync, statSync } from "node:fs";
import { open } from "node:fs/promises";
import { basename, extname, resolve } from "node:path";
import type { FromFirstReading } from "../../analytics/evaluations/step.ts";
import { modelOf } from "../../analytics/pipeline.ts";
import { NO_CALIBRATION, recalibrate } from "../../core/calibration/calibration.ts";
import { InputError } from "../../core/errors/errors.ts";
import { slug } from "../../formats/import/file-rig.ts";
import { seriesFolder, tablesIn } from "../../formats/series/folder.ts";
import { readSeries, readStrengths } from "../../formats/series/read.ts";
import { segmentPaths } from "../../recording/recording.ts";
import { ChannelRecords } from "../../report/channel-records.ts";
import { composeReport } from "../../report/report.ts";
import { kindOf, type ReportedFile, type ReportedTest, startsUnzeroed } from "../../report/reported-test.ts";
import { composeSeriesReport } from "../../report/series-report.ts";
import { photoReader } from "../campaign/pictures.ts";
import { Keyframes } from "../keyframes/keyframes.ts";
import { withSteps } from "../keyframes/pass.ts";
import { builtInKinds } from "../kinds.ts";
import { eachSpecimen } from "../sources/foreign-file.ts";
import { openSource } from "../sources/open.ts";
import type { Source, SourceOptions } from "../sources/source.ts";
import { type Analysed, analyzeSource, forReport } from "./analyze.ts";
import { changesOf } from "./changes.ts";
import { saveFile } from "./save-file.ts";

const MAX_TESTS = 100;
const MAX_PHOTOS_MIB = 32;

const pathsOf = ({ recording, files = [] }: Source): string[] =>
  recording?.segments.map((segment) => segment.path) ?? files;

function originOf({ recording, path }: Source): ReportedTest["origin"] {
  if (recording) return "recording";
  return path === undefined ? "database" : "file";
}

/** Through one buffer, since a stream would leave the whole file to the garbage collector. */
async function sha256Of(path: string): Promise<string> {
  const [hash, buffer, file] = [createHash("sha256"), Buffer.allocUnsafe(2 ** 20), await open(path)];
  try {
    for (let { bytesRead } = await file.read(buffer); bytesRead > 0; { bytesRead } = await file.read(buffer))
      hash.update(buffer.subarray(0, bytesRead));
  } finally {
    await file.close();
  }
  return hash.digest("hex");
}

export async function describeFile(path: string): Promise<ReportedFile> {
  const file = { name: basename(path), bytes: statSync(path).size };
  // Part of an open recording is still in SQLite's log, so nobody could reproduce a checksum of the file.
  if (statSync(`${path}-wal`, { throwIfNoEntry: false })?.size) return file;
  return { ...file, sha256: await sha256Of(path) };
}

export async function gather(source: Source): Promise<ReportedTest> {
  const { timeKind, span, path, mends = [] } = source;
  // The rig may have been changed since the end, for the next specimen.
  const { rig = source.rig, calibration = NO_CALIBRATION } = source.epochs?.at(-1) ?? {};
  const withoutFolder = (note: string): string => (path ? note.replaceAll(path, () => basename(path)) : note);
  const keyframes = Keyframes.of(source);
  const saved = await keyframes?.catchUp().finally(() => keyframes.close());
  const signals = new ChannelRecords(rig, saved?.report.signals);
  const from = saved && { ...withSteps(saved.replay, saved.report), gathered: saved.report.gathered };
  const { found, history } = await analyzeSource(source, forReport(rig, signals), from);
  const { fromFirstReading, ...summary }: Analysed & FromFirstReading = found;
  const test: ReportedTest = {
    name: source.name,
    rig,
    timeKind,
    span,
    summary,
    signals,
    history,
    origin: originOf(source),
    isRigGuessed: source.isRigGuessed,
    model: modelOf(rig, builtInKinds),
    specimenSchema: builtInKinds.models.find(({ id }) => id === rig.specimen?.model)?.schema,
    calibration: recalibrate(calibration, { type: "rig", timeUs: 0, rig }),
    files: await describeFiles(source),
    // A report is handed on, and its reader has no use for the folders of this computer.
    guesses: source.notes.filter((note) => !mends.includes(note)).map(withoutFolder),
    mends: mends.map(withoutFolder),
    changes: await changesOf(source),
  };
  // A table of each cycle's extremes has no scans to be held against each other.
  signals.finish(kindOf(test) !== "Monitoring" && !rig.fatigue?.minima);
  if (!fromFirstReading || !startsUnzeroed(test)) return test;
  const { origin: deformationOrigin, evaluations } = fromFirstReading;
  return { ...test, deformationOrigin, summary: { ...summary, evaluations } };
}

/** The checksums of a long test take longer than all else in its report. */
async function describeFiles(source: Source): Promise<ReportedFile[]> {
  const [paths, files]: [string[], ReportedFile[]] = [pathsOf(source), []];
  for (const path of paths) {
    files.push(await describeFile(path));
    source.progress?.(files.length / paths.length);
  }
  return files;
}

function checkCount(tests: number): void {
  if (tests === 0 || tests > MAX_TESTS)
    throw new InputError("usage", { cause: `A report takes 1 to ${MAX_TESTS} tests, not ${tests}` });
}

/** A specimen's name comes from within a file, and so is no safe name for one. */
function stemOf([{ name, path, specimen }, ...others]: Source[]): string {
  const more = others.filter((other) => specimen === undefined || other.path !== path).length;
  const own = path === undefined ? slug(name) : basename(resolve(path), extname(path));
  const picked = specimen !== undefined && others.length === 0 ? `-${slug(specimen)}` : "";
  return `${own}${picked}${more > 0 ? `-and-${more}-more` : ""}`;
}

/** One self-contained HTML page about a test, or about several side by side. Each source is read in flat memory. */
export async function reportHtml(sources: Source[]): Promise<string> {
  checkCount(sources.length);
  const tests: ReportedTest[] = [];
  const photosOf = photoReader(MAX_PHOTOS_MIB);
  for (const source of sources) tests.push({ ...(await gather(source)), photos: await photosOf(source) });
  return composeReport(tests);
}

/** A folder that also holds a recording is taken for that, unless one of its tables is named. */
const isSeries = (path: string): boolean =>
  tablesIn(seriesFolder(path)).length > 0 && (seriesFolder(path) !== path || segmentPaths(path).length === 0);

async function saveSeriesReport(folder: string, out?: string): Promise<string> {
  const name = basename(resolve(folder));
  const tables = tablesIn(folder);
  const page = composeSeriesReport({
    name,
    lives: readSeries(folder),
    strengths: readStrengths(folder),
    files: await Promise.all(tables.map(describeFile)),
  });
  const target = out ?? `${name}.report.html`;
  await saveFile(target, tables, (write) => write(Buffer.from(page)));
  return target;
}

/** Writes the report on some tests, or on one series, and gives its path. */
export async function saveReport(paths: string[], options: SourceOptions, out?: string): Promise<string> {
  const series = paths.find(isSeries);
  if (series !== undefined && paths.length === 1) return saveSeriesReport(seriesFolder(series), out);
  if (series !== undefined)
    throw new InputError("usage", { place: series, cause: "This is a series", fix: "Report it by itself" });
  const sources: Source[] = [];
  try {
    for (const path of paths) {
      const each = await eachSpecimen(path, options);
      checkCount(each.length);
      for (const own of each) {
        const source = await openSource(path, own);
        // A pattern such as *.creak names each file of one recording, which is still one specimen.
        const test = source.recording?.test;
        if (test !== undefined && sources.some(({ recording }) => recording?.test === test)) source.close();
        else sources.push(source);
      }
    }
    const stem = stemOf(sources);
    const target = out ?? `${stem}.report.html`;
    if (out === undefined && existsSync(target))
      options.log?.(`This replaces the earlier ${target}. To keep several reports, name each with --out.`);
    await saveFile(target, sources.flatMap(pathsOf), async (write) =>
      write(Buffer.from(await reportHtml(sources))),
    );
    return target;
  } finally {
    for (const source of sources) source.close();
  }
}

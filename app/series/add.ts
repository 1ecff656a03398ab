import { statSync } from "node:fs";
import { type NoResult, resultOf } from "../../analytics/series/result.ts";
import { historyUnitsOf, objectionToLevel, unconvertedInWords } from "../../analytics/series/units.ts";
import { InputError } from "../../core/errors/errors.ts";
import { cyclesInWords, faultInWords, outcomeInWords } from "../../core/findings/verdict-words.ts";
import { isStatic, type SeriesMember, type Specimen } from "../../core/series.ts";
import { keyOf, seriesFolder } from "../../formats/series/folder.ts";
import { readLedger, writeLedger } from "../../formats/series/ledger.ts";
import { readUnits } from "../../formats/series/units.ts";
import { addSpecimen, asWritten, membersOf } from "../../formats/series/write.ts";
import { segmentPaths } from "../../recording/recording.ts";
import { analyzeSource } from "../results/analyze.ts";
import { withSource } from "../sources/open.ts";
import type { Source, SourceOptions } from "../sources/source.ts";
import { asInSeries, labelled } from "./file-test.ts";

export type AddOptions = SourceOptions &
  Partial<Pick<Specimen, "name" | "level" | "stressRatio" | "outcome">>;

/** A wrong result spoils every later fit and forecast, so the user has to vouch for a doubtful one. */
const REFUSALS: Record<NoResult["lacks"], { code: string; fix: string }> = {
  standing: { code: "voided", fix: "To add it, first take back the correction that voids it" },
  load: { code: "no-cycles", fix: '"creak analyze" shows what was found' },
  cycles: { code: "no-cycles", fix: '"creak analyze" shows what was found' },
  peaks: { code: "no-cycles", fix: "If you know the load, give it with --level" },
  break: { code: "no-cycles", fix: "If it did break, give --outcome failed" },
  outcome: { code: "usage", fix: "Say which it was, with --outcome failed or --outcome runout" },
  "one-amplitude": {
    code: "variable-amplitude",
    fix: "To add it all the same, give the constant level that does the same damage, with --level",
  },
};

function checkFolder(path: string): void {
  const folder = seriesFolder(path);
  const found = statSync(folder, { throwIfNoEntry: false });
  if (!found || (found.isDirectory() && segmentPaths(folder).length === 0)) return;
  const fix = "Name the series' folder first, and then the test";
  throw new InputError("usage", { place: path, cause: "This is not a series' folder", fix });
}

export const fitName = (name: string): string => name.replace(/[^\p{L}\p{N}_.+-]+/gu, "-");

async function memberOf(folder: string, source: Source, path: string, options: AddOptions) {
  const { found: summary, history } = await analyzeSource(source);
  const own = summary.name ?? fitName(source.name);
  const name = labelled(options.name ?? own, summary.simulated);
  const result = resultOf({ name, summary, history }, options);
  if ("lacks" in result) {
    const { code, fix } = REFUSALS[result.lacks];
    throw new InputError(code, { place: path, cause: `This test is not added, since ${result.reason}`, fix });
  }
  if (isStatic(result)) return result;
  if (summary.estimatedCycles || summary.unconfirmedCycles)
    options.log?.(`Its cycles are ${cyclesInWords(summary)}.`);
  if (summary.residualStrength !== undefined) options.log?.(`It is a ${outcomeInWords(summary)}.`);
  for (const fault of summary.sensorFaults ?? []) options.log?.(`${faultInWords(fault)}.`);
  const level = options.level ?? source.rig.fatigue?.level;
  const [units, historyUnits] = [readUnits(folder) ?? {}, historyUnitsOf(source.rig)];
  const objection = level === undefined && objectionToLevel(units, historyUnits);
  if (objection)
    throw new InputError("mixed-units", {
      place: path,
      cause: `This test is not added, since ${objection}`,
      fix: "Give its level in the series' measure, with --level",
    });
  for (const doubt of unconvertedInWords(units, historyUnits)) options.log?.(`Warning: ${doubt}`);
  return {
    ...asInSeries(folder, { ...result, historyUnits }, level),
    stressRatio: options.stressRatio ?? result.stressRatio,
  };
}

/** Analyses a finished test, and puts its strength, or its life and its history, into a series. */
export async function addToSeries(
  series: string,
  path: string,
  options: AddOptions = {},
): Promise<SeriesMember> {
  checkFolder(series);
  const folder = seriesFolder(series);
  const names = new Set(membersOf(folder).map(({ name }) => keyOf(name)));
  const ledger = readLedger(folder).filter(({ row }) => names.has(keyOf(row.name)));
  return withSource(path, options, async (source) => {
    // A stretch of a recording is not the test that the recording holds.
    const test = source.span ? undefined : source.recording?.test;
    const filed = ledger.find((entry) => entry.test === test);
    if (filed) {
      const cause = `The series already has this test, as "${filed.row.name}"`;
      throw new InputError("specimen-name", {
        place: folder,
        cause,
        fix: "To add it anew, take that row out",
      });
    }
    const member = asWritten(await memberOf(folder, source, path, options));
    await addSpecimen(folder, member);
    const { name, level, stressRatio, outcome, rig } = options;
    const vouched = [name, level, stressRatio, outcome, rig].some((given) => given !== undefined);
    if (test !== undefined) await writeLedger(folder, [...ledger, { test, row: member, vouched }]);
    return member;
  });
}

/** Keeps a series in step with the tests that were filed in it. */
import { resolve } from "node:path";
import { heldLoadOf, levelPerLoad, SAME_MEASURE } from "../../analytics/forecast/held-load.ts";
import { type AnalysedTest, resultOf } from "../../analytics/series/result.ts";
import { objectionToLevel, withHistoryIn } from "../../analytics/series/units.ts";
import {
  type HistoryUnits,
  isSimulatedName,
  isStatic,
  type SeriesMember,
  type Specimen,
} from "../../core/series.ts";
import { formatCount, formatNumber } from "../../core/text/format.ts";
import { keyOf, seriesFolder } from "../../formats/series/folder.ts";
import { type LedgerEntry, readLedger, writeLedger } from "../../formats/series/ledger.ts";
import { readSeries } from "../../formats/series/read.ts";
import { readUnits } from "../../formats/series/units.ts";
import {
  asWritten,
  changeMember,
  membersOf,
  objectionTo,
  objectionToFileOf,
} from "../../formats/series/write.ts";

export interface TestToFile extends AnalysedTest {
  testId: string;
  /** The rig's `fatigue.level`, where it states one. */
  level?: number;
  historyUnits?: HistoryUnits;
}

export interface Filing {
  /** `kept`: a person wrote or edited the test's row, so it stays whatever the test now says. */
  action: "added" | "replaced" | "unchanged" | "removed" | "left-out" | "kept" | "failed";
  /** What was done and why, in a sentence. */
  words: string;
  /** The test's row as it now stands. */
  member?: SeriesMember;
}

export const memberInWords = (member: SeriesMember): string =>
  isStatic(member)
    ? `strength ${formatNumber(member.strength)} ${member.unit}`.trim()
    : `level ${formatNumber(member.level)}, ${member.outcome} at ${formatCount(member.cycles)} cycles`;

export const labelled = (name: string, simulated: boolean): string =>
  simulated && !isSimulatedName(name) ? `${name}-simulated` : name;

/** With its history in the series' units, and its level as stated or in the measure of the others', such as a stress. */
export function asInSeries(
  folder: string,
  measured: Specimen,
  statedLevel?: number,
  exceptName = "",
): Specimen {
  const specimen = withHistoryIn(readUnits(folder) ?? {}, measured);
  if (statedLevel !== undefined) return { ...specimen, level: statedLevel };
  const load = specimen.history ? heldLoadOf(specimen.history).level : specimen.level;
  const others = readSeries(folder, { mayBeEmpty: true }).filter(({ name }) => name !== exceptName);
  const factor = levelPerLoad(others);
  return { ...specimen, level: Math.abs(factor - 1) < SAME_MEASURE ? load : factor * load };
}

/** The figures that a series is evaluated by. A table need not have the other columns. */
export const figuresOf = (it: SeriesMember): string =>
  JSON.stringify(isStatic(it) ? [it.name, it.strength] : [it.name, it.level, it.outcome, it.cycles]);

export const withoutHistory = (member: SeriesMember): SeriesMember =>
  isStatic(member) ? member : { ...member, history: undefined, historyUnits: undefined };

/** The row that a test gives, or the reason why it gives none. */
function wantedOf(folder: string, test: TestToFile, old: SeriesMember | undefined): SeriesMember | string {
  const { summary } = test;
  if (summary.phase !== "ended") return "its test has not ended";
  const result = resultOf({ ...test, name: labelled(test.name, summary.simulated) });
  if ("lacks" in result) return result.reason;
  if (isStatic(result)) return asWritten(result);
  const { historyUnits, level } = test;
  const objection =
    level === undefined && historyUnits && objectionToLevel(readUnits(folder) ?? {}, historyUnits);
  return objection || asWritten(asInSeries(folder, { ...result, historyUnits }, level, old?.name));
}

async function file(folder: string, test: TestToFile): Promise<Filing> {
  const [ledger, members] = [readLedger(folder), membersOf(folder)];
  const others = ledger.filter((entry) => entry.test !== test.testId);
  const own = ledger.filter((entry) => entry.test === test.testId);
  const isOwnName = ({ name }: SeriesMember): boolean =>
    own.some(({ row }) => keyOf(row.name) === keyOf(name));
  const old = members.find(isOwnName);
  const entry = old && own.findLast(({ row }) => figuresOf(row) === figuresOf(old));
  if (old && (!entry || entry.vouched)) {
    const words = `${old.name} stays in the series with ${memberInWords(old)}, since its row was set by hand. Check it there.`;
    return { action: "kept", words, member: old };
  }

  let wanted = wantedOf(folder, test, old);
  if (typeof wanted !== "string") {
    const objection =
      objectionTo(
        wanted,
        members.filter((member) => member !== old),
      ) ?? (isOwnName(wanted) ? undefined : objectionToFileOf(folder, wanted));
    if (objection) wanted = objection[0].toLowerCase() + objection.slice(1);
  }
  if (typeof wanted === "string") {
    if (old) await changeMember(folder, old, undefined);
    if (own.length > 0) await writeLedger(folder, others);
    return old
      ? { action: "removed", words: `${old.name} was taken out of the series, since ${wanted}.` }
      : { action: "left-out", words: `${test.name} is not in the series, since ${wanted}.` };
  }

  const member = withoutHistory(wanted);
  const next: LedgerEntry = { test: test.testId, row: member };
  const rest = others.filter(({ row }) => keyOf(row.name) !== keyOf(member.name));
  // Both rows are claimed meanwhile, so that after a crash the test knows its own, whichever stands.
  await writeLedger(folder, [...rest, ...own, next]);
  await changeMember(folder, old, wanted);
  await writeLedger(folder, [...rest, next]);
  const now = `${member.name} is in the series with ${memberInWords(member)}`;
  if (!old) return { action: "added", words: `${now}.`, member };
  if (figuresOf(old) === figuresOf(member)) return { action: "unchanged", words: `${now}.`, member };
  const before = old.name === member.name ? memberInWords(old) : `${old.name} with ${memberInWords(old)}`;
  return { action: "replaced", words: `${now}, in place of ${before}.`, member };
}

/** The last change that was asked for, by folder. */
const changes = new Map<string, Promise<unknown>>();

/**
 * Brings a test's row in line with what is now known of the test: adds it, replaces it, or takes it out.
 * It may be called any number of times. It throws an `InputError` if the series cannot be read or written.
 */
export function fileTest(series: string, test: TestToFile): Promise<Filing> {
  const folder = resolve(seriesFolder(series));
  const run = (): Promise<Filing> => file(folder, test);
  const done = (changes.get(folder) ?? Promise.resolve()).then(run, run);
  changes.set(folder, done);
  return done;
}

/** What one test adds to a series. A series' folder and every report take it from here. */
import { isPeakUnread } from "../../core/findings/cycles.ts";
import type { Summary } from "../../core/findings/finding.ts";
import type { SeriesMember, Specimen } from "../../core/series.ts";
import { heldLoadOf } from "../forecast/held-load.ts";
import { peakHistoryOf } from "../forecast/peak-log.ts";
import { cycleRowsOf } from "../history/cycles.ts";
import type { TestHistory } from "../history/history.ts";
import { hasOneAmplitude, MOST_OFF_LEVEL } from "./amplitude.ts";

export interface AnalysedTest {
  name: string;
  summary: Summary;
  history: TestHistory;
}

/** Why a test gives no result. `reason` can follow "since". */
export interface NoResult {
  lacks: "standing" | "load" | "cycles" | "peaks" | "break" | "outcome" | "one-amplitude";
  reason: string;
}

/** What a user vouches for, in place of what was found. */
export type Vouched = Partial<Pick<Specimen, "level" | "outcome">>;

/** The cycles to failure, which may be fewer than were run, or else all of them. */
export const lifeOf = ({ summary }: Pick<AnalysedTest, "summary">): number =>
  (summary.failed ? summary.failure?.cycle : undefined) ?? summary.cycles;

export const isAtOneAmplitude = (test: Pick<AnalysedTest, "summary" | "history">): boolean =>
  hasOneAmplitude(cycleRowsOf(test.history.cycles), lifeOf(test));

export const isStaticTest = ({ kind }: Summary): boolean => kind === "monotonic" || kind === "stepped";

function strengthOf({ name, summary }: AnalysedTest, { level, outcome }: Vouched): SeriesMember | NoResult {
  const { peakLoad, loadUnit = "", failed, failureMode } = summary;
  const strength = level ?? Math.abs(peakLoad ?? 0);
  if (strength === 0) return { lacks: "load", reason: "no load was measured" };
  if (!failed && outcome !== "failed")
    return { lacks: "break", reason: "this static test ended with no break, so its strength is not known" };
  return { name, strength, unit: loadUnit, failureMode };
}

function lifeAtLevel(test: AnalysedTest, { level, outcome }: Vouched): SeriesMember | NoResult {
  const { name, summary } = test;
  const atFailure = test.history.failures.find(({ timeUs }) => timeUs === summary.failure?.timeUs);
  const history = peakHistoryOf((atFailure ?? test.history.cycles).peaks);
  const cycles = lifeOf(test);
  const lastRead = history.cycle.at(-1) ?? 0;
  const { lastCycle } = summary;
  const isUnread =
    lastCycle?.sensorFault === "unread" &&
    (lastRead === 0 || (lastRead < (1 - MOST_OFF_LEVEL) * cycles && isPeakUnread(lastCycle)));
  if (cycles < 1 || (lastRead === 0 && !isUnread))
    return { lacks: "cycles", reason: "it holds no whole load cycle" };
  if (level === undefined && isUnread)
    return {
      lacks: "peaks",
      reason: `the turns of its load could not be read in the last ${Math.round(100 * (1 - lastRead / cycles))}% of its cycles, as when a load cell saturates`,
    };
  if (level === undefined && !isAtOneAmplitude(test))
    return { lacks: "one-amplitude", reason: "its amplitude varied, as in a block or random test" };
  const load = heldLoadOf(history);
  if (!((level ?? load.level) > 0)) return { lacks: "load", reason: "no load was measured" };
  return {
    name,
    level: level ?? load.level,
    outcome: outcome ?? (summary.failed ? "failed" : "runout"),
    cycles,
    // The cycles that were read may be only the run-up.
    ...(!isUnread && { stressRatio: load.stressRatio && Number(load.stressRatio.toFixed(2)) + 0, history }),
  };
}

/** A static test's strength, or a fatigue test's life at its measured peak load. */
export function resultOf(test: AnalysedTest, vouched: Vouched = {}): SeriesMember | NoResult {
  const { summary } = test;
  if (summary.voided) return { lacks: "standing", reason: `it was voided: ${summary.voided.reason}` };
  if (summary.outcome === "uncertain" && vouched.outcome === undefined)
    return { lacks: "outcome", reason: `its outcome is uncertain: ${summary.outcomeReason}` };
  // With both its figures given, a static test is a point of the S-N line.
  const isPoint = vouched.level !== undefined && vouched.outcome !== undefined;
  return isStaticTest(summary) && !isPoint ? strengthOf(test, vouched) : lifeAtLevel(test, vouched);
}

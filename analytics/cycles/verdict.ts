import type { FailureCause } from "../../core/findings/cycles.ts";
import { type Evidence, NEGLIGIBLE, startEvidence, weigh, weighLast } from "./evidence.ts";
import { type Fracture, learnCycle, startFracture } from "./fracture.ts";
import { hasSoftened, type Softening, startSoftening } from "./softening.ts";
import type { Loop, Swing } from "./swing.ts";
import { startTally, type Tally, tallyCycle } from "./tally.ts";

/** A specimen that carries this many full cycles after its "failure" did not fail. */
const CYCLES_TO_WITHDRAW = 5;

export interface CycleSettings {
  hasForce: boolean;
  /** Cycles done before this record began. */
  startCount: number;
  /** Swings of the signal smaller than this are never cycles. */
  smallestRange?: number;
  /** A share of the stiffness whose loss is a failure, even though the load is still carried. */
  stiffnessLoss?: number;
}

/** `timeUs` is the time of the scan that revealed it. */
export type CycleEvent = { timeUs: number } & (
  | { kind: "cycle"; number: number; estimated: number; swing: Swing }
  | { kind: "failure"; cause: FailureCause; cycles: number; loop?: Loop }
  /** The failure, or every cycle so far, proved to be something else. */
  | { kind: "withdrawn" | "restarted" }
);

/** What is known of the specimen: how many cycles it has carried, and whether it is whole. */
export interface Verdict {
  /** The time of the newest scan. */
  nowUs: number;
  evidence: Evidence;
  tally: Tally;
  fracture: Fracture;
  softening: Softening;
  /** After a failure: the size of the cycles before it, and any like them since. */
  failure: { cause: FailureCause; size: number; cyclesSince: Swing[] } | undefined;
}

export const startVerdict = (settings: CycleSettings): Verdict => ({
  nowUs: 0,
  evidence: startEvidence(),
  tally: startTally(settings.startCount),
  fracture: startFracture(),
  softening: startSoftening(),
  failure: undefined,
});

export function declareFailure(verdict: Verdict, cause: FailureCause, loop?: Loop): CycleEvent {
  const { evidence, fracture, softening, tally } = verdict;
  const size = cause === "stiffness-loss" ? softening.forceRange : evidence.size || fracture.peakForce / 2;
  verdict.failure = { cause, size, cyclesSince: [] };
  return { kind: "failure", cause, cycles: tally.count, timeUs: verdict.nowUs, loop };
}

function countCycle(verdict: Verdict, swing: Swing, settings: CycleSettings, events: CycleEvent[]): void {
  const number = tallyCycle(verdict.tally, swing);
  events.push({ kind: "cycle", timeUs: verdict.nowUs, number, estimated: verdict.tally.estimated, swing });
  learnCycle(verdict.fracture, swing);
  if (hasSoftened(verdict.softening, swing.measures, settings.stiffnessLoss) && !verdict.failure) {
    events.push(declareFailure(verdict, "stiffness-loss"));
  }
}

/** Counts the swings that were still waiting for proof when the test came to its end. */
export function judgeWaiting(verdict: Verdict, settings: CycleSettings, events: CycleEvent[]): void {
  for (const cycle of weighLast(verdict.evidence)) countCycle(verdict, cycle, settings, events);
}

/** A slipped sensor or an emergency stop can look like a break. It must not end the count for good. */
function cyclesAfterFailure(verdict: Verdict, swing: Swing, settings: CycleSettings): Swing[] {
  const { failure } = verdict;
  if (!failure || (failure.cause === "stiffness-loss" && settings.stiffnessLoss !== undefined)) return [];
  const size = Math.min(swing.rise, swing.fall);
  // An actuator with nothing to push on still moves, so a deformation has to be much as it was.
  const asBefore = size > 0.8 * failure.size && (settings.hasForce || size < 4 * failure.size);
  if (!asBefore) failure.cyclesSince = [];
  else if (failure.cyclesSince.push(swing) >= CYCLES_TO_WITHDRAW) return failure.cyclesSince;
  return [];
}

/** Decides what one swing means, and adds that to `events`. */
export function judgeSwing(
  verdict: Verdict,
  swing: Swing,
  settings: CycleSettings,
  events: CycleEvent[],
): void {
  const timeUs = verdict.nowUs;
  const before = verdict.evidence.largest;
  if (before > 0 && before < NEGLIGIBLE * swing.fall && settings.hasForce) {
    // What was counted so far was the hum of an idle machine.
    if (verdict.failure) events.push({ kind: "withdrawn", timeUs });
    Object.assign(verdict, startVerdict(settings), { nowUs: timeUs });
    events.push({ kind: "restarted", timeUs });
  }
  const cycles = verdict.failure
    ? cyclesAfterFailure(verdict, swing, settings)
    : weigh(verdict.evidence, swing);
  if (verdict.failure && cycles.length > 0) {
    verdict.failure = undefined;
    verdict.softening = startSoftening();
    events.push({ kind: "withdrawn", timeUs });
  }
  for (const cycle of cycles) countCycle(verdict, cycle, settings, events);
}

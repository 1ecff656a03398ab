import type { CyclesSummary, DoubtRule, FailureCause, FailureRule } from "../../core/findings/cycles.ts";
import { formatCount, formatNumber } from "../../core/text/format.ts";
import { defineStep, type Step } from "../engine/step.ts";
import { kindOf, type Specimen } from "./specimen.ts";
import { THRESHOLDS as T } from "./thresholds.ts";

export const FAILURE_RULES: Record<FailureRule, { cause: FailureCause; reason: string }> = {
  "gave-way": { cause: "load-drop", reason: "the load fell away while the deformation went on" },
  snapped: { cause: "load-drop", reason: "the load fell far faster than the machine unloads" },
  "ran-on": { cause: "load-drop", reason: "the load was gone, and the deformation ran on past its cycles" },
  "empty-stroke": { cause: "load-drop", reason: "the machine made its stroke, and met next to no load" },
  "stayed-out": { cause: "load-drop", reason: "the load fell away while the deformation did not come back" },
  faded: {
    cause: "stiffness-loss",
    reason: "it carries under half of the load that it did, at no less a stroke",
  },
  "stiffness-limit": { cause: "stiffness-loss", reason: "it lost the stiffness that counts as failure" },
  "ran-away": { cause: "runaway", reason: "the deformation ran away" },
};

const DOUBTS: Record<DoubtRule, string> = {
  "past-peak": "it was pushed past its peak load, but still carried most of it",
  weakened: "it lost a fifth of its load or more at no less a stroke, but kept over half",
  "sudden-unloading":
    "the load went at once and the deformation sprang back, as at a break or an emergency stop",
  "crept-away": "the deformation ran far past its cycles, but the load was still carried",
  "load-fell":
    "the load of its last cycles dwindled, and no deformation shows whether the machine or the specimen gave up",
  unseen: "the load was lost from sight while the machine ran, and its cycles were not seen again",
};

type Verdict = Pick<CyclesSummary, "outcome" | "outcomeReason" | "outcomeRule">;

function doubtOf({ doubt, fade, norm }: Specimen): DoubtRule | undefined {
  if (doubt) return doubt;
  if (fade.loss > T.doubtLoss) return "weakened";
  const dwindled = fade.fallingCycles >= T.several && norm.size < (1 - T.doubtLoss) * norm.largest;
  return dwindled && norm.stroke === 0 && norm.highest > 0 ? "load-fell" : undefined;
}

/** The outcome of a test that has ended with no failure. */
export function unbrokenVerdict(specimen: Specimen, count: number, runOut: number | undefined): Verdict {
  const doubt = doubtOf(specimen);
  const reached = runOut !== undefined && count >= runOut;
  // A rig that states its own limit has said how much weakening it accepts.
  const accepted =
    (doubt === "weakened" && (reached || specimen.settings.stiffnessLoss !== undefined)) ||
    (doubt === "unseen" && reached);
  if (doubt && !accepted) return { outcome: "uncertain", outcomeRule: doubt, outcomeReason: DOUBTS[doubt] };
  if (reached)
    return {
      outcome: "run-out",
      outcomeRule: "target-reached",
      outcomeReason: `it reached its target of ${formatCount(runOut)} cycles`,
    };
  const short = runOut === undefined ? "" : `, short of its target of ${formatCount(runOut)} cycles`;
  return {
    outcome: kindOf(specimen) === "fatigue" && !short ? "run-out" : "stopped",
    outcomeRule: "unbroken",
    outcomeReason: `the test ended with no sign of failure${short}`,
  };
}

/** Has the last word on the summary, since a model's step may find a failure too. */
export const outcomeStep = (): Step =>
  defineStep<null>({
    id: "outcome",
    start: () => null,
    summarize(_, summary) {
      const { failure, residualStrength, loadUnit } = summary;
      summary.kind ??= "monitoring";
      summary.outcome ??= "running";
      if (!failure) return;
      // A model finds the ramp's break as well. Only a failure in an earlier cycle is the fatigue test's.
      if (residualStrength !== undefined && failure.cycle >= summary.cycles) {
        summary.failed = false;
        summary.outcome = "run-out";
        summary.outcomeRule = "residual-strength";
        summary.outcomeReason = `it outlived its cycles, and was then broken in one ramp at ${formatNumber(residualStrength)} ${loadUnit}`;
        return;
      }
      summary.failed = true;
      summary.outcome = "failed";
      summary.outcomeRule = failure.rule ?? "model";
      summary.outcomeReason = failure.reason;
    },
  });

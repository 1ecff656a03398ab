import type { FailureFinding } from "../../core/findings/cycles.ts";
import type { Model, Readings } from "../models/model.ts";
import { startBrittleFailure } from "./brittle-failure.ts";
import { startComparison } from "./comparison.ts";
import { startHolds } from "./holds.ts";
import { startModulus } from "./modulus.ts";
import { startIdle } from "./scan-skipping.ts";
import type { Scan } from "./sensors.ts";
import { startStage } from "./stage.ts";

/** Each sensor's last good reading, and the load. */
interface Shown {
  readings: Readings;
  load: number;
}

export function show(shown: Shown, { readings, load }: Scan): void {
  for (let i = 0; i < readings.length; i++) if (!Number.isNaN(readings[i])) shown.readings[i] = readings[i];
  shown.load = load;
}

export function startStageStep(model: Model) {
  const shown = (): Shown => ({
    readings: new Float64Array(model.sensors.length).fill(Number.NaN),
    load: Number.NaN,
  });
  return {
    firstUs: Number.NaN,
    lastUs: 0,
    paceS: 0,
    sampledS: Number.NEGATIVE_INFINITY,
    reportedUs: Number.NEGATIVE_INFINITY,
    cycles: 0,
    cycleUs: Number.NaN,
    /** Until then the specimen counts as being cycled, and is shown at its cycles' peaks. */
    cyclingUntilUs: Number.NEGATIVE_INFINITY,
    failed: false,
    /** Set by a stage that is failure by definition, with or without a break. */
    failure: null as FailureFinding | null,
    /** A brittle failure on first loading, after which part of the load may still be carried. */
    torn: null as FailureFinding | null,
    /** The last load that was believed, and the scans since then. */
    leap: { from: Number.NaN, scans: 0 },
    latest: shown(),
    atLargest: shown(),
    stage: startStage(model),
    comparison: startComparison(model),
    holds: startHolds(model),
    modulus: startModulus(model),
    tear: startBrittleFailure(),
    idle: startIdle(model),
  };
}

export type StageStepState = ReturnType<typeof startStageStep>;

export const hasFailed = ({ failed, failure }: StageStepState): boolean => failed || failure !== null;

export const isCycling = ({ lastUs, cyclingUntilUs }: StageStepState): boolean => lastUs <= cyclingUntilUs;

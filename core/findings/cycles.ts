/** One whole load cycle, from valley to valley. */
export interface CycleFinding {
  type: "cycle";
  timeUs: number;
  /** Counts from 1. */
  cycle: number;
  /** Each channel's value at the scan of the cycle's upper load, and at that of the lower load after it. */
  atPeak: Record<string, number>;
  atValley: Record<string, number>;
}

export interface FailureFinding {
  type: "failure";
  timeUs: number;
  /** Whole cycles carried. */
  cycle: number;
  reason: string;
}

export interface ForecastFinding {
  type: "forecast";
  timeUs: number;
  cycle: number;
  /** Cycles left. */
  remaining: { p05: number; p50: number; p95: number };
  basis: string;
  /** False outside the range that the basis was fitted on. */
  inRange: boolean;
}

export type CyclesFinding = CycleFinding | FailureFinding | ForecastFinding;

export interface CyclesSummary {
  cycles: number;
  failed: boolean;
  failure?: FailureFinding;
  forecast?: ForecastFinding;
}

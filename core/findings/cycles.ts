/** A cycle's figures in the units of the load and deformation channels. Those that need a missing channel are left out. */
export interface CycleMeasures {
  forceMax?: number;
  forceMin?: number;
  deformationMax?: number;
  deformationMin?: number;
  /** Secant: the force range over the deformation range. */
  stiffness?: number;
  /** The deformation at zero force, on unloading. */
  residual?: number;
  /** The loop's area, in force × deformation. */
  energy?: number;
  /** Equivalent viscous damping, as a ratio. */
  damping?: number;
}

/** One whole load cycle, from valley to valley. */
export interface CycleFinding extends CycleMeasures {
  type: "cycle";
  /** The first few cycles may become known together, once they have proved not to be noise. */
  timeUs: number;
  /** Counts from 1. */
  cycle: number;
  /** Each channel's value at the scan of the cycle's upper load, and at that of the lower load after it. */
  atPeak: Record<string, number>;
  atValley: Record<string, number>;
  /** The time of the closing valley, and the cycle's length. */
  endUs?: number;
  durationUs?: number;
  scans?: number;
  /** Set where the force never reached zero, so that the secant was extended to it. */
  residualExtrapolated?: boolean;
  /** Each measure less its value in the reference cycle. */
  drift?: CycleMeasures;
  referenceCycle?: number;
  /** How many cycles of the count passed unseen in gaps and are estimated. */
  estimated?: number;
}

/** A whole loop, kept on a logarithmic schedule and around events. */
export interface LoopFinding {
  type: "loop";
  timeUs: number;
  cycle: number;
  reason: "schedule" | "event" | "failure";
  force: number[];
  deformation: number[];
}

export type FailureCause = "load-drop" | "stiffness-loss" | "runaway";

export interface FailureFinding {
  type: "failure";
  timeUs: number;
  /** Whole cycles carried. */
  cycle: number;
  reason: string;
  cause?: FailureCause;
}

/** Takes back what was found: a failure that the specimen outlived, or cycles that were an idle machine's hum. */
export interface RetractionFinding {
  type: "retraction";
  timeUs: number;
  of: "failure" | "cycles";
}

export interface Interval {
  p05: number;
  p50: number;
  p95: number;
}

export type Outlook = "failure expected" | "run-out likely" | "too early to tell";

export interface ForecastFinding {
  type: "forecast";
  timeUs: number;
  cycle: number;
  /** Cycles left. */
  remaining: Interval;
  /** Seconds left at the present pace, if the machine does not stop. */
  remainingS?: Interval;
  outlook?: Outlook;
  basis: string;
  /** False outside the range that the basis was fitted on. */
  inRange: boolean;
}

export type CyclesFinding = CycleFinding | LoopFinding | FailureFinding | RetractionFinding | ForecastFinding;

export interface CyclesSummary {
  cycles: number;
  /** How many of `cycles` passed unseen in gaps and are estimated. */
  estimatedCycles?: number;
  lastCycle?: CycleFinding;
  failed: boolean;
  failure?: FailureFinding;
  forecast?: ForecastFinding;
}

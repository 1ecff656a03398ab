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

export const TEST_KINDS = ["monotonic", "stepped", "fatigue", "reversed-cyclic", "monitoring"] as const;
export type TestKind = (typeof TEST_KINDS)[number];

/** `static` is monotonic or stepped, whichever its loading shows. */
export const TOLD_KINDS = [...TEST_KINDS, "static"] as const;
export type ToldKind = (typeof TOLD_KINDS)[number];

/**
 * `glitch`: a few wrong readings. `shifted`: the deformation's sensor slipped or was re-seated.
 * `not-following`: it no longer follows the load. `rescaled`: a zero or calibration changed within the cycle.
 * `unread`: it had no good reading at a turn. `frozen`: the load stood still while the deformation cycled.
 */
export type SensorFault = "glitch" | "shifted" | "not-following" | "rescaled" | "unread" | "frozen";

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
  /** The kind of test, as it was known then. */
  kind?: TestKind;
  /** Set where a sensor's fault spoilt the cycle. The measures that it touched are left out. */
  sensorFault?: SensorFault;
  /** How far the deformation's sensor has been moved so far. The deformations above are without it; `atPeak` is as read. */
  deformationShift?: number;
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

/** The rules by which the signal shows a failure. docs/tests/cycles.md describes each. */
export type FailureRule =
  | "gave-way"
  | "snapped"
  | "ran-on"
  | "empty-stroke"
  | "stayed-out"
  | "faded"
  | "stiffness-limit"
  | "ran-away";

/** The rules by which it leaves the outcome in doubt. */
export type DoubtRule = "past-peak" | "weakened" | "sudden-unloading" | "crept-away" | "load-fell" | "unseen";

export type Outcome = "running" | "failed" | "run-out" | "stopped" | "uncertain";
export type OutcomeRule =
  FailureRule | DoubtRule | "model" | "residual-strength" | "target-reached" | "unbroken" | "told";

export interface FailureFinding {
  type: "failure";
  timeUs: number;
  /** Whole cycles carried. */
  cycle: number;
  reason: string;
  cause?: FailureCause;
  rule?: FailureRule | "told";
  /** Set where the specimen outlived its cycles and was then broken in one ramp, at this load. It is a run-out. */
  residualStrength?: number;
}

/**
 * Takes back what was found: a failure that the specimen outlived, cycles that were an idle machine's hum,
 * or the whole test so far, which was its set-up.
 */
export interface RetractionFinding {
  type: "retraction";
  timeUs: number;
  of: "failure" | "cycles" | "test";
}

export interface Interval {
  p05: number;
  p50: number;
  p95: number;
}

/** The chance of a break within so many more cycles, at rising counts. */
export type Risk = [cycles: number, chance: number][];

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
  /** Absent in what an older creak recorded. */
  risk?: Risk;
  /** Nothing is known of this specimen or its like, so nothing acts on the forecast. */
  byAgeAlone?: boolean;
  /** It takes a programme of blocks to go on as it has. */
  repeatsBlocks?: boolean;
  /** The count at which the test ends unbroken: its run-out, or its stop. */
  endsAtCycle?: number;
}

export type CyclesFinding = CycleFinding | LoopFinding | FailureFinding | RetractionFinding | ForecastFinding;

/** Something that creak was not told, with the key under `fatigue` that would tell it. */
export interface Guess {
  key: "kind" | "drives" | "load" | "deformation" | "smallestRange";
  value: string | number;
}

/** As when an overload saturates the load cell. A cycle that lacks only its valley keeps `atPeak`. */
export const isPeakUnread = ({ sensorFault, atPeak }: CycleFinding): boolean =>
  sensorFault === "unread" && Object.keys(atPeak).length === 0;

export interface SensorFaultCount {
  channel: string;
  fault: SensorFault;
  /** How often it came, and the cycle in which it first did. */
  times: number;
  firstCycle: number;
}

export interface CyclesSummary {
  kind?: TestKind;
  outcome?: Outcome;
  outcomeReason?: string;
  outcomeRule?: OutcomeRule;
  /** The outcome that an unbroken test would have, were it ended now. */
  outcomeIfEnded?: Outcome;
  /** The largest load, with its sign, and the load that broke a run-out. Both are in `loadUnit`. */
  peakLoad?: number;
  residualStrength?: number;
  loadUnit?: string;
  guesses?: Guess[];
  sensorFaults?: SensorFaultCount[];
  cycles: number;
  /** How many of `cycles` passed unseen in gaps and are estimated. */
  estimatedCycles?: number;
  /** Cycles that may have passed in gaps but are not in `cycles`, since only the computer's clock vouches for them. */
  unconfirmedCycles?: number;
  lastCycle?: CycleFinding;
  /** True only where `outcome` is `failed`. */
  failed: boolean;
  failure?: FailureFinding;
  forecast?: ForecastFinding;
}

/** Miner's sum of one channel, with the ranges that are still open as half cycles. */
export interface DamageFinding {
  type: "damage";
  timeUs: number;
  channel: string;
  /** Failure is expected at 1. */
  damage: number;
  /** All rainflow cycles, down to the smallest. */
  cycles: number;
  /** The most damaging cycle, after `scale`, and how many like it would do all the damage. */
  worst?: { range: number; mean: number; equivalentCycles: number };
  /** EN 1995-2's factor for those cycles, and their peak stress over k_fat × strength. */
  kFat?: number;
  utilisation?: number;
  /** What the rule does not cover. */
  remark?: string;
}

/** What ended a curve: its fall to 80% of the peak, the rule's limit, or only the end of the test. */
export type UltimateCriterion = "fall" | "limit" | "end";

export interface Yield {
  ultimateDeformation: number;
  ultimateBy: UltimateCriterion;
  stiffness: number;
  yieldLoad: number;
  yieldDeformation: number;
  ductility: number;
}

/** The loss of load in repeated cycles of one amplitude. */
export interface Impairment {
  amplitude: number;
  firstLoad: number;
  /** The third cycle of the amplitude, or the second where there were only two. */
  repeat: number;
  repeatLoad: number;
  loss: number;
}

export interface WallRating extends Yield {
  /** The plateau of equal energy, Pu. */
  ultimateLoad: number;
  criteria: { yield: number; ductility: number; strength: number; drift: number };
  /** P0, the least of the criteria. */
  baseShear: number;
  governedBy: keyof WallRating["criteria"];
  multiplier: number;
}

/** One direction's envelope. Loads and deformations are magnitudes in the channels' units. */
export interface Side {
  /** By the load alone. */
  peakLoad: number;
  /** Null where the deformation ended before the peak. */
  peakDeformation: number | null;
  /** At the first fall to 80%, or a stated `ultimateLimit`. Each rule has its own. */
  ultimateDeformation: number;
  /** True where the test ended before the load fell to 80%, and before that limit. */
  ductilityIsLowerBound: boolean;
  /** The area under the envelope, up to the ultimate deformation. */
  energy: number;
  astmE2126?: Yield & { yieldBy: "energy" | "85%" };
  en12512?: Yield;
  wall?: WallRating;
  /** The envelope's load at each drift that was asked for. Null where the test did not get there. */
  atDrifts?: { drift: string; deformation: number; load: number | null }[];
  impairment: Impairment[];
  /** [deformation, load] from the origin on. */
  envelope: [number, number][];
}

export interface Evaluations {
  units: { load: string; deformation: string };
  positive?: Side;
  negative?: Side;
  en408?: {
    kind: "local" | "global";
    modulusMPa: number;
    /** Null where shear deformation is ignored. */
    shearModulusMPa: number | null;
    stiffnessKnPerMm: number;
    correlation: number;
    /** The shares of the highest load between which the line is fitted. */
    fitted: [from: number, to: number];
    /** How many points the line goes through. */
    points: number;
    /** Whether three points or more reach the standard's correlation of 0.99, from 20% to 30% at least. */
    valid: boolean;
    /** At the highest load so far. */
    bendingStressMPa: number;
  };
  en26891?: {
    slipModulusKnPerMm: number;
    slipAt10Mm: number;
    slipAt40Mm: number;
    maxLoadKn: number;
    /** What ended the rise: the joint's own peak, 15 mm of slip, or only the end of the test. With `load-alone`, the slip ended first. */
    maxLoadBy: "peak" | "slip" | "end" | "load-alone";
  };
  /** [deformation, load] for each reading of a deformation that is read by eye. */
  byEye?: [number, number][];
  /** On results that make no sense, or that the rule does not accept. */
  remarks?: string[];
  /** What was asked for and cannot be given yet, each with the reason. */
  unavailable: Record<string, string>;
}

/** The evaluations as they stand at a failure, and at the end of the test. */
export interface EvaluationFinding extends Evaluations {
  type: "evaluation";
  timeUs: number;
}

export type EvaluationsFinding = DamageFinding | EvaluationFinding;

export interface EvaluationsSummary {
  damage?: DamageFinding[];
  evaluations?: Evaluations;
}

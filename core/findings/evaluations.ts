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
}

export interface Yield {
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
  multiplier: number;
}

/** One direction's envelope. Loads and deformations are magnitudes in the channels' units. */
export interface Side {
  peakLoad: number;
  peakDeformation: number;
  ultimateDeformation: number;
  /** True where the test ended before the load fell to 80%, so that ductility is at least what is given. */
  ductilityIsLowerBound: boolean;
  /** The area under the envelope, up to the ultimate deformation. */
  energy: number;
  astmE2126?: Yield;
  en12512?: Yield;
  wall?: WallRating;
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
    /** Whether the correlation reaches the standard's 0.99. */
    valid: boolean;
    /** At the highest load so far. */
    bendingStressMPa: number;
  };
  en26891?: { slipModulusKnPerMm: number; slipAt10Mm: number; slipAt40Mm: number; maxLoadKn: number };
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

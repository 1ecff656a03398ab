import type { Level } from "../alerts/condition.ts";
import type { Interval } from "./cycles.ts";

/** How far the specimen is from its next stage, by the signal that is nearest to its limit. */
export interface Margin {
  nextStage: number;
  nextName: string;
  basis: string;
  signal: string;
  /** Under cycling, at the last cycle's peak. */
  value: number;
  limit: number;
  unit: string;
  /** The share of the limit that is left. */
  left: number;
  /** Where the material scatters: the 5%, 50% and 95% points of this specimen's own limit. */
  limitInterval?: Interval;
}

/** The load that will break this specimen. */
export interface CapacityEstimate extends Interval {
  /** The model's one figure, for a specimen with the mean strength. */
  predicted: number;
  unit: string;
  basis: string;
}

export interface StageFinding {
  type: "stage";
  timeUs: number;
  /** Counts from 1, in the model's order. */
  stage: number;
  name: string;
  level: Level;
  /** What told the stage, such as `strain`, `deflection`, `load` or `failure`. */
  basis: string;
  reason: string;
  /** Null where no signal leads further. In a summary it is the present margin. */
  margin: Margin | null;
}

export interface MarginFinding extends Margin {
  type: "margin";
  timeUs: number;
}

/** One sensor against the model, in the channel's unit. */
export interface ComparisonFinding {
  type: "comparison";
  timeUs: number;
  channel: string;
  unit: string;
  /** What is compared: one scan, a cycle's range or peak, or a mean over a window. */
  of: "reading" | "range" | "peak" | "mean";
  /** In `loadUnit`. For a range, the upper load. */
  load: number;
  loadUnit: string;
  measured: number;
  predicted: number;
  /** Measured over predicted; null where the prediction is too near zero for that to mean anything. */
  ratio: number | null;
  within: boolean;
  /** With a range: what the sensor would read at no load. */
  permanentSet?: number;
}

/** With no load sensor: the load at which the model gives this channel's reading. */
export interface InferredLoadFinding {
  type: "inferred-load";
  timeUs: number;
  channel: string;
  load: number;
  unit: string;
}

/** A load that was held. Readings are in their channels' units, and null where there was none. */
export interface LoadStepFinding {
  type: "load-step";
  timeUs: number;
  step: number;
  startUs: number;
  seconds: number;
  load: { start: number; end: number; unit: string };
  /** The prediction is at the load of the hold's start. Older recordings have no `unit`. */
  readings: Record<
    string,
    { start: number | null; end: number | null; predicted: number | null; unit?: string }
  >;
}

/** What a row of strain gauges says of its section. Lengths are in mm. */
export interface GaugeRow {
  x: number;
  /** Height of the neutral axis on the centre line; null while the section is barely bent. */
  neutralAxis: number | null;
  /** Up the centre line; strain in microstrain, stress in MPa. */
  stresses: { y: number; strain: number; stress: number }[];
  /** kN·m, from the strains and the material law. */
  internalMoment: number;
  /** kN·m, from the load; null with no load sensor. */
  appliedMoment: number | null;
}

export interface SectionFinding extends Omit<GaugeRow, "stresses"> {
  type: "section";
  timeUs: number;
  id: string;
}

/** The initial modulus that first loading shows, in MPa: a correction to offer for the rig file's. */
export interface ModulusFinding {
  type: "modulus";
  timeUs: number;
  modulus: number;
  rigModulus: number;
  byChannel: Record<string, number>;
}

export type GrowthVerdict = "stabilising" | "undecided" | "running away";
export type Phase = "settling" | "steady" | "accelerating";

/** How deformation grows under a constant load cycle, on the channel where it is worst. */
export interface GrowthFinding {
  type: "growth";
  timeUs: number;
  /** Cycles since the set loads last changed. */
  cycles: number;
  verdict: GrowthVerdict;
  phase: Phase;
  channel: string;
  /** Growth since the first cycle, at the upper and at the lower load. */
  upperPercent: number;
  lowerPercent: number;
}

export type ModelFinding =
  | StageFinding
  | MarginFinding
  | ComparisonFinding
  | InferredLoadFinding
  | LoadStepFinding
  | SectionFinding
  | ModulusFinding
  | GrowthFinding;

export interface ModelSummary {
  /** Where the specimen is outside the range that its model was checked in. */
  modelWarnings?: string[];
  stage?: StageFinding;
  /** The latest for each sensor. */
  comparisons?: ComparisonFinding[];
  inferredLoads?: InferredLoadFinding[];
  loadSteps?: LoadStepFinding[];
  /** Now; under cycling at the last peak; after failure at the largest load. */
  sections?: GaugeRow[];
  modulus?: ModulusFinding;
  capacity?: CapacityEstimate;
  growth?: GrowthFinding;
}

import type { Kind, RecordedRig } from "../../core/rig/schema.ts";
import type { Step } from "../engine/step.ts";

/** Cycles to failure at one load level: log10 N is normal about `cycles`, with deviation `scatter`. */
export interface Life {
  level: number;
  cycles: number;
  scatter: number;
  /** Whether the level and the specimen are within what was tested. */
  inRange: boolean;
  /** At or under the fatigue limit, where a run-out is likely. */
  belowLimit: boolean;
  /** The curve and its source, in words. */
  basis: string;
}

/** What is predicted for one specimen. It is solved once; the live path only looks up. */
export interface Model {
  /** What `creak predict --json` prints. */
  prediction: Record<string, unknown>;
  /** Where the parameters are outside the range that the model was checked in. */
  warnings: string[];
  /** The steps that compare the rig's sensors with the prediction. They run after cycles are counted. */
  steps(rig: RecordedRig): Step[];
  /** At a measured upper load, or without one at the rig file's. Undefined where neither gives a level. */
  life?(upperLoadKn?: number): Life | undefined;
}

export interface ModelKind<Parameters = unknown> extends Kind<Parameters> {
  build(parameters: Parameters): Model;
}

export const defineModel = <Parameters>(kind: ModelKind<Parameters>): ModelKind<Parameters> => kind;

import type { Level } from "../alerts/condition.ts";

export interface StageFinding {
  type: "stage";
  timeUs: number;
  /** Counts from 1, in the model's order. */
  stage: number;
  name: string;
  level: Level;
  reason: string;
}

export type ModelFinding = StageFinding;

export interface ModelSummary {
  stage?: StageFinding;
}

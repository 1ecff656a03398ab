import type { PlannedStep } from "../rig/plan.ts";

/** A step as it was planned, and as it went. Loads are in the plan's unit. */
export interface PlanStepResult extends PlannedStep {
  /**
   * `passed`: the load went on to the next step without coming to rest near this one. `skipped`: it never
   * turned back to it. `not-seen`: the step may have been done in a gap of the record.
   */
  state: "held" | "cut-short" | "off-load" | "passed" | "skipped" | "not-seen" | "holding" | "not-reached";
  /** When the load came to rest, at what, and for how long. */
  startUs?: number;
  reached?: number;
  heldS?: number;
  /** The first and the last reading of each dial at this step. */
  readings?: Record<string, { first: number; last: number }>;
  /** The dials that lack a reading which the plan asks for. */
  unread?: string[];
}

/** What the operator is to do now. `to` is the step's load, and `read` the dials that are due. */
export type PlanTask =
  | { do: "load" | "unload"; step: number; to: number }
  | { do: "read"; step: number; to: number; read: string[] }
  | {
      /** `restore`: the load is off its step, and the time stands still. */
      do: "hold" | "restore";
      step: number;
      to: number;
      read: string[];
      leftS: number;
      /** A load that is typed in has no scans to count the time by. `leftS` was at this time, and runs on. */
      asOfUs?: number;
      afterwards: PlanTask;
    }
  | { do: "nothing"; since: "finished" | "failed" | "ended" };

export interface PlanSummary {
  plan?: {
    channel: string;
    unit: string;
    tolerance: number;
    dialUnits?: Record<string, string>;
    /** The latest, as the plan counts it. */
    load?: number;
    now: PlanTask;
    steps: PlanStepResult[];
  };
}

/** A window's strongest frequency in Hz, from the `frequency` rule of this id. */
export interface FrequencyFinding {
  type: "frequency";
  timeUs: number;
  id: string;
  channel: string;
  frequency: number;
  /** Null while it is being learned. */
  baseline: number | null;
  /** The scans' times are those of their arrival, so the figure is only as good as the link. */
  byArrival: boolean;
}

/** What was left after an unloading, from the `residual` rule of this id. */
export interface ResidualFinding {
  type: "residual";
  timeUs: number;
  id: string;
  channel: string;
  /** Counts from 1, afresh when the peak load rises. */
  cycle: number;
  residual: number;
  /** The largest magnitude in that cycle. */
  peak: number;
  unit: string;
  settled: boolean;
}

/** One channel over a span, for an output on a thin link. The figures are null with no good value. */
export interface SummaryFinding {
  type: "summary";
  timeUs: number;
  fromUs: number;
  channel: string;
  scans: number;
  min: number | null;
  max: number | null;
  mean: number | null;
}

export type RulesFinding = FrequencyFinding | ResidualFinding | SummaryFinding;

/** The latest of each rule. */
export interface RulesSummary {
  frequencies?: FrequencyFinding[];
  residuals?: ResidualFinding[];
}

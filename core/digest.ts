import type { RigEvent } from "./events.ts";
import type { SummaryFinding } from "./findings/rules.ts";
import type { Finding } from "./findings.ts";

/** What an output on a thin link gets in place of the scans. */
export interface Digest {
  timeUs: number;
  summaries: SummaryFinding[];
  findings: Finding[];
  events: RigEvent[];
}

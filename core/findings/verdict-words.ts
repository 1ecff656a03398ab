/** The count and the verdict in words, as the command line, the report and the page all give them. */
import { formatCount, formatNumber } from "../text/format.ts";
import type { CyclesSummary, SensorFault, SensorFaultCount } from "./cycles.ts";

export const SENSOR_FAULTS: Record<SensorFault, string> = {
  glitch: "gave a few wrong readings, which are left out",
  shifted: "slipped or was re-seated, and the step is taken out of the later cycles",
  "not-following": "does not follow the load, so the load alone is watched",
  unread: "had no good reading where it turned, as when it saturates, so such cycles are not measured",
  frozen: "stood still while the deformation cycled, so those cycles are not counted",
  rescaled: "was given another zero or calibration",
};

export const faultInWords = ({ channel, fault, times, firstCycle }: SensorFaultCount): string =>
  `${channel} ${SENSOR_FAULTS[fault]} (${times > 1 ? `${formatCount(times)} times, first ` : ""}in cycle ${formatCount(firstCycle)})`;

type Counts = Pick<CyclesSummary, "cycles" | "estimatedCycles" | "unconfirmedCycles">;

/** The count, with the cycles that nobody saw set apart. */
export const cyclesInWords = ({ cycles, estimatedCycles, unconfirmedCycles }: Counts): string =>
  [
    formatCount(cycles),
    estimatedCycles ? `, of which ${formatCount(estimatedCycles)} passed unseen and are estimated` : "",
    unconfirmedCycles ? `, and perhaps ${formatCount(unconfirmedCycles)} more in gaps` : "",
  ].join("");

/** Nothing while the test is running. */
export const outcomeInWords = ({ outcome, outcomeReason, outcomeRule }: CyclesSummary): string | undefined =>
  outcomeRule === "told"
    ? `${outcome}, since ${outcomeReason}`
    : outcomeRule &&
      `${outcome}${outcome === "failed" ? "," : `: ${outcomeReason},`} by the rule "${outcomeRule}"`;

export function strengthLines(summary: CyclesSummary): [label: string, text: string][] {
  const { kind, failed, peakLoad, residualStrength, loadUnit = "" } = summary;
  const load = (value: number): string => `${formatNumber(value)} ${loadUnit}`.trim();
  if (residualStrength !== undefined) return [["Residual strength", load(residualStrength)]];
  if (peakLoad === undefined || kind === "monitoring" || kind === "fatigue") return [];
  return [[failed ? "Strength" : "Peak load", load(peakLoad)]];
}

export function guessesInWords({ guesses = [], kind }: CyclesSummary): string | undefined {
  if (guesses.length === 0 || kind === "monitoring") return undefined;
  const keys = guesses.map(({ key, value }) => `${key}: ${value}`).join(", ");
  return `${keys}. Each is a key under "fatigue" in the rig file`;
}

export const brokeWhen = (cycles: number): string =>
  cycles > 0 ? `after ${formatCount(cycles)} whole cycle${cycles === 1 ? "" : "s"}` : "in its first loading";

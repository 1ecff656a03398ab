import { HISTORY_COLUMNS, type PeakHistory } from "../../core/series.ts";
import { clamp, mean } from "../statistics/descriptive.ts";
import type { Signs } from "./signs.ts";
import { withoutSpikes } from "./spikes.ts";

/** One measure against the cycle count, without its missing values. */
export interface Curve {
  cycle: number[];
  value: number[];
}

/** The measures that damage shows in. Each grows with the damage, or is missing. */
export type PeakCurves = Partial<Record<"peak" | "range" | "compliance", Curve>>;

function curveOf({ cycle }: PeakHistory, valueAt: (row: number) => number): Curve | undefined {
  const curve: Curve = { cycle: [], value: [] };
  for (let row = 0; row < cycle.length; row++) {
    const value = valueAt(row);
    if (!Number.isFinite(value)) continue;
    curve.cycle.push(cycle[row]);
    curve.value.push(value);
  }
  return curve.cycle.length >= 2 ? curve : undefined;
}

export const cell = (column: (number | null)[] | undefined, row: number): number => column?.[row] ?? NaN;

/** Of a cycle's two extremes, the magnitude of the one further from zero. */
export function peakOf(
  history: PeakHistory,
  max: PeakHistory["forceMax"],
  min: PeakHistory["forceMin"],
): Curve | undefined {
  const [upper, lower] = [
    curveOf(history, (row) => cell(max, row)),
    curveOf(history, (row) => -cell(min, row)),
  ];
  const peak =
    upper && lower ? (mean(lower.value) > 1.2 * mean(upper.value) ? lower : upper) : (upper ?? lower);
  return peak && mean(peak.value) < 0 ? { ...peak, value: peak.value.map((value) => -value) } : peak;
}

/** Under a held stroke, 1 ÷ force stands for the deformation: it is what a held load would have given. */
export function peakCurvesOf(whole: PeakHistory | undefined, { columns, inForce }: Signs): PeakCurves {
  if (!whole) return {};
  const [forceMax, forceMin, deformationMax, deformationMin] = HISTORY_COLUMNS.map((column) =>
    columns.includes(column) ? (whole[column] ?? []) : undefined,
  );
  const between =
    (max: typeof forceMax, min: typeof forceMax) =>
    (row: number): number =>
      Math.abs((max ? cell(max, row) : 0) - (min ? cell(min, row) : 0));
  const hasStroke = deformationMax && deformationMin;
  const stroke = hasStroke ? between(deformationMax, deformationMin) : () => (inForce ? 1 : NaN);
  const load = forceMax || forceMin ? between(forceMax, forceMin) : () => 1;
  const force = peakOf(whole, forceMax, forceMin);
  const compliance = curveOf(whole, (row) => stroke(row) / load(row));
  const curves: PeakCurves = inForce
    ? { peak: force && curveOf(force, (row) => 1 / force.value[row]), range: compliance, compliance }
    : { peak: peakOf(whole, deformationMax, deformationMin), range: curveOf(whole, stroke), compliance };
  for (const curve of new Set(Object.values(curves))) if (curve) Object.assign(curve, withoutSpikes(curve));
  return curves;
}

const POINTS_PER_BIN = 8;

/** The curve's mean over each of `bins` equal spans of cycles, so that the spacing of rows does not matter. */
export function resample({ cycle, value }: Curve, from: number, to: number, bins: number): Float64Array {
  const means = new Float64Array(bins);
  const points = bins * POINTS_PER_BIN;
  let row = 0;
  for (let i = 0; i < points; i++) {
    const at = from + ((i + 0.5) / points) * (to - from);
    while (row < cycle.length - 2 && cycle[row + 1] < at) row++;
    const share = clamp((at - cycle[row]) / (cycle[row + 1] - cycle[row]) || 0, 0, 1);
    means[Math.floor(i / POINTS_PER_BIN)] +=
      (value[row] + share * (value[row + 1] - value[row])) / POINTS_PER_BIN;
  }
  return means;
}

/** The least-squares change per bin, from bin `from` to just before `to`. */
export function slopeOf(bins: Float64Array, from: number, to: number): number {
  const count = to - from;
  let total = 0;
  for (let i = from; i < to; i++) total += (i - from - (count - 1) / 2) * bins[i];
  return (12 * total) / (count * (count * count - 1));
}

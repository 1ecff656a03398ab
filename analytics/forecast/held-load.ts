/** The load at which a finished specimen was tested, from its history. */
import type { PeakHistory, Specimen } from "../../core/series.ts";
import { median } from "../statistics/descriptive.ts";
import { cell, curveOf, resample } from "./curves.ts";
import { type Load, loadBetween, loadOf, loadsOf, turnsOf } from "./level.ts";
import { programmeOf, stepsOf } from "./load-steps.ts";

const BINS = 33;

/** The median over the cycles, however the rows are spaced. The last row may be the break, or the unloading. */
function overLife(history: PeakHistory, column: PeakHistory["forceMax"]): number {
  const last = history.cycle.length - 1;
  const curve = curveOf(history, (row) => (row < last ? cell(column, row) : NaN));
  if (!curve) return median((column ?? []).filter((value) => value !== null));
  return median(resample(curve, curve.cycle[0], curve.cycle[curve.cycle.length - 1], BINS));
}

/**
 * Under a held stroke the load falls as the specimen softens, so this is the load at about half its life.
 * For a test in blocks, it is that of the last tenth of the rows, short of the very last.
 */
export function heldLoadOf(history: PeakHistory): Load {
  const of = history.forceMax ? "force" : "stroke";
  const [loads, rows] = [loadsOf(history, of), history.cycle.length];
  if (programmeOf(loads) || stepsOf(history, loads, { of }).length > 0) {
    const from = Math.floor(0.85 * rows);
    return loadOf(history, from, Math.max(from + 1, Math.ceil(0.97 * rows)));
  }
  const [high, low] = turnsOf(history).map((column) => overLife(history, column));
  return loadBetween(history, high, low);
}

/**
 * What a series' levels are per unit of measured load, such as a stress per force: 1 where its
 * histories hold no force.
 */
export function levelPerLoad(series: Specimen[]): number {
  const ratios = series.flatMap(({ level, history }) =>
    history?.forceMax ? [level / heldLoadOf(history).level] : [],
  );
  return median(ratios.filter(Number.isFinite)) || 1;
}

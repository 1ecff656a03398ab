/** The load at which a finished specimen was tested, from its history. */
import type { PeakHistory, Specimen } from "../../core/series.ts";
import { median, type Weighted, weightedMedian } from "../statistics/descriptive.ts";
import { cell } from "./curves.ts";
import { type Load, loadBetween, loadOf, loadsOf, turnsOf } from "./level.ts";
import { programmeOf, stepsOf } from "./load-steps.ts";

/** Levels this near to their measured loads are those loads, but for rounding. */
export const SAME_MEASURE = 0.002;
/** A last turn under this share of the one before is the unloading. */
const UNLOADED = 0.2;

/** The median over the cycles, however the rows are spaced. A row stands for the cycles since the one before. */
function overLife({ cycle }: PeakHistory, column: PeakHistory["forceMax"]): number {
  const rows = cycle
    .map((at, row): Weighted => [cell(column, row), at - (cycle[row - 1] ?? 0)])
    .filter(([value]) => Number.isFinite(value));
  const [[before], [last]] = [rows.at(-2) ?? [NaN], rows.at(-1) ?? [NaN]];
  return weightedMedian(Math.abs(last / before) < UNLOADED ? rows.slice(0, -1) : rows);
}

/** Over the last tenth of the rows, short of the very last, in which the specimen may be breaking. */
function lastLoadOf(history: PeakHistory): Load {
  const rows = history.cycle.length;
  const from = Math.floor(0.85 * rows);
  return loadOf(history, from, Math.max(from + 1, Math.ceil(0.97 * rows)));
}

/** Under a held stroke the load falls as the specimen softens, so this is at about half its life. In blocks, it is the last. */
export function heldLoadOf(history: PeakHistory): Load {
  const of = history.forceMax ? "force" : "stroke";
  const loads = loadsOf(history, of);
  if (programmeOf(loads) || stepsOf(history, loads, { of }).length > 0) return lastLoadOf(history);
  const [high, low] = turnsOf(history).map((column) => overLife(history, column));
  return loadBetween(history, high, low);
}

/**
 * What a series' levels are per unit of measured load, such as a stress per force: 1 where its
 * histories hold no force.
 */
export function levelPerLoad(series: Specimen[]): number {
  const ratios = series.flatMap(({ level, history }) => {
    if (!history?.forceMax) return [];
    // creak 0.1 filed every test at its last load.
    const isLastLoad = Math.abs(level / lastLoadOf(history).level - 1) < SAME_MEASURE;
    return isLastLoad ? 1 : level / heldLoadOf(history).level;
  });
  return median(ratios.filter(Number.isFinite)) || 1;
}

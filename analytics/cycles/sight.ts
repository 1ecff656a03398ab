/** Keeps track of where the load was not truly seen: error marks, bad readings, a frozen sensor and gaps. */
import { isErrorMark } from "../error-marks.ts";
import type { Norm } from "./norm.ts";
import { THRESHOLDS as T } from "./thresholds.ts";

const MOST_HOLES = 8;
/** A sine that is not read for this share of its period may hide 8% of its amplitude. */
const HIDING_SHARE = 1 / 16;

export interface Sight {
  /** The latest runs of bad readings, each by the good scans on either side. */
  holes: [before: number, after: number][];
  /** The size of the largest reading so far. */
  largest: number;
  isMarked: boolean;
  /** While the load gives one reading: where the deformation last moved, which way, and how often it has turned. */
  still: { load: number; deformation: number; direction: number; turns: number };
  /** The first scan after a gap in the cycling, until the load is carried again. Otherwise NaN. */
  awaitedFromScan: number;
}

export const startSight = (): Sight => ({
  holes: [],
  largest: 0,
  isMarked: false,
  still: { load: NaN, deformation: NaN, direction: 0, turns: 0 },
  awaitedFromScan: NaN,
});

/** A load in newtons may truly be 9999, so a mark must also lie far beyond all that came before. */
export function isMark(sight: Sight, value: number, norm: Norm): boolean {
  const size = Math.abs(value);
  if (size <= sight.largest) return false;
  if (size > T.several * sight.largest && isErrorMark(value, norm.size > 0 ? 0 : NaN)) return true;
  sight.largest = size;
  return false;
}

export function noteHole({ holes }: Sight, before: number, after: number): void {
  if (holes.push([before, after]) > MOST_HOLES) holes.shift();
}

/** Whether the extreme at `scan` is only the edge of a hole, within a swing of so many scans. */
export const isHidden = ({ holes }: Sight, scan: number, scans: number): boolean =>
  holes.some(
    ([before, after]) => (scan === before || scan === after) && after - before > HIDING_SHARE * scans,
  );

/** True once, when the deformation has made several strokes under one reading of the load. At no load, that is a break. */
export function hasFrozen({ still }: Sight, load: number, deformation: number, norm: Norm): boolean {
  if (load !== still.load) {
    still.load = load;
    still.deformation = deformation;
    still.direction = still.turns = 0;
    return false;
  }
  const moved = deformation - still.deformation;
  if (moved * still.direction > 0) still.deformation = deformation;
  if (!(norm.stroke > 0 && Math.abs(moved) > norm.stroke / 2 && moved * still.direction <= 0)) return false;
  still.deformation = deformation;
  still.direction = Math.sign(moved);
  return ++still.turns === Math.round(2 * T.several) && Math.abs(load) > T.gone * norm.highest;
}

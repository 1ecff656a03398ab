/**
 * Tells lost scans from the ticks of a coarse clock, since both make some steps twice as long as the rest.
 * Ticks keep the times near a straight line over the row number. Losses lead them off it on a random walk.
 */
import { mean, sum } from "../statistics/descriptive.ts";

/** In usual steps: a longer one may hide a lost scan. */
export const LONG_STEP = 1.6;
/** A longer hole is a gap. */
export const MOST_FILLED = 3;
/** On an even grid, this share of the steps is so near to a whole number of usual ones. */
const GRID = { share: 0.95, within: 0.3 };
/** The stray is taken over as many rows as hold one hole, but over at least `rows`, and at most a share of all. */
const SPAN = { rows: 16, share: 0.25 };
/** Mean squares, in usual steps. A tick gives 1/4 at most. Losses give about all that a random walk would. */
const STRAY = { ofTick: 0.3, ofWalk: 0.55, mostOfWalk: 2 };
/** With so many holes, a batch that does not stray is not overruled by those before it. */
const ENOUGH_HOLES = 8;
/** The weight of a batch, against the one after it. */
const MEMORY = 0.85;

/** Fading sums over the batches with holes: how far they strayed, and how far a random walk would have. */
export interface Strays {
  batches: number;
  seen: number;
  ofWalk: number;
}

export const startStrays = (): Strays => ({ batches: 0, seen: 0, ofWalk: 0 });

/** How many scans would be missing in a step of so many usual ones. */
export const holesIn = (step: number): number => (step > LONG_STEP ? Math.round(step) - 1 : 0);

/** Whether a batch plainly shows an even grid with holes. Its steps are in usual ones, with a hole but no gap. */
export function showsLosses(strays: Strays, steps: number[]): boolean {
  const onGrid = steps.filter((step) => Math.abs(step - 1 - holesIn(step)) <= GRID.within);
  if (onGrid.length < GRID.share * steps.length) return false;
  const holes = steps.map(holesIn);
  const [meanStep, meanHoles] = [mean(steps), mean(holes)];
  const rows = Math.ceil(Math.min(Math.max(SPAN.rows, 1 / meanHoles), SPAN.share * steps.length));
  const offLine = [0];
  for (const [i, step] of steps.entries()) offLine.push(offLine[i] + step - meanStep);
  const seen = mean(offLine.slice(rows).map((off, i) => (off - offLine[i]) ** 2));
  const ofWalk = rows * (1 - rows / steps.length) * mean(holes.map((own) => (own - meanHoles) ** 2));
  strays.batches = MEMORY * strays.batches + 1;
  strays.seen = MEMORY * strays.seen + Math.min(seen, STRAY.mostOfWalk * ofWalk);
  strays.ofWalk = MEMORY * strays.ofWalk + ofWalk;
  if (sum(holes) >= ENOUGH_HOLES && seen < STRAY.ofTick) return false;
  return strays.seen > Math.max(STRAY.ofTick * strays.batches, STRAY.ofWalk * strays.ofWalk);
}

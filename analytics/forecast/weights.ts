import { fromLogWeights } from "../statistics/descriptive.ts";
import { dot, invert, times } from "../statistics/matrix.ts";
import type { Opinion } from "./grid.ts";

/** One specimen at one cut: what each panel of experts said without it, and the cell that was true. */
export interface Trial {
  opinions: Opinion[];
  truth: number;
}

/** How far a panel's say may stray from the usual, as a standard deviation. */
const FREEDOM = 0.25;
/** The cuts of one specimen are much alike, so together they count as this many trials. */
const TRIALS_PER_SPECIMEN = 2;

export function combine(prior: Float64Array, opinions: (Opinion | undefined)[], weights: ArrayLike<number>) {
  const total = prior.slice();
  for (const [which, opinion] of opinions.entries()) {
    if (!opinion) continue;
    const weight = weights[which];
    for (let i = 0; i < total.length; i++) total[i] += weight * opinion[i];
  }
  return total;
}

/**
 * The factors on each panel's say that best foretell the lab's own specimens, each left out in
 * turn. They start at 1. The score is concave, so a few of Newton's steps find its top.
 */
export function learnWeights(prior: Float64Array, trials: Trial[], specimens: number): Float64Array {
  const panels = trials[0].opinions.length;
  const worth = (TRIALS_PER_SPECIMEN * specimens) / trials.length;
  const weighed = new Float64Array(prior.length);
  let weights = new Float64Array(panels).fill(1);
  for (let step = 0; step < 4; step++) {
    const slope = weights.map((weight) => (1 - weight) / FREEDOM ** 2);
    const curvature = Array.from(weights, (_, i) => weights.map((_, j) => (i === j ? FREEDOM ** -2 : 0)));
    for (const { opinions, truth } of trials) {
      const chances = fromLogWeights(combine(prior, opinions, weights));
      const expected = opinions.map((opinion) => dot(opinion, chances));
      for (let i = 0; i < panels; i++) {
        slope[i] += worth * (opinions[i][truth] - expected[i]);
        for (let at = 0; at < chances.length; at++) weighed[at] = chances[at] * opinions[i][at];
        for (let j = 0; j <= i; j++) {
          curvature[i][j] += worth * (dot(weighed, opinions[j]) - expected[i] * expected[j]);
        }
      }
    }
    const move = times(invert(panels, (i, j) => curvature[i][j]).rows, slope);
    weights = weights.map((weight, i) => Math.max(0.1, weight + move[i]));
  }
  return weights;
}

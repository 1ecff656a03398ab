import type { Impairment } from "../../core/findings/evaluations.ts";

/** Cycles whose amplitudes differ by less than this share belong to one step of the protocol. */
const SAME_AMPLITUDE = 0.05;
const MOST_STEPS = 100;

/** The peak loads of the first three cycles at each amplitude, in one direction. */
export type Repeats = { amplitude: number; loads: number[] }[];

export function addRepeat(repeats: Repeats, amplitude: number, load: number): void {
  if (!(amplitude > 0 && load > 0)) return;
  const step = repeats.at(-1);
  if (step && Math.abs(amplitude / step.amplitude - 1) < SAME_AMPLITUDE) {
    if (step.loads.length < 3) step.loads.push(load);
  } else if (repeats.length < MOST_STEPS && !repeats.some((earlier) => earlier.amplitude > amplitude)) {
    // Smaller cycles after a large one are not first cycles, so they show no impairment.
    repeats.push({ amplitude, loads: [load] });
  }
}

export const impairmentOf = (repeats: Repeats): Impairment[] =>
  repeats
    .filter(({ loads }) => loads.length > 1)
    .map(({ amplitude, loads }) => {
      const [firstLoad, repeatLoad] = [loads[0], loads[loads.length - 1]];
      return { amplitude, firstLoad, repeat: loads.length, repeatLoad, loss: 1 - repeatLoad / firstLoad };
    });

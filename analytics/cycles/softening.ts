import type { Measures } from "./measures.ts";

const CYCLES_TO_CONFIRM = 2;
/** After this many smaller cycles in a row, the programme has moved to a lower block. */
const CYCLES_OF_A_BLOCK = 8;
/** The share of its force range that a specimen has lost when it fails under displacement control. */
const LOAD_LOSS = 0.5;
/** Settling and the run-up are over by then. */
const SETTLED_CYCLES = 10;

/** Watches cycle after cycle for a specimen that fades away and never snaps. */
export interface Softening {
  forceRange: number;
  deformationRange: number;
  /** The stiffness that a rig's own limit is measured from. */
  stiffness: number;
  cycles: number;
  smallerCycles: number;
  weakCycles: number;
}

export const startSoftening = (): Softening => ({
  forceRange: 0,
  deformationRange: 0,
  stiffness: NaN,
  cycles: 0,
  smallerCycles: 0,
  weakCycles: 0,
});

/**
 * True once the specimen carries half of what it did at the same stroke. A specimen under load
 * control may soften far more and still carry its load, so that fails it only where the rig sets
 * a `stiffnessLoss`.
 */
export function hasSoftened(
  watch: Softening,
  measures: Measures,
  stiffnessLoss: number | undefined,
): boolean {
  if (Number.isNaN(measures.stiffness)) return false;
  const forceRange = measures.forceMax - measures.forceMin;
  const deformationRange = measures.deformationMax - measures.deformationMin;
  if (++watch.cycles <= SETTLED_CYCLES) watch.stiffness = measures.stiffness;

  const fullStroke = deformationRange >= 0.9 * watch.deformationRange;
  watch.smallerCycles = fullStroke ? 0 : watch.smallerCycles + 1;
  if (watch.smallerCycles >= CYCLES_OF_A_BLOCK) watch.forceRange = watch.deformationRange = 0;
  watch.forceRange = Math.max(watch.forceRange, forceRange);
  watch.deformationRange = Math.max(watch.deformationRange, deformationRange);

  const weak =
    (fullStroke && forceRange < (1 - LOAD_LOSS) * watch.forceRange) ||
    (stiffnessLoss !== undefined && measures.stiffness < (1 - stiffnessLoss) * watch.stiffness);
  if (weak) watch.weakCycles++;
  else if (fullStroke) watch.weakCycles = 0;
  return watch.weakCycles >= CYCLES_TO_CONFIRM;
}

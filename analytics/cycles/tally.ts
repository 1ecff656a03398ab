import type { Swing } from "./swing.ts";

/** Numbers the cycles: from a starting count, by the machine's own counter, and across gaps. */
export interface Tally {
  count: number;
  /** How many of `count` passed unseen in gaps, and were estimated from the cycle's period. */
  estimated: number;
  /** The last cycle's end, and the recent period. */
  endUs: number;
  periodUs: number;
  /** The machine's counter at the last cycle, and what is added to it. */
  counter: number;
  counterOffset: number;
  /** The cycles in a row in which it has not moved. */
  repeats: number;
  /** The tally before an open gap, and the cycles seen since. */
  gap: { count: number; endUs: number; cyclesAfter: number } | undefined;
}

export const startTally = (count: number): Tally => ({
  count,
  estimated: 0,
  endUs: NaN,
  periodUs: NaN,
  counter: NaN,
  counterOffset: count,
  repeats: 0,
  gap: undefined,
});

export function openGap(tally: Tally): void {
  if (!(tally.periodUs > 0)) return;
  tally.gap = { count: tally.count, endUs: tally.endUs, ...tally.gap, cyclesAfter: 0 };
}

function followCounter(tally: Tally, counter: number): void {
  // A counter that was reset or wrapped carries on from here. So does one that starts at zero.
  if (
    counter < tally.counter ||
    (Number.isNaN(tally.counter) && counter + tally.counterOffset <= tally.count)
  ) {
    tally.counterOffset = tally.count + 1 - counter;
  }
  tally.counter = counter;
  tally.count = Math.max(tally.count, counter + tally.counterOffset);
  tally.gap = undefined;
}

/** Counts one cycle and gives its number. */
export function tallyCycle(tally: Tally, swing: Swing): number {
  // A counter that stands still for a second cycle is read seldom, or has stopped.
  tally.repeats = Math.round(swing.counter) === tally.counter ? tally.repeats + 1 : 0;
  if (Number.isNaN(swing.counter) || tally.repeats > 1) tally.count += tally.repeats === 2 ? 2 : 1;
  else followCounter(tally, Math.round(swing.counter));
  const { gap } = tally;
  // The cycle that spans a gap is a splice of two, so the sum waits for the first clean one.
  if (gap && ++gap.cyclesAfter === 2) {
    const unseen = gap.count + Math.round((swing.endUs - gap.endUs) / tally.periodUs) - tally.count;
    tally.count += Math.max(0, unseen);
    tally.estimated += Math.max(0, unseen);
    tally.gap = undefined;
  } else if (!gap) {
    // A mean over some twenty cycles evens out the jitter. A pause or a new pace starts it afresh.
    const steady = Math.abs(swing.durationUs / tally.periodUs - 1) < 0.25;
    tally.periodUs = steady ? 0.95 * tally.periodUs + 0.05 * swing.durationUs : swing.durationUs;
  }
  tally.endUs = swing.endUs;
  return tally.count;
}

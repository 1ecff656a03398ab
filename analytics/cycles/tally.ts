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
  /** The last cycle's length in scans. */
  scans: number;
  /** The tally before an open gap, and the cycles seen since. */
  gap: { count: number; endUs: number; cyclesAfter: number; mayBePause: boolean } | undefined;
}

export const startTally = (count: number): Tally => ({
  count,
  estimated: 0,
  endUs: NaN,
  periodUs: NaN,
  counter: NaN,
  counterOffset: count,
  repeats: 0,
  scans: NaN,
  gap: undefined,
});

/** Lines that arrive closer together than this came in a burst, and their times give no period. */
const BURST_US = 200;
/** With this many scans a cycle, a real gap seldom joins up to within two by chance. */
const FINE_SCANS = 60;

/** `byArrival` says that nothing but the time at which lines arrived tells what passed in the gap. */
export function openGap(tally: Tally, byArrival = false): void {
  if (!(tally.periodUs > (byArrival ? BURST_US * tally.scans : 0))) return;
  const mayBePause = byArrival && tally.scans >= FINE_SCANS && tally.gap === undefined;
  tally.gap = { count: tally.count, endUs: tally.endUs, ...tally.gap, cyclesAfter: 0, mayBePause };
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
  // A signal that carries on exactly where it stopped was paused, with the machine or on its way here.
  if (gap) gap.mayBePause &&= Math.abs(swing.scans - tally.scans) <= 2;
  // The cycle that spans a gap is a splice of two, so the sum waits for the first clean one.
  if (gap && ++gap.cyclesAfter === 2) {
    const unseen = gap.mayBePause
      ? 0
      : gap.count + Math.round((swing.endUs - gap.endUs) / tally.periodUs) - tally.count;
    tally.count += Math.max(0, unseen);
    tally.estimated += Math.max(0, unseen);
    tally.gap = undefined;
  } else if (!gap) {
    // A mean over some twenty cycles evens out the jitter. A pause or a new pace starts it afresh.
    const steady = Math.abs(swing.durationUs / tally.periodUs - 1) < 0.25;
    tally.periodUs = steady ? 0.95 * tally.periodUs + 0.05 * swing.durationUs : swing.durationUs;
  }
  tally.endUs = swing.endUs;
  tally.scans = swing.scans;
  return tally.count;
}

/** Where the scans lost in an open gap were counted, its length in time yields to their count. A clock may have stepped. */
export function countGap({ gap, periodUs, scans }: Tally, lostScans: number, lengthUs: number): void {
  const countedUs = ((lostScans + 1) * periodUs) / scans;
  // A cycle's length in whole scans is coarse, so where the two agree the time is the better measure.
  if (gap && Math.abs(lengthUs - countedUs) > 0.2 * countedUs) gap.endUs += lengthUs - countedUs;
}

/** A gap stays open for two cycles after it. If the clock is set forward meanwhile, that time held no cycles. */
export function skipClockStep({ gap }: Tally, byUs: number): void {
  if (gap) gap.endUs += byUs;
}

import type { Swing } from "./swing.ts";
import { THRESHOLDS as T } from "./thresholds.ts";

/** Numbers the cycles: from a starting count, and by the machine's own counter where there is one. */
export interface Numbering {
  count: number;
  /** How many of `count` passed unseen in gaps. */
  estimated: number;
  /** The machine's counter at the last cycle, and what is added to it. */
  counter: number;
  offset: number;
  /** The offset before it last fell. */
  formerOffset?: number;
  /** The cycles in a row in which it has not moved, and those in which it has counted more than one. */
  repeats: number;
  leaps: number;
  /** By how much it moved in the last cycle. */
  pace: number;
}

export const startNumbering = (count: number): Numbering => ({
  count,
  estimated: 0,
  counter: NaN,
  offset: count,
  repeats: 0,
  leaps: 0,
  pace: 1,
});

/** A counter that leaps back to where it would have been was not reset, but wrongly read for a while. */
function recover(numbering: Numbering, counter: number): void {
  const { formerOffset = NaN, count } = numbering;
  if (!(counter - numbering.counter > T.several && Math.abs(counter + formerOffset - count) <= T.several + 1))
    return;
  numbering.offset = formerOffset;
  numbering.formerOffset = undefined;
}

/**
 * Copies that go back by less than half were written twice, and are passed over. Otherwise the machine has
 * begun again, and its first row is up to one interval on.
 */
function followFallOfRows(numbering: Numbering, { counter, row }: Swing, interval: number): void {
  if (row === "copy" && counter > numbering.counter / 2) return;
  numbering.offset = numbering.count + Math.max(1, Math.min(counter, interval || 1)) - counter;
}

/** Counts one cycle. False if the machine's counter says that it is part of the one before. */
export function numberCycle(numbering: Numbering, swing: Swing): boolean {
  const { counter, skipped } = swing;
  recover(numbering, counter);
  const moved = counter - numbering.counter;
  const lastPace = numbering.pace;
  if (moved < 0) numbering.formerOffset = numbering.offset;
  numbering.repeats = moved === 0 ? numbering.repeats + 1 : 0;
  numbering.leaps = moved > 1 && !skipped ? numbering.leaps + 1 : 0;
  numbering.pace = moved;
  if (Number.isNaN(counter)) numbering.count++;
  else if (moved === 0) {
    // A counter that stands still for several cycles is read seldom, or has stopped.
    const several = Math.round(T.several);
    if (numbering.repeats < several) return false;
    numbering.count += numbering.repeats === several ? several : 1;
  } else {
    // A counter that was reset or wrapped carries on from here. So does one that starts at zero.
    if (moved < 0 && swing.row) followFallOfRows(numbering, swing, lastPace);
    else if (moved < 0 || (Number.isNaN(moved) && counter + numbering.offset <= numbering.count))
      numbering.offset = numbering.count + 1 - counter;
    numbering.counter = counter;
    if (counter + numbering.offset <= numbering.count) return false;
    numbering.count = counter + numbering.offset;
  }
  return true;
}

/** Believes a counter that reads `counter` during a cycle which the signal never closed. */
export function catchUp(numbering: Numbering, counter: number): void {
  recover(numbering, counter);
  const whole = counter + numbering.offset - 1;
  if (whole > numbering.count) numbering.count = whole;
}

/** The counter's steps for each cycle of the signal, once the two have disagreed for long; otherwise undefined. */
export const disagreement = ({ repeats, leaps, pace }: Numbering): number | undefined =>
  Math.max(repeats, leaps) >= T.rhythm ? pace : undefined;

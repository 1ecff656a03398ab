import { areAlike } from "./norm.ts";
import type { Swing } from "./swing.ts";

/** Lines that arrive closer together than this came in a burst, and their times give no period. */
const BURST_US = 200;
/** With this many scans a cycle, a real gap seldom joins up to within two by chance. */
const FINE_SCANS = 60;
/** The spliced cycle and the first whole one after a gap end within this many periods, if the machine ran on. */
const PERIODS_TO_RESUME = 2.5;
/** Where only the computer's clock says that a gap was longer than this, it gets as long again to be set right. */
const CLOCK_TRIAL_US = 300e6;
/** An estimate is large beyond this many cycles, or beyond a tenth of those seen. */
const MANY_CYCLES = 1000;

interface Gap {
  /** The count and the time at the end of the last cycle before it. */
  count: number;
  endUs: number;
  /** That cycle's last scan, less the scans that are known to be lost. */
  endScan: number;
  /** A step forward of the clock since. */
  set?: { atUs: number; byUs: number };
  /** The first scan after it, and the cycles closed since. */
  scan: number;
  cyclesAfter: number;
  mayBePause: boolean;
  byClock: boolean;
}

/** Estimates the cycles that passed unseen, where the machine was seen running on both sides of a gap. */
export interface Gaps {
  /** The last cycle's end and length, and the recent period. */
  endUs: number;
  scans: number;
  periodUs: number;
  /** The same end and period, in scans. */
  endScan: number;
  periodScans: number;
  open: Gap | undefined;
  /** An estimate that waits for the clock to prove right. */
  onTrial: { cycles: number; untilUs: number } | undefined;
}

export interface Estimate {
  cycles: number;
  /** False where it rests on the computer's clock alone, and is more than all the cycles seen. */
  added: boolean;
  large: boolean;
  /** The specimen was broken after the gap, so it outlived any number of these. */
  mayHaveBroken?: boolean;
}

export const startGaps = (): Gaps => ({
  endUs: NaN,
  scans: NaN,
  periodUs: NaN,
  endScan: NaN,
  periodScans: NaN,
  open: undefined,
  onTrial: undefined,
});

export interface GapNews {
  /** The scans lost, where the device counts them, and the time lost. */
  scans: number | null;
  lengthUs: number;
  /** They came, but with no good value, so the scans' numbers already allow for them. */
  wereBad?: boolean;
  /** Whether scans are timed by their arrival. */
  byArrival: boolean;
}

/** `now` gives the count, the next scan's number, and whether the machine was running. */
export function openGap(
  gaps: Gaps,
  news: GapNews,
  now: { count: number; scan: number; running: boolean },
): void {
  const byClock = news.scans === null;
  const guessed = byClock && news.byArrival;
  if (!now.running || !(gaps.periodUs > (guessed ? BURST_US * gaps.scans : 0))) {
    gaps.open = undefined;
    return;
  }
  const { count = now.count, endUs = gaps.endUs, endScan = gaps.endScan, set } = gaps.open ?? {};
  const mayBePause = guessed && gaps.scans >= FINE_SCANS && !gaps.open;
  gaps.open = {
    count,
    endUs,
    endScan: endScan - (news.wereBad ? 0 : (news.scans ?? 0)),
    set,
    scan: now.scan,
    cyclesAfter: 0,
    mayBePause,
    byClock: byClock || !!gaps.open?.byClock,
  };
  if (news.scans === null) return;
  // Should a gap that is not counted follow, the two are measured by the clock, which may have stepped in this one.
  const countedUs = ((news.scans + 1) * gaps.periodUs) / gaps.scans;
  if (!areAlike(news.lengthUs, countedUs)) gaps.open.endUs += news.lengthUs - countedUs;
}

/** No cycles passed in time by which the clock was set forward, nor in time that it has since taken back. */
export function noteClockStep(gaps: Gaps, byUs: number, timeUs: number): void {
  if (gaps.open && byUs > 0)
    gaps.open.set = { atUs: timeUs - byUs / 2, byUs: byUs + (gaps.open.set?.byUs ?? 0) };
  if (byUs > -CLOCK_TRIAL_US / 2) return;
  if (gaps.open?.byClock) gaps.open = undefined;
  gaps.onTrial = undefined;
}

const estimateOf = (cycles: number, seen: number): Estimate => ({
  cycles,
  added: true,
  large: cycles > Math.min(MANY_CYCLES, Math.max(10, seen / 10)),
});

/** The estimate that was waiting on the clock, if it is due by `nowUs`. */
export function endTrial(gaps: Gaps, nowUs: number, seen: number): Estimate | undefined {
  const { onTrial } = gaps;
  if (!onTrial || nowUs < onTrial.untilUs) return undefined;
  gaps.onTrial = undefined;
  return estimateOf(onTrial.cycles, seen);
}

/** At a break that came to light as a gap ended: the most cycles that it can have carried unseen. */
export function breakInGap(gaps: Gaps, nowUs: number, count: number): Estimate | undefined {
  const gap = gaps.open;
  gaps.open = undefined;
  if (!gap) return undefined;
  const cycles =
    gap.count + Math.floor((nowUs - gap.endUs - (gap.set?.byUs ?? 0)) / gaps.periodUs) - 1 - count;
  return cycles > 0 ? { ...estimateOf(cycles, count), added: false, mayHaveBroken: true } : undefined;
}

function closeGap(gaps: Gaps, gap: Gap, swing: Swing, count: number, seen: number): Estimate | undefined {
  gaps.open = undefined;
  // A turn is known only some scans later, so a cycle can end before a step and be told after it.
  const setUs = gap.set && swing.endUs > gap.set.atUs ? gap.set.byUs : 0;
  // Where the device counted what was lost, no clock comes into it.
  const periods = gap.byClock
    ? (swing.endUs - gap.endUs - setUs) / gaps.periodUs
    : (swing.endScan - gap.endScan) / gaps.periodScans;
  const cycles = gap.count + Math.round(periods) - count;
  if (gap.mayBePause || cycles <= 0) return undefined;
  if (gap.byClock && cycles > Math.max(MANY_CYCLES, seen)) return { cycles, added: false, large: true };
  if (!gap.byClock || cycles * gaps.periodUs < CLOCK_TRIAL_US) return estimateOf(cycles, seen);
  gaps.onTrial = { cycles: cycles + (gaps.onTrial?.cycles ?? 0), untilUs: swing.endUs + CLOCK_TRIAL_US };
  return undefined;
}

/** Follows the cycle that made the count `count`, of which `seen` were seen. */
export function followPace(gaps: Gaps, swing: Swing, count: number, seen: number): Estimate | undefined {
  const gap = gaps.open;
  gaps.endUs = swing.endUs;
  gaps.endScan = swing.endScan;
  if (!gap) {
    // A mean over some twenty cycles evens out the jitter. A pause or a new pace starts it afresh.
    const mean = (recent: number, last: number): number =>
      areAlike(last, recent) ? 0.95 * recent + 0.05 * last : last;
    gaps.periodUs = mean(gaps.periodUs, swing.durationUs);
    gaps.periodScans = mean(gaps.periodScans, swing.scans);
    gaps.scans = swing.scans;
    return endTrial(gaps, swing.endUs, seen);
  }
  // A signal that carries on exactly where it stopped was paused, with the machine or on its way here.
  gap.mayBePause &&= Math.abs(swing.scans - gaps.scans) <= 2;
  if (swing.endScan - gap.scan > PERIODS_TO_RESUME * gaps.scans) gaps.open = undefined;
  // The cycle that spans a gap is a splice of two, so the sum waits for the first whole one.
  else if (swing.endScan > gap.scan && ++gap.cyclesAfter === 2)
    return closeGap(gaps, gap, swing, count, seen);
  return undefined;
}

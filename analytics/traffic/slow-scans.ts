/** The time that was scanned too slowly to catch a vehicle's peak. */

/** At this step, a lorry that crosses in a second loses up to 15% of its peak, and so over a third of its damage. */
const LONGEST_STEP_US = 250e3;
/** Fewer short steps running are a row that came twice, or late. */
const STEPS_OF_A_BURST = 8;

interface SlowTime {
  steps: number;
  sumUs: number;
}

export interface SlowScans {
  wasSlow: boolean;
  all: SlowTime;
  /** The part that came later after a burst than the logger's longest wait. */
  overdue: SlowTime;
  sinceBurstUs: number;
  /** The run of short steps that is under way. */
  run: { steps: number; least: number; most: number };
  last: number;
  /** Sums of cubed ranges, as damage goes: those of the bursts that have ended, and those of the slow steps. */
  seen: { fast: number; slow: number };
}

const emptyRun = (): SlowScans["run"] => ({ steps: 0, least: Infinity, most: -Infinity });

export const startSlowScans = (): SlowScans => ({
  wasSlow: false,
  all: { steps: 0, sumUs: 0 },
  overdue: { steps: 0, sumUs: 0 },
  sinceBurstUs: 0,
  run: emptyRun(),
  last: Number.NaN,
  seen: { fast: 0, slow: 0 },
});

const seenIn = ({ steps, least, most }: SlowScans["run"]): number =>
  steps >= STEPS_OF_A_BURST ? (most - least) ** 3 : 0;

function addStep(time: SlowTime, stepUs: number): void {
  time.steps++;
  time.sumUs += stepUs;
}

/**
 * A long step among short ones is a wait between bursts, or a clock that shows only whole seconds.
 * `value` is NaN for a bad reading, and `quietUs` is the longest wait between a logger's bursts, or 0.
 */
export function noteStep(slow: SlowScans, stepUs: number, value: number, quietUs: number): void {
  const { run, seen } = slow;
  const isSlow = stepUs >= LONGEST_STEP_US;
  if (isSlow) slow.sinceBurstUs += stepUs;
  if (isSlow && slow.wasSlow) {
    addStep(slow.all, stepUs);
    if (slow.sinceBurstUs > quietUs) addStep(slow.overdue, stepUs);
    seen.slow += Math.abs(value - slow.last) ** 3 || 0;
  } else if (isSlow) {
    seen.fast += seenIn(run);
    slow.run = emptyRun();
  } else if (!Number.isNaN(value)) {
    run.least = Math.min(run.least, value);
    run.most = Math.max(run.most, value);
    if (++run.steps >= STEPS_OF_A_BURST) slow.sinceBurstUs = 0;
  }
  slow.wasSlow = isSlow;
  slow.last = value;
}

/** Where the bursts saw the cycles, routine rows between them are only part of the wait. */
export const slowTimeOf = ({ seen, run, all, overdue }: SlowScans): SlowTime =>
  seen.fast + seenIn(run) > seen.slow ? overdue : all;

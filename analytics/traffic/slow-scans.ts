/** The time that was scanned too slowly to catch a vehicle's peak. */

/** At this step, a lorry that crosses in a second loses up to 15% of its peak, and so over a third of its damage. */
const LONGEST_STEP_US = 250e3;

export interface SlowScans {
  wasSlow: boolean;
  steps: number;
  sumUs: number;
}

export const startSlowScans = (): SlowScans => ({ wasSlow: false, steps: 0, sumUs: 0 });

/** A long step among short ones is a wait between bursts, or a clock that shows only whole seconds. */
export function noteStep(slow: SlowScans, stepUs: number): void {
  const isSlow = stepUs >= LONGEST_STEP_US;
  if (isSlow && slow.wasSlow) {
    slow.steps++;
    slow.sumUs += stepUs;
  }
  slow.wasSlow = isSlow;
}

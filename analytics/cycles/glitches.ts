import { isErrorMark } from "../error-marks.ts";
import { THRESHOLDS as T } from "./thresholds.ts";

/** The steepest step is that of the last one or two windows of this many scans. */
const WINDOW = 256;
/** A glitch is followed by this many ordinary steps. A signal that goes on jumping is a signal. */
const QUIET_SCANS = 3;

/** What one channel has done of late, to know a reading that it cannot have given. */
export interface Screen {
  steepest: number;
  steepestNow: number;
  scans: number;
  low: number;
  high: number;
}

export const startScreen = (): Screen => ({
  steepest: 0,
  steepestNow: 0,
  scans: 0,
  low: Infinity,
  high: -Infinity,
});

export const isJump = (screen: Screen, values: Float64Array, i: number): boolean =>
  Math.abs(values[i] - values[i - 1]) > T.jump * screen.steepest;

export function passScreen(screen: Screen, values: Float64Array, i: number): void {
  const value = values[i];
  const step = i > 0 ? Math.abs(value - values[i - 1]) : 0;
  if (step > screen.steepestNow) {
    screen.steepestNow = step;
    if (step > screen.steepest) screen.steepest = step;
  }
  if (value < screen.low) screen.low = value;
  if (value > screen.high) screen.high = value;
  if (++screen.scans < WINDOW) return;
  screen.steepest = screen.steepestNow;
  screen.steepestNow = screen.scans = 0;
}

/**
 * What a jump was: a glitch that lasted so many scans, a `step` to another level, the start of a fast
 * `move`, or `unknown` until more scans come.
 */
export type Jump = number | "step" | "move" | "unknown";

/** Judges the jump into position `i`, from the values before `end`. */
export function judgeJump(screen: Screen, values: Float64Array, i: number, end: number): Jump {
  const before = values[i - 1];
  const jump = Math.abs(values[i] - before);
  const stepAt = (at: number): number => Math.abs(values[at] - values[at - 1]);
  const quiet = Math.max(jump / 2, T.jump * screen.steepest);
  const wild = jump > screen.high - screen.low && jump > T.clearOfNoise * screen.steepest;
  let level = true;
  for (let after = i + 1; after <= i + T.glitchScans; after++) {
    if (after >= end) return "unknown";
    const drift = Math.min((after - i + 1) * screen.steepest, screen.high - screen.low);
    const leapsBack =
      Math.abs(values[after - 1] - before) - Math.abs(values[after] - before) > jump / 3 &&
      stepAt(after) > screen.steepest;
    if (leapsBack && Math.abs(values[after] - before) < drift + (wild ? screen.steepest : 0) + jump / 4) {
      for (let next = after + 1; next <= after + QUIET_SCANS; next++) {
        if (next >= end) return "unknown";
        if (stepAt(next) > quiet) return "move";
      }
      return after - i;
    }
    level &&= !(stepAt(after) > jump / 2);
    // Wrong readings within the channel's range lie on one level. Wild ones may be anything.
    const inRange = values[after] >= screen.low && values[after] <= screen.high;
    if (stepAt(after) > quiet && (inRange || !wild)) return "move";
  }
  return level ? "step" : "move";
}

/** A test may be made of pulses as short as a glitch. A logger's error mark is none, however often it comes. */
export const mayBePulse = (values: Float64Array, i: number): boolean =>
  !isErrorMark(values[i], values[i - 1]);

/** Lets the next jump like that into position `i` through. */
export function expectPulse(screen: Screen, values: Float64Array, i: number): void {
  screen.steepest = Math.abs(values[i] - values[i - 1]) || 0;
}

/** Nothing follows a spreadsheet's row of sums to show it up, but no loading goes so far in its last scans. */
export function isFooter({ low, high }: Screen, value: number, noiseSigma: number): boolean {
  const range = high - low;
  return range > T.clearOfNoise * noiseSigma && Math.max(value - high, low - value) > T.several * range;
}

/** Replaces a glitch by the straight line between its neighbours. */
export function bridge(values: Float64Array, i: number, scans: number): void {
  const slope = (values[i + scans] - values[i - 1]) / (scans + 1);
  for (let n = 0; n < scans; n++) values[i + n] = values[i - 1] + (n + 1) * slope;
}

/** The first readings have no past to be held against, so any that leap down from far beyond all those after them are replaced. */
export function screenStart(values: Float64Array, end: number): void {
  if (end < T.several * T.glitchScans) return;
  const rest = values.subarray(T.glitchScans, end);
  const [low, high] = [Math.min(...rest), Math.max(...rest)];
  const reach = high - low;
  for (let i = T.glitchScans - 1; i >= 0; i--)
    if (Math.abs(values[i]) > Math.max(-low, high) + reach && Math.abs(values[i] - values[i + 1]) > reach)
      values[i] = values[i + 1];
}

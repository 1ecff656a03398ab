/** Gathers a stretch of scans for modal analysis. It may have gaps, and be made of a logger's bursts. */
import { unlessMark } from "../error-marks.ts";
import { type Pace, startPace, stepTo } from "../long-term/pace.ts";
import { addScan, type Bands, endRun, startBands } from "./bands.ts";
import { type EvenScans, endSpacing, type Spacing, space, startSpacing } from "./spacing.ts";

export const MOST_CHANNELS = 32;
/** One wild value has more power than all the vibration. A leap of so many usual moves counts only if it lasts. */
const WILD = { moves: 100, scans: 3, afterChanges: 20 };
/** After so many even steps, one that is this many times as long has lost scans, however short it is. */
const DROPOUT = { afterSteps: 50, steps: 4 };

export interface Window {
  bands: Bands;
  spacing: Spacing;
  pace: Pace;
  fromUs: number;
  toUs: number;
  scans: number;
  /** The sum of the steps between scans that followed on. */
  watchedUs: number;
  /** By channel: its last good value, which stands in for a bad one, and how many were good, and how many new. */
  held: Float64Array;
  good: number[];
  changes: number[];
  /** By channel: how far it has moved in all, and the wild values that it has just given. */
  moved: Float64Array;
  wild: number[];
  /** How many steps running have been near the usual one. */
  evenSteps: number;
  /** By channel, what is taken off so that one that starts late does not leap. */
  origins: Float64Array;
}

export const startWindow = (channels: number): Window => ({
  bands: startBands(channels),
  spacing: startSpacing(channels),
  pace: startPace(),
  ...{ fromUs: Number.NaN, toUs: Number.NaN, scans: 0, watchedUs: 0 },
  held: new Float64Array(channels),
  good: Array(channels).fill(0),
  changes: Array(channels).fill(0),
  moved: new Float64Array(channels),
  wild: Array(channels).fill(0),
  evenSteps: 0,
  origins: new Float64Array(channels).fill(Number.NaN),
});

/** The next scan does not follow on from the last, though its time may not show it. */
export function interrupt({ pace }: Window): void {
  pace.lastUs = Number.NaN;
}

const intoBands = ({ bands }: Window): EvenScans => ({
  scan: (values) => addScan(bands, values),
  gap: () => endRun(bands),
});

/** Sums the scans that still wait. */
export const endWindowRun = (window: Window): void => endSpacing(window.spacing, intoBands(window));

function stepOf(window: Window, timeUs: number): number {
  const { pace, spacing, evenSteps } = window;
  const steps = (timeUs - pace.lastUs) / pace.stepUs;
  if (!spacing.byArrival && evenSteps >= DROPOUT.afterSteps && steps > DROPOUT.steps) interrupt(window);
  window.evenSteps = Math.abs(steps - 1) < 0.5 ? evenSteps + 1 : 0;
  return stepTo(pace, timeUs);
}

export function addRow(window: Window, timeUs: number, columns: Float64Array[], row: number): void {
  const { held, good, changes, moved, wild, origins } = window;
  const stepUs = stepOf(window, timeUs);
  if (Number.isNaN(stepUs)) endWindowRun(window);
  else window.watchedUs += stepUs;
  for (let i = 0; i < columns.length; i++) {
    const value = unlessMark(columns[i][row], origins[i] + held[i]);
    if (!Number.isFinite(value)) continue;
    if (good[i]++ === 0) origins[i] = value;
    const move = Math.abs(value - origins[i] - held[i]);
    if (changes[i] > WILD.afterChanges && move * changes[i] > WILD.moves * moved[i] && wild[i]++ < WILD.scans)
      continue;
    wild[i] = 0;
    moved[i] += move;
    if (move > 0) changes[i]++;
    held[i] = value - origins[i];
  }
  if (window.scans++ === 0) window.fromUs = timeUs;
  window.toUs = timeUs;
  space(window.spacing, timeUs, held, intoBands(window));
}

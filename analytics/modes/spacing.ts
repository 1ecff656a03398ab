/**
 * A spectrum needs evenly spaced scans. This fills in those that were lost, and notices when the rate changes.
 * It judges a batch at a time, since one long step alone may be a time that is late or rounded.
 */
import type { ModalAnalysis, RateSpan } from "../../core/findings/modes.ts";
import { SHORTEST_PAUSE_US } from "../long-term/pace.ts";
import { mean, quantile } from "../statistics/descriptive.ts";
import { holesIn, LONG_STEP, MOST_FILLED, type Strays, showsLosses, startStrays } from "./holes.ts";

const BATCH = { scans: 512, fewest: 16 };
/** In usual steps: a shorter one shows that times are rough. */
const SHORT_STEP = 0.5;
/**
 * A gap up to this long may be a stall of the PC, after which the scans that waited come in a rush.
 * A rate has lasted once it has held for longer, or has been measured twice running.
 */
const LONGEST_STALL_US = 30e6;
/** Of the steps. */
const DOUBTFUL_SHARE = 0.2;
/** Rates that are nearer than this share are one, and so little of the time at another does no harm. */
const RATE = { apart: 0.01, harmless: 0.01 };
/** A rate is measured over this many times the roughness of the times. */
const MEASURED_OVER = 100;
const MOST_STRETCHES = 20;

interface Stretch {
  fromUs: number;
  toUs: number;
  steps: number;
  sumUs: number;
  /** What makes its rate unsure: holes that were not filled in, and the time of gaps that may be stalls. */
  unfilled: number;
  stalledUs: number;
}

export interface Spacing {
  /** The scans that wait: their times, and their values row by row. The first may have been passed on already. */
  timesUs: Float64Array;
  cells: Float64Array;
  rows: number;
  isFirstPassed: boolean;
  /** The times are those of arrival, in which a wait loses no scan. */
  byArrival: boolean;
  /** The furthest that a step has been from the mean of its batch. */
  roughUs: number;
  strays: Strays;
  /** The last time that was passed on, and the stalls that the next batch may still catch up on. */
  lastUs: number;
  stalledUs: number;
  /** Each at one rate that lasted, one at a new rate that has yet to last, and the one whose rate is not known yet. */
  stretches: Stretch[];
  onTrial: Stretch | null;
  open: Stretch;
  /** Of all that were passed on, and how many of those steps were filled in. */
  steps: number;
  sumUs: number;
  filled: number;
  /** The steps in batches whose times were too rough to show a lost scan. */
  roughSteps: number;
}

export interface EvenScans {
  /** The array is used again. */
  scan(values: Float64Array): void;
  /** The next scan does not follow on from the last. */
  gap(): void;
}

const emptyStretch = (): Stretch => ({
  fromUs: Number.NaN,
  toUs: Number.NaN,
  steps: 0,
  sumUs: 0,
  unfilled: 0,
  stalledUs: 0,
});

export const startSpacing = (channels: number): Spacing => ({
  timesUs: new Float64Array(BATCH.scans),
  cells: new Float64Array(BATCH.scans * channels),
  ...{ rows: 0, isFirstPassed: false, byArrival: false, roughUs: 0 },
  ...{ strays: startStrays(), lastUs: Number.NaN, stalledUs: 0 },
  ...{ stretches: [], onTrial: null, open: emptyStretch(), steps: 0, sumUs: 0, filled: 0, roughSteps: 0 },
});

/** The step from one scan to the next, or NaN where the times cannot show a lost one. It notes what to doubt. */
function usualUsOf(spacing: Spacing, stepsUs: number[]): number {
  if (spacing.byArrival || stepsUs.length < BATCH.fewest) return Number.NaN;
  const meanUnder = (usualUs: number): number =>
    mean(stepsUs.filter((stepUs) => stepUs <= LONG_STEP * usualUs));
  const usualUs = meanUnder(meanUnder(quantile(stepsUs, 0.25)));
  const isBunched = usualUs < SHORT_STEP * mean(stepsUs);
  if (isBunched || stepsUs.some((stepUs) => stepUs <= SHORT_STEP * usualUs)) {
    spacing.roughSteps += stepsUs.length;
    return Number.NaN;
  }
  return usualUs;
}

/** Whether the batch has holes that are plainly lost scans. It notes those that are not. */
function isToFill(spacing: Spacing, stepsUs: number[], usualUs: number): boolean {
  const steps = stepsUs.map((stepUs) => stepUs / usualUs).filter((step) => holesIn(step) <= MOST_FILLED);
  if (!steps.some((step) => holesIn(step) > 0)) return false;
  if (showsLosses(spacing.strays, steps)) return true;
  spacing.roughSteps += stepsUs.length;
  return false;
}

const stallUsOf = (gapUs: number): number => (gapUs > 0 && gapUs <= LONGEST_STALL_US ? gapUs : 0);

const slackUsOf = ({ roughUs, byArrival }: Spacing): number =>
  byArrival ? Math.max(roughUs, SHORTEST_PAUSE_US) : roughUs;

function areAlike(spacing: Spacing, a: Stretch, b: Stretch): boolean {
  const doubt = 2 * slackUsOf(spacing) * (1 / a.sumUs + 1 / b.sumUs);
  const least = ({ steps, sumUs, stalledUs }: Stretch): number => steps / (sumUs + stalledUs);
  // Once scans are known to get lost, so may those in the holes that were left.
  const most = ({ steps, sumUs, unfilled }: Stretch): number =>
    (steps + (spacing.filled > 0 ? unfilled : 0)) / sumUs;
  return !(Math.log(Math.max(least(a) / most(b), least(b) / most(a))) > RATE.apart + doubt);
}

function join(stretch: Stretch, next: Stretch): void {
  if (stretch.steps === 0) stretch.fromUs = next.fromUs;
  stretch.toUs = next.toUs;
  stretch.steps += next.steps;
  stretch.sumUs += next.sumUs;
  stretch.unfilled += next.unfilled;
  stretch.stalledUs += next.stalledUs;
}

function measure(spacing: Spacing, batch: Stretch): void {
  const { stretches, onTrial, open } = spacing;
  spacing.steps += batch.steps;
  spacing.sumUs += batch.sumUs;
  join(open, batch);
  if (open.sumUs < Math.max(SHORTEST_PAUSE_US, MEASURED_OVER * slackUsOf(spacing))) return;
  const last = stretches.at(-1);
  spacing.open = emptyStretch();
  spacing.onTrial = null;
  if (last && (stretches.length >= MOST_STRETCHES || areAlike(spacing, last, open))) join(last, open);
  else if (onTrial && areAlike(spacing, onTrial, open)) {
    join(onTrial, open);
    stretches.push(onTrial);
  } else if (open.sumUs > LONGEST_STALL_US) stretches.push(open);
  else spacing.onTrial = open;
}

function passOn(spacing: Spacing, out: EvenScans): void {
  const { timesUs, cells, rows } = spacing;
  const width = cells.length / BATCH.scans;
  const scan = cells.slice(0, width);
  if (rows > 0 && !spacing.isFirstPassed) out.scan(scan);
  if (rows < 2) return;
  const stepsUs = Array.from({ length: rows - 1 }, (_, i) => timesUs[i + 1] - timesUs[i]);
  const usualUs = usualUsOf(spacing, stepsUs);
  const fills = isToFill(spacing, stepsUs, usualUs);
  const stalledUs = spacing.stalledUs + stallUsOf(timesUs[0] - spacing.lastUs);
  const batch = { ...emptyStretch(), fromUs: timesUs[0], toUs: timesUs[rows - 1], stalledUs };
  Object.assign(spacing, { lastUs: batch.toUs, stalledUs: 0 });
  let [leastUs, mostUs] = [Infinity, 0];
  for (let row = 1; row < rows; row++) {
    const stepUs = stepsUs[row - 1];
    const holes = holesIn(stepUs / usualUs);
    const parts = fills && holes <= MOST_FILLED ? holes + 1 : 1;
    if (holes > MOST_FILLED) {
      out.gap();
      batch.stalledUs += stallUsOf(stepUs);
      spacing.stalledUs = stallUsOf(stepUs);
    } else {
      batch.unfilled += holes + 1 - parts;
      batch.steps += parts;
      batch.sumUs += stepUs;
      spacing.filled += parts - 1;
      leastUs = Math.min(leastUs, stepUs / parts);
      mostUs = Math.max(mostUs, stepUs / parts);
    }
    for (let left = parts - 1; left >= 0; left--) {
      for (let i = 0, at = row * width; i < width; i++, at++)
        scan[i] = cells[at] - (left / parts) * (cells[at] - cells[at - width]);
      out.scan(scan);
    }
  }
  const meanUs = batch.sumUs / batch.steps;
  spacing.roughUs = Math.max(spacing.roughUs, mostUs - meanUs, meanUs - leastUs);
  measure(spacing, batch);
}

/** Takes one value of each channel, none of them NaN. */
export function space(spacing: Spacing, timeUs: number, values: ArrayLike<number>, out: EvenScans): void {
  const { timesUs, cells } = spacing;
  const width = values.length;
  timesUs[spacing.rows] = timeUs;
  for (let i = 0; i < width; i++) cells[spacing.rows * width + i] = values[i];
  if (++spacing.rows < BATCH.scans) return;
  passOn(spacing, out);
  timesUs[0] = timeUs;
  cells.set(values);
  Object.assign(spacing, { rows: 1, isFirstPassed: true });
}

/** Passes on the scans that wait. The next does not follow on from them, or there is none. */
export function endSpacing(spacing: Spacing, out: EvenScans): void {
  passOn(spacing, out);
  Object.assign(spacing, { rows: 0, isFirstPassed: false });
  out.gap();
}

export const rateHzOf = ({ steps, sumUs }: Pick<Stretch, "steps" | "sumUs">): number =>
  (1e6 * steps) / sumUs || 0;

/** Where the rate has changed, and lasted: the longest stretch, and the longest at another rate. */
export function changedRatesOf(spacing: Spacing): RateSpan[] | undefined {
  const { stretches, open } = spacing;
  const all = [...stretches, ...(open.sumUs > LONGEST_STALL_US ? [open] : [])].sort(
    (a, b) => b.sumUs - a.sumUs,
  );
  const others = all.filter((stretch) => !areAlike(spacing, all[0], stretch));
  if (others.reduce((steps, other) => steps + other.steps, 0) <= RATE.harmless * spacing.steps)
    return undefined;
  return [all[0], others[0]].map((own) => ({ fromUs: own.fromUs, toUs: own.toUs, rateHz: rateHzOf(own) }));
}

export const doubtOf = ({ roughSteps, steps }: Spacing): ModalAnalysis["timing"] =>
  roughSteps > DOUBTFUL_SHARE * steps ? "rough" : undefined;

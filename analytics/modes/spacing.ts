/**
 * A spectrum needs evenly spaced scans. This fills in those that were lost, and notices when the rate changes.
 * It judges a batch at a time, since one long step alone may be a time that is late or rounded.
 */
import type { ModalAnalysis, RateSpan } from "../../core/findings/modes.ts";
import { SHORTEST_PAUSE_US } from "../long-term/pace.ts";
import { mean, median, quantile } from "../statistics/descriptive.ts";

const BATCH = { scans: 512, fewest: 16 };
/** In usual steps: a shorter one shows that times are rough, and a longer one that scans are lost. */
const STEP = { short: 0.5, long: 1.6 };
/** A longer hole is a gap. */
const MOST_FILLED = 3;
/** Long steps come like clockwork if, of at least so many, this share is evenly spread. */
const CLOCKWORK = { fewest: 4, share: 0.9 };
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
  /** Each at one rate, and the one whose rate is not known yet. */
  stretches: Stretch[];
  open: Stretch;
  /** Of all that were passed on, and how many of those steps were filled in. */
  steps: number;
  sumUs: number;
  filled: number;
  /** The steps in batches whose times were rough, and in those that lost scans at even intervals. */
  roughSteps: number;
  clockworkSteps: number;
}

export interface EvenScans {
  /** The array is used again. */
  scan(values: Float64Array): void;
  /** The next scan does not follow on from the last. */
  gap(): void;
}

const emptyStretch = (): Stretch => ({ fromUs: Number.NaN, toUs: Number.NaN, steps: 0, sumUs: 0 });

export const startSpacing = (channels: number): Spacing => ({
  timesUs: new Float64Array(BATCH.scans),
  cells: new Float64Array(BATCH.scans * channels),
  ...{ rows: 0, isFirstPassed: false, byArrival: false, roughUs: 0 },
  ...{ stretches: [], open: emptyStretch(), steps: 0, sumUs: 0, filled: 0, roughSteps: 0, clockworkSteps: 0 },
});

function isClockwork(stepsUs: number[], usualUs: number): boolean {
  const longAt = stepsUs.flatMap((stepUs, i) =>
    stepUs > STEP.long * usualUs && Math.round(stepUs / usualUs) <= MOST_FILLED + 1 ? i : [],
  );
  if (longAt.length < CLOCKWORK.fewest) return false;
  const spreads = longAt.slice(1).map((at, i) => at - longAt[i]);
  const near = (usual: number): number => spreads.filter((spread) => Math.abs(spread - usual) <= 1).length;
  // A time that lies halfway is rounded either way, so the median may be one off.
  const middle = Math.round(median(spreads));
  return Math.max(near(middle - 1), near(middle), near(middle + 1)) >= CLOCKWORK.share * spreads.length;
}

const isPowerOfTen = (value: number): boolean =>
  Math.abs(value / 10 ** Math.round(Math.log10(value)) - 1) < RATE.apart;

/** The step from one scan to the next, or NaN where the times cannot show a lost one. It notes what to doubt. */
function usualUsOf(spacing: Spacing, stepsUs: number[]): number {
  if (spacing.byArrival || stepsUs.length < BATCH.fewest) return Number.NaN;
  const meanUnder = (usualUs: number): number =>
    mean(stepsUs.filter((stepUs) => stepUs <= STEP.long * usualUs));
  const usualUs = meanUnder(meanUnder(quantile(stepsUs, 0.25)));
  const isRegular = isClockwork(stepsUs, usualUs);
  // At 80 scans a second, times in hundredths step by 1, 1, 1 and 2, though none is lost.
  const isRounded = isRegular && isPowerOfTen(usualUs);
  const isBunched = usualUs < STEP.short * mean(stepsUs);
  if (isRounded || isBunched || stepsUs.some((stepUs) => stepUs <= STEP.short * usualUs)) {
    spacing.roughSteps += stepsUs.length;
    return Number.NaN;
  }
  if (isRegular) spacing.clockworkSteps += stepsUs.length;
  return usualUs;
}

const slackUsOf = ({ roughUs, byArrival }: Spacing): number =>
  byArrival ? Math.max(roughUs, SHORTEST_PAUSE_US) : roughUs;

function areAlike(spacing: Spacing, a: Stretch, b: Stretch): boolean {
  const doubt = 2 * slackUsOf(spacing) * (1 / a.sumUs + 1 / b.sumUs);
  return !(Math.abs(Math.log((a.steps * b.sumUs) / (b.steps * a.sumUs))) > RATE.apart + doubt);
}

function join(stretch: Stretch, next: Stretch): void {
  if (stretch.steps === 0) stretch.fromUs = next.fromUs;
  stretch.toUs = next.toUs;
  stretch.steps += next.steps;
  stretch.sumUs += next.sumUs;
}

function measure(spacing: Spacing, batch: Stretch): void {
  const { stretches, open } = spacing;
  spacing.steps += batch.steps;
  spacing.sumUs += batch.sumUs;
  join(open, batch);
  if (open.sumUs < Math.max(SHORTEST_PAUSE_US, MEASURED_OVER * slackUsOf(spacing))) return;
  const last = stretches.at(-1);
  if (last && (stretches.length >= MOST_STRETCHES || areAlike(spacing, last, open))) join(last, open);
  else stretches.push(open);
  spacing.open = emptyStretch();
}

function passOn(spacing: Spacing, out: EvenScans): void {
  const { timesUs, cells, rows } = spacing;
  const width = cells.length / BATCH.scans;
  const scan = cells.slice(0, width);
  if (rows > 0 && !spacing.isFirstPassed) out.scan(scan);
  if (rows < 2) return;
  const stepsUs = Array.from({ length: rows - 1 }, (_, i) => timesUs[i + 1] - timesUs[i]);
  const usualUs = usualUsOf(spacing, stepsUs);
  const batch = { fromUs: timesUs[0], toUs: timesUs[rows - 1], steps: 0, sumUs: 0 };
  let [leastUs, mostUs] = [Infinity, 0];
  for (let row = 1; row < rows; row++) {
    const stepUs = stepsUs[row - 1];
    let parts = stepUs > STEP.long * usualUs ? Math.round(stepUs / usualUs) : 1;
    if (parts > MOST_FILLED + 1) {
      out.gap();
      parts = 1;
    } else {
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

/** Where the rate has changed: the longest stretch, and the longest at another rate. */
export function changedRatesOf(spacing: Spacing): RateSpan[] | undefined {
  const all = [...spacing.stretches, spacing.open].sort((a, b) => b.sumUs - a.sumUs);
  const others = all.filter((stretch) => !areAlike(spacing, all[0], stretch));
  if (others.reduce((steps, other) => steps + other.steps, 0) <= RATE.harmless * spacing.steps)
    return undefined;
  return [all[0], others[0]].map((own) => ({ fromUs: own.fromUs, toUs: own.toUs, rateHz: rateHzOf(own) }));
}

export function doubtOf({ roughSteps, clockworkSteps, steps }: Spacing): ModalAnalysis["timing"] {
  if (clockworkSteps > DOUBTFUL_SHARE * steps) return "lost-regularly";
  return roughSteps > DOUBTFUL_SHARE * steps ? "rough" : undefined;
}

import type { Swing } from "./swing.ts";

/** A smooth swing this many times the noise is a cycle on its own. */
const BEYOND_DOUBT = 300;
/** At this many times the noise it takes a short run of them. */
const CLEAR_OF_NOISE = 60;
const CLEAR_RUN = 3;
/** Fainter swings count once this many in a row have kept one rhythm and one size. */
const REGULAR_RUN = 8;
const MOST_WAITING = 40;
/** Slower swings are the weather. A burst of lines only shortens times, so it cannot trip this. */
const LONGEST_CYCLE_US = 4 * 3600e6;
/** A swing under this share of the largest cycle does no damage, and is not a cycle of the same test. */
export const NEGLIGIBLE = 0.02;

/** Tells load cycles from noise, drift and fidgeting. Swings wait here until they prove themselves. */
export interface Evidence {
  waiting: Swing[];
  /** The last cycle's size and length in scans; 0 before the first. */
  size: number;
  scans: number;
  largest: number;
  /** Whether the last swing was taken for the machine stopping. */
  stopped: boolean;
}

export const startEvidence = (): Evidence => ({ waiting: [], size: 0, scans: 0, largest: 0, stopped: false });

const ratio = (a: number, b: number): number => Math.max(a / b, b / a);
const sizeOf = (swing: Swing): number => Math.min(swing.rise, swing.fall);
const reachOf = (swing: Swing): number => Math.max(swing.rise, swing.fall);
const hasForce = (swing: Swing): boolean => !Number.isNaN(swing.measures.forceMax);

function continues(evidence: Evidence, swing: Swing): boolean {
  const size = reachOf(swing);
  if (evidence.size === 0 || size < evidence.size / 4) return false;
  return size > 14 * swing.noise || ratio(swing.scans, evidence.scans) < 2;
}

function isClear(swing: Swing): boolean {
  const size = sizeOf(swing);
  if (size < CLEAR_OF_NOISE * swing.noise || swing.ripples > 4 || swing.scans < 8) return false;
  if (!hasForce(swing)) return size > reachOf(swing) / 3;
  return size > 0.1 * Math.abs(swing.peak) && !(Math.abs(swing.measures.correlation) < 0.6);
}

function isRegular(run: Swing[], tolerance: number): boolean {
  const lengths = run.map((swing) => swing.scans);
  return (
    Math.min(...lengths) >= 3 &&
    Math.max(...lengths) <= tolerance * Math.min(...lengths) + 1 &&
    run.every((swing, i) => i === 0 || ratio(swing.fall, run[i - 1].fall) < tolerance)
  );
}

/** Filtered noise is smooth, and only its many like swings give it away. */
export const standsOut = ({ waiting }: Evidence, size: number): boolean =>
  waiting.length < 6 || size > 3 * Math.max(...waiting.slice(0, waiting.length >> 1).map(sizeOf));

/** The deformation went with the force in every swing, and always the same way. */
const isCoupled = (run: Swing[], least: number): boolean =>
  run.every(({ measures }) => measures.correlation * Math.sign(run[0].measures.correlation) > least);

/**
 * How many of the newest waiting swings look like loading, and dwarf all before them. Corners in a
 * coarsely sampled cycle pass for noise, so a deformation that follows the load is asked first.
 */
function likelyRun({ waiting, size }: Evidence): number {
  // Only a test's first cycles need this. Later ones are held against those before them.
  if (size !== 0) return 0;
  const isLikely = (swing: Swing): boolean =>
    hasForce(swing) &&
    swing.durationUs <= LONGEST_CYCLE_US &&
    swing.ripples <= 4 &&
    swing.scans >= 6 &&
    sizeOf(swing) > 0.1 * Math.abs(swing.peak) &&
    (Math.abs(swing.measures.correlation) > 0.9 || isClear(swing));
  const first = waiting.findLastIndex((swing) => !isLikely(swing)) + 1;
  const largest = Math.max(0, ...waiting.slice(first).map(sizeOf));
  return waiting.slice(0, first).every((swing) => 3 * sizeOf(swing) < largest) ? waiting.length - first : 0;
}

/** How many of the newest waiting swings prove that a machine is cycling. */
function provenRun(evidence: Evidence): number {
  const { waiting } = evidence;
  const newest = waiting[waiting.length - 1];
  if (continues(evidence, newest)) return 1;
  if (newest.durationUs > LONGEST_CYCLE_US) return 0;
  const longRun = waiting.slice(-REGULAR_RUN);
  if (longRun.length === REGULAR_RUN) {
    const loaded = longRun.every((swing) => sizeOf(swing) > 20 * swing.noise && swing.ripples <= 4);
    if (isRegular(longRun, 1.3) || (loaded && isCoupled(longRun, 0.6))) return REGULAR_RUN;
  }
  const pair = waiting.slice(-2);
  const likely = likelyRun(evidence);
  if (likely >= 2 && isCoupled(pair, 0.95) && isRegular(pair, 1.2)) return likely;
  if (!isClear(newest) || !standsOut(evidence, sizeOf(newest))) return 0;
  const beyondDoubt = sizeOf(newest) > BEYOND_DOUBT * newest.noise;
  // A deformation alone has no zero to compare its size with, so one swing is never enough.
  if (beyondDoubt && hasForce(newest)) return 1;
  const run = waiting.slice(-CLEAR_RUN);
  if (run.length < CLEAR_RUN || !run.every(isClear)) return 0;
  const hasGrown = waiting.length >= REGULAR_RUN;
  return beyondDoubt || hasGrown || isCoupled(run, 0.9) || isRegular(run, 1.1) ? CLEAR_RUN : 0;
}

/**
 * The cycles of the machine's run-up to `proven`, oldest first. Ripples can split a faint cycle, so
 * of the swings within one period only the largest counts.
 */
function runUp(earlier: Swing[], proven: Swing): Swing[] {
  const cycles: Swing[] = [];
  let [next, period] = [proven, proven.scans];
  let [largest, scans]: [Swing | undefined, number] = [undefined, 0];
  for (const swing of earlier.toReversed()) {
    if (!largest || reachOf(swing) > reachOf(largest)) largest = swing;
    scans += swing.scans;
    const alone = scans === swing.scans && (isClear(swing) || sizeOf(swing) > sizeOf(next) / 2);
    if (!alone && scans < 0.7 * period) continue;
    if (reachOf(largest) < next.fall / 5 || (!alone && scans > 2 * period && reachOf(largest) < next.fall))
      break;
    cycles.unshift(largest);
    [next, period, largest, scans] = [largest, Math.min(scans, 2 * period), undefined, 0];
  }
  return cycles;
}

/** Gives the swings that are now known to be cycles, oldest first. */
export function weigh(evidence: Evidence, swing: Swing): Swing[] {
  if (reachOf(swing) < NEGLIGIBLE * evidence.largest) return [];
  // A machine stops by going to its mean load and then unloading, which is no cycle of the test.
  const toMean = swing.rested && Math.abs(swing.rise / evidence.size - 0.5) < 0.1;
  evidence.stopped = toMean && !evidence.stopped;
  if (evidence.stopped) return [];
  const { waiting } = evidence;
  if (waiting.push(swing) > MOST_WAITING) waiting.shift();
  return accept(evidence, provenRun(evidence));
}

/** For a test that is over before its first swings could prove themselves: those that are likely cycles. */
export const weighLast = (evidence: Evidence): Swing[] => accept(evidence, likelyRun(evidence));

/** Takes the newest `count` waiting swings for cycles, with their run-up. */
function accept(evidence: Evidence, count: number): Swing[] {
  if (count === 0) return [];
  const { waiting } = evidence;
  const first = waiting.length - count;
  const swing = waiting[waiting.length - 1];
  evidence.waiting = [];
  evidence.size = sizeOf(swing);
  evidence.scans = swing.scans;
  evidence.largest = Math.max(evidence.largest, evidence.size);
  return first === 0 ? waiting : [...runUp(waiting.slice(0, first), waiting[first]), ...waiting.slice(first)];
}

/** Tells a gauge that is dead or frozen from a bridge that nothing crosses. */
import type { GaugeFault } from "../../core/findings/traffic.ts";
import { DAY_US } from "../../core/time.ts";

const DEAD = { afterUs: 600e6, scans: 3 };
/** A gauge that has once stood still for `restUs` has a converter too coarse for its noise, and may sit out a long weekend. */
const FROZEN = { afterUs: DAY_US, restUs: 60e6, afterRestsUs: 5 * DAY_US };
const FAULTS_KEPT = 50;

/** A run of scans that are all bad, or all equal. */
interface Spell {
  /** NaN before its first scan. */
  fromUs: number;
  /** The longest break in it. One wait between bursts, or one outage, says nothing of the gauge. */
  pauseUs: number;
}

export interface Gauge {
  /** The last good reading. */
  last: number;
  lastUs: number;
  /** `watchedUs` is how much of it has been counted as watched. */
  still: Spell & { watchedUs: number; isFrozen: boolean };
  bad: Spell & { scans: number };
  hasMoved: boolean;
  rests: boolean;
  /** The latest. Only the last can be standing. */
  faults: GaugeFault[];
  faultyUs: number;
}

export const startGauge = (): Gauge => ({
  last: Number.NaN,
  lastUs: Number.NaN,
  still: { fromUs: Number.NaN, pauseUs: 0, watchedUs: 0, isFrozen: false },
  bad: { fromUs: Number.NaN, pauseUs: 0, scans: 0 },
  hasMoved: false,
  rests: false,
  faults: [],
  faultyUs: 0,
});

const lengthUsOf = ({ fromUs, pauseUs }: Spell, timeUs: number): number => timeUs - fromUs - pauseUs;

export function standingFault({ faults }: Gauge): GaugeFault | undefined {
  const last = faults.at(-1);
  return last?.isStanding ? last : undefined;
}

/** For how long it has read the same, once that is long enough to doubt but not yet to call it frozen. */
export function doubtedUsOf(gauge: Gauge): number {
  const stillUs = lengthUsOf(gauge.still, gauge.lastUs);
  return stillUs >= FROZEN.afterUs && !standingFault(gauge) ? stillUs : 0;
}

/** Opens, lengthens or ends a fault. One that goes from dead to frozen, or back, stays one. */
function noteFault(gauge: Gauge, kind: GaugeFault["kind"] | undefined, timeUs: number): void {
  const { faults, bad, still } = gauge;
  let fault = standingFault(gauge);
  if (!fault && kind) {
    const fromUs = Math.max(kind === "dead" ? bad.fromUs : still.fromUs, faults.at(-1)?.toUs ?? -Infinity);
    fault = { kind, fromUs, toUs: fromUs, isStanding: true };
    if (faults.push(fault) > FAULTS_KEPT) faults.shift();
  }
  if (!fault) return;
  gauge.faultyUs += timeUs - fault.toUs;
  fault.toUs = timeUs;
  if (kind) fault.kind = kind;
  else fault.isStanding = false;
}

/**
 * Takes a reading, or NaN for a bad one, with the time since the last that would count as watched. Gives the time
 * that does count. As the gauge is found frozen, that is negative: all that was counted since it last changed.
 */
export function followGauge(
  gauge: Gauge,
  value: number,
  timeUs: number,
  watchedUs: number,
  followsOn: boolean,
): number {
  const { still, bad } = gauge;
  const [isBad, pauseUs] = [Number.isNaN(value), followsOn ? 0 : timeUs - gauge.lastUs || 0];
  const wasAtFault = standingFault(gauge) !== undefined;
  if (isBad && bad.scans++ === 0) [bad.fromUs, bad.pauseUs] = [timeUs, 0];
  else if (isBad) bad.pauseUs = Math.max(bad.pauseUs, pauseUs);
  else bad.scans = 0;

  const hasChanged = !isBad && value !== gauge.last;
  if (hasChanged) {
    gauge.rests ||= !wasAtFault && still.watchedUs - still.pauseUs >= FROZEN.restUs;
    gauge.hasMoved ||= !Number.isNaN(gauge.last);
    gauge.last = value;
    still.fromUs = timeUs;
    still.pauseUs = still.watchedUs = 0;
  } else still.pauseUs = Math.max(still.pauseUs, pauseUs, isBad ? timeUs - bad.fromUs : 0);
  gauge.lastUs = timeUs;

  const isDead = isBad && bad.scans >= DEAD.scans && lengthUsOf(bad, timeUs) >= DEAD.afterUs;
  // Until it has changed once, nothing is known of its noise.
  const limitUs = gauge.rests || !gauge.hasMoved ? FROZEN.afterRestsUs : FROZEN.afterUs;
  still.isFrozen = !hasChanged && (still.isFrozen || (!isBad && lengthUsOf(still, timeUs) >= limitUs));
  noteFault(gauge, isDead ? "dead" : still.isFrozen ? "frozen" : undefined, timeUs);
  if (isBad || hasChanged) return isBad || wasAtFault ? 0 : watchedUs;
  const countedUs = still.isFrozen ? -still.watchedUs : watchedUs;
  still.watchedUs += countedUs;
  return countedUs;
}

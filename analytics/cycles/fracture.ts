import type { FailureCause } from "../../core/findings/cycles.ts";
import type { Noise } from "./noise.ts";
import type { Swing } from "./swing.ts";

/** One spike must not end a test. */
const HOLD_SCANS = 3;
/** A fall this many times steeper than anything the machine did is a break. */
const ABRUPT = 1.6;
/** People often take a first load off much faster than they put it on. */
const ABRUPT_AT_FIRST = 10;

/**
 * Watches every scan for a break. A machine that pauses or unloads lets the specimen spring back;
 * a broken specimen is as far out as ever, or further, and carries nothing.
 *
 * Forces are multiplied by `forceSign` and deformations by `deformationSign`, so that both grow
 * with the load.
 */
export interface Fracture {
  forceSign: number;
  deformationSign: number;
  /** The last cycle's length in scans; 0 during the first loading. */
  period: number;
  peakForce: number;
  /** The last cycle's extremes of deformation. During the first loading, its start and its reach. */
  peakDeformation: number;
  valleyDeformation: number;
  firstDeformation: number;
  /** The furthest deformation at which half of the peak force was still carried. */
  reach: number;
  /** The deformation when it was last carried, and the least since. */
  lastLoaded: number;
  recoil: number;
  previousForce: number;
  /** The largest change of force in one scan: in the last cycle and in this one, and its largest rise and latest fall. */
  steepest: number;
  steepestNow: number;
  steepestRise: number;
  steepestFall: number;
  loadingScans: number;
  scansSincePeak: number;
  scansUnloaded: number;
  scansBroken: number;
  scansBeyond: number;
}

export const startFracture = (): Fracture => ({
  forceSign: 1,
  deformationSign: 1,
  period: 0,
  peakForce: 0,
  peakDeformation: NaN,
  valleyDeformation: NaN,
  firstDeformation: NaN,
  reach: NaN,
  lastLoaded: NaN,
  recoil: NaN,
  previousForce: NaN,
  steepest: 0,
  steepestNow: 0,
  steepestRise: 0,
  steepestFall: 0,
  loadingScans: 0,
  scansSincePeak: 0,
  scansUnloaded: 0,
  scansBroken: 0,
  scansBeyond: 0,
});

/** True if the last `scans` scans lie within signs of a break that have not yet lasted long enough. */
export const mayBeBreaking = (watch: Fracture, scans: number): boolean =>
  watch.scansBroken > 0 || (Number.isNaN(watch.peakForce) && watch.scansBeyond > scans);

/** Takes a whole cycle as the measure of what is normal. */
export function learnCycle(watch: Fracture, { measures, scans, peak }: Swing): void {
  const { forceMax, forceMin, deformationMax, deformationMin, correlation } = measures;
  const forceSign = peak === forceMin || peak === deformationMin ? -1 : 1;
  const sign = correlation < 0 ? -forceSign : forceSign;
  watch.forceSign = forceSign;
  watch.deformationSign = sign;
  // A cycle with a pause in it says nothing about the machine's pace.
  watch.period = watch.period > 0 ? Math.min(scans, 2 * watch.period) : scans;
  watch.peakForce = Math.max(forceSign * forceMax, forceSign * forceMin);
  watch.reach = watch.peakDeformation = Math.max(sign * deformationMax, sign * deformationMin);
  watch.valleyDeformation = Math.min(sign * deformationMax, sign * deformationMin);
  if (watch.steepestNow > 0) watch.steepest = watch.steepestNow;
  watch.steepestNow = watch.steepestRise = watch.steepestFall = watch.scansBroken = watch.scansBeyond = 0;
}

/** Forgets the scans before a gap, which say nothing about the step to those after it. */
export function forgetLastScans(watch: Fracture): void {
  watch.previousForce = NaN;
  watch.scansBroken = watch.scansBeyond = watch.steepestFall = 0;
}

function followFirstLoading(watch: Fracture, force: number, deformation: number, noise: Noise): void {
  if (Math.abs(force) > 10 * noise.sigma && watch.scansUnloaded === 0) watch.loadingScans++;
  watch.scansSincePeak++;
  if (Math.abs(force) <= watch.peakForce) return;
  watch.scansSincePeak = 0;
  watch.forceSign = Math.sign(force);
  watch.deformationSign = deformation < watch.firstDeformation ? -1 : 1;
  watch.valleyDeformation = watch.deformationSign * watch.firstDeformation;
  watch.reach = watch.peakDeformation = watch.deformationSign * deformation;
  watch.steepest = watch.steepestNow;
}

/** The deformation left the band of the last cycle, and stayed out for `periods`. */
function runsAway(watch: Fracture, deformation: number, periods: number, noise: Noise): boolean {
  const range = watch.peakDeformation - watch.valleyDeformation;
  const travel = watch.peakDeformation - watch.deformationSign * watch.firstDeformation;
  const margin = Math.max(1.5 * range, 0.25 * travel, 20 * noise.sigma);
  watch.scansBeyond = deformation > watch.peakDeformation + margin ? watch.scansBeyond + 1 : 0;
  return watch.scansBeyond >= Math.max(HOLD_SCANS, periods * watch.period);
}

/** For a rig with no force channel. */
export function watchDeformation(watch: Fracture, reading: number, noise: Noise): FailureCause | undefined {
  if (Number.isNaN(watch.firstDeformation)) watch.firstDeformation = reading;
  return watch.period > 0 && runsAway(watch, watch.deformationSign * reading, 0.5, noise)
    ? "runaway"
    : undefined;
}

const fellAbruptly = (watch: Fracture): boolean =>
  watch.steepestFall >
  (watch.period > 0 ? ABRUPT : ABRUPT_AT_FIRST) * Math.max(watch.steepest, watch.steepestRise);

/** The load is gone. Is the specimen, too? */
function hasBroken(watch: Fracture, deformation: number, noise: Noise): boolean {
  const range = watch.peakDeformation - watch.valleyDeformation;
  if (!(range > 10 * noise.sigma)) return false;
  const slack = Math.max(0.05 * range, 6 * noise.sigma);
  const further = deformation > watch.reach + slack;
  if (watch.recoil > watch.lastLoaded - 2 * slack) {
    const abrupt = fellAbruptly(watch);
    if (further || abrupt) watch.scansBroken++;
    const certain = further && (abrupt || watch.period === 0);
    const patience = certain ? 0 : (abrupt ? 0.5 : 0.9) * watch.period || watch.loadingScans / 20;
    return watch.scansBroken >= Math.max(HOLD_SCANS, patience);
  }
  // It sprang back, so this may be an ordinary valley. Under displacement control the actuator
  // of a broken specimen goes on to the old peak and no further.
  const swept = deformation - watch.recoil > 0.75 * range && deformation > watch.peakDeformation - slack;
  watch.scansBroken = watch.period > 0 && (further || swept) ? watch.scansBroken + 1 : 0;
  // A sensor that slips looks the same, until the load comes back on time.
  return watch.scansBroken > 0 && watch.scansUnloaded > Math.max(HOLD_SCANS, 0.9 * watch.period);
}

/** A test machine's own break detector commonly ends the test once the load is down by 40%. */
const LEFT_AT_BREAK = 0.6;

/**
 * Many machines stop logging at the break, before its signs have lasted. Unloading would have
 * brought the deformation back, and relaxation would have held it still.
 */
export function endedBroken(watch: Fracture, noise: Noise): boolean {
  if (watch.scansBroken > 0 && fellAbruptly(watch)) return true;
  const range = watch.peakDeformation - watch.valleyDeformation;
  const force = watch.forceSign * watch.previousForce;
  if (!(range > 10 * noise.sigma && force < LEFT_AT_BREAK * watch.peakForce)) return false;
  if (watch.recoil < watch.reach - Math.max(0.001 * range, 6 * noise.sigma)) return false;
  const sudden = watch.period === 0 && watch.scansSincePeak < watch.loadingScans / 20;
  return watch.recoil - watch.peakDeformation > Math.max(sudden ? 0 : 0.05 * range, 6 * noise.sigma);
}

/** `reading` is the deformation, NaN where there is none. */
export function watchLoad(
  watch: Fracture,
  load: number,
  reading: number,
  forceNoise: Noise,
  deformationNoise: Noise,
): FailureCause | undefined {
  if (Number.isNaN(watch.firstDeformation)) watch.firstDeformation = reading;
  if (watch.period === 0) followFirstLoading(watch, load, reading, forceNoise);
  const force = watch.forceSign * load;
  const deformation = watch.deformationSign * reading;
  const step = watch.forceSign * (load - watch.previousForce);
  watch.previousForce = load;
  if (Math.abs(step) > watch.steepestNow) watch.steepestNow = Math.abs(step);
  if (step > watch.steepestRise && force > watch.peakForce) watch.steepestRise = step;
  if (-step > watch.steepestFall) watch.steepestFall = -step;

  if (force >= watch.peakForce / 2) {
    if (force > watch.peakForce) {
      // An overload, or a pull to failure, goes beyond the last cycle on a rising force.
      watch.peakForce = force;
      if (deformation > watch.peakDeformation) watch.peakDeformation = deformation;
    }
    if (step > 0) watch.steepestFall = 0;
    if (deformation > watch.reach) watch.reach = deformation;
    watch.recoil = watch.lastLoaded = deformation;
    watch.scansUnloaded = watch.scansBroken = 0;
    // After a sensor slips the next cycle comes on time, and sets a new band.
    return watch.period > 0 && runsAway(watch, deformation, 2, deformationNoise) ? "runaway" : undefined;
  }

  watch.scansBeyond = 0;
  if (deformation < watch.recoil) watch.recoil = deformation;
  // Long after the load came off, someone may move the actuator or take a sensor away.
  if (++watch.scansUnloaded > 3 * (watch.period || watch.loadingScans)) {
    watch.scansBroken = 0;
    return undefined;
  }
  if (watch.period === 0 && watch.loadingScans < 10) return undefined;
  if (!Number.isNaN(reading))
    return hasBroken(watch, deformation, deformationNoise) ? "load-drop" : undefined;
  // With force alone, only the speed of the fall tells a break from a stop.
  const gone = fellAbruptly(watch) && Math.abs(force) < watch.peakForce / 5;
  watch.scansBroken = gone ? watch.scansBroken + 1 : 0;
  return watch.scansBroken >= Math.max(HOLD_SCANS, watch.period / 2) ? "load-drop" : undefined;
}

import type { Norm } from "../norm.ts";
import { type Swing, strokeOf } from "../swing.ts";
import { THRESHOLDS as T } from "../thresholds.ts";
import type { Trace } from "../trace.ts";
import type { Sensing } from "./pull.ts";

export type BreakRule = "ran-on" | "empty-stroke" | "stayed-out" | "snapped";

/** One sign of load. Loads and deformations are turned so that both grow outward. */
export interface Side {
  sign: number;
  /** What the last cycles carried on this side; 0 if that was next to nothing. */
  load: number;
  /** The furthest deformation under load. */
  reach: number;
  /** How far the specimen springs back as that load comes off: in the last cycle, and in this one. */
  springBack: number;
  springBackNow: number;
  /** Since the load was last carried: the scans, and the least deformation. */
  idleScans: number;
  recoil: number;
  /** The deformation before a fall of the load that was too steep for the machine, and the scans since. */
  snapAt: number;
  snapScans: number;
  suspected: BreakRule | undefined;
  signScans: number;
}

/** Watches a cycled specimen for a break, on both signs of load. */
export interface BreakWatch {
  sides: [Side, Side];
  previousLoad: number;
  previousDeformation: number;
  /** The most that the load has grown in one scan since the last cycle. */
  steepestGain: number;
}

const startSide = (sign: number): Side => ({
  sign,
  load: 0,
  reach: NaN,
  springBack: NaN,
  springBackNow: Infinity,
  idleScans: 0,
  recoil: NaN,
  snapAt: NaN,
  snapScans: Infinity,
  suspected: undefined,
  signScans: 0,
});

export const startBreakWatch = (): BreakWatch => ({
  sides: [startSide(1), startSide(-1)],
  previousLoad: NaN,
  previousDeformation: NaN,
  steepestGain: 0,
});

/** Takes a whole cycle as the measure of what is normal. */
export function learnSides(
  watch: BreakWatch,
  swing: Swing,
  norm: Norm,
  { coupling, loadSigma }: Sensing,
): void {
  const { forceMax, forceMin, deformationMax, deformationMin } = swing.measures;
  watch.steepestGain = 0;
  for (const side of watch.sides) {
    const load = side.sign > 0 ? Math.min(forceMax, norm.tension) : Math.min(-forceMin, norm.compression);
    const least = Math.max(T.minor * Math.max(norm.tension, norm.compression), T.noiseGate * loadSigma);
    side.load = load > least && !norm.riding ? load : 0;
    if (side.load === 0) side.suspected = undefined;
    side.reach = side.sign * coupling > 0 ? deformationMax : -deformationMin;
    side.springBack = Math.min(side.springBackNow, ((1 - T.gone) * load * strokeOf(swing)) / swing.fall);
    side.springBackNow = Infinity;
  }
}

/** The side carries nothing at the deformation `out`. Is that where a sound specimen would be? */
function signOf(side: Side, load: number, out: number, norm: Norm, sensing: Sensing): BreakRule | undefined {
  const snapped = hasSnapped(side) && Math.abs(load) < T.gone * side.load;
  if (Number.isNaN(out + side.reach)) return snapped && sensing.steady ? "snapped" : undefined;
  const noise = T.noiseGate * sensing.deformationSigma;
  const margin = T.beyond * norm.stroke;
  if (out > side.reach + margin + noise) return "ran-on";
  const near = out > side.reach - Math.max(margin, side.springBack / 2);
  // In a pinched loop, a smaller cycle meets next to no load.
  const swept = sensing.steady ? near : out > side.reach - margin;
  if (swept && out - side.recoil > norm.stroke / 2 + noise) return "empty-stroke";
  if (side.springBack / 2 < margin + noise / 2) return undefined;
  if (near) return "stayed-out";
  return snapped && out > side.snapAt - side.springBack / 4 ? "snapped" : undefined;
}

/** False where the side is plainly sound, as it is in nearly every scan. */
function followSide(side: Side, load: number, out: number, norm: Norm): boolean {
  side.snapScans++;
  if (load >= T.gone * side.load) {
    if (out > side.reach) side.reach = out;
    side.recoil = out;
    side.idleScans = side.signScans = 0;
    side.suspected = undefined;
    return false;
  }
  if (side.idleScans++ === 0 && side.reach >= out) side.springBackNow = side.reach - out;
  if (out < side.recoil) side.recoil = out;
  const near = out > side.reach - side.springBack / 2 - T.beyond * norm.stroke;
  return near || side.signScans > 0 || hasSnapped(side);
}

function hasBroken(side: Side, load: number, out: number, norm: Norm, sensing: Sensing): boolean {
  // Long after the load came off, someone may move the actuator or take a sensor away.
  if (side.signScans === 0 && side.idleScans > T.several * norm.scans) return false;
  // A load beyond any cycle's on the other side says nothing of this side.
  if (-load > (1 + T.alike) * norm.highest) {
    if (-load > 2 * norm.highest) [side.suspected, side.signScans] = [undefined, 0];
    return false;
  }
  const sign = signOf(side, load, out, norm, sensing);
  // An actuator that has been out with nothing to push on proves as much after it has come back.
  if (side.suspected !== "ran-on" && side.suspected !== "empty-stroke") side.suspected = sign;
  side.signScans = side.suspected ? side.signScans + 1 : 0;
  // A sensor that slips looks the same, until the load comes back on time.
  const certain = sign === "ran-on" && hasSnapped(side);
  // Short cycles may be hum on a load that is just setting out. The cycles after them show which.
  if (sensing.mayBeHum && !certain) return side.signScans >= 2 * norm.scans;
  return side.signScans >= Math.max(T.several, certain ? 0 : norm.scans / (sign === "snapped" ? 2 : 1));
}

/** Takes in position `i` of the trace, without its deformation if `blind`. Gives the side that has broken, if one has. */
export function watchBreak(
  watch: BreakWatch,
  trace: Trace,
  i: number,
  blind: boolean,
  norm: Norm,
  sensing: Sensing,
): Side | undefined {
  const load = trace.signal[i];
  const deformation = blind ? NaN : trace.deformation[i];
  const { sides, previousLoad } = watch;
  const gain = Math.abs(load) - Math.abs(previousLoad);
  if (gain > watch.steepestGain) watch.steepestGain = gain;
  if (gain < 0 && Math.abs(load - previousLoad) > T.jump * Math.max(norm.steepest, watch.steepestGain)) {
    const side = sides[previousLoad > 0 ? 0 : 1];
    if (side.snapScans > T.several) side.snapAt = side.sign * sensing.coupling * watch.previousDeformation;
    side.snapScans = 0;
  }
  watch.previousLoad = load;
  watch.previousDeformation = deformation;
  for (let n = 0; n < 2; n++) {
    const side = sides[n];
    if (side.load === 0) continue;
    const out = side.sign * sensing.coupling * deformation;
    if (
      followSide(side, side.sign * load, out, norm) &&
      hasBroken(side, side.sign * load, out, norm, sensing)
    )
      return side;
  }
  return undefined;
}

const hasSnapped = (side: Side): boolean =>
  side.idleScans > 0 && side.snapScans <= side.idleScans + T.several;

/** Whether a side shows signs of a break, or lost its load too fast and has carried none since. */
export const isInDoubt = ({ sides: [a, b] }: BreakWatch, period: number): boolean =>
  a.suspected !== undefined ||
  b.suspected !== undefined ||
  (hasSnapped(a) && a.idleScans < T.several * period) ||
  (hasSnapped(b) && b.idleScans < T.several * period);

export function clearSuspicion({ sides }: BreakWatch): void {
  for (const side of sides) [side.suspected, side.signScans] = [undefined, 0];
}

export const suspectedSide = ({ sides }: BreakWatch): Side | undefined =>
  sides[0].suspected ? sides[0] : sides[1].suspected && sides[1];

/** The scans before a gap say nothing about the step to those after it. */
export function forgetLastScans(watch: BreakWatch, isStillMounted: boolean): void {
  watch.previousLoad = NaN;
  for (const side of watch.sides) {
    side.suspected = undefined;
    side.signScans = 0;
    // If it may have been unloaded and taken out meanwhile, it must be seen to carry its load before it can break.
    side.idleScans = isStillMounted ? 0 : Number.MAX_SAFE_INTEGER;
    side.snapScans = Infinity;
  }
}

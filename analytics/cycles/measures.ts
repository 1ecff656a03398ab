/** One cycle's figures, in the channels' own units. NaN where a channel is missing. */
export interface Measures {
  forceMax: number;
  forceMin: number;
  deformationMax: number;
  deformationMin: number;
  /** Secant: the force range over the deformation range. */
  stiffness: number;
  /** The deformation at which unloading passes zero force. */
  residual: number;
  /** True where the force never reached zero, so that the secant was extended to it. */
  residualExtrapolated: boolean;
  /** The loop's area, in force × deformation. */
  energy: number;
  /** Equivalent viscous damping, 2E / (π ΔF Δd), as a ratio. */
  damping: number;
  /** Of force with deformation. Negative where a sensor reads against the load. */
  correlation: number;
}

/** Past this share of unreadable deformations, a peak may be among them. */
const MOST_MISSING = 0.05;

const NO_DEFORMATION = {
  deformationMax: NaN,
  deformationMin: NaN,
  stiffness: NaN,
  residual: NaN,
  residualExtrapolated: false,
  energy: NaN,
  damping: NaN,
  correlation: NaN,
};

/** Where the force first passes zero after scan `peak`, or NaN. */
function zeroCrossing(force: Float64Array, deformation: Float64Array, peak: number, last: number): number {
  for (let i = peak + 1; i <= last; i++) {
    if (force[i] * force[peak] > 0) continue;
    const share = force[i - 1] / (force[i - 1] - force[i]);
    return deformation[i - 1] + share * (deformation[i] - deformation[i - 1]);
  }
  return NaN;
}

/** Measures the loop from scan `first` over `peak` to `last`, closed with a straight line. */
export function measureLoop(
  force: Float64Array,
  deformation: Float64Array,
  first: number,
  peak: number,
  last: number,
): Measures {
  // The ramp from zero, or the step from another block, is no part of this cycle's range.
  const closed = Math.abs(force[first] - force[last]) < 0.1 * Math.abs(force[peak] - force[last]);
  const rangeFrom = closed ? first : peak - ((peak - first) >> 2);
  const forceMax = Math.max(force[peak], force[last], force[closed ? first : last]);
  const forceMin = Math.min(force[peak], force[last], force[closed ? first : last]);
  // One variable to a line: destructured ones are boxed, which makes this loop three times slower.
  let count = 0;
  let area = 0;
  let sumF = 0;
  let sumD = 0;
  let sumFF = 0;
  let sumDD = 0;
  let sumFD = 0;
  let originF = NaN;
  let originD = NaN;
  let previousF = 0;
  let previousD = 0;
  let deformationMax = -Infinity;
  let deformationMin = Infinity;
  for (let i = first; i <= last; i++) {
    const reading = deformation[i];
    if (Number.isNaN(reading)) continue;
    if (count++ === 0) {
      originF = force[i];
      originD = reading;
    }
    const f = force[i] - originF;
    const d = reading - originD;
    area += (f + previousF) * (d - previousD);
    previousF = f;
    previousD = d;
    sumF += f;
    sumD += d;
    sumFF += f * f;
    sumDD += d * d;
    sumFD += f * d;
    if (i < rangeFrom) continue;
    if (reading > deformationMax) deformationMax = reading;
    if (reading < deformationMin) deformationMin = reading;
  }
  if (count < (1 - MOST_MISSING) * (last - first + 1)) return { forceMax, forceMin, ...NO_DEFORMATION };

  const correlation =
    (count * sumFD - sumF * sumD) / Math.sqrt((count * sumFF - sumF ** 2) * (count * sumDD - sumD ** 2));
  const along = correlation < 0 ? -1 : 1;
  const [forceRange, deformationRange] = [forceMax - forceMin, deformationMax - deformationMin];
  const stiffness = deformationRange > 0 ? forceRange / deformationRange : NaN;
  const energy = (along * (area - previousF * previousD)) / 2;
  const crossing = zeroCrossing(force, deformation, peak, last);
  const residualExtrapolated = Number.isNaN(crossing);
  return {
    forceMax,
    forceMin,
    deformationMax,
    deformationMin,
    stiffness,
    residual: residualExtrapolated ? deformation[last] - (along * force[last]) / stiffness : crossing,
    residualExtrapolated,
    energy,
    damping: (2 * energy) / (Math.PI * forceRange * deformationRange),
    correlation,
  };
}

/** The measures of a cycle of which only the deformation is known. */
export const measureDeformation = (peak: number, valley: number): Measures => ({
  forceMax: NaN,
  forceMin: NaN,
  ...NO_DEFORMATION,
  deformationMax: Math.max(peak, valley),
  deformationMin: Math.min(peak, valley),
});

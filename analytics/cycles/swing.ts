import type { SensorFault } from "../../core/findings/cycles.ts";
import { type LoopSpan, type Measures, measureDeformation, measureLoop } from "./measures.ts";
import type { Reading } from "./readings.ts";
import { THRESHOLDS as T } from "./thresholds.ts";
import { backtrackOf, steepestOf, type Trace } from "./trace.ts";

const LOOP_POINTS = 200;
const NOTHING_READ: Reading = {};

export interface Loop {
  force: number[];
  deformation: number[];
}

/** A move of the signal from a valley over a peak to the next valley: a cycle, unless it is noise. */
export interface Swing {
  measures: Measures;
  /** The signal's change from the first valley to the peak, and from there to the second. */
  rise: number;
  fall: number;
  /** The signal at the peak, and its largest change in one scan. */
  peak: number;
  steepest: number;
  scans: number;
  durationUs: number;
  /** The closing valley. */
  endUs: number;
  endScan: number;
  /** The test machine's own count, in cycles, or NaN. */
  counter: number;
  /** True if that count leapt, as it does where the machine logs only some cycles. */
  skipped: boolean;
  /** The machine summed it up in one row, which may be a copy of an earlier one. */
  row?: "new" | "copy";
  /** Of one that is `unread`: only its valley was. */
  isPeakSound?: boolean;
  loop: Loop | undefined;
  /** Its size in standard deviations of the signal's noise, and of the noise of the best channel that moved directly. */
  overNoise: number;
  clarity: number;
  /** True if the signal came to rest at its end. */
  rested: boolean;
  fault: SensorFault | undefined;
  /** The sum of the steps by which the deformation's sensor has been moved so far. */
  shift: number;
  atPeak: Reading;
  atValley: Reading;
}

export const sizeOf = ({ rise, fall }: Swing): number => Math.max(rise, fall);
export const strokeOf = ({ measures }: Swing): number => measures.deformationMax - measures.deformationMin;

/** A swing with these measures, of which nothing else is known yet. */
export const bareSwing = (measures: Measures, peak: number, valley: number): Swing => ({
  measures,
  rise: Math.abs(peak - valley),
  fall: Math.abs(peak - valley),
  peak,
  steepest: 0,
  scans: 1,
  durationUs: 0,
  endUs: 0,
  endScan: 0,
  counter: NaN,
  skipped: false,
  loop: undefined,
  overNoise: 0,
  clarity: 0,
  rested: false,
  fault: undefined,
  shift: 0,
  atPeak: NOTHING_READ,
  atValley: NOTHING_READ,
});

/** Every few scans from `first` to `last`, always with the peak and the last. */
export function loopOf(trace: Trace, first: number, peak: number, last: number): Loop {
  const stride = Math.ceil((last - first + 1) / LOOP_POINTS);
  const start = first + ((peak - first) % stride);
  const points = Math.ceil((last - start) / stride) + 1;
  const force = new Array<number>(points);
  const deformation = new Array<number>(points);
  let kept = 0;
  for (let point = 0; point < points; point++) {
    const i = Math.min(last, start + point * stride);
    if (Number.isNaN(trace.deformation[i])) continue;
    force[kept] = trace.signal[i] + 0;
    deformation[kept++] = trace.deformation[i] + 0;
  }
  if (kept < points) force.length = deformation.length = kept;
  return { force, deformation };
}

export function swingOf(trace: Trace, span: LoopSpan, hasForce: boolean, openingValue: number): Swing {
  const { signal, deformation, scan, timeUs } = trace;
  const { first, peak, valley, last } = span;
  const measures = hasForce
    ? measureLoop(signal, deformation, span)
    : measureDeformation(signal[peak], signal[valley]);
  const swing = bareSwing(measures, signal[peak], signal[valley]);
  swing.rise = Math.abs(signal[peak] - openingValue);
  swing.steepest = steepestOf(signal, first, last);
  swing.scans = scan[last] - scan[first];
  swing.durationUs = timeUs[last] - timeUs[first];
  swing.endUs = timeUs[last];
  swing.endScan = scan[last];
  if (!Number.isNaN(measures.energy)) swing.loop = loopOf(trace, first, peak, last);
  return swing;
}

/** The lesser leg of a swing in standard deviations of its noise, or 0 if either leg wanders. */
export function clarityOf(
  values: Float64Array,
  first: number,
  top: number,
  last: number,
  sigma: number,
): number {
  const direct =
    backtrackOf(values, first, top, sigma) < T.backtrack &&
    backtrackOf(values, top, last, sigma) < T.backtrack;
  const leg = Math.min(Math.abs(values[top] - values[first]), Math.abs(values[top] - values[last]));
  return direct ? leg / sigma : 0;
}

import { type Measures, measureDeformation, measureLoop } from "./measures.ts";
import type { Reading } from "./readings.ts";
import type { Trace } from "./trace.ts";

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
  /** The signal at the peak. */
  peak: number;
  scans: number;
  durationUs: number;
  endUs: number;
  /** The test machine's own count at the peak, or NaN. */
  counter: number;
  loop: Loop | undefined;
  /** Set by the counter: the signal's noise, its small reversals within the swing, and all channels' values. */
  noise: number;
  ripples: number;
  /** True if the signal came to rest at its end. */
  rested: boolean;
  atPeak: Reading;
  atValley: Reading;
}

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

export function swingOf(trace: Trace, first: number, peak: number, last: number, hasForce: boolean): Swing {
  const { signal, deformation, scan, timeUs } = trace;
  const measures = hasForce
    ? measureLoop(signal, deformation, first, peak, last)
    : measureDeformation(signal[peak], signal[last]);
  return {
    measures,
    rise: Math.abs(signal[peak] - signal[first]),
    fall: Math.abs(signal[peak] - signal[last]),
    peak: signal[peak],
    scans: scan[last] - scan[first],
    durationUs: timeUs[last] - timeUs[first],
    endUs: timeUs[last],
    counter: trace.counter[peak],
    noise: 0,
    ripples: 0,
    rested: false,
    atPeak: NOTHING_READ,
    atValley: NOTHING_READ,
    loop: Number.isNaN(measures.stiffness) ? undefined : loopOf(trace, first, peak, last),
  };
}

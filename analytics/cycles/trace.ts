const CAPACITY = 4096;
const COLUMNS = ["signal", "deformation", "counter", "timeUs", "scan"] as const;

/**
 * The scans of the cycle in progress. `signal` is what cycles are cut on: the force, or the
 * deformation where there is no force. A column that the rig lacks holds NaN.
 */
export type Trace = Record<(typeof COLUMNS)[number], Float64Array> & { length: number };

export const startTrace = (): Trace => ({
  signal: new Float64Array(CAPACITY),
  deformation: new Float64Array(CAPACITY),
  counter: new Float64Array(CAPACITY),
  timeUs: new Float64Array(CAPACITY),
  scan: new Float64Array(CAPACITY),
  length: 0,
});

export const isFull = (trace: Trace): boolean => trace.length === CAPACITY;

/** The position of the first scan numbered `scan` or later. */
export function indexOfScan(trace: Trace, scan: number): number {
  let low = 0;
  let high = trace.length - 1;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (trace.scan[middle] < scan) low = middle + 1;
    else high = middle;
  }
  return low;
}

function move(trace: Trace, from: number, to: number): void {
  trace.signal[to] = trace.signal[from];
  trace.deformation[to] = trace.deformation[from];
  trace.counter[to] = trace.counter[from];
  trace.timeUs[to] = trace.timeUs[from];
  trace.scan[to] = trace.scan[from];
}

export function dropFirst(trace: Trace, count: number): void {
  for (let i = count; i < trace.length; i++) move(trace, i, i - count);
  trace.length -= count;
}

function extentOf(values: Float64Array): number {
  let low = Infinity;
  let high = -Infinity;
  for (let i = 0; i < values.length; i++) {
    if (values[i] < low) low = values[i];
    if (values[i] > high) high = values[i];
  }
  return high - low;
}

/**
 * Frees at least half of a full trace by dropping scans that lie close to the one kept before
 * them. A hold of any length shrinks to a few points, and the loop keeps its shape.
 */
export function thin(trace: Trace, keepScans: number[]): void {
  const { signal, deformation, scan } = trace;
  const signalExtent = extentOf(signal);
  const deformationExtent = extentOf(deformation);
  for (let share = 1 / 256; trace.length > CAPACITY / 2; share *= 3) {
    let last = 0;
    for (let i = 1; i < trace.length; i++) {
      const moved =
        Math.abs(signal[i] - signal[last]) > share * signalExtent ||
        Math.abs(deformation[i] - deformation[last]) > share * Math.abs(deformationExtent);
      if (moved || i >= trace.length - 2 || keepScans.includes(scan[i])) move(trace, i, ++last);
    }
    trace.length = last + 1;
  }
}

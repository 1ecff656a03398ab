/** Rows are stored a page at a time. Pages are counted in scans, so block edges change nothing. */
export const PAGE = 1024;
const RING = 4 * PAGE;

export type Reading = Record<string, number>;

/** Every channel's recent values, to look up what each read when the load turned. */
export interface Readings {
  ring: Record<string, Float64Array>;
  /** Rows that may yet prove to be turns, by scan, for cycles longer than the ring. */
  pinned: Record<number, Reading>;
}

export const startReadings = (): Readings => ({ ring: {}, pinned: {} });

/** Stores rows `from` to `to`, which lie within one page and begin at `scan`. */
export function storeRows(
  { ring }: Readings,
  columns: Readonly<Record<string, Float64Array | undefined>>,
  from: number,
  to: number,
  scan: number,
): void {
  const at = scan % RING;
  for (const id in columns) ring[id] ??= new Float64Array(RING).fill(NaN);
  for (const id in ring) {
    const column = columns[id];
    if (column) ring[id].set(to - from === column.length ? column : column.subarray(from, to), at);
    else ring[id].fill(NaN, at, at + to - from);
  }
}

/** The good values of one scan. `now` is the newest scan. */
export function readingAt({ ring, pinned }: Readings, scan: number, now: number): Reading {
  if (now - scan >= RING - PAGE) return pinned[scan] ?? {};
  const reading: Reading = {};
  for (const id in ring) {
    const value = ring[id][scan % RING];
    if (Number.isFinite(value)) reading[id] = value + 0;
  }
  return reading;
}

export function pinRows(readings: Readings, scans: number[], now: number): void {
  readings.pinned = Object.fromEntries(scans.map((scan) => [scan, readingAt(readings, scan, now)]));
}

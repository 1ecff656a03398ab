import { setTimeout as sleep } from "node:timers/promises";

const MAX_BURST_CHARACTERS = 65_536;
const LEAST_PAUSE_MS = 10;

/** One scan, and when it is due, in seconds from any origin. */
export interface TimedRow {
  timeS: number;
  values: ArrayLike<number>;
}

export interface PlayOptions {
  /** Times real time. Infinity is as fast as the port takes it. */
  speed: number;
  write(text: string): Promise<void> | void;
  signal: AbortSignal;
}

/** A scan as a sketch prints it. */
const lineOf = (values: ArrayLike<number>): string =>
  `${Array.from(values, (value) => (Number.isNaN(value) ? "nan" : value)).join()}\r\n`;

/** Plays rows as lines of text, each at its time. Gives how many were played before the end or the signal. */
export async function play(
  rows: AsyncIterable<TimedRow> | Iterable<TimedRow>,
  options: PlayOptions,
): Promise<number> {
  const { speed, write, signal } = options;
  const startMs = performance.now();
  let firstS: number | undefined;
  let [text, count] = ["", 0];
  for await (const { timeS, values } of rows) {
    firstS ??= timeS;
    const earlyMs = startMs + ((timeS - firstS) * 1000) / speed - performance.now();
    if (earlyMs > 0 || text.length >= MAX_BURST_CHARACTERS) {
      if (text) await write(text);
      text = "";
      await sleep(earlyMs > 0 ? Math.max(earlyMs, LEAST_PAUSE_MS) : 0, undefined, { signal }).catch(() => {});
    }
    if (signal.aborted) return count;
    text += lineOf(values);
    count++;
  }
  await write(text);
  return count;
}

import { setTimeout as sleep } from "node:timers/promises";

/** Calls `send` with each scan's number as it falls due. */
export async function paced(rateHz, seconds, send) {
  const startMs = performance.now();
  for (let scan = 0; scan < rateHz * seconds; scan++) {
    const earlyMs = startMs + (scan * 1000) / rateHz - performance.now();
    if (earlyMs > 0) await sleep(earlyMs);
    send(scan);
  }
}

import type { ScanSink } from "../driver.ts";

// A line that was on the wire as the port opened reaches us within a USB adapter's 16 ms latency.
export const SETTLE_US = 30_000;

export interface LineOptions {
  maxBytes: number;
  openedUs: number;
  sink: Pick<ScanSink, "reject">;
}

/** Cuts bytes into Latin-1 lines at CR, LF or both. It rejects a line whose start it may have missed. */
export function lineSplitter({ maxBytes, openedUs, sink }: LineOptions) {
  let partial = "";
  let first = true;
  let spoiledBy: string | undefined;
  return (bytes: Uint8Array, nowUs: number): string[] => {
    if (first && nowUs - openedUs < SETTLE_US) spoiledBy = "cut by opening the port";
    first = false;
    const text = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("latin1");
    const pieces = (partial + text).split(/\r\n?|\n/);
    partial = pieces.pop() ?? "";
    const lines: string[] = [];
    for (const line of pieces) {
      const reason = spoiledBy ?? (line.length > maxBytes ? "too long" : undefined);
      if (reason === undefined && line !== "") lines.push(line);
      else if (reason !== undefined && (line !== "" || reason === "too long")) sink.reject(reason, line);
      spoiledBy = undefined;
    }
    if (partial.length > maxBytes) [partial, spoiledBy] = ["", "too long"];
    return lines;
  };
}

import type { Entry } from "../core/entry.ts";
import { formatExactTime } from "../core/format.ts";
import type { Sink } from "../core/sink.ts";
import { post } from "./http.ts";
import type { Origin } from "./influx/line-protocol.ts";
import { originOf } from "./secrets.ts";

/** Posts each alert as it is raised or cleared, in order, until the receiver takes it. */
export function webhookSink(url: string, { rig, simulated }: Origin): Sink {
  const aborter = new AbortController();
  async function send([entry]: Entry[]): Promise<number> {
    if (!("event" in entry) || entry.event.type !== "alert") return 0;
    const { condition, timeUs } = entry.event;
    const body = JSON.stringify({ rig, simulated, time: formatExactTime(timeUs), ...condition });
    const headers = { "content-type": "application/json" };
    const { status } = await post(new URL(url), { headers, body, signal: aborter.signal });
    if (status < 200 || status >= 300) throw new Error(`${originOf(url)} answered ${status}`);
    return Buffer.byteLength(body);
  }
  return {
    id: "webhook",
    only: "alert",
    window: 1,
    batchValues: 1,
    lingerMs: 0,
    send,
    close: async () => aborter.abort(),
  };
}

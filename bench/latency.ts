/** From writing the sample that reveals a finding to the pty, until a subscriber has that finding. */
import { setTimeout as sleep } from "node:timers/promises";
import { scansHeard } from "../test/support/audit.ts";
import { scratch, startCreak } from "../test/support/cli.ts";
import { mosquitto, pty, rigFile, startRig, subscriber } from "../test/support/peers.ts";
import { alone, percentile, verdict } from "./support/measure.ts";
import { paced } from "./support/paced.ts";
import { cyclingRows, textRig } from "./support/rigs.ts";

// Cycles that were held back until they had proved not to be noise are not counted.
const FIRST_CYCLE = 20;

for (const command of ["run", "gateway"]) {
  await alone(async () => {
    const [broker, port] = await Promise.all([
      mosquitto("allow_anonymous true\nset_tcp_nodelay true"),
      pty(),
    ]);
    const listener = await subscriber(broker.url);
    listener.client.stream.setNoDelay(true);
    listener.client.on("message", () =>
      Object.assign(listener.messages.at(-1), { heardMs: performance.now() }),
    );
    const rig = await startRig(rigFile(textRig(port.path, 8, { outputs: { mqtt: { url: broker.url } } })), {
      command,
    });
    if (command === "gateway") startCreak(["analytics", "--mqtt", broker.url, "--data", scratch()]);
    await rig.until(({ summary }) => summary);
    const [rowAt, sentMs] = [cyclingRows(8, 17), []];
    await paced(200, 30, (scan) => {
      sentMs.push(performance.now());
      port.write(`${rowAt(scan)}\r\n`);
    });
    await sleep(1000);
    const sentAt = new Map(scansHeard(listener, "daq").map(({ time }, scan) => [time, sentMs[scan]]));
    const delays = listener
      .on(/findings$/)
      .flatMap(({ findings, heardMs }) =>
        findings
          .filter(({ type, cycle }) => type === "cycle" && cycle >= FIRST_CYCLE)
          .map(({ timeUs }) => heardMs - sentAt.get(timeUs)),
      );
    const [p50, p99] = [0.5, 0.99].map((share) => Math.round(percentile(delays, share)));
    console.log(
      `${command === "run" ? "One process" : "Analytics apart"}: p50 ${p50} ms, p99 ${p99} ms (150: ${verdict(p99 < 150)}), over ${delays.length} findings`,
    );
  });
}

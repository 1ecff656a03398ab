/** What 8 channels at 100 Hz cost, beside a Node process that does nothing and one that only reads such a port. */
import { start } from "../test/support/cli.ts";
import { influxdb, mosquitto, pty, rigFile, startRig } from "../test/support/peers.ts";
import { alone, recordingBytes, usageOf, verdict } from "./support/measure.ts";
import { paced } from "./support/paced.ts";
import { cyclingRows, textRig } from "./support/rigs.ts";

const [WARM_UP_S, SECONDS] = [60, 30];

for (const withServers of [true, false]) {
  await alone(async () => {
    const port = await pty();
    const outputs = withServers
      ? { mqtt: { url: (await mosquitto()).url }, influx: { url: (await influxdb()).url } }
      : {};
    const node = start(process.execPath, ["-e", "setInterval(() => {}, 1000)"]);
    const plain = await pty();
    const reading = `import { SerialPort } from "serialport"; new SerialPort({ path: ${JSON.stringify(plain.path)}, baudRate: 115200 }).resume();`;
    const reader = start(process.execPath, ["--input-type=module", "-e", reading]);
    const rig = await startRig(rigFile(textRig(port.path, 8, { outputs })));
    const rowAt = cyclingRows(8);
    const feed = (seconds) =>
      paced(100, seconds, (scan) => [port, plain].map(({ write }) => write(`${rowAt(scan)}\r\n`)));
    await feed(WARM_UP_S);
    const [before, readerBefore] = [rig, reader].map(usageOf);
    await feed(SECONDS);
    const { cpuS, peakMib } = usageOf(rig);
    const percent = (100 * (cpuS - before.cpuS)) / SECONDS;
    const readerPercent = (100 * (usageOf(reader).cpuS - readerBefore.cpuS)) / SECONDS;
    await rig.stop();
    console.log(
      `creak run, ${withServers ? "to Mosquitto and InfluxDB" : "with its embedded broker"}: ${percent.toFixed(1)}% of a core (3%: ${verdict(percent < 3)}),`,
      `${Math.round(peakMib)} MiB (120: ${verdict(peakMib < 120)}), ${(recordingBytes(rig.data) / (800 * (WARM_UP_S + SECONDS))).toFixed(1)} bytes a value on disk.`,
      `Idle Node: ${Math.round(usageOf(node).peakMib)} MiB. Reading alone: ${readerPercent.toFixed(1)}%`,
    );
  });
}

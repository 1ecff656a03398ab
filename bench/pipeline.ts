/** 16 text channels from a pty to the recording, Mosquitto and InfluxDB, beside Node-RED and InfluxDB's own ceiling. */
import { strict as assert } from "node:assert";
import { spawnSync } from "node:child_process";
import { closeSync, createReadStream, existsSync, openSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { seededRandom } from "../simulator/specimens/random.ts";
import { onCleanUp } from "../test/support/clean-up.ts";
import { eventually, scratch, start } from "../test/support/cli.ts";
import { influxdb, mosquitto, pty, rigFile, startRig } from "../test/support/peers.ts";
import { alone, millions, recordingBytes, secondsOf, usageOf, verdict } from "./support/measure.ts";
import { channelsOf, textRig } from "./support/rigs.ts";

const NODE_RED = process.env.CREAK_NODE_RED_BASELINE ?? "../shared/baseline/node-red/run.mjs";
const LINES_A_PART = 1000;
const USUAL = { channels: 16, values: 8e6 };

/** What the Node-RED flow is fed too: values within ±2000, with two decimals, to be doubled. */
function scansOf(channels) {
  const { uniform } = seededRandom(1);
  return Array.from({ length: LINES_A_PART }, () =>
    Array.from({ length: channels }, () => (uniform() * 4000 - 2000).toFixed(2)),
  );
}

const countOf = async (database) =>
  Object.values((await database.query("SELECT count(*) FROM samples"))[0]).reduce((a, b) => a + b);

async function valuesIn(file) {
  let values = 0;
  for await (const line of createInterface({ input: createReadStream(file) })) {
    const { scans } = JSON.parse(line.endsWith("}") ? line : "{}");
    if (Array.isArray(scans)) values += scans.length * (Object.keys(scans[0]).length - 1);
  }
  return values;
}

/** The lines come as fast as the pty takes them. The clock stops when both outputs have acknowledged the last. */
async function creak({ channels, values }, command = "gateway") {
  const [broker, database, port] = await Promise.all([
    mosquitto("allow_anonymous true\nmax_queued_messages 0"),
    influxdb(),
    pty(),
  ]);
  const heard = join(scratch(), "heard");
  const out = openSync(heard, "w");
  onCleanUp(() => closeSync(out));
  start("mosquitto_sub", ["-h", "127.0.0.1", "-p", String(broker.port), "-t", "creak/#"], {
    stdio: ["ignore", out, "pipe"],
  });
  const outputs = { mqtt: { url: broker.url }, influx: { url: database.url } };
  const rig = await startRig(
    rigFile(
      textRig(port.path, channels, {
        simulated: false,
        channels: channelsOf(channels, { scale: 2 }),
        outputs,
      }),
    ),
    { command },
  );
  await rig.until((status) => status.outputs.every(({ backlog }) => backlog === 0));
  const part = Buffer.from(`${scansOf(channels).join("\n")}\n`);
  const parts = values / channels / LINES_A_PART;
  const before = usageOf(rig);
  const seconds = await secondsOf(async () => {
    for (let sent = 0; sent < parts; sent++) await port.write(part);
    const isDone = ({ devices, outputs }) =>
      devices[0].scans === parts * LINES_A_PART && outputs.every(({ backlog }) => backlog === 0);
    // Twice, since the last scans are counted a moment before they are committed.
    for (let times = 0; times < 2; await sleep(100)) times = isDone(await rig.status()) ? times + 1 : 0;
  });
  const { cpuS, peakMib } = usageOf(rig);
  await rig.stop();
  assert.equal(await countOf(database), values);
  await eventually(async () => assert.equal(await valuesIn(heard), values));
  return {
    perSecond: values / seconds,
    cpuUs: ((cpuS - before.cpuS) * 1e6) / values,
    peakMib,
    bytes: recordingBytes(rig.data) / values,
  };
}

async function ceiling({ channels, values }) {
  const database = await influxdb();
  await database.query("CREATE DATABASE creak");
  const fields = scansOf(channels).map((scan) => scan.map((value, c) => `c${c}=${2 * value}`).join());
  const startUs = Date.now() * 1000;
  const bodies = Array.from({ length: values / channels / 5000 }, (_, b) =>
    Buffer.from(
      Array.from(
        { length: 5000 },
        (_, i) => `samples,device=daq,rig=bench ${fields[i % fields.length]} ${startUs + b * 5000 + i}\n`,
      ).join(""),
    ),
  );
  const seconds = await secondsOf(async () => {
    for (const body of bodies)
      await fetch(`${database.url}/write?db=creak&precision=u`, { method: "POST", body });
  });
  assert.equal(await countOf(database), values);
  return values / seconds;
}

/** It has no back-pressure, so it is offered several rates, and its best with nothing lost counts. */
function nodeRed() {
  const runs = [25_000, 35_000, 45_000, 60_000].map((linesPerS) => {
    const { stdout } = spawnSync(process.execPath, [NODE_RED, "tuned", "16", String(linesPerS), "8"], {
      encoding: "utf8",
    });
    return JSON.parse(stdout || "{}");
  });
  const lossless = runs
    .filter(({ lossless }) => lossless)
    .sort((a, b) => b.valuesPerSecond - a.valuesPerSecond);
  const least = (figure) => Math.min(...lossless.map(figure));
  const cpuUs = least(({ cpuSeconds, valuesSent }) => (cpuSeconds * 1e6) / valuesSent);
  return (
    lossless[0] && {
      perSecond: lossless[0].valuesPerSecond,
      cpuUs,
      peakMib: least(({ peakRssMiB }) => peakRssMiB),
    }
  );
}

const line = (name, { perSecond, cpuUs, peakMib, bytes }) =>
  console.log(
    `${name}: ${millions(perSecond)} values/s, ${cpuUs.toFixed(2)} µs a value, ${Math.round(peakMib)} MiB${bytes ? `, ${bytes.toFixed(1)} bytes a value on disk` : ""}`,
  );

const ours = await alone(() => creak(USUAL));
line("creak gateway", ours);
line("creak run", await alone(() => creak(USUAL, "run")));
if (process.argv[2] !== "quick") {
  const most = await alone(() => ceiling(USUAL));
  console.log(
    `InfluxDB alone: ${millions(most)} values/s. creak reaches ${Math.round((100 * ours.perSecond) / most)}% of it (70%: ${verdict(ours.perSecond >= 0.7 * most)})`,
  );
  const theirs = existsSync(NODE_RED) && nodeRed();
  if (theirs) {
    line("Node-RED, tuned", theirs);
    const [speed, cpu, memory] = ["perSecond", "cpuUs", "peakMib"].map((key) => ours[key] / theirs[key]);
    console.log(
      `Against it: speed ×${speed.toFixed(2)} (1.5: ${verdict(speed >= 1.5)}), CPU ×${cpu.toFixed(2)} (0.5: ${verdict(cpu <= 0.5)}), memory ×${memory.toFixed(2)} (1: ${verdict(memory <= 1)})`,
    );
  } else console.log("Node-RED: skipped, as there is no baseline flow, or it lost data at every rate.");
  line("Ten times the channels", await alone(() => creak({ ...USUAL, channels: 160 })));
  line(
    "Ten times the length, and so the backlog",
    await alone(() => creak({ ...USUAL, values: 10 * USUAL.values })),
  );
}

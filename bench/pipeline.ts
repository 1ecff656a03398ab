/**
 * Text channels from a pty to the recording, Mosquitto and a database, as fast as they are taken.
 * `npm run bench -- pipeline [quick | width | node-red | influx | length]` runs one part.
 */
import { strict as assert } from "node:assert";
import { DATABASES, floodCreak, scansOf } from "./support/flood.ts";
import { alone, millions, percentile, secondsOf, verdict } from "./support/measure.ts";
import { floodNodeRed, hasNodeRed } from "./support/node-red.ts";

const USUAL = { database: "VictoriaMetrics", channels: 16, values: 16e6 };
const FIGURES = ["perSecond", "cpuUs", "peakMib", "bytes", "databaseUs"];
const ROUNDS = 3;
const POLL_MS = 500;

const creak = (changes) => () => floodCreak({ ...USUAL, ...changes });

/** Runs the cases in turn, round after round, and prints and gives the medians of each. */
async function sideBySide(cases, rounds = ROUNDS) {
  const runs = Object.keys(cases).map(() => []);
  for (let round = 0; round < rounds; round++)
    for (const [index, run] of Object.values(cases).entries()) runs[index].push(await alone(run));
  return Object.keys(cases).map((name, index) => {
    const whole = runs[index].filter(Boolean);
    if (whole.length === 0) throw new Error(`${name} lost values in every round.`);
    if (whole.length < rounds)
      console.log(`${name} lost values in ${rounds - whole.length} of ${rounds} rounds, which are left out.`);
    const of = (figure) => whole.map((run) => run[figure]);
    const medians = Object.fromEntries(FIGURES.map((figure) => [figure, percentile(of(figure), 0.5)]));
    const { perSecond, cpuUs, peakMib, bytes, databaseUs } = medians;
    const each = of("cpuUs").map((us) => us.toFixed(2));
    console.log(
      `${name}: ${millions(perSecond)} values/s, ${cpuUs.toFixed(2)} µs a value (${each.join(", ")}),`,
      `${Math.round(peakMib)} MiB${bytes ? `, ${bytes.toFixed(1)} bytes a value on disk` : ""}`,
      databaseUs ? `(the database: ${databaseUs.toFixed(2)} µs a value)` : "",
    );
    return medians;
  });
}

const judged = (ratio, target, holds) => `×${ratio.toFixed(2)} (${target}: ${verdict(holds)})`;
const atMost = (ratio, target) => judged(ratio, target, ratio <= target);
const atLeast = (ratio, target) => judged(ratio, target, ratio >= target);

async function influxAlone({ channels, values }) {
  const database = await DATABASES.InfluxDB();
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
  assert.equal(await database.count(), values);
  return values / seconds;
}

const PARTS = {
  quick: () => sideBySide({ "creak gateway": creak(), "creak run": creak({ command: "run" }) }, 1),

  /** Both widths run at once, since a shared machine's pace drifts by more than they differ. */
  async width() {
    for (const [how, pollMs] of [["Unpolled"], ["With the status polled twice a second", POLL_MS]]) {
      const ratios = [];
      while (ratios.length < ROUNDS) {
        const both = () => Promise.all([16, 160].map((channels) => creak({ channels, pollMs })()));
        const [narrow, wide] = await alone(both);
        ratios.push(wide.cpuUs / narrow.cpuUs);
      }
      const each = ratios.map((ratio) => ratio.toFixed(2)).join(", ");
      console.log(
        `${how}, a value at 160 channels against 16: ${atMost(percentile(ratios, 0.5), 1)}, of ${each}`,
      );
    }
  },

  async "node-red"() {
    if (!hasNodeRed) return console.log("Node-RED: skipped, as there is no baseline flow.");
    const [ours, theirs] = await sideBySide({
      "creak gateway": creak(),
      "Node-RED, tuned": () => floodNodeRed(USUAL),
    });
    const [speed, cpu, memory] = FIGURES.map((figure) => ours[figure] / theirs[figure]);
    console.log(
      `Against it: speed ${atLeast(speed, 2)}, CPU ${atMost(cpu, 0.5)}, memory ${atMost(memory, 1)}`,
    );
  },

  async influx() {
    const work = { ...USUAL, database: "InfluxDB", values: 8e6 };
    const [ours] = await sideBySide({ "creak gateway, to InfluxDB": creak(work) }, 1);
    const most = await alone(() => influxAlone(work));
    console.log(`InfluxDB alone: ${millions(most)} values/s. creak: ${atLeast(ours.perSecond / most, 0.7)}`);
  },

  length: () => sideBySide({ "Five times the length": creak({ values: 5 * USUAL.values }) }, 1),
};

const [, , name] = process.argv;
assert(!name || name in PARTS, `Use one of ${Object.keys(PARTS).join(", ")}.`);
for (const part of name ? [PARTS[name]] : Object.values(PARTS)) await part();

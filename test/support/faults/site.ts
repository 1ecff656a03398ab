import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { seededRandom } from "../../../simulator/specimens/random.ts";
import { onCleanUp } from "../clean-up.ts";
import { scratch, startCreak } from "../cli.ts";
import { influxdb, mosquitto, pty, rigFile, startRig, subscriber } from "../peers.ts";
import { COUNTER_WRAP, Instrument } from "./instrument.ts";

const channel = (id, input, quantity, unit) => ({ id, device: "daq", input, quantity, unit });

const rigOn = (port, outputs) => ({
  simulated: true,
  devices: [
    {
      id: "daq",
      driver: "text",
      port,
      counter: { input: 0, wraps: COUNTER_WRAP },
      time: { input: 1, unit: "us" },
    },
  ],
  channels: [
    channel("n", 2, "count", "count"),
    channel("force", 3, "force", "kN"),
    channel("mid", 4, "displacement", "mm"),
  ],
  specimen: {
    model: "timber-beam",
    ...{ width: 100, height: 150, span: 2700, cycling: { upperLoad: 40 } },
    material: { modulus: 18_000, compressiveStrength: 49.25, criticalStrain: 3600, tensionStrainLimit: 4500 },
    sensors: [
      { channel: "force", measures: "load" },
      { channel: "mid", measures: "deflection" },
    ],
  },
  fatigue: {
    runOut: 50,
    damage: [{ channel: "force", curve: { intercept: 25, slope: -13, stressRatio: 0.3 } }],
  },
  alerts: [{ id: "far", channel: "n", above: 1000 }],
  outputs,
});

/** Makes the process's wall clock run ahead or behind by the milliseconds in a file. Setting the real one needs root. */
const clockShim = (file) => `
  import { readFileSync } from "node:fs";
  const real = Date.now;
  let offset = 0;
  const look = () => { offset = Number(readFileSync(${JSON.stringify(file)}, "utf8") || offset); };
  look();
  setInterval(look, 100).unref();
  Date.now = () => real() + offset;`;

/** An instrument, a pty, the gateway, analytics, Mosquitto, InfluxDB and a subscriber, all real and each ready to be broken. */
export async function startSite({ seed, apart }) {
  const [folder, data, random] = [scratch(), scratch(), seededRandom(seed)];
  const [broker, database] = await Promise.all([mosquitto(), influxdb()]);
  const [path, clockFile, shim] = ["port", "clock", "clock.mjs"].map((name) => join(folder, name));
  const file = rigFile(rigOn(path, { mqtt: { url: broker.url }, influx: { url: database.url } }));
  writeFileSync(shim, clockShim(clockFile));
  const instrument = new Instrument(random);
  onCleanUp(() => instrument.stop());

  const site = {
    ...{ random, data, file, broker, database, instrument, apart },
    listener: await subscriber(broker.url, "creak/bench/#"),
    port: await pty(path),
    /** When the gateway was killed, and whether its disk was sound then. */
    kills: [],
    clockMs: 0,
    setClock(offsetMs) {
      site.clockMs = offsetMs;
      writeFileSync(clockFile, String(offsetMs));
    },
    async startGateway() {
      const env = { ...process.env, NODE_OPTIONS: `--import=${pathToFileURL(shim)}` };
      site.gateway = await startRig(file, { command: apart ? "gateway" : "run", data, env });
      instrument.port = site.port;
    },
    async killGateway() {
      // A pty would keep what is sent meanwhile, which a serial line does not.
      instrument.port = undefined;
      site.kills.push(performance.now());
      await site.gateway.stop("SIGKILL");
    },
    startAnalytics() {
      site.analytics = startCreak(["analytics", "--mqtt", broker.url, "--data", folder]);
    },
    /** Waits until scans are being recorded. */
    async flowing() {
      const { devices } = await site.gateway.status();
      await site.gateway.until((status) => status.devices[0].scans > devices[0].scans + 40);
    },
  };
  site.setClock(0);
  if (apart) site.startAnalytics();
  await site.startGateway();
  await site.flowing();
  return site;
}

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { defineDriver, z } from "../../app/index.ts";
import { loadRig } from "../../app/rig-file.ts";
import { emulate } from "../../app/setup/emulate.ts";
import { rigText } from "../../app/setup/init.ts";
import { probe } from "../../app/setup/probe.ts";
import { Recording } from "../../recording/recording.ts";
import { virtualInstruments } from "../../simulator/instruments/instruments.ts";
import { creak, eventually, scratch, startCreak } from "../support/cli.ts";
import { rigOf } from "../support/fold.ts";
import { pty, rigFile, startRig } from "../support/peers.ts";

const log = () => {};

/** Unlike `creak`, it lets this process go on playing the instrument. */
async function finished(...args: string[]) {
  const program = startCreak(args);
  let stdout = "";
  program.child.stdout.on("data", (text) => (stdout += text));
  return { status: await program.exited, output: program.output, json: () => JSON.parse(stdout) };
}

/** A sketch on a pty that prints `line()` fifty times a second. */
async function sketch(line: () => string) {
  const port = await pty();
  const timer = setInterval(() => port.write(`${line()}\r\n`), 20);
  onTestFinished(() => clearInterval(timer));
  return port;
}

test("probe names each virtual instrument's driver, and init makes a sound rig of it", async () => {
  const ids = Object.keys(virtualInstruments).filter((id) => id !== "gsv-6");
  const polled = ["modbus", "modbus-tcp", "mt-sics", "and", "mitutoyo", "sylvac", "sdi-12"];
  const probing = ids.map(async (id) => {
    const served = await emulate(id, 0);
    onTestFinished(served.close);
    return probe(
      served.address,
      polled.includes(id) ? { log, ask: true, seconds: 0.1 } : { log, seconds: 30 },
    );
  });
  const found = await Promise.all(probing);
  expect(found.map(({ driver }) => driver)).toEqual(ids);
  expect(rigOf(rigText("my lab", found)).channels.length).toBeGreaterThan(ids.length);
});

test("a new driver is probed and gets its keys into a rig file, with no change outside itself", async () => {
  const echoing = defineDriver({
    id: "echoing",
    schema: z.strictObject({ word: z.string() }),
    line: { baud: 1200, framing: "8N1" },
    probing: { ask: { waitS: 30 }, settings: { word: "hello" } },
    template: { keys: ["word: hello"], tripOutput: "3" },
    connect([{ settings, sink }], host) {
      host.send(Buffer.from(settings.word));
      return { receive: (bytes) => sink.found([{ input: 0, value: bytes.length }]) };
    },
  });
  const openPort = async (_device, _line, listener) => ({
    write: (bytes) => setImmediate(listener.bytes, bytes),
    close: async () => {},
  });
  const found = await probe("COM3", { log, ask: true, seconds: 0.1, openPort, drivers: [echoing] });
  expect(found).toMatchObject({ driver: "echoing", inputs: [{ value: 5 }] });
  expect(rigText("lab", [found], [echoing])).toMatch(/word: hello\n.*output: 3, blindAfter/s);
});

test("the trip that a new rig file offers also opens for a blind channel", () => {
  const found = { port: "COM3", driver: "text", inputs: [{ input: 0, name: "force", unit: "kN" }] };
  const uncommented = rigText("lab", [found]).replace(/^# (alerts:|trips:| {2}- )/gm, "$1");
  expect(rigOf(uncommented).trips).toEqual([{ id: "stop", device: "daq", output: "STOP\n", blindAfter: 5 }]);
});

test("probe goes through the baud rates on one opening, and sends nothing", async () => {
  const sent = [];
  let [baud, openings] = [0, 0];
  const openPort = async (_device, line, listener) => {
    [baud, openings] = [line.baud, openings + 1];
    // "ST,+00123.45  g" in 7E1, as a port set to 8N1 receives it.
    const parity = (byte: number) => byte | ((byte.toString(2).replaceAll("0", "").length % 2) << 7);
    const reading = Buffer.from("ST,+00123.45  g\r\n").map(parity);
    const timer = setInterval(() => listener.bytes(baud === 2400 ? reading : Buffer.of(0x80, 0xf8, 0)), 2);
    const setBaud = async (next: number) => {
      baud = next;
      return true;
    };
    return { write: (bytes) => sent.push(bytes), close: async () => clearInterval(timer), setBaud };
  };
  const found = await probe("COM3", { log, openPort, seconds: 0.25 });
  expect(found).toMatchObject({
    driver: "and",
    baud: 2400,
    framing: "7E1",
    inputs: [{ value: 123.45, unit: "g" }],
  });
  expect([sent, openings]).toEqual([[], 1]);
});

test("init writes a rig from a sketch's labels, and check reads it and names its faults", async () => {
  let temperature = "21.5";
  const port = await sketch(
    () => `Weight: ${(12 + Math.random() / 100).toFixed(4)} kg, time: ${temperature} °C`,
  );
  const file = join(scratch(), "rig.yaml");
  expect(await finished("init", port.path, "--out", file, "--seconds", "30")).toMatchObject({ status: 0 });
  expect(port.received()).toBe("");
  expect(loadRig(file).channels).toMatchObject([
    { id: "Weight", input: "Weight", quantity: "mass", unit: "kg" },
    { input: "time", quantity: "temperature" },
  ]);
  const schema = JSON.parse(readFileSync(join(file, "../rig.schema.json"), "utf8"));
  expect(Object.keys(schema.properties.channels.items.properties)).toEqual(
    expect.arrayContaining(["sensor", "use"]),
  );
  expect(creak("init", port.path, "--out", file)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("exists"),
  });

  const good = await finished("check", file, "--seconds", "1", "--json");
  expect([good.status, good.json().faults]).toEqual([0, []]);
  expect(good.json().channels[0].value).toBeCloseTo(12.005, 2);

  temperature = "nan";
  const mistaken = readFileSync(file, "utf8")
    .replace("quantity: mass", "quantity: displacement")
    .replace("unit: kg", "unit: mm");
  const bad = await finished("check", rigFile(mistaken), "--seconds", "1", "--json");
  expect([bad.status, bad.json().faults]).toEqual([
    1,
    [expect.stringContaining("sends kg, but the channel is in mm"), expect.stringContaining("not numbers")],
  ]);
});

test("a missing port is a fault that says what to do", () => {
  const channels = [{ id: "a", device: "daq", input: 0, quantity: "force", unit: "kN" }];
  const file = rigFile({ devices: [{ id: "daq", driver: "text", port: "usb:NOSUCH" }], channels });
  expect(creak("check", file, "--seconds", "0")).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("Plug the device in"),
  });
  expect(creak("probe", "tcp://no-port")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("This is no port"),
  });
  expect(JSON.parse(creak("ports", "--json").stdout)).toBeInstanceOf(Array);
});

test("a running rig is calibrated, shunted and zeroed, and a new sensor carries the total on", async () => {
  const raw = { cell: 8000, gauge: 300, dial: 4 };
  const port = await sketch(() => Object.values(raw).join(","));
  const sensor = { type: "bridge", bridge: "quarter", gaugeFactor: 2, resistance: 350, countsPerMvV: 1000 };
  const rig = await startRig(
    rigFile({
      devices: [{ id: "daq", driver: "text", port: port.path }],
      channels: [
        { id: "cell", device: "daq", input: 0, quantity: "force", unit: "kN" },
        { id: "gauge", device: "daq", input: 1, quantity: "strain", unit: "microstrain", sensor },
        { id: "dial", device: "daq", input: 2, quantity: "displacement", unit: "mm" },
      ],
    }),
  );
  const reads = (index: number, value: number) =>
    rig.until(
      ({ channels }) => channels[index].value !== null && Math.abs(channels[index].value - value) < 0.01,
    );
  const data = ["--data", rig.data];

  /** Answers each prompt once the load that it asks for is on. */
  async function calibrate(id: "cell" | "gauge", raws: number[], ...flags: string[]) {
    const program = startCreak(["calibrate", id, ...flags, ...data], { stdio: "pipe" });
    for (const [step, value] of raws.entries()) {
      await eventually(() => expect(program.output.split("press Enter").length).toBe(step + 2));
      raw[id] = value;
      await rig.until(({ channels }) => Math.abs(channels.find((each) => each.id === id).raw - value) < 1e-6);
      program.child.stdin.write("\n");
    }
    return program.exited;
  }
  await reads(2, 4);
  expect((await finished("zero", "gauge", "dial", ...data)).status).toBe(0);
  raw.dial = 6.5;
  // 174,650 Ω across 350 Ω is −1000 microstrain, or −0.500501 mV/V. This amplifier reads 5% high.
  const shunting = calibrate("gauge", [300, 300 - 1.05 * 500.501], "--shunt", "174650");
  expect(await Promise.all([calibrate("cell", [8000, 28_000], "--known", "0", "10"), shunting])).toEqual([
    0, 0,
  ]);
  raw.cell = 18_000;
  await Promise.all([reads(0, 5), reads(1, -1000), reads(2, 2.5)]);

  raw.dial = Number.NaN;
  const { timeUs } = await rig.until(({ channels }) => channels[2].value === null);
  expect(await finished("zero", "dial", ...data)).toMatchObject({
    status: 2,
    output: expect.stringContaining("no good reading"),
  });
  raw.dial = -20;
  await reads(2, -24);
  const carried = await finished(
    "zero",
    "dial",
    "--carry-from",
    new Date(timeUs / 1000).toISOString(),
    "--json",
    ...data,
  );
  expect(carried.json().value).toBe(2.5);
  raw.dial = -19;
  await reads(2, 3.5);

  await rig.stop();
  const recording = Recording.open(rig.data);
  expect((["zero", "calibration", "note"] as const).map((type) => recording.events(type).length)).toEqual([
    2, 2, 3,
  ]);
  recording.close();
});

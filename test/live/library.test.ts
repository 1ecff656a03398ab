import { spawnSync } from "node:child_process";
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import {
  analyzeFile,
  createAnalyzer,
  defineDriver,
  defineModel,
  defineRig,
  forecast,
  loadRig,
  predict,
  rainflow,
  readCycles,
  readSamples,
  runRig,
  z,
} from "../../dist/app/index.js";
import { onCleanUp } from "../support/clean-up.ts";
import { creakJson, eventually, scratch, start } from "../support/cli.ts";
import { sine } from "../support/cycling.ts";
import { pty } from "../support/peers.ts";

const example = (name) => fileURLToPath(new URL(`../../examples/library/${name}`, import.meta.url));

test("the example that analyses a stream", () => {
  const { stdout, stderr } = spawnSync(process.execPath, [example("analyze-a-stream.js")], {
    encoding: "utf8",
  });
  // By its last cycle the spring is at 4 − 0.99 kN/mm.
  expect(stdout + stderr).toMatch(
    /^travel is 3\.5\d* mm, above its limit of 3\.5 mm\n100 cycles, stiffness 3\.0 kN\/mm\n$/,
  );
});

test("the example with a driver and a model of its own, whose recording the plain command then reads", async () => {
  const [port, data] = [await pty(), scratch()];
  const program = start(process.execPath, [example("cantilever.js"), port.path, data]);
  await program.printed(/Dashboard/);
  // It yields at 300 × 50 × 20² / 6 / 500 = 2000 N, having bent 5.95 µm a newton.
  await port.write(Array.from({ length: 250 }, (_, i) => `<${10 * i};${Math.round(59.5 * i)}>`).join(""));
  expect(await program.exited, program.output).toBe(0);
  expect(program.output).toContain("Stage: yielded");
  expect(creakJson("analyze", data)).toMatchObject({
    scans: 250,
    stage: { name: "yielded" },
    comparisons: [{ within: true }],
  });
});

test("an analyzer refuses times that do not rise, and a missing channel", () => {
  const analyzer = createAnalyzer(loadRig(example("spring.yaml")));
  expect(() => analyzer.push([1, 1], { force: [0, 0], travel: [0, 0] })).toThrow(/not after/);
  expect(() => analyzer.push([1, 2], { force: [0, 0] })).toThrow(/"travel" needs 2 values/);
  expect(() => analyzer.push(3, { force: 0, travel: 0 })).toThrow(/must be lists/);
});

async function all(items) {
  const list = [];
  for await (const item of items) list.push(item);
  return list;
}

test("a rig from an object runs, tells of a plain limit, and its samples and cycles are read back", async () => {
  const [port, data, alerts] = [await pty(), scratch(), []];
  const rig = defineRig({
    rig: "spring",
    devices: [{ id: "daq", driver: "text", port: port.path, rate: 100 }],
    channels: [
      { id: "force", device: "daq", input: 0, quantity: "force", unit: "kN" },
      { id: "travel", device: "daq", input: 1, quantity: "displacement", unit: "mm" },
    ],
    alerts: [{ id: "high", channel: "force", above: 9.5, deadband: 20 }],
  });
  const running = await runRig(rig, { data, port: 0, mqttPort: 0, onAlert: (alert) => alerts.push(alert) });
  // Thirty cycles of twenty scans, from valley to valley, on a spring of 4 kN/mm.
  const loads = Array.from({ length: 606 }, (_, i) =>
    Number((6 - 4 * Math.cos((Math.PI * i) / 10)).toFixed(4)),
  );
  await port.write(loads.map((load) => `${load},${load / 4}\n`).join(""));
  await eventually(() => expect(running.status().devices[0].scans).toBe(606)).finally(running.stop);
  expect(alerts).toMatchObject([{ id: "high", active: true, channel: "force" }]);

  const batches = await all(readSamples(data));
  expect(batches.flatMap(({ values }) => [...values.force])).toEqual(loads);
  expect(batches[0].units).toEqual({ force: "kN", travel: "mm" });
  const part = { fromCycle: 11, toCycle: 12 };
  expect((await all(readSamples(data, part))).flatMap(({ values }) => [...values.force])).toEqual(
    loads.slice(201, 241),
  );
  await expect(all(readSamples(data, { fromCycle: 12, toCycle: 11 }))).rejects.toThrow(/run backwards/);
  expect(await all(readCycles(data, part))).toMatchObject(
    [11, 12].map((cycle) => ({ cycle, stiffness: expect.closeTo(4, 3) })),
  );
});

test("rainflow gives the example of ASTM E1049, and predict the capacity of Gomon's beam", () => {
  const counts = {};
  for (const { range, count } of rainflow([-2, 1, -3, 5, -1, 3, -4, 4, -2]))
    counts[range] = (counts[range] ?? 0) + count;
  expect(counts).toEqual({ 3: 0.5, 4: 1.5, 6: 0.5, 8: 1, 9: 0.5 });
  const material = {
    modulus: 18000,
    compressiveStrength: 49.25,
    criticalStrain: 3600,
    tensionStrainLimit: 4500,
  };
  const specimen = { model: "timber-beam", width: 100, height: 150, span: "2.7 m", material };
  expect(predict(defineRig({ rig: "beam", specimen })).ultimateLoad).toBeCloseTo(58.48, 1);
  expect(() => defineRig({ rig: "beam", specimen: { ...specimen, width: "3 kN" } })).toThrow(
    /^specimen\.width: "kN" measures force/,
  );
});

test("errors and notes name options, and no flag", async () => {
  const [file, notes] = [join(scratch(), "log.csv"), []];
  writeFileSync(file, "Time,Force (kN)\n03/04/2024 12:00,1\n03/04/2024 12:01,2\n");
  await expect(analyzeFile(file)).rejects.toMatchObject({
    code: "ambiguous-date",
    message: expect.stringContaining('Settle it with dateOrder: "dmy" or dateOrder: "mdy"'),
  });
  await expect(all(readSamples(file, { table: 2 }))).rejects.toThrow('Give the option "table" a number');
  const [{ timeUs }] = await all(readSamples(file, { dateOrder: "dmy", log: (note) => notes.push(note) }));
  expect(timeUs[0]).toBe(1000 * Date.UTC(2024, 3, 3, 12));
  expect(notes.join()).toMatch(/^(?!.*--).*the option "zone" sets it/);
});

test.each([
  [{ dateOrder: "DMY" }, /^dateOrder: .*dmy/],
  [{ dateorder: "dmy" }, /^dateorder: .*dateOrder/],
  [{ rate: -1 }, /^rate: /],
  [{ unit: "Load=kN" }, /^unit: /],
  [{ unit: [7] }, /^unit: /],
])("the options %j are refused by name", async (options, message) => {
  const refusal = { code: "usage", message: expect.stringMatching(message) };
  await expect(analyzeFile("log.csv", options)).rejects.toMatchObject(refusal);
  await expect(all(readSamples("log.csv", options))).rejects.toMatchObject(refusal);
});

const SPRING = {
  rig: "spring",
  devices: [{ id: "daq", driver: "text", port: "/dev/none" }],
  channels: [
    { id: "force", device: "daq", input: 0, quantity: "force", unit: "kN" },
    { id: "travel", device: "daq", input: 1, quantity: "displacement", unit: "µm" },
  ],
};

function analysed(rig, force) {
  const analyzer = createAnalyzer(defineRig(rig));
  const findings = analyzer.push(
    force.map((_, i) => i / 40),
    { force, travel: force.map((load) => load && 250 * load) },
  );
  return { findings, ...analyzer.summary() };
}

test("an analyzer and forecast learn from a series' five like lives", async () => {
  const series = scratch();
  const lives = [990, 1010, 1000, 980, 1020].map((cycles, i) => `b${i},20,0.1,failed,${cycles}\n`);
  const header = "specimen,level,stress_ratio,outcome,cycles\n";
  writeFileSync(join(series, "specimens.csv"), `${header}${lives.join("")}next,20,0.1,running,500\n`);
  const { cycle, remaining } = analysed({ ...SPRING, fatigue: { series } }, sine(60, 2, 20)).forecast;
  expect(Math.abs(cycle + remaining.p50 - 1000)).toBeLessThan(40);

  const chanceBefore = async (before) => (await forecast(series, { before })).forecasts[0].before.chance;
  expect([await chanceBefore("800"), await chanceBefore("1200")]).toEqual([
    expect.closeTo(0, 1),
    expect.closeTo(1, 1),
  ]);
  await expect(forecast(series, { runOut: -1 })).rejects.toThrow(/^runOut: /);
});

test("a NaN that JSON has made null is still no reading", () => {
  const force = sine(60, 2, 20).fill(Number.NaN, 1010, 1410);
  const { findings, cycles } = analysed(SPRING, JSON.parse(JSON.stringify(force)));
  expect({ findings, cycles }).toEqual({ findings: analysed(SPRING, force).findings, cycles: 59 });
  expect(rainflow([4, null, 5])).toEqual([{ range: 1, mean: 4.5, count: 0.5 }]);
});

test("a rig from an object judges a file, in its own units", async () => {
  const file = join(scratch(), "log.csv");
  writeFileSync(file, "time (s),force (N),travel (mm)\n0,1000,0.25\n1,8000,2\n2,12000,3\n");
  const written = { ...SPRING, alerts: [{ id: "far", channel: "travel", above: 2500 }] };
  const { alerts } = await analyzeFile(file, { rig: defineRig(written) });
  expect(alerts).toMatchObject([{ id: "far", value: expect.closeTo(3000) }]);
  await expect(analyzeFile(file, { rig: written })).rejects.toThrow(/^rig: .*defineRig/);
});

test("a user's model sees the channels' units, and may have a built-in one's id", () => {
  const specimen = (_, channels) => ({
    model: "table",
    sensors: [{ channel: "force", measures: "load" }],
    responses: [
      {
        channel: "travel",
        points: [
          [0, 0],
          [4, channels[1].unit === "µm" ? 1000 : 1],
        ],
      },
    ],
    stages: [{ name: "elastic", from: 0 }],
  });
  const rigBy = (specimen) =>
    defineRig(
      { ...SPRING, specimen: { model: "creep" } },
      { models: [defineModel({ id: "creep", schema: z.strictObject({}), specimen })] },
    );
  expect(rigBy(specimen).specimen).toMatchObject({
    model: "table",
    responses: [
      {
        points: [
          [0, 0],
          [4, 1000],
        ],
      },
    ],
  });
  expect(() => rigBy(() => {})).toThrow(/What the model "creep" gave/);
});

test("a user's driver must be given to runRig too, and one that cannot send its trip raises an alert", async () => {
  const [port, data, alerts] = [await pty(), join(scratch(), "test"), []];
  const drivers = [
    defineDriver({
      ...{ id: "mute", schema: z.strictObject({}), line: { baud: 9600, framing: "8N1" } },
      checkTrip: () => undefined,
      connect: () => ({ receive() {} }),
    }),
  ];
  const devices = [{ id: "daq", driver: "mute", port: port.path }];
  const [trips, limit] = [
    [{ id: "halt", device: "daq" }],
    { id: "high", channel: "force", above: 9, trip: "halt" },
  ];
  const rig = defineRig({ ...SPRING, devices, trips, alerts: [limit] }, { drivers });
  const options = { data, port: 0, mqttPort: 0, onAlert: (alert) => alerts.push(alert) };
  await expect(runRig(rig, options)).rejects.toThrow('Give it in the option "drivers"');
  expect(existsSync(data)).toBe(false);

  const running = await runRig(rig, { ...options, drivers });
  onCleanUp(running.stop);
  expect(running.brokerUrl).toMatch(/^mqtt:/);
  await expect(running.command({ type: "zer" })).rejects.toMatchObject({ code: "usage" });
  await eventually(() => expect(alerts.map(({ message }) => message).join()).toContain("cannot send a trip"));
});

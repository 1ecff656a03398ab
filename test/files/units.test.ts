import { mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { convert } from "../../core/units/units.ts";
import { loadRig } from "../../dist/app/rig-file.js";
import { loadSite } from "../../dist/app/site/load.js";
import { scratch } from "../support/cli.ts";
import { lines, read } from "../support/imported.ts";
import { rigFile } from "../support/peers.ts";
import { DAY_MS, recordedRows, toa5File } from "../support/site.ts";

const STRAIN = { quantity: "strain", unit: "microstrain" };

const rigWith = (channel, device = {}, folder = scratch()) =>
  rigFile(
    {
      devices: [{ id: "logger", driver: "csv", port: "file:logger/*.dat", ...device }],
      channels: [{ id: "x", device: "logger", input: "x", ...channel }],
    },
    folder,
  );

test.each([
  ["AccX (g),AccY (mg),Sample mass (g)", { accx: "gn", accy: "mgn", "sample-mass": "g" }],
  ["a (g),b (mm/s²),c (gal)", { a: "gn", b: "mm/s²", c: "Gal" }],
  ["Load (g),Water (g),Accel_g", { load: "gf" }],
  ["a (g),b (mg),c (kg)", { a: "g", b: "mg", c: "kg" }],
])("g is standard gravity only in an acceleration: %s", async (names, units) => {
  expect((await read(`Time (s),${names}\n0,1,1,1\n1,2,2,2\n`)).units).toMatchObject(units);
});

test("an acceleration channel takes a column in mg", async () => {
  const rig = rigWith({ quantity: "acceleration", unit: "m/s²" });
  const { values } = await read("Time (s),x (mg)\n0,0\n1,1000\n", { rig });
  expect(values.x[1]).toBeCloseTo(9.80665, 9);
});

test("mV/V feeds a strain only through a calibration, and no advice relabels it", async () => {
  const content = "Time (s),x (mV/V)\n0,0\n1,0.5\n";
  const sensor = { type: "bridge", bridge: "full-bending", gaugeFactor: 2, countsPerMvV: 1 };
  for (const channel of [STRAIN, { ...STRAIN, sensor }])
    await expect(read(content, { rig: rigWith(channel) })).rejects.toThrow(/bridge's output.*"x=raw"/);
  const { values } = await read(content, { rig: rigWith({ ...STRAIN, sensor }), unit: ["x=raw"] });
  expect(values.x[1]).toBeCloseTo(250, 6);
});

test.each([
  ["Slip (mils)\n", 2.54],
  ["Slip (microns)\n", 0.1],
  ["Slip (0.01 mm)\n", 1],
  ["Slip [0,001 mm]\n", 0.1],
  ["Slip 1/100 mm\n", 1],
  ["Slip\ns;0.01 mm\n", 1],
])("100 under %j is %d mm", async (head, mm) => {
  const { units, values, fatigue } = await read(`Time;${head}0;0\n1;100\n`);
  const { deformation: id } = fatigue;
  expect(values[id].map((value) => convert(value, units[id], "mm"))).toEqual([0, expect.closeTo(mm, 9)]);
});

test("cells that change their unit are converted, unless it is of another kind", async () => {
  const { values, units, notes } = await read("Time (s),Load\n0,750 N\n1,1.25 kN\n2,3 mm\n");
  expect([units.load, values.load]).toEqual(["N", [750, 1250, Number.NaN]]);
  expect(notes).toContain('left out "3 mm"');
});

test("--unit warns where it overrules the file, or gives a load a length", async () => {
  const content = "Time (s),Load (N),Slip\n0,0,0\n1,5,1\n";
  const notesWith = async (options) => (await read(content, options)).notes;
  expect(await notesWith({ unit: ["Load=kN"] })).toContain("1 N is read as 1 kN");
  expect(await notesWith({ unit: ["Load=newtons", "Slip=mil"] })).not.toContain("Warning");
  expect(await notesWith({ force: "Slip", unit: ["Slip=mm"] })).toMatch(
    /"Slip" is read as the force.*length/,
  );
});

test("the columns that a guess passes over are named, until the user chooses", async () => {
  const content = `Time (s),Load 1 (kN),Total load (kN),Load command (kN),Left (mm),Midspan (mm)\n${lines(3, (i) => Array(6).fill(i).join())}`;
  const { fatigue, notes } = await read(content);
  expect(fatigue).toMatchObject({ load: "total-load", deformation: "midspan" });
  expect(notes).toContain('"Total load" is the force, and not "Load 1". --force');
  expect(notes).toContain('"Midspan" is the displacement, and not "Left". --displacement');
  expect((await read(content, { force: "Load 1", displacement: "Left" })).notes).not.toContain("guess");
});

test.each([
  ["59:59.0 59:59.5 00:00.0 00:00.5", [3599, 3599.5, 3600, 3600.5]],
  ["59:59,5 60:00,0 125:00,25", [3599.5, 3600, 7500.25]],
  ["12:30 12:31", [45_000, 45_060]],
])("the times %s are elapsed seconds", async (times, seconds) => {
  const rows = times.split(" ").map((time, i) => `${time};${i}\n`);
  const { timeUs } = await read(`Time;Load (kN)\n${rows.join("")}`);
  expect(timeUs.map((us) => us / 1e6)).toEqual(seconds);
});

test("specimens are numbered as they stand in the file, whatever their units", async () => {
  const block = (unit, i) =>
    `Specimen B${i + 1}\nTime (s),Load (${unit})\n${lines(4, (t) => `${t},${i + 1}`)}\n`;
  const content = ["kN", "N", "kN"].map(block).join("");
  for (const number of [1, 2, 3])
    expect((await read(content, { specimen: String(number) })).values.load[0]).toBe(number);
});

/** Loads a file a day, each given as its name, its columns' units and its one row. */
async function load(files, { channel = undefined, device = {}, ...options } = {}) {
  const folder = scratch();
  const [logger, data] = [join(folder, "logger"), join(folder, "site")];
  mkdirSync(logger);
  for (const [day, [name, units, ...row]] of files.entries())
    toa5File(logger, name, units, [[Date.UTC(2021, 0, 1) + day * DAY_MS, ...row]]);
  const rig = channel ? rigWith(channel, device, folder) : join(folder, "site.yaml");
  const logged = [];
  const { skipped } = await loadSite([logger], { data, rig, log: (line) => logged.push(line), ...options });
  const values = recordedRows(data).map(([, value]) => value);
  return { rig: loadRig(rig), text: readFileSync(rig, "utf8"), said: logged.join("\n"), skipped, values };
}

test("load knows accelerations and strains, and says why it leaves a column out", async () => {
  const { rig, text } = await load([["a_1.dat", { AccX: "g", x: "mm/m", b: "mV/V" }, 1, 1, 1]]);
  expect(rig.channels).toMatchObject([
    { quantity: "acceleration", unit: "gn" },
    { quantity: "strain", unit: "mm/m" },
  ]);
  expect(text).toContain('do not say what they measure: ["b"]');
});

test.each([
  ["mast_1.dat", "mast_*.dat"],
  ["Table1.dat", "Table1.dat"],
])("the port for a lone %s is %s, and one with no star is told", async (name, pattern) => {
  const { rig, said } = await load([[name, { x: "mm" }, 1]]);
  expect([rig.devices[0].port.endsWith(pattern), said.includes("one file")]).toEqual([
    true,
    name === pattern,
  ]);
});

test("load keeps a file whose only channel is dead, and converts g", async () => {
  const files = [1, Number.NaN].map((value, i) => [`a_${i}.dat`, { x: "g" }, value]);
  const { values, skipped, said } = await load(files, {
    channel: { quantity: "acceleration", unit: "m/s²" },
  });
  expect([values, skipped]).toEqual([[9.80665, Number.NaN], []]);
  expect(said).toContain("no readings in 1 of 2");
});

test("load refuses a change to mV/V or to an unknown unit, and its advice gives the right number", async () => {
  const to = (unit) => [
    ["a_1.dat", { x: "microstrain" }, 400],
    ["a_2.dat", { x: unit }, 0.4],
  ];
  for (const channel of [STRAIN, { ...STRAIN, scale: -1 }]) {
    await expect(load(to("mV/V"), { channel })).rejects.toThrow(/in mV\/V/);
    await expect(load(to("mStrain"), { channel })).rejects.toThrow(/units: { "mStrain"/);
    const device = { units: { mStrain: "millistrain" } };
    expect((await load(to("mStrain"), { channel, device })).values).toEqual([400, 400]);
  }
});

test("what --unit tells load is kept for following the files", async () => {
  const [files, unit] = [[["a_1.dat", { x: "uStrn" }, 400]], ["x=microstrain"]];
  expect((await load(files, { unit })).rig.devices[0].units).toEqual({ uStrn: "microstrain" });
  expect((await load(files, { unit, channel: STRAIN })).said).toContain(
    'needs units: { "uStrn": "microstrain" }',
  );
});

test("load warns of a scale that turns a conversion off", async () => {
  const { said } = await load([["a_1.dat", { x: "mm/m" }, 0.4]], { channel: { ...STRAIN, scale: -1 } });
  expect(said).toContain('"scale: -1000"');
});

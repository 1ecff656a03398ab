import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readSamples } from "../../dist/app/index.js";
import { startRig } from "../../dist/app/live/start-rig.js";
import { loadRig } from "../../dist/app/rig-file.js";
import { loadSite } from "../../dist/app/site/load.js";
import { FLAG } from "../../dist/core/log/block.js";
import { testFilesIn } from "../../dist/gateway/storage/test-files.js";
import { pierFiles, pierLogger } from "../../dist/simulator/pier.js";
import { onCleanUp } from "../support/clean-up.ts";
import { creak, creakJson, scratch } from "../support/cli.ts";
import { rigFile } from "../support/peers.ts";
import { DAY_MS, opened, recordedRows, toa5File } from "../support/site.ts";

const START_MS = Date.UTC(2021, 0, 1);
const UNITS = { Crack: "mm", AirT: "Deg C" };

/** A row for each day, whose first value is the day's number. */
const days = (from, to, more = (day) => [day % 7]) =>
  Array.from({ length: to - from }, (_, i) => [START_MS + (from + i) * DAY_MS, from + i, ...more(from + i)]);

function site(rigKeys) {
  const folder = scratch();
  const [logger, data] = [join(folder, "logger"), join(folder, "site")];
  const rig = rigKeys ? rigFile(rigKeys, folder) : join(folder, "site.yaml");
  const logged = [];
  const load = (paths = [logger], options = {}) =>
    loadSite(paths, { data, rig, log: (line) => logged.push(line), ...options });
  return { folder, logger, data, rig, load, logged };
}

test("folders that overlap give each row once, in either order and however often they are loaded", async () => {
  for (const order of [
    ["old", "new", "old"],
    ["new", "old", "new"],
  ]) {
    const { folder, data, load } = site();
    toa5File(join(folder, "old"), "a_2021-01.dat", UNITS, days(0, 33));
    toa5File(join(folder, "old"), "a_2021-02.dat", UNITS, days(31, 62));
    toa5File(join(folder, "new"), "a_2021-03.dat", UNITS, days(28, 90));
    writeFileSync(join(folder, "new", "notes.txt"), "Battery changed. Ladder is behind the door.\n");
    const added = [];
    for (const name of order) {
      const { scans, skipped } = await load([join(folder, name)]);
      added.push(scans);
      expect(skipped).toEqual(name === "new" ? [expect.stringContaining("notes.txt")] : []);
    }
    expect(added).toEqual([62, 28, 0]);
    expect(recordedRows(data)).toEqual(days(0, 90));
  }
});

test("a load that is killed while it writes the recording anew loses nothing", async () => {
  const [before, after] = [site(), site()];
  const late = toa5File(before.logger, "a_2021-02.dat", UNITS, days(31, 60));
  const early = toa5File(before.logger, "a_2021-01.dat", UNITS, days(0, 31));
  await before.load([late]);
  await after.load([early, late]);
  const [newFile] = testFilesIn(after.data);
  const kills = {
    "while writing": (data) => {
      cpSync(after.data, join(data, ".loading"), { recursive: true });
      return days(31, 60);
    },
    "while the old files go": (data) => {
      cpSync(after.data, join(data, ".loaded"), { recursive: true });
      rmSync(join(data, testFilesIn(data)[0]));
      return days(0, 60);
    },
    "while the new files come": (data) => {
      cpSync(after.data, join(data, ".moving-in"), { recursive: true });
      for (const name of testFilesIn(data)) rmSync(join(data, name));
      renameSync(join(data, ".moving-in", newFile), join(data, newFile));
      return days(0, 60);
    },
  };
  for (const [when, kill] of Object.entries(kills)) {
    const data = scratch();
    cpSync(before.data, data, { recursive: true });
    const rows = kill(data);
    await before.load([late], { data });
    expect(recordedRows(data), when).toEqual(rows);
    expect(readdirSync(data).filter((name) => /^\.(load|moving)/.test(name))).toEqual([]);
  }
});

test("columns are found by name, though they move, come, go or change their unit", async () => {
  const { logger, data, rig, load } = site();
  toa5File(logger, "a_2021.dat", { AirT: "K", Tilt: "mrad", Crack: "m" }, [[START_MS, 283.15, 4, 0.002]]);
  toa5File(logger, "a_2022.dat", { ...UNITS, Sag: "mm" }, [[START_MS + 400 * DAY_MS, 3, 11, 7]]);
  await load();
  expect(loadRig(rig).channels.map(({ id }) => id)).toEqual(["crack", "airt", "sag", "tilt"]);
  expect(recordedRows(data).map((row) => row.slice(1))).toEqual([
    [2, expect.closeTo(10), Number.NaN, 4],
    [3, 11, 7, Number.NaN],
  ]);
});

const crackIn = (keys) => ({ channels: [{ id: "crack", quantity: "displacement", ...keys }] });

/** The first channel's readings, as a user gets them. */
async function readingsOf(data) {
  const readings = [];
  for await (const { values } of readSamples(data)) readings.push(...values.crack);
  return readings;
}

test.each([
  ["in one load", [["old", "new"]], 1],
  ["in two", [["old"], ["new"]], 1],
  ["in two, of which the second writes the recording anew", [["old"], ["old", "new"]], 1],
  ["by the unit of the first load, though it is the newer", [["new"], ["old"]], 0.001],
])("a calibration reads files in mV and in V alike, %s", async (_, loads, times) => {
  const { folder, data, load, logged } = site(crackIn({ unit: "mm", scale: 0.01 }));
  toa5File(join(folder, "old"), "a.dat", { Crack: "mV" }, [[START_MS, 500]]);
  toa5File(join(folder, "new"), "b.dat", { Crack: "V" }, [[START_MS + DAY_MS, 0.6]]);
  for (const names of loads) await load(names.map((name) => join(folder, name)));
  expect(await readingsOf(data)).toEqual([5, 6].map((mm) => expect.closeTo(mm * times, 6)));
  expect(logged.join()).toContain(`its calibration must be for ${times === 1 ? "mV" : "V"}.`);
});

test.each([
  ["mv/v", 0.6],
  ["MV/V", 0.6],
  ["uv/v", 600],
])("a bridge's output in %s is loaded beside one in mV/V", async (unit, value) => {
  const { logger, data, load } = site(crackIn({ unit: "mm", scale: 10 }));
  toa5File(logger, "a.dat", { Crack: "mV/V" }, [[START_MS, 0.5]]);
  toa5File(logger, "b.dat", { Crack: unit }, [[START_MS + DAY_MS, value]]);
  await load();
  expect(await readingsOf(data)).toEqual([5, 6].map((mm) => expect.closeTo(mm, 6)));
});

test("a channel may spell a bridge's output as its files do", async () => {
  const { logger, data, load } = site(crackIn({ quantity: "other", unit: "mv/v" }));
  toa5File(logger, "a.dat", { Crack: "mv/v" }, [[START_MS, 0.5]]);
  await load();
  expect(await readingsOf(data)).toEqual([0.5]);
});

test("files whose units no one calibration fits are refused, and nothing is written", async () => {
  const { logger, data, load } = site(crackIn({ unit: "mm", scale: 0.01 }));
  toa5File(logger, "a.dat", { Crack: "mV" }, [[START_MS, 500]]);
  toa5File(logger, "b.dat", { Crack: "mm" }, [[START_MS + DAY_MS, 6]]);
  await expect(load()).rejects.toThrow(/b\.dat: It has "crack" in mm, but .*a\.dat has it in mV/);
  expect(existsSync(data)).toBe(false);
});

test.each([
  ["added to", (day) => [day]],
  ["written anew", (day) => [0, day]],
  ["added to and then written anew", (day) => (day === 1 ? [1] : [0, day])],
])("what was loaded follows each new unit of its channel, when the recording is %s", async (_, daysOf) => {
  const { folder, data, load } = site(crackIn({ unit: "mm" }));
  const fileOf = (day) =>
    toa5File(folder, `${day}.dat`, { Crack: "mm" }, [[START_MS + day * DAY_MS, 2 + day]]);
  await load([fileOf(0)]);
  for (const [day, unit] of [
    [1, "m"],
    [2, "µm"],
  ]) {
    rigFile(crackIn({ unit }), folder);
    await load(daysOf(day).map(fileOf));
  }
  expect(await readingsOf(data)).toEqual([2000, 3000, 4000].map((um) => expect.closeTo(um, 2)));
  expect(creakJson("analyze", data).corrected).toBeUndefined();
});

test("a renamed column is missed aloud, and --channel finds it in the files that have it", async () => {
  const { logger, data, load, logged } = site({
    channels: [
      { id: "crack", quantity: "displacement", unit: "mm" },
      { id: "airt", quantity: "temperature", unit: "°C" },
    ],
  });
  toa5File(logger, "a_2021.dat", { LVDT1: "mm", AirT: "Deg C" }, days(0, 3));
  toa5File(logger, "a_2022.dat", UNITS, days(365, 368));
  await load();
  expect(logged.join()).toMatch(/"crack" .* 1 of 2 files.*a_2021/);
  await expect(load([logger], { channel: ["crak=LVDT1"] })).rejects.toMatchObject({
    code: "no-such-channel",
  });
  await expect(load([logger], { channel: ["crack=Gauge"] })).rejects.toMatchObject({
    code: "no-such-column",
  });
  await load([logger], { channel: ["crack=LVDT1"] });
  expect(recordedRows(data, "files")).toEqual([...days(0, 3), ...days(365, 368)]);
});

test("two loggers with the same columns stay apart, and the second may be loaded later", async () => {
  const { logger, data, rig, load } = site();
  const rowsOf = { North: days(0, 20, () => [1]), South: days(0, 20, () => [2]) };
  const files = Object.entries(rowsOf).map(([station, rows]) =>
    toa5File(logger, `${station}_2021-01.dat`, UNITS, rows, station),
  );
  await load();
  expect(loadRig(rig).devices.map(({ port }) => port)).toEqual(
    Object.keys(rowsOf).map((station) => `file:${join(logger, station)}_*.dat`),
  );
  const later = join(scratch(), "site");
  for (const file of files) await load([file], { data: later });
  for (const folder of [data, later])
    expect(["logger", "logger-2"].map((id) => recordedRows(folder, id))).toEqual(Object.values(rowsOf));
  expect(opened(later).events("mark")).toEqual(opened(data).events("mark"));
});

test("a zone is kept in the rig file, with its summer time", async () => {
  const { logger, data, load } = site();
  const [winter, summer] = [Date.UTC(2021, 0, 5, 12), Date.UTC(2021, 6, 5, 12)];
  await load([toa5File(logger, "a_2021-01.dat", UNITS, [[winter, 1, 1]])], { zone: "Europe/Berlin" });
  await load([toa5File(logger, "a_2021-07.dat", UNITS, [[summer, 2, 2]])]);
  expect(recordedRows(data).map(([ms]) => new Date(ms).getUTCHours())).toEqual([11, 10]);
});

test("a recording that has been run only grows at its end, and not while it runs", async () => {
  const { folder, logger, data, rig, load, logged } = site();
  toa5File(logger, "a_2021-02.dat", UNITS, days(31, 60));
  await load();
  const running = await startRig(loadRig(rig), { data, port: 0, mqttPort: 0 });
  onCleanUp(() => running.stop());
  const [early, late] = [days(0, 31), days(55, 70)].map((rows, i) =>
    toa5File(folder, `${i}.dat`, UNITS, rows),
  );
  const refused = creak("load", late, "--data", data, "--rig", rig);
  expect(refused).toMatchObject({ status: 2, stderr: expect.stringContaining("Another gateway") });
  await running.command({ type: "note", text: "Inspected" });
  await running.stop();

  await expect(load([early])).rejects.toMatchObject({ code: "older-than-recording" });
  expect((await load([late])).scans).toBe(10);
  expect(logged.at(-1)).toMatch(/5 rows are left out/);
  expect(recordedRows(data)).toEqual(days(31, 70));
  expect(opened(data).events("note")).toMatchObject([{ text: "Inspected" }]);
});

test("a rig with no device loads, analyses and reports, and its quality and calibration hold", async () => {
  const { folder, logger, data, rig, load } = site({
    channels: [
      { id: "crack", quantity: "displacement", unit: "mm", quality: { open: [-100, 100] } },
      { id: "wire", quantity: "displacement", unit: "mm", scale: 0.01 },
    ],
    alerts: [{ id: "wide", channel: "wire", above: 25 }],
  });
  const rows = days(0, 20, (day) => [day < 10 ? 2000 : 3000]);
  rows[4][1] = -9999;
  toa5File(logger, "a.dat", { Crack: "mm", Wire: "Hz" }, rows);
  await load();
  const [{ raw }] = [...opened(data).rawEntries()].filter((entry) => entry.raw);
  expect([...raw.columns[0].flags]).toEqual(rows.map((_, day) => (day === 4 ? FLAG.open : 0)));
  const told = [{ id: "wide", timeUs: 1000 * rows[10][0], value: 30 }];
  expect(
    opened(data)
      .events("alert")
      .map(({ timeUs, condition }) => ({ timeUs, ...condition })),
  ).toMatchObject(told);

  const inMm = toa5File(folder, "mm.dat", { Crack: "mm", Wire: "" }, rows);
  expect(creakJson("analyze", inMm, "--rig", rig).alerts).toMatchObject(told);
  expect(creak("report", inMm, "--rig", rig, "--out", join(folder, "r.html")).status).toBe(0);
});

test("a wild reading at the end of a block is flagged, as it is live", async () => {
  const { logger, data, load } = site({
    channels: [{ id: "crack", quantity: "displacement", unit: "mm", quality: { wild: 10 } }],
  });
  const rows = Array.from({ length: 1100 }, (_, i) => [START_MS + 1000 * i, i === 1023 ? 500 : i % 2]);
  toa5File(logger, "a.dat", { Crack: "mm" }, rows);
  await load();
  const flags = [...opened(data).rawEntries()].flatMap(({ raw }) =>
    raw ? [...raw.timeUs].map((_, row) => raw.columns[0].flags?.[row] ?? 0) : [],
  );
  expect(flags).toEqual(rows.map((_, i) => (i === 1023 ? FLAG.wild : 0)));
});

test("files with no dates or no units are refused, and leave no rig file", async () => {
  const { logger, rig, load } = site();
  mkdirSync(logger);
  writeFileSync(join(logger, "a.csv"), "time (s),crack (mm)\n0,1\n1,2\n");
  await expect(load()).rejects.toMatchObject({ code: "no-files" });
  writeFileSync(join(logger, "a.csv"), "date,a,b\n2021-01-01,1,2\n2021-01-02,2,3\n");
  await expect(load()).rejects.toThrow(/--unit/);
  expect(existsSync(rig)).toBe(false);
});

test("a rig that is written from a virtual logger's files is labelled simulated, and no other", async () => {
  const [virtual, real] = [site(), site()];
  mkdirSync(virtual.logger);
  for (const [name, text] of pierFiles(
    pierLogger(1000 * START_MS + 100 * 86_400e6, 1),
    1000 * START_MS,
    0.01,
  ))
    writeFileSync(join(virtual.logger, name), text);
  toa5File(real.logger, "a_2021-01.dat", UNITS, days(0, 3));
  for (const { load } of [virtual, real]) await load();
  expect([virtual, real].map(({ rig }) => !!loadRig(rig).simulated)).toEqual([true, false]);
});

test("a sensor that is dead throughout the newest file keeps its column's place in the rig", async () => {
  const { logger, rig, load } = site();
  const units = { Crack: "mm", Joint: "mm", AirT: "Deg C" };
  const month = (firstDay, joint) => days(firstDay, firstDay + 3).map(([ms]) => [ms, 1.5, joint, 9.5]);
  toa5File(logger, "a_2021-01.dat", units, month(0, 12.5));
  toa5File(logger, "a_2021-02.dat", units, month(31, Number.NaN));
  await load();
  expect(loadRig(rig).channels.map(({ input }) => input)).toEqual(Object.keys(units));
});

test.each([
  ["is given", "05/12/2021", { dateOrder: "dmy" }, "dmy"],
  ["the dates show", "12/25/2021", {}, "mdy"],
  ["is not needed", "2021-12-05", {}, undefined],
])(
  "the rig keeps an order of day and month that %s, to follow the files by",
  async (_, date, options, order) => {
    const { logger, rig, load, logged } = site();
    mkdirSync(logger);
    writeFileSync(
      join(logger, "wall_2021-12.csv"),
      `Date,Crack (mm)\n${date} 00:00,1.5\n${date} 06:00,1.6\n`,
    );
    await load([logger], options);
    expect(loadRig(rig).devices[0].dateOrder).toBe(order);
    expect(logged.join()).not.toMatch(/dateOrder/);
    writeFileSync(rig, readFileSync(rig, "utf8").replace(/dateOrder: \w+, /, ""));
    await load([logger], options);
    expect(logged.join().includes(`needs dateOrder: ${order}`)).toBe(!!order);
  },
);

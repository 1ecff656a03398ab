import { expect, test } from "vitest";
import { parse } from "yaml";
import { drivers } from "../../device/drivers.ts";
import { rigOf } from "../../test/support/fold.ts";
import { newCounters } from "../storage/checkpoint.ts";
import { DeviceFeed } from "./device-feed.ts";

const STRAIN = { quantity: "strain", unit: "microstrain" };
const ACCELERATION = { quantity: "acceleration", unit: "m/s²" };
const FORCE = { quantity: "force", unit: "N" };

/** A gateway's start: the raw numbers that it takes from `sent`, and its grave doubts in words. */
function run(sent: string, readers: object[], device = {}, counters = newCounters(), overrides = {}) {
  const channels = readers.map((keys, i) => ({ id: `c${i}`, device: "d", input: "x", ...keys }));
  const devices = [{ id: "d", port: "COM3", driver: "csv", ...device }];
  const rig = rigOf({ version: 1, rig: "r", devices, channels });
  const raw = [];
  const outlet = { scans: ({ columns }) => raw.push(...columns[0].values), event() {} };
  const feed = new DeviceFeed(rig.devices[0], rig, counters, outlet);
  const { settings, inputs, units } = feed;
  const driver = drivers
    .find(({ id }) => id === settings.driver)
    .connect([{ settings, inputs, units, trips: [], sink: feed }], { send() {}, wakeAt() {} }, 0);
  feed.during(1e6, () => driver.receive(Buffer.from(sent), 1e6));
  feed.flush();
  const { doubts = [], rejected } = feed.status(overrides);
  const said = doubts.flatMap(({ text, fix, isGrave }) => (isGrave ? `${text}. ${fix}` : [])).join("\n");
  return { raw, said, counters, skipped: Object.values(rejected).reduce((a, b) => a + b, 0) };
}

const table = (unit: string, ...values: number[]): string =>
  `TOA5,a\nTIMESTAMP,x\nTS,${unit}\n,Min\n${values.map((value) => `2026-01-01 00:00:00,${value}\n`).join("")}`;

// Standard gravity is 9.80665 m/s², and a pound-force 4.448222 N.
test.each([
  [table("g", 2), ACCELERATION, "csv", 19.6133],
  [table("mg", 2000), ACCELERATION, "csv", 19.6133],
  [table("mg", 2000), { ...ACCELERATION, unit: "gn" }, "csv", 2],
  ["n,x_g\n1,2\n", { ...ACCELERATION, input: "x_g" }, "csv", 19.6133],
  ["\nx: 2 G\n", ACCELERATION, "text", 19.6133],
  ["\nx: 2 kg\n", FORCE, "text", 19.6133],
  ["n,x (lb)\n1,1\n", FORCE, "csv", 4.448222],
  ["\nx (mil): 1000\n", { quantity: "displacement", unit: "mm", input: "x (mil)" }, "text", 25.4],
  ["n,x_N\n1,2\n", { quantity: "displacement", unit: "mm", input: "x_N" }, "csv", 2],
  ["n,x (left)\n1,2\n", { ...FORCE, input: "x (left)" }, "csv", 2],
])("%j is read in its channel's unit, with no doubt", (sent, channel, driver, value) => {
  expect(run(sent, [channel], { driver })).toMatchObject({ raw: [expect.closeTo(value, 5)], said: "" });
});

test.each(["mStrain", "mV/V", "counts", "Hz"])("a change to %s is left out, counted and told", (unit) => {
  const lost = { said: expect.stringContaining(`now comes in ${unit}`), skipped: 2 };
  const { counters, ...first } = run(table("microstrain", 400) + table(unit, 0.4, 0.5), [STRAIN]);
  expect(first).toEqual({ raw: [400, Number.NaN, Number.NaN], ...lost });
  const restarted = run(table(unit, 0.4), [STRAIN], {}, counters);
  expect(restarted).toMatchObject({ ...lost, raw: [Number.NaN], skipped: 3 });
  const back = run(table(unit, 0.4) + table("mm/m", 0.4), [STRAIN], {}, counters);
  expect(back).toMatchObject({ raw: [Number.NaN, 400], said: "" });
});

test("a device's own spelling is converted once the rig file says what it means", () => {
  const sent = table("microstrain", 400) + table("mStrain", 0.4);
  expect(run(sent, [STRAIN], { units: { mStrain: "millistrain" } })).toMatchObject({
    raw: [400, 400],
    said: "",
  });
});

test.each([
  ["mV/V", [STRAIN], `"sensor"`],
  ["uStrn", [STRAIN], `units: { "uStrn"`],
  ["mm/m", [{ ...STRAIN, scale: -1 }], `"scale: -1000"`],
  ["mm/m", [{ ...STRAIN, scale: 1000 }, STRAIN], `"scale: 1000"`],
  ["mm/m", [{ ...STRAIN, unit: "mm/m" }, STRAIN], `"expression: c0"`],
])("%s that no calibration converts is recorded as it comes, and doubted", (unit, readers, advice) => {
  expect(run(table(unit, 0.4), readers)).toMatchObject({ raw: [0.4], said: expect.stringContaining(advice) });
});

test.each([
  ["mm/m", { ...STRAIN, scale: -1000 }],
  ["µε", { ...STRAIN, scale: -1 }],
  ["g", { ...ACCELERATION, scale: 9.80665 }],
  ["mV/V", { ...STRAIN, scale: 2000 }],
  ["uStrn", { quantity: "other", unit: "raw" }],
])("%s under a calibration that fits is not doubted", (unit, channel) => {
  expect(run(table(unit, 0.4), [channel])).toMatchObject({ raw: [0.4], said: "" });
});

test.each([
  ["V", { quantity: "displacement", unit: "mm" }, 0],
  ["mm", { quantity: "strain", unit: "mm/m" }, -2],
])("%s under a scale of 1 is doubted with advice that ends the doubt", (unit, channel, offset) => {
  const { said, counters } = run(table(unit, 0.4), [{ ...channel, scale: 1, offset }]);
  const advised = parse(/"(sensor: .*?)"/.exec(said)?.[1] ?? "");
  expect(advised).toEqual({ sensor: { type: "polynomial", coefficients: [offset, 1] } });
  expect(run(table(unit, 0.4), [{ ...channel, ...advised }], {}, counters)).toMatchObject({
    raw: [0.4],
    said: "",
  });
});

test("a recording whose raw numbers are in kg goes on so, since a calibration may rest on them", () => {
  const counters = { ...newCounters(), firstUnits: { x: "kg" } };
  expect(run(table("g", 2000), [FORCE], {}, counters)).toMatchObject({
    raw: [2],
    said: expect.stringContaining("scale: 9.80665"),
  });
});

test("a calibrated channel that gets another kind of unit after a restart is doubted", () => {
  const channel = { ...STRAIN, scale: 2000 };
  const { counters } = run(table("mV/V", 1), [channel]);
  expect(run(table("mm/m", 1), [channel], {}, counters).said).toContain("no longer in mV/V");
});

test("a channel that has been calibrated on the rig fits whatever unit comes", () => {
  expect(run(table("mV", 2), [FORCE]).said).toContain("sends mV");
  expect(run(table("mV", 2), [FORCE], {}, newCounters(), { c0: { scale: 500, offset: 0 } }).said).toBe("");
});

test("a recording of creak 0.1 goes on in the kilograms that its calibration may rest on", () => {
  const { raw, said } = run(table("kg", 2), [FORCE], {}, { ...newCounters(), scans: 100 });
  expect({ raw, said }).toEqual({ raw: [2], said: expect.stringContaining("scale: 9.80665") });
});

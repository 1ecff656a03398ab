import { expect, test } from "vitest";
import { drivers } from "../../device/drivers.ts";
import { hex } from "../../test/support/driver.ts";
import { rigOf } from "../../test/support/fold.ts";
import { Health } from "../alerts/health.ts";
import { newCounters } from "../storage/checkpoint.ts";
import { DeviceFeed } from "./device-feed.ts";

function feedOf(device: object, counters = newCounters()) {
  const channels = [{ id: "travel", device: "daq", input: 0, quantity: "displacement", unit: "mm" }];
  const rig = rigOf({ version: 1, rig: "r", devices: [{ id: "daq", port: "COM3", ...device }], channels });
  const [timesUs, readings] = [[], []];
  function scans({ timeUs, columns }) {
    timesUs.push(...timeUs);
    readings.push(...columns[0].values);
  }
  const feed = new DeviceFeed(rig.devices[0], rig, counters, { scans, event() {} });
  return { feed, timesUs, readings, rig, counters };
}

test("a null from a driver is no reading, and not a zero", () => {
  const { feed, readings } = feedOf({ driver: "text" });
  for (const [i, value] of [1, null, 0].entries()) feed.during((i + 1) * 1e5, () => feed.scan([value]));
  feed.flush();
  expect(readings).toEqual([1, Number.NaN, 0]);
});

test.each([{}, { rate: 10 }])("a GSV-3's scan is dated by its own frame, not by the next: %j", (keys) => {
  const { feed, timesUs } = feedOf({ driver: "gsv-3", range: 2, ...keys });
  const device = { settings: feed.settings, inputs: [0], trips: [], sink: feed };
  const driver = drivers.find(({ id }) => id === "gsv-3").connect([device], { send() {}, wakeAt() {} }, 0);
  for (let frame = 1; frame <= 100; frame++)
    feed.during(frame * 1e5, () => driver.receive(hex("A5 40 00"), frame * 1e5));
  expect(timesUs).toHaveLength(99);
  expect(Math.abs(timesUs[98] - 99e5)).toBeLessThan(1000);
});

test.each([
  [5000, undefined],
  [0, "the restart may have lost the position of travel (count 5000 before, 0 after)"],
])("an encoder that reads %i after its board and the gateway have started again", (after, doubt) => {
  const scan = ({ feed }, nowUs: number, counter: number, count: number) =>
    feed.during(nowUs, () => feed.scan([count], { counter, timeUs: counter * 1e4, counted: [0] }));
  const first = feedOf({ driver: "creak" });
  scan(first, 1e6, 700, 10);
  scan(first, 1.01e6, 701, 5000);
  expect(first.feed.status().doubts).toBeUndefined();

  const second = feedOf({ driver: "creak" }, structuredClone(first.counters));
  second.feed.lost("the gateway was stopped");
  scan(second, 9e6, 0, Number.NaN);
  scan(second, 9.01e6, 1, after);
  expect(second.feed.status().doubts?.[0].text).toBe(doubt);

  const raised = [];
  const health = new Health(second.rig, {
    report: (each) => each.active && raised.push(each),
    isActive: () => false,
  });
  const idle = { channels: [], outputs: [], trips: [], disk: { freeBytes: null, daysLeft: null } };
  health.tick({ ...idle, timeUs: 9.1e6, startedUs: 9e6, devices: [second.feed.status()] }, 0);
  expect(raised).toMatchObject(doubt ? [{ id: "system:doubt:daq", message: `daq: ${doubt}` }] : []);
});

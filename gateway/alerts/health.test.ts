import { expect, test } from "vitest";
import { FLAG } from "../../core/log/block.ts";
import { rigOf } from "../../test/support/fold.ts";
import { AlertManager } from "./alert-manager.ts";
import { Health } from "./health.ts";

const channel = (id, device, input) => ({ id, device, input, quantity: "displacement", unit: "mm" });
const rig = rigOf({
  version: 1,
  rig: "roof",
  devices: ["a", "b"].map((id) => ({ id, driver: "text", port: "/dev/bus", tag: id })),
  channels: [channel("x", "a", 0), channel("y", "a", 1), channel("z", "b", 0)],
  alerts: [{ id: "fast", rule: "rate", channel: "x", over: 60, above: 1 }],
});

/** Runs a sound rig for a minute, then one that `spoil` changes for some minutes, then a sound one again. */
function story(minutes, spoil) {
  const told = [];
  const event = ({ condition }) =>
    told.push(`${condition.active ? condition.level : "cleared"} ${condition.id}`);
  const health = new Health(rig, new AlertManager(rig, {}, { event }));
  for (let s = 0; s < 60 * (minutes + 70); s++) {
    const status = {
      timeUs: s * 1e6,
      startedUs: 0,
      lastEntry: 10 * s,
      analysedEntry: 10 * s - 5,
      devices: ["a", "b"].map((id) => ({ id, state: "streaming", scans: s, lastScanUs: s * 1e6, rateHz: 1 })),
      channels: [..."xyz"].map((id) => ({ id, value: 1, flags: 0 })),
      outputs: ["mqtt", "influx"].map((id) => ({ id, backlog: 2 })),
      disk: { freeBytes: 1e10, daysLeft: 400 },
      trips: [{ id: "stop", tripped: false }],
      aheadUs: 0,
    };
    if (s >= 60 && s < 60 + 60 * minutes) spoil(status, health, s);
    health.tick(status, status.aheadUs);
  }
  return told;
}

const all = (list, change) => list.map((item) => Object.assign(item, change));

test.each([
  [
    "a port that two devices share is unplugged",
    "device:a",
    ({ devices }) => all(devices, { state: "absent" }),
  ],
  ["one device falls silent", "device:b", ({ devices }) => all([devices[1]], { state: "silent" })],
  [
    "a sensor's wire breaks",
    "sensor:y",
    ({ channels }) => all([channels[1]], { value: null, flags: FLAG.open }),
  ],
  [
    "a device's sensors lose their supply",
    "device:a",
    ({ channels }) => all(channels.slice(0, 2), { value: null }),
  ],
  ["the disk is nearly full", "disk", ({ disk }) => all([disk], { freeBytes: 1e8 })],
  ["the disk fills fast", "disk", ({ disk }) => all([disk], { daysLeft: 3 })],
  [
    "the network goes",
    "backlog",
    ({ outputs }) => all(outputs, { fault: { sinceUs: 60e6, cause: "ENETUNREACH" } }),
  ],
  ["an output is too slow", "backlog", ({ outputs }, _, s) => all([outputs[0]], { backlog: s })],
  ["analytics stops", "analytics-behind", (status) => all([status], { analysedEntry: 590 })],
  ["the clock is set back", "clock", (status) => all([status], { aheadUs: 3600e6 })],
  [
    "an entry is unreadable",
    "unreadable",
    ({ timeUs }, health) => health.incident("unreadable", "entry 7", timeUs),
  ],
])("when %s there is one alert, which clears", (_, id, spoil) => {
  expect(story(20, spoil)).toEqual([`warning system:${id}`, `cleared system:${id}`]);
});

test("a disk that cannot be written is an alarm", () => {
  expect(story(1, ({ disk }) => all([disk], { fault: "ENOSPC" }))).toEqual([
    "alarm system:disk",
    "cleared system:disk",
  ]);
});

test("trouble that is over in seconds wakes nobody", () => {
  const blip = (status) => {
    all(status.devices, { state: "absent" });
    all(status.channels, { value: null });
    all(status.outputs, { fault: { sinceUs: 60e6, cause: "ECONNRESET" } });
  };
  expect(story(0.1, blip)).toEqual([]);
});

test.each([
  [360, ["warning system:sensor:y", "cleared system:sensor:y"]],
  [1, []],
])("a logger's batch that ends in %i bad scans gives %j", (badScans, told) => {
  const batch = ({ devices, channels }) => {
    all(devices, { scans: 420 });
    all([channels[1]], { value: null, flags: FLAG.invalid, badScans });
  };
  expect(story(20, batch)).toEqual(told);
});

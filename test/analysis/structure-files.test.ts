import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { seededRandom } from "../../simulator/specimens/random.ts";
import { creak, scratch } from "../support/cli.ts";
import { rigOf, START_US } from "../support/fold.ts";
import { rigFile } from "../support/peers.ts";
import { rawBlock, writeRecording } from "../support/recordings.ts";
import { textOf } from "../support/report-text.ts";

const dateOf = (day) => new Date(Date.UTC(2020, 0, 1 + day)).toISOString().slice(0, 10);

/** 900 days of a crack that creeps by 1 mm a year, and opens 0.5 mm on 2021-08-23. Its neighbour dies on 2021-07-14. */
function site(change = (crack) => crack, quality = undefined) {
  const { normal } = seededRandom(5);
  const rows = Array.from({ length: 900 }, (_, day) => {
    const air = 10 + 8 * Math.sin(day / 58.13) + 2 * normal();
    const width = () => 2 - 0.03 * air + 0.02 * normal();
    const crack = change(width() + day / 365.25 + (day >= 600 ? 0.5 : 0), day);
    return `${dateOf(day)}T12:00:00Z,${crack.toFixed(3)},${day < 560 ? width().toFixed(3) : ""},${air.toFixed(2)}`;
  });
  const file = join(scratch(), "site.csv");
  writeFileSync(file, `time,crack (mm),joint (mm),air (degC)\n${rows.join("\n")}\n`);
  const rig = rigFile({
    channels: [
      { id: "crack", quantity: "displacement", unit: "mm", quality },
      { id: "joint", quantity: "displacement", unit: "mm" },
      { id: "air", quantity: "temperature", unit: "°C" },
    ],
    alerts: [{ id: "shift", rule: "baseline" }],
  });
  return [file, "--rig", rig];
}

function exported(source, what) {
  const out = join(scratch(), "out.csv");
  expect(creak("export", ...source, "--what", what, "--out", out).status).toBe(0);
  const [header, ...rows] = readFileSync(out, "utf8")
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(","));
  return rows.map((cells) => Object.fromEntries(header.map((name, i) => [name.split(" ")[0], cells[i]])));
}

test("a month's report is judged by the years before it, and names the dead sensor first", () => {
  const { stdout } = creak("report", ...site(), "--from", "2021-08-01", "--to", "2021-09-01", "--out", "-");
  const text = textOf(stdout);
  expect(text).toMatch(
    /Table 1\. Sensors at fault.*joint\|Not watched: the sensor is dead, since 2021-07-14\|0%/,
  );
  expect(text).toMatch(/Look into it, since 2021-08-2[4-6]/);
  expect(text).toContain("Time watched 0% by joint");
  expect(text).toMatch(/crack has stepped up by 0\.[45]/);
  expect(text).toContain("crack|displacement|mm");
});

test("a period's report leaves out a decision that was taken after it", () => {
  const rig = rigOf({
    ...{ version: 1, rig: "wall", alerts: [{ id: "shift", rule: "baseline" }] },
    devices: [{ id: "daq", driver: "text", port: "COM3" }],
    channels: [{ id: "crack", device: "daq", input: 0, quantity: "displacement", unit: "mm" }],
  });
  const { normal } = seededRandom(5);
  const days = rawBlock([Array.from({ length: 180 }, () => 2 + 0.02 * normal())], { rateHz: 1 / 86_400 });
  const timeUs = START_US + 185 * 86_400e6;
  const path = writeRecording(rig, [days, { type: "review", timeUs, action: "accept", reason: "Injected" }]);
  const changesUpTo = (...to) =>
    textOf(creak("report", path, "--from", "2026-05-01", ...to, "--out", "-").stdout).match(
      /What changed.*?Injected|No channel that was watched left/,
    )[0];
  expect(changesUpTo()).toMatch(/2026-07-05.*Injected/);
  expect(changesUpTo("--to", "2026-06-01")).toMatch(/^No channel/);
});

test("analyze leads with the structure's state, and says nothing of cycles or models", () => {
  const { stdout } = creak("analyze", ...site());
  expect(stdout).toMatch(/\nStructure +Well where watched/);
  expect(stdout).toMatch(/\njoint +Not watched: the sensor is dead/);
  expect(stdout).toMatch(/cleared +shift:crack: crack is still 0\.\d+ mm above its baseline/);
  expect(stdout).not.toMatch(/Cycles|Failed|model/);
});

test("each day's residual and each channel's trend can be exported", () => {
  const source = site();
  const [crack, joint] = exported(source, "trends");
  expect([crack.channel, +crack.low < 1 && 1 < +crack.high, +joint.low < 0 && 0 < +joint.high]).toEqual([
    "crack",
    true,
    true,
  ]);
  const days = exported(source, "baselines").filter(({ channel }) => channel === "crack");
  const residualOn = (date) => +days.find(({ time }) => time.startsWith(date)).residual;
  expect(residualOn("2021-08-23") - residualOn("2021-08-22")).toBeCloseTo(0.5, 0.7);
});

test("a channel's quality flags a file's readings as it would flag them live", () => {
  const spoilt = (crack, day) => (day >= 200 && day < 204 ? -500 : day >= 300 && day < 310 ? 7 : crack);
  const emptyDays = (quality) =>
    exported(site(spoilt, quality), "samples").flatMap(({ crack }, day) => (crack === "" ? day : []));
  expect(emptyDays(undefined)).toEqual([]);
  expect(emptyDays({ open: [-100, 100], stuck: "7 days" })).toEqual([200, 201, 202, 203, 307, 308, 309]);
});

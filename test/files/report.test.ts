import { execFileSync, spawnSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { reportHtml } from "../../app/results/report.ts";
import { openSource, withSource } from "../../app/sources/open.ts";
import { VERSION } from "../../core/version.ts";
import { CLI, creak, creakJson, scratch } from "../support/cli.ts";
import { rigOf, START_US } from "../support/fold.ts";
import { rawBlock, writeRecording } from "../support/recordings.ts";
import { textOf } from "../support/report-text.ts";
import { hasSharedData, sharedData } from "../support/shared-data.ts";

const reportOf = (path, options = {}) => withSource(path, options, (source) => reportHtml([source]));
const sha256sum = (path) =>
  execFileSync("sha256sum", [basename(path)], { cwd: dirname(path), encoding: "utf8" }).trim();

function saved(name, text, folder = scratch()) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

/** A spring of 4 kN/mm, cycled from a tenth of its peak load, that breaks after some cycles. */
function fatigueCsv(peakKn, cycles, { unit = "kN", perKn = 1 } = {}) {
  const loads = Array.from(
    { length: 20 * cycles + 8 },
    (_, i) => peakKn * (0.55 - 0.45 * Math.cos((Math.PI * i) / 10)),
  );
  const rows = [...loads.map((load) => [load, load / 4]), ...Array.from({ length: 100 }, () => [0, peakKn])];
  return `time (s),force (${unit}),displacement (mm)\n${rows.map(([load, move], i) => `${i / 20},${(load * perKn).toFixed(4)},${move.toFixed(5)}\n`).join("")}`;
}

test("a file with no rig gives one page beside the user, with a checksum that sha256sum agrees with", () => {
  const [path, cwd] = [saved("joint 7.csv", fatigueCsv(10, 200)), scratch()];
  const { status, stderr } = spawnSync(process.execPath, [CLI, "report", path], { cwd, encoding: "utf8" });
  expect([status, readdirSync(cwd)]).toEqual([0, ["joint 7.report.html"]]);
  expect(stderr).toContain("The report is in joint 7.report.html");
  const html = readFileSync(join(cwd, "joint 7.report.html"), "utf8");
  expect(html).toContain(sha256sum(path));
  expect(html).not.toMatch(/<script|<link|<img|src=|href=|url\(|Simulated/);
  expect(html).not.toContain(dirname(path));
  for (const words of [
    "Fatigue test report",
    "Cycles 200 to failure",
    "Peak load 10 kN",
    "100|4.000|",
    "Measured against predicted|There is no model",
    "Scans|4,108|Samples|8,216 on 2 channels",
    `creak ${VERSION}`,
  ])
    expect(textOf(html)).toContain(words);
});

test("a report never replaces its source", () => {
  const path = saved("a.csv", fatigueCsv(10, 5));
  expect(creak("report", path, "--out", path).status).toBe(2);
  expect(readFileSync(path, "utf8")).toBe(fatigueCsv(10, 5));
});

test("several tests give the S-N line that they were made from, whatever their units", async () => {
  // N = 160,000 / S³
  const files = [fatigueCsv(20, 20), fatigueCsv(10, 160, { unit: "N", perKn: 1000 }), fatigueCsv(5, 1280)];
  const sources = await Promise.all(files.map((text) => openSource(saved("same.csv", text))));
  const text = textOf(await reportHtml(sources));
  expect(text).toContain("log₁₀ N = 5.204 − 3 × log₁₀ S");
  expect(text).toContain("same (2)|10|0.10|160|failed");
  expect(textOf(await reportHtml(sources.slice(0, 2)))).toContain("No line is drawn");
});

test("a crosshead's absolute position does not pass for deformation", async () => {
  const rows = Array.from({ length: 101 }, (_, i) => `${Math.min(i, 20)},${-800 + i / 10}\n`);
  const text = textOf(await reportOf(saved("pull.csv", `force (kN),displacement (mm)\n${rows.join("")}`)));
  expect(text).toContain(
    "ASTM E2126 stiffness|10|ASTM E2126 yield load (kN)|20|ASTM E2126 yield deformation (mm)|2|",
  );
});

test("rows of empty cells are not time watched, and are drawn as a gap", async () => {
  const day = (i) => new Date(Date.UTC(2024, 0, 1 + i)).toISOString();
  const rows = Array.from({ length: 101 }, (_, i) => `${day(i)},${i > 40 && i < 60 ? "" : i}\n`);
  const html = await reportOf(saved("crack.csv", `date,crack (mm)\n${rows.join("")}`));
  expect(textOf(html)).toContain("Time watched 80%");
  expect(html.match(/class="gap"/g)).toHaveLength(1);
  expect(/<path d="([^"]*)" fill="none" stroke="#0072b2"/.exec(html)[1].match(/M/g)).toHaveLength(2);
});

const strainRig = (scale = 2) => ({
  version: 1,
  rig: "roof",
  devices: [{ id: "daq", driver: "text", port: "COM3" }],
  channels: [{ id: "tie", device: "daq", input: 0, quantity: "strain", unit: "microstrain", scale }],
  alerts: [{ id: "high", channel: "tie", above: 300 }],
});

describe("a month of a structure", () => {
  const hour = (count) => START_US + count * 3600e6;
  const hourly = (from, to) =>
    rawBlock([Array.from({ length: to - from + 1 }, (_, i) => ({ 100: 200, 1000: 999 })[from + i] ?? 50)], {
      firstScan: from,
      rateHz: 1 / 3600,
    });
  const markup = "<script>alert(1)</script>";
  const alert = (at, active, message) => ({
    type: "alert",
    timeUs: hour(at),
    condition: { id: "high", active, level: "alarm", category: "structural", message },
  });
  const record = () =>
    writeRecording(rigOf({ ...strainRig(), description: markup }), [
      { type: "test-started", timeUs: hour(0), details: { [markup]: markup } },
      hourly(0, 240),
      alert(100, true, "In January"),
      alert(101, false, ""),
      {
        type: "alert-action",
        timeUs: hour(103),
        alert: "high",
        action: "acknowledge",
        by: "Ines",
        note: markup,
      },
      { type: "gap", timeUs: hour(312), fromUs: hour(240), device: "daq", cause: "unplugged", scans: 71 },
      { type: "rejected", timeUs: hour(313), device: "daq", counts: { "too few fields": 7 } },
      hourly(312, 1200),
      alert(1000, true, "In February"),
    ]);

  test("has its own peaks, time watched, alerts and answers", async () => {
    const html = await reportOf(record(), { from: "2026-01-01", to: "2026-01-31" });
    const text = textOf(html);
    for (const words of [
      "Monitoring report",
      "Time watched 90%",
      "|400|2026-01-05 04:00:00|",
      `In January|60 min|Acknowledged by Ines after 3 h: “${markup}”`,
      "unplugged|1|3 days|71|",
      "7 (too few fields)",
    ])
      expect(text).toContain(words);
    expect(text).not.toMatch(/February|1998/);
    expect(html).not.toContain("<script");
  });

  test("says when nobody answered, and when nothing was recorded", async () => {
    const path = record();
    expect(textOf(await reportOf(path, { from: "2026-02-01" }))).toContain("In February|to the end|Nobody");
    expect(textOf(await reportOf(path, { from: "2027-02-01", to: "2027-03-01" }))).toContain(
      "No scan was recorded",
    );
  });
});

test("the demo's report labels every figure, and gives each forecast its interval and basis", async () => {
  const folder = scratch();
  expect(
    creak("demo", "--speed", "max", "--exit", "--data", folder, "--port", "0", "--mqtt-port", "0").status,
  ).toBe(0);
  const html = await reportOf(folder);
  const figures = html.match(/<svg[\s\S]*?<\/svg>/g);
  expect(figures.length).toBeGreaterThan(10);
  expect(figures.filter((svg) => !svg.includes(">Simulated<"))).toEqual([]);
  expect(html).toContain(sha256sum(join(folder, "timber-beam-0001.creak")));
  for (const words of [
    "span|2700 mm",
    "3, folding|",
    "5%|Median|95%|Really left|Interval held|Basis",
    "A rests on the life curve",
  ])
    expect(textOf(html)).toContain(words);
});

test("the life of a joint that passed its slip limit leaves out the cycles run after that", async () => {
  const loads = Array.from({ length: 2000 }, (_, i) => 5 - 5 * Math.cos((Math.PI * i) / 10));
  // Its peak slip grows by 0.01 mm a cycle from 1.2 mm, and passes the limit of 2 mm in cycle 81.
  const slips = loads.map((load, i) => 0.12 * load + i / 2000);
  const path = writeRecording(rigOf(readFileSync("examples/dowel-joint.yaml", "utf8")), [
    rawBlock([loads, slips]),
  ]);
  expect(textOf(await reportOf(path))).toMatch(/Cycles 8\d to failure, of (99|100) run/);
});

describe("a corrected rig", () => {
  test("rescales about the recorded zero, says what changed, and leaves the recording as it was", () => {
    const path = writeRecording(rigOf(strainRig()), [
      { type: "zero", timeUs: START_US, offsets: { tie: 200 } },
      rawBlock([[100, 100, 220, 220, 220, 100]]),
    ]);
    const [before, rig] = [sha256sum(path), saved("new.yaml", JSON.stringify(strainRig(3)))];
    expect(creakJson("analyze", path, "--rig", rig).changes).toEqual({
      rig: [{ key: "channels.tie.scale", before: 2, after: 3 }],
      findings: [
        { key: "highest tie (microstrain)", before: 240, after: 360 },
        { key: "times that high was raised", before: null, after: 1 },
      ],
    });
    expect(creak("analyze", path, "--rig", rig).stdout).toMatch(/channels\.tie\.scale +2 +3/);
    const text = textOf(creak("report", path, "--rig", rig, "--out", "-").stdout);
    for (const words of [
      "channels.tie.scale|2|3|",
      "highest tie (microstrain)|240|360|",
      "raw × 3; zeroed at 300",
      "under the corrected rig",
    ])
      expect(text).toContain(words);
    expect(creakJson("analyze", path).changes).toBeUndefined();
    expect(creak("analyze", path, "--rig", saved("old.yaml", JSON.stringify(strainRig()))).stdout).toContain(
      "No headline finding changes.",
    );
    expect(sha256sum(path)).toBe(before);
  });

  test("with another model gives that model's stage", () => {
    const beam = readFileSync("examples/timber-beam.yaml", "utf8");
    const ramp = (end) => Array.from({ length: 200 }, (_, i) => (end * Math.min(i, 150)) / 150);
    const path = writeRecording(rigOf(beam.slice(0, beam.indexOf("specimen:"))), [
      rawBlock([45, 36, -3700, 3200].map(ramp)),
    ]);
    const before = sha256sum(path);
    const { rig, findings } = creakJson("analyze", path, "--rig", "examples/timber-beam.yaml").changes;
    expect(rig).toContainEqual({ key: "specimen.model", before: null, after: "timber-beam" });
    // The top gauge is past the rig's critical strain of 3600.
    expect(findings).toContainEqual({ key: "stage", before: null, after: "3, folding" });
    expect(sha256sum(path)).toBe(before);
  });
});

test.skipIf(!hasSharedData).each([
  ["raw/gfrp-g06.csv", "Fatigue test", "Grey marks cycles that were counted but not recorded"],
  ["hysteresis/wall-1a.csv", "Cyclic test", "Peak load (kgf)|1042|516|"],
  ["exports/zwick/french.TRA", "Load test", "Course standard|length (the deformation)"],
  ["monitoring/timber-tower.csv", "Monitoring", "Peaks and time watched"],
])("shared data: %s is reported as a %s", async (file, kind, words) => {
  const html = await reportOf(sharedData(file));
  expect(html).not.toMatch(/NaN|undefined|Infinity/);
  expect(textOf(html)).toContain(`${kind} report`);
  expect(textOf(html)).toContain(words);
});

const beamCsv = (row = (cells) => cells, footer = "", unit = "mm") => {
  const rows = Array.from({ length: 130 }, (_, i) =>
    i <= 120 ? [i, i / 4, i / 4] : [i, 0.05, 33 + i / 100],
  );
  return `time (s),load (kN),deflection (${unit})\n${rows.map((cells) => `${row(cells)}\n`).join("")}${footer}`;
};

test.each([
  ["a wild load", beamCsv(([s, kN, mm]) => [s, s === 40 ? -9999 : kN, mm]), "load read -9999 kN at 40 s"],
  ["a wild deflection", beamCsv(([s, kN, mm]) => [s, kN, s === 40 ? 9999 : mm]), "deflection read 9999 mm"],
  ["a row of sums", beamCsv(undefined, ",1815.45,2123\n"), "load read 1815 kN"],
  [
    "a gauge taken off",
    beamCsv(([s, kN, mm]) => [s, kN, s > 60 ? "" : mm]),
    "The deformation ends early, at 15 kN",
  ],
  ["an unknown unit", beamCsv(undefined, "", "notches"), "limit of 30 mm is not applied"],
])("a report on a beam with %s has one peak load, and says what is amiss", async (_, csv, words) => {
  const text = textOf(await reportOf(saved("beam.csv", csv)));
  for (const part of ["Peak load 30 kN", "Peak load (kN)|30|", "load (kN)|0|0 s|30|", words])
    expect(text).toContain(part);
});

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { loadRig } from "../../app/rig-file.ts";
import { addSpecimen } from "../../formats/series/write.ts";
import { creak, creakJson, scratch } from "../support/cli.ts";
import { hold, ramp, sine } from "../support/cycling.ts";
import { pty, rigFile, startRig } from "../support/peers.ts";
import { creepAt, simulatedSeries, stoppedAt } from "../support/specimens.ts";

async function seriesOf(specimens) {
  const folder = scratch();
  for (const specimen of specimens) await addSpecimen(folder, specimen);
  return folder;
}

function csvOf(name, header, ...columns) {
  const file = join(scratch(), name);
  writeFileSync(
    file,
    [header, ...columns[0].map((_, row) => columns.map((column) => column[row]))].join("\n"),
  );
  return file;
}

/** A simulated test at 20 kN with a life of 600 cycles, up to a share of that life. */
function testFile(share) {
  const force = sine(600 * share, 2, 20, 20);
  const travel = force.map((load, i) => load / 4 + creepAt(i / 20 / 600));
  if (share === 1) {
    force.push(...ramp(2, 18, 8), ...hold(0, 60));
    travel.push(...ramp(8.1, 12, 8), ...ramp(14, 40, 60));
  }
  return csvOf("b7.csv", "force (kN),displacement (mm)", force, travel);
}

const factor = (a, b) => Math.max(a / b, b / a);
const [hidden, ...earlier] = simulatedSeries(9);

test("fit, forecast and backtest read a series", async () => {
  const now = stoppedAt(hidden, 0.6);
  const folder = await seriesOf([...earlier, now]);
  expect(creakJson("fit", folder)).toMatchObject({ failures: 8, censored: 1, method: "maximum likelihood" });

  const { forecasts } = creakJson("forecast", folder);
  expect(forecasts).toMatchObject([{ specimen: "s1", cycle: now.cycles }]);
  expect(factor(forecasts[0].remaining.p50, hidden.cycles - now.cycles)).toBeLessThan(1.5);

  const plot = join(folder, "plot.svg");
  expect(creak("backtest", folder, "--svg", plot).stdout).toMatch(/whole life +80 +1\.[0-3]/);
  expect(readFileSync(plot, "utf8").match(/<circle/g).length).toBeGreaterThanOrEqual(80);
});

test("a mistake in a series exits with 2 and its place", () => {
  const folder = scratch();
  writeFileSync(join(folder, "specimens.csv"), "specimen,level,outcome,cycles\nb1,5,failed,many\n");
  expect(creak("forecast", folder)).toMatchObject({
    status: 2,
    stdout: "",
    stderr: expect.stringMatching(/csv:2, cycles/),
  });
});

test("series add stores a test in the series' own unit of level, and never twice", async () => {
  const folder = await seriesOf(earlier.map((specimen) => ({ ...specimen, level: 2.5 * specimen.level })));
  const file = testFile(1);
  expect(creakJson("series", "add", folder, file)).toEqual({
    name: "b7",
    level: 50,
    stressRatio: 0.1,
    outcome: "failed",
    cycles: 600,
  });
  expect(readFileSync(join(folder, "b7.csv"), "utf8")).toMatch(/^cycle,force_max,.*\n1,20,2,/);
  expect(creak("series", "add", folder, file)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/already/),
  });
});

const RIG = `version: 1
rig: b7
devices: [{ id: daq, port: /dev/null, driver: text }]
channels:
  - { id: force, device: daq, input: 0, quantity: force, unit: kN }
  - { id: displacement, device: daq, input: 1, quantity: displacement, unit: mm }
fatigue: { series: . }`;

test("a rig's series, named beside it, gives a file's analysis its forecast", async () => {
  const rig = join(await seriesOf(earlier), "rig.yaml");
  writeFileSync(rig, RIG);
  expect(join(loadRig(rig).fatigue.series, "rig.yaml")).toBe(rig);
  const { forecast } = creakJson("analyze", testFile(0.7), "--rig", rig);
  expect(forecast.basis).toMatch(/8 earlier lives/);
  expect(factor(forecast.remaining.p50, 600 - forecast.cycle)).toBeLessThan(1.5);
});

test("a live run forecasts from its series, and a replay gains no hindsight when the series grows", async () => {
  const [folder, port] = [await seriesOf(earlier), await pty()];
  const file = rigFile(RIG.replace("/dev/null", port.path), folder);
  const rig = await startRig(file);
  const [, ...lines] = readFileSync(testFile(0.5), "utf8").split("\n");
  await port.write(`\n${lines.join("\n")}\n`);
  const { summary } = await rig.until((status) => status.summary?.scans === lines.length);
  expect(await rig.stop("SIGINT")).toBe(0);
  expect(summary.forecast.basis).toMatch(/8 earlier lives/);
  expect(factor(summary.forecast.remaining.p50, 600 - summary.forecast.cycle)).toBeLessThan(1.5);

  expect(creakJson("series", "add", folder, rig.data, "--outcome", "failed")).toMatchObject({
    name: "b7",
    level: 20,
  });
  expect(creakJson("analyze", rig.data).forecast).toEqual(summary.forecast);
  expect(creakJson("rainflow", rig.data).cycles.at(10)).toMatchObject({ range: 18, mean: 11 });
});

test("rainflow counts the example of ASTM E1049", () => {
  const file = csvOf("astm.csv", "Load", [-2, 1, -3, 5, -1, 3, -4, 4, -2]);
  const { cycles } = creakJson("rainflow", file, "--column", "Load");
  expect(cycles.map(({ range }) => range)).toEqual([3, 4, 4, 8, 9, 8, 6]);
  expect(cycles[2]).toEqual({ range: 4, mean: 1, count: 1 });
  expect(creak("rainflow", file, "--column", "Lod")).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/"Load"/),
  });
});

test("cycles prints a row for each", () => {
  const { stdout, stderr } = creak("cycles", testFile(0.1));
  const rows = stdout.trim().split("\n");
  expect(stderr).toContain("Units: force in kN, deformation in mm.");
  expect(rows).toHaveLength(61);
  expect(rows[60]).toMatch(/^60,20,2/);
});

test("a file's count says that it lacks the cycles in its gaps", () => {
  const force = sine(30, 2, 20, 20);
  const countWith = (holeS) => {
    const timeS = force.map((_, i) => i / 20 + (i > 305 ? holeS : 0));
    return /^Cycles +(.*)/m.exec(
      creak("analyze", csvOf("a.csv", "time (s),force (kN)", timeS, force)).stdout,
    )[1];
  };
  expect([0, 10].map(countWith)).toEqual(["30", "30, and any that passed in the file's gaps"]);
});

test("evaluate converts units, and names a mistaken setting", () => {
  const newtons = ramp(0, 40_000, 400);
  const file = csvOf(
    "beam.csv",
    "Load (N),Deflection (m)",
    newtons,
    newtons.map((load) => load * 1.2e-6),
  );
  const { en408 } = creakJson("evaluate", file, "--bending", "width: 100, depth: 20 cm, span: 3.6 m");
  expect(en408.modulusMPa).toBeCloseTo(10_350, 3);
  const refused = creak("evaluate", file, "--bending", "width: 100, depth: 200, span: 3 kN");
  expect(refused).toMatchObject({ status: 2, stderr: expect.stringMatching(/--bending, span/) });
});

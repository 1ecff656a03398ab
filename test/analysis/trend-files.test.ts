import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { heldLoadOf } from "../../analytics/forecast/held-load.ts";
import { analyzeSource } from "../../app/results/analyze.ts";
import { saveReport } from "../../app/results/report.ts";
import { addToSeries } from "../../app/series/add.ts";
import { withSource } from "../../app/sources/open.ts";
import { scratch } from "../support/cli.ts";
import { textOf } from "../support/report-text.ts";

/** A machine's table of one row a cycle, with the load in one unit, and the deformation in another if there is one. */
function trendFile(rows, load = "Load (kN)", deformation = "Displacement (mm)") {
  const columns = [load, deformation].flatMap((name) =>
    name ? ["max", "min"].map((turn) => name.replace(/ \(|$/, ` ${turn}$&`)) : [],
  );
  const path = join(scratch(), "test.csv");
  writeFileSync(path, [["Cycle", ...columns], ...rows].join("\n"));
  return path;
}
const every = (step, last, first = step) =>
  Array.from({ length: (last - first) / step + 1 }, (_, i) => first + i * step);
const steady = (cycles) => cycles.map((cycle) => [cycle, 20, 2, 1, 0.1]);
const analysed = (path) => withSource(path, {}, async (source) => (await analyzeSource(source)).found);

test.each([
  ["one last row with no load", [0.02], "uncertain", 5000],
  ["many", Array(20).fill(0.02), "uncertain", 5000],
  ["a last row with a tenth of the load", [2], "uncertain", 5001],
  ["a block at a fifth of the load", Array(20).fill(4), "run-out", 5020],
  ["rows with no load, after which it is back", [0.02, 0.02, 20], "run-out", 5003],
])("a table of loads alone that ends in %s", async (_, peaks, outcome, cycles) => {
  const rows = [
    ...every(100, 5000).map((cycle) => [cycle, 20, 2]),
    ...peaks.map((kN, i) => [5001 + i, kN, kN / 10]),
  ];
  expect(await analysed(trendFile(rows, "Load (kN)", ""))).toMatchObject({ outcome, cycles });
});

test.each([
  ["rows that are written twice", [...every(100, 5000), ...every(100, 9000, 4100)], 9000],
  ["a counter that starts again", [...every(100, 5000), ...every(100, 4000)], 9000],
  ["one that starts again at 0", [...every(1, 50), ...every(1, 39, 0)], 90],
  ["one that is misread once", [...every(1, 50), 12, ...every(1, 90, 52)], 90],
])("%s give the true count", async (_, counts, cycles) => {
  expect(await analysed(trendFile(steady(counts)))).toMatchObject({ cycles });
});

test("a machine that goes back to its last saved count runs those cycles again", async () => {
  const counts = [...every(1, 250), ...every(1, 300, 201)];
  const rows = counts.map((cycle, row) => [cycle, 20, 2, 1 + row / 1e4, 0.1]);
  expect(await analysed(trendFile(rows))).toMatchObject({ cycles: 350 });
});

test("a table of only the run-up and the last cycles is filed at the load of those", async () => {
  const rows = [...every(1, 10), ...every(1, 10_000, 9990)].map((cycle) => {
    const kN = Math.min(20, cycle);
    return [cycle, kN, kN / 10, kN / 20, kN / 200];
  });
  const added = await addToSeries(scratch(), trendFile(rows), { outcome: "runout", level: 20 });
  expect(heldLoadOf(added.history)).toEqual({ level: 20, stressRatio: 0.1 });
});

test("a level that an earlier creak took from the last rows does not rescale the next test's", async () => {
  const series = scratch();
  const softening = every(100, 10_000).map((cycle) => [cycle, 10 - cycle / 2500, -10 + cycle / 2500, 1, -1]);
  // The median of rows 86 to 97 of the 100.
  await addToSeries(series, trendFile(softening), {
    name: "old",
    outcome: "failed",
    level: 10 - 9150 / 2500,
  });
  expect(await addToSeries(series, trendFile(steady(every(100, 5000))))).toMatchObject({ level: 20 });
});

test.each([10, 500, 2000])(
  "under a held stroke the level is the load at half the life, with a row every %i cycles",
  async (step) => {
    const peakAt = (share) => 20 * (1 - 0.1 * share - 0.25 * share ** 10);
    const rows = every(step, 100_000).map((cycle) => [
      cycle,
      peakAt(cycle / 1e5),
      -peakAt(cycle / 1e5),
      1,
      -1,
    ]);
    const added = await addToSeries(scratch(), trendFile(rows), { outcome: "failed" });
    expect(added).toMatchObject({ level: expect.closeTo(peakAt(0.5), 1), stressRatio: -1 });
  },
);

test("the unloading after a few logged cycles does not change their stress ratio", async () => {
  const rows = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000].map((cycle) => [cycle, 20, 10, 1, 0.5]);
  const added = await addToSeries(scratch(), trendFile([...rows, [2000, 20, 0, 1, 0]]));
  expect(added).toMatchObject({ level: 20, stressRatio: 0.5, cycles: 2000 });
});

test("a series in kN and mm takes no stress for a force and no strain for a length, and says what it guessed", async () => {
  const [series, told, rows] = [scratch(), [], steady(every(100, 5000))];
  const add = (name, file, more = {}) =>
    addToSeries(series, file, {
      name,
      log: (line) => line.startsWith("Warning") && told.push(line),
      ...more,
    });
  await add("first", trendFile(rows));
  const stressed = trendFile(rows, "Stress (MPa)");
  await expect(add("stress", stressed)).rejects.toThrow(/load is in MPa.*series' kN.*--level/);
  const stated = await add("stress", stressed, { level: 12 });
  expect([stated.level, Object.keys(stated.history)]).toEqual([
    12,
    ["cycle", "deformationMax", "deformationMin"],
  ]);
  const strained = await add("strain", trendFile(rows, "Load (kN)", "Strain (%)"));
  expect([strained.level, Object.keys(strained.history)]).toEqual([20, ["cycle", "forceMax", "forceMin"]]);
  await add("bare", trendFile(rows, "Load"));
  expect(told).toEqual([
    expect.stringMatching(/load is left out of its history, since MPa/),
    expect.stringMatching(/deformation is left out of its history, since %/),
    expect.stringMatching(/load has no unit .* taken to be in the series' kN/),
  ]);
});

test("a report's peak load and deformation range take in the minima", async () => {
  const file = trendFile(every(100, 5000).map((cycle) => [cycle, -2, -20, -0.1, -1]));
  const out = await saveReport([file], {}, join(scratch(), "report.html"));
  expect(textOf(readFileSync(out, "utf8"))).toMatch(/Peak load -20 kN.*Deformation range 0\.9 mm/);
});

test("a table with no times is given no time left", async () => {
  const { forecast } = await analysed(trendFile(steady(every(100, 5000))));
  expect([forecast.remaining.p50 > 0, forecast.remainingS]).toEqual([true, undefined]);
});

test("klbf is a thousand pounds of force", async () => {
  const [series, rows] = [scratch(), steady(every(100, 5000))];
  await addToSeries(series, trendFile(rows), { name: "kN" });
  expect((await addToSeries(series, trendFile(rows, "Load (klbf)"))).level).toBeCloseTo(20 * 4.448222, 3);
});

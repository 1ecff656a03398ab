import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { saveReport } from "../../app/results/report.ts";
import { addToSeries } from "../../app/series/add.ts";
import { fitSeries } from "../../app/series/fit.ts";
import { fitInWords } from "../../cli/fit-words.ts";
import { scratch } from "../support/cli.ts";
import { sine } from "../support/cycling.ts";
import { textOf } from "../support/report-text.ts";
import { hasSharedData, sharedData } from "../support/shared-data.ts";

function seriesOf({ lives, strengths }) {
  const folder = scratch();
  const save = (file, header, rows) =>
    rows &&
    writeFileSync(
      join(folder, file),
      [header, ...rows.map((row, i) => [`${file[1]}${i}`, ...row])].join("\n"),
    );
  save(
    "specimens.csv",
    "specimen,outcome,level,stress_ratio,cycles",
    lives?.map((row) => ["failed", ...row]),
  );
  save(
    "strengths.csv",
    "specimen,strength,unit",
    strengths?.map((kN) => [kN, "kN"]),
  );
  return folder;
}

/** On the line N = `factor` / S³, at ratios as a machine might measure them. */
const onLine = (factor, ratios) => [5, 10, 20].map((level, i) => [level, ratios[i], factor / level ** 3]);
const LIVES = [
  ...onLine(160_000, [0.09, 0.1, 0.12]),
  ...onLine(8e6, [0.5, 0.5, 0.49]),
  ...onLine(8000, [9, 10, 12]),
];
const STRENGTHS = [38.2, 45.1, 41.7, 52.3, 36.9, 47.8, 43.5, 40.4, 49.6, 44.0];
const codesOf = ({ warnings }) => warnings.map(({ code }) => code);

test("each stress ratio gets the line that it was made from", () => {
  const { fit } = fitSeries(seriesOf({ lives: [...LIVES, [7, "", 100]] }));
  const line = (stressRatio, factor) => ({
    stressRatio,
    intercept: expect.closeTo(Math.log10(factor), 6),
    slope: expect.closeTo(-3, 6),
    warnings: [],
  });
  expect(fit.lines).toMatchObject([
    line(0.1, 160_000),
    line(0.5, 8e6),
    line(10, 8000),
    { warnings: [{ code: "too-few" }] },
  ]);
  expect(fit).toMatchObject({
    failures: 10,
    warnings: expect.arrayContaining([expect.objectContaining({ code: "mixed-ratios" })]),
  });
});

test.each([
  ["rising", [100, 200, 400, 800]],
  ["slope-open", [900, 100, 700, 200]],
])("a line that is %s is doubted", (code, lives) => {
  const { fit } = fitSeries(seriesOf({ lives: lives.map((cycles, i) => [10 + i, 0.1, cycles]) }));
  expect([codesOf(fit), codesOf(fit.lines[0])]).toEqual([[code], [code]]);
  expect(fitInWords(fit)).toContain(`Warning: ${fit.warnings[0].message}`);
});

test("levels in N beside levels in kN are doubted", () => {
  const lives = [8000, 7000, 6, 5].map((level, i) => [level, 0.1, 40 * 2 ** i]);
  expect(codesOf(fitSeries(seriesOf({ lives })).fit)).toEqual(["mixed-units"]);
});

test.skipIf(!hasSharedData)(
  "life falls with load at each ratio of a real series, though not over all three",
  () => {
    const { fit } = fitSeries(sharedData("series/gfrp"));
    expect([fit.slope > 0, codesOf(fit)]).toEqual([true, ["mixed-ratios", "rising"]]);
    expect(fit.lines.map(({ stressRatio, slope }) => [stressRatio, slope < -10])).toEqual(
      [0.1, 0.5, 0.8].map((ratio) => [ratio, true]),
    );
  },
);

test("static tests alone are a series", () => {
  const { fit } = fitSeries(seriesOf({ strengths: STRENGTHS }));
  expect(fit).toMatchObject({ lines: [], strength: { count: 10, unit: "kN" } });
  expect(readFileSync(new URL("../../docs/tests/series.md", import.meta.url), "utf8")).toContain(
    fitInWords(fit),
  );
});

test("a series' report gives its strength and its lines", async () => {
  const out = await saveReport(
    [seriesOf({ lives: LIVES, strengths: STRENGTHS })],
    {},
    join(scratch(), "out.html"),
  );
  const text = textOf(readFileSync(out, "utf8"));
  expect(text).toContain("Characteristic value|34.54 kN");
  expect(text).toContain("R = 0.1. log₁₀ N = 5.204 − 3 × log₁₀ S");
  expect(text).toContain("R = 0.5. log₁₀ N = 6.903 − 3 × log₁₀ S");
});

test("a block test enters a series only at a level that is given", async () => {
  const force = [10, 20, 14, 6].flatMap((peak) => sine(25, 1, peak, 20));
  const [file, series] = [join(scratch(), "blocks.csv"), scratch()];
  writeFileSync(file, ["force (kN),displacement (mm)", ...force.map((kN) => [kN, kN / 4])].join("\n"));
  await expect(addToSeries(series, file)).rejects.toThrow(/amplitude varied.*--level/);
  expect(await addToSeries(series, file, { level: 17 })).toMatchObject({ level: 17, outcome: "runout" });
});

test.each([
  [0, 100],
  [20, 80],
])(
  "a test whose load cell saturates after %i cycles takes its level only from the user",
  async (read, percent) => {
    const force = [...sine(read, 3, 24, 40), ...sine(100 - read, 3, 30, 40), 3];
    const rows = force.map((kN) => [kN > 25 ? "" : kN, kN / 4]);
    const [file, series] = [join(scratch(), "saturated.csv"), scratch()];
    writeFileSync(file, ["force (kN),displacement (mm)", ...rows].join("\n"));
    await expect(addToSeries(series, file)).rejects.toThrow(
      new RegExp(`could not be read in the last ${percent}% of its cycles.*--level`),
    );
    const added = await addToSeries(series, file, { level: 30 });
    expect([added.level, added.cycles, added.history]).toEqual([30, 100, undefined]);
  },
);

test("a test whose last valleys could not be read is filed at its peak load", async () => {
  const rows = [...sine(100, 3, 30, 40), 3].map((kN, i) => [i > 60 * 40 && kN < 4 ? "" : kN, kN / 4]);
  const file = join(scratch(), "under-range.csv");
  writeFileSync(file, ["force (kN),displacement (mm)", ...rows].join("\n"));
  expect(await addToSeries(scratch(), file, { outcome: "runout" })).toMatchObject({ level: 30 });
});

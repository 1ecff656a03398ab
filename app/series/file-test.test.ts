import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { addFinding, startHistory } from "../../analytics/history/history.ts";
import { readSeries, readStrengths } from "../../formats/series/read.ts";
import { scratch } from "../../test/support/cli.ts";
import { earlierSpecimens } from "./earlier.ts";
import { fileTest } from "./file-test.ts";

/** An ended test that failed after `cycles` cycles. */
function testOf(name, cycles, { peakAt = () => 20, ...summary } = {}) {
  const history = startHistory();
  for (let cycle = 1; cycle <= cycles; cycle++)
    addFinding(history, { type: "cycle", timeUs: cycle, cycle, forceMax: peakAt(cycle), forceMin: 2 });
  const found = { phase: "ended", kind: "fatigue", outcome: "failed", failed: true, cycles };
  return { name, testId: `id of ${name}`, history, summary: { ...found, ...summary } };
}

const STATIC = { kind: "monotonic", peakLoad: -58.2, loadUnit: "kN", failureMode: "=shear" };
const TYPED = "# Serie 4\r\nSpecimen;Note;Level;Outcome;Cycles\r\nold;by hand;12,5;failed;1.000\r\n";

function typedSeries() {
  const folder = scratch();
  writeFileSync(join(folder, "specimens.csv"), TYPED);
  const list = () => readFileSync(join(folder, "specimens.csv"), "utf8");
  const edit = (from, to) => writeFileSync(join(folder, "specimens.csv"), list().replace(from, to));
  return { folder, list, edit };
}

test("a test is filed once, in a folder that was not there", async () => {
  const folder = join(scratch(), "beams", "series");
  expect(earlierSpecimens(folder)).toEqual([]);
  const tests = [testOf("B 1/ä", 120), testOf("B2", 50), testOf("B 1/ä", 120), testOf("S1", 0, STATIC)];
  const filings = await Promise.all(tests.map((it) => fileTest(folder, it)));
  expect(filings.map(({ action }) => action)).toEqual(["added", "added", "unchanged", "added"]);
  expect(readSeries(folder)).toMatchObject([
    { name: "B 1/ä", level: 20, stressRatio: 0.1, outcome: "failed", cycles: 120, history: {} },
    { name: "B2", cycles: 50 },
  ]);
  expect(readStrengths(folder)).toEqual([{ name: "S1", strength: 58.2, unit: "kN", failureMode: "=shear" }]);
});

test("a test in other units is filed in those of the first", async () => {
  const folder = scratch();
  await fileTest(folder, { ...testOf("N1", 40, { peakAt: () => 8000 }), historyUnits: { force: "N" } });
  await fileTest(folder, { ...testOf("k2", 90, { peakAt: () => 6 }), historyUnits: { force: "kN" } });
  const stated = { ...testOf("k3", 70, { peakAt: () => 7 }), historyUnits: { force: "kN" }, level: 7100 };
  await fileTest(folder, stated);
  const filed = readSeries(folder).map(({ level, history, historyUnits }) => [
    level,
    history.forceMax[0],
    historyUnits.force,
  ]);
  expect(filed).toEqual([
    [8000, 8000, "N"],
    [6000, 6000, "N"],
    [7100, 7000, "N"],
  ]);
  for (const typed of ['{"load": "N"}', '{"force": "kN."}', "kN"]) {
    writeFileSync(join(folder, "units.json"), typed);
    expect(() => readSeries(folder)).toThrow(/units\.json.*known units/s);
  }
});

test("a correction replaces the test's row, and leaves the user's rows and columns", async () => {
  const { folder, list, edit } = typedSeries();
  await fileTest(folder, testOf("B1", 294));
  edit("B1;", 'B1;"knot; left"');
  expect(await fileTest(folder, testOf("B1", 120))).toMatchObject({
    action: "replaced",
    words: expect.stringMatching(/failed at 120 cycles, in place of .* 294/),
  });
  expect(list()).toBe(`${TYPED}B1;"knot; left";20;failed;120\r\n`);
});

test.each([
  ["voided", { voided: { reason: "wrong span" } }, /voided: wrong span/],
  ["reopened", { phase: "running" }, /not ended/],
  ["uncertain", { outcome: "uncertain", outcomeReason: "it sagged" }, /uncertain: it sagged/],
  ["run in blocks", { peakAt: (cycle) => (cycle < 60 ? 10 : 20) }, /amplitude varied/],
  ["static and unbroken", { ...STATIC, failed: false, outcome: "stopped" }, /no break/],
  ["never loaded", { kind: "monotonic" }, /no load/],
])("a test that turns out %s is taken out", async (_, summary, words) => {
  const { folder, list } = typedSeries();
  await fileTest(folder, testOf("B1", 120));
  const again = () => fileTest(folder, testOf("B1", 120, summary));
  expect(await again()).toEqual({ action: "removed", words: expect.stringMatching(words) });
  expect(await again()).toEqual({ action: "left-out", words: expect.stringMatching(words) });
  expect(list()).toBe(TYPED);
  expect(readdirSync(folder).sort()).toEqual(["filed.json", "specimens.csv"]);
});

test("a test that is renamed, or turns out static, leaves nothing of its old row", async () => {
  const folder = scratch();
  await fileTest(folder, testOf("B1", 9));
  await fileTest(folder, { ...testOf("B1", 9), name: "B2" });
  expect(readdirSync(folder).sort()).toEqual(["B2.csv", "filed.json", "specimens.csv"]);
  await fileTest(folder, testOf("B1", 9, { ...STATIC, simulated: true }));
  expect([readSeries(folder), readStrengths(folder)]).toMatchObject([[], [{ name: "B1-simulated" }]]);
});

test("a row that a person wrote or edited is never changed", async () => {
  const { folder, list, edit } = typedSeries();
  expect(await fileTest(folder, testOf("OLD", 120))).toMatchObject({ action: "left-out" });
  await fileTest(folder, testOf("B1", 120));
  edit(";120", ";125");
  const edited = list();
  expect(await fileTest(folder, testOf("B1", 120, { voided: { reason: "no" } }))).toMatchObject({
    action: "kept",
  });
  expect(list()).toBe(edited);
});

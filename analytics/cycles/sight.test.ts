import { expect, test } from "vitest";
import { cyclingRig, foldItems, foldTest, hold, noisy, sine } from "../../test/support/cycling.ts";
import { blockOf, cut } from "../../test/support/fold.ts";

const SCANS = 40;

/** 100 cycles from 3 to 30 kN on a spring of 10 kN/mm, which breaks as its `life` ends if it has one. */
function specimen({ life = Infinity, drives = "stroke" } = {}) {
  const demand = sine(100, 3, 30, SCANS);
  const isWhole = (i) => i < (life + 0.4) * SCANS;
  return {
    force: noisy(
      demand.map((load, i) => (isWhole(i) ? load : 0)),
      0.01,
    ),
    travel: noisy(
      demand.map((load, i) => (isWhole(i) || drives === "stroke" ? load / 10 : 8)),
      0.001,
      2,
    ),
  };
}

function spoilt(columns, value, fromCycle, toCycle, id = "force") {
  columns[id].fill(value, Math.round(fromCycle * SCANS), Math.round(toCycle * SCANS));
  return columns;
}

const raised = ({ findings }) =>
  findings.filter(({ type, active }) => type === "alert" && active).map(({ id }) => id);

function acrossGap(columns, gapS) {
  const [before, , after] = cut(blockOf(columns), [40.3 * SCANS, 20 * SCANS, 9999].map(Math.round));
  after.timeUs = after.timeUs.map((timeUs) => timeUs + gapS * 1e6);
  const gap = { type: "gap", device: "daq", cause: "killed", scans: null };
  const end = { type: "test-ended", timeUs: after.timeUs.at(-1) };
  const items = [before, { ...gap, fromUs: before.timeUs.at(-1), timeUs: after.timeUs[0] }, after, end];
  return foldItems(cyclingRig(["force", "travel"]), items);
}

test.each(["stroke", "load"])(
  "under %s control, a break in a short gap is found, with the cycles in doubt",
  (drives) => {
    const test = () => specimen({ life: 50, drives });
    for (const found of [acrossGap(test(), 0), foldTest(spoilt(test(), Number.NaN, 40.3, 60.3))]) {
      expect(found).toMatchObject({ failed: true, cycles: 40 });
      expect(Math.abs(found.unconfirmedCycles - 20)).toBeLessThanOrEqual(1);
    }
  },
);

test("after a gap in which the specimen could have been taken out, no load is a doubt and no verdict", () => {
  const found = acrossGap(specimen({ life: 50 }), 600);
  expect(found).toMatchObject({ failed: false, outcome: "uncertain", outcomeRule: "unseen" });
  expect(raised(found)).toContain("no-load-after-gap");
});

test("a machine that unloads a sound specimen in a gap has not broken it", () => {
  const columns = spoilt(spoilt(specimen(), 0, 50, 101), 0, 50, 101, "travel");
  expect(acrossGap(columns, 0).failed).toBe(false);
});

test.each([
  ["is bad", Number.NaN, []],
  ["freezes", 20.672, ["frozen:force"]],
])("a test whose load %s for good is uncertain, and no run-out", (_, reading, alerts) => {
  const found = foldTest(spoilt(specimen(), reading, 50.3, 101));
  expect(found).toMatchObject({ outcome: "uncertain", outcomeRule: "unseen" });
  expect(raised(found)).toEqual(alerts);
});

test("a peak that was not read is not measured, and its cycle counts", () => {
  const columns = specimen();
  const force = columns.force.map((load, i) => (i > 50 * SCANS && load > 25 ? Number.NaN : load));
  const found = foldTest({ ...columns, force });
  const peaks = found.findings.filter(({ type }) => type === "cycle").map(({ forceMax }) => forceMax);
  expect(peaks).toEqual([...hold(30, 50).map((kN) => expect.closeTo(kN, 0)), ...Array(50).fill(undefined)]);
  expect(raised(found)).toEqual(["unread:force"]);
});

test.each([
  [-9999, 0, 0.2],
  [-9999, 30.3, 40],
  [9999, 30.3, 40],
  [99_999, 0, 0.2],
  [9.9e37, 30.3, 40],
])("the error mark %d from cycle %d to %d changes neither the life nor the peak load", (mark, from, to) => {
  const found = foldTest(spoilt(specimen({ life: 80 }), mark, from, to));
  expect(found).toMatchObject({ failed: true, cycles: 80, peakLoad: expect.closeTo(30, 0) });
  expect(raised(found)).toContain("glitch:force");
});

test("a true load of 9999 N is no error mark", () => {
  const force = Array.from({ length: 101 }, (_, i) => (i % 2 ? 9999 : 1000));
  expect(foldTest({ force }).peakLoad).toBe(9999);
});

test("a machine's counter that reads 0 for a while is not counted twice", () => {
  const columns = specimen();
  const n = columns.force.map((_, i) => 1 + Math.floor(i / SCANS));
  const found = foldTest(spoilt({ ...columns, count: n }, 0, 40, 52, "count"), {
    fatigue: { counter: "count" },
  });
  expect(found.cycles).toBe(100);
});

import { expect, test } from "vitest";
import { modeRemarks } from "../../core/findings/mode-words.ts";
import { seededRandom } from "../../simulator/specimens/random.ts";
import { blockOf, cut, fold, START_US } from "../../test/support/fold.ts";
import { ofType, rigWith } from "../../test/support/models.ts";
import { compared, mode, vibration } from "../../test/support/vibration.ts";
import { identify } from "./identify.ts";
import { finish } from "./poles.ts";
import { changedRatesOf, doubtOf, endSpacing, rateHzOf, space, startSpacing } from "./spacing.ts";
import { addRow, endWindowRun, startWindow } from "./window.ts";

const MODES = [mode(3, 0.02, 1, 0.5), mode(11, 0.005, -0.5, 1)];
const timesOf = (rateHz, scans, fromUs = 0) =>
  Array.from({ length: scans }, (_, i) => fromUs + Math.round((1e6 * i) / rateHz));

function losing(share, list) {
  const random = seededRandom(5);
  return list.filter(() => random.uniform() >= share);
}

/** Each scan's value is its time. */
function spaced(timesUs) {
  const [spacing, values] = [startSpacing(1), []];
  const out = { scan: (scan) => values.push(scan[0]), gap: () => {} };
  for (const timeUs of timesUs) space(spacing, timeUs, [timeUs], out);
  endSpacing(spacing, out);
  return { spacing, values };
}

test("lost scans are filled in where they were due", () => {
  const all = timesOf(100, 5000);
  const { spacing, values } = spaced([all[0], ...losing(0.05, all.slice(1, -1)), all.at(-1)]);
  expect(values.map(Math.round)).toEqual(all);
  expect([rateHzOf(spacing), changedRatesOf(spacing), doubtOf(spacing)]).toEqual([100, undefined, undefined]);
});

test.each([
  ...[60, 64, 80, 96, 128].map((rateHz) => [rateHz, "hundredths", (us) => 1e4 * Math.round(us / 1e4)]),
  [400, "thousandths", (us) => 1e3 * Math.round(us / 1e3)],
  [50, "whole seconds", (us, i) => us - (us % 1e6) + (i % 50)],
  [50, "bunches", (us, i) => us - (us % 2e5) + 30 * (i % 10)],
  [50, "fits and starts", (us, i) => us + Math.round(9000 * Math.sin(i * i))],
])("%i scans a second, timed in %s, have lost none and keep their rate", (rateHz, _, stamp) => {
  const { spacing } = spaced(timesOf(rateHz, 30_000).map(stamp));
  expect([spacing.filled, changedRatesOf(spacing)]).toEqual([0, undefined]);
  expect(rateHzOf(spacing) / rateHz).toBeCloseTo(1, 2);
});

test("times that hide a loss, and losses like clockwork, are doubted", () => {
  const rounded = losing(0.03, timesOf(128, 5000)).map((us) => 1e4 * Math.round(us / 1e4));
  expect(doubtOf(spaced(rounded).spacing)).toBe("rough");
  expect(doubtOf(spaced(timesOf(50, 5000).filter((_, i) => i % 20 > 0)).spacing)).toBe("rough");
});

test.each([...[40, 50, 60, 63].map((rateHz) => [rateHz, 15_625]), [50, 16_000], [100, 7812.5]])(
  "%i scans a second by a clock that ticks every %d µs are left as they are, with a doubt",
  (rateHz, tickUs) => {
    const random = seededRandom(3);
    const stamp = (us) => tickUs * Math.ceil(us / tickUs) + 500 * random.uniform();
    const { spacing } = spaced(timesOf(rateHz, 10_000).map(stamp));
    expect([spacing.filled, changedRatesOf(spacing), doubtOf(spacing)]).toEqual([0, undefined, "rough"]);
    expect(rateHzOf(spacing) / rateHz).toBeCloseTo(1, 3);
  },
);

test("a few losses do not make a coarse clock's ticks into more", () => {
  const { spacing } = spaced(losing(0.01, timesOf(50, 10_000)).map((us) => 15_625 * Math.ceil(us / 15_625)));
  expect([spacing.filled, changedRatesOf(spacing)]).toEqual([0, undefined]);
});

test("seconds in single precision, whose tick doubles on the way, keep their rate", () => {
  const { spacing } = spaced(timesOf(100, 20_000, 65_450e6).map((us) => 1e6 * Math.fround(us / 1e6)));
  expect([spacing.filled, changedRatesOf(spacing)]).toEqual([0, undefined]);
});

test.each([
  [0.2, [90]],
  [0.2, [1]],
  [6, [40]],
  [0.4, [50, 54, 58, 62, 66, 70]],
])("a PC that stalls for %d s at %j s has not changed the rate", (stallS, atS) => {
  const [columns, window] = [[new Float64Array(1)], startWindow(1)];
  for (const us of timesOf(100, 10_000)) {
    const fromUs = 1e6 * atS.find((s) => us > 1e6 * s && us < 1e6 * (s + stallS));
    addRow(window, fromUs + 1e6 * stallS + (us - fromUs) / 1000 || us, columns, 0);
  }
  endWindowRun(window);
  expect([window.spacing.filled, changedRatesOf(window.spacing)]).toEqual([0, undefined]);
});

test.each([25, 40, 51, 100])("a change from 50 to %i scans a second is found", (rateHz) => {
  const { spacing } = spaced([...timesOf(50, 20_000), ...timesOf(rateHz, 5000, 400e6)]);
  expect(changedRatesOf(spacing)).toMatchObject([
    { fromUs: 0, toUs: expect.closeTo(400e6, -7.4), rateHz: expect.closeTo(50, 1) },
    { rateHz: expect.closeTo(rateHz, 0) },
  ]);
});

test("a slow start of few scans is a change of rate, if it lasts", () => {
  expect(changedRatesOf(spaced([...timesOf(1, 40), ...timesOf(100, 20_000, 40e6)]).spacing)).toBeDefined();
});

test("3% of lost rows move no frequency and add no damping", () => {
  const [columns, window] = [vibration(MODES, { seconds: 400 }), startWindow(2)];
  for (const timeUs of losing(0.03, timesOf(50, 20_000))) addRow(window, timeUs, columns, timeUs / 20_000);
  const found = finish(identify(window, ["a", "b"]));
  expect(compared(found.modes, [3, 11], 0.005)).toEqual({ missed: [], extra: [] });
  expect(found.modes[1].damping).toBeCloseTo(0.005, 2.6);
  expect(modeRemarks(found).join()).toMatch(/% of the scans are missing/);
});

test("live, lost rows move no frequency, and a window of two rates gives none, however the scans are cut", () => {
  const timesUs = [...losing(0.05, timesOf(50, 4500)), ...timesOf(80, 3000, 90e6)];
  const [first, second] = [50, 80].map((rateHz) => vibration(MODES, { rateHz, seconds: 90 })[1]);
  const a = timesUs.map((us) => (us < 90e6 ? first[us / 20_000] : second[(us - 90e6) / 12_500]));
  const block = { ...blockOf({ a }), timeUs: Float64Array.from(timesUs, (us) => START_US + us) };
  const alerts = [
    { id: "deck", rule: "modes", window: 60 },
    { id: "pitch", rule: "frequency", channel: "a", band: [9, 13] },
  ];
  const [rig, ended] = [rigWith({ a: "m/s²" }, { alerts }), { type: "test-ended", timeUs: START_US + 1e9 }];
  const result = fold(rig, [block, ended]);
  const [even, mixed] = ofType(result, "spectrum");
  expect(even.modes.at(-1).frequencyHz).toBeCloseTo(11, 1);
  expect([mixed.modes, modeRemarks(mixed)]).toEqual([[], [expect.stringMatching(/came at both/)]]);
  expect(ofType(result, "frequency")).toMatchObject([{ frequency: expect.closeTo(11, 0.7) }]);
  expect(fold(rig, [...cut(block, [1, 700]), ended]).findings).toEqual(result.findings);
});

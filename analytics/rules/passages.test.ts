import { describe, expect, test } from "vitest";
import { blockOf, cut, fold, START_US } from "../../test/support/fold.ts";
import { ofType, raised, rigWith } from "../../test/support/models.ts";
import { hasSharedData } from "../../test/support/shared-data.ts";
import { sharedColumns } from "../../test/support/vibration.ts";
import { addToCapture, figuresOf, remember, startCapture, startRecent } from "../passages/capture.ts";

const rigOf = (settings, bursts = undefined) =>
  rigWith(
    { deck: "m/s²", force: "kN" },
    {
      devices: [{ id: "daq", driver: "text", port: "COM1", bursts }],
      alerts: [{ id: "cars", rule: "passages", ...settings }],
    },
  );
const secondOf = (timeUs) => (timeUs - START_US) / 1e6;
const signal = (seconds, at) => Array.from({ length: 100 * seconds }, (_, i) => at(i / 100));

describe.skipIf(!hasSharedData)("a real bridge that a car crosses", () => {
  const [millimetres, , strain, force] = hasSharedData ? sharedColumns("bridge-passages") : [];
  const passages = (settings) =>
    ofType(
      fold(rigOf(settings), [blockOf({ deck: millimetres.map((value) => value / 1000), force })]),
      "passage",
    );

  test("gives the car's seven moves by its acceleration, and their peak velocity", () => {
    const found = passages({ channel: "deck" });
    expect(found.map(({ triggerUs }) => secondOf(triggerUs))).toEqual([
      12.77, 63.01, 105.07, 224.1, 361.89, 494.15, 535.13,
    ]);
    expect(secondOf(found[0].fromUs)).toBe(7.77);
    expect(found[0].figures.deck.peakVelocity).toBeCloseTo(0.294, 3);
  });

  test("gives four by a level, since the car parks", () => {
    expect(passages({ channel: "force", threshold: 2 }).map(({ triggerUs }) => secondOf(triggerUs))).toEqual([
      14.62, 64.77, 108.27, 536.98,
    ]);
  });

  test("has the peak, range and RMS that NumPy gives for 10 to 35 s, about the mean of 5 to 10 s", () => {
    const rowAt = (i) =>
      Float64Array.of(i, millimetres[i], Number.NaN, strain[i], Number.NaN, force[i], Number.NaN);
    const recent = startRecent();
    for (let i = 500; i < 1000; i++) remember(recent, rowAt(i), 0);
    const capture = startCapture(recent, 7);
    for (const tally of capture.tallies) Object.assign(tally, { count: 0, squares: 0 });
    for (let i = 1000; i < 3500; i++) addToCapture(capture, rowAt(i));
    const expected = [
      [-24.59, 45.1, 3.798],
      [7.8, 9.33, 2.655],
      [9.23, 9.4, 5.143],
    ];
    expect(capture.tallies.map(figuresOf)).toEqual(
      expected.map(([peak, range, rms]) => ({
        peak: expect.closeTo(peak, 2),
        range: expect.closeTo(range, 2),
        rms: expect.closeTo(rms, 2.7),
      })),
    );
  });
});

test("a swell of 5 Hz has the velocity a / ω, with gravity taken off, however the scans are cut", () => {
  const swell = (s) => (s > 20 && s < 30 ? Math.sin((Math.PI * (s - 20)) / 10) ** 2 : 0);
  const deck = signal(50, (s) => 9.81 + (1e-3 + 0.5 * swell(s)) * Math.sin(2 * Math.PI * 5 * s));
  const [rig, block] = [rigOf({ channel: "deck", velocityAbove: "1 cm/s" }), blockOf({ deck, force: deck })];
  const whole = fold(rig, [block]);
  const [{ figures }, ...others] = ofType(whole, "passage");
  expect(figures.deck.peakVelocity / (500 / (10 * Math.PI))).toBeCloseTo(1, 1.4);
  expect([figures.deck.range, others]).toEqual([expect.closeTo(1, 2), []]);
  expect(raised(whole, "cars")).toMatchObject([{ channel: "deck", limit: 10, unit: "mm/s" }]);
  expect(fold(rig, cut(block, [1, 313, 40])).findings).toEqual(whole.findings);
});

test("a load that stays is cut at its longest, and is the rest for the next passage", () => {
  const force = signal(100, (s) => (s > 10 ? 5 : 0) + (s > 70 && s < 72 ? -3 : 0));
  expect(
    ofType(fold(rigOf({ channel: "force", threshold: 1, longest: 30 }), [blockOf({ force })]), "passage"),
  ).toMatchObject([
    { isCut: true, figures: { force: { peak: 5 } } },
    { number: 2, figures: { force: { peak: -3 } } },
  ]);
});

test("a logger's bursts are passages, and the waits between them are watched unless they are too long", () => {
  const burst = (atS, peak) =>
    blockOf({ force: signal(4, (s) => 100 + (s > 1 && s < 2 ? peak : 0)) }, { firstScan: 100 * atS });
  const bursts = [burst(0, 3), burst(600, 8), burst(9000, 5)];
  const told = fold(rigOf({ channel: "force" }, "1 h"), bursts);
  expect(ofType(told, "passage").map(({ figures }) => figures.force.peak)).toEqual([3, 8]);
  expect(told.summary.passages).toMatchObject([
    { count: 2, watchedS: expect.closeTo(608, 1), open: { figures: { force: { peak: 5 } } } },
  ]);
  const untold = fold(rigOf({ channel: "force", threshold: 4 }), bursts);
  expect(untold.summary.passages).toMatchObject([{ count: 1, watchedS: expect.closeTo(12, 1) }]);
});

test.each([
  [{ channel: "force" }, /Add "threshold", in kN/],
  [{ channel: "deck", ratio: 3, threshold: 1 }, /takes one trigger/],
])("refuses %o", (settings, message) => {
  expect(() => rigOf(settings)).toThrow(message);
});

test.each([-9999, 7999, -99_999])("an error mark of %i is no passage, and no part of one", (mark) => {
  const force = signal(60, (s) => (s === 10 || s === 31 ? mark : s > 30 && s < 32 ? 105 : 100));
  expect(
    ofType(fold(rigOf({ channel: "force", threshold: 1 }), [blockOf({ force })]), "passage"),
  ).toMatchObject([{ figures: { force: { peak: 5, range: 5 } } }]);
});

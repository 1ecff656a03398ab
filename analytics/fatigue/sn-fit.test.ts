import { describe, expect, test } from "vitest";
import { readSeries } from "../../formats/series/read.ts";
import { gaussian } from "../../test/support/cycling.ts";
import { hasSharedData, sharedData } from "../../test/support/shared-data.ts";
import { fitSn } from "./sn-fit.ts";

const failures = (pairs) => pairs.map(([level, cycles]) => ({ name: "", level, cycles, outcome: "failed" }));

test("the worked example of ASTM E739", () => {
  const levels = [0.01636, 0.01609, 0.00675, 0.00682, 0.00179, 0.0016, 0.00165, 0.00053, 0.00054];
  const lives = [168, 200, 1000, 1180, 4730, 8035, 5254, 28617, 32650];
  const { intercept, slope, scatter, band } = fitSn(failures(levels.map((level, i) => [level, lives[i]])));
  expect(intercept).toBeCloseTo(-0.24474, 4);
  expect(slope).toBeCloseTo(-1.45144, 4);
  expect(scatter).toBeCloseTo(0.1058, 4);
  // The band is ±0.152 at a level of 0.01, which lies just under this point of it.
  expect(band[7].level).toBeCloseTo(0.0107, 4);
  expect(Math.log10(band[7].high / band[7].cycles)).toBeCloseTo(0.155, 2);
});

describe.skipIf(!hasSharedData)("real series with run-outs", () => {
  // Two other optimisers agree on these.
  test.each([
    ["laminate-panel", 46.1508, -16.0508, 0.2269],
    ["superalloy", 16.5428, -5.9611, 0.2957],
    ["woehler", 54.6265, -18.9891, 0.7287],
  ])("%s", (name, ...expected) => {
    const { intercept, slope, scatter } = fitSn(readSeries(sharedData(`sn/${name}`)));
    expect([intercept, slope, scatter]).toEqual(expected.map((value) => expect.closeTo(value, 3)));
  });
});

test("with run-outs, the band holds the true line nearly always", () => {
  const next = gaussian();
  const held = Array.from({ length: 60 }, () => {
    const series = Array.from({ length: 30 }, (_, i) => {
      const level = 100 + 20 * (i % 5);
      const life = 10 ** (22 - 8 * Math.log10(level) + 0.3 * next());
      return { name: "", level, cycles: Math.min(life, 1e6), outcome: life < 1e6 ? "failed" : "runout" };
    });
    return fitSn(series).band.every(
      ({ level, low, high }) => low < 1e22 / level ** 8 && 1e22 / level ** 8 < high,
    );
  }).filter(Boolean);
  expect(held.length).toBeGreaterThanOrEqual(52);
});

test("a run-out that says nothing leaves the likelihood band of a complete sample", () => {
  const next = gaussian();
  const complete = failures(
    Array.from({ length: 20 }, (_, i) => [100 * 2 ** (i % 2), 10 ** (6 - (i % 2) + 0.3 * next())]),
  );
  const { scatter, band } = fitSn([...complete, { name: "", level: 150, cycles: 1, outcome: "runout" }]);
  expect(scatter).toBeCloseTo(fitSn(complete).scatter * Math.sqrt(18 / 20), 6);
  // At the middle level the profile is −(n/2) ln(1 + offset²/s²), and it may fall by ln 20.
  expect(Math.log10(band[4].high / band[4].cycles)).toBeCloseTo(scatter * Math.sqrt(20 ** (2 / 20) - 1), 5);
});

test("one level gives no line", () => {
  expect(() => fitSn(failures([10, 20, 30].map((cycles) => [5, cycles])))).toThrow(/two or more levels/);
});

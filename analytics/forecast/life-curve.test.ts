import { expect, test } from "vitest";
import { remainingByLifeCurve } from "./life-curve.ts";

const life = { cycles: 1000, scatter: 0.3 };

test("a new specimen has the curve's own interval", () => {
  const { p05, p50, p95 } = remainingByLifeCurve(life, 0);
  expect(p50).toBeCloseTo(1000, 6);
  expect(Math.log10(p05 / 1000)).toBeCloseTo(-0.3 * 1.644854, 6);
  expect(Math.log10(p95 / 1000)).toBeCloseTo(0.3 * 1.644854, 6);
});

test("half of those that reach the median life reach its upper quartile", () => {
  expect(remainingByLifeCurve(life, 1000).p50).toBeCloseTo(1000 * 10 ** (0.3 * 0.67449) - 1000, 2);
});

test("a specimen far past its curve still has a finite forecast", () => {
  const { p05, p50, p95 } = remainingByLifeCurve(life, 1e9);
  // Far out, the tail is exponential in z with a rate of about z = 20.
  expect(p50 / 1e9).toBeCloseTo(10 ** ((0.3 * Math.LN2) / 20) - 1, 3);
  expect(p05 < p50 && p50 < p95).toBe(true);
});

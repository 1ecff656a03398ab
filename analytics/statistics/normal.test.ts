import { expect, test } from "vitest";
import { lnNormalSurvival } from "./normal.ts";

// From scipy.stats.norm.logsf.
test.each([
  [-4, -3.1671743377e-5],
  [0.1, -0.77615459273],
  [1.5, -2.7059444008],
  [2.9, -6.2840582349],
  [3.1, -6.9406884584],
  [40, -804.60844201],
])("the tail beyond %d", (z, expected) => {
  expect(lnNormalSurvival(z) / expected).toBeCloseTo(1, 8);
});

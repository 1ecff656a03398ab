import { expect, test } from "vitest";
import { hold, ramp } from "../../test/support/cycling.ts";
import { blockOf, fold } from "../../test/support/fold.ts";
import { ofType, raised, rigWith } from "../../test/support/models.ts";

/** Cycles that each leave a set, on a bar that reads 2000 at its peak. */
function cycle(sets, settings, peaks = sets.map(() => 60)) {
  const force = peaks.flatMap((peak) => [...ramp(0, peak, 100), ...ramp(peak, 0, 100), ...hold(0, 60)]);
  const bar = sets.flatMap((set, i) => [
    ...ramp(sets[i - 1] ?? 0, 2000, 100),
    ...ramp(2000, set, 100),
    ...hold(set, 60),
  ]);
  const alerts = [
    { id: "set", rule: "residual", channel: "bar", load: "force", unloadedBelow: 2, ...settings },
  ];
  return fold(rigWith({ force: "kN", bar: "microstrain" }, { alerts }), [
    blockOf({ force, bar }, { rateHz: 10 }),
  ]);
}

test("a set that dies out has settled at cycle 7", () => {
  const sets = [350, 410, 450, 470, 482, 490, 495, 497];
  const result = cycle(sets, { settleBy: 8 });
  expect(ofType(result, "residual").map(({ residual }) => residual)).toEqual(sets);
  expect(ofType(result, "residual").find(({ settled }) => settled).cycle).toBe(7);
  expect(raised(result, "set")).toEqual([]);
  expect(raised(cycle(sets, { settleBy: 6 }), "set")).toMatchObject([{ level: "warning", value: 490 }]);
});

test("a step that grows three cycles running is an alarm", () => {
  expect(raised(cycle([350, 400, 460, 540, 650], { settleBy: 8 }), "set")).toMatchObject([
    { level: "alarm", value: 650 },
  ]);
});

test("a higher load starts the count afresh", () => {
  const result = cycle([350, 400, 460, 540, 650], { settleBy: 4 }, [60, 60, 60, 70, 70]);
  expect(ofType(result, "residual").map((finding) => finding.cycle)).toEqual([1, 2, 3, 1, 2]);
  expect(raised(result, "set")).toEqual([]);
});

test("a set over its share of the peak is a warning", () => {
  expect(raised(cycle([100, 190, -210], { maxShare: 0.1 }), "set")).toMatchObject([{ value: -210 }]);
});

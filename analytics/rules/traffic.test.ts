import { expect, test } from "vitest";
import { trafficDoubts, yearsInWords } from "../../core/findings/traffic-words.ts";
import { damageSchema } from "../../core/rig/evaluations.ts";
import { blockOf, cut, fold, START_US } from "../../test/support/fold.ts";
import { expectWithin, ofType, raised, rigWith } from "../../test/support/models.ts";
import { lifeCurve } from "../fatigue/life-curves.ts";
import { yearsLeftOf } from "../traffic/ledger.ts";

const WEEK_S = 7 * 86_400;
const OWN = { range: 71, knee: { cycles: 5e6, slope: 5 }, cutOff: 1e8 };

// fatpack's curves give the same.
test.each([
  [{ en1993: { category: 71 } }, 100, 715_822],
  [{ en1993: { category: 71 } }, 40, 19_130_593],
  [{ en1993: { category: 71 } }, 28.73, Infinity],
  [{ en1993: { category: 71, partialFactor: 1.35 } }, 100, 290_940],
  [{ en1993: { category: 71, partialFactor: 1.35 } }, 40, 4_545_941],
  [{ en1993: { category: 71, partialFactor: 1.35 } }, 25, 44_736_244],
  [{ en1993: { category: 100, shear: true } }, 60, 25_720_165],
  [{ en1992: { detail: "straight" } }, 200, 176_047],
  [{ en1992: { detail: "straight" } }, 100, 22_459_481],
  [{ en1992: { detail: "bent", bend: 10 } }, 122, 176_047],
  [{ en1992: { detail: "welded" } }, 40, 33_265_203],
  [{ rangeCurve: OWN }, 40, 19_130_593],
  [{ rangeCurve: OWN }, 25, Infinity],
])("on %j, %f MPa lasts %f cycles", (curve, range, cycles) => {
  expect(Math.round(lifeCurve(damageSchema.parse({ channel: "a", ...curve }))(50, 50 - range))).toBe(cycles);
});

test("the years left follow from the past and the growth", () => {
  expect(yearsLeftOf(20 * 0.012797, 0.012797, 0)).toBeCloseTo(58.14, 2);
  expect(yearsLeftOf(20 * 0.012797, 0.012797, 0.02)).toBeCloseTo(38.69, 2);
  expect([yearsLeftOf(1.2, 0.1, 0), yearsLeftOf(0.5, 0, 0.02), yearsLeftOf(0, 0.01, -0.05)]).toEqual([
    0,
    null,
    null,
  ]);
});

/** 20,000 cycles of 20 MPa, 5,000 of 30, 1,500 of 40, 300 of 60 and 20 of 80, in microstrain, evenly mixed. */
const RANGES = [
  [20_000, 20],
  [5000, 30],
  [1500, 40],
  [300, 60],
  [20, 80],
]
  .flatMap(([count, range]) => Array.from({ length: count }, (_, i) => [(i + 0.5) / count, range]))
  .sort(([a], [b]) => a - b)
  .map(([, range]) => range / 0.21);
const weekOf = (factor = 1) => RANGES.flatMap((strain) => [0, factor * strain]);
const rateHz = (2 * RANGES.length) / WEEK_S;
const ENDED = { type: "test-ended", timeUs: START_US + 1e14 };

const rigOf = (settings, ...others) =>
  rigWith(
    { flange: "microstrain" },
    {
      alerts: [
        { id: "weld", rule: "traffic", channel: "flange", en1993: { category: 71 }, ...settings },
        ...others,
      ],
    },
  );
const watch = (flange, settings = {}, ...others) =>
  fold(rigOf(settings, ...others), [blockOf({ flange: [...flange, 0] }, { rateHz }), ENDED]);

test("a week of traffic gives fatpack's damage, by day and by range, and the years that follow", () => {
  const result = watch(
    weekOf(),
    { age: 20, below: 60 },
    { id: "worn", rule: "damage", channel: "flange", above: 0.25 },
  );
  const [life] = result.summary.traffic;
  expectWithin(life.damage, 2.4526e-4, 1e-4);
  expectWithin(life.damagePerYear, 0.012797, 1e-4);
  // The week itself has passed since.
  expect(life.yearsLeft).toBeCloseTo(58.14 - 7 / 365, 1.7);
  expect(life.histogram.map(({ cycles }) => cycles)).toEqual([20_000, 5000, 1500, 300, 20]);
  const days = ofType(result, "traffic");
  expect(days.slice(0, 7).map(({ watchedS }) => watchedS)).toEqual(Array(7).fill(86_400));
  expectWithin(
    days.reduce((sum, { damage }) => sum + damage, 0),
    2.4526e-4,
    1e-4,
  );
  expect(raised(result, "weld").at(-1).message).toMatch(
    /below its limit of 60 years. This is a design life by EN 1993-1-9 category 71/,
  );
  expect(raised(result, "worn")).not.toEqual([]);
  // The signal has only its turning points.
  expect(trafficDoubts(life)).toEqual([expect.stringMatching(/^A scan every 11 s misses/)]);
  expect(watch(weekOf(), { age: 20, growth: 0.02 }).summary.traffic[0].yearsLeft).toBeCloseTo(38.69, 1);
  expect(
    watch(weekOf(), { age: 20, en1993: { category: 71, partialFactor: 1.35 } }).summary.traffic[0].yearsLeft,
  ).toBeCloseTo(2.13, 1);
});

test("says how the answer varies from week to week, however the scans are cut", () => {
  const curve = { en1993: undefined, rangeCurve: { range: 71 }, modulus: "210 GPa", pastDamage: 0 };
  const block = blockOf({ flange: [...weekOf(), ...weekOf(2), 0] }, { rateHz });
  const whole = fold(rigOf(curve), [block]);
  const [{ byWeek, yearsLeft }] = whole.summary.traffic;
  // On a slope of 3, twice the range does eight times the damage.
  expect([byWeek.weeks, byWeek.most / byWeek.least, byWeek.most / yearsLeft]).toEqual([
    2,
    expect.closeTo(8, 1),
    expect.closeTo(4.5, 1),
  ]);
  expect(fold(rigOf(curve), cut(block, [1, 4099])).findings).toEqual(whole.findings);
});

test("an old detail gets no alert from its first working days, unless they would wear out a new one", () => {
  const firstDays = (factor) =>
    raised(
      fold(rigOf({ age: 70, below: 20 }), [blockOf({ flange: weekOf(factor).slice(0, 20_000) }, { rateHz })]),
      "weld",
    );
  expect(firstDays(1.2)).toEqual([]);
  expect(firstDays(5)).toHaveLength(1);
});

test("days of a dead gauge are not watched, and a logger's error mark is no cycle", () => {
  const flange = weekOf().map((value, i) => (i > RANGES.length ? Number.NaN : i === 1001 ? -9999 : value));
  const [life] = watch(flange, { pastDamage: 0 }).summary.traffic;
  expect(life).toMatchObject({
    watchedShare: expect.closeTo(0.5, 2),
    largestRangeMpa: expect.closeTo(80, 6),
  });
  expectWithin(life.damagePerYear, 0.012797, 0.01);
  expectWithin(life.used, 2.4526e-4, 0.01);
});

test("the waits between a logger's bursts are doubted, until the rig says that they are watched", () => {
  const bursts = Array.from({ length: 25 }, (_, hour) =>
    blockOf({ flange: [0, 0, 100 / 0.21, 0, 0] }, { firstScan: hour * 360_000 }),
  );
  expect(trafficDoubts(fold(rigOf({}), bursts).summary.traffic[0]).join()).toMatch(
    /If the logger keeps only bursts/,
  );
  const [life] = fold({ ...rigOf({}), devices: [{ ...rigOf({}).devices[0], bursts: 7200 }] }, bursts).summary
    .traffic;
  expectWithin(life.damagePerYear, (25 * 365.25) / 715_822, 1e-4);
});

test("a gate leaves the larger ranges as they are, and traffic under the cut-off gives no number", () => {
  const flange = [0, 50, 48, 100, 1, 3, 0, 0].map((mpa) => mpa / 0.21 / 5);
  const [life] = fold(rigOf({ gate: "1 MPa" }), [blockOf({ flange }), ENDED]).summary.traffic;
  expect(life).toMatchObject({ cycles: 1, largestRangeMpa: expect.closeTo(20, 6), yearsLeft: null });
  expect(yearsInWords(life)).toBe("no damage seen");
});

test("timber is summed on its own curve, about the stress that stays", () => {
  const timber = {
    en1993: undefined,
    en1995: { detail: "bending", strength: 24, permanent: 6 },
    modulus: "12 GPa",
  };
  // From 6 to 18 MPa, R = 1/3, so log N = (1 − 18/24) × 9.5 × (1.1 − R) / (1 − R).
  expectWithin(watch([0, 1000], timber).summary.traffic[0].damage, 10 ** -2.73125, 1e-9);
});

test.each([
  [{ en1993: { category: 70 } }, /needs one of 160, 140/],
  [{ en1992: { detail: "straight" } }, /needs one curve/],
  [{ en1993: undefined, rangeCurve: OWN }, /no usual modulus/],
  [{ modulus: 210 }, /as in "210 GPa"/],
  [{ growth: 2 }, /Write 0.02 for 2 %/],
])("refuses %j", (settings, message) => {
  expect(() => rigOf(settings)).toThrow(message);
});

import { expect, test } from "vitest";
import { structureStateOf } from "../../core/findings/structure-state.ts";
import { trafficDoubts, yearsInWords } from "../../core/findings/traffic-words.ts";
import { blockOf, cut, fold, START_US } from "../../test/support/fold.ts";
import { expectWithin, ofType, raised, rigWith } from "../../test/support/models.ts";

const rigOf = (bursts = undefined) =>
  rigWith(
    { flange: "microstrain" },
    {
      devices: [{ id: "daq", driver: "text", port: "COM1", bursts }],
      alerts: [{ id: "weld", rule: "traffic", channel: "flange", en1993: { category: 71 }, age: 1 }],
    },
  );

/** One cycle of 100 MPa, of which category 71 lasts 715,822. */
const LORRY = [0, 0, 100 / 0.21, 0, 0];
const HOURLY_DAMAGE_PER_YEAR = (24 * 365.25) / 715_822;

const burstsOf = (hours, at) =>
  Array.from({ length: hours }, (_, hour) => blockOf({ flange: at(hour) }, { firstScan: hour * 360_000 }));
const told = (result) => ofType(result, "alert").map(({ active, timeUs }) => [active, hourOf(timeUs)]);
const hourOf = (timeUs) => Math.round((timeUs - START_US) / 3600e6);

test("a sound gauge leaves nothing to doubt", () => {
  const result = fold(
    rigOf("2 h"),
    burstsOf(8 * 24, () => LORRY),
  );
  expect([trafficDoubts(result.summary.traffic[0]), told(result)]).toEqual([[], []]);
});

test.each([
  ["frozen", 0, /read exactly the same for 11 days/],
  ["dead", Number.NaN, /given no good reading for 11 days/],
  ["dead", -9999, /given no good reading for 11 days/],
])("a gauge that is %s at %f is told of, and adds no life", (kind, value, words) => {
  const bursts = burstsOf(21 * 24, (hour) => (hour < 240 ? LORRY : LORRY.map(() => value)));
  const result = fold(rigOf("2 h"), bursts);
  const [life] = result.summary.traffic;
  expectWithin(life.damagePerYear, HOURLY_DAMAGE_PER_YEAR, 0.005);
  expectWithin(life.watchedS, 10 * 86_400, 0.005);
  expect(life.faulty).toMatchObject({ share: expect.closeTo(11 / 21, 2), faults: [{ kind }] });
  expect(trafficDoubts(life)).toEqual([expect.stringMatching(words), expect.stringMatching(/for 52%/)]);
  const alerts = raised(result, "system:gauge:flange");
  expect(structureStateOf(alerts)).toMatchObject({ words: "Well where watched", atFault: ["flange"] });
  const pieces = bursts.flatMap((burst) => cut(burst, [1, 3]));
  expect(fold(rigOf("2 h"), pieces).findings).toEqual(result.findings);
});

test("a gauge that freezes over the end of a week, then dies, and is mended, has one fault", () => {
  const at = (hour) => (hour < 160 || hour >= 300 ? LORRY : LORRY.map(() => (hour < 250 ? 0 : Number.NaN)));
  const result = fold(rigOf("2 h"), burstsOf(500, at));
  expect(told(result)).toEqual([
    [true, 184],
    [false, 300],
  ]);
  expectWithin(result.summary.traffic[0].damagePerYear, HOURLY_DAMAGE_PER_YEAR, 0.01);
});

test("a day and a half between two bursts is watched, though both rest at one reading", () => {
  const bursts = burstsOf(73, () => LORRY).filter((_, hour) => hour < 12 || hour >= 48);
  const result = fold(rigOf("2 days"), bursts);
  expect([told(result), result.summary.traffic[0].watchedShare]).toEqual([[], 1]);
});

test("a coarse converter may sit out a long weekend, but not six days", () => {
  const watch = (quietDays, busyDaysAfter) => {
    const isBusy = (day) => day < 3 || day >= 3 + quietDays;
    const flange = Array.from({ length: 1440 * (3 + quietDays + busyDaysAfter) }, (_, minute) =>
      isBusy(minute / 1440) && minute % 60 === 30 ? 100 / 0.21 : 0,
    );
    return fold(rigOf(), [blockOf({ flange }, { rateHz: 1 / 60 })]);
  };
  const easter = watch(4.5, 2.5);
  expect(told(easter)).toEqual([]);
  expectWithin(easter.summary.traffic[0].damagePerYear, 0.55 * HOURLY_DAMAGE_PER_YEAR, 0.001);
  expect(trafficDoubts(watch(2, 0).summary.traffic[0])[0]).toMatch(/same for 2 days.*quiet bridge/);
  const frozen = watch(6, 0);
  expect(told(frozen)).toEqual([[true, 8 * 24]]);
  expectWithin(frozen.summary.traffic[0].damagePerYear, HOURLY_DAMAGE_PER_YEAR, 0.01);
});

test.each([undefined, "2 days"])("hourly averages give no life, with bursts of %s", (bursts) => {
  const flange = Array.from({ length: 24 * 21 }, (_, hour) => 100 * Math.sin((Math.PI * hour) / 12));
  const [life] = fold(rigOf(bursts), [blockOf({ flange }, { rateHz: 1 / 3600 })]).summary.traffic;
  expect(yearsInWords(life)).toBe("an unknown time");
  expect(trafficDoubts(life)).toEqual([expect.stringMatching(/^A scan every 60 min misses the peaks/)]);
});

/** Ten days of a row an hour, with a lorry at 50 scans a second in the hours that have one. */
function withRoutineRows(hasLorry, routine = (hour) => 5 * Math.sin(hour)) {
  const lorry = Array.from({ length: 50 }, (_, i) => [1500 + i / 50, 200 * Math.sin((Math.PI * i) / 49)]);
  const rows = Array.from({ length: 240 }, (_, hour) =>
    [[0, routine(hour)], ...(hasLorry(hour) ? lorry : [])].map(([s, value]) => [3600 * hour + s, value]),
  ).flat();
  const block = blockOf({ flange: rows.map(([, value]) => value) });
  const timeUs = Float64Array.from(rows, ([s]) => block.timeUs[0] + Math.round(1e6 * s));
  return fold(rigOf("2 days"), [{ ...block, timeUs }]).summary.traffic[0];
}

test("routine rows between bursts are not slow scans, unless the bursts stop or the rows hold the cycles", () => {
  const life = withRoutineRows((hour) => hour % 8 === 0);
  expect([life.tooSlow, yearsInWords(life)]).toEqual([
    undefined,
    expect.stringMatching(/^(over )?[\d,.]+ years/),
  ]);
  expect(withRoutineRows((hour) => hour < 24).tooSlow.share).toBeCloseTo(0.7, 1);
  expect(
    withRoutineRows(
      (hour) => hour % 24 === 0,
      (hour) => 150 * (hour % 2),
    ).tooSlow.share,
  ).toBeGreaterThan(0.8);
});

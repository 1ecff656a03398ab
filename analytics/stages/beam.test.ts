import { describe, expect, test } from "vitest";
import { hold, noisy, ramp, sine } from "../../test/support/cycling.ts";
import { blockOf, fold } from "../../test/support/fold.ts";
import { expectWithin, ofType, raised, rigWith, stagesOf } from "../../test/support/models.ts";
import { BEAM } from "../models/validation/specimens.ts";

const SENSORS = {
  force: ["kN", { measures: "load" }],
  mid: ["mm", { measures: "deflection" }],
  left: ["mm", { measures: "settlement", x: 0 }],
  top: ["microstrain", { measures: "strain", y: 150 }],
  upper: ["microstrain", { measures: "strain", y: 100 }],
  lower: ["microstrain", { measures: "strain", y: 50 }],
  bottom: ["microstrain", { measures: "strain", y: 0 }],
  side: ["microstrain", { measures: "strain", y: 50, z: 50 }],
};

function follow(columns, { rateHz = 10, units = {}, timeSource = "device", ...changes } = {}) {
  const ids = Object.keys(columns);
  const sensors = ids.map((channel) => ({ channel, ...SENSORS[channel][1] }));
  const rig = rigWith(
    { ...Object.fromEntries(ids.map((id) => [id, SENSORS[id][0]])), ...units },
    { specimen: { model: "timber-beam", ...BEAM, ...changes, sensors } },
  );
  return fold(rig, [{ ...blockOf(columns, { rateHz }), timeSource }]);
}

const times = (values, factor) => values.map((value) => value * factor);
/** Of a linear beam of 18000 MPa: 23·F·L³/(1296·E·I), and M·(h/2)/(E·I). */
const MM_PER_KN = (23e3 * 2700 ** 3) / (1296 * 18000 * 28.125e6);
const MICROSTRAIN_PER_KN = (450e3 * 75 * 1e6) / (18000 * 28.125e6);

describe("the stage", () => {
  test("goes by the load alone, and its damage outlasts unloading", () => {
    const result = follow({
      force: [
        ...ramp(0, 20, 100),
        ...ramp(20, 0, 100),
        ...hold(0, 20),
        ...ramp(0, 50, 100),
        ...ramp(50, 0, 100),
        ...hold(0, 200),
      ],
    });
    expect(stagesOf(result)).toEqual(["linear", "non-linear", "linear", "non-linear", "folding"]);
    expect(result.summary.stage).toMatchObject({ stage: 3, basis: "load", level: "warning" });
    expect(raised(result, "stage").map(({ id }) => id)).toEqual(["stage-2", "stage-3"]);
  });

  test("has the margin to the next one", () => {
    const { margin } = follow({ force: [...ramp(0, 22, 50), ...hold(22, 10)] }).summary.stage;
    expect(margin).toMatchObject({
      nextStage: 3,
      value: 22,
      limit: expect.closeTo(43.93, 1),
      left: expect.closeTo(0.5, 2),
    });
  });

  test("does not flicker in noise at a boundary, or with cycles from no load", () => {
    expect(stagesOf(follow({ force: [...hold(0, 9), ...noisy(hold(5.303, 5000), 0.15)] }))).toEqual([
      "linear",
      "non-linear",
    ]);
    expect(stagesOf(follow({ force: sine(200, 0, 20) }, { rateHz: 40 })).length).toBeLessThanOrEqual(4);
  });

  test("is not latched by a spike", () => {
    expect(stagesOf(follow({ force: [...hold(20, 20), 90, 90, ...hold(20, 20)] }))).toEqual(["non-linear"]);
  });

  test("takes the faces from gauges inside the section, and trusts them over the load", () => {
    const at = (microstrain) =>
      follow({ force: hold(50, 9), upper: hold(-microstrain, 9), lower: hold(microstrain, 9) }).summary.stage;
    expect(at(1190)).toMatchObject({ stage: 2, basis: "strain" });
    expect(at(1210)).toMatchObject({ stage: 3, basis: "strain" });
    expect(at(1510)).toMatchObject({ stage: 4 });
  });

  test("takes the corners of a tilted beam", () => {
    // The plane is −2900 on top of the centre line, and 800 less at the side.
    const columns = { upper: hold(-967, 9), lower: hold(967, 9), side: hold(167, 9) };
    expect(follow(columns, { angle: 10 }).summary.stage.reason).toMatch(/compressive strain .* is 3701/);
  });

  test("comes from one gauge by the model's state at its reading", () => {
    // When the top folds, the bottom is at about 3180.
    expect(follow({ bottom: hold(3100, 9) }).summary.stage.stage).toBe(2);
    expect(follow({ bottom: hold(3250, 9) }).summary.stage.stage).toBe(3);
  });

  test("falls back on the load when the gauges fail", () => {
    const lost = [...hold(10, 10), ...hold(Number.NaN, 90)];
    expect(follow({ force: ramp(0, 50, 100), top: lost, bottom: lost }).summary.stage).toMatchObject({
      stage: 3,
      basis: "load",
    });
  });

  test("is the last when the load drops by a tenth of the capacity and the deflection stays", () => {
    const rising = ramp(0, 30, 300);
    const after = (kn, mm) =>
      follow({ force: [...rising, ...kn], mid: [...times(rising, MM_PER_KN), ...mm] }).summary.stage;
    expect(after(hold(23, 30), hold(21, 30))).toMatchObject({ stage: 4, basis: "failure" });
    expect(after(hold(25, 30), hold(21, 30)).stage).toBe(2);
    expect(after(hold(15, 30), hold(15 * MM_PER_KN, 30)).stage).toBe(2);
    expect(after(ramp(30, 20, 3000), hold(21, 3000)).stage).toBe(2);
  });

  test("sees a short overload among fast scans", () => {
    for (const lead of [100, 101, 102, 103, 104, 105, 106]) {
      const force = [...hold(20, lead), ...sine(1, 20, 45, 40), ...hold(20, 50)];
      expect(follow({ force }, { rateHz: 2000 }).summary.stage.stage).toBe(3);
    }
  });

  test("takes settlement off the deflection", () => {
    expect(follow({ mid: hold(36, 9) }).summary.stage).toMatchObject({ stage: 3, basis: "deflection" });
    expect(follow({ mid: hold(36, 9), left: hold(4, 9) }).summary.stage.stage).toBe(2);
  });

  test("reads channels in their own units", () => {
    const { summary } = follow(
      { force: hold(10_000, 50), mid: hold(0.007055, 50) },
      { units: { force: "N", mid: "m" } },
    );
    expect(summary.comparisons).toMatchObject([
      { unit: "m", load: 10, predicted: expect.closeTo(0.007055, 5), ratio: expect.closeTo(1, 2) },
    ]);
  });
});

describe("measured against predicted", () => {
  const force = ramp(0, 20, 400);

  test("a beam a third too soft is a departure; a short jolt is not", () => {
    expect(raised(follow({ force, mid: times(force, 1.33 * MM_PER_KN) }), "departure")).toMatchObject([
      { channel: "mid" },
    ]);
    const jolted = times(force, MM_PER_KN).map((mm, i) => (i > 200 && i < 220 ? 2 * mm : mm));
    expect(raised(follow({ force, mid: jolted }), "departure")).toEqual([]);
  });

  test("a departure is also found in lines that came in one burst", () => {
    const result = follow(
      { force, mid: times(force, 1.33 * MM_PER_KN) },
      { rateHz: 1e5, timeSource: "arrival" },
    );
    expect(raised(result, "departure")).toHaveLength(1);
  });

  test("under cycling the range is compared, and the set stands apart", () => {
    const cycled = sine(100, 0, 10);
    const result = follow({
      force: cycled,
      mid: cycled.map((kn, i) => kn * 0.7055 + (5 * i) / cycled.length),
    });
    expect(raised(result, "departure")).toEqual([]);
    expect(result.summary.comparisons).toMatchObject([
      { of: "range", ratio: expect.closeTo(1, 1), permanentSet: expect.closeTo(5, 0) },
    ]);
  });

  test("with no load cell, the load is inferred", () => {
    const { summary } = follow({ mid: hold(7.055, 9) });
    expect(summary.inferredLoads).toMatchObject([
      { channel: "mid", load: expect.closeTo(10, 1), unit: "kN" },
    ]);
    expect(summary.unavailable.comparison).toMatch(/No sensor gives the load/);
  });
});

test("a row of gauges gives the neutral axis, the stresses and the moment", () => {
  const [row] = follow({ force: hold(58.48, 2), top: hold(-5525, 2), bottom: hold(4499, 2) }).summary
    .sections;
  expectWithin(row.neutralAxis, (150 * 4499) / (4499 + 5525), 1e-9);
  expectWithin(row.stresses[0].stress, 18000 * 4499e-6, 1e-9);
  expectWithin(row.stresses.at(-1).stress, -49.25, 0.001);
  expectWithin(row.internalMoment, 26.318, 0.002);
  expectWithin(row.appliedMoment, 0.45 * 58.48, 1e-6);
});

test("the secant modulus is carried back to no load", () => {
  const force = ramp(0, 40, 200);
  const softened = force.map((kn) => (kn * 18000) / (15000 * (1 - kn / 200)));
  const { modulus } = follow({
    force,
    mid: times(softened, MM_PER_KN),
    bottom: times(softened, MICROSTRAIN_PER_KN),
  }).summary;
  expect(modulus).toMatchObject({
    rigModulus: 18000,
    byChannel: { mid: expect.closeTo(15000, 0), bottom: expect.closeTo(15000, 0) },
  });
});

describe("a pumped beam that does not creep", () => {
  const force = Array.from(
    { length: 2800 },
    (_, i) => 0.8 * (Math.floor(i / 50) + Math.min(1, (i % 50) / 10)),
  );
  const mid = times(force, MM_PER_KN);

  test.each([1, 3, 5, 7])("keeps its modulus in noise of seed %i", (seed) => {
    const { modulus } = follow({ force: noisy(force, 0.05, seed), mid: noisy(mid, 0.02, seed + 1) }).summary;
    expectWithin(modulus.modulus, 18000, 0.015);
  });

  test("keeps it within 3% when the gauge is 0.3 s late", () => {
    const { modulus } = follow({ force, mid: [0, 0, 0, ...mid.slice(0, -3)] }).summary;
    expectWithin(modulus.modulus, 18000, 0.03);
  });
});

test("a slow ramp's softening is carried back to no load", () => {
  const force = ramp(0, 40, 8000);
  const mid = force.map((kn) => (kn * MM_PER_KN) / (1 - kn / 200));
  const { modulus } = follow({ force: noisy(force, 0.02), mid: noisy(mid, 0.002, 2) }).summary;
  expectWithin(modulus.modulus, 18000, 0.005);
});

test.each([9999, -9999])("one wild load of %i is not taken for what the beam has carried", (wild) => {
  const force = ramp(0, 30, 300);
  const mid = times(force, MM_PER_KN);
  const { modulus, capacity, comparisons } = follow({ force: force.with(50, wild), mid }).summary;
  const sound = follow({ force, mid }).summary;
  expectWithin(modulus.modulus, 18000, 0.001);
  expect([capacity.p50, comparisons]).toEqual([expect.closeTo(sound.capacity.p50, 1), sound.comparisons]);
});

describe("load steps", () => {
  const stepsOf = (force, mid = times(force, MM_PER_KN)) =>
    follow({ force: noisy(force, 0.02), mid }).summary.loadSteps;

  test("are found between pump strokes, with the creep of each hold", () => {
    const stroke = (from) => [...ramp(from, from + 2.5, 6), ...hold(from + 2.5, 15)];
    const force = [0, 5, 10].flatMap((from) => [
      ...stroke(from),
      ...stroke(from + 2.5),
      ...ramp(from + 5, from + 4.9, 600),
    ]);
    const steps = stepsOf([...hold(0, 100), ...force], [...hold(0, 100), ...force.map((_, i) => i / 100)]);
    expect(steps.map(({ load }) => load.start)).toEqual([5, 10, 15].map((kn) => expect.closeTo(kn, 0.5)));
    expect(steps[1].seconds).toBeCloseTo(61.5, -0.3);
    expect(steps[1].readings.mid).toEqual({
      start: expect.closeTo(6.7, 0.7),
      end: expect.closeTo(12.84, 0.7),
      unit: "mm",
      predicted: expect.closeTo(7.055, 0.7),
    });
  });

  test("are found where the load jumps, on the way down too", () => {
    const steps = stepsOf([0, 10, 20, 10, 0].flatMap((kn) => hold(kn, 100)));
    expect(steps.map(({ load }) => Math.round(load.start) + 0)).toEqual([10, 20, 10, 0]);
  });

  test("are not seen in a slow ramp or a slow sine", () => {
    expect(stepsOf([...ramp(0, 40, 20_000), ...ramp(40, 0, 20_000)])).toEqual([]);
    expect(stepsOf(sine(3, 5, 40, 6000))).toEqual([]);
  });

  test("take a dial that is read by eye", () => {
    const force = [...hold(0, 50), ...hold(10, 300)];
    const dial = Object.assign(hold(Number.NaN, 350), { 70: 7.1, 330: 7.3 });
    expect(stepsOf(force, dial)).toMatchObject([{ readings: { mid: { start: 7.1, end: 7.3 } } }]);
  });
});

test("cycles whose set runs away raise one alert", () => {
  const force = sine(120, 8, 30);
  const mid = force.map((kn, i) => kn * MM_PER_KN + (3 * i) / force.length);
  const result = follow({ force: noisy(force, 0.01), mid: noisy(mid, 0.005, 2) });
  expect(raised(result, "running-away")).toHaveLength(1);
  expect(result.summary.growth).toMatchObject({ verdict: "running away", phase: "steady" });
  const calm = follow({ force: noisy(force, 0.01), mid: noisy(times(force, MM_PER_KN), 0.1, 2) });
  expect(ofType(calm, "growth").map(({ verdict }) => verdict)).not.toContain("running away");
  expect(calm.summary.growth.verdict).toBe("stabilising");
});

test("a sensor on a channel of the wrong kind is refused at its key", () => {
  expect(() => follow({ force: [0], mid: [0] }, { units: { mid: "kN" } })).toThrow(
    /specimen.sensors\[1\].channel: Channel "mid" does not fit/,
  );
});

test("a test on a tilted beam starts with the model's warning", () => {
  expect(raised(follow({ force: [0] }, { angle: 10 }), "model-range")).toMatchObject([
    { message: expect.stringMatching(/overpredicted/) },
  ]);
  expect(raised(follow({ force: [0] }), "model-range")).toEqual([]);
});

describe("the timber's scatter", () => {
  test("the first loading's modulus narrows the capacity and the margin, and a soft beam lowers them", () => {
    const force = [...ramp(0, 38, 200), ...hold(38, 10)];
    const blind = follow({ force }).summary;
    const soft = follow({
      force: force.slice(0, 120),
      mid: times(force.slice(0, 120), 1.2 * MM_PER_KN),
    }).summary;
    const unloaded = follow({ force: hold(0, 20) }).summary.capacity;
    expect(soft.capacity.p95 / soft.capacity.p05).toBeLessThan(0.8 * (unloaded.p95 / unloaded.p05));
    expect(soft.capacity).toMatchObject({
      p50: expect.closeTo(43.5, -1),
      basis: expect.stringMatching(/modulus of 1[45]\d{3} MPa/),
    });
    expect(blind.capacity.p05).toBeGreaterThan(38);
    const { limit, limitInterval } = blind.stage.margin;
    expect(limitInterval.p05 < 0.7 * limit && limitInterval.p95 > 1.3 * limit).toBe(true);
  });
});

describe("a tear that was none", () => {
  const torn = (result) => ofType(result, "failure").filter(({ reason }) => /dropped suddenly/.test(reason));

  test.each([0, 400, 80_000])("noise on a load of %i raw counts is no break", (offset) => {
    for (const seed of [1, 2, 3])
      expect(torn(follow({ force: noisy(hold(offset, 1500), 30, seed), mid: hold(0.5, 1500) }))).toEqual([]);
  });

  test("is taken back once the beam carries its load as stiffly as before, and only then", () => {
    const rising = ramp(0, 40, 100);
    const force = [...rising, ...hold(30, 8), ...hold(40, 20)];
    const after = (softer) =>
      follow({ force, mid: times([...rising, ...hold(40, 8), ...hold(40 * softer, 20)], MM_PER_KN) });
    expect(torn(after(1))).toHaveLength(1);
    expect(ofType(after(1), "retraction")).toMatchObject([{ of: "failure" }]);
    expect(after(1).summary).toMatchObject({ failed: false, stage: { name: "non-linear" } });
    expect(after(1.2).summary.failed).toBe(true);
  });
});

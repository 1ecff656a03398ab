import { describe, expect, test } from "vitest";
import { readSeries } from "../../formats/series/read.ts";
import { gaussian } from "../../test/support/cycling.ts";
import { hasSharedData, sharedData } from "../../test/support/shared-data.ts";
import { creepAt, simulatedSeries, stoppedAt } from "../../test/support/specimens.ts";
import { hideEach, hindcasts, scoreOf } from "./backtest.ts";
import { trainForecaster } from "./forecaster.ts";

const running = (cycles, level = 20) => ({ name: "new", level, outcome: "running", cycles });
const factor = (a, b) => Math.max(a / b, b / a);
const series = simulatedSeries(12);

describe("with a life curve alone", () => {
  const life = {
    level: 0.7,
    cycles: 1000,
    scatter: 0.3,
    inRange: true,
    belowLimit: false,
    basis: "A curve.",
  };
  const at = (age, own = life) =>
    trainForecaster([])(running(age), { model: { life: own, damage: age / 1000 } });

  test("a new specimen has the curve's own interval", () => {
    const { p05, p50, p95 } = at(1).remaining;
    expect(factor(p50, 1000)).toBeLessThan(1.01);
    expect(factor(p05, 1000 * 10 ** (-0.3 * 1.645))).toBeLessThan(1.02);
    expect(factor(p95, 1000 * 10 ** (0.3 * 1.645))).toBeLessThan(1.02);
  });

  test("half of those that reach the median life reach its upper quartile", () => {
    expect(factor(at(1000).remaining.p50, 1000 * 10 ** (0.3 * 0.6745) - 1000)).toBeLessThan(1.01);
    expect(at(1000)).toMatchObject({ basis: "A curve; survival so far", inRange: true });
  });

  test("under the fatigue limit a run-out is likely", () => {
    expect(at(5, { ...life, belowLimit: true }).outlook).toBe("run-out likely");
  });
});

test("with nothing to go on, it is as long again and too early to tell", () => {
  const { remaining, outlook, inRange } = trainForecaster([])(running(1000));
  expect(factor(remaining.p50, 1000)).toBeLessThan(1.01);
  expect(factor(remaining.p95, 19_000)).toBeLessThan(1.01);
  expect({ outlook, inRange }).toEqual({ outlook: "too early to tell", inRange: false });
});

test("the turn into the accelerating phase shortens it, with no earlier specimen", () => {
  const late = stoppedAt(series[0], 0.98);
  const { remaining, basis } = trainForecaster([])(late);
  expect(basis).toMatch(/accelerating/);
  expect(remaining.p50).toBeLessThan(late.cycles / 5);
  expect(trainForecaster([])(stoppedAt(series[0], 0.3)).basis).not.toMatch(/accelerating/);
});

test("histories beat the lives alone, and the interval is honest", () => {
  const withHistories = scoreOf(hindcasts(hideEach(series)));
  const livesAlone = scoreOf(hindcasts(hideEach(series.map(({ history, ...specimen }) => specimen))));
  expect(withHistories.errorFactor).toBeLessThan(1.3);
  expect(livesAlone.errorFactor).toBeGreaterThan(1.8);
  expect(Math.min(withHistories.coverage, livesAlone.coverage)).toBeGreaterThan(0.8);
});

test("names, units and the load's sign change nothing", () => {
  const scaled = (column, by) => column.map((value) => value * by);
  const converted = ({ name, level, history, ...rest }) => ({
    ...rest,
    name: `${name}-b`,
    level: level * 145,
    history: {
      cycle: history.cycle,
      forceMax: scaled(history.forceMin, -1000),
      forceMin: scaled(history.forceMax, -1000),
      deformationMax: scaled(history.deformationMin, -1 / 25.4),
      deformationMin: scaled(history.deformationMax, -1 / 25.4),
    },
  });
  const now = stoppedAt(series[0], 0.6);
  const plain = trainForecaster(series.slice(1))(now).remaining;
  const other = trainForecaster(series.slice(1).map(converted))(converted(now)).remaining;
  expect(factor(plain.p50, other.p50)).toBeLessThan(1.001);
});

describe("what a history holds", () => {
  const changed = (change) => (specimen) => ({ ...specimen, history: change(specimen.history, specimen) });
  const forecastWith = (change, share = 0.7) => {
    const [first, ...rest] = series.slice(0, 7).map(changed(change));
    return trainForecaster(rest)(stoppedAt(first, share));
  };
  const noise = gaussian(5);
  const falling = ({ cycle }, { level, cycles }) => ({
    cycle,
    forceMax: cycle.map((at) => level / (1 + creepAt(at / cycles) / 20)),
  });
  const creeping = ({ cycle, deformationMax }) => ({ cycle, deformationMax });

  test("a falling force alone is evidence", () => {
    const { remaining, basis } = forecastWith(falling);
    expect(factor(remaining.p50, 0.3 * series[0].cycles)).toBeLessThan(1.2);
    expect(remaining.p95 / remaining.p05).toBeLessThan(3);
    expect(basis).toMatch(/falling force/);
  });

  test.each([
    ["a constant strain", falling, (_, { level }) => ({ deformationMax: level / 50, deformationMin: 0 })],
    [
      "a strain that is noise",
      falling,
      () => ({ deformationMax: 1 + noise() / 50, deformationMin: noise() }),
    ],
    ["a constant force", creeping, () => ({ forceMax: 7, forceMin: 1 })],
    ["a force that is noise", creeping, () => ({ forceMax: 7 + noise() / 20 })],
    ["a lower deformation of zero", creeping, () => ({ deformationMin: 0 })],
    ["a mirrored deformation", creeping, (max) => ({ deformationMin: -max })],
  ])("%s changes nothing", (_, base, rowOf) => {
    const padded = (history, specimen) => {
      const rows = history.deformationMax.map((max) => rowOf(max, specimen));
      const columns = Object.keys(rows[0]).map((name) => [name, rows.map((row) => row[name])]);
      return { ...base(history, specimen), ...Object.fromEntries(columns) };
    };
    expect(forecastWith(padded)).toEqual(forecastWith(base));
  });

  test("spikes do not cut an early forecast short, even one in the latest row", () => {
    const forecast = trainForecaster(series.slice(1));
    const spiky = changed((history) => ({
      ...history,
      deformationMax: history.deformationMax.map((value, row) => (row % 9 === 8 ? 1.6 * value : value)),
    }))(series[0]);
    for (let share = 0.06; share < 0.3; share += 0.005) {
      const [clean, spiked] = [series[0], spiky].map((it) => forecast(stoppedAt(it, share)).remaining.p50);
      expect(factor(clean, spiked)).toBeLessThan(1.3);
    }
  });
});

test("five very like lives give a narrow interval", () => {
  const lives = [990, 1010, 1000, 980, 1020].map((cycles) => ({ ...running(cycles), outcome: "failed" }));
  const { p05, p95 } = trainForecaster(lives)(running(500)).remaining;
  // Student's interval for a sixth life is 1000 ± 37.
  expect([p05, p95]).toEqual([expect.closeTo(463, -2), expect.closeTo(537, -2)]);
});

test("it says when the level is outside the tested range, and when a run-out is likely", () => {
  const forecast = trainForecaster(series);
  expect(forecast(running(100, 20)).inRange).toBe(true);
  expect(forecast(running(100, 10), { runOut: 1e5 })).toMatchObject({
    inRange: false,
    outlook: "run-out likely",
  });
});

test("a test that goes on past its run-out is told its break, and no run-out", () => {
  const lives = [990, 1010, 1000, 980, 1020].map((cycles) => ({ ...running(cycles), outcome: "failed" }));
  const outlookAt = (cycles) => trainForecaster(lives)(running(cycles), { runOut: 500 }).outlook;
  expect([400, 502, 600].map(outlookAt)).toEqual(["run-out likely", "run-out likely", "failure expected"]);
});

test("run-outs lengthen the forecast at their level", () => {
  const lives = series.map(({ history, ...specimen }) => specimen);
  const runOuts = [1, 2, 3].map((i) => ({
    name: `r${i}`,
    level: 14,
    stressRatio: 0.1,
    outcome: "runout",
    cycles: 1e7,
  }));
  const left = (known) => trainForecaster(known)(running(1000, 14)).remaining.p50;
  expect(left([...lives, ...runOuts])).toBeGreaterThan(10 * left(lives));
});

test("a step up in load is followed by Miner's rule", () => {
  const lives = [16, 20, 16, 20].map((level, i) => ({
    ...running(1000 * (level / 20) ** -10 * (i < 2 ? 1.05 : 0.95), level),
    outcome: "failed",
  }));
  // Half of the life at 16 is used up, and then a tenth of that at 20.
  const cycle = Array.from({ length: 476 }, (_, i) => 10 * (i + 1));
  const history = { cycle, forceMax: cycle.map((at) => (at <= 4660 ? 16 : 20)) };
  const { remaining, basis } = trainForecaster(lives)({ ...running(4760), history });
  expect(factor(remaining.p50, 400)).toBeLessThan(1.2);
  expect(basis).toMatch(/Miner/);
});

test.each([1, 2, 3])("%i earlier specimens with odd histories still give a finite forecast", (count) => {
  const odd = [
    { cycle: [1, 50, 100], deformationMax: [0, 0, 0], deformationMin: [0, 0, 0], forceMax: [0, 0, 0] },
    { cycle: [90, 100], deformationMax: [null, 2] },
    { cycle: [1, 100], forceMax: [5, 4] },
  ].map((history) => ({ ...running(100), outcome: "failed", history }));
  const forecast = trainForecaster(odd.slice(0, count));
  for (const now of [running(0), stoppedAt(series[0], 0.5), ...odd]) {
    const { p05, p50, p95 } = forecast(now).remaining;
    expect(p05 >= 1 && p05 <= p50 && p50 <= p95 && p95 < Infinity).toBe(true);
  }
});

test.skipIf(!hasSharedData)("real bonded joints are forecast within a factor of 1.4", () => {
  const { errorFactor, coverage } = scoreOf(
    hindcasts(hideEach(readSeries(sharedData("series/bonded-joints")))),
  );
  expect(errorFactor).toBeLessThan(1.4);
  expect(coverage).toBeGreaterThan(0.8);
});

test("a deformation that was not zeroed as the series' were is outside its range", () => {
  const forecast = trainForecaster(series);
  const specimen = stoppedAt(simulatedSeries(2, 7)[1], 0.3);
  const movedBy = (mm) => {
    const [deformationMax, deformationMin] = ["deformationMax", "deformationMin"].map((column) =>
      specimen.history[column].map((value) => value + mm),
    );
    return forecast({ ...specimen, history: { ...specimen.history, deformationMax, deformationMin } });
  };
  expect([0, 1, -50, 50].map((mm) => movedBy(mm).inRange)).toEqual([true, true, false, false]);
  expect(movedBy(-50).basis).toContain("not zeroed");
});

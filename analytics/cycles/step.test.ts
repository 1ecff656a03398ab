import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  cyclingRig,
  foldItems,
  foldTest,
  gaussian,
  hold,
  noisy,
  ramp,
  sharedColumns,
  sine,
} from "../../test/support/cycling.ts";
import { blockOf, cut } from "../../test/support/fold.ts";
import { hasSharedData } from "../../test/support/shared-data.ts";

/** A spring of 4 kN/mm, read with a little noise. */
const elastic = (force, sigma = 0.01) => ({
  force: noisy(force, sigma),
  travel: noisy(
    force.map((value) => value / 4),
    sigma / 10,
    2,
  ),
});
const join = (...parts) => ({
  force: parts.flatMap((part) => part.force),
  travel: parts.flatMap((part) => part.travel),
});
const outcome = ({ cycles, of }) => ({ cycles, failures: of("failure").length });
const alerts = (result, id) => result.of("alert").filter((alert) => alert.id === id);

describe.skipIf(!hasSharedData)("real fatigue tests", () => {
  // The counts are the test machines' own.
  describe.each([
    { file: "bonded-joint-j01", whole: 286, byMachine: 286, scans: 140 },
    { file: "gfrp-g06", whole: 197, byMachine: 471, scans: 60 },
    { file: "bonded-joint-j07", whole: 161, byMachine: 9495, scans: 71 },
  ])("$file", ({ file, whole, byMachine, scans }) => {
    const [count, force, travel] = hasSharedData ? sharedColumns(`raw/${file}.csv`) : [];
    const negated = (values) => values.map((value) => -value);
    const thinned = (values) => values.filter((_, i) => i % Math.round(scans / 10) === 0);

    test("gives the whole cycles and one failure, in tension and in compression", () => {
      const expected = { cycles: whole, failures: 1 };
      expect(outcome(foldTest({ force, travel }))).toEqual(expected);
      expect(outcome(foldTest({ force: negated(force), travel: negated(travel) }))).toEqual(expected);
      expect(outcome(foldTest({ force, travel: negated(travel) }))).toEqual(expected);
      expect(outcome(foldTest({ force }))).toEqual(expected);
    });

    test.each([
      ["ten samples a cycle", () => ({ force: thinned(force), travel: thinned(travel) })],
      ["added noise", () => ({ force: noisy(force, 0.02), travel: noisy(travel, 0.005, 2) })],
      ["the deformation alone", () => ({ travel })],
    ])("is within two cycles with %s", (_, columns) => {
      const { cycles, failed } = foldTest(columns());
      expect(Math.abs(cycles - whole)).toBeLessThanOrEqual(2);
      expect(failed).toBe(true);
    });

    test("follows the machine's counter", () => {
      expect(foldTest({ force, travel, count }, { fatigue: { counter: "count" } }).cycles).toBe(byMachine);
    });

    test("has not failed when the record stops short of the break", () => {
      expect(foldTest({ force: force.slice(0, -400), travel: travel.slice(0, -400) }).failed).toBe(false);
    });
  });

  test("a loop of j01 has the figures worked out from its rows", () => {
    const [, force, travel] = sharedColumns("raw/bonded-joint-j01.csv");
    const cycles = foldTest({ force, travel }, {}, { rateHz: 1e6 }).of("cycle");
    const startUs = blockOf({ force }).timeUs[0];
    const cycle = cycles.find(({ endUs }) => Math.abs(endUs - startUs - 13_956) < 5);
    expect(cycle.stiffness).toBeCloseTo(28.82, 1);
    expect(cycle.residual).toBeCloseTo(1.603, 2);
    expect(cycle.energy).toBeCloseTo(2.239, 1);
    expect(cycle.damping).toBeCloseTo(0.0582, 3);
  });

  test("a settling tower has no cycles", () => {
    for (const travel of sharedColumns("monitoring/timber-tower.csv").slice(1)) {
      expect(outcome(foldTest({ travel }, {}, { rateHz: 1 / 7200 }))).toEqual({ cycles: 0, failures: 0 });
    }
  });
});

describe("counting", () => {
  test.each([
    ["tension", sine(50, 2, 20), 50],
    ["compression", sine(50, -2, -20), 50],
    [
      "reversed load",
      [...ramp(0, 10, 10), ...sine(50, 10, -10), ...ramp(10, -10, 20), ...ramp(-10, 0, 10)],
      51,
    ],
    ["one cycle", [...hold(0, 50), ...sine(1, 0, 20, 200), ...hold(0, 400)], 1],
    ["a high mean", [...ramp(0, 19, 300), ...sine(50, 19, 21)], 50],
    ["a block a tenth as large", [...sine(20, 2, 20), ...sine(30, 2, 3.8), ...sine(20, 2, 20)], 70],
    [
      "a stop by way of the mean load",
      [...sine(20, 2, 20), ...ramp(2, 11, 10), ...ramp(11, 0, 30), ...hold(0, 500), ...sine(20, 2, 20)],
      40,
    ],
    ["slow overloads", [...sine(20, 2, 6), ...sine(2, 2, 30, 400), ...sine(20, 2, 6)], 42],
    ["a pause at the valley", [...sine(20, 2, 20), ...hold(2, 20_000), ...sine(20, 2, 20)], 40],
    [
      "a stop and unloading",
      [...sine(20, 2, 20), ...ramp(2, 0, 30), ...hold(0, 9000), ...sine(20, 2, 20)],
      40,
    ],
    [
      "long holds",
      [1, 2, 3, 4].flatMap(() => [
        ...ramp(2, 20, 50),
        ...hold(20, 9000),
        ...ramp(20, 2, 50),
        ...hold(2, 500),
      ]),
      4,
    ],
    ["a long idle start", [...hold(0, 100_000), ...sine(20, 0, 20)], 20],
    ["six samples a cycle", [...sine(50, 2, 20, 6), 2], 50],
    ["a square wave", sine(30, -1, 1).map((value) => (value > 0 ? 20 : 2)), 30],
  ])("%s", (_, force, cycles) => {
    expect(outcome(foldTest(elastic(force)))).toEqual({ cycles, failures: 0 });
    expect(outcome(foldTest({ force: elastic(force).force }))).toEqual({ cycles, failures: 0 });
  });

  test("noise of 3% of the range loses no cycle", () => {
    expect(outcome(foldTest(elastic(sine(200, 2, 20), 0.5)))).toEqual({ cycles: 200, failures: 0 });
  });

  test("an instrument that repeats each reading loses no cycle", () => {
    const force = noisy(sine(50, 2, 20, 12), 0.01).flatMap((value) => [value, value]);
    expect(outcome(foldTest({ force }))).toEqual({ cycles: 50, failures: 0 });
  });

  test("spikes and unreadable values add no cycle", () => {
    const { force, travel } = elastic(sine(50, 2, 20, 200));
    Object.assign(force, { 2100: 0, 3010: 900, 4100: Number.NaN });
    Object.assign(travel, { 5000: 80, 6100: Number.NaN });
    expect(outcome(foldTest({ force, travel }))).toEqual({ cycles: 50, failures: 0 });
  });

  test.each([
    ["white noise", (_, next) => next()],
    ["a converter's last bit", (_, next) => Math.round(0.2 * next())],
    ["correlated noise", (last, next) => 0.95 * last + next()],
    ["a random walk", (last, next) => last + next()],
  ])("%s gives no cycle", (_, step) => {
    const [force, travel] = [1, 2].map((seed) => {
      const [next, values] = [gaussian(seed), [0]];
      while (values.length < 200_000) values.push(step(values.at(-1), next));
      return values;
    });
    for (const columns of [{ force, travel }, { force }, { travel }]) {
      expect(foldTest(columns).findings).toEqual([]);
    }
  });

  test("a structure's daily breathing is not load cycling", () => {
    expect(foldTest({ travel: sine(60, 0, 2, 24) }, {}, { rateHz: 1 / 3600 }).cycles).toBe(0);
  });

  test("mains hum before the test is taken back", () => {
    const result = foldTest(elastic([...sine(40, 0, 0.1, 20), ...sine(25, 0, 20)], 0.001));
    expect(result.cycles).toBe(25);
    expect(result.of("retraction")).toMatchObject([{ of: "cycles" }]);
  });

  test("starts from a given count, and raises the run-out alert once", () => {
    const result = foldTest(elastic(sine(30, 2, 20)), { fatigue: { startCount: 1000, runOut: 1020 } });
    expect(result.cycles).toBe(1030);
    expect(alerts(result, "run-out")).toMatchObject([{ active: true, value: 1020 }]);
  });

  test("goes on when the machine's counter is reset", () => {
    const count = sine(30, 0, 0).map((_, i) => Math.floor(i / 40) % 20);
    expect(foldTest({ ...elastic(sine(30, 2, 20)), count }, { fatigue: { counter: "count" } }).cycles).toBe(
      30,
    );
  });

  test("goes on when the machine's counter stops", () => {
    const count = sine(30, 0, 0).map((_, i) => Math.min(10, 1 + Math.floor(i / 40)));
    expect(foldTest({ ...elastic(sine(30, 2, 20)), count }, { fatigue: { counter: "count" } }).cycles).toBe(
      30,
    );
  });

  test.each([
    { why: "the signal carries on where it stopped", rateHz: 100, lost: 0, cycles: 30 },
    { why: "the lines came in a burst", rateHz: 50_000, lost: 37, cycles: 30 },
    { why: "neither", rateHz: 100, lost: 37, cycles: 40 },
  ])(
    "after 10 s of silence on arrival times, where $why, the count is $cycles",
    ({ rateHz, lost, cycles }) => {
      const [before, , after] = cut(
        { ...blockOf({ force: sine(30, 1, 10, 100) }, { rateHz }), timeSource: "arrival" },
        [1520, lost, 9999],
      );
      after.timeUs = after.timeUs.map((timeUs) => timeUs + 10e6);
      const gap = {
        type: "gap",
        device: "daq",
        cause: "silent",
        scans: null,
        fromUs: before.timeUs.at(-1),
        timeUs: after.timeUs[0],
      };
      const end = { type: "test-ended", timeUs: after.timeUs.at(-1) + 1 };
      expect(foldItems(cyclingRig(["force"]), [before, gap, after, end]).cycles).toBe(cycles);
    },
  );

  test("a counted gap adds the cycles of its scans, though the clock jumped an hour in it", () => {
    const [before, , after] = cut(blockOf({ force: sine(30, 1, 10, 100) }), [1020, 500, 9999]);
    after.timeUs = after.timeUs.map((timeUs) => timeUs + 3600e6);
    const gap = {
      type: "gap",
      device: "daq",
      cause: "unplugged",
      scans: 500,
      fromUs: before.timeUs.at(-1),
      timeUs: after.timeUs[0],
    };
    const end = { type: "test-ended", timeUs: after.timeUs.at(-1) + 1 };
    expect(foldItems(cyclingRig(["force"]), [before, gap, after, end])).toMatchObject({
      cycles: 30,
      estimatedCycles: 5,
    });
  });

  test("a clock set forward just after a gap adds no cycles to it", () => {
    const [before, , after, later] = cut(blockOf({ force: sine(30, 1, 10, 100) }), [1020, 500, 50, 9999]);
    later.timeUs = later.timeUs.map((timeUs) => timeUs + 3600e6);
    const [fromUs, timeUs] = [before.timeUs.at(-1), after.timeUs[0]];
    const gap = { type: "gap", device: "daq", cause: "unplugged", scans: 500, fromUs, timeUs };
    const cause = "the computer's clock was set forward";
    const step = { type: "clock-step", timeUs: later.timeUs[0], byUs: 3600e6, cause };
    const end = { type: "test-ended", timeUs: later.timeUs.at(-1) + 1 };
    expect(foldItems(cyclingRig(["force"]), [before, gap, after, step, later, end])).toMatchObject({
      cycles: 30,
      estimatedCycles: 5,
    });
  });

  test.each([1003, 1017, 1030])("estimates the cycles in a gap of %i scans, and says how many", (lost) => {
    const [before, missing, after] = cut(blockOf(elastic(sine(100, 2, 20))), [1210, lost, 4000]);
    const gap = { type: "gap", device: "daq", cause: "unplugged", scans: null };
    const end = { type: "test-ended", timeUs: after.timeUs.at(-1) };
    const items = [before, { ...gap, fromUs: missing.timeUs[0], timeUs: after.timeUs[0] }, after, end];
    const { cycles, estimatedCycles, failed } = foldItems(cyclingRig(["force", "travel"]), items);
    expect({ cycles, failed }).toEqual({ cycles: 100, failed: false });
    expect(Math.abs(estimatedCycles - lost / 40)).toBeLessThan(1.5);
  });

  test("cycles pass once, however long and often the load is bad, and with lost scans among them", () => {
    const outage = fc.record({
      after: fc.integer({ min: 200, max: 400 }),
      length: fc.integer({ min: 1, max: 700 }),
    });
    const countsRight = fc.property(
      fc.array(outage, { minLength: 1, maxLength: 3 }),
      fc.nat(300),
      (outages, lost) => {
        const columns = elastic(sine(120, 2, 20));
        let at = 400;
        for (const { after, length } of outages) {
          at += after + length;
          columns.force.fill(Number.NaN, at - length, at);
        }
        const [before, , after] = cut(blockOf(columns), [at, lost, 9999]);
        const [fromUs, timeUs] = [before.timeUs.at(-1), after.timeUs[0]];
        const gap =
          lost > 0 ? [{ type: "gap", device: "daq", cause: "unplugged", scans: lost, fromUs, timeUs }] : [];
        const end = { type: "test-ended", timeUs: after.timeUs.at(-1) };
        const { cycles, failed } = foldItems(cyclingRig(["force", "travel"]), [before, ...gap, after, end]);
        expect({ cycles, failed }).toEqual({ cycles: 120, failed: false });
      },
    );
    fc.assert(countsRight, { seed: 1, numRuns: 100 });
  });

  test("a load that comes back for a moment between two outages is still being cycled", () => {
    const columns = elastic(sine(60, 2, 20));
    columns.force.fill(Number.NaN, 507, 786).fill(Number.NaN, 787, 900);
    expect(foldTest(columns).cycles).toBe(60);
  });

  test("warns of too few samples, and not at ten", () => {
    expect(alerts(foldTest(elastic(sine(50, 2, 20, 6))), "too-few-samples")).toMatchObject([
      { active: true },
    ]);
    expect(alerts(foldTest(elastic(sine(50, 2, 20, 10))), "too-few-samples")).toEqual([]);
  });
});

describe("measures", () => {
  test("an ellipse with a phase lag δ has a damping of sin(δ)/2", () => {
    const { lastCycle } = foldTest({ force: sine(20, -8, 12, 400), travel: sine(20, -2, 2, 400, 0.1) });
    expect(lastCycle.stiffness).toBeCloseTo(5, 1);
    expect(lastCycle.energy).toBeCloseTo(Math.PI * 10 * 2 * Math.sin(0.1), 1);
    expect(lastCycle.damping).toBeCloseTo(Math.sin(0.1) / 2, 3);
    expect(lastCycle.residualExtrapolated).toBeUndefined();
  });

  test("creep shows as drift, and the residual is extended to zero force", () => {
    const force = sine(100, 2, 20);
    const travel = force.map((value, i) => value / 4 + i / 40_000);
    const cycle = foldTest({ force, travel }).of("cycle")[79];
    expect(cycle.residual).toBeCloseTo(0.08, 3);
    expect(cycle.residualExtrapolated).toBe(true);
    expect(cycle.drift.deformationMax).toBeCloseTo((80 - cycle.referenceCycle) / 1000, 6);
    expect(cycle.atPeak).toEqual({ force: 20, travel: expect.closeTo(5.0795, 6) });
    expect(cycle.atValley).toEqual({ force: 2, travel: expect.closeTo(0.58, 6) });
  });

  test("loops are kept on a logarithmic schedule", () => {
    const kept = foldTest(elastic(sine(250, 2, 20))).of("loop");
    const tens = [10, 20, 30, 40, 50, 60, 70, 80, 90];
    expect(kept.map(({ cycle }) => cycle)).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 9, ...tens, 100, 200]);
  });
});

describe("failure", () => {
  const snapped = join(elastic([...sine(35, 2, 20), ...ramp(2, 18, 15)]), {
    force: noisy(hold(0, 200), 0.01),
    travel: ramp(5, 30, 200),
  });

  test("a snap raises the alarm, and the last loops are kept", () => {
    const result = foldTest(snapped);
    expect(result.failure).toMatchObject({ cycle: 35, cause: "load-drop" });
    expect(alerts(result, "failure")).toMatchObject([{ active: true, level: "alarm" }]);
    const last = result.of("loop").filter(({ reason }) => reason === "failure");
    expect(last.map(({ cycle }) => cycle)).toEqual([33, 34, 35, 36]);
  });

  test("a break in the first loading", () => {
    const broken = { force: noisy(hold(0.5, 100), 0.01), travel: ramp(5, 6, 100) };
    expect(foldTest(join(elastic(ramp(0, 20, 500)), broken)).failure).toMatchObject({ cycle: 0 });
  });

  test("under displacement control, a snap and a slow fading", () => {
    const travel = sine(200, 0.5, 5);
    const snap = travel.map((value, i) => (i < 4010 ? 4 * value : 0));
    expect(foldTest({ force: noisy(snap, 0.01), travel }).failure).toMatchObject({ cycle: 100 });
    // The stiffness is down to half in cycle 100.
    const fading = travel.map((value, i) => 4 * value * (1 - i / 8000));
    const { failure } = foldTest({ force: noisy(fading, 0.01), travel });
    expect(failure.cause).toBe("stiffness-loss");
    expect(Math.abs(failure.cycle - 100)).toBeLessThan(4);
  });

  test("under load control, softening fails a specimen only at the rig's own limit", () => {
    const force = sine(200, 2, 20);
    const travel = force.map((value, i) => value / (4 * (1 - i / 10_000)));
    expect(foldTest({ force, travel }).failed).toBe(false);
    const { failure } = foldTest({ force, travel }, { fatigue: { stiffnessLoss: 0.2 } });
    expect(Math.abs(failure.cycle - 59)).toBeLessThan(3);
  });

  test("a ductile joint that is unloaded fast has not failed", () => {
    const force = [...ramp(0, 10, 100), ...ramp(10, 11, 900), ...ramp(11, 0, 20), ...hold(0, 500)];
    const travel = [...ramp(0, 1, 100), ...ramp(1, 20, 900), ...ramp(20, 18.9, 20), ...hold(18.9, 500)];
    expect(foldTest({ force: noisy(force, 0.005), travel: noisy(travel, 0.001, 2) }).failed).toBe(false);
  });

  test("neither an emergency stop, a slipped sensor nor a jog after unloading is a failure", () => {
    const stopped = elastic([...sine(30, 2, 20), ...ramp(2, 20, 20), ...hold(0, 600)]);
    expect(foldTest(join(stopped, { force: hold(0, 300), travel: ramp(0, 50, 300) })).failed).toBe(false);
    const { force, travel } = elastic(sine(60, 2, 20));
    for (const at of [1200, 1210, 1220, 1230]) {
      const slipped = travel.map((value, i) => (i < at ? value : value + 30));
      expect(outcome(foldTest({ force, travel: slipped }))).toEqual({ cycles: 60, failures: 0 });
    }
  });

  test("a failure is withdrawn when the specimen carries on", () => {
    const result = foldTest(join(snapped, elastic(sine(20, 2, 20))));
    expect(result.failed).toBe(false);
    expect(result.cycles).toBeGreaterThanOrEqual(55);
    expect(alerts(result, "failure").map(({ active }) => active)).toEqual([true, false]);
  });

  test("findings survive JSON, and do not depend on where blocks end", () => {
    const programme = [...sine(3, 2, 20, 9000), ...sine(30, 2, 4), ...hold(2, 6000)];
    const block = blockOf(join(elastic(programme), snapped));
    const rig = cyclingRig(["force", "travel"]);
    const { findings } = foldItems(rig, [block]);
    expect(JSON.parse(JSON.stringify(findings))).toStrictEqual(findings);
    expect(findings[0].atPeak.force).toBeCloseTo(20, 1);
    const sameWhenCut = fc.property(
      fc.array(fc.integer({ min: 1, max: 5000 }), { minLength: 3 }),
      (lengths) => {
        expect(foldItems(rig, cut(block, lengths)).findings).toEqual(findings);
      },
    );
    fc.assert(sameWhenCut, { seed: 1, numRuns: 15 });
  });
});

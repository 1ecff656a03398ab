import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { cyclingRig, foldItems, hold, noisy, sine } from "../../../test/support/cycling.ts";
import { blockOf, cut } from "../../../test/support/fold.ts";

const SCANS = 40;
const trips = [{ id: "halt", device: "daq", output: "STOP\n" }];
const rigWith = (stop, more = {}) =>
  cyclingRig(["force", "travel"], { trips, fatigue: { stop: { trip: "halt", ...stop } }, ...more });

/** Cycles of 2 to 20 kN at 10 kN/mm. `shape` gives each cycle's departures from that, by its number. */
function cycles(count, shape = () => ({})) {
  const each = Array.from({ length: count }, (_, i) => ({
    low: 2,
    high: 20,
    stiffness: 10,
    ...shape(i + 1),
  }));
  const force = each.flatMap(({ low, high }) => sine(1, low, high, SCANS));
  return { force, travel: force.map((load, i) => load / each[Math.floor(i / SCANS)].stiffness) };
}
const broken = { force: hold(0, 200), travel: hold(9, 200) };

/** Stretches of scans and events, one after another. */
function logOf(...parts) {
  let firstScan = 0;
  let timeUs = 0;
  return parts.map((part) => {
    if (part.type) return { timeUs, ...part };
    const columns = {
      force: noisy(part.force, 0.005, firstScan),
      travel: noisy(part.travel, 0.001, firstScan + 1),
    };
    const block = blockOf(columns, { firstScan });
    firstScan += part.force.length;
    timeUs = block.timeUs.at(-1);
    return block;
  });
}

function run(stop, ...parts) {
  const found = foldItems(rigWith(stop), logOf(...parts));
  const alerts = found.of("alert").filter(({ stops }) => stops);
  const standing = [...new Map(alerts.map((alert) => [alert.id, alert])).values()].filter(
    ({ active }) => active,
  );
  const raised = alerts.filter(({ active }) => active);
  return {
    ...found,
    raised,
    standing: standing.map(({ id }) => id),
    metAt: found.stop.criteria[0].metAtCycle,
  };
}

const opened = (alert) => ({ type: "trip", output: "halt", tripped: true, cause: "why", alert });
const reset = (id, limit) => ({
  type: "trip",
  output: "halt",
  tripped: false,
  cause: "",
  answers: [{ id, limit }],
});

test("the break stops the test at the scan that shows it, and holds until the test is ended", () => {
  const parts = [cycles(30), cycles(1, () => ({})), broken, opened("stop:failure")];
  const found = run({ failure: true }, ...parts, reset("other"));
  expect(found.raised).toMatchObject([{ id: "stop:failure", timeUs: found.failure.timeUs }]);
  expect(found.raised[0].untilReset).toBeUndefined();
  expect(found.standing).toEqual(["stop:failure"]);
  expect(found.stop).toMatchObject({ times: 1, last: { alert: "stop:failure" } });
  expect(run({ failure: true }, ...parts, { type: "test-ended" }).standing).toEqual([]);
  expect(run({ cycles: 99 }, ...parts).raised).toEqual([]);
});

test("a count stops the test once, and again only at a new count", () => {
  expect(run({ cycles: 20 }, cycles(19), hold20()).raised).toEqual([]);
  expect(run({ cycles: 20 }, cycles(40))).toMatchObject({ metAt: 20, standing: ["stop:cycles"] });
  const parts = [cycles(21), opened("stop:cycles"), reset("stop:cycles", 20), cycles(20)];
  expect(run({ cycles: 20 }, ...parts)).toMatchObject({ raised: [{ value: 20 }], standing: [] });
  expect(run({ cycles: 15 }, ...parts).standing).toEqual(["stop:cycles"]);
});

test("a reset for the test before does not answer this one's count", () => {
  const parts = [{ ...opened("stop:cycles"), wasOpen: true }, reset("stop:cycles", 20), cycles(25)];
  expect(run({ cycles: 20 }, ...parts)).toMatchObject({ metAt: 20, stop: { times: 0 } });
});

const hold20 = () => ({ force: hold(2, 20), travel: hold(0.2, 20) });

test("a stop that analytics found late stands from when its trip opens until the reset", () => {
  const late = [cycles(30), opened("stop:inspection"), cycles(2)];
  expect(run({ inspectEvery: 20 }, ...late).standing).toEqual(["stop:inspection"]);
  expect(run({ inspectEvery: 20 }, ...late, reset("stop:inspection"), cycles(2)).standing).toEqual([]);
});

test("an inspection is due at each multiple, and one that a test has run past no longer stands", () => {
  const found = run({ inspectEvery: 20 }, cycles(70));
  expect(found.raised.map(({ value }) => value)).toEqual([20, 40, 60]);
  expect(found).toMatchObject({ standing: [], stop: { criteria: [{ nextCycle: 80 }] } });
  expect(run({ inspectEvery: 20 }, cycles(21), opened("stop:inspection"), cycles(10)).standing).toHaveLength(
    1,
  );
});

describe("stiffness", () => {
  // It falls by 1% a cycle from cycle 30, so cycle 51 is the first under 79.5%, and 52 bears it out.
  const softening = (cycle) => ({ stiffness: 10 - 0.1 * Math.max(0, cycle - 30) });

  test("two cycles under the limit stop the test, which has not failed for that", () => {
    expect(run({ stiffnessLoss: 0.205 }, cycles(60, softening))).toMatchObject({ metAt: 52, failed: false });
  });

  test("one soft cycle does not", () => {
    const one = (cycle) => ({ stiffness: cycle === 30 ? 7 : 10 });
    expect(run({ stiffnessLoss: 0.2 }, cycles(60, one)).raised).toEqual([]);
  });

  test("a zero on the way forgets none of the loss", () => {
    const zero = { type: "zero", offsets: { travel: 0 } };
    const rest = cycles(40, (cycle) => softening(Math.max(45, cycle + 30)));
    const found = run({ stiffnessLoss: 0.205 }, cycles(44, softening), zero, rest);
    expect(found.raised).toHaveLength(1);
    expect(found.raised[0].value).toBeLessThan(0.24);
    expect(found.metAt).toBeLessThan(70);
  });
});

describe("bands", () => {
  const bands = [
    { of: "peak", above: 21, below: 19 },
    { of: "valley", above: 3, below: 1 },
    { of: "range", channel: "travel", within: 0.1 },
  ];
  const runUp = (cycle) => ({
    low: 11 - 9 * Math.min(1, cycle / 25),
    high: 11 + 9 * Math.min(1, cycle / 25),
  });

  test.each([
    ["stop:peak", { high: 21.5 }, 21.5],
    ["stop:peak", { high: 18.7 }, 18.7],
    ["stop:range-drift:travel", { stiffness: 8 }, 20 / 8 - 2 / 10],
  ])("%s at %o", (id, shape, value) => {
    const found = run(
      { bands },
      cycles(42, (cycle) => (cycle === 40 ? shape : {})),
    );
    expect(found.raised).toMatchObject([{ id, value: expect.closeTo(value, 1) }]);
    expect(found.raised[0].message).toContain("cycle 40 ");
  });

  test("a machine may run up, at the start and after a standstill, but not overshoot", () => {
    const rest = { force: hold(11, 2000), travel: hold(1.1, 2000) };
    const last = cycles(1);
    const toMean = { force: last.force.slice(0, 10), travel: last.travel.slice(0, 10) };
    expect(run({ bands }, cycles(50, runUp), toMean, rest, cycles(50, runUp)).raised).toEqual([]);
    const wild = (cycle) => ({ high: 20 + cycle / 2 });
    expect(run({ bands: [bands[0]] }, cycles(8, wild)).metAt).toBeLessThan(4);
  });

  test("peaks that the cell cannot read stop the test at the tenth in a row, and again after a reset", () => {
    const saturating = (count, isOverloaded) => {
      const { force, travel } = cycles(count, (cycle) => (isOverloaded(cycle) ? { high: 26 } : {}));
      return { force: force.map((kN) => (kN > 20.5 ? Number.NaN : kN)), travel };
    };
    const peak = { bands: [bands[0]] };
    const overload = saturating(45, (cycle) => cycle > 30);
    expect(run(peak, overload)).toMatchObject({ metAt: 40, standing: ["stop:peak"] });
    const answered = [overload, opened("stop:peak"), reset("stop:peak")];
    const goesOn = (count) => saturating(count, () => true);
    expect(run(peak, ...answered, goesOn(5), cycles(20)).raised).toHaveLength(1);
    expect(run(peak, ...answered, goesOn(15)).raised).toHaveLength(2);
    const nowAndThen = saturating(90, (cycle) => cycle > 30 && cycle % 10 > 0);
    expect(run(peak, nowAndThen).raised).toEqual([]);
    const { force, travel } = cycles(60);
    const underRange = force.map((kN, i) => (i > 30 * SCANS && kN < 2.5 ? Number.NaN : kN));
    const valleys = run(peak, { force: underRange, travel });
    expect([valleys.lastCycle.sensorFault, valleys.raised]).toEqual(["unread", []]);
  });

  test("a machine that never reaches its band is stopped", () => {
    expect(
      run(
        { bands },
        cycles(12, () => ({ high: 15 })),
      ).standing,
    ).toEqual(["stop:peak"]);
  });

  test("a cycle out of band long ago leaves nothing standing, so folding again stops no sound test", () => {
    const found = run(
      { bands },
      cycles(60, (cycle) => (cycle === 30 ? { high: 21.5 } : {})),
    );
    expect(found).toMatchObject({ raised: [{ id: "stop:peak" }], standing: [] });
  });

  test("after a reset a drifting band is set anew, and a fixed one is not", () => {
    const changed = () => ({ high: 23 });
    const after = (band, id) =>
      run({ bands: [band] }, cycles(30), cycles(2, changed), opened(id), reset(id), cycles(30, changed));
    expect(after(bands[2], "stop:range-drift:travel").raised).toHaveLength(1);
    expect(after(bands[0], "stop:peak").raised).toHaveLength(2);
  });

  test("where blocks end changes nothing", () => {
    const rig = rigWith({ bands, inspectEvery: 7, stiffnessLoss: 0.1 });
    const [block] = logOf(cycles(30, (cycle) => (cycle > 20 ? { stiffness: 8 } : {})));
    const whole = foldItems(rig, [block]).of("alert");
    const lengths = fc.array(fc.integer({ min: 1, max: 300 }), { minLength: 1 });
    const same = fc.property(lengths, (each) => {
      expect(foldItems(rig, cut(block, each)).of("alert")).toEqual(whole);
    });
    fc.assert(same, { seed: 1, numRuns: 10 });
  });
});

test.each([
  [{ of: "peak", above: 22 }, 24],
  [{ of: "valley", channel: "travel", above: 0.22 }, 0.25],
  [{ of: "range", above: 20 }, 22],
  [{ of: "mean", above: 12 }, 13],
  [{ of: "stiffness", below: 9 }, 8],
  [{ of: "count", above: 30 }, 31],
  [{ of: "duration", below: 0.5 }, 0.4],
])("a cycle rule on %o", (keys, value) => {
  const rig = cyclingRig(["force", "travel"], { alerts: [{ id: "a", rule: "cycle", ...keys }] });
  const log = logOf(cycles(40, (cycle) => (cycle > 20 ? { high: 24, stiffness: 8 } : {})));
  expect(foldItems(rig, log).of("alert")[0]).toMatchObject({ id: "a", value: expect.closeTo(value, 1) });
});

test("a cycle rule follows a figure's drift", () => {
  const alerts = [{ id: "a", rule: "cycle", of: "stiffness", drift: true, below: -1.05 }];
  const log = logOf(cycles(40, (cycle) => ({ stiffness: 10 - 0.1 * Math.max(0, cycle - 20) })));
  const [alert] = foldItems(cyclingRig(["force", "travel"], { alerts }), log).of("alert");
  expect(alert.message).toMatch(/^The drift of the stiffness in cycle 31 is -1.\d+ kN\/mm/);
});

test.each([20, 30])(
  "a cycle rule that is met from cycle %i of 30 is raised and cleared once by the end",
  (from) => {
    const alerts = [{ id: "a", rule: "cycle", of: "peak", above: 21 }];
    const cycled = cycles(30, (cycle) => (cycle >= from ? { high: 22 } : {}));
    const found = foldItems(
      cyclingRig(["force", "travel"], { alerts }),
      logOf(cycled, { type: "test-ended" }),
    );
    expect(found.cycles).toBe(30);
    expect(found.of("alert").flatMap(({ id, active }) => (id === "a" ? active : []))).toEqual([true, false]);
  },
);

test.each([
  [{ trip: "hold" }, /fatigue.stop.trip: There is no trip "hold"/],
  [{ stiffnessLoss: 20 }, /stiffnessLoss.*0.2 for 20%/],
  [{ bands: [{ of: "peak" }] }, /bands\[0\]: A band needs its edges/],
  [{ bands: [{ of: "peak", above: 19, below: 21 }] }, /Every cycle would stop/],
  [{ bands: [{ of: "peak", channel: "forse", above: 1 }] }, /bands\[0\].channel: There is no channel/],
  [{ bands: [1, 2].map((above) => ({ of: "peak", above })) }, /bands\[1\]: bands\[0\] already/],
])("%o is refused", (stop, message) => {
  expect(() => rigWith(stop)).toThrow(message);
});

test("a rig with no deformation cannot stop on its stiffness", () => {
  const fatigue = { stop: { trip: "halt", stiffnessLoss: 0.2 } };
  expect(() => cyclingRig(["force"], { trips, fatigue })).toThrow(
    /no stiffness without a load and a deformation/,
  );
});

import fc from "fast-check";
import { expect, test } from "vitest";
import { hold, noisy, ramp } from "../../test/support/cycling.ts";
import { blockOf, cut, fold, rigOf, START_US } from "../../test/support/fold.ts";

const HZ = 10;
const FORCE = { id: "force", device: "daq", input: 0, quantity: "force", unit: "kN" };
const DIALS = ["d1", "d2"].map((id, input) => ({
  id,
  device: "eye",
  input,
  quantity: "displacement",
  unit: "mm",
}));
const DEVICES = [
  { id: "daq", driver: "text", port: "COM3" },
  { id: "eye", driver: "manual" },
];

const rigWith = (plan, channels = [FORCE]) =>
  rigOf({
    version: 1,
    rig: "frame",
    devices: DEVICES.filter(({ id }) => channels.some(({ device }) => device === id)),
    channels,
    plan,
  });

/** Each leg is pumped in 2 s to a load, and held there for some seconds. */
const pumped = (...legs) =>
  noisy(
    legs.flatMap(([load, seconds], i) => [
      ...ramp(legs[i - 1]?.[0] ?? 0, load, 2 * HZ),
      ...hold(load, seconds * HZ),
    ]),
    0.01,
  );

const planAfter = (keys, force) => fold(rigWith(keys), [blockOf({ force }, { rateHz: HZ })]).summary.plan;
const EVEN = { every: 10, upTo: 50, hold: "1 min" };
const near = (value) => expect.closeTo(value, 0);

test("each step is set against what was done", () => {
  const { steps } = planAfter(
    { ...EVEN, upTo: 65 },
    pumped([10, 61], [22.5, 70], [30, 20], [37, 60], [60, 30]),
  );
  expect(steps).toMatchObject([
    { step: 1, load: 10, holdS: 60, state: "held", reached: near(10), heldS: near(61.4) },
    { state: "off-load", reached: expect.closeTo(22.5, 1), heldS: near(70.4) },
    { state: "cut-short", heldS: near(20.4) },
    { state: "off-load", reached: near(37), heldS: near(60) },
    { state: "passed" },
    { state: "holding", heldS: near(30) },
    { load: 65, state: "not-reached" },
  ]);
});

test.each([
  ["at first", [[0, 9]], { do: "load", step: 1, to: 10 }],
  ["short of a step", [[7, 30]], { do: "load", to: 10 }],
  ["on arriving", [[10, 1]], { do: "hold", leftS: near(59) }],
  ["in a hold", [[10, 20]], { do: "hold", to: 10, leftS: near(40) }],
  ["in compression", [[-10, 20]], { do: "hold", to: 10 }],
  [
    "when the jack has leaked",
    [
      [10, 20],
      [8, 300],
    ],
    { do: "restore", to: 10, leftS: near(39) },
  ],
  [
    "once that is made good",
    [
      [10, 20],
      [8, 300],
      [10, 10],
    ],
    { do: "hold", leftS: near(28) },
  ],
  ["after a hold", [[10, 61]], { do: "load", step: 2, to: 20 }],
  ["after the last", [[50, 61]], { do: "nothing", since: "finished" }],
])("the task %s", (_, legs, task) => {
  expect(planAfter(EVEN, pumped(...legs)).now).toMatchObject(task);
});

test("a plan may unload and reverse, and one wild scan does not move it on", () => {
  const keys = { steps: [20, 0, { load: -20, hold: 30 }, 20], hold: 10 };
  const force = pumped([20, 12], [0, 12], [-20, 32]);
  force[60] = -25;
  expect(planAfter(keys, force.slice(0, 135)).now).toMatchObject({ do: "unload", to: 0 });
  const { steps, now } = planAfter(keys, force);
  expect(steps.map(({ state }) => state)).toEqual(["held", "held", "held", "not-reached"]);
  expect(now).toEqual({ do: "load", step: 4, to: 20 });
});

test("a break in a hold ends the plan, and does not pass for its unloading", () => {
  const force = [...pumped([10, 12], [20, 6]), ...hold(0, 100)];
  const travel = force.map((kN, i) => (i < force.length - 100 ? kN / 4 : 15));
  const rig = rigWith({ steps: [10, 20, 0], hold: 10 }, [
    FORCE,
    { ...DIALS[0], id: "travel", device: "daq", input: 1 },
  ]);
  const { failed, plan } = fold(rig, [blockOf({ force, travel }, { rateHz: HZ })]).summary;
  expect([failed, plan.now]).toEqual([true, { do: "nothing", since: "failed" }]);
  expect(plan.steps.map(({ state }) => state)).toEqual(["held", "cut-short", "not-reached"]);
});

test("a fatigue specimen in the same rig has no plan", () => {
  const force = Array.from({ length: 4000 }, (_, i) => 12 - 10 * Math.cos((2 * Math.PI * i) / 20));
  expect(planAfter(EVEN, force)).toBeUndefined();
});

test("neither the set-up nor a pause is part of a hold", () => {
  const force = pumped([30, 18], [0, 8], [10, 128]);
  const part = (fromS, toS) =>
    blockOf({ force: force.slice(fromS * HZ, toS * HZ) }, { rateHz: HZ, firstScan: fromS * HZ });
  const at = (seconds, type, more = {}) => ({ type, timeUs: START_US + seconds * 1e6 - 1, ...more });
  const { plan } = fold(rigWith(EVEN), [
    part(0, 25),
    at(25, "test-started", { details: {}, fresh: true }),
    part(25, 52),
    at(52, "paused"),
    part(52, 150),
    at(150, "resumed"),
    part(150, 160),
  ]).summary;
  expect(plan.now).toMatchObject({ do: "hold", step: 1, leftS: near(30) });
});

const typedAt = (seconds, values) =>
  blockOf(Object.fromEntries(Object.entries(values).map(([id, value]) => [id, [value]])), {
    device: "eye",
    rateHz: 1,
    firstScan: seconds,
  });

test("dials are asked for at no load, and at both ends of a hold", () => {
  const rig = rigWith({ ...EVEN, readAt: "both", read: ["d2", "d1"] }, [FORCE, ...DIALS]);
  const force = pumped([0, 8], [10, 80], [20, 10]);
  const typed = [
    [3, 0, 0.5],
    [20, 4, Number.NaN],
    [75, 4.2, 3],
    [98, 9, 6],
  ];
  const planAt = (seconds) =>
    fold(rig, [
      blockOf({ force: force.slice(0, seconds * HZ) }, { rateHz: HZ }),
      ...typed.filter(([at]) => at < seconds).map(([at, d1, d2]) => typedAt(at, { d1, d2 })),
      { type: "mark", timeUs: START_US + seconds * 1e6 },
    ]).summary.plan;
  expect([2, 5, 19, 30, 74, 80].map((seconds) => planAt(seconds).now)).toMatchObject([
    { do: "read", step: 0, read: ["d2", "d1"] },
    { do: "load", to: 10 },
    { do: "hold", read: ["d2", "d1"] },
    { do: "hold", read: ["d2"] },
    { do: "read", step: 1, read: ["d2", "d1"] },
    { do: "load", to: 20 },
  ]);
  expect(planAt(104).steps.slice(0, 3)).toMatchObject([
    { step: 0, readings: { d2: { last: 0.5 } } },
    { readings: { d1: { first: 4, last: 4.2 }, d2: { first: 3 } }, unread: ["d2"] },
    { readings: { d1: { first: 9 } } },
  ]);
});

test("a load that is read by eye stands until the next is typed in", () => {
  const rig = rigWith(EVEN, [{ ...FORCE, device: "eye", input: 2 }, DIALS[0]]);
  const typed = [
    [0, 0, 0],
    [10, 10.2, Number.NaN],
    [72, Number.NaN, 4],
    [90, 20, Number.NaN],
  ];
  const planOf = (count) =>
    fold(
      rig,
      typed.slice(0, count).map(([at, force, d1]) => typedAt(at, { force, d1 })),
    ).summary.plan;
  expect(planOf(2).now).toMatchObject({
    do: "hold",
    leftS: 60,
    asOfUs: START_US + 10e6,
    afterwards: { do: "read" },
  });
  expect(planOf(3).now).toMatchObject({ do: "load", to: 20 });
  expect(planOf(4).steps[1]).toMatchObject({
    state: "held",
    reached: 10.2,
    heldS: 80,
    readings: { d1: { last: 4 } },
  });
});

test("the result does not depend on where a block ends, and survives JSON", () => {
  const legs = fc.array(fc.tuple(fc.integer({ min: 0, max: 55 }), fc.nat(15)), {
    minLength: 1,
    maxLength: 6,
  });
  const rig = rigWith({ steps: [10, 30, 5, 50], hold: 8 });
  const isSame = fc.property(legs, fc.integer({ min: 1, max: 90 }), (drawn, length) => {
    const block = blockOf({ force: pumped(...drawn) }, { rateHz: HZ });
    const { plan } = fold(rig, [block]).summary;
    expect(fold(rig, cut(block, [length])).summary.plan).toEqual(JSON.parse(JSON.stringify(plan)));
  });
  fc.assert(isSame, { seed: 1, numRuns: 30 });
});

test.each([
  [{ every: 5 }, /plan: Give either "steps", or both/],
  [{ every: 0.001, upTo: 50 }, /plan.every: This makes over 200 steps/],
  [{ steps: [5, 5] }, /plan.steps\[1\]: This is the load of the step before/],
  [{ ...EVEN, tolerance: 5 }, /plan.tolerance: .*less than 5/],
  [{ ...EVEN, read: ["force"] }, /plan.read\[0\]: "force" is not read by eye/],
  [{ ...EVEN, load: "forse" }, /plan.load: There is no channel "forse"/],
  [EVEN, /could be any of force, second/, [FORCE, { ...FORCE, id: "second", input: 1 }]],
])("a mistaken plan is refused: %#", (plan, message, channels = undefined) => {
  expect(() => rigWith(plan, channels)).toThrow(message);
});

test("a skipped unloading does not stall the plan, and an overshoot skips nothing", () => {
  const keys = { steps: [10, 20, 0, 20, 22, 40], hold: 10 };
  const states = (...legs) => planAfter(keys, pumped([10, 12], ...legs)).steps.map(({ state }) => state);
  expect(states([20, 12], [40, 12])).toEqual(["held", "held", "skipped", "skipped", "passed", "held"]);
  expect(states([23, 1], [20, 12], [0, 12]).slice(0, 4)).toEqual(["held", "held", "held", "not-reached"]);
});

test("the load that was reached is without the way there", () => {
  const force = [...ramp(0, 10, 200), ...hold(10, 700)];
  expect(planAfter(EVEN, force).steps[0].reached).toBeCloseTo(10, 6);
});

test.each([
  ["a whole hold", 13, 34, ["held", "not-seen", "not-seen", "cut-short", "holding"]],
  ["too little to have held in", 43, 45.5, ["held", "held", "held", "cut-short", "holding"]],
])("a gap of %s", (_, fromS, toS, states) => {
  const force = pumped([10, 11], [20, 11], [30, 11], [40.4, 7], [50, 8]);
  const blocks = [
    blockOf({ force: force.slice(0, fromS * HZ) }, { rateHz: HZ }),
    blockOf({ force: force.slice(toS * HZ) }, { rateHz: HZ, firstScan: toS * HZ }),
  ];
  const { steps } = fold(rigWith({ ...EVEN, hold: 10 }), blocks).summary.plan;
  expect(steps.map(({ state }) => state)).toEqual(states);
});

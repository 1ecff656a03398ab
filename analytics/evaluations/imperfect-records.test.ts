import { describe, expect, test } from "vitest";
import { cyclingRig, foldItems, foldTest, hold, noisy, ramp, sine } from "../../test/support/cycling.ts";
import { blockOf, cut, fold, rigOf, START_US } from "../../test/support/fold.ts";

const bending = { width: 100, depth: 150, span: 2700 };
/** Loaded at its third points with E = 12000 MPa: 23·F·L³/(1296·E·I), and F·(L/6)/(b·h²/6). */
const MM_PER_KN = (23e3 * 2700 ** 3) / (1296 * 12000 * 28.125e6);
const MPA_PER_KN = 1.2;
const near = (value) => expect.toSatisfy((actual) => Math.abs(actual / value - 1) < 0.002);

const FORCE = [...ramp(0, 40, 400), 40, ...hold(0.1, 20)];
const TRAVEL = FORCE.map((kN, i) => (i <= 400 ? kN * MM_PER_KN : 45 + i / 1000));
const evaluated = (columns, evaluate) => foldTest(columns, { fatigue: { evaluate } }).evaluations;
const offFrom = (scan, reading) => TRAVEL.map((mm, i) => (i > scan ? reading(i - scan) : mm));

describe("a gauge that ends before the break", () => {
  test.each([
    ["is blank", () => Number.NaN],
    ["reads 0", () => 0],
    ["reads next to 0", (n) => 0.02 + 0.01 * Math.sin(n)],
    ["springs out past 0", () => -30],
    ["is eased off", (n) => Math.max(0.5, 20 - 2 * n)],
    ["is at the end of its travel", () => TRAVEL[200]],
  ])("and %s leaves the strength and the modulus as they are", (_, reading) => {
    const found = evaluated({ force: FORCE, travel: offFrom(200, reading) }, { bending, envelope: {} });
    expect(found.en408).toMatchObject({
      modulusMPa: near(12000),
      bendingStressMPa: near(40 * MPA_PER_KN),
      valid: true,
    });
    expect(found.positive).toMatchObject({ peakLoad: 40, peakDeformation: null });
    expect(found.positive.astmE2126 ?? found.positive.en12512).toBeUndefined();
    expect(found.remarks).toEqual([expect.stringMatching(/ends early, at 20 kN .* goes on to 40 kN/)]);
  });

  test("gives no valid modulus short of 30% of the strength", () => {
    const upTo = (scan) => evaluated({ force: FORCE, travel: offFrom(scan, () => Number.NaN) }, { bending });
    expect(upTo(100).en408).toMatchObject({ valid: false, fitted: [0.1, 0.25] });
    expect(upTo(30).unavailable.en408).toMatch(/only up to 3 kN.* 4 to 16 kN/);
  });

  test("gives a joint's highest load by the load alone, unless it had slipped 15 mm", () => {
    const upTo = (scan) =>
      evaluated({ force: FORCE, travel: offFrom(scan, () => 0) }, { slip: { estimatedLoad: 20 } }).en26891;
    expect(upTo(100)).toMatchObject({ maxLoadKn: 40, maxLoadBy: "load-alone" });
    expect(upTo(200)).toMatchObject({ maxLoadKn: near(15 / MM_PER_KN), maxLoadBy: "slip" });
  });

  test("is not seen in friction, which peaks at any deformation", () => {
    const travel = sine(4, -10, 10, 200, -Math.PI / 2);
    const force = travel.map((mm, i) => Math.sign(travel[i + 1] - mm || 1) * (5 - mm / 20));
    expect((evaluated({ force, travel }, { envelope: {} }).remarks ?? []).join()).not.toMatch(/ends early/);
  });
});

describe("wild readings", () => {
  const rig = cyclingRig(["force", "travel"], { fatigue: { evaluate: { bending, envelope: {} } } });
  test.each([
    ["force", 1, -9999],
    ["force", 100, -9999],
    ["force", 390, 55],
    ["travel", 100, 9999],
    ["force", FORCE.length - 1, 8000],
  ])(
    "in %s at scan %i are left out as the verdict leaves them out, wherever a block ends",
    (id, at, value) => {
      const columns = { force: noisy(FORCE, 0.002), travel: noisy(TRAVEL, 0.002, 2) };
      columns[id][at] = value;
      const { evaluations, peakLoad } = foldItems(rig, [blockOf(columns)]);
      expect([evaluations.positive.peakLoad, peakLoad]).toEqual([peakLoad, near(40)]);
      expect(evaluations.en408).toMatchObject({ modulusMPa: near(12000), bendingStressMPa: near(48) });
      expect(foldItems(rig, cut(blockOf(columns), [1, 7])).evaluations).toEqual(evaluations);
    },
  );
});

describe("a load that leaps away and back", () => {
  const rig = cyclingRig(["force", "travel"], { fatigue: { evaluate: { envelope: {} } } });
  const blockWith = (force, travel) =>
    blockOf({ force: noisy(force, 0.02), travel: noisy(travel, 0.002, 2) });

  test.each([[[10, 20, 30, 40]], [[2, 12, 40]], [[20, 40]]])(
    "by %j is a break if the deformation stays moved, wherever a block ends",
    (loads) => {
      const block = blockWith(
        [...hold(0, 60), ...loads, ...hold(0, 60)],
        [...hold(0, 60), ...loads.map((kN) => kN / 5), ...hold(12, 60)],
      );
      const { evaluations } = foldItems(rig, [block]);
      expect(evaluations.positive).toMatchObject({ peakLoad: near(40), peakDeformation: near(8) });
      expect(foldItems(rig, cut(block, [1, 7])).evaluations).toEqual(evaluations);
    },
  );

  test.each([
    [[10, 20, 30, 40], 40],
    [[90], 5],
    [[90, 90, 90], 5],
  ])("by %j under a steady crosshead leaves a peak of %i", (loads, peak) => {
    const force = [...hold(0, 60), ...loads, ...hold(0, 20), ...ramp(0, 5, 50), ...hold(0, 20)];
    const { evaluations } = foldItems(rig, [
      blockWith(
        force,
        force.map((_, i) => i / 10),
      ),
    ]);
    expect(Math.round(evaluations.positive.peakLoad)).toBe(peak);
  });

  test.each([500, 9999])("to %i as a loaded specimen breaks is a glitch", (spike) => {
    const { evaluations } = foldItems(rig, [blockWith(FORCE.with(401, spike), TRAVEL)]);
    expect(evaluations.positive.peakLoad).toEqual(near(40));
  });
});

describe("few readings", () => {
  const notebook = (force) =>
    evaluated({ force, travel: force.map((kN) => kN * MM_PER_KN) }, { bending, envelope: {} });

  test("give a modulus from two in the range, which is valid from three", () => {
    expect(notebook([0, 5, 10, 15, 20, 30]).en408).toMatchObject({
      modulusMPa: near(12000),
      points: 2,
      valid: false,
    });
    expect(notebook([0, 4, 7, 10, 20, 30]).en408).toMatchObject({ modulusMPa: near(12000), valid: true });
  });

  test("are named as the cause where they give nothing", () => {
    expect(notebook([0, 10, 20, 30]).unavailable).toEqual({
      en408: expect.stringMatching(/two loads or more .* 3 to 12 kN/),
      envelope: expect.stringMatching(/needs 4 readings .* only 3/),
    });
  });

  test("by eye are paired with the load that was typed before", () => {
    const rig = rigOf({
      version: 1,
      rig: "frame",
      devices: [{ id: "eye", driver: "manual" }],
      channels: [
        { id: "force", device: "eye", input: 0, quantity: "force", unit: "kN" },
        { id: "dial", device: "eye", input: 1, quantity: "displacement", unit: "mm" },
      ],
      fatigue: { evaluate: { bending } },
    });
    const loads = [0, 4, 8, 12, 20, 30];
    const force = loads.flatMap((kN) => [kN, Number.NaN]);
    const dial = loads.flatMap((kN) => [Number.NaN, kN * MM_PER_KN]);
    const block = blockOf({ force, dial }, { device: "eye", rateHz: 0.1 });
    const { en408, byEye } = fold(rig, [block, { type: "test-ended", timeUs: START_US + 1e9 }]).summary
      .evaluations;
    expect(en408).toMatchObject({ modulusMPa: near(12000), valid: true });
    expect(byEye).toEqual(loads.map((kN) => [kN * MM_PER_KN, kN]));
  });
});

describe("what is no reading", () => {
  const found = (columns) => foldTest(columns, { fatigue: { evaluate: { bending } } });

  test("a logger's rows of error marks change neither the verdict nor the strength", () => {
    const marks = { 100: -9999, 160: -9999, 161: -9999, 300: 7999 };
    const [force, travel] = [FORCE, TRAVEL].map((column) => Object.assign([...column], marks));
    expect(found({ force, travel })).toMatchObject({
      ...{ cycles: 0, failed: true, peakLoad: 40 },
      evaluations: {
        en408: { bendingStressMPa: near(40 * MPA_PER_KN) },
        remarks: ["force", "travel"].map((id) => expect.stringMatching(`^Readings of ${id} .* -9999 `)),
      },
    });
  });

  test("a row of sums under an unbroken test is not its peak", () => {
    const [force, travel] = [FORCE, TRAVEL].map((column) => noisy(column.slice(0, 401), 0.001));
    for (const column of [force, travel]) column.push(column.reduce((sum, value) => sum + value));
    expect(found({ force, travel })).toMatchObject({
      ...{ failed: false, peakLoad: near(40), sensorFaults: [{ channel: "force" }] },
      evaluations: { en408: { bendingStressMPa: near(40 * MPA_PER_KN) } },
    });
  });
});

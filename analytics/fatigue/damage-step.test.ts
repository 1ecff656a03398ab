import { expect, test } from "vitest";
import { cyclingRig, foldItems, foldTest, sine } from "../../test/support/cycling.ts";
import { blockOf, cut } from "../../test/support/fold.ts";
import { kFat, reversedAmplitude } from "./life-curves.ts";

const fatigue = (settings) => ({ fatigue: { damage: [{ channel: "force", ...settings }] } });
const damageOf = (force, settings) => foldTest({ force }, fatigue(settings)).damage[0];
// 10,000 cycles at a fully reversed 100, and 32 times fewer at twice that.
const curve = { intercept: 14, slope: -5, stressRatio: -1 };

test("from 20 to 200 MPa with a strength of 400, Goodman gives 124.1 and SWT 134.2", () => {
  expect(reversedAmplitude(90, 110, { meanStress: "goodman", strength: 400 })).toBeCloseTo(124.1, 1);
  expect(reversedAmplitude(90, 110, { meanStress: "swt" })).toBeCloseTo(134.2, 1);
  expect(reversedAmplitude(90, -110, { meanStress: "goodman", strength: 400 })).toBe(90);
});

test("two blocks add up by Miner's rule", () => {
  const force = [...sine(100, -100, 100), -100];
  expect(damageOf(force, { curve }).damage).toBeCloseTo(100 / 1e4, 9);
  const blocks = [-200, 200, ...sine(100, -100, 100), -100, 200, -200];
  expect(damageOf(blocks, { curve }).damage).toBeCloseTo((100 + 32) / 1e4 + 1.5 ** 5 / 1e4, 9);
});

test.each(["none", "goodman", "swt"])(
  "with %s, a cycle at the curve's own ratio has the curve's life",
  (meanStress) => {
    const settings = { curve: { ...curve, stressRatio: 0.1 }, meanStress, strength: 400, scale: 10 };
    expect(damageOf([...sine(50, 1, 10), 1], settings).damage).toBeCloseTo(50 / 1e4, 9);
  },
);

test("a tensile mean is turned into the curve's ratio", () => {
  const { damage } = damageOf([...sine(50, 20, 200), 20], { curve, meanStress: "goodman", strength: 400 });
  expect(damage).toBeCloseTo((50 * (90 / (1 - 110 / 400) / 100) ** 5) / 1e4, 9);
});

test("EN 1995-2 in bending at R = 0.1: k_fat is 0.4031 at two million cycles, and 0.6 lasts 16,681", () => {
  expect(kFat("bending", 0.1, 2e6, 1)).toBeCloseTo(0.4031, 4);
  const result = damageOf([...sine(1000, -2.4, -24, 10), -2.4], {
    en1995: { detail: "bending" },
    strength: 40,
  });
  expect(1000 / result.damage).toBeCloseTo(16_681, 0);
  expect(result.kFat).toBeCloseTo(1 - (0.9 / 9.5) * 3, 9);
});

test("the alert comes once, when the sum reaches 1, wherever blocks end", () => {
  const rig = cyclingRig(["force"], fatigue({ curve }));
  const block = blockOf({ force: sine(400, -200, 200) });
  const whole = foldItems(rig, [block]);
  const alerts = whole.of("alert");
  expect(alerts).toMatchObject([{ id: "damage-force", active: true }]);
  expect(alerts[0].value).toBeCloseTo(1.01, 1);
  expect(foldItems(rig, cut(block, [7, 300, 1])).findings).toEqual(whole.findings);
});

test("a curve that lacks its strength is refused", () => {
  expect(() => cyclingRig(["force"], fatigue({ curve, meanStress: "goodman" }))).toThrow(/strength/);
});

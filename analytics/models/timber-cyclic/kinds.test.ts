import { expect, test } from "vitest";
import { expectWithin, modelOf, refusedKeys } from "../../../test/support/models.ts";
import { timberBeam } from "../timber-beam/kind.ts";
import { BEAM } from "../validation/specimens.ts";
import { dowelJoint, glueLine, timberPrism } from "./kinds.ts";

const lifeOf = (kind, parameters) => modelOf(kind, parameters).prediction.life;

// The published column is Gomon (2020), eqs. 3.5, 3.7, 3.10, 3.11 and 7.81.
test.each([
  [timberPrism, { cycling: { level: 0.7 } }, 718.5, 239.5, 2155, 484.9],
  [timberPrism, { cycling: { level: 0.8 } }, 109, 36.32, 326.8, 45.05],
  [timberPrism, { cycling: { level: 0.5 } }, 83300, 27770, 249900, 193100],
  [timberPrism, { grain: "tangential", cycling: { level: 0.7 } }, 186.2, 16.49, 2103, 186.2],
  [
    timberPrism,
    { width: 40, depth: 40, strength: 50, cycling: { upperLoad: 60 } },
    271.1,
    90.39,
    813.3,
    142.1,
  ],
  [timberBeam, { ...BEAM, cycling: { level: 0.6 } }, 1381, 122.3, 15600, 1381],
  [timberBeam, { ...BEAM, cycling: { level: 0.8 } }, 8.264, 1, 93.33, 8.264],
  [glueLine, { cycling: { level: 0.8 } }, 27.61, 9.931, 76.79, 27.61],
  [dowelJoint, { cycling: { firstSlip: 1.2 } }, 63.1, 5.588, 712.6, 63.1],
  [timberPrism, { cycling: { level: 1 } }, 1, 1, 1, 1],
  [dowelJoint, { cycling: { firstSlip: 2 } }, 1, 1, 1, 1],
])("life, case %#", (kind, parameters, ...counts) => {
  const { cycles, p05, p95, published } = lifeOf(kind, parameters);
  for (const [i, found] of [cycles, p05, p95, published].entries()) expectWithin(found, counts[i], 0.001);
});

test("a beam's upper load is divided by its computed capacity, unless one was measured", () => {
  expectWithin(lifeOf(timberBeam, { ...BEAM, cycling: { upperLoad: 40 } }).cycles, 134.4, 0.01);
  expect(lifeOf(timberBeam, { ...BEAM, cycling: { upperLoad: 40, capacity: 50 } }).level).toBe(0.8);
});

test.each([
  [timberPrism, { cycling: { level: 0.6, lowerLevel: 0.2 } }, { inRange: true, belowLimit: false }],
  [timberPrism, { cycling: { level: 0.5 } }, { inRange: false, belowLimit: true }],
  [timberPrism, { cycling: { level: 0.7, lowerLevel: 0.3 } }, { inRange: false }],
  [timberBeam, { ...BEAM, angle: 10, cycling: { level: 0.7 } }, { inRange: false }],
  [
    dowelJoint,
    { wet: true, cycling: { firstSlip: 1.2 } },
    { inRange: false, cycles: null, published: null, fatigueLimit: 0.6 },
  ],
  [
    dowelJoint,
    { wet: true, cycling: { firstSlip: 1, curve: { intercept: 2, slope: -5, scatter: 0 } } },
    { cycles: 100, p95: 100, published: null },
  ],
])("range and limit, case %#", (kind, parameters, life) =>
  expect(lifeOf(kind, parameters)).toMatchObject(life),
);

test("an upper load with no capacity is refused", () => {
  expect(refusedKeys(glueLine, { width: 20, cycling: { upperLoad: 3 } })).toEqual(["cycling.upperLoad"]);
});

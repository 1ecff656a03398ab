import { describe, expect, test } from "vitest";
import { expectWithin, modelOf, refusedKeys } from "../../test/support/models.ts";
import { cltBuilding } from "./clt-building/kind.ts";
import { creep } from "./creep/kind.ts";
import { frpShell } from "./frp-shell/kind.ts";
import { jointEnvelope } from "./joint-envelope/kind.ts";
import { stressRibbon } from "./stress-ribbon/kind.ts";
import { table } from "./table/kind.ts";
import { BUILDING, JOINT, PIPE, RIBBON } from "./validation/specimens.ts";

// The check values were worked out from each source's equations by a separate program.
const close = (found, expected) => expectWithin(found, expected, 0.001);

function expectPrediction(kind, parameters, values) {
  const { prediction } = modelOf(kind, parameters);
  for (const [key, value] of Object.entries(values)) close(prediction[key], value);
  return prediction;
}

/** What one sensor should read at a load, beside the others that are listed first. */
function expectedOf(kind, parameters, sensor, load, others = []) {
  const sensors = [...others, sensor].map((each, i) => ({ channel: `c${i}`, ...each }));
  return modelOf(kind, { ...parameters, sensors })
    .expectations.at(-1)
    .expected(load, new Float64Array(sensors.length));
}

describe("stress-ribbon", () => {
  const rigid = { joints: undefined, anchorCompliance: 0 };
  test.each([
    [
      {},
      {
        deflection: 31.353,
        thrust: 49.413,
        tension: 52.59,
        bendingRatio: 0.5431,
        reaction: 18,
        axialStiffness: 44272,
        bendingStiffness: 89.015,
      },
    ],
    [{ load: 3 }, { deflection: 14.321, thrust: 25.587, tension: 27.124, bendingRatio: 0.4791 }],
    [{ load: 1 }, { deflection: 4.423, thrust: 8.713, tension: 9.215, bendingRatio: 0.4345 }],
    [{ load: 0 }, { deflection: 0, thrust: 0, bendingRatio: 0 }],
    [{ supportCompliance: 0 }, { deflection: 24.394, thrust: 50.384 }],
    [rigid, { deflection: 24.276, thrust: 50.4 }],
    [
      { ...rigid, supportCompliance: 0 },
      { deflection: 16.93, thrust: 51.454 },
    ],
    [{ rope: undefined }, { deflection: 32.324, thrust: 49.53, tension: 52.699, bendingRatio: 0.5298 }],
  ])("with %j", (changes, values) => expectPrediction(stressRibbon, { ...RIBBON, ...changes }, values));

  test.each([
    [{ measures: "convergence" }, 3.335],
    [{ measures: "slip" }, 0.809],
    [{ measures: "deflection", x: 1500 }, 22.339],
    [{ measures: "strain", y: 145 }, 473.6],
    [{ measures: "strain", y: 0 }, 1685.9],
    [{ measures: "strain", y: -12 }, 1786.2],
  ])("a sensor %j", (sensor, reading) => close(expectedOf(stressRibbon, RIBBON, sensor, 6), reading));
});

describe("clt-building", () => {
  const solid = { joints: undefined };
  test.each([
    [
      {},
      9.206,
      {
        effectiveModulus: 7761.19,
        topDrift: 26.232,
        rodCapacity: 34.874,
        driftLimit: 60,
        utilisation: 0.4372,
        baseShear: 187.04,
        baseMoment: 3024.9,
      },
    ],
    [{ rod: { ...BUILDING.rod, diameter: 25, holeDiameter: undefined } }, 9.206, { rodCapacity: 46.353 }],
    [solid, 7.145, { effectiveModulus: 10000, topDrift: 20.359 }],
    [{ ...solid, baseRatio: 1 }, 8.024, { topDrift: (7.697 * 30 ** 4) / (8 * 1e4 * 3.44) }],
    [{ shearModulus: 500 }, 11.265, { topDrift: 29.046 }],
    [{ modulus: 14550 }, 6.971, { effectiveModulus: 10248.56, topDrift: 19.865 }],
    [{ ...solid, modulus: 4919.3 }, 14.524, { topDrift: 41.386 }],
  ])("with %j", (changes, halfWayUp, values) => {
    close(expectPrediction(cltBuilding, { ...BUILDING, ...changes }, values).profile[5].drift, halfWayUp);
  });

  test("strain at a wall's edge", () =>
    close(expectedOf(cltBuilding, BUILDING, { measures: "strain", z: 0, offset: 2 }, 7.697), 175.9));
});

test.each([
  [{}, [116.47, 112.9, 474.4, 10.518]],
  [{ temperatureChange: -30 }, [122.42, 34.1, 503.3, 10.262]],
  [{ temperatureChange: "-54 °F" }, [122.42, 34.1, 503.3, 10.262]],
  [
    {
      radius: 148,
      pressure: 1.6,
      wrap: { layers: 2, layerThickness: 0.329, modulus: 390000, grade: "high-modulus" },
    },
    [60.83, 92.75, 237.8, 6.444],
  ],
])("frp-shell with %j", (changes, [steelStress, wrapStress, hoopStrain, yieldPressure]) => {
  expectPrediction(frpShell, { ...PIPE, ...changes }, { steelStress, wrapStress, hoopStrain, yieldPressure });
});

test("joint-envelope", () => {
  expectPrediction(jointEnvelope, JOINT, { initialStiffness: 30389.6, peakMoment: 351.2, ductility: 3.353 });
  close(expectedOf(jointEnvelope, JOINT, { measures: "moment" }, 0.012), 288.19);
  close(expectedOf(jointEnvelope, JOINT, { measures: "load", arm: 2 }, 0.04), 332.51 / 2);
});

const COLUMN = { initial: 10, creepFactor: 0.6 };

test("creep", () => {
  expectPrediction(creep, { ...COLUMN, upperCreepFactor: 2.7 }, { final: 16, upperFinal: 37 });
  expect(modelOf(creep, COLUMN).prediction.upperFinal).toBeNull();
  for (const [years, mm] of [
    [1 / 365.25, 10.516],
    [1, 12.256],
    [10, 14.012],
  ])
    close(expectedOf(creep, COLUMN, { measures: "deformation" }, years), mm);
});

const stages = (...loads) => loads.map((from, i) => ({ name: `s${i}`, from }));

test("a table expects nothing outside its points, nor a polynomial past its fit", () => {
  const responses = [
    {
      channel: "mid",
      points: [
        [0, 0],
        [45, 11.53],
        [65.7, 16.72],
      ],
    },
    { channel: "fit", polynomial: [1, 2, 0.5], upTo: 60 },
  ];
  expect(modelOf(table, { responses, stages: stages(0, 55, 69.2) }).prediction.stages).toEqual([
    { name: "s0", load: 0, expected: { mid: 0, fit: 1 } },
    { name: "s1", load: 55, expected: { mid: expect.closeTo(14.037, 3), fit: 1623.5 } },
    { name: "s2", load: 69.2, expected: { mid: null, fit: null } },
  ]);
});

const sensor = (measures, more) => ({ sensors: [{ channel: "a", measures, ...more }] });

test.each([
  ["sag", stressRibbon, { ...RIBBON, sag: 1501 }],
  ["sag", stressRibbon, { ...RIBBON, sag: 5, height: 900, span: 2000 }],
  ["joints.count", stressRibbon, { ...RIBBON, joints: { count: 1.5 } }],
  ["supportCompliance", stressRibbon, { ...RIBBON, supportCompliance: -1 }],
  ["sensors.0.x", stressRibbon, { ...RIBBON, ...sensor("deflection", { x: 6001 }) }],
  ["sensors.0.x", stressRibbon, { ...RIBBON, ...sensor("reaction", { x: 100 }) }],
  ["walls", cltBuilding, { ...BUILDING, walls: [] }],
  ["baseRatio", cltBuilding, { ...BUILDING, baseRatio: 1.1 }],
  ["rod.holeDiameter", cltBuilding, { ...BUILDING, rod: { ...BUILDING.rod, holeDiameter: 20 } }],
  ["rod.embedment", cltBuilding, { ...BUILDING, rod: { ...BUILDING.rod, embedment: 601 } }],
  ["windWidth", cltBuilding, { ...BUILDING, windWidth: undefined, ...sensor("wind-speed") }],
  ["sensors.0.z", cltBuilding, { ...BUILDING, ...sensor("drift", { z: 31 }) }],
  ["wrap.layers", frpShell, { ...PIPE, wrap: { ...PIPE.wrap, layers: 6 } }],
  ["initialPressure", frpShell, { ...PIPE, initialPressure: 10 }],
  ["fracture.rotation", jointEnvelope, { ...JOINT, fracture: JOINT.plastic }],
  ["initial", creep, { ...COLUMN, initial: 0 }],
  ["stages.0.from", table, { stages: stages(1, 2) }],
  ["stages.2.from", table, { stages: stages(0, 2, 2) }],
  [
    "responses.0.points.1",
    table,
    {
      responses: [
        {
          channel: "a",
          points: [
            [1, 0],
            [1, 1],
          ],
        },
      ],
    },
  ],
  ["responses.0.upTo", table, { responses: [{ channel: "a", polynomial: [0, 1] }] }],
])("an impossible %s is refused by its key (%#)", (key, kind, parameters) => {
  expect(refusedKeys(kind, parameters)).toEqual([key]);
});

test.each([
  [/1\/20 to 1\/6/, stressRibbon, RIBBON, { sag: 1200 }],
  [/tenth of the sag/, stressRibbon, RIBBON, { supportCompliance: 0.4 }],
  [/shearModulus/, cltBuilding, BUILDING, { height: 15 }],
  [/thin-wall/, frpShell, PIPE, { radius: 50 }],
  [/yields/, frpShell, PIPE, { pressure: 11 }],
  [/extrapolated/, creep, COLUMN, { age: 60 }],
])("warns %s", (warning, kind, parameters, changes) => {
  expect(modelOf(kind, parameters).warnings).toEqual([]);
  expect(modelOf(kind, { ...parameters, ...changes }).warnings).toEqual([expect.stringMatching(warning)]);
});

import { cltBuilding } from "../clt-building/kind.ts";
import { creep } from "../creep/kind.ts";
import { frpShell } from "../frp-shell/kind.ts";
import { jointEnvelope } from "../joint-envelope/kind.ts";
import { stressRibbon } from "../stress-ribbon/kind.ts";
import { calculated, measured, predicted, type Topic } from "./case.ts";
import { BUILDING, JOINT, PIPE, RIBBON } from "./specimens.ts";
import { beamTopic, lifeTopic } from "./timber.ts";

function ribbonTopic(): Topic {
  const at = (load: number, key: string, changes = {}) =>
    predicted(stressRibbon, { ...RIBBON, load, ...changes }, key);
  const rigidSupports = { supportCompliance: 0 };
  const rigidJoints = { joints: undefined, anchorCompliance: 0 };
  const tests = [
    {
      load: 3,
      deflections: [16.4, 14.5, 14.6],
      thrust: 25.04,
      reactions: [8.66, 9.04],
      printed: [14.4, 25.69],
    },
    {
      load: 6,
      deflections: [34.7, 32.2, 29.8],
      thrust: 49.88,
      reactions: [17.58, 18.22],
      printed: [32, 50.15],
    },
  ];
  return {
    title: "Stress ribbon",
    source: "Demchyna & Kravz (2020): series VD-3.1, three tests on a span of 6 m.",
    cases: [
      ...tests.flatMap(({ load, deflections, thrust, reactions, printed }) => [
        ...deflections.map((mm, i) =>
          measured(`Deflection at ${load} kN/m, test ${i + 1}, mm`, at(load, "deflection"), mm),
        ),
        measured(`Thrust at ${load} kN/m, kN`, at(load, "thrust"), thrust),
        ...reactions.map((kn, i) =>
          measured(`Reaction ${"AB"[i]} at ${load} kN/m, kN`, at(load, "reaction"), kn),
        ),
        calculated(
          `Deflection at ${load} kN/m, mm`,
          at(load, "deflection"),
          printed[0],
          load === 6 ? "Its last pass has an error in a sum." : undefined,
        ),
        calculated(
          `Thrust at ${load} kN/m, kN`,
          at(load, "thrust"),
          printed[1],
          "Its own formula gives creak's figure.",
        ),
      ]),
      calculated("Deflection on rigid supports, mm", at(6, "deflection", rigidSupports), 24.4),
      calculated("Deflection with rigid joints, mm", at(6, "deflection", rigidJoints), 24.3),
      calculated(
        "Deflection with both rigid, mm",
        at(6, "deflection", { ...rigidSupports, ...rigidJoints }),
        15.8,
        "Its figure does not follow from its equations.",
      ),
      calculated("Axial stiffness, kN", at(6, "axialStiffness"), 44272),
      calculated("Bending stiffness, kN·m²", at(6, "bendingStiffness"), 88.97),
    ],
    remarks: [
      "The give of the supports and the joints' slip law are inputs from the same paper. No strain, and no deflection away from midspan, is checked.",
    ],
  };
}

function buildingTopic(): Topic {
  const of = (key: string, changes = {}) => predicted(cltBuilding, { ...BUILDING, ...changes }, key);
  return {
    title: "CLT building",
    source: "Prokopyeva (2022): calculations only.",
    cases: [
      calculated("Modulus with joint slip, from 10000 MPa", of("effectiveModulus"), 7761.2),
      calculated(
        "Modulus with joint slip, from 14550 MPa",
        of("effectiveModulus", { modulus: 14550 }),
        10248.56,
      ),
      calculated(
        "Top drift against its formula, mm",
        of("topDrift"),
        32.98,
        "It does not state the stiffness that it used.",
      ),
      calculated(
        "Top drift against its finite elements, mm",
        of("topDrift"),
        23.56,
        "For scale only: the walls are read from its plan.",
      ),
      calculated(
        "Capacity of the 20 mm rod, kN",
        of("rodCapacity"),
        46.3,
        "**Its figure is unsafe:** it is that of a 25 mm rod.",
      ),
      calculated(
        "Capacity of a 25 mm rod, kN",
        of("rodCapacity", { rod: { ...BUILDING.rod, diameter: 25, holeDiameter: 29 } }),
        46.3,
      ),
    ],
    remarks: ["Nothing here is checked against a measured building."],
  };
}

function abstractsTopic(): Topic {
  const printedStrain = (1e6 * predicted(frpShell, PIPE, "steelStress")) / 206_000;
  const creepRatio = (creepFactor: number) => predicted(creep, { initial: 1, creepFactor }, "final");
  return {
    title: "Shell, joint and creep",
    source:
      "Dziuba et al., Krolo and Shekhorkina, in _Modern Building Structures of Metal and Timber_ (Odesa, 2022).",
    cases: [
      calculated(
        "Hoop strain of the wrapped pipe at 5 MPa, microstrain",
        predicted(frpShell, PIPE, "hoopStrain"),
        printedStrain,
        "By the printed stress ÷ modulus, which leaves out Poisson's effect.",
      ),
      calculated(
        "Joint's initial stiffness, kN·m/rad",
        predicted(jointEnvelope, JOINT, "initialStiffness"),
        227.7 / 0.009,
        "Component model against finite elements.",
      ),
      calculated(
        "Joint's peak moment, kN·m",
        predicted(jointEnvelope, JOINT, "peakMoment"),
        370.9,
        "Component model against finite elements.",
      ),
      calculated(
        "Glulam after 50 years ÷ elastic, service class 1",
        creepRatio(0.6),
        2.6,
        "Lowest of 2.6 to 3.7: the code's factor is a lower estimate.",
      ),
      calculated(
        "Glulam after 50 years ÷ elastic, service class 2",
        creepRatio(0.8),
        2.4,
        "Lowest of 2.4 to 3.7.",
      ),
    ],
    remarks: [
      "These abstracts print no readings. The `table` examples hold their sources' figures as inputs, so there is nothing to compare.",
    ],
  };
}

/** Every model beside the figures of its source. Creak's side is computed now. */
export const validationTopics = (): Topic[] => [
  beamTopic(),
  lifeTopic(),
  ribbonTopic(),
  buildingTopic(),
  abstractsTopic(),
];

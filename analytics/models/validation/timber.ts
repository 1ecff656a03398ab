import { mean } from "../../statistics/descriptive.ts";
import type { ModelKind } from "../model.ts";
import { timberBeam } from "../timber-beam/kind.ts";
import { glueLine, timberPrism } from "../timber-cyclic/kinds.ts";
import { type Case, calculated, listed, measured, predicted, type Topic } from "./case.ts";
import { BEAM } from "./specimens.ts";

const AS_IN_THE_THESIS = { ...BEAM.material, law: "critical-strain", tensionModulus: 16000 };

export function beamTopic(): Topic {
  const moment = (angle: number, material: object = BEAM.material) =>
    predicted(timberBeam, { ...BEAM, angle, material }, "ultimateMoment");
  const tested = (angle: number, moments: number[], note = "") =>
    measured(
      `Failure moment at ${angle}°, kN·m`,
      moment(angle),
      mean(moments),
      `Mean of ${listed(moments)}. ${note}`.trim(),
    );
  const printed = (angle: number, theirs: number) =>
    calculated(
      `At ${angle}° with the thesis's law and moduli, kN·m`,
      moment(angle, AS_IN_THE_THESIS),
      theirs,
      "Its figure does not follow from its inputs.",
    );
  const factor = (angle: number, theirs: number, tests: string) =>
    calculated(
      `Capacity at ${angle}° ÷ capacity upright`,
      moment(angle) / moment(0),
      theirs,
      `Its factor is unsafe: its own tests give ${tests}.`,
    );
  const strainTop = -predicted(timberBeam, BEAM, "curve", 100, "strainTop");
  return {
    title: "Timber beams",
    source: "Gomon (2020): pine glulam GL32h, 100 × 150 mm on a span of 2700 mm, in four-point bending.",
    cases: [
      tested(0, [28.8, 27, 27.9]),
      tested(10, [17.1, 17.28], "**Overpredicted.**"),
      tested(25, [17.55, 17.82]),
      measured(
        "Failure moment at 0° by the critical-strain law, kN·m",
        moment(0, { ...BEAM.material, law: "critical-strain" }),
        27.9,
      ),
      measured(
        "Top strain at failure, microstrain",
        strainTop,
        mean([4810, 5320]),
        "Middle of 4810 to 5320.",
      ),
      measured(
        "Moment at which folds begin ÷ 27.9 kN·m",
        predicted(timberBeam, BEAM, "stages", 2, "moment") / 27.9,
        0.7,
        "Seen between 0.6 and 0.8.",
      ),
      printed(0, 27.72),
      printed(10, 18.72),
      printed(25, 17.1),
      factor(10, 0.9689, "0.62"),
      factor(25, 0.8886, "0.63"),
    ],
    remarks: [
      "The strain at which the tension side tears is an input, 4500 microstrain, and these same beams gave 4471 to 4830, so the agreement is not a blind prediction.",
      "The thesis gives no deflections, no material values for its two GL24h beams, and no test with an axial force or reinforcement. None of those is checked.",
    ],
  };
}

/** The failures of Table 3.8, by level. */
const PRISM_LIVES: [level: number, lives: number[]][] = [
  [0.65, [2993, 2407, 2730]],
  [0.7, [755, 643, 482]],
  [0.75, [148, 195, 403]],
  [0.8, [87, 107, 52]],
  [0.9, [67, 17, 73]],
  [0.95, [9, 3, 11]],
];

export function lifeTopic(): Topic {
  const life = (kind: ModelKind, level: number, key: string) =>
    predicted(kind, { ...(kind === timberBeam && BEAM), cycling: { level } }, "life", key);
  const lived = (name: string, kind: ModelKind, level: number, lives: number[], note = ""): Case => {
    const [low, high] = [life(kind, level, "p05"), life(kind, level, "p95")];
    const inside = lives.filter((cycles) => cycles >= low && cycles <= high).length;
    const middle = 10 ** mean(lives.map(Math.log10));
    return measured(
      `${name} at ${level}`,
      life(kind, level, "cycles"),
      middle,
      `${listed(lives)}: ${inside} of ${lives.length} in the 5 to 95 % interval. ${note}`.trim(),
    );
  };
  return {
    title: "Cycles to failure",
    source:
      "Gomon (2020). The level is upper load over static capacity; a measured figure is the geometric mean of the lives beside it.",
    cases: [
      ...PRISM_LIVES.map(([level, lives]) => lived("Prism", timberPrism, level, lives)),
      lived("Beam", timberBeam, 0.6, [241], "It split in shear; its twin outlasted 500."),
      lived("Beam", timberBeam, 0.8, [10, 11]),
      lived("Beam tilted by 10°", timberBeam, 0.9, [103], "Tilted beams far outlived the curve."),
      lived("Shear block", glueLine, 0.7, [125]),
      lived("Shear block", glueLine, 0.8, [20, 25]),
      lived("Shear block", glueLine, 0.9, [8, 15]),
      calculated("Beam at 0.6", life(timberBeam, 0.6, "published"), 1381),
      calculated("Beam at 0.8", life(timberBeam, 0.8, "published"), 8, "Printed in whole cycles."),
      calculated("Beam at 0.9", life(timberBeam, 0.9, "published"), 2, "Its own equation gives 1."),
    ],
    remarks: [
      "The prism curve was fitted to these 18 lives, and each interval's width comes from the lives shown. None of this is a test on unseen specimens.",
      "The shear blocks were solid wood, and stand in for glue lines. No lives are printed for glue lines, dowel joints or prisms across the grain.",
    ],
  };
}

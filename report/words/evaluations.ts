import type { DamageFinding, Evaluations, Side, Yield } from "../../core/findings/evaluations.ts";
import { figure, type WordTable } from "./findings.ts";

type Evaluated = Partial<Evaluations> & { damage?: DamageFinding[] };

/** A sentence, or a table. */
type Passage = string | WordTable;

type Row = [label: string, of: (side: Side) => number | string | undefined];

const ULTIMATE_BY = { fall: "fall to 80%", limit: "the limit", end: "end of test" };
const YIELD_BY = { energy: "equal energy", "85%": "85% of peak" };
const P0_BY = { yield: "yield load", ductility: "ductility", strength: "2/3 of peak", drift: "set drift" };
const MAX_LOAD_BY = {
  peak: "at the joint's own peak",
  slip: "at that slip",
  end: "at the end of the test, so the strength is at least that",
  "load-alone": "by the load alone, so the slip may have passed 15 mm before it",
};

const RULES = {
  astmE2126:
    "ASTM E2126: the elastic-plastic curve of equal energy, up to the last point that holds 80% of the peak.",
  en12512:
    "EN 12512: where the line through 10% and 40% of the peak meets the tangent of a sixth of its slope, up to the first fall to 80% or a joint's limit, by default 30 mm.",
  wall: "Wall: the Japanese rating by the least of four criteria, up to the first fall to 80% or 1/15 rad.",
};

const wordFor = <Key extends string>(words: Record<Key, string>, key?: Key): string | undefined =>
  key && words[key];

const cellOf = (value: number | string | undefined): string =>
  typeof value === "string" ? value : figure(value);

function envelopeTables({ positive, negative, units }: Evaluated): Passage[] {
  const sides = Object.entries({ positive, negative }).filter((entry): entry is [string, Side] => !!entry[1]);
  if (sides.length === 0) return [];
  const inUnit = (unit: string | undefined): string => (unit ? ` (${unit})` : "");
  const [load, deformation] = [inUnit(units?.load), inUnit(units?.deformation)];
  const yieldRows = (name: string, of: (side: Side) => Yield | undefined): Row[] => [
    [`${name} stiffness`, (side) => of(side)?.stiffness],
    [`${name} yield load${load}`, (side) => of(side)?.yieldLoad],
    [`${name} yield deformation${deformation}`, (side) => of(side)?.yieldDeformation],
    [`${name} ultimate deformation${deformation}`, (side) => of(side)?.ultimateDeformation],
    [`${name} ultimate set by`, (side) => wordFor(ULTIMATE_BY, of(side)?.ultimateBy)],
    [`${name} ductility`, (side) => of(side)?.ductility],
  ];
  const rows: Row[] = [
    [`Peak load${load}`, (side) => side.peakLoad],
    [`Deformation at the peak${deformation}`, (side) => side.peakDeformation ?? "not read"],
    ...(sides[0][1].atDrifts ?? []).map(
      ({ drift }, i): Row => [`Load at ${drift}${load}`, (side) => side.atDrifts?.[i].load ?? "not reached"],
    ),
    ...yieldRows("ASTM E2126", (side) => side.astmE2126),
    ["ASTM E2126 yield set by", (side) => wordFor(YIELD_BY, side.astmE2126?.yieldBy)],
    ...yieldRows("EN 12512", (side) => side.en12512),
    ...yieldRows("Wall", (side) => side.wall),
    [`Wall ultimate load${load}`, (side) => side.wall?.ultimateLoad],
    [`Wall base shear P0${load}`, (side) => side.wall?.baseShear],
    ["Wall P0 set by", (side) => wordFor(P0_BY, side.wall?.governedBy)],
    ["Wall multiplier", (side) => side.wall?.multiplier],
  ];
  const known = rows.filter(([, of]) => sides.some(([, side]) => of(side) !== undefined));
  const bounds = sides
    .filter(([, side]) => [side.astmE2126, side.en12512, side.wall].some((it) => it?.ultimateBy === "end"))
    .map(
      ([name]) =>
        `The ${name} load ended above 80% of its peak, so a ductility set by the end of the test is a lower bound.`,
    );
  const impairment = sides.flatMap(([name, side]) =>
    side.impairment.map(({ amplitude, firstLoad, repeat, repeatLoad, loss }) => [
      name,
      ...[amplitude, firstLoad, repeat, repeatLoad].map(figure),
      `${(100 * loss).toFixed(1)}%`,
    ]),
  );
  const rules = (Object.keys(RULES) as (keyof typeof RULES)[]).filter((key) =>
    sides.some(([, side]) => (key === "wall" ? side.wall : side.peakDeformation !== null)),
  );
  const cells = known.map(([label, of]) => [label, ...sides.map(([, side]) => cellOf(of(side)))]);
  const header = [
    "Strength impairment",
    `Amplitude${deformation}`,
    `First${load}`,
    "Repeat",
    `Then${load}`,
    "Loss",
  ];
  return [
    {
      title: `Strength, stiffness (${units?.load}/${units?.deformation}) and ductility, as magnitudes`,
      header: ["Envelope", ...sides.map(([name]) => name)],
      rows: cells,
    },
    ...(rules.length > 0 ? [rules.map((key) => RULES[key]).join(" ")] : []),
    ...bounds,
    ...(impairment.length > 0
      ? [{ title: "Loss of load in repeated cycles", header, rows: impairment }]
      : []),
  ];
}

function bendingInWords(result: NonNullable<Evaluated["en408"]>): string {
  const { kind, modulusMPa, shearModulusMPa, correlation, valid, bendingStressMPa } = result;
  const [from, to] = result.fitted.map((share) => Math.round(100 * share));
  const shear = shearModulusMPa ? `, with G = ${figure(shearModulusMPa)} MPa` : ", ignoring shear";
  const doubt = valid
    ? ""
    : " The standard asks for 0.99 from 20% to 30% at least, and a positive modulus, so this is not valid.";
  return [
    `EN 408 ${kind} modulus: ${figure(modulusMPa)} MPa${kind === "global" ? shear : ""}.`,
    result.points === 2
      ? `It rests on only two readings from ${from}% to ${to}% of the highest load. They cannot show that the line is straight, so this is not valid by the standard.`
      : `Correlation ${correlation.toFixed(4)}, from ${from}% to ${to}% of the highest load.${doubt}`,
    `Highest bending stress: ${figure(bendingStressMPa)} MPa.`,
  ].join(" ");
}

function damageInWords({ channel, damage, cycles, kFat, utilisation, remark }: DamageFinding): string {
  const timber =
    kFat === undefined
      ? ""
      : ` By EN 1995-2, k_fat is ${figure(kFat)}, and the utilisation ${figure(utilisation)}.`;
  return `Miner's sum of ${channel}: ${figure(damage)}, over ${cycles} rainflow cycles.${timber}${remark ? ` ${remark}` : ""}`;
}

export function describeEvaluations(result: Evaluated): Passage[] {
  const { en408, en26891, remarks = [], damage = [], unavailable = {} } = result;
  const slip = (it: NonNullable<typeof en26891>): string =>
    `EN 26891 slip modulus: ${figure(it.slipModulusKnPerMm)} kN/mm. Highest load within 15 mm: ${figure(it.maxLoadKn)} kN, ${MAX_LOAD_BY[it.maxLoadBy]}.`;
  return [
    ...envelopeTables(result),
    ...(en408 ? [bendingInWords(en408)] : []),
    ...(en26891 ? [slip(en26891)] : []),
    ...remarks,
    ...damage.map(damageInWords),
    ...Object.entries(unavailable).map(([what, reason]) => `No ${what}: ${reason}`),
  ];
}

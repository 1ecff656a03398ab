import type { Evaluations, Side } from "../../core/findings/evaluations.ts";
import { driftOf, type EvaluateSettings } from "../../core/rig/evaluations.ts";
import { formatNumber } from "../../core/text/format.ts";
import { conversion } from "../../core/units/units.ts";
import {
  type EnvelopePoint,
  endsEarly,
  followedEnvelopeOf,
  loadAt,
  type Outline,
  peakOf,
  ultimateOf,
} from "./envelope.ts";
import { impairmentOf, type Repeats } from "./impairment.ts";
import { remarksOn } from "./remarks.ts";
import { bendingModulus, slipModulus } from "./stiffness.ts";
import { rateWall, yieldByEnergy, yieldByTangent } from "./yielding.ts";

/** What has been gathered in one direction. */
export interface Direction {
  outline: Outline;
  /** Of the load alone, whether or not a deformation was read with it. */
  highest: number;
  repeats: Repeats;
}

type Units = Evaluations["units"];

const LEAST_POINTS = 5;
/** A direction that saw less than this share of the other's load was not tested. */
const LOADED = 0.1;
const EN_12512_LIMIT_MM = 30;

const scaleTo = (unit: string, wanted: string): number => conversion(unit, wanted)?.scale ?? NaN;

/** A construction gives no answer on an envelope that has not yet bent over. */
function ifSound<Result extends object>(result: Result): Result | undefined {
  const isSound = (value: unknown): boolean =>
    typeof value === "number"
      ? value >= 0 && value < Infinity
      : typeof value === "string" || Object.values(value ?? {}).every(isSound);
  return isSound(result) ? result : undefined;
}

function wallOf(units: Units, { length, height, alpha, tieRods }: NonNullable<EvaluateSettings["wall"]>) {
  const toRad = scaleTo(units.deformation, "rad") || scaleTo(units.deformation, "mm") / (height ?? NaN);
  return { lengthM: length / 1000, alpha, tieRods, toKn: scaleTo(units.load, "kN"), toRad };
}

/** An angle has no such limit. */
function jointLimit(units: Units, { envelope }: EvaluateSettings): number {
  const limit = envelope?.ultimateLimit ?? EN_12512_LIMIT_MM / scaleTo(units.deformation, "mm");
  return limit === "none" ? Infinity : limit || Infinity;
}

/** The drifts that are asked for, in the deformation's unit. NaN where that needs a height, or a unit. */
function driftsOf(units: Units, { drift, wall }: EvaluateSettings): { drift: string; deformation: number }[] {
  const heightMm = drift?.height ?? wall?.height ?? NaN;
  const [toRad, toMm] = [scaleTo(units.deformation, "rad"), scaleTo(units.deformation, "mm")];
  const scales = { rad: toRad || toMm / heightMm, mm: toMm || toRad * heightMm };
  return [drift?.at ?? []].flat().map((written) => {
    const { value = NaN, unit = "rad" } = driftOf(written) ?? {};
    return { drift: String(written), deformation: value / scales[unit] };
  });
}

function sideOf({ outline, highest, repeats }: Direction, units: Units, settings: EvaluateSettings): Side {
  const envelope = followedEnvelopeOf(outline);
  // Yield and ductility are built on the peak, so an envelope that lacks it has neither.
  const isWhole = !endsEarly(envelope, highest);
  const ultimate = ultimateOf(envelope, "first", Number(settings.envelope?.ultimateLimit) || Infinity);
  const astmE2126 = isWhole && ifSound(yieldByEnergy(envelope, ultimateOf(envelope, "last")));
  const en12512 =
    isWhole && ifSound(yieldByTangent(envelope, ultimateOf(envelope, "first", jointLimit(units, settings))));
  const wall = settings.wall && ifSound(rateWall(envelope, wallOf(units, settings.wall)));
  const atDrifts = driftsOf(units, settings)
    .filter(({ deformation }) => deformation > 0)
    .map((it) => {
      const load = loadAt(envelope, it.deformation);
      return { ...it, load: Number.isNaN(load) ? null : load };
    });
  return {
    peakLoad: highest,
    peakDeformation: isWhole ? peakOf(envelope)[0] : null,
    ultimateDeformation: ultimate.deformation,
    ductilityIsLowerBound: ultimate.by === "end",
    energy: ultimate.area,
    ...(astmE2126 && { astmE2126 }),
    ...(en12512 && { en12512 }),
    ...(wall && (isWhole || wall.ultimateBy === "limit") && { wall }),
    ...(atDrifts.length > 0 && { atDrifts }),
    impairment: impairmentOf(repeats),
    envelope,
  };
}

const NOT_TOGETHER = 'Load and deformation have not grown together. Check their signs and "origin".';
const NO_PAIRS = "No scan holds both a load and a deformation.";

function whyNoEnvelope({ outline: { rising } }: Direction, pairs: number): string {
  if (pairs === 0) return NO_PAIRS;
  return pairs <= 2 * LEAST_POINTS && rising.length > 1
    ? `It needs ${LEAST_POINTS - 1} readings at which both load and deformation have grown, and there are only ${rising.length - 1}.`
    : NOT_TOGETHER;
}

function whyNotMetric({ load, deformation }: Units): string | undefined {
  const lack = (what: string, unit: string, wanted: string): string =>
    `It needs the ${what} as a ${wanted}, and ${unit ? `"${unit}" is no unit of ${wanted} that creak knows` : "it has no unit"}.`;
  if (Number.isNaN(scaleTo(load, "kN"))) return lack("load", load, "force");
  return Number.isNaN(scaleTo(deformation, "mm")) ? lack("deformation", deformation, "length") : undefined;
}

/** Both moduli are taken from 10% to 40% of `strength`. Loads are in the channel's unit. */
function whyNoModulus(
  { outline, highest }: Direction,
  strength: number,
  pairs: number,
  units: Units,
): string {
  if (!(highest > 0 && highest >= 0.4 * strength))
    return "The load has not yet been seen to rise from 10% to 40% of the strength.";
  if (pairs === 0) return NO_PAIRS;
  const [, reach] = peakOf(followedEnvelopeOf(outline));
  if (reach === 0) return NOT_TOGETHER;
  const [from, to] = [0.1, 0.4].map((share) => formatNumber(share * strength));
  const range = `10% to 40% of the strength, which is ${from} to ${to} ${units.load}`;
  return reach < 0.4 * strength
    ? `The deformation follows the load only up to ${formatNumber(reach)} ${units.load}. It is needed from ${range}.`
    : `It needs the deformation at two loads or more from ${range}. Read it at smaller steps.`;
}

/** The strength does not need the deformation, but whoever reads the rest must know that it stopped. */
function onEarlyEnd({ outline, highest }: Direction, { load, deformation }: Units): string[] {
  const envelope = followedEnvelopeOf(outline);
  const [at, reach] = peakOf(envelope);
  if (!(reach > 0 && endsEarly(envelope, highest))) return [];
  return [
    `The deformation ends early, at ${formatNumber(reach)} ${load} and ${formatNumber(at)} ${deformation}, while the load goes on to ${formatNumber(highest)} ${load}. The strength is from the load alone. A yield point or a ductility would need the deformation up to the peak.`,
  ];
}

function onJointLimit({ units, positive, negative }: Evaluations, { envelope }: EvaluateSettings): string[] {
  const isKnown = ["mm", "rad"].some((unit) => scaleTo(units.deformation, unit) > 0);
  if (isKnown || envelope?.ultimateLimit !== undefined || !(positive?.en12512 ?? negative?.en12512))
    return [];
  return [
    `EN 12512's limit of ${EN_12512_LIMIT_MM} mm is not applied, since the deformation is in no unit of length that creak knows. "ultimateLimit" gives it in the deformation's own unit.`,
  ];
}

/** All that the settings ask for, from both directions as they stand. `pairs` scans held a load and a deformation. */
export function evaluate(
  directions: [Direction, Direction],
  pairs: number,
  units: Units,
  settings: EvaluateSettings,
): Evaluations {
  const result: Evaluations = { units, unavailable: {} };
  const { envelope, wall, drift, bending, slip } = settings;
  const [stronger] = directions.toSorted(
    (a, b) => b.outline.peak[1] - a.outline.peak[1] || b.highest - a.highest,
  );
  const evaluated = new Set([stronger]);
  if (envelope || wall || drift) {
    for (const [i, name] of (["positive", "negative"] as const).entries()) {
      const { rising, peak } = directions[i].outline;
      if (rising.length < LEAST_POINTS || peak[1] <= LOADED * stronger.outline.peak[1]) continue;
      result[name] = sideOf(directions[i], units, settings);
      evaluated.add(directions[i]);
    }
    if (!result.positive && !result.negative) result.unavailable.envelope = whyNoEnvelope(stronger, pairs);
  }
  const earlyEnds = [...evaluated].flatMap((direction) => onEarlyEnd(direction, units));
  if (wall && !result.positive?.wall && !result.negative?.wall) {
    const { toKn, toRad } = wallOf(units, wall);
    result.unavailable.wall = Number.isNaN(toKn * toRad)
      ? 'It needs a force, and a drift angle or a displacement with the "height" at which it is measured.'
      : earlyEnds.length > 0
        ? "The deformation ends before the peak."
        : "The envelope has not yielded and passed a drift of 1/120 rad.";
  }
  if (driftsOf(units, settings).some(({ deformation }) => Number.isNaN(deformation)))
    result.unavailable.drift =
      'It needs a deformation with its unit, and the "height" that turns a length into an angle.';

  const [toMm, toKn] = [scaleTo(units.deformation, "mm"), scaleTo(units.load, "kN")];
  const metric = followedEnvelopeOf(stronger.outline).map(
    ([deformation, load]): EnvelopePoint => [toMm * deformation, toKn * load],
  );
  const [highestKn, notMetric] = [toKn * stronger.highest, whyNotMetric(units)];
  const reason = (strengthKn = highestKn): string =>
    notMetric ?? whyNoModulus(stronger, strengthKn / toKn, pairs, units);
  const en408 = bending && !notMetric && bendingModulus(metric, highestKn, bending);
  const en26891 = slip && !notMetric && slipModulus(metric, highestKn, slip.estimatedLoad);
  if (bending && !en408) result.unavailable.en408 = reason(bending.estimatedLoad);
  if (slip && !en26891) result.unavailable.en26891 = reason(slip.estimatedLoad);
  const all = { ...result, ...(en408 && { en408 }), ...(en26891 && { en26891 }) };
  const remarks = [...earlyEnds, ...remarksOn(all, slip?.estimatedLoad), ...onJointLimit(all, settings)];
  return remarks.length > 0 ? { ...all, remarks } : all;
}

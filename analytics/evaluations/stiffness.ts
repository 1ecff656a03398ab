import type { Evaluations } from "../../core/findings/evaluations.ts";
import type { EvaluateSettings } from "../../core/rig/evaluations.ts";
import { fitLine, type Line } from "../statistics/descriptive.ts";
import { deformationAt, type EnvelopePoint, endsEarly, peakOf, upTo } from "./envelope.ts";

const LEAST_CORRELATION = 0.99;
/** Any two points are on a straight line. */
const LEAST_POINTS = 3;
/** Readings that lie within this share of the strength are of one hold, and show its creep. */
const LEAST_RISE = 0.05;
const END_OF_SLIP_MM = 15;
/** A smaller fall may be noise. */
const PAST_PEAK = 0.98;

/** From 10% to 40% and each shorter part that still covers 20% to 30%, in steps of 1%, the longest first. */
const PARTS = Array.from({ length: 11 * 11 }, (_, i): [number, number] => [
  (10 + (i % 11)) / 100,
  (40 - Math.floor(i / 11)) / 100,
]).sort(([a, b], [c, d]) => Math.round(100 * (d - c - (b - a))));

type Part = Line & { fitted: [number, number]; points: number };

const within = (rising: EnvelopePoint[], strengthKn: number, [from, to]: number[]): EnvelopePoint[] =>
  rising.filter(([, load]) => load >= from * strengthKn && load <= to * strengthKn);

/** The line through the longest of those parts that is straight enough, or else through the whole. */
function straightPart(rising: EnvelopePoint[], strengthKn: number): Part | undefined {
  let whole: Part | undefined;
  for (const fitted of PARTS) {
    const points = within(rising, strengthKn, fitted);
    if (points.length < (whole ? LEAST_POINTS : 2)) continue;
    if (points[points.length - 1][1] - points[0][1] < LEAST_RISE * strengthKn) continue;
    const line = fitLine(
      points.map(([deflection]) => deflection),
      points.map(([, load]) => load),
    );
    const part = { ...line, fitted, points: points.length };
    if (line.correlation >= LEAST_CORRELATION) return part;
    whole ??= part;
  }
  return whole;
}

/** EN 408, from an envelope in mm and kN of the total load. Undefined without two points from 10% to 40% of the load. */
export function bendingModulus(
  envelope: EnvelopePoint[],
  highestKn: number,
  beam: NonNullable<EvaluateSettings["bending"]>,
): Evaluations["en408"] {
  const { width, depth, span, shearSpan = span / 3, gaugeLength, shearModulus } = beam;
  const peak = peakOf(envelope);
  const strengthKn = beam.estimatedLoad ?? highestKn;
  const rising = envelope.slice(0, envelope.indexOf(peak) + 1);
  const line = highestKn > 0 && highestKn >= 0.4 * strengthKn && straightPart(rising, strengthKn);
  if (!line) return undefined;
  const { slope, correlation, points } = line;
  const fitted: [number, number] = [line.fitted[0], Math.min(line.fitted[1], peak[1] / strengthKn)];
  const mmPerN = 1 / (1000 * slope);
  const shear = (6 * shearSpan) / (5 * (shearModulus ?? Infinity) * width * depth);
  const modulusMPa = gaugeLength
    ? (shearSpan * gaugeLength ** 2) / (16 * ((width * depth ** 3) / 12) * mmPerN)
    : (3 * shearSpan * span ** 2 - 4 * shearSpan ** 3) / (2 * width * depth ** 3 * (2 * mmPerN - shear));
  return {
    kind: gaugeLength ? "local" : "global",
    modulusMPa,
    shearModulusMPa: gaugeLength ? null : (shearModulus ?? null),
    stiffnessKnPerMm: slope,
    correlation,
    fitted,
    points,
    valid: points >= LEAST_POINTS && fitted[1] >= 0.3 && correlation >= LEAST_CORRELATION && modulusMPa > 0,
    bendingStressMPa: (3000 * highestKn * shearSpan) / (width * depth ** 2),
  };
}

/** EN 26891, from an envelope in mm and kN. Undefined until 40% of the estimated load is passed. */
export function slipModulus(
  envelope: EnvelopePoint[],
  highestKn: number,
  estimatedKn: number,
): Evaluations["en26891"] {
  const [slipAt10Mm, slipAt40Mm] = [0.1, 0.4].map((share) => deformationAt(envelope, share * estimatedKn));
  if (Number.isNaN(slipAt40Mm)) return undefined;
  const counted = upTo(envelope, END_OF_SLIP_MM);
  const [[, maxLoadKn], [endMm, lastKn]] = [peakOf(counted), counted[counted.length - 1]];
  const end = endMm >= END_OF_SLIP_MM ? "slip" : "end";
  const isUnread = end === "end" && endsEarly(envelope, highestKn);
  return {
    slipModulusKnPerMm: (0.4 * estimatedKn) / ((4 / 3) * (slipAt40Mm - slipAt10Mm)),
    slipAt10Mm,
    slipAt40Mm,
    maxLoadKn: isUnread ? highestKn : maxLoadKn,
    maxLoadBy: isUnread ? "load-alone" : lastKn < PAST_PEAK * maxLoadKn ? "peak" : end,
  };
}

/** Doubts about results that a construction gives, but no specimen could. */
import type { Evaluations, Side } from "../../core/findings/evaluations.ts";
import { formatNumber } from "../../core/text/format.ts";

const RULES = { astmE2126: "ASTM E2126", en12512: "EN 12512", wall: "The wall rating" } as const;
/** An ideal elastic-plastic curve yields at its peak, give or take the envelope's thinning. */
const ABOVE_PEAK = 1.005;
const ESTIMATE_OFF = 0.2;

function onSide(name: string, side: Side): string[] {
  return (["astmE2126", "en12512", "wall"] as const).flatMap((key) => {
    const [it, rule] = [side[key], RULES[key]];
    if (!it)
      return key === "wall" || side.peakDeformation === null
        ? []
        : [`${rule} finds no ${name} yield point: the curve does not bend over.`];
    if (it.yieldLoad > ABOVE_PEAK * side.peakLoad)
      return [
        `${rule} puts the ${name} yield load above the peak, which no specimen can reach. The curve starts slack or has no plateau, so do not use that yield or its ductility.`,
      ];
    if (it.ductility >= 1) return [];
    const limit =
      key === "en12512" && it.ultimateBy === "limit"
        ? ' Its limit is meant for joints, and "ultimateLimit: none" lifts it.'
        : "";
    return [
      `${rule} gives a ductility under 1 in the ${name} direction: the curve ends before it yields.${limit}`,
    ];
  });
}

function onEstimate(
  { maxLoadKn, maxLoadBy }: NonNullable<Evaluations["en26891"]>,
  estimatedKn: number,
): string[] {
  const off = maxLoadKn / estimatedKn - 1;
  // A test that has not reached its strength may yet come up to the estimate.
  if (Math.abs(off) <= ESTIMATE_OFF || (off < 0 && maxLoadBy === "end")) return [];
  return [
    `The highest load is ${Math.round(100 * Math.abs(off))}% ${off > 0 ? "over" : "under"} the estimate of ${formatNumber(estimatedKn)} kN. If the series' mean is more than 20% off, EN 26891 has the estimate revised, and the slip modulus with it.`,
  ];
}

export const remarksOn = ({ positive, negative, en26891 }: Evaluations, estimatedKn?: number): string[] => [
  ...(positive ? onSide("positive", positive) : []),
  ...(negative ? onSide("negative", negative) : []),
  ...(en26891 && estimatedKn ? onEstimate(en26891, estimatedKn) : []),
];

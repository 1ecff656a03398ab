import type { Interval } from "../../core/findings/cycles.ts";
import type { Life } from "../models/model.ts";
import { lnNormalSurvival, normalWithLnSurvival } from "../statistics/normal.ts";

/** Cycles left under a log-normal life, given that the specimen has lasted `age` cycles. */
export function remainingByLifeCurve(
  { cycles, scatter }: Pick<Life, "cycles" | "scatter">,
  age: number,
): Interval {
  const survived = age > 0 ? lnNormalSurvival(Math.log10(age / cycles) / scatter) : 0;
  const left = (share: number): number =>
    Math.max(1, cycles * 10 ** (scatter * normalWithLnSurvival(survived + Math.log(1 - share))) - age);
  return { p05: left(0.05), p50: left(0.5), p95: left(0.95) };
}

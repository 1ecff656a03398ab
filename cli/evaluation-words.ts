import type { Evaluated } from "../app/evaluate.ts";
import { describeEvaluations } from "../core/findings/evaluation-words.ts";
import { table } from "./output.ts";

export const evaluationsInWords = (result: Evaluated): string =>
  [
    `${result.rig}${result.simulated ? " (simulated)" : ""}`,
    ...describeEvaluations(result).map((it) => (typeof it === "string" ? it : table(it.header, it.rows))),
  ].join("\n\n");

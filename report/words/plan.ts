import type { PlanSummary } from "../../core/findings/plan.ts";
import { stepInWords, stopwatch } from "../../core/findings/plan-words.ts";
import { formatNumber } from "../../core/text/format.ts";
import type { WordTable } from "./findings.ts";

/** Planned against reached, and what the dials showed. A table with no rows does not apply. */
export function planTables({ plan }: PlanSummary): WordTable[] {
  if (!plan) return [];
  const { unit, steps, dialUnits = {} } = plan;
  const loaded = steps.filter(({ step }) => step > 0);
  const dials = [...new Set(steps.flatMap(({ readings = {} }) => Object.keys(readings)))];
  return [
    {
      title: "Planned against reached",
      header: ["step", `planned (${unit})`, `reached (${unit})`, "planned hold", "held", "how it went"],
      rows: loaded.map((it) => [
        String(it.step),
        formatNumber(it.load),
        formatNumber(it.reached ?? Number.NaN),
        stopwatch(it.holdS),
        it.heldS === undefined ? "–" : stopwatch(it.heldS),
        stepInWords(it),
      ]),
    },
    {
      title: "Dials at each step, first and last reading",
      header: [
        "step",
        `load (${unit})`,
        ...dials.map((id) => (dialUnits[id] ? `${id} (${dialUnits[id]})` : id)),
      ],
      rows: steps
        .filter(({ readings }) => readings)
        .map(({ step, load, reached = load, readings = {} }) => [
          String(step),
          formatNumber(step === 0 ? 0 : reached),
          ...dials.map((id) => {
            const { first = Number.NaN, last = Number.NaN } = readings[id] ?? {};
            return [...new Set([first, last].map((value) => formatNumber(value, 6)))].join(" to ");
          }),
        ]),
    },
  ];
}

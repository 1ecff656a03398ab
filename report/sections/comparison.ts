import { lifeOf } from "../../analytics/series/result.ts";
import { median } from "../../analytics/statistics/descriptive.ts";
import type { Series } from "../../core/chart.ts";
import { cyclesInWords } from "../../core/findings/verdict-words.ts";
import { conversion } from "../../core/units/units.ts";
import type { ChannelRecord } from "../channel-records.ts";
import type { Chapter, Figure, ReportSection } from "../document.ts";
import { envelopePlot } from "../plot/envelope.ts";
import { kindOf, outcomeInBrief, type ReportedTest, titleOf, withUnit } from "../reported-test.ts";
import { figure } from "../words/findings.ts";
import { hasEnvelope, measureByCycle, skippedCycles } from "./cycles.ts";
import { resultSections, resultsOf } from "./series.ts";
import { peakOf, rangeOf } from "./summary.ts";
import { broken } from "./time-figure.ts";

/** As many as there are colours. */
const MOST_TOGETHER = 7;

export const inFigures = (
  series: Series[],
  chart: Omit<Figure["chart"], "series">,
  note?: string,
): Figure[] =>
  Array.from({ length: Math.ceil(series.length / MOST_TOGETHER) }, (_, i) => ({
    chart: { ...chart, series: series.slice(i * MOST_TOGETHER, (i + 1) * MOST_TOGETHER) },
    note,
  }));

function envelopes(tests: ReportedTest[]): Figure[] {
  const evaluated = tests.flatMap((test) =>
    hasEnvelope(test) && test.summary.evaluations ? [{ test, it: test.summary.evaluations }] : [],
  );
  const units = evaluated[0]?.it.units;
  const scale = (from: string, to: string): number =>
    from === to ? 1 : (conversion(from, to)?.scale ?? Number.NaN);
  const series = evaluated.flatMap(({ test, it }): Series[] => {
    const [x, y] = [scale(it.units.deformation, units.deformation), scale(it.units.load, units.load)];
    const [{ points }] = envelopePlot("", it).series;
    return Number.isNaN(x * y)
      ? []
      : [{ name: titleOf(test), points: points.map(([move, load]) => [move * x, load * y]) }];
  });
  if (series.length < 2) return [];
  const note =
    series.length < evaluated.length ? "Tests that measure other quantities are left out." : undefined;
  const axes = {
    x: { label: withUnit("Deformation", units.deformation) },
    y: { label: withUnit("Load", units.load) },
  };
  return inFigures(series, { title: "Envelopes", ...axes }, note);
}

export function stiffnesses(tests: ReportedTest[]): Figure[] {
  const series = tests.flatMap((test): Series[] => {
    const points = measureByCycle(test.history.cycles, "stiffness");
    if (points.length < 3) return [];
    // The very first cycles are often small, while the machine comes up to its load.
    const earlyUpTo = Math.max(points[0][0], test.summary.cycles / 10);
    const early = median(points.filter(([cycle]) => cycle <= earlyUpTo).map(([, value]) => value));
    const shares = points.map(([cycle, value]) => [cycle, (100 * value) / early] as const);
    return [{ name: titleOf(test), points: broken(shares, skippedCycles(test)) }];
  });
  const ends = series.map(({ points }) => points[points.length - 1][0]);
  const x = { label: "Cycle", log: Math.max(...ends) > 10 * Math.min(...ends) };
  return series.length < 2
    ? []
    : inFigures(series, {
        title: "Secant stiffness, against its median in the first tenth of the test",
        x,
        y: { label: "Stiffness (%)" },
      });
}

function evaluationRows(tests: ReportedTest[]): string[][] {
  return tests.filter(hasEnvelope).flatMap((test) => {
    const { positive, negative, units } = test.summary.evaluations ?? {};
    return Object.entries({ positive, negative }).flatMap(([direction, side]) => {
      const it = side?.astmE2126;
      if (!it) return [];
      const loads = [side.peakLoad, it.yieldLoad].map((load) => `${figure(load)} ${units?.load}`);
      const ductility = `${it.ultimateBy === "end" ? "≥ " : ""}${figure(it.ductility)}`;
      return [
        [
          titleOf(test),
          direction,
          ...loads,
          `${figure(it.ultimateDeformation)} ${units?.deformation}`,
          ductility,
        ],
      ];
    });
  });
}

export function comparisonChapter(tests: ReportedTest[]): Chapter {
  const measured = (signal: ChannelRecord | undefined, of: (signal: ChannelRecord) => number): string =>
    signal?.good ? `${figure(of(signal))} ${signal.channel.unit}` : "–";
  const rows = tests.map((test) => [
    titleOf(test),
    kindOf(test),
    cyclesInWords({ ...test.summary, cycles: lifeOf(test) }),
    outcomeInBrief(test.summary),
    measured(test.signals.load, (load) => peakOf(test, load)),
    measured(test.signals.deformation, (moved) => rangeOf(test, moved)),
  ]);
  const curves = [...envelopes(tests), ...stiffnesses(tests)];
  const header = ["Test", "Direction", "Peak load", "Yield load", "Ultimate deformation", "Ductility"];
  const sideBySide: ReportSection = {
    title: "Side by side",
    passages: [...curves, { title: "By ASTM E2126", header, rows: evaluationRows(tests) }],
  };
  return {
    kind: "Comparison report",
    title: `${tests.length} tests compared`,
    subtitle: "Each test's own report follows.",
    simulated: tests.some(({ rig }) => rig.simulated),
    lead: [
      {
        title: "The tests",
        header: ["Test", "Kind", "Cycles", "Outcome", "Peak load", "Deformation range"],
        rows,
      },
    ],
    sections: [...(curves.length > 0 ? [sideBySide] : []), ...resultSections(resultsOf(tests))],
  };
}

/** The curves of several specimens in one plot. */
import { isStaticTest } from "../../analytics/series/result.ts";
import type { Series } from "../../core/chart.ts";
import type { Figure, ReportSection } from "../document.ts";
import { curveOf, type ReportedTest, titleOf, withUnit } from "../reported-test.ts";
import { inFigures, stiffnesses } from "../sections/comparison.ts";
import { measureByCycle, skippedCycles } from "../sections/cycles.ts";
import { scaleBetween } from "../sections/series.ts";
import { broken } from "../sections/time-figure.ts";

type Points = Series["points"];

const isFatigue = ({ summary }: ReportedTest): boolean => summary.kind === "fatigue";

/** A static test's record ends at its largest load, since what a broken specimen does would squeeze the rest. */
function overlaidOf(test: ReportedTest): Points {
  if (isFatigue(test)) {
    const { loops } = test.history.cycles;
    const early = loops.find(({ cycle }) => cycle > 1) ?? loops[0];
    return early?.force.map((force, i) => [early.deformation[i], force]) ?? [];
  }
  const curve = curveOf(test);
  if (!isStaticTest(test.summary) || !test.summary.failed) return curve;
  const most = curve.reduce((best, [, load], i) => (Math.abs(load) > Math.abs(curve[best][1]) ? i : best), 0);
  return curve.slice(0, most + 1);
}

/** In the units of the first. Each deformation counts from its own first reading, as gauges are not set alike. */
function measuredAlike(tests: ReportedTest[]) {
  const paired = tests.filter(({ signals }) => signals.load?.good && signals.deformation?.good);
  const unitsOf = ({ signals }: ReportedTest) => [
    signals.deformation?.channel.unit,
    signals.load?.channel.unit,
  ];
  const [moveUnit, loadUnit] = paired[0] ? unitsOf(paired[0]) : [];
  const alike = paired.flatMap((test) => {
    const [ownMove, ownLoad] = unitsOf(test);
    const [perMove, perLoad] = [scaleBetween(ownMove, moveUnit), scaleBetween(ownLoad, loadUnit)];
    const origin = test.signals.deformation?.first ?? 0;
    if (!perMove || !perLoad) return [];
    return [{ test, move: (it: number) => (it - origin) * perMove, load: (it: number) => it * perLoad }];
  });
  return { alike, moveUnit, loadUnit };
}

function loadCurves(tests: ReportedTest[]): Figure[] {
  const { alike, moveUnit, loadUnit } = measuredAlike(tests);
  const series = alike.map(
    ({ test, move, load }): Series => ({
      name: titleOf(test),
      points: overlaidOf(test).map(([x, y]) => [move(x), load(y)]),
    }),
  );
  const axes = { x: { label: withUnit("Deformation", moveUnit) }, y: { label: withUnit("Load", loadUnit) } };
  const note = [
    "Deformation counts from each test's first reading.",
    tests.some(({ summary }) => isStaticTest(summary)) && "A static test is drawn up to its break.",
    tests.some(isFatigue) && "Of a fatigue test, one early loop is drawn.",
  ];
  const chart = { title: "Load against deformation", ...axes };
  return series.length < 2 ? [] : inFigures(series, chart, note.filter(Boolean).join(" "));
}

function deformations(tests: ReportedTest[]): Figure[] {
  const { alike, moveUnit } = measuredAlike(tests);
  const series = alike.flatMap(({ test, move }): Series[] => {
    const points = measureByCycle(test.history.cycles, "deformationMax").map(
      ([n, y]) => [n, move(y)] as const,
    );
    return points.length < 3 ? [] : [{ name: titleOf(test), points: broken(points, skippedCycles(test)) }];
  });
  const axes = { x: { label: "Cycle", log: true }, y: { label: withUnit("Upper deformation", moveUnit) } };
  const note = "It counts from each test's first reading.";
  return series.length < 2 ? [] : inFigures(series, { title: "Upper deformation by cycle", ...axes }, note);
}

/** Tests that someone chose to compare share a plot even where their kinds differ. */
export function overlaySection(tests: ReportedTest[], isComparison: boolean): ReportSection[] {
  const cycled = tests.filter(isFatigue);
  const passages = [
    ...loadCurves(isComparison ? tests : tests.filter((test) => !isFatigue(test))),
    ...deformations(cycled),
    ...stiffnesses(cycled),
  ].map((figure) => ({ ...figure, height: 270 }));
  return passages.length > 0 ? [{ title: "Side by side", passages }] : [];
}

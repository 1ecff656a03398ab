import { type CycleHistory, cycleRowsOf, sampleCyclesOf } from "../../analytics/history/cycles.ts";
import type { CycleMeasure } from "../../core/findings/trends.ts";
import { formatCount, formatNumber } from "../../core/text/format.ts";
import type { Span } from "../../core/time.ts";
import type { Absent, Figure, Passage, ReportSection } from "../document.ts";
import { envelopePlot } from "../plot/envelope.ts";
import { curveOf, isRisingLoad, labelOf, type ReportedTest, withUnit } from "../reported-test.ts";
import { describeEvaluations } from "../words/evaluations.ts";
import { broken } from "./time-figure.ts";

const MOST_LOOPS = 6;
/** Beyond this, the whole record drawn as load against deformation is a blot. */
const MOST_CYCLES_DRAWN_WHOLE = 150;
const NO_PAIR = "This needs a load and a deformation, and the data does not have both.";

/** At most `count` items at even steps, with the first and the last. */
const evenly = <Item>(items: Item[], count: number): Item[] =>
  items.length <= count
    ? items
    : Array.from({ length: count }, (_, i) => items[Math.round((i * (items.length - 1)) / (count - 1))]);

export function whyNoCycles({ summary }: ReportedTest): string {
  return summary.cycles > 0
    ? "The cycles were counted by the machine, and their scans are not in the data."
    : "No load cycle was found.";
}

export function loopsSection(test: ReportedTest): ReportSection | Absent {
  const { load, deformation } = test.signals;
  const title = "Load against deformation";
  if (!load || !deformation)
    return {
      title,
      reason: test.summary.cycles > test.history.cycles.seen && !load ? whyNoCycles(test) : NO_PAIR,
    };
  const axes = { x: { label: labelOf(test, deformation) }, y: { label: labelOf(test, load) } };
  const { seen, loops } = test.history.cycles;
  const byCycle = new Map(loops.map((loop) => [loop.cycle, loop]));
  const chosen = evenly(
    [...byCycle.values()].sort((a, b) => a.cycle - b.cycle),
    MOST_LOOPS,
  );
  const curve = seen <= MOST_CYCLES_DRAWN_WHOLE ? curveOf(test) : [];
  const passages: Passage[] = [];
  if (curve.length > 1)
    passages.push({
      chart: { title: "The whole record", ...axes, series: [{ name: "Measured", points: curve }] },
      note: test.summary.evaluations?.byEye && `The line joins ${curve.length} readings by eye.`,
    });
  if (chosen.length > 1) {
    const series = chosen.map((loop) => ({
      name: loop.cycle > test.summary.cycles ? "Failing" : `Cycle ${formatCount(loop.cycle)}`,
      points: loop.force.map((force, i) => [loop.deformation[i], force] as const),
    }));
    passages.push({ chart: { title: "Single loops through the test", ...axes, series } });
  }
  if (passages.length > 0) return { title, passages };
  const reason =
    load.channel.device !== deformation.channel.device && deformation.good > 1
      ? "The load and the deformation are on different devices."
      : "Fewer than two scans hold both a load and a deformation.";
  return { title, reason };
}

/** The runs of unrecorded cycles that are long enough to show. Their ends are counts, not times. */
export const skippedCycles = ({ history, summary }: ReportedTest): Span[] =>
  cycleRowsOf(history.cycles)
    .map(({ firstCycle }, i, rows) => ({ fromUs: rows[i - 1]?.cycle, toUs: firstCycle }))
    .filter(({ fromUs, toUs }) => toUs - fromUs > Math.max(1, summary.cycles / 20));

/** One measure by cycle. A row of several gives both its extremes, the one nearer to its last value last. */
export const measureByCycle = (cycles: CycleHistory, measure: CycleMeasure): [number, number][] =>
  cycleRowsOf(cycles).flatMap(({ firstCycle, cycle, [measure]: spread }): [number, number][] => {
    if (!spread) return [];
    const [least, last, most] = spread;
    if (firstCycle === cycle) return [[cycle, last]];
    const [from, to] = last - least < most - last ? [most, least] : [least, most];
    return [
      [firstCycle, from],
      [cycle, to],
    ];
  });

/** A column's numbers with the same decimals, which give its largest four digits. */
function alike(values: number[]): string[] {
  const largest = Math.max(0, ...values.filter(Number.isFinite).map(Math.abs)) || 1;
  const decimals = Math.min(7, Math.max(0, 3 - Math.floor(Math.log10(largest))));
  return values.map((value) =>
    Number.isFinite(value) ? Number(value.toFixed(decimals)).toFixed(decimals) : "–",
  );
}

type Measure = [key: CycleMeasure, name: string, heading?: string];

type Plot = [name: string, unit: string | undefined, ...Measure[]];

/** Those that the test has figures for. */
function plotsOf(test: ReportedTest): Plot[] {
  const [load, move] = [test.signals.load, test.signals.deformation].map((signal) => signal?.channel.unit);
  const both = (joint: string): string | undefined => load && move && `${load}${joint}${move}`;
  const plots: Plot[] = [
    ["Secant stiffness", both("/"), ["stiffness", "Stiffness"]],
    ["Residual deformation", move, ["residual", "Residual"]],
    [
      "Deformation",
      move,
      ["deformationMax", "Upper", "Upper deform."],
      ["deformationMin", "Lower", "Lower deform."],
    ],
    ["Load", load, ["forceMax", "Upper", "Upper load"], ["forceMin", "Lower", "Lower load"]],
    ["Loop energy", both("·"), ["energy", "Energy"]],
    ["Damping ratio", undefined, ["damping", "Damping"]],
  ];
  return plots.filter(([, , [key]]) => measureByCycle(test.history.cycles, key).length > 0);
}

/** With `only`, the plots of those measures, in that order. */
export function cycleFigures(test: ReportedTest, only?: CycleMeasure[]): Figure[] {
  const { cycles } = test.history;
  const [known, skipped] = [plotsOf(test), skippedCycles(test)];
  const wanted = only?.flatMap((measure) => known.filter(([, , [key]]) => key === measure)) ?? known;
  if (cycles.seen <= 2) return [];
  return wanted.map(
    ([name, unit, ...measures]): Figure => ({
      half: true,
      gaps: skipped.map(({ fromUs, toUs }) => [fromUs, toUs]),
      note:
        measures[0][0] === "residual" && cycles.residualExtrapolated
          ? "Where the load did not reach zero, the secant is extended to it."
          : undefined,
      chart: {
        title: `${name} by cycle`,
        x: { label: "Cycle" },
        y: { label: withUnit(name, unit) },
        series: measures.map(([key, label]) => ({
          name: label,
          points: broken(measureByCycle(cycles, key), skipped),
        })),
      },
    }),
  );
}

export function byCycleSection(test: ReportedTest): ReportSection | Absent {
  const { cycles } = test.history;
  const title = "Cycle by cycle";
  if (cycles.seen === 0) return { title, reason: whyNoCycles(test) };
  const columns = plotsOf(test).flatMap(([, unit, ...measures]) =>
    measures.map(([key, label, heading = label]) => ({ key, heading: withUnit(heading, unit) })),
  );
  const kept = sampleCyclesOf(cycles);
  const cells = columns.map(({ key }) => alike(kept.map((row) => row[key] ?? Number.NaN)));
  const rows = kept.map(({ cycle }, i) => [formatCount(cycle), ...cells.map((column) => column[i])]);
  const caption =
    rows.length < cycles.seen
      ? `${rows.length} of the ${formatCount(cycles.seen)} cycles measured`
      : "Every cycle";
  return {
    title,
    passages: [
      ...(skippedCycles(test).length > 0 ? ["Grey marks cycles that were counted but not recorded."] : []),
      ...cycleFigures(test),
      { title: caption, header: ["Cycle", ...columns.map(({ heading }) => heading)], rows },
    ],
  };
}

/** The envelope says nothing of a test at one load, or of a structure in service. */
export const hasEnvelope = (test: ReportedTest): boolean =>
  !!(test.summary.evaluations?.positive ?? test.summary.evaluations?.negative) &&
  (!!test.rig.fatigue?.evaluate || isRisingLoad(test));

export function evaluationsSection(test: ReportedTest): ReportSection | Absent {
  const { rig, summary, signals } = test;
  const title = "Standard evaluations";
  const evaluations = hasEnvelope(test) || rig.fatigue?.evaluate ? summary.evaluations : undefined;
  const passages: Passage[] = describeEvaluations({ ...evaluations, damage: summary.damage });
  if (evaluations && hasEnvelope(test)) {
    const { deformationOrigin: origin } = test;
    const from =
      origin === undefined
        ? ""
        : `Deformation counts from the first reading, ${formatNumber(origin, 7)} ${evaluations.units.deformation}. `;
    const note = `${from}ASTM E2126 and EN 12512 were written for walls and timber joints.`;
    passages.unshift({
      chart: envelopePlot("The envelope, with its elastic–plastic idealisation", evaluations),
      note,
    });
  }
  if (passages.length > 0) return { title, passages };
  if (!signals.load || !signals.deformation) return { title, reason: NO_PAIR };
  const reason = summary.evaluations?.unavailable.envelope;
  return {
    title,
    reason: reason ?? "Yield and ductility are read from a rising load, and this is not a test of that kind.",
  };
}

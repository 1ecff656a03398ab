/** The parts of a periodic report on a structure in service. */
import { occurrencesOf } from "../../analytics/history/alerts.ts";
import { readingChart, residualChart, temperatureChart } from "../../analytics/history/baseline-charts.ts";
import { mean } from "../../analytics/statistics/descriptive.ts";
import { usageOf } from "../../core/alerts/limit-share.ts";
import { boundsOf } from "../../core/alerts/limit-use.ts";
import type { Chart } from "../../core/chart.ts";
import type { WatchedChannel } from "../../core/findings/rules.ts";
import { changesIn, structureStateOf } from "../../core/findings/structure-state.ts";
import type { BaselineRow } from "../../core/findings/trends.ts";
import { hasSensorFault, watchInWords } from "../../core/findings/watch-words.ts";
import { formatDate, formatNumber } from "../../core/text/format.ts";
import { DAY_US, isWithin, type Span } from "../../core/time.ts";
import type { Figure, Passage, ReportSection } from "../document.ts";
import { nameOf, periodOf, type ReportedTest } from "../reported-test.ts";
import { figure, watchTable } from "../words/findings.ts";
import { channelShare, percent } from "./history.ts";

/** A channel that was read for less of the period than this is listed among the sensors at fault. */
const WELL_READ = 0.9;
const MOST_DRAWN = 12;
const PLOTTED_US = 366 * DAY_US;

const watchedIn = ({ summary }: ReportedTest): WatchedChannel[] =>
  (summary.watched ?? []).filter(({ isCause }) => !isCause);

/** The alerts as this analysis finds them, since a recording may have been loaded from a logger long after. */
const alertsIn = ({ history }: ReportedTest) => occurrencesOf(history.foundAlerts, history.span).listed;

/** A decision may come after the last scan. It counts, unless the period that was asked for ends before it. */
const endAskedUs = ({ span }: ReportedTest): number => span?.toUs ?? Infinity;

/** Where the structure stands at the period's end, with the sensors that cannot be relied on. */
export function structureLead(test: ReportedTest): Passage[] {
  const { summary, signals, rig, model } = test;
  const toUs = endAskedUs(test);
  const standing = alertsIn(test).filter(({ clearedUs }) => clearedUs === undefined || clearedUs > toUs);
  const { words, sinceUs } = structureStateOf(standing, summary.watched);
  const faults = signals.all.flatMap((signal) => {
    const { id } = signal.channel;
    const [share, watched] = [
      channelShare(test, signal),
      summary.watched?.find(({ channel }) => channel === id),
    ];
    const told = alertsIn(test).filter(({ category, channel }) => category === "system" && channel === id);
    const trouble =
      watched && hasSensorFault(watched)
        ? watchInWords(watched)
        : told.map(({ message }) => message).join(". ");
    if (!trouble && share >= WELL_READ) return [];
    return [
      [
        nameOf(test, signal),
        trouble || (signal.good === 0 ? "Dead: it gave no reading" : "It gave no readings for a time"),
        percent(share),
      ],
    ];
  });
  const isJudged = rig.alerts.length > 0 || !!model;
  const state = `${words}${sinceUs === undefined || test.timeKind !== "utc" ? "" : `, since ${formatDate(sinceUs)}`}`;
  const reasons = standing
    .filter(({ category }) => category === "structural")
    .map(({ level, message }) => [`Standing ${level}`, message]);
  return [
    {
      title: "Sensors at fault",
      header: ["Channel", "Trouble", "Read for"],
      rows: test.timeKind === "rows" ? [] : faults,
    },
    { rows: isJudged && summary.scans > 0 ? [["At the period's end", state], ...reasons] : [] },
  ];
}

const rowsIn = ({ history }: ReportedTest, channel: string, span: Span): BaselineRow[] =>
  (history.baselines.get(channel) ?? []).filter(({ dayUs }) => isWithin(span, dayUs));

export function changeSection(test: ReportedTest): ReportSection | undefined {
  const watched = watchedIn(test);
  if (watched.length === 0) return undefined;
  const period = periodOf(test);
  const previous = { fromUs: 2 * period.fromUs - period.toUs, toUs: period.fromUs - 1 };
  const means = watched.map(({ channel, unit }) => {
    const [now, before] = [period, previous].map((span) => rowsIn(test, channel, span));
    const [level, levelBefore] = [now, before].map((rows) => mean(rows.map(({ measured }) => measured)));
    const [off, offBefore] = [now, before].map((rows) =>
      mean(rows.map(({ measured, expected }) => measured - expected)),
    );
    return [
      `${channel} (${unit})`,
      figure(level),
      formatNumber(level - levelBefore, 3),
      formatNumber(offBefore, 2),
      formatNumber(off, 2),
    ];
  });
  const changes = changesIn(watched)
    .filter(({ timeUs }) => timeUs >= period.fromUs && timeUs <= endAskedUs(test))
    .reverse();
  return {
    title: "Changes and trends",
    passages: [
      changes.length > 0
        ? {
            title: "What changed",
            header: ["When", "What"],
            rows: changes.map(({ timeUs, text }) => [formatDate(timeUs), text]),
          }
        : "No channel that was watched left its baseline in this period.",
      ...(test.span
        ? [
            {
              title: "Against the period before, of the same length",
              header: ["Channel", "Mean", "Change", "Off its baseline then", "And now"],
              rows: means,
            },
          ]
        : []),
      watchTable(test.summary),
      "Each is judged by all the record before it. A trend leaves out the weather and the steps that were told.",
    ],
  };
}

export function limitsSection({ rig, signals, history }: ReportedTest): ReportSection | undefined {
  const limits = boundsOf(rig).map((bound) => {
    const { id, channel, side, limit, unit } = bound;
    const signal = signals.all.find((each) => each.channel.id === channel);
    const { reading, share } = usageOf(
      bound,
      signal?.low.value ?? Number.NaN,
      signal?.high.value ?? Number.NaN,
    );
    return [
      `${id}: ${channel}`,
      `${side} ${figure(limit)} ${unit}`,
      signal?.good ? `${figure(reading)} ${unit}` : "no reading",
      percent((signal?.good && share) ?? Number.NaN),
    ];
  });
  const snow = [...history.deepestSnow.values()].map((peak) => [
    `Snow load, from ${peak.channel}`,
    "the design load",
    `${formatNumber(peak.snow, 3)} kN/m²`,
    percent(peak.share),
  ]);
  const rows = [...snow, ...limits];
  return rows.length > 0
    ? {
        title: "Limits used",
        passages: [
          { title: "The worst of the period", header: ["Limit", "Against", "Reached", "Used"], rows },
        ],
      }
    : undefined;
}

export function baselinesSection(test: ReportedTest): ReportSection | undefined {
  const { fromUs, toUs } = periodOf(test);
  const span = { fromUs: Math.min(fromUs, toUs - PLOTTED_US), toUs };
  const thermometer = test.rig.channels.find(
    ({ id, quantity }) =>
      quantity === "temperature" &&
      test.summary.watched?.some(({ channel, isCause }) => isCause && channel === id),
  );
  const dated = (chart: Chart): Figure => ({ chart, height: 225, dates: test.timeKind === "utc" });
  const moved = (own: WatchedChannel): number =>
    Number(own.alert !== undefined || own.changes.some(({ timeUs }) => timeUs >= fromUs));
  const drawn = watchedIn(test)
    .sort((a, b) => moved(b) - moved(a))
    .slice(0, MOST_DRAWN);
  const figures = drawn.flatMap((own): Figure[] => {
    const rows = rowsIn(test, own.channel, span);
    if (rows.length < 2) return [];
    const heat = moved(own) ? temperatureChart(own, rows, thermometer?.unit ?? "") : undefined;
    return [
      dated(readingChart(own, rows)),
      ...(moved(own) ? [dated(residualChart(own, rows))] : []),
      ...(heat ? [{ chart: heat, height: 260 }] : []),
    ];
  });
  const about =
    "The band holds nineteen usual days in twenty. The plots reach back at least a year, and channels that have moved come first.";
  return figures.length > 0 ? { title: "Against the baselines", passages: [about, ...figures] } : undefined;
}

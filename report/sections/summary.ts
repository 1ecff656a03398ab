import { isStaticTest, lifeOf } from "../../analytics/series/result.ts";
import { formatCount, formatDuration } from "../../core/text/format.ts";
import type { ChannelRecord } from "../channel-records.ts";
import type { Passage, Tiles } from "../document.ts";
import { kindOf, momentOf, nameOf, outcomeInBrief, periodOf, type ReportedTest } from "../reported-test.ts";
import { baselineTable, figure, type Headline, headlines } from "../words/findings.ts";
import { alertCount } from "./alerts.ts";
import { hasForecast } from "./forecast.ts";
import { channelShare, percent, watchedShare } from "./history.ts";

type Tile = Tiles["tiles"][number];

const capital = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

/** The lowest and highest reading. A machine that sums up each cycle gives the minima in a channel of their own. */
function extremesOf({ rig, signals }: ReportedTest, signal: ChannelRecord): [low: number, high: number] {
  const id = rig.fatigue?.minima?.[signal === signals.load ? "load" : "deformation"];
  const { low, high } = signals.all.find((each) => each.channel.id === id) ?? signal;
  return [Math.min(signal.low.value, low.value), Math.max(signal.high.value, high.value)];
}

/** A broken static specimen's strength, since what is read after the break is not its load. Else the reading furthest from zero. */
export function peakOf(test: ReportedTest, load: ChannelRecord): number {
  const { summary } = test;
  const strength = summary.failed && isStaticTest(summary) ? summary.peakLoad : undefined;
  const [low, high] = extremesOf(test, load);
  return strength ?? (-low > high ? low : high);
}

export function rangeOf(test: ReportedTest, deformation: ChannelRecord): number {
  const [low, high] = extremesOf(test, deformation);
  return high - low;
}

export function subtitleOf(test: ReportedTest): string {
  const { fromUs, toUs } = periodOf(test);
  const isDated = test.timeKind === "utc" && Number.isFinite(toUs - fromUs);
  const dates = isDated && `${momentOf(test, fromUs)} to ${momentOf(test, toUs)} UTC`;
  const file = test.origin === "file" && `From ${test.files[0].name}`;
  return [test.rig.description, file, dates].filter(Boolean).join("\n");
}

function tileOf(
  test: ReportedTest,
  label: string,
  signal: ChannelRecord | undefined,
  of: (signal: ChannelRecord) => number,
): Tile[] {
  if (!signal?.good) return [];
  return [{ label, value: `${figure(of(signal))} ${signal.channel.unit}`, detail: nameOf(test, signal) }];
}

/** A frozen gauge is read, but watches nothing. */
function soundShare(test: ReportedTest, signal: ChannelRecord): number {
  const { fromUs, toUs } = periodOf(test);
  const life = test.summary.traffic?.find(({ channel }) => channel === signal.channel.id);
  const faultyUs = (life?.faulty?.faults ?? []).reduce(
    (all, fault) => all + Math.max(0, Math.min(toUs, fault.toUs) - Math.max(fromUs, fault.fromUs)),
    0,
  );
  return Math.min(channelShare(test, signal), 1 - (faultyUs / (toUs - fromUs) || 0));
}

/** By the channel that was read least, so that one sound sensor cannot hide a dead one. */
function watchedTile(test: ReportedTest): Tile {
  const wired = test.signals.all.filter(({ channel }) =>
    test.rig.devices.some(({ id, driver }) => id === channel.device && driver !== "manual"),
  );
  const [least] = wired.toSorted((a, b) => soundShare(test, a) - soundShare(test, b));
  const share = least ? soundShare(test, least) : watchedShare(test);
  const isLikeTheRest = wired.every((signal) => percent(soundShare(test, signal)) === percent(share));
  const detail = isLikeTheRest ? "by every channel" : `by ${nameOf(test, least)}, the least read`;
  return { label: "Time watched", value: percent(share), detail };
}

function tilesOf(test: ReportedTest): Tile[] {
  const { summary, signals, timeKind } = test;
  const { fromUs, toUs } = periodOf(test);
  const detail = `${formatCount(summary.scans)} scans`;
  const length: Tile =
    timeKind === "rows"
      ? { label: "Rows", value: formatCount(summary.scans) }
      : { label: "Duration", value: formatDuration((toUs - fromUs) / 1e6), detail };
  const { total, words } = alertCount(test);
  const alerts: Tile = { label: "Alerts", value: formatCount(total), detail: words };
  const kind = kindOf(test);
  if (kind === "Monitoring" || kind === "Measurement" || summary.scans === 0) {
    const channels = { label: "Channels", value: formatCount(signals.all.length) };
    const cycles = summary.cycles > 0 ? [{ label: "Cycles", value: formatCount(summary.cycles) }] : [];
    return [length, ...(timeKind === "rows" ? [] : [watchedTile(test)]), channels, ...cycles, alerts];
  }
  const cycles = {
    label: summary.estimatedCycles ? `Cycles (${formatCount(summary.estimatedCycles)} estimated)` : "Cycles",
    value: formatCount(lifeOf(test)),
    detail:
      kind === "Load test"
        ? "of loading and unloading"
        : summary.failed
          ? `to failure${lifeOf(test) < summary.cycles ? `, of ${formatCount(summary.cycles)} run` : ""}`
          : outcomeInBrief(summary),
  };
  return [
    ...(summary.cycles > 0 && summary.kind !== "monotonic" ? [cycles] : []),
    ...tileOf(test, "Peak load", signals.load, (load) => peakOf(test, load)),
    ...tileOf(test, "Deformation range", signals.deformation, (moved) => rangeOf(test, moved)),
    length,
  ];
}

/** Another program's file has an end, but nobody who ended it. */
function startAndEnd(test: ReportedTest): string[][] {
  const { started, startUs, ended } = test.history.course;
  const row = (label: string, timeUs: number | undefined, by: string | undefined): string[][] =>
    timeUs === undefined ? [] : [[label, `${momentOf(test, timeUs)}${by ? `, by ${by}` : ""}`]];
  if (test.origin !== "recording") return [];
  return [...row("Started", startUs, started?.by), ...row("Ended", ended?.timeUs, ended?.by)];
}

/** What a reader who stops at the first page should know. */
export function leadOf(test: ReportedTest): Passage[] {
  const { summary } = test;
  const { failure, estimatedCycles, modelWarnings = [] } = summary;
  // The tiles and the sections below give the others.
  const isShownElsewhere: Partial<Record<Headline["about"], boolean>> = {
    ...{ scans: true, outcome: true, unavailable: true, damage: true, evaluation: true, passage: true },
    cycles: !estimatedCycles && !summary.unconfirmedCycles,
    strength: !summary.failure,
    kind: summary.kind === "monitoring",
    forecast: !hasForecast(test),
  };
  const rows = headlines(summary).flatMap(({ about, label, text }) =>
    isShownElsewhere[about] ? [] : [[label, capital(text)]],
  );
  if (summary.failed && failure)
    rows.unshift(["Failure", `At ${momentOf(test, failure.timeUs)}: ${failure.reason}`]);
  rows.unshift(...startAndEnd(test));
  return [
    { tiles: tilesOf(test) },
    ...(summary.scans === 0 ? ["No scan was recorded in this period."] : []),
    ...(test.isRigGuessed && summary.unavailable.cycles
      ? [
          "No column was recognised as a load or a deformation, so nothing was analysed for cycles or failure.",
        ]
      : []),
    { rows: [...rows, ...modelWarnings.map((warning) => ["Caution", warning])] },
    baselineTable(summary),
    ...(test.span && summary.cycles > 0
      ? ["Cycles and findings count from the start of this period, not of the test."]
      : []),
  ];
}

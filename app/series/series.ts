import {
  type Hidden,
  type Hindcast,
  hideEach,
  hindcasts,
  type Score,
  scoreOf,
} from "../../analytics/forecast/backtest.ts";
import {
  type ChanceBand,
  type StopOptions,
  type StopTrial,
  tryChances,
} from "../../analytics/forecast/backtest-chances.ts";
import { type Forecast, trainForecaster } from "../../analytics/forecast/forecaster.ts";
import type { Chart } from "../../core/chart.ts";
import { InputError } from "../../core/errors/errors.ts";
import { chanceBefore, deadlineUs, intervalHolds, overBy } from "../../core/findings/chance.ts";
import { type Progress, partOf } from "../../core/progress.ts";
import { countOf, formatTime } from "../../core/text/format.ts";
import { measure } from "../../core/units/quantities.ts";
import { readSeries } from "../../formats/series/read.ts";

/** An end more than a century away is given no date. */
const LONGEST_S = 3.15e9;

export interface SeriesForecast extends Forecast {
  specimen: string;
  cycle: number;
  /** The count by which the test is over nine times in ten, and with a frequency the time. */
  overBy: { cycle: number; time?: string };
  /** The chance of a break before the count or the time that was named. */
  before?: { cycle: number; time?: string; chance: number };
}

export interface SeriesForecasts {
  forecasts: SeriesForecast[];
}

export interface ForecastOptions {
  runOut?: number;
  /** A count, a date and time, a time of day, or a span such as "12 h". */
  before?: string;
  /** In Hz. */
  frequency?: number;
  /** By default, the computer's. */
  zone?: string;
}

/** The count that `before` names, or the seconds until then. */
function horizonOf(
  { before, frequency, zone }: ForecastOptions,
  nowUs: number,
): { cycle?: number; seconds?: number } {
  if (before === undefined) return {};
  const refuse = (cause: string, fix: string): never => {
    throw new InputError("bad-time", { place: "--before", cause, fix });
  };
  const cycle = countOf(before);
  if (cycle !== undefined) return { cycle };
  const span = /[a-z]$/i.test(before) ? measure("s").safeParse(before).data : undefined;
  const seconds =
    span ??
    (deadlineUs(before, nowUs, zone ?? Intl.DateTimeFormat().resolvedOptions().timeZone) - nowUs) / 1e6;
  if (Number.isNaN(seconds))
    refuse(
      `"${before}" is neither a count nor a time`,
      'Give one such as 200000, 08:00, "2026-03-04 08:00" or "12 h"',
    );
  if (seconds <= 0) refuse(`${before} has passed`, "Give a time that is still to come");
  if (!frequency) refuse("A series does not say how fast its specimens are cycled", "Add --frequency, in Hz");
  return { seconds };
}

/** The cycles left for each running specimen of a series, learnt from the finished ones. */
export function forecastSeries(folder: string, options: ForecastOptions = {}): SeriesForecasts {
  const { runOut, frequency } = options;
  const nowUs = 1000 * Date.now();
  const horizon = horizonOf(options, nowUs);
  const series = readSeries(folder);
  const running = series.filter(({ outcome }) => outcome === "running");
  const forecast = trainForecaster(running.length > 0 ? series : []);
  const forecasts = running.map((it): SeriesForecast => {
    const found = { specimen: it.name, cycle: it.cycles, ...forecast(it, { runOut }) };
    const ending = { ...found, endsAtCycle: runOut };
    const at = (cycle: number, seconds = (cycle - it.cycles) / (frequency ?? NaN)) => {
      return {
        cycle,
        ...(seconds >= 0 && seconds < LONGEST_S && { time: formatTime(nowUs + 1e6 * seconds) }),
      };
    };
    const until = horizon.cycle ?? Math.round(it.cycles + (horizon.seconds ?? NaN) * (frequency ?? NaN));
    const before = until >= 0 && {
      ...at(until, horizon.seconds),
      chance: chanceBefore(ending, it.cycles, until),
    };
    return { ...found, overBy: at(overBy(ending, it.cycles)), ...(before && { before }) };
  });
  return { forecasts };
}

export interface Backtest extends Score {
  /** The same score within each third of the life. */
  byStage: ({ stage: string } & Score)[];
  hindcasts: Hindcast[];
  chances: ChanceBand[];
  stops: StopTrial[];
}

const STAGES = ["first third", "second third", "last third"];

const telling = (hidden: Hidden[], progress?: Progress): Hidden[] =>
  hidden.map(({ specimen, forecastsAt }, i) => ({
    specimen,
    forecastsAt(shares) {
      progress?.(i / hidden.length);
      return forecastsAt(shares);
    },
  }));

export function backtestSeries(
  folder: string,
  stop?: StopOptions,
  progress?: Progress,
): { backtest: Backtest; chart: Chart } {
  const hidden = hideEach(readSeries(folder), partOf(progress, 0, 3));
  const results = hindcasts(telling(hidden, partOf(progress, 1, 3)));
  if (results.length === 0) {
    const cause = "There is no failed specimen to hide and forecast";
    throw new InputError("too-few-failures", {
      place: folder,
      cause,
      fix: 'Add one with "creak series add"',
    });
  }
  const byStage = STAGES.flatMap((stage, third) => {
    const own = results.filter(({ cycle, actual }) => Math.floor((3 * cycle) / (cycle + actual)) === third);
    return own.length > 0 ? [{ stage, ...scoreOf(own) }] : [];
  });
  const held = ({ actual, remaining }: Hindcast): boolean => intervalHolds(remaining, actual);
  const points = (inside: boolean) =>
    results
      .filter((it) => held(it) === inside)
      .map(({ actual, remaining }) => [actual, remaining.p50] as const);
  const actuals = results.map(({ actual }) => actual);
  const ends = [Math.min(...actuals), Math.max(...actuals)];
  const chart: Chart = {
    title: "Forecasts for hidden specimens",
    x: { label: "Cycles that were left", log: true },
    y: { label: "Forecast (p50)", log: true },
    series: [
      { name: "Within its 90% interval", style: "points", points: points(true) },
      { name: "Outside it", style: "points", points: points(false) },
      { name: "Exactly right", style: "dashed", points: ends.map((end) => [end, end]) },
    ],
    intervals: [{ name: "Within a factor of 2", points: ends.map((end) => [end, end / 2, end * 2]) }],
  };
  return {
    backtest: {
      ...scoreOf(results),
      byStage,
      hindcasts: results,
      ...tryChances(telling(hidden, partOf(progress, 2, 3)), stop),
    },
    chart,
  };
}

export type { StopOptions };

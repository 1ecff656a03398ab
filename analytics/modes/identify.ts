/** From a stretch of ambient vibration to its modes. */
import type { LeftOutChannel, ModalAnalysis, Mode } from "../../core/findings/modes.ts";
import { dot } from "../../core/matrix.ts";
import { mean, sum } from "../statistics/descriptive.ts";
import { DECIMATION, type Sums } from "./bands.ts";
import { type Cluster, clustersOf } from "./clusters.ts";
import { isHum } from "./hum.ts";
import { correlationsOf, polesOf, type Sliced } from "./poles.ts";
import { changedRatesOf, doubtOf, rateHzOf } from "./spacing.ts";
import { densityOf, hasPeak, type Steadiness, steadinessOf } from "./spectra.ts";
import { endWindowRun, type Window } from "./window.ts";

export const FEWEST_POINTS = 1000;
/**
 * In cycles a point: where a band hands over to the slower one, and how far the two overlap. The fastest
 * reaches `top`, and the slowest `bottom`.
 */
const SPAN = { from: 0.085, overlap: 1.05, top: 0.47, bottom: 0.02 };
const MOST_MISSING = 0.1;
/** A channel that moves at fewer of its scans than this is flat. */
const FEWEST_CHANGES = 0.01;
const LEAST = { significance: 7.7, collinearity: 0.5 };
const SAME = { inBand: 0.003, acrossBands: 0.01, dampings: 3, mac: 0.8 };
const ENOUGH_SEGMENTS = 8;
const SPECTRUM_STEP = 1.01;

export interface FoundMode extends Mode {
  /** Of the model orders that have it. */
  share: number;
}

export interface Identified extends ModalAnalysis {
  modes: FoundMode[];
}

interface Band {
  sums: Sums;
  rateHz: number;
  /** Its own part of the spectrum, in cycles a point. */
  span: number[];
}

interface Peak extends Cluster {
  frequencyHz: number;
  band: Band;
  isHum: boolean;
}

function bandsOf({ bands }: Window, rateHz: number): Band[] {
  const usable = bands.sums.filter(({ points, segments }) => points >= FEWEST_POINTS && segments > 0);
  return usable.map((sums, i) => ({
    sums,
    rateHz: rateHz / DECIMATION ** i,
    span: [i === usable.length - 1 ? SPAN.bottom : SPAN.from, i === 0 ? SPAN.top : SPAN.from * DECIMATION],
  }));
}

function leftOutOf({ scans, good, changes }: Window, bands: Band[]): (LeftOutChannel["cause"] | undefined)[] {
  const causes = good.map((count, i) => {
    if (count < (1 - MOST_MISSING) * scans) return "no-readings";
    if (changes[i] < FEWEST_CHANGES * scans) return "flat";
    return bands.some(({ sums, span }) => hasPeak(sums, i, span)) ? undefined : "noise";
  });
  // Where all are quiet it is the structure that is, and together they may still show a mode.
  return causes.includes(undefined) ? causes : causes.map((cause) => (cause === "noise" ? undefined : cause));
}

/** A slow band has too few segments to show how a peak varies, and the one before it has four times as many. */
function steadinessIn(bands: Band[], band: Band, channels: number[], cycles: number): Steadiness {
  const faster = band.sums.segments < ENOUGH_SEGMENTS && bands[bands.indexOf(band) - 1];
  return faster
    ? steadinessOf(faster.sums, channels, cycles / DECIMATION)
    : steadinessOf(band.sums, channels, cycles);
}

export const macOf = (a: number[], b: number[]): number => dot(a, b) ** 2 / (dot(a, a) * dot(b, b)) || 0;

const apart = (a: Peak, b: Peak): number => Math.abs(a.frequencyHz / b.frequencyHz - 1);

/** A model of a high order may fit one peak with two poles. */
const areHalves = (a: Peak, b: Peak): boolean =>
  a.band === b.band && apart(a, b) < Math.max(SAME.inBand, SAME.dampings * Math.min(a.damping, b.damping));

/** Whether a peak is a half of a surer one, that one as the next band finds it, or a broad pole for its skirts. */
function isSame(peak: Peak, surer: Peak): boolean {
  if (peak.isHum !== surer.isHum || macOf(peak.shape, surer.shape) < SAME.mac) return false;
  const isSkirt = peak.damping > 2 * surer.damping && apart(peak, surer) < peak.damping;
  return (
    isSkirt ||
    areHalves(peak, surer) ||
    (peak.band !== surer.band && apart(peak, surer) < Math.max(SAME.acrossBands, peak.damping))
  );
}

/** The surest of each stays. Halves of a peak give it their centre. */
function distinctOf(peaks: Peak[]): Peak[] {
  const surenessOf = ({ share, explained }: Peak): number => share * Math.min(1, explained);
  const groups: Peak[][] = [];
  for (const peak of peaks.toSorted((a, b) => surenessOf(b) - surenessOf(a)))
    if (!groups.find(([surest]) => isSame(peak, surest))?.push(peak)) groups.push([peak]);
  return groups
    .map(([surest, ...others]) => {
      const halves = [surest, ...others.filter((other) => areHalves(other, surest))];
      const powers = halves.map(({ power }) => power);
      return {
        ...surest,
        frequencyHz:
          dot(
            powers,
            halves.map(({ frequencyHz }) => frequencyHz),
          ) / sum(powers),
      };
    })
    .sort((a, b) => a.frequencyHz - b.frequencyHz);
}

function spectrumOf(bands: Band[], channels: number[]): ModalAnalysis["spectrum"] {
  const byChannel = channels.map((channel) =>
    bands
      .toReversed()
      .flatMap(({ sums, span, rateHz }) =>
        densityOf(sums, channel, span).map(([cycles, density]) => [cycles * rateHz, density / rateHz]),
      ),
  );
  const squares = byChannel.map((own) =>
    own.reduce((total, [hz, density], i) => total + density * (hz - (own[i - 1]?.[0] ?? hz)), 0),
  );
  // Of the bins within a step, the highest stays, so that no peak is lost.
  const kept = new Map<number, number[]>();
  for (const [i, [hz]] of byChannel[0].entries()) {
    const [slot, density] = [
      Math.floor(Math.log(hz) / Math.log(SPECTRUM_STEP)),
      mean(byChannel.map((own, c) => own[i][1] / squares[c])),
    ];
    if (density > (kept.get(slot)?.[1] ?? 0)) kept.set(slot, [hz, density]);
  }
  const highest = Math.max(...[...kept.values()].map(([, density]) => density));
  return [...kept.values()].map(([hz, density]) => [
    Number(hz.toPrecision(4)),
    Math.round(100 * Math.log10(density / highest)) / 10 + 0,
  ]);
}

function modeOf({ frequencyHz, damping, shape, share }: Peak, used: number[], channels: string[]): FoundMode {
  const largest = shape.reduce((most, value) => (Math.abs(value) > Math.abs(most) ? value : most));
  return {
    frequencyHz: Number(frequencyHz.toPrecision(6)),
    // In a short record, very little damping may come out under zero.
    damping: Number(Math.abs(damping).toPrecision(3)),
    shape: channels.map((_, i) => Number(((shape[used.indexOf(i)] ?? 0) / largest).toFixed(3)) + 0),
    share: Number(share.toFixed(2)),
  };
}

/** Closes the window. `channels` name its columns. */
export function* identify(window: Window, channels: string[]): Sliced<Identified> {
  endWindowRun(window);
  const { spacing } = window;
  const [seconds, rateHz, changedRates] = [spacing.sumUs / 1e6, rateHzOf(spacing), changedRatesOf(spacing)];
  const timing = doubtOf(spacing);
  // Each mode would show once for each rate, and at neither's frequency.
  const bands = changedRates ? [] : bandsOf(window, rateHz);
  const causes = leftOutOf(window, bands);
  const used = channels.flatMap((_, i) => (causes[i] ? [] : i));
  const peaks: Peak[] = [];
  for (const band of used.length > 0 ? bands : []) {
    yield;
    const correlations = correlationsOf(band.sums, used);
    const poles = yield* polesOf(correlations);
    const [from, to] = band.span;
    const span = [
      band === bands.at(-1) ? from : from / SPAN.overlap,
      band === bands[0] ? to : to * SPAN.overlap,
    ];
    for (const cluster of yield* clustersOf(poles, span, correlations)) {
      const steadiness = steadinessIn(bands, band, used, cluster.cycles);
      const peak = {
        ...cluster,
        band,
        frequencyHz: cluster.cycles * band.rateHz,
        isHum: isHum(cluster, steadiness, band.sums.points),
      };
      // Forces that come and go leave fewer averages that count, and so a rougher spectrum.
      const roughness = Math.sqrt(Math.max(1, steadiness.variationAround || 1));
      if (
        peak.significance >= LEAST.significance * roughness &&
        (peak.isHum || peak.collinearity >= LEAST.collinearity)
      )
        peaks.push(peak);
    }
  }
  const distinct = distinctOf(peaks);
  const slowest = bands.at(-1);
  return {
    ...{ channels, seconds, rateHz },
    ...(spacing.filled > 0 && { lostShare: spacing.filled / spacing.steps }),
    ...(timing && { timing }),
    ...(changedRates && { changedRates }),
    leftOut: causes.flatMap((cause, i) => (cause ? { channel: channels[i], cause } : [])),
    rangeHz: slowest ? [SPAN.bottom * slowest.rateHz, SPAN.top * rateHz] : null,
    modes: distinct.flatMap((peak) => (peak.isHum ? [] : modeOf(peak, used, channels))),
    harmonicsHz: distinct.flatMap(({ isHum, frequencyHz }) =>
      isHum ? Number(frequencyHz.toPrecision(6)) : [],
    ),
    spectrum: slowest && used.length > 0 ? spectrumOf(bands, used) : [],
  };
}

import { z } from "zod";
import { advanceDebounce, conditionOf, idleDebounce } from "../../core/alerts/rule.ts";
import type { FrequencyFinding } from "../../core/findings/rules.ts";
import { channelOf, checkChannel } from "../../core/rig/references.ts";
import { formatNumber } from "../../core/text/format.ts";
import { positiveMeasure } from "../../core/units/quantities.ts";
import { defineRule, defineStep, type Emit } from "../engine/step.ts";
import { unlessMark } from "../error-marks.ts";
import {
  changedRatesOf,
  type EvenScans,
  endSpacing,
  rateHzOf,
  space,
  startSpacing,
} from "../modes/spacing.ts";
import { median } from "../statistics/descriptive.ts";
import { peakFinder } from "./spectrum.ts";

const BASELINE_WINDOWS = 10;
const RECENT_WINDOWS = 5;
/** Faster scans are averaged down, to no fewer than half this many in a period at the top of the band. */
const POINTS_PER_PERIOD = 16;
const MOST_PERIODS = 100_000;
const FEWEST_POINTS = 16;
const MOST_MISSING = 0.1;
/** A mode that has left the band is looked for this many times below and above it. */
const BEYOND = 2;
/** Peaks this near to each other, as a share, are one. */
const SAME_PEAK = 0.04;
/** A peak in the band with this many times less power than a new one beside it may be only its skirt. */
const SKIRT = 10;

const isAt = (hz: number, other: number): boolean => Math.abs(hz / other - 1) < SAME_PEAK;

export const shareOfBaseline = z
  .number()
  .positive()
  .lt(1, "This is a share of the baseline. Write 0.05 for 5 %");

export function shiftInWords(active: boolean, hz: number, baselineHz: number): string {
  const [way, side] = hz < baselineHz ? ["down", "below"] : ["up", "above"];
  const change = `${formatNumber(Math.abs(100 * (hz / baselineHz - 1)), 2)} % ${side}`;
  return `${active ? `${way} to` : "back at"} ${formatNumber(hz, 3)} Hz, ${change} its baseline of ${formatNumber(baselineHz, 3)} Hz`;
}

const schema = z
  .strictObject({
    channel: z.string(),
    band: z.tuple([positiveMeasure("Hz"), positiveMeasure("Hz")]).default([1, 10]),
    window: positiveMeasure("s").default(60),
    drop: shareOfBaseline.default(0.05),
    rise: shareOfBaseline.optional(),
    baseline: positiveMeasure("Hz").optional(),
  })
  .refine(({ band }) => band[0] < band[1], { path: ["band"], error: "Give the lower frequency first" })
  .refine(({ band, window }) => window * band[0] >= 2 && window * band[1] <= MOST_PERIODS, {
    path: ["window"],
    error: `A window must hold at least 2 periods of the band's lower end, and at most ${MOST_PERIODS} of its upper end`,
  });

/** Each point is the mean of `stride` scans. */
const emptyWindow = () => ({
  fromUs: Number.NaN,
  spacing: startSpacing(1),
  scans: 0,
  missing: 0,
  points: 0,
  stride: 1,
  sum: 0,
});

/** Warns when a structure's natural frequency falls, as it does when stiffness is lost. */
export const frequencyRule = defineRule({
  id: "frequency",
  schema,
  check: ({ channel }, rig) => checkChannel(rig, channel, ["channel"]),
  step(rule, { rig }) {
    const { id, channel, band } = rule;
    const { device } = channelOf(rig, channel);
    const start = () => ({
      values: new Float64Array(2 * Math.ceil((POINTS_PER_PERIOD * rule.window * band[1]) / 2)),
      window: emptyWindow(),
      lastValue: Number.NaN,
      first: [] as number[],
      recent: [] as number[],
      debounce: idleDebounce(),
      latest: null as FrequencyFinding | null,
      tooSlowHz: null as number | null,
      /** The peaks that have stood beside the band while the mode was in it. */
      neighbours: [] as number[],
      /** The new peak beside the band in each of the latest windows, while none is in it. */
      strays: [] as number[],
      hasLeft: false,
    });
    type State = ReturnType<typeof start>;

    function add({ values, window }: State, value: number): void {
      window.sum += value;
      if (++window.scans % window.stride !== 0) return;
      values[window.points++] = window.sum / window.stride;
      window.sum = 0;
      if (window.points < values.length) return;
      window.points /= 2;
      window.stride *= 2;
      for (let i = 0; i < window.points; i++) values[i] = (values[2 * i] + values[2 * i + 1]) / 2;
    }

    // The runs on both sides of a gap are joined, which widens a peak but does not move it.
    const into = (state: State): EvenScans => ({ scan: (scan) => add(state, scan[0]), gap: () => {} });

    /** The mode's frequency, if it shows in its band. A band that falls silent is a quiet night, unless a new peak has come beside it. */
    function lookFor(state: State, peakIn: ReturnType<typeof peakFinder>): number | undefined {
      const strays = [
        [band[0] / BEYOND, band[0]],
        [band[1], band[1] * BEYOND],
      ]
        .flatMap((beside) => peakIn(beside) ?? [])
        .filter(({ hz }) => !state.neighbours.some((known) => isAt(hz, known)))
        .sort((a, b) => b.power - a.power);
      const peak = peakIn(band);
      // The skirt of a mode that has left has small peaks of its own.
      const isSkirt =
        peak &&
        state.recent.length > 0 &&
        !isAt(peak.hz, median(state.recent)) &&
        strays[0]?.power > SKIRT * peak.power;
      if (peak && !isSkirt) {
        if (state.first.length < BASELINE_WINDOWS)
          state.neighbours = [...state.neighbours, ...strays.map(({ hz }) => hz)];
        state.strays = state.strays.slice(1);
        return peak.hz;
      }
      if (strays[0])
        state.strays = [...state.strays.filter((hz) => isAt(hz, strays[0].hz)), strays[0].hz].slice(
          -RECENT_WINDOWS,
        );
      return undefined;
    }

    function tellLeaving(state: State, timeUs: number, emit: Emit): void {
      const isKnown = rule.baseline !== undefined || state.first.length > 0;
      const active = isKnown && state.strays.length >= (state.hasLeft ? 1 : RECENT_WINDOWS);
      if (active === state.hasLeft) return;
      state.hasLeft = active;
      const value = median(state.strays);
      const where = `its band of ${band[0]} to ${band[1]} Hz`;
      const message = active
        ? `The mode of ${channel} has left ${where}. Nothing stands out there now, and a new peak does at ${formatNumber(value, 3)} Hz`
        : `The mode of ${channel} is back in ${where}`;
      const found = { id: `${id}:band`, active, message, channel, ...(active && { value, unit: "Hz" }) };
      emit({ type: "alert", timeUs, ...conditionOf(rule, found) });
    }

    function close(state: State, timeUs: number, byArrival: boolean, emit: Emit): void {
      endSpacing(state.window.spacing, into(state));
      const { spacing, scans, missing, points, stride } = state.window;
      const rateHz = rateHzOf(spacing);
      state.window = emptyWindow();
      state.tooSlowHz = rateHz < 2 * band[1] ? rateHz : null;
      if (
        points < FEWEST_POINTS ||
        missing + spacing.filled > MOST_MISSING * scans ||
        changedRatesOf(spacing)
      )
        return;
      const frequency = lookFor(state, peakFinder(state.values.subarray(0, points), rateHz / stride));
      tellLeaving(state, timeUs, emit);
      if (frequency === undefined) return;
      if (state.first.length < BASELINE_WINDOWS) state.first.push(frequency);
      state.recent = [...state.recent, frequency].slice(-RECENT_WINDOWS);
      const baseline =
        rule.baseline ?? (state.first.length === BASELINE_WINDOWS ? median(state.first) : null);
      state.latest = { type: "frequency", timeUs, id, channel, frequency, baseline, byArrival };
      emit(state.latest);
      if (baseline === null || state.recent.length < RECENT_WINDOWS) return;
      const value = median(state.recent);
      const isUp = rule.rise !== undefined && value > baseline;
      const limit = baseline * (isUp ? 1 + (rule.rise ?? 0) : 1 - rule.drop);
      if (!advanceDebounce(state.debounce, rule, isUp ? value - limit : limit - value, timeUs)) return;
      const { active } = state.debounce;
      const caveat = byArrival ? ". This rests on the times at which lines arrived" : "";
      const message = `The frequency of ${channel} is ${shiftInWords(active, value, baseline)}${caveat}`;
      emit({
        type: "alert",
        timeUs,
        ...conditionOf(rule, { active, message, channel, value, limit, unit: "Hz" }),
      });
    }

    return defineStep<State>({
      id: `rule:${id}`,
      settings: rule,
      start,
      scans(state, { own, timeUs, timeSource }, from, to, emit) {
        const values = own[channel];
        if (!values) return;
        const [out, scan] = [into(state), new Float64Array(1)];
        for (let row = from; row < to; row++) {
          if (timeUs[row] - state.window.fromUs >= rule.window * 1e6)
            close(state, timeUs[row], timeSource === "arrival", emit);
          const { window } = state;
          const value = unlessMark(values[row], state.lastValue);
          if (Number.isNaN(value)) window.missing++;
          else state.lastValue = value;
          if (Number.isNaN(state.lastValue)) continue;
          if (Number.isNaN(window.fromUs)) window.fromUs = timeUs[row];
          window.spacing.byArrival = timeSource === "arrival";
          scan[0] = state.lastValue;
          space(window.spacing, timeUs[row], scan, out);
        }
      },
      skipped(state, { turns }) {
        if (turns.device === device) state.window = emptyWindow();
      },
      event(state, event) {
        // Scans on both sides of a gap are not evenly spaced, which would read as a lower frequency.
        if (event.type === "gap" && event.device === device) state.window = emptyWindow();
      },
      summarize({ latest, tooSlowHz }, summary) {
        if (latest) summary.frequencies = [...(summary.frequencies ?? []), latest];
        if (tooSlowHz !== null)
          summary.unavailable[`rule ${id}`] =
            `${formatNumber(tooSlowHz, 3)} scans a second cannot show frequencies up to ${band[1]} Hz. Scan at over twice that.`;
      },
    });
  },
});

import { z } from "zod";
import { advanceDebounce, conditionOf, idleDebounce } from "../../core/alerts/rule.ts";
import type { AccelerationFinding } from "../../core/findings/rules.ts";
import { channelOf, checkChannel } from "../../core/rig/references.ts";
import { formatDuration, formatNumber, formatTime } from "../../core/text/format.ts";
import { positiveMeasure } from "../../core/units/quantities.ts";
import { defineRule, defineStep, type Emit } from "../engine/step.ts";
import { isErrorMark } from "../error-marks.ts";
import { type Acceleration, accelerationOf, MAX_POINTS } from "../long-term/inverse-velocity.ts";
import { reduceToPeriods, startPeriods } from "../long-term/periods.ts";
import { schema as baselineSchema, watchedBy } from "./baseline/settings.ts";

const DAY_S = 86_400;
/** Noise can spoil the line for a few points while the movement goes on. */
const DOUBTS_TO_CLEAR = 10;

const schema = z
  .strictObject({
    channel: z.string(),
    every: positiveMeasure("s").default(DAY_S).describe("The channel is reduced to one median in this time"),
    baseline: z.string().optional().describe("The id of a baseline rule, which takes the weather out first"),
    above: z
      .number()
      .nonnegative()
      .default(0)
      .describe("Slower movement is passed over, in the channel's unit a day"),
  })
  .refine(({ baseline, every }) => baseline === undefined || every === DAY_S, {
    path: ["every"],
    error: 'A baseline gives one value a day. Remove "every" or "baseline"',
  });

/** A season speeds a structure up for a quarter of a year at most. A turn of it may be this much sharper than before. */
const SEASON = { quickeningS: 120 * DAY_S, yearS: 365 * DAY_S, sharper: 2 };

/** Whether the turn of a season could be all there is to it. With under a year before it, that is not known. */
function couldBeSeason(
  { from, velocity, fastestBefore }: Acceleration,
  timesS: number[],
): boolean | "unknown" {
  if (timesS[timesS.length - 1] - from >= SEASON.quickeningS) return false;
  return from - timesS[0] < SEASON.yearS ? "unknown" : Math.abs(velocity) < SEASON.sharper * fastestBefore;
}

const startTrack = () => ({ timesS: [] as number[], values: [] as number[] });

/** Raises when a movement runs away, with a time to failure by inverse velocity. */
export const accelerationRule = defineRule({
  id: "acceleration",
  schema,
  check(settings, rig) {
    const { channel, baseline } = settings;
    const before = rig.alerts.slice(0, rig.alerts.indexOf(settings as never));
    const isFound =
      baseline === undefined || before.some(({ id, rule }) => id === baseline && rule === "baseline");
    const message = `There is no baseline rule "${baseline}" above this one. Put it first`;
    return [
      ...checkChannel(rig, channel, ["channel"]),
      ...(isFound ? [] : [{ path: ["baseline"], message }]),
    ];
  },
  step(rule, { rig }) {
    const { id, channel, every } = rule;
    const { unit } = channelOf(rig, channel);
    // Any baseline above it that watches the channel serves, if none is named.
    const above = rig.alerts.slice(
      0,
      rig.alerts.findIndex((each) => each.id === id),
    );
    const baseline =
      rule.baseline ??
      (every === DAY_S
        ? above.find(
            (each) =>
              each.rule === "baseline" &&
              watchedBy(baselineSchema.loose().parse(each), rig).includes(channel),
          )?.id
        : undefined);
    const start = () => ({
      periods: startPeriods(1),
      track: startTrack(),
      /** Once the baseline has learned, its values take the place of the readings. */
      corrected: false,
      debounce: idleDebounce(),
      doubts: 0,
      /** As `doubts`, while an acceleration that may be the season's stands. */
      undatedDoubts: null as number | null,
      latest: null as AccelerationFinding | null,
    });
    type State = ReturnType<typeof start>;

    function describe({ timeUs, velocity, failureUs, fromUs, corrected }: AccelerationFinding): string {
      const left = (atUs: number): string => formatDuration(Math.max(0, atUs - timeUs) / 1e6);
      const basis = `By inverse velocity over the last ${formatDuration((timeUs - fromUs) / 1e6)}, ${corrected ? "less" : "with no allowance for"} the weather`;
      return `${channel} is accelerating, now by ${formatNumber(velocity, 3)} ${unit} a day. If this goes on it fails in ${left(failureUs.p50)}, near ${formatTime(failureUs.p50)} (90% interval ${left(failureUs.p05)} to ${left(failureUs.p95)}). ${basis}`;
    }

    // It is not the rule's own alert, so it opens no trip.
    const undated = {
      type: "alert",
      id: `${id}:undated`,
      level: "warning",
      category: "structural",
      channel,
    } as const;

    function tellWithoutDate(state: State, { velocity }: Acceleration, timeUs: number, emit: Emit): void {
      if (Math.abs(velocity) * DAY_S <= rule.above) return;
      const message = `${channel} is speeding up, now by ${formatNumber(velocity * DAY_S, 3)} ${unit} a day. With under a year to compare it with, this may be the season, so no date of failure is given`;
      if (state.undatedDoubts === null) emit({ ...undated, timeUs, active: true, message });
      state.undatedDoubts = 0;
    }

    function addPoint(state: State, timeS: number, value: number, timeUs: number, emit: Emit): void {
      const { timesS, values } = state.track;
      timesS.push(timeS);
      if (values.push(value) > MAX_POINTS) for (const list of [timesS, values]) list.shift();
      const seen = accelerationOf(timesS, values);
      // Readings much closer than a day apart are for a failure that comes in days, which no season mimics.
      const doubt = seen !== undefined && every >= DAY_S / 2 && !state.latest && couldBeSeason(seen, timesS);
      if (seen && doubt === "unknown") tellWithoutDate(state, seen, timeUs, emit);
      else if (state.undatedDoubts !== null && (seen || ++state.undatedDoubts >= DOUBTS_TO_CLEAR)) {
        state.undatedDoubts = null;
        const message = seen
          ? `${channel} is now judged with the season known`
          : `${channel} has slowed down`;
        emit({ ...undated, timeUs, active: false, message });
      }
      const found = doubt ? undefined : seen;
      const isFast =
        found !== undefined &&
        Math.abs(found.velocity) * DAY_S > rule.above - (state.debounce.active ? rule.deadband : 0);
      state.doubts = isFast ? 0 : state.doubts + 1;
      if (isFast) {
        const [p05, p50, p95] = [found.early, found.likely, found.late].map((atS) =>
          Math.max(timeUs, Math.round(atS * 1e6)),
        );
        const figures = {
          velocity: found.velocity * DAY_S,
          unit,
          fromUs: Math.round(found.from * 1e6),
          failureUs: { p05, p50, p95 },
        };
        state.latest = { type: "acceleration", timeUs, id, channel, ...figures, corrected: state.corrected };
        emit(state.latest);
      }
      const { debounce, latest } = state;
      // It stands for as long as the channel moves as fast as it did, whatever has become of the line.
      const lastVelocity =
        ((value - values[values.length - 4]) / (timeS - timesS[timesS.length - 4])) * DAY_S;
      const stands =
        isFast ||
        (debounce.active &&
          latest !== null &&
          (state.doubts < DOUBTS_TO_CLEAR || lastVelocity / latest.velocity > 0.5));
      const switched = advanceDebounce(debounce, { ...rule, deadband: 0 }, stands ? 1 : -1, timeUs);
      if (debounce.active && isFast && latest) {
        const found = {
          active: true,
          message: describe(latest),
          channel,
          value: latest.velocity,
          unit: `${unit}/day`,
        };
        emit({ type: "alert", timeUs, ...conditionOf(rule, found), contextUs: 2 * (timeUs - latest.fromUs) });
      } else if (switched) {
        emit({
          type: "alert",
          timeUs,
          ...conditionOf(rule, { active: false, message: `${channel} has slowed down`, channel }),
        });
      }
      if (!stands) state.latest = null;
    }

    return defineStep<State>({
      id: `rule:${id}`,
      settings: { channel, unit, every, baseline },
      start,
      scans(state, { own, timeUs }, from, to, emit) {
        if (!own[channel]) return;
        reduceToPeriods(
          state.periods,
          every * 1e6,
          { timeUs, columns: [own[channel]] },
          [from, to],
          (index, [median], atUs) => {
            const isReading =
              !Number.isNaN(median) && !isErrorMark(median, state.track.values.at(-1) ?? Number.NaN);
            if (isReading && !state.corrected) addPoint(state, (index + 0.5) * every, median, atUs, emit);
          },
        );
      },
      finding(state, finding, emit) {
        if (finding.type !== "baseline" || finding.id !== baseline || finding.channel !== channel) return;
        const { corrected, dayUs, timeUs, isProvisional } = finding;
        if (isProvisional) return;
        // The first year stays, for its speeds, and is moved to meet the corrected values.
        const { timesS, values } = state.track;
        const leap = state.corrected ? 0 : corrected - values[values.length - 1];
        if (leap) state.track.values = values.map((value) => value + leap);
        state.corrected = true;
        const timeS = dayUs / 1e6 + DAY_S / 2;
        if (timeS !== timesS.at(-1)) addPoint(state, timeS, corrected, timeUs, emit);
      },
      rescaled(state, channels) {
        if (channels.includes(channel))
          Object.assign(state, { track: startTrack(), periods: startPeriods(1) });
      },
      summarize({ latest }, summary) {
        if (latest) summary.accelerations = [...(summary.accelerations ?? []), latest];
      },
    });
  },
});

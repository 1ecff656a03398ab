import { advanceDebounces, boundsCondition, idleDebounces } from "../../core/alerts/bounds.ts";
import type { GaugeFault, TrafficLife } from "../../core/findings/traffic.ts";
import { basisInWords, gaugeFaultInWords, trafficDoubts } from "../../core/findings/traffic-words.ts";
import { quietUsOf } from "../../core/rig/device.ts";
import { channelOf } from "../../core/rig/references.ts";
import { DAY_US } from "../../core/time.ts";
import { defineRule, defineStep, type Emit } from "../engine/step.ts";
import { unlessMark } from "../error-marks.ts";
import { type CountRange, countRainflow, countResidue, gated, startRainflow } from "../fatigue/rainflow.ts";
import { skipUpTo, startWatching, watchUpTo } from "../passages/watching.ts";
import { detailCurveOf } from "../traffic/curve.ts";
import { doubtedUsOf, followGauge, standingFault, startGauge } from "../traffic/gauge.ts";
import {
  addCycles,
  addWatched,
  emptyTally,
  type Ledger,
  lifeOf,
  startLedger,
  startWeek,
  takeBackWatched,
  WEEK_US,
} from "../traffic/ledger.ts";
import { check, gateMpaOf, mpaPerUnit, schema } from "../traffic/settings.ts";
import { noteStep, slowTimeOf, startSlowScans } from "../traffic/slow-scans.ts";

/** An alert needs a number where there is no end in sight. */
const FOR_EVER_YEARS = 1e6;

const start = () => ({
  rainflow: startRainflow(),
  ledger: startLedger(),
  watching: startWatching(),
  /** The ends of the day and the week that are under way. */
  dayEndUs: Number.NaN,
  weekEndUs: Number.NaN,
  gauge: startGauge(),
  slow: startSlowScans(),
  debounces: idleDebounces(),
});

type State = ReturnType<typeof start>;

function shortcomingsOf({ gauge, slow, ledger }: State): Pick<TrafficLife, "faulty" | "stillS" | "tooSlow"> {
  const stillS = doubtedUsOf(gauge) / 1e6;
  const { steps, sumUs } = slowTimeOf(slow);
  const [faulty, tooSlow] = [
    { share: gauge.faultyUs / (gauge.lastUs - ledger.firstUs), faults: structuredClone(gauge.faults) },
    { share: Math.min(1, sumUs / ledger.all.watchedUs), stepS: sumUs / steps / 1e6 },
  ];
  return {
    ...(gauge.faultyUs > 0 && { faulty }),
    ...(stillS > 0 && { stillS }),
    ...(steps > 0 && { tooSlow }),
  };
}

/** Sums the fatigue damage that traffic does to a detail, and gives the years of design life that are left. */
export const trafficRule = defineRule({
  id: "traffic",
  inService: true,
  feedsRules: true,
  schema,
  check,
  step(rule, { rig }) {
    const { id, channel, en1993, en1992, en1995, rangeCurve } = rule;
    const { device } = channelOf(rig, channel);
    const [scale, gateMpa, quietUs] = [mpaPerUnit(rule, rig), gateMpaOf(rule), quietUsOf(rig, device)];
    const { lifeOf: cycleLife, ...drawn } = detailCurveOf(rule);

    const into = (ledger: Ledger): CountRange =>
      gated(gateMpa / scale, (from, to, count) =>
        addCycles(ledger, scale * Math.abs(to - from), count, cycleLife(scale * from, scale * to)),
      );

    /** With the ranges that are still open, as if the signal ended here. */
    function lifeNow(state: State): TrafficLife {
      const ledger = structuredClone(state.ledger);
      countResidue(state.rainflow, into(ledger));
      const today = state.ledger.day.watchedUs > 0 && {
        today: { dayUs: state.dayEndUs - DAY_US, damage: state.ledger.day.damage },
      };
      return { id, channel, ...drawn, gateMpa, ...lifeOf(ledger, rule), ...shortcomingsOf(state), ...today };
    }

    function closeRanges(state: State): void {
      countResidue(state.rainflow, into(state.ledger));
      state.rainflow = startRainflow();
    }

    function closeDay(state: State, timeUs: number, emit: Emit, isLast = false): void {
      const { watchedUs, ...day } = state.ledger.day;
      state.ledger.day = emptyTally();
      if (watchedUs === 0 && day.cycles === 0) return;
      const life = lifeNow(state);
      const { used, yearsLeft } = life;
      emit({
        type: "traffic",
        timeUs,
        id,
        channel,
        dayUs: state.dayEndUs - DAY_US,
        watchedS: watchedUs / 1e6,
        ...day,
        used,
        yearsLeft,
      });
      const value = Math.min(FOR_EVER_YEARS, Number(yearsLeft?.toPrecision(3) ?? Infinity));
      // The first days may be a weekend, or have none, so they tell only of traffic that would use a whole life in a year.
      const isTooSoon =
        !isLast &&
        state.ledger.lastUs - state.ledger.firstUs < WEEK_US &&
        life.damagePerYear < 1 &&
        !state.debounces.first.active;
      if (isTooSoon || rule.below === undefined || !advanceDebounces(state.debounces, rule, value, timeUs))
        return;
      const [subject, detail] = [
        `The design life left of ${channel}`,
        [basisInWords(life), ...trafficDoubts(life)].join(" "),
      ];
      emit({
        type: "alert",
        timeUs,
        ...boundsCondition(state.debounces, rule, { subject, value, unit: "years", channel, detail }),
      });
    }

    /** Books the time up to `timeUs`, of which the last `watchedUs` were watched, to the days and weeks that it fell in. */
    function passTo(state: State, timeUs: number, watchedUs: number, emit: Emit): void {
      const { ledger } = state;
      if (Number.isNaN(ledger.firstUs)) {
        ledger.firstUs = timeUs;
        state.dayEndUs = (Math.floor(timeUs / DAY_US) + 1) * DAY_US;
        state.weekEndUs = timeUs + WEEK_US;
      }
      let fromUs = timeUs - watchedUs;
      for (
        let endUs = Math.min(state.dayEndUs, state.weekEndUs);
        endUs <= timeUs;
        endUs = Math.min(state.dayEndUs, state.weekEndUs)
      ) {
        addWatched(ledger, Math.max(0, endUs - fromUs));
        fromUs = Math.max(fromUs, endUs);
        if (endUs === state.weekEndUs) {
          startWeek(ledger);
          state.weekEndUs += WEEK_US;
        }
        if (endUs !== state.dayEndUs) continue;
        ledger.lastUs = endUs;
        closeDay(state, timeUs, emit);
        state.dayEndUs += DAY_US;
      }
      addWatched(ledger, timeUs - fromUs);
      ledger.lastUs = timeUs;
    }

    function tellGauge(fault: GaugeFault | undefined, timeUs: number, emit: Emit): void {
      const found = fault
        ? {
            message: `${channel} ${gaugeFaultInWords(fault)}, so its fatigue is not being watched`,
            advice: `Check the gauge and its wiring.${fault.kind === "frozen" ? " If nothing has crossed in that time, it may be sound." : ""}`,
            contextUs: 2 * (timeUs - fault.fromUs),
          }
        : { message: `${channel} reads as it should again` };
      const alert = { id: `system:gauge:${channel}`, level: "warning", category: "system", channel } as const;
      emit({ type: "alert", timeUs, ...alert, active: fault !== undefined, ...found });
    }

    /** With `areTurns`, the rows are all that is left of a run of scans, so no step between them is a pause. */
    function take(
      state: State,
      values: Float64Array,
      timeUs: Float64Array,
      [from, to]: number[],
      areTurns: boolean,
      emit: Emit,
    ): void {
      const { gauge, watching } = state;
      const count = into(state.ledger);
      let counted = from;
      for (let row = from; row < to; row++) {
        const [value, atUs] = [unlessMark(values[row], gauge.last), timeUs[row]];
        const isBad = Number.isNaN(value);
        if (isBad || atUs >= Math.min(state.dayEndUs, state.weekEndUs)) {
          countRainflow(state.rainflow, values, count, counted, row);
          counted = isBad ? row + 1 : row;
        }
        const isLeap = areTurns && row > from;
        const seenUs = isLeap ? skipUpTo(watching, atUs) : watchUpTo(watching, atUs, quietUs);
        const before = standingFault(gauge);
        const watchedUs = followGauge(gauge, value, atUs, seenUs, isLeap || watching.followsOn);
        if (watchedUs < 0) takeBackWatched(state.ledger, -watchedUs);
        noteStep(state.slow, isLeap ? 0 : watchedUs, value, quietUs);
        passTo(state, atUs, Math.max(0, watchedUs), emit);
        if (standingFault(gauge) !== before) tellGauge(standingFault(gauge), atUs, emit);
      }
      countRainflow(state.rainflow, values, count, counted, to);
    }

    return defineStep<State>({
      id: `rule:${id}`,
      // The past, the growth and the limits change no sum.
      settings: { channel, en1993, en1992, en1995, rangeCurve, scale, gateMpa, quietUs },
      reads: [channel],
      total: `the damage from traffic of ${channel}`,
      outlastsEdits: true,
      start,
      scans(state, { own: { [channel]: values }, timeUs }, from, to, emit) {
        if (values) take(state, values, timeUs, [from, to], false, emit);
      },
      skipped(
        state,
        {
          turns: {
            own: { [channel]: values },
            timeUs,
          },
        },
        emit,
      ) {
        if (values) take(state, values, timeUs, [0, values.length], true, emit);
      },
      event(state, event, emit) {
        if (event.type === "gap" && event.device === device) state.watching.pace.lastUs = Number.NaN;
        if (event.type !== "test-ended") return;
        closeRanges(state);
        closeDay(state, event.timeUs, emit, true);
      },
      rescaled(state, leaping) {
        if (leaping.includes(channel)) closeRanges(state);
      },
      summarize(state, summary) {
        summary.traffic = [...(summary.traffic ?? []), lifeNow(state)];
      },
    });
  },
});

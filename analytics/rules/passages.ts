import { advanceDebounce, conditionOf, idleDebounce } from "../../core/alerts/rule.ts";
import type { PassageFinding } from "../../core/findings/traffic.ts";
import { quietUsOf } from "../../core/rig/device.ts";
import { formatNumber } from "../../core/text/format.ts";
import { convert } from "../../core/units/units.ts";
import { defineRule, defineStep, type Emit } from "../engine/step.ts";
import { unlessMark } from "../error-marks.ts";
import {
  addToCapture,
  type Capture,
  figuresOf,
  remember,
  startCapture,
  startRecent,
} from "../passages/capture.ts";
import { gainAt, highPass, integrate, startHighPass, startIntegrator } from "../passages/filters.ts";
import { check, listedBy, schema, vibrates } from "../passages/settings.ts";
import { byBurst, byLevel, byRatio, startTrigger } from "../passages/triggers.ts";
import { skipUpTo, startWatching, watchUpTo } from "../passages/watching.ts";

const USUAL_RATIO = 4;

interface Open extends Capture {
  triggerUs: number;
  /** When it was last not quiet. */
  stirredUs: number;
}

/** Lists each vehicle, train or crowd that crosses, with what it did to each channel. */
export const passagesRule = defineRule({
  id: "passages",
  inService: true,
  schema,
  check,
  step(rule, { rig }) {
    const { id, channel, threshold, ratio, before, after, longest } = rule;
    const listed = listedBy(rule, rig);
    const ids = listed.map((each) => each.id);
    const [{ device }] = listed;
    const quietUs = quietUsOf(rig, device);
    const takesBursts = quietUs > 0 && (threshold ?? ratio) === undefined;
    const judge = takesBursts ? byBurst : threshold ? byLevel(threshold) : byRatio(ratio ?? USUAL_RATIO);
    const isIntegrated = listed.map(({ quantity }) => quantity === "acceleration");
    const toMillimetres = listed.map((each, i) =>
      vibrates(each) ? convert(1, each.unit, isIntegrated[i] ? "mm/s²" : "mm/s") : 0,
    );
    const cells = new Float64Array(1 + 2 * listed.length);

    const startRun = () => ({ recent: startRecent(), integrators: listed.map(startIntegrator) });
    const start = () => ({
      ...startRun(),
      trigger: startTrigger(),
      watching: startWatching(),
      /** Each channel's last good reading, by which an error mark is told. */
      lasts: listed.map(() => Number.NaN),
      open: null as Open | null,
      count: 0,
      watchedUs: 0,
      debounce: idleDebounce(),
    });
    type State = ReturnType<typeof start>;

    function findingOf(
      { fromUs, toUs, triggerUs, tallies }: Open,
      number: number,
      timeUs: number,
    ): PassageFinding {
      const figures = Object.fromEntries(
        ids.map((each, i) => [each, figuresOf(tallies[i])]).filter(([, own]) => own),
      );
      return { type: "passage", timeUs, id, number, channel, triggerUs, fromUs, toUs, figures };
    }

    function testVelocity(
      { debounce }: State,
      { figures, number, timeUs }: PassageFinding,
      limit: number,
      emit: Emit,
    ): void {
      const velocities = ids.map((each) => figures[each]?.peakVelocity ?? 0);
      const value = Math.max(...velocities);
      if (!advanceDebounce(debounce, rule, value - limit, timeUs)) return;
      const [{ active }, worst] = [debounce, ids[velocities.indexOf(value)]];
      const message = `Passage ${number} moved ${worst} at ${formatNumber(value, 3)} mm/s, ${active ? "above" : "back below"} its limit of ${limit} mm/s`;
      emit({
        type: "alert",
        timeUs,
        ...conditionOf(rule, { active, message, channel: worst, value, limit, unit: "mm/s" }),
      });
    }

    function close(state: State, timeUs: number, isCut: boolean, emit: Emit): void {
      if (!state.open) return;
      const finding = { ...findingOf(state.open, ++state.count, timeUs), ...(isCut && { isCut }) };
      state.open = null;
      emit(finding);
      if (rule.velocityAbove !== undefined) testVelocity(state, finding, rule.velocityAbove, emit);
    }

    /** The next scan does not follow on. A long average outlasts that, since bursts may be too short for a new one. */
    function interrupt(state: State, timeUs: number, emit: Emit): void {
      close(state, timeUs, !takesBursts && state.open?.stirredUs === state.open?.toUs, emit);
      Object.assign(state, startRun());
      state.trigger =
        takesBursts || threshold
          ? startTrigger()
          : { ...state.trigger, filter: startHighPass(), short: state.trigger.usual };
    }

    function take(
      state: State,
      timeUs: number,
      columns: (Float64Array | undefined)[],
      row: number,
      emit: Emit,
    ): void {
      const { watching } = state;
      const watchedUs = watchUpTo(watching, timeUs, quietUs);
      if (!watching.followsOn) interrupt(state, timeUs, emit);
      const stepS = watching.followsOn ? watching.pace.stepUs / 1e6 : 0;
      const gain = gainAt(stepS);
      cells[0] = timeUs;
      for (let i = 0; i < columns.length; i++) {
        const [value, own] = [
          unlessMark(columns[i]?.[row] ?? Number.NaN, state.lasts[i]),
          state.integrators[i],
        ];
        if (!Number.isNaN(value)) state.lasts[i] = value;
        cells[1 + 2 * i] = value;
        cells[2 + 2 * i] =
          toMillimetres[i] === 0 || Number.isNaN(value)
            ? Number.NaN
            : toMillimetres[i] *
              (isIntegrated[i] ? integrate(own, value, stepS, gain) : highPass(own.after, value, gain));
      }
      const isBlind = Number.isNaN(cells[1]) && !takesBursts;
      if (!isBlind) state.watchedUs += watchedUs;
      const verdict = isBlind
        ? "quiet"
        : judge(state.trigger, { value: cells[1], stepS, gain, isHeld: state.open !== null });
      if (!state.open && verdict === "on" && state.recent.end > state.recent.first) {
        const capture = startCapture(state.recent, cells.length);
        state.open = { ...capture, triggerUs: takesBursts ? capture.fromUs : timeUs, stirredUs: timeUs };
      }
      remember(state.recent, cells, timeUs - 1e6 * before + 1);
      const { open } = state;
      if (!open) return;
      addToCapture(open, cells);
      if (verdict !== "quiet") open.stirredUs = timeUs;
      if (timeUs - open.stirredUs >= 1e6 * after) close(state, timeUs, false, emit);
      else if (timeUs - open.triggerUs >= 1e6 * longest) {
        close(state, timeUs, true, emit);
        // What has lasted so long is the new rest.
        state.trigger = startTrigger();
      }
    }

    return defineStep<State>({
      id: `rule:${id}`,
      settings: { ids, threshold, ratio, quietUs, before, after, longest },
      reads: ids,
      start,
      scans(state, { own, timeUs }, from, to, emit) {
        const columns = ids.map((each) => own[each]);
        for (let row = from; columns[0] && row < to; row++) take(state, timeUs[row], columns, row, emit);
      },
      skipped(state, { turns, toUs }, emit) {
        if (!turns.own[channel]?.length) return;
        state.watchedUs +=
          watchUpTo(state.watching, turns.timeUs[0], quietUs) + skipUpTo(state.watching, toUs);
        interrupt(state, turns.timeUs[0], emit);
        state.trigger = startTrigger();
      },
      event(state, event, emit) {
        if (event.type === "gap" && event.device === device) state.watching.pace.lastUs = Number.NaN;
        if (event.type === "test-ended") interrupt(state, event.timeUs, emit);
      },
      rescaled(state, leaping, emit, timeUs) {
        if (leaping.some((each) => ids.includes(each))) interrupt(state, timeUs, emit);
      },
      summarize({ count, watchedUs, open }, summary) {
        const units = Object.fromEntries(listed.map((each) => [each.id, each.unit]));
        const own = {
          id,
          channel,
          count,
          watchedS: watchedUs / 1e6,
          units,
          ...(open && { open: findingOf(open, count + 1, open.toUs) }),
        };
        summary.passages = [...(summary.passages ?? []), own];
      },
    });
  },
});

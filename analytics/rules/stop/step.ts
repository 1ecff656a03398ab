import type { CycleFinding, FailureFinding } from "../../../core/findings/cycles.ts";
import type { Stopping } from "../../../core/findings/stops.ts";
import { brokeWhen } from "../../../core/findings/verdict-words.ts";
import type { EventOf } from "../../../core/log/events.ts";
import { deformationChannel, loadChannel } from "../../../core/rig/roles.ts";
import type { RecordedRig } from "../../../core/rig/schema.ts";
import { criteriaOf, type StopCriterion, type StopSettings } from "../../../core/rig/stop.ts";
import { defineStep, type Emit, type Step } from "../../engine/step.ts";
import { judgeOf, type Memory, type Met, settleAgain, startMemory } from "./judges.ts";
import { followRunUp, type RunUp, startRunUp } from "./run-up.ts";

/**
 * A test that runs on for this many cycles, with its trip closed, was not stopped by what came before them.
 * So folding a sound test again, under a new band or count, leaves no old cause standing.
 */
const PASSED_CYCLES = 5;

interface Stops {
  count?: number;
  runUp: RunUp;
  /** By the criterion's id. */
  memories: Record<string, Memory>;
  /** The alerts that stand, each with the cycles since it was last met. */
  raised: Record<string, { level: Met["level"]; cyclesSince: number }>;
  /** What was last said of each criterion. Analytics that is behind may see the test pass it before its trip opens. */
  lastMet?: Record<string, Met>;
  /** A failure by the model's own definition, which later cycles do not undo. */
  hasFailedForGood: boolean;
  isOpen: boolean;
  isEnded: boolean;
  times: number;
  last?: Stopping;
}

const FAILURE = "stop:failure";

function brokenAt({ cycle, reason }: FailureFinding): Met {
  const when = brokeWhen(cycle);
  return {
    ...{ level: "alarm", value: cycle },
    message: `The specimen broke ${when}: ${reason}`,
    advice: "End the test, and then reset the trip. If the specimen is whole, shelve this alert first.",
  };
}

/** Raises an alert for each stop criterion that is met. The gateway opens the trip for it. */
export function stopStep(rig: RecordedRig, stop: StopSettings): Step {
  const watched = criteriaOf(stop).map((criterion) => ({ criterion, judge: judgeOf(criterion, rig) }));
  const criterionOf = (id: string): StopCriterion | undefined =>
    watched.find(({ criterion }) => criterion.id === id)?.criterion;
  const loop = [loadChannel(rig), deformationChannel(rig)].flatMap((channel) => channel?.id ?? []);
  const channelsOf = (criterion: StopCriterion): string[] =>
    criterion.kind === "band" ? [criterion.channel ?? loop[0]] : loop;

  function memoryOf({ memories }: Stops, id: string): Memory {
    memories[id] ??= startMemory();
    return memories[id];
  }

  function raise(state: Stops, id: string, met: Met, timeUs: number, emit: Emit): void {
    const stood = state.raised[id];
    state.raised[id] = { level: met.level, cyclesSince: 0 };
    if (stood) return;
    memoryOf(state, id).metAtCycle = state.count ?? 0;
    tell(state, id, met, timeUs, emit);
  }

  function tell(state: Stops, id: string, met: Met, timeUs: number, emit: Emit): void {
    if (id !== FAILURE) state.lastMet = { ...state.lastMet, [id]: met };
    const held = id === FAILURE ? {} : { untilReset: true };
    emit({ type: "alert", timeUs, id, stops: true, active: true, category: "structural", ...held, ...met });
  }

  function clear(state: Stops, ids: string[], message: string, timeUs: number, emit: Emit): void {
    for (const id of ids) {
      if (!state.raised[id]) continue;
      const { level } = state.raised[id];
      delete state.raised[id];
      emit({ type: "alert", timeUs, id, stops: true, active: false, level, category: "structural", message });
    }
  }

  function takeCycle(state: Stops, cycle: CycleFinding, emit: Emit): void {
    const before = state.count ?? cycle.cycle - 1;
    state.count = cycle.cycle;
    const isSteady = followRunUp(state.runUp, cycle, stop.runUp);
    for (const { criterion, judge } of watched) {
      const { id, kind } = criterion;
      // A machine that has been told to stop runs down through every band.
      if (!judge || (state.isOpen && kind === "band")) continue;
      const met = judge.judge(memoryOf(state, id), { cycle, before, isSteady: isSteady && !state.isOpen });
      if (met) raise(state, id, met, cycle.timeUs, emit);
      else if (state.raised[id] && !state.isOpen && hasPassed(state, criterion))
        clear(state, [id], "The test has gone on past it", cycle.timeUs, emit);
    }
  }

  /** An inspection's alert must be gone before the next is due, however soon that is. */
  const hasPassed = ({ raised }: Stops, criterion: StopCriterion): boolean =>
    ++raised[criterion.id].cyclesSince >=
    Math.min(PASSED_CYCLES, criterion.kind === "inspection" ? criterion.cycles - 1 : Infinity);

  function takeTrip(state: Stops, event: EventOf<"trip">, emit: Emit): void {
    const { timeUs, tripped, cause, alert, answers = [] } = event;
    state.isOpen = tripped;
    if (tripped) {
      if (event.wasOpen) return;
      state.times++;
      state.last = { timeUs, cause, ...(alert !== undefined && { alert }) };
      if (alert === undefined || state.raised[alert] || state.isEnded || !criterionOf(alert)) return;
      const met = state.lastMet?.[alert];
      if (!met) return;
      state.raised[alert] = { level: met.level, cyclesSince: 0 };
      tell(state, alert, met, timeUs, emit);
      return;
    }
    if (state.last) state.last.resetUs ??= timeUs;
    state.runUp = startRunUp();
    // The trip may have stood open since the test before, whose stop is no answer to this one's.
    for (const { id, limit } of answers.filter(({ id }) => state.raised[id])) {
      const memory = memoryOf(state, id);
      if (limit !== undefined) memory.answered = limit;
      if (criterionOf(id)?.kind === "band") settleAgain(memory);
    }
    const others = Object.keys(state.raised).filter((id) => id !== FAILURE);
    clear(state, others, "The trip was reset", timeUs, emit);
  }

  const start = (): Stops => ({
    ...{ runUp: startRunUp(), memories: {}, raised: {}, times: 0 },
    ...{ hasFailedForGood: false, isOpen: false, isEnded: false },
  });

  return defineStep<Stops>({
    id: "stop",
    settings: stop,
    reads: watched.flatMap(({ criterion }) => channelsOf(criterion)),
    total: "the stop criteria",
    outlastsEdits: true,
    start,
    afresh: ({ isOpen }) => ({ ...start(), isOpen }),
    resumed(state) {
      Object.assign(state, { isEnded: false, runUp: startRunUp() });
    },

    finding(state, found, emit) {
      if (state.isEnded) return;
      const { timeUs } = found;
      if (found.type === "cycle") takeCycle(state, found, emit);
      if (found.type === "forecast" && stop.chance) memoryOf(state, "stop:chance").forecast = found;
      if (found.type === "failure" && stop.failure) {
        state.hasFailedForGood ||= found.cause === undefined;
        raise(state, FAILURE, brokenAt(found), timeUs, emit);
      }
      if (found.type !== "retraction") return;
      if (found.of === "failure" && !state.hasFailedForGood)
        clear(state, [FAILURE], "The specimen is carrying its load again", timeUs, emit);
      if (found.of !== "cycles") return;
      const others = Object.keys(state.raised).filter((id) => id !== FAILURE);
      clear(state, others, "Those were no cycles of the test", timeUs, emit);
      Object.assign(state, { count: undefined, runUp: startRunUp(), memories: {} });
    },

    event(state, event, emit) {
      const { timeUs } = event;
      if (event.type === "trip" && event.output === stop.trip) takeTrip(state, event, emit);
      if (event.type === "rig") {
        const removed = Object.keys(state.raised).filter((id) => !criterionOf(id));
        clear(state, removed, "It was taken out of the rig file", timeUs, emit);
      }
      if (event.type !== "test-ended") return;
      state.isEnded = true;
      clear(state, Object.keys(state.raised), "The test has ended", timeUs, emit);
    },

    rescaled(state, channels) {
      for (const { criterion } of watched)
        if (channelsOf(criterion).some((id) => channels.includes(id)))
          settleAgain(memoryOf(state, criterion.id));
    },

    summarize({ memories, count = 0, times, last }, summary) {
      const criteria = watched.map(({ criterion, judge }) => {
        const memory = memories[criterion.id] ?? startMemory();
        const { metAtCycle } = memory;
        const shown = judge?.shown?.(memory, Math.max(count, summary.cycles));
        return { ...criterion, ...shown, ...(metAtCycle !== undefined && { metAtCycle }) };
      });
      summary.stop = { trip: stop.trip, criteria, times, ...(last && { last: { ...last } }) };
    },
  });
}

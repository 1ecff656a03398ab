import type { PlanStepResult, PlanTask } from "../../core/findings/plan.ts";
import { spansDevices } from "../../core/rig/channel.ts";
import { type Plan, planOf } from "../../core/rig/plan.ts";
import type { RecordedRig } from "../../core/rig/schema.ts";
import { defineStep, type Step } from "../engine/step.ts";
import { followLoad, type Hold, hasArrived, isHeld, type Progress, startProgress } from "./follow.ts";

const MOST_READINGS = 20_000;
/** A hold may be this share short, and its closing readings this early: nobody pumps to the second. */
const SLACK = 0.1;

interface Reading {
  dial: string;
  value: number;
  timeUs: number;
}

interface PlanState extends Progress {
  /** Another device's scans may come before the load's of the same time, so these are sorted into steps later. */
  readings: Reading[];
  over?: "failed" | "ended";
}

/** A step as far as it has come, with the readings from its rest up to the next step's. */
interface Stay {
  index: number;
  rest?: Hold;
  readings: Reading[];
}

function staysOf({ visits, readings }: PlanState): Stay[] {
  const rests = visits.map(({ hold, shortOf }, i) => hold ?? (i < visits.length - 1 ? shortOf : undefined));
  return rests.map((rest, index) => {
    const fromUs = index === 0 ? -Infinity : (rest?.startUs ?? Infinity);
    const toUs = rests.slice(index + 1).find(Boolean)?.startUs ?? Infinity;
    return { index, rest, readings: readings.filter(({ timeUs }) => timeUs >= fromUs && timeUs < toUs) };
  });
}

/** The dials that have yet to be read, at a hold's start and at its end. */
function dueOf({ dials, readAt, steps }: Plan, { index, rest, readings }: Stay) {
  const { holdS } = steps[index];
  const lacking = (fromUs: number, toUs: number): string[] =>
    dials.filter(
      (id) => !readings.some(({ dial, timeUs }) => dial === id && timeUs >= fromUs && timeUs < toUs),
    );
  if (holdS === 0 || !rest) return { atStart: [], atEnd: lacking(-Infinity, Infinity) };
  const closingUs = (rest.doneUs ?? rest.startUs + holdS * 1e6) - SLACK * holdS * 1e6;
  return {
    atStart: readAt === "end" ? [] : lacking(-Infinity, readAt === "both" ? closingUs : Infinity),
    atEnd: readAt === "start" ? [] : lacking(closingUs, Infinity),
  };
}

/** The reading at no load waits for no rest. */
const isAtRest = ({ steps }: Plan, { index, rest }: Stay): boolean =>
  rest !== undefined || (steps[index].step === 0 && steps[index].holdS === 0);

const isUnloading = ({ steps }: Plan, index: number): boolean =>
  index > 0 &&
  steps[index].load / steps[index - 1].load >= 0 &&
  steps[index].load / steps[index - 1].load < 1;

function stateOf(plan: Plan, { visits, over }: PlanState, stay: Stay): PlanStepResult["state"] {
  const { index, rest } = stay;
  const { load, holdS } = plan.steps[index];
  const isLast = index === visits.length - 1;
  const { gapUs = 0, isSkipped, wasThere } = visits[index];
  const neededUs = (1 - SLACK) * holdS * 1e6;
  const mayHaveHeld = gapUs > 0 && (rest?.heldUs ?? 0) - (rest?.unseenUs ?? 0) + gapUs >= neededUs;
  if (isSkipped) return mayHaveHeld ? "not-seen" : "skipped";
  if (!isAtRest(plan, stay)) {
    // A break takes the load off, but not by the plan.
    const isLeft = !isLast || (over !== undefined && !isUnloading(plan, index));
    if (mayHaveHeld && (!isLast || (wasThere && isLeft))) return "not-seen";
    return wasThere && isLeft ? "passed" : "not-reached";
  }
  if (rest && Math.abs(rest.load - load) > plan.tolerance) return "off-load";
  if ((rest?.heldUs ?? 0) >= neededUs) return "held";
  if (isLast && !over) return "holding";
  return mayHaveHeld ? "not-seen" : "cut-short";
}

function resultOf(plan: Plan, state: PlanState, stay: Stay): PlanStepResult {
  const { rest, readings } = stay;
  const read = plan.dials.flatMap((id) => {
    const values = readings.filter(({ dial }) => dial === id).map(({ value }) => value);
    return values.length > 0 ? [[id, { first: values[0], last: values[values.length - 1] }]] : [];
  });
  const { atStart, atEnd } = dueOf(plan, stay);
  const unread = isAtRest(plan, stay)
    ? plan.dials.filter((id) => atStart.includes(id) || atEnd.includes(id))
    : [];
  return {
    ...plan.steps[stay.index],
    state: stateOf(plan, state, stay),
    ...(rest && { startUs: rest.startUs, reached: rest.load + 0, heldS: rest.heldUs / 1e6 }),
    ...(read.length > 0 && { readings: Object.fromEntries(read) }),
    ...(unread.length > 0 && { unread }),
  };
}

function moveTo(plan: Plan, index: number): PlanTask {
  if (index >= plan.steps.length) return { do: "nothing", since: "finished" };
  const { step, load } = plan.steps[index];
  return { do: isUnloading(plan, index) ? "unload" : "load", step, to: load };
}

function taskOf(plan: Plan, { over, dwell, load, timeUs }: PlanState, stay: Stay): PlanTask {
  if (over) return { do: "nothing", since: over };
  const { index, rest } = stay;
  const { step, load: to, holdS } = plan.steps[index];
  const { atStart, atEnd } = dueOf(plan, stay);
  const closing = plan.readAt === "start" && rest && holdS > 0 ? atStart : atEnd;
  const afterwards: PlanTask =
    closing.length > 0 ? { do: "read", step, to, read: closing } : moveTo(plan, index + 1);
  if (!isAtRest(plan, stay)) {
    if (!dwell || !hasArrived(plan, index, load)) return moveTo(plan, index);
    // The load is not yet known to be at rest, but the pumping must stop now.
    const leftS = Math.max(0, holdS - (timeUs - dwell.startUs) / 1e6);
    return { do: "hold", step, to, read: [], leftS, afterwards };
  }
  const leftS = holdS - (rest?.heldUs ?? 0) / 1e6;
  if (!rest || leftS <= 0) return afterwards;
  const holding = { step, to, read: atStart, leftS, afterwards };
  if (!isHeld(plan, index, rest, load)) return { do: "restore", ...holding };
  return { do: "hold", ...holding, ...(plan.isTyped && { asOfUs: timeUs }) };
}

/** Sets a test against its loading plan. It finds nothing that another step would need, so it emits nothing. */
export function planSteps(rig: RecordedRig): Step[] {
  const plan = planOf(rig);
  // In a campaign, the same rig tests the fatigue specimens too.
  if (!plan || rig.fatigue?.kind === "fatigue") return [];
  const isSigned = plan.steps.some(({ load }) => load < 0);
  const isSpanning = rig.channels.some((channel) => channel.id === plan.channel && spansDevices(channel));
  const dialUnits = Object.fromEntries(
    rig.channels.filter(({ id }) => plan.dials.includes(id)).map(({ id, unit }) => [id, unit]),
  );
  const step = defineStep<PlanState>({
    id: "plan",
    settings: plan,
    reads: [plan.channel, ...plan.dials],
    start: () => ({ ...startProgress(), readings: [] }),
    scans(state, { own, joined, timeUs }, from, to) {
      const loads = isSpanning ? joined?.[plan.channel] : own[plan.channel];
      const dials = plan.dials.filter((id) => own[id]);
      for (let row = from; row < to && !state.over; row++) {
        for (const dial of dials) {
          const value = own[dial]?.[row] ?? NaN;
          if (!Number.isNaN(value) && state.readings.length < MOST_READINGS)
            state.readings.push({ dial, value, timeUs: timeUs[row] });
        }
        const measured = loads?.[row] ?? NaN;
        // Dials that are typed in without the load were read at the load before.
        const stood = plan.isTyped && dials.length > 0 && timeUs[row] > state.timeUs ? state.load : NaN;
        const load = Number.isNaN(measured) ? stood : isSigned ? measured : Math.abs(measured);
        if (!Number.isNaN(load)) followLoad(plan, state, load, timeUs[row]);
      }
    },
    resumed(state) {
      // Whatever the load did meanwhile is no part of a hold.
      Object.assign(state, { load: NaN, dwell: undefined });
    },
    finding(state, finding) {
      if (finding.type === "failure") state.over = "failed";
      if (finding.type === "retraction") state.over = undefined;
    },
    event(state, { type }) {
      if (type === "test-ended") state.over ??= "ended";
    },
    summarize(state, summary) {
      // Nobody said that this is a fatigue specimen, but the machine has shown it.
      if (summary.kind === "fatigue" && !state.visits.some(({ hold }) => hold)) return;
      const stays = staysOf(state);
      const { channel, unit, tolerance } = plan;
      summary.plan = {
        ...{ channel, unit, tolerance },
        ...(plan.dials.length > 0 && { dialUnits }),
        ...(!Number.isNaN(state.load) && { load: state.load }),
        now: taskOf(plan, state, stays[stays.length - 1]),
        steps: plan.steps.map((planned, i) =>
          stays[i] ? resultOf(plan, state, stays[i]) : { ...planned, state: "not-reached" },
        ),
      };
    },
  });
  return [step];
}

import type { CycleFinding, FailureFinding } from "../../core/findings/cycles.ts";
import type { RecordedRig } from "../../core/rig/schema.ts";
import { deformationChannel, leadDevice, loadChannel } from "../engine/roles.ts";
import { defineStep, type Emit, type Step, unavailable } from "../engine/step.ts";
import {
  ENOUGH_SCANS,
  FAILURE_REASONS,
  failureAlert,
  failureWithdrawnAlert,
  runOutAlert,
  samplingAlert,
} from "./alerts.ts";
import { type Counter, countCycles, finishCycles, noteGap, startCounter } from "./counter.ts";
import { followReference, putMeasures, type Reference, startReference } from "./drift.ts";
import { type Loops, loopsAround, offerLoop, startLoops } from "./loops.ts";
import { countGap, skipClockStep } from "./tally.ts";
import type { CycleEvent } from "./verdict.ts";

interface Cycling {
  counter: Counter;
  reference: Reference;
  loops: Loops;
  lastCycle?: CycleFinding;
  failure?: FailureFinding;
  /** The run-out target that was last reported. */
  reached?: number;
  scansPerCycle: number;
  undersampled: boolean;
  byArrival?: boolean;
}

type Counted = Extract<CycleEvent, { kind: "cycle" }>;

function cycleFinding(state: Cycling, { number, swing, estimated }: Counted, timeUs: number): CycleFinding {
  const { measures, atPeak, atValley, endUs, durationUs, scans } = swing;
  const drift = putMeasures({}, measures, followReference(state.reference, number, measures));
  const finding: CycleFinding = {
    type: "cycle",
    timeUs,
    cycle: number,
    atPeak,
    atValley,
    endUs,
    durationUs,
    scans,
    drift,
    referenceCycle: state.reference.cycle,
  };
  putMeasures(finding, measures);
  if (measures.residualExtrapolated) finding.residualExtrapolated = true;
  if (estimated > 0) finding.estimated = estimated;
  return finding;
}

function watchSampling(state: Cycling, scans: number, timeUs: number, emit: Emit): void {
  const usual = state.scansPerCycle || scans;
  state.scansPerCycle = usual + 0.2 * (Math.min(scans, 2 * usual) - usual);
  const undersampled = state.scansPerCycle < ENOUGH_SCANS - (state.undersampled ? 0.2 : 1);
  if (undersampled !== state.undersampled) emit(samplingAlert(timeUs, undersampled, state.scansPerCycle));
  state.undersampled = undersampled;
}

function report(state: Cycling, event: CycleEvent, runOut: number | undefined, emit: Emit): void {
  const { timeUs } = event;
  switch (event.kind) {
    case "cycle": {
      const { number, swing } = event;
      state.lastCycle = cycleFinding(state, event, timeUs);
      emit(state.lastCycle);
      const loop = swing.loop && offerLoop(state.loops, number, swing.loop, timeUs);
      if (loop) emit(loop);
      watchSampling(state, swing.scans, timeUs, emit);
      if (runOut !== undefined && number >= runOut && state.reached !== runOut) {
        state.reached = runOut;
        emit(runOutAlert(timeUs, number, runOut));
      }
      return;
    }
    case "failure": {
      const { cause, cycles, loop } = event;
      state.failure = { type: "failure", timeUs, cycle: cycles, cause, reason: FAILURE_REASONS[cause] };
      emit(state.failure);
      emit(failureAlert(state.failure));
      for (const before of loopsAround(state.loops, "failure", timeUs)) emit(before);
      if (loop) emit({ type: "loop", timeUs, cycle: cycles + 1, reason: "failure", ...loop });
      return;
    }
    case "withdrawn":
      state.failure = undefined;
      emit({ type: "retraction", timeUs, of: "failure" });
      emit(failureWithdrawnAlert(timeUs));
      return;
    case "restarted":
      Object.assign(state, { reference: startReference(), loops: startLoops(), lastCycle: undefined });
      emit({ type: "retraction", timeUs, of: "cycles" });
  }
}

/** Counts load cycles, measures each, and finds the failure. */
export function cyclesStep(rig: RecordedRig): Step {
  const load = loadChannel(rig)?.id;
  const deformation = deformationChannel(rig)?.id;
  if (!load && !deformation) {
    const none = unavailable("cycles", "The rig has no force, displacement, strain or rotation channel.");
    const startCount = rig.fatigue?.startCount;
    return startCount
      ? { ...none, summarize: (_, summary) => Object.assign(summary, { cycles: startCount }) }
      : none;
  }
  const { counter, startCount = 0, runOut, smallestRange, stiffnessLoss } = rig.fatigue ?? {};
  const settings = { hasForce: load !== undefined, startCount, smallestRange, stiffnessLoss };
  const lead = leadDevice(rig);
  return defineStep<Cycling>({
    id: "cycles",
    // An edit to a limit or a target must not lose three weeks' count.
    settings: { hasForce: settings.hasForce, startCount },
    start: () => ({
      counter: startCounter(settings),
      reference: startReference(),
      loops: startLoops(),
      scansPerCycle: 0,
      undersampled: false,
    }),
    scans(state, { timeUs, timeSource, joined }, from, to, emit) {
      if (!joined) return;
      state.byArrival = timeSource === "arrival";
      const column = (id: string | undefined) => (id === undefined ? undefined : joined[id]);
      const scans = {
        timeUs,
        force: column(load),
        deformation: column(deformation),
        counter: column(counter),
      };
      for (const event of countCycles(state.counter, { ...scans, channels: joined }, from, to)) {
        report(state, event, runOut, emit);
      }
    },
    event(state, event, emit) {
      if (event.type === "rig") state.counter.settings = settings;
      if (event.type === "gap" && event.device === lead) {
        noteGap(state.counter, state.byArrival && event.scans === null);
        if (event.scans !== null)
          countGap(state.counter.verdict.tally, event.scans, event.timeUs - event.fromUs);
      }
      // Cycles do pass while the computer sleeps, and a gap of their own follows.
      if (event.type === "clock-step" && event.byUs > 0 && !event.cause.includes("slept"))
        skipClockStep(state.counter.verdict.tally, event.byUs);
      if (event.type === "note" || event.type === "trip" || event.type === "gap") {
        for (const loop of loopsAround(state.loops, "event", event.timeUs)) emit(loop);
      }
      if (event.type === "test-ended") {
        for (const last of finishCycles(state.counter, event.timeUs)) report(state, last, runOut, emit);
      }
    },
    summarize({ counter: { verdict }, lastCycle, failure }, summary) {
      summary.cycles = verdict.tally.count;
      summary.failed = failure !== undefined;
      if (verdict.tally.estimated > 0) summary.estimatedCycles = verdict.tally.estimated;
      if (lastCycle) summary.lastCycle = lastCycle;
      if (failure) summary.failure = failure;
    },
  });
}

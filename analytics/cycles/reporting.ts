import type {
  CycleFinding,
  FailureFinding,
  SensorFault,
  SensorFaultCount,
} from "../../core/findings/cycles.ts";
import type { Emit } from "../engine/step.ts";
import {
  counterAlert,
  ENOUGH_SCANS,
  estimateAlert,
  failureAlert,
  failureWithdrawnAlert,
  runOutAlert,
  samplingAlert,
  sensorAlert,
  unseenAlert,
} from "./alerts.ts";
import { followReference, putMeasures, type Reference, startReference } from "./drift.ts";
import type { Estimate } from "./gaps.ts";
import { type Loops, loopsAround, offerLoop, startLoops } from "./loops.ts";
import { withoutDeformation } from "./measures.ts";
import { disagreement } from "./numbering.ts";
import { FAILURE_RULES } from "./outcome.ts";
import type { CycleEvent, Specimen } from "./specimen.ts";
import type { Swing } from "./swing.ts";
import { THRESHOLDS as T } from "./thresholds.ts";

/** A sensor's alert clears after this many sound cycles. */
const SOUND_CYCLES = 100;

/** Turns what the counter saw into findings and alerts. */
export interface Reporting {
  reference: Reference;
  loops: Loops;
  lastCycle?: CycleFinding;
  failure?: FailureFinding;
  /** The run-out target that was last reported. */
  reached?: number;
  scansPerCycle: number;
  undersampled: boolean;
  counterDisagrees: boolean;
  isLoadAwaited?: boolean;
  unconfirmedCycles: number;
  /** The estimated cycles that an engineer's count has since settled, and the estimate that they were asked about. */
  settledCycles: number;
  asked?: Estimate;
  /** Each with the sound cycles that it has yet to see before its alert clears. */
  faults: (SensorFaultCount & { cyclesToClear: number })[];
}

export interface ReportContext {
  specimen: Specimen;
  channels: Record<"signal" | "deformation", string>;
  runOut: number | undefined;
  /** The deformation's own samples for each scan, where it comes from a slower device; otherwise 1. */
  deformationShare: number;
  emit: Emit;
}

export const startReporting = (): Reporting => ({
  reference: startReference(),
  loops: startLoops(),
  scansPerCycle: 0,
  undersampled: false,
  counterDisagrees: false,
  unconfirmedCycles: 0,
  settledCycles: 0,
  faults: [],
});

type Counted = Extract<CycleEvent, { kind: "cycle" }>;

function cycleFinding(
  state: Reporting,
  { number, swing, estimated, testKind, timeUs }: Counted,
): CycleFinding {
  const { measures, atPeak, atValley, endUs, durationUs, scans, fault, shift } = swing;
  const finding: CycleFinding = {
    type: "cycle",
    timeUs,
    cycle: number,
    kind: testKind,
    atPeak,
    atValley,
    endUs,
    durationUs,
    scans,
  };
  if (estimated > state.settledCycles) finding.estimated = estimated - state.settledCycles;
  if (shift !== 0) finding.deformationShift = shift;
  if (fault) {
    finding.sensorFault = fault;
    if (fault === "not-following" || fault === "shifted") putMeasures(finding, withoutDeformation(measures));
    else Object.assign(finding, { atPeak: swing.isPeakSound ? atPeak : {}, atValley: {} });
    return finding;
  }
  finding.drift = putMeasures({}, measures, followReference(state.reference, number, measures));
  finding.referenceCycle = state.reference.cycle;
  putMeasures(finding, measures);
  if (measures.residualExtrapolated) finding.residualExtrapolated = true;
  return finding;
}

function watchSampling(state: Reporting, swing: Swing, timeUs: number, context: ReportContext): void {
  // Peaks and valleys that the machine picked out itself are exact.
  if (swing.scans <= 2) return;
  const scans = swing.scans * context.deformationShare;
  // The first cycle holds the wait before the test.
  const usual = Math.min(state.scansPerCycle || scans, 1.5 * scans);
  state.scansPerCycle = usual + 0.2 * (Math.min(scans, 2 * usual) - usual);
  const undersampled = state.scansPerCycle < ENOUGH_SCANS - (state.undersampled ? 0.2 : 1);
  const of = context.deformationShare < 1 ? context.channels.deformation : "";
  if (undersampled !== state.undersampled)
    context.emit(samplingAlert(timeUs, undersampled, Math.min(scans, state.scansPerCycle), of));
  state.undersampled = undersampled;
}

function noteFault(state: Reporting, channel: string, fault: SensorFault, timeUs: number, emit: Emit): void {
  let known = state.faults.find((each) => each.channel === channel && each.fault === fault);
  if (!known) {
    known = { channel, fault, times: 0, firstCycle: (state.lastCycle?.cycle ?? 0) + 1, cyclesToClear: 0 };
    state.faults.push(known);
  }
  if (known.cyclesToClear === 0) emit(sensorAlert(timeUs, channel, fault, true));
  if (known.cyclesToClear === 0 || fault !== "not-following") known.times++;
  known.cyclesToClear = fault === "not-following" ? Math.round(T.rhythm) : SOUND_CYCLES;
}

function reportCycle(state: Reporting, event: Counted, context: ReportContext): void {
  const { number, swing, timeUs } = event;
  const { emit, runOut, specimen } = context;
  for (const fault of state.faults) {
    if (fault.cyclesToClear > 0 && --fault.cyclesToClear === 0)
      emit(sensorAlert(timeUs, fault.channel, fault.fault, false));
  }
  // One such cycle may be the faint first of a run-up.
  if (swing.fault === "not-following" && state.lastCycle?.sensorFault === swing.fault)
    noteFault(state, context.channels.deformation, swing.fault, timeUs, emit);
  if (swing.fault === "unread") noteFault(state, context.channels.signal, swing.fault, timeUs, emit);
  if (state.isLoadAwaited) emit(unseenAlert(timeUs, false));
  state.isLoadAwaited = false;
  state.lastCycle = cycleFinding(state, event);
  emit(state.lastCycle);
  const loop = swing.loop && offerLoop(state.loops, number, swing.loop, timeUs);
  if (loop) emit(loop);
  watchSampling(state, swing, timeUs, context);
  const pace = disagreement(specimen.numbering);
  if ((pace !== undefined) !== state.counterDisagrees) emit(counterAlert(timeUs, pace));
  state.counterDisagrees = pace !== undefined;
  if (runOut !== undefined && number >= runOut && state.reached !== runOut) {
    state.reached = runOut;
    emit(runOutAlert(timeUs, number, runOut));
  }
}

export function reportToldFailure(
  state: Reporting,
  told: Pick<FailureFinding, "timeUs" | "cycle" | "reason">,
  emit: Emit,
): void {
  state.failure = { type: "failure", rule: "told", ...told };
  emit(state.failure);
  emit(failureAlert(state.failure));
  for (const loop of loopsAround(state.loops, "failure", told.timeUs)) emit(loop);
}

/** An engineer has given the count, so the cycles in the gaps so far are no longer in doubt. */
export function settleEstimates(state: Reporting, estimated: number, timeUs: number, emit: Emit): void {
  if (state.asked)
    emit({ ...estimateAlert(timeUs, state.asked), active: false, message: "The count has been corrected." });
  Object.assign(state, { settledCycles: estimated, unconfirmedCycles: 0, asked: undefined });
}

export function report(state: Reporting, event: CycleEvent, context: ReportContext): void {
  const { timeUs } = event;
  const { emit } = context;
  switch (event.kind) {
    case "cycle":
      reportCycle(state, event, context);
      return;
    case "failure": {
      const { rule, cycles, loop, residualStrength } = event;
      state.failure = { type: "failure", timeUs, cycle: cycles, rule, ...FAILURE_RULES[rule] };
      if (residualStrength !== undefined) state.failure.residualStrength = residualStrength;
      emit(state.failure);
      emit(failureAlert(state.failure));
      for (const before of loopsAround(state.loops, "failure", timeUs)) emit(before);
      if (loop) emit({ type: "loop", timeUs, cycle: cycles + 1, reason: "failure", ...loop });
      return;
    }
    case "estimate":
      if (!event.estimate.added) state.unconfirmedCycles += event.estimate.cycles;
      if (!event.estimate.large) return;
      state.asked = event.estimate;
      emit(estimateAlert(timeUs, event.estimate));
      return;
    case "fault":
      noteFault(state, context.channels[event.of], event.fault, timeUs, emit);
      return;
    case "unseen":
      state.isLoadAwaited = true;
      emit(unseenAlert(timeUs, true));
      return;
    case "withdrawn":
      state.failure = undefined;
      emit({ type: "retraction", timeUs, of: "failure" });
      emit(failureWithdrawnAlert(timeUs));
      return;
    case "restarted":
      for (const { channel, fault, cyclesToClear } of state.faults)
        if (cyclesToClear > 0) emit(sensorAlert(timeUs, channel, fault, false));
      Object.assign(state, {
        reference: startReference(),
        loops: startLoops(),
        lastCycle: undefined,
        settledCycles: 0,
        faults: [],
      });
      emit({ type: "retraction", timeUs, of: "cycles" });
  }
}

import type { CycleFinding } from "../../core/findings/cycles.ts";
import type { RecordedRig } from "../../core/rig/schema.ts";
import { THRESHOLDS as T } from "../cycles/thresholds.ts";
import { defineStep, type Emit, type Step } from "../engine/step.ts";
import type { Model } from "../models/model.ts";
import { capacityOf } from "../models/timber-scatter.ts";
import { hasTorn, isWholeAgain, startBrittleFailure } from "./brittle-failure.ts";
import { comparator, startComparison } from "./comparison.ts";
import type { Report } from "./departure.ts";
import { holdFinder } from "./holds.ts";
import { addSecant, initialModulus } from "./modulus.ts";
import { inferredLoads, presentMargin, report } from "./reports.ts";
import { lookedAt, passesOver } from "./scan-skipping.ts";
import { bindingsOf, paceOf, type Scan, turnsOf } from "./sensors.ts";
import { stageTracker } from "./stage.ts";
import { hasFailed, isCycling, type StageStepState, show, startStageStep } from "./state.ts";

/** Readings are compared about ten times a second. */
const SAMPLE_S = 0.099;

/** In full scales. */
const WILD_LEAP = 1.5;

const TORN = "the load dropped suddenly while the deformation did not come back";

/** Follows a specimen with its model: stage and margin, measured against predicted, load steps and sections. */
export function stageStep(model: Model, rig: RecordedRig, soundUntilUs = -Infinity): Step {
  const bindings = bindingsOf(model, rig);
  const reads = bindings.map(({ channel }) => channel);
  const stages = stageTracker(model);
  const holds = holdFinder(model, bindings);
  const comparisons = comparator(model, bindings);
  const loadOf = model.load.value ?? (() => Number.NaN);
  const comparesRanges = model.comparison.by === "first-loading" || model.comparison.by === "baseline";
  const findsHolds = !model.load.isAmbient;
  const watchesLeaps = model.comparison.by === "first-loading";
  const needsEveryScan = model.comparison.by === "means" || model.criteria.some(({ instant }) => instant);
  const scan: Scan = {
    readings: new Float64Array(bindings.length),
    load: 0,
    timeUs: 0,
    elapsedS: 0,
    paceS: 0,
  };

  const reporter = (state: StageStepState, emit: Emit): Report => ({
    alert: (condition, { timeUs }) => emit({ type: "alert", timeUs, ...condition }),
    stage: (departure, { timeUs }) => stages.depart(state.stage, departure, timeUs, emit),
  });
  const isOver = (state: StageStepState): boolean =>
    hasFailed(state) || model.stages[state.stage.latched].beyondModel === true;

  function followFirstLoading(state: StageStepState, emit: Emit): void {
    const { comparison, modulus } = state;
    const mayTear = !state.stage.broken && scan.timeUs >= soundUntilUs;
    if (model.tear && mayTear && hasTorn(state.tear, model.tear, scan, comparison.largest)) {
      state.torn = {
        type: "failure",
        timeUs: scan.timeUs,
        cycle: state.cycles,
        cause: "load-drop",
        reason: TORN,
      };
      emit(state.torn);
      stages.setBreak(state.stage, TORN, scan.timeUs, emit);
    }
    if (!model.modulusMpa || modulus.closed || !comparisons.onCurve(comparison, scan.load)) return;
    modulus.closed = addSecant(modulus, model, scan);
    if (modulus.closed) tellModulus(state, scan.timeUs, emit);
  }

  function tellModulus({ modulus }: StageStepState, timeUs: number, emit: Emit): void {
    const found = initialModulus(modulus, model);
    modulus.foundMpa = found?.modulus;
    if (found) emit({ ...found, timeUs });
  }

  /** A load that leaps further than any specimen could is believed only if it lasts longer than a glitch. */
  function isWild({ leap }: StageStepState): boolean {
    if (Number.isNaN(scan.load) || !watchesLeaps) return false;
    const most = WILD_LEAP * model.load.fullScale;
    const hasLeapt = Math.abs(leap.from) < most && Math.abs(scan.load - leap.from) > most;
    if (hasLeapt && leap.scans++ < T.glitchScans) return true;
    leap.from = scan.load;
    leap.scans = 0;
    return false;
  }

  /** Takes the scan in `scan`, and says whether the next one must be looked at too. */
  function takeScan(state: StageStepState, departures: Report, emit: Emit): boolean {
    const isNear = stages.scan(state.stage, scan, emit);
    if (!hasFailed(state) && model.stages[state.stage.latched].isFailure && scan.timeUs >= soundUntilUs) {
      const reason = state.stage.current?.reason ?? "";
      state.failure = { type: "failure", timeUs: scan.timeUs, cycle: state.cycles, reason };
      emit(state.failure);
    }
    if (hasFailed(state)) return isNear;
    if (isWild(state)) return true;
    if (findsHolds) holds.scan(state.holds, scan, emit);
    if (scan.load > state.atLargest.load || Number.isNaN(state.atLargest.load)) show(state.atLargest, scan);
    if (isOver(state)) return isNear;

    if (model.tear && state.torn && isWholeAgain(state.tear, model.tear, scan)) {
      state.torn = null;
      emit({ type: "retraction", timeUs: scan.timeUs, of: "failure" });
      stages.setBreak(state.stage, undefined, scan.timeUs, emit);
    }
    const sample = scan.paceS - state.sampledS >= SAMPLE_S;
    if (sample) state.sampledS = scan.paceS;
    comparisons.scan(state.comparison, scan, sample, departures);
    // A load above all the cycles ends the cycling.
    if (comparesRanges && scan.load >= state.comparison.largest) state.cyclingUntilUs = 0;
    if (isCycling(state)) return isNear;
    followFirstLoading(state, emit);
    show(state.latest, scan);
    if (sample) report(state, model, scan, emit);
    return isNear;
  }

  function takeCycle(state: StageStepState, cycle: CycleFinding, emit: Emit): void {
    const { timeUs } = cycle;
    const elapsedS = (timeUs - state.firstUs) / 1e6 || 0;
    const [upper, lower] = turnsOf(model, bindings, cycle, elapsedS).map(
      ({ readings, load }): Scan => ({ readings, load, timeUs, elapsedS, paceS: state.paceS }),
    );
    stages.cycle(state.stage);
    // Cycles at a low load end the first loading before it has passed the part that is used.
    if (!state.modulus.closed && state.modulus.foundMpa === undefined) tellModulus(state, timeUs, emit);
    comparisons.cycle(state.comparison, upper, lower, reporter(state, emit));
    if (!Number.isNaN(state.cycleUs)) state.cyclingUntilUs = timeUs + 2 * (timeUs - state.cycleUs);
    state.cycleUs = timeUs;
    show(state.latest, upper);
    report(state, model, upper, emit);
  }

  return defineStep<StageStepState>({
    id: "model",
    settings: rig.specimen,
    reads,
    total: "the stage",
    start: () => startStageStep(model),

    scans(state, { joined, timeUs, timeSource }, from, to, emit) {
      if (!joined) return;
      const columns = bindings.map(({ channel }) => joined[channel]);
      const departures = reporter(state, emit);
      const { readings } = scan;
      if (Number.isNaN(state.firstUs)) [state.firstUs, state.lastUs] = [timeUs[from], timeUs[from]];
      for (let row = from; row < to; row++) {
        state.paceS += paceOf(timeUs[row] - state.lastUs, timeSource);
        state.lastUs = timeUs[row];

        for (let i = 0; i < bindings.length; i++) {
          const column = columns[i];
          readings[i] = column ? column[row] * bindings[i].scale + bindings[i].offset : Number.NaN;
        }
        if (passesOver(state.idle, readings, state.paceS)) continue;
        scan.timeUs = timeUs[row];
        scan.paceS = state.paceS;
        scan.elapsedS = (timeUs[row] - state.firstUs) / 1e6;
        scan.load = loadOf(readings, scan.elapsedS);
        const isBusy = takeScan(state, departures, emit) || needsEveryScan;
        lookedAt(state.idle, readings, state.paceS, isBusy, state.stage.moves);
      }
    },

    finding(state, finding, emit) {
      if (finding.type === "cycle") {
        state.cycles = finding.cycle;
        if (comparesRanges && !isOver(state)) takeCycle(state, finding, emit);
      } else if (finding.type === "retraction" && finding.of === "cycles") {
        state.comparison.learned = startComparison(model).learned;
      } else if (finding.type === "failure" || finding.type === "retraction") {
        const reason = finding.type === "failure" ? finding.reason : undefined;
        state.failed = reason !== undefined;
        if (!state.failed) state.torn = null;
        stages.setBreak(state.stage, reason, finding.timeUs, emit);
      }
    },

    rescaled(state, channels) {
      if (!reads.some((id) => channels.includes(id))) return;
      state.tear = startBrittleFailure();
      state.comparison.learned = startComparison(model).learned;
    },

    summarize(state, summary) {
      const { readings, load } = isOver(state) || state.stage.broken ? state.atLargest : state.latest;
      const { current } = state.stage;
      const modulus = initialModulus(state.modulus, model);
      if (current) summary.stage = { ...current, margin: presentMargin(state, model) };
      summary.comparisons = state.comparison.latest.filter((latest) => latest !== null);
      if (!model.load.value) summary.inferredLoads = inferredLoads(state, model, state.lastUs);
      else if (findsHolds) summary.loadSteps = holds.steps(state.holds);
      if (model.gaugeRows) summary.sections = model.gaugeRows(readings, load);
      if (modulus) summary.modulus = modulus;
      const failure = state.failure ?? state.torn;
      // A broken specimen is set against what was expected of it. Cycles weaken one, so only they tell its fate.
      const carried = state.failed || failure || state.cycles > 0 ? 0 : state.atLargest.load;
      if (model.scatter) summary.capacity = capacityOf(model.scatter, modulus?.modulus, carried || 0);
      if (failure) Object.assign(summary, { failed: true, failure });
    },
  });
}

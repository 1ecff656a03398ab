import type { CycleFinding, FailureFinding } from "../../core/findings/cycles.ts";
import type { InferredLoadFinding } from "../../core/findings/model.ts";
import type { RecordedRig } from "../../core/rig/schema.ts";
import { defineStep, type Emit, type Step } from "../engine/step.ts";
import { loadAtReading } from "../models/inverse.ts";
import type { Model, Readings } from "../models/model.ts";
import { comparator, measuredBy, startComparison } from "./comparison.ts";
import type { Report } from "./departure.ts";
import { holdFinder, startHolds } from "./holds.ts";
import { addSecant, initialModulus, startModulus } from "./modulus.ts";
import { paceOf, type Scan, turnsOf, wiresOf } from "./sensors.ts";
import { stageTracker, startStage } from "./stage.ts";

/** Readings are compared about ten times a second. */
const SAMPLE_S = 0.099;
/** Routine findings come each second at first, and each minute once the test is ten hours old. */
const reportGapUs = (elapsedS: number): number => 1e6 * Math.min(60, Math.max(1, elapsedS / 600));

interface Shown {
  readings: Readings;
  load: number;
}

function start(model: Model) {
  const shown = (): Shown => ({
    readings: new Float64Array(model.sensors.length).fill(Number.NaN),
    load: Number.NaN,
  });
  return {
    firstUs: null as number | null,
    lastUs: 0,
    paceS: 0,
    sampledS: Number.NEGATIVE_INFINITY,
    reportedUs: Number.NEGATIVE_INFINITY,
    cycleUs: null as number | null,
    /** Until then the specimen counts as being cycled, and is shown at its cycles' peaks. */
    cyclingUntilUs: Number.NEGATIVE_INFINITY,
    cycles: 0,
    failed: false,
    /** Set by a stage that is failure by definition, with or without a break. */
    failure: null as FailureFinding | null,
    latest: shown(),
    atLargest: shown(),
    stage: startStage(model),
    comparison: startComparison(model),
    holds: startHolds(model),
    modulus: startModulus(model),
  };
}

type State = ReturnType<typeof start>;

function show(shown: Shown, { readings, load }: Scan): void {
  for (let i = 0; i < readings.length; i++) if (!Number.isNaN(readings[i])) shown.readings[i] = readings[i];
  shown.load = load;
}

/** Follows a specimen with its model: stage and margin, measured against predicted, load steps and sections. */
export function monitorStep(model: Model, rig: RecordedRig): Step {
  const wires = wiresOf(model, rig);
  const stages = stageTracker(model);
  const holds = holdFinder(model, wires);
  const loadOf = model.load.value ?? (() => Number.NaN);
  const comparesRanges = model.comparison.by === "first-loading" || model.comparison.by === "baseline";
  const findsHolds = !model.load.isAmbient;
  const scan: Scan = { readings: new Float64Array(wires.length), load: 0, timeUs: 0, elapsedS: 0, paceS: 0 };

  const reporter = (state: State, emit: Emit): Report => ({
    alert: (condition, { timeUs }) => emit({ type: "alert", timeUs, ...condition }),
    stage: (departure, { timeUs }) => stages.depart(state.stage, departure, timeUs, emit),
  });
  const comparisons = comparator(model, wires);
  const isOver = ({ failed, failure, stage }: State): boolean =>
    failed || failure !== null || model.stages[stage.latched].beyondModel === true;
  const isCycling = ({ lastUs, cyclingUntilUs }: State): boolean => lastUs <= cyclingUntilUs;

  function inferredLoads({ latest: { readings }, lastUs: timeUs }: State): InferredLoadFinding[] {
    if (model.load.value) return [];
    return model.expectations.flatMap((expectation) => {
      const load = loadAtReading(model, expectation, measuredBy(expectation, readings), readings);
      const { channel } = wires[expectation.sensor];
      return Number.isNaN(load)
        ? []
        : { type: "inferred-load", timeUs, channel, load, unit: model.load.unit };
    });
  }

  function report(state: State, timeUs: number, elapsedS: number, emit: Emit): void {
    if (timeUs - state.reportedUs < reportGapUs(elapsedS)) return;
    const margin = stages.margin(state.stage, isCycling(state));
    if (margin) emit({ type: "margin", timeUs, ...margin });
    for (const latest of state.comparison.latest) {
      if (latest && latest.timeUs > state.reportedUs) emit({ ...latest, timeUs });
    }
    for (const inferred of inferredLoads(state)) emit(inferred);
    for (const { stresses: _, ...row } of model.gaugeRows?.(state.latest.readings, state.latest.load) ?? []) {
      emit({ type: "section", timeUs, id: `x-${row.x}`, ...row });
    }
    state.reportedUs = timeUs;
  }

  function closeModulus(state: State, timeUs: number, emit: Emit): void {
    const found = initialModulus(state.modulus, model);
    state.modulus.closed = true;
    if (found) emit({ ...found, timeUs });
  }

  function takeCycle(state: State, cycle: CycleFinding, emit: Emit): void {
    const { timeUs } = cycle;
    const elapsedS = (timeUs - (state.firstUs ?? timeUs)) / 1e6;
    const [upper, lower] = turnsOf(model, wires, cycle, elapsedS).map(
      ({ readings, load }): Scan => ({ readings, load, timeUs, elapsedS, paceS: state.paceS }),
    );
    stages.cycle(state.stage);
    comparisons.cycle(state.comparison, upper, lower, reporter(state, emit));
    if (state.cycleUs !== null) state.cyclingUntilUs = timeUs + 2 * (timeUs - state.cycleUs);
    state.cycleUs = timeUs;
    show(state.latest, upper);
    report(state, timeUs, elapsedS, emit);
  }

  return defineStep<State>({
    id: "model",
    settings: rig.specimen,
    start: () => start(model),

    scans(state, { joined, timeUs, timeSource }, from, to, emit) {
      if (!joined) return;
      const columns = wires.map(({ channel }) => joined[channel]);
      const departures = reporter(state, emit);
      const { readings } = scan;
      if (state.firstUs === null) state.lastUs = timeUs[from];
      state.firstUs ??= timeUs[from];
      for (let row = from; row < to; row++) {
        for (let i = 0; i < wires.length; i++) {
          const column = columns[i];
          readings[i] = column ? column[row] * wires[i].scale + wires[i].offset : Number.NaN;
        }

        state.paceS += paceOf(timeUs[row] - state.lastUs, timeSource);
        state.lastUs = timeUs[row];
        scan.timeUs = timeUs[row];
        scan.paceS = state.paceS;
        scan.elapsedS = (timeUs[row] - state.firstUs) / 1e6;
        scan.load = loadOf(readings, scan.elapsedS);
        stages.scan(state.stage, scan, emit);
        if (!state.failure && !state.failed && model.stages[state.stage.latched].isFailure) {
          state.failure = {
            type: "failure",
            timeUs: scan.timeUs,
            cycle: state.cycles,
            reason: state.stage.current?.reason ?? "",
          };
          emit(state.failure);
        }
        if (state.failed || state.failure) continue;
        if (findsHolds) holds.scan(state.holds, scan, emit);
        if (scan.load > state.atLargest.load || Number.isNaN(state.atLargest.load))
          show(state.atLargest, scan);
        if (isOver(state)) continue;

        const sample = state.paceS - state.sampledS >= SAMPLE_S;
        comparisons.scan(state.comparison, scan, sample, departures);
        if (model.modulusMpa && !state.modulus.closed && comparisons.onCurve(state.comparison, scan.load)) {
          if (addSecant(state.modulus, model, scan)) closeModulus(state, scan.timeUs, emit);
        }
        if (sample) state.sampledS = state.paceS;
        // A load above all the cycles ends the cycling.
        if (isCycling(state) && !(scan.load >= state.comparison.largest)) continue;
        show(state.latest, scan);
        if (sample) report(state, scan.timeUs, scan.elapsedS, emit);
      }
    },

    finding(state, finding, emit) {
      if (finding.type === "cycle") state.cycles = finding.cycle;
      if (finding.type === "cycle" && comparesRanges && !isOver(state)) takeCycle(state, finding, emit);
      if (finding.type === "retraction" && finding.of === "cycles")
        state.comparison.learned = startComparison(model).learned;
      if (finding.type === "failure" || (finding.type === "retraction" && finding.of === "failure")) {
        state.failed = finding.type === "failure";
        stages.setBreak(
          state.stage,
          finding.type === "failure" ? finding.reason : undefined,
          finding.timeUs,
          emit,
        );
      }
    },

    summarize(state, summary) {
      const { readings, load } = isOver(state) ? state.atLargest : state.latest;
      const { current } = state.stage;
      const modulus = initialModulus(state.modulus, model);
      if (current) summary.stage = { ...current, margin: stages.margin(state.stage, isCycling(state)) };
      summary.comparisons = state.comparison.latest.filter((latest) => latest !== null);
      if (!model.load.value) summary.inferredLoads = inferredLoads(state);
      else if (findsHolds) summary.loadSteps = holds.steps(state.holds);
      if (model.gaugeRows) summary.sections = model.gaugeRows(readings, load);
      if (modulus) summary.modulus = modulus;
      if (state.failure) Object.assign(summary, { failed: true, failure: state.failure });
    },
  });
}

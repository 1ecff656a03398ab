import type { CycleFinding, ForecastFinding, Interval } from "../../core/findings/cycles.ts";
import type { Specimen } from "../../core/series.ts";
import { conversion } from "../../core/units/units.ts";
import { deformationChannel, loadChannel } from "../engine/roles.ts";
import { defineStep, type Step, type StepContext } from "../engine/step.ts";
import type { Life } from "../models/model.ts";
import { historyUnitsOf, seriesIn } from "../series/units.ts";
import { median } from "../statistics/descriptive.ts";
import type { Spectrum } from "./blocks.ts";
import { type Forecaster, trainForecaster } from "./forecaster.ts";
import { levelPerLoad } from "./held-load.ts";
import { loadOf } from "./level.ts";
import { logCycle, type PeakLog, peakHistoryOf, startPeakLog } from "./peak-log.ts";

/** A forecast is renewed once the count has grown by this share, or the deformation or the load has. */
const RENEW = 0.02;
/** The life curve is read again when the upper load has moved by this share. */
const NEW_LOAD = 0.01;
/** The pace and the level are medians of this many of the latest figures, so that a pause does not count. */
const RECENT = 5;

interface Progress {
  peakLog: PeakLog;
  cycle: number;
  upperLoad: number;
  life: Life | undefined;
  /** Miner's sum on the model's life curve. */
  damage: number;
  /** The cycles at each upper load, by the load to three digits. */
  spectrum?: Record<string, number>;
  runsAwayFrom?: number;
  periodsUs: number[];
  latest: ForecastFinding | undefined;
  /** The upper load and deformation at the latest forecast. */
  forecastAt: [load: number, deformation: number];
}

interface Forecasting extends Progress {
  series: Specimen[];
  /** Whether the rig names the series. A campaign has one of its own. */
  namesSeries?: boolean;
  failed: boolean;
  /** As the first loading showed it. */
  modulusMpa?: number;
}

const startProgress = (): Progress => ({
  peakLog: startPeakLog(),
  cycle: 0,
  upperLoad: NaN,
  life: undefined,
  damage: 0,
  spectrum: {},
  runsAwayFrom: undefined,
  periodsUs: [],
  latest: undefined,
  forecastAt: [NaN, NaN],
});

/** Training depends on the series alone, so it need not be in the state. */
const trained = new WeakMap<Specimen[], { forecast: Forecaster; levelPerLoad: number }>();

function trainedOn(series: Specimen[]) {
  const known = trained.get(series) ?? {
    forecast: trainForecaster(series),
    levelPerLoad: levelPerLoad(series),
  };
  trained.set(series, known);
  return known;
}

const moved = (now: number, before: number, share: number): boolean => Math.abs(now / before - 1) > share;

function inSeconds({ p05, p50, p95 }: Interval, periodUs: number): Interval {
  return { p05: (p05 * periodUs) / 1e6, p50: (p50 * periodUs) / 1e6, p95: (p95 * periodUs) / 1e6 };
}

const NO_CURVE =
  'The rig names no model with a life curve and no "fatigue.series" with a failure, so cycles left rest on age alone.';

const NO_FATIGUE = 'This is not a fatigue test, as far as its cycles show. If it is, set "fatigue.kind".';

/** Gives the cycles left as the test runs, with the forecaster of `creak forecast`. */
export function forecastStep({ rig, model }: StepContext): Step {
  const toKn = conversion(loadChannel(rig)?.unit ?? "", "kN")?.scale ?? NaN;
  const { level: statedLevel, runOut, stop } = rig.fatigue ?? {};
  const loop = [loadChannel(rig), deformationChannel(rig)].flatMap((channel) => channel?.id ?? []);

  let lessons: [given: Specimen[], inOwnUnits: Specimen[]] | undefined;

  function inOwnUnits(series: Specimen[]): Specimen[] {
    if (lessons?.[0] !== series) lessons = [series, seriesIn(historyUnitsOf(rig), series)];
    return lessons[1];
  }

  function lifeAt(upperLoad: number, modulusMpa?: number): Life | undefined {
    const life = model?.life?.(toKn * upperLoad > 0 ? toKn * upperLoad : undefined, modulusMpa);
    return life && { ...life, ...life.withScatter };
  }

  /** The modulus moves the life at every load alike, and so the damage done so far. */
  function takeModulus(state: Forecasting, modulusMpa: number): void {
    const life = state.life && lifeAt(state.upperLoad, modulusMpa);
    if (life && state.life) state.damage *= state.life.cycles / life.cycles;
    Object.assign(state, { life, modulusMpa });
  }

  function followLoad(state: Forecasting, { cycle, forceMax = NaN, forceMin = NaN }: CycleFinding): void {
    const upperLoad = Math.max(forceMax, -forceMin);
    if (state.cycle === 0 || moved(upperLoad, state.upperLoad, NEW_LOAD)) {
      state.upperLoad = upperLoad;
      state.life = lifeAt(upperLoad, state.modulusMpa);
    }
    if (state.life) state.damage += (cycle - state.cycle) / state.life.cycles;
    if (state.upperLoad > 0) {
      const load = state.upperLoad.toPrecision(3);
      state.spectrum ??= {};
      state.spectrum[load] = (state.spectrum[load] ?? 0) + cycle - state.cycle;
    }
    state.cycle = cycle;
  }

  function forecast(state: Forecasting, timeUs: number): ForecastFinding {
    const { peakLog, cycle, life, damage, series } = state;
    const lab = trainedOn(inOwnUnits(series));
    const history = peakHistoryOf(peakLog);
    const load = loadOf(history, -RECENT);
    const level = statedLevel ?? (lab.levelPerLoad * load.level || 1);
    const running: Specimen = { ...load, name: rig.rig, level, outcome: "running", cycles: cycle, history };
    const spectrum = Object.entries(state.spectrum ?? {}).map(([load, count]): Spectrum[number] => [
      Number(load),
      count,
    ]);
    const result = lab.forecast(running, {
      model: life && { life, damage },
      runOut,
      spectrum,
      runsAwayFrom: state.runsAwayFrom,
    });
    const endsAtCycle = [stop?.cycles, runOut].find((count = 0) => count > cycle);
    const periodUs = median(state.periodsUs);
    const remainingS = periodUs > 0 && { remainingS: inSeconds(result.remaining, periodUs) };
    return { type: "forecast", timeUs, cycle, ...result, ...remainingS, ...(endsAtCycle && { endsAtCycle }) };
  }

  return defineStep<Forecasting>({
    id: "forecast",
    reads: loop,
    start: () => ({ ...startProgress(), series: [], failed: false }),
    afresh: (state) => ({ ...state, ...startProgress(), failed: false, modulusMpa: undefined }),
    event(state, event) {
      if (event.type === "series") state.series = event.specimens;
      if (event.type !== "rig") return;
      const namesSeries = event.rig.fatigue?.series !== undefined;
      if (state.namesSeries && !namesSeries) state.series = [];
      state.namesSeries = namesSeries;
    },
    finding(state, finding, emit) {
      if (finding.type === "failure") state.failed = true;
      if (finding.type === "retraction") state.failed = false;
      if (finding.type === "retraction" && finding.of === "cycles") Object.assign(state, startProgress());
      if (finding.type === "growth")
        state.runsAwayFrom =
          finding.verdict === "running away" ? (state.runsAwayFrom ?? finding.cycles) : undefined;
      if (finding.type === "modulus") takeModulus(state, finding.modulus);
      if (finding.type !== "cycle") return;
      // A cycle with no measures does its damage at the load of the last, which the next one adds.
      if (["glitch", "rescaled", "unread"].includes(finding.sensorFault ?? "")) return;
      followLoad(state, finding);
      const completesRow = logCycle(state.peakLog, finding);
      if (finding.kind !== "fatigue" || (!completesRow && state.latest)) return;
      state.periodsUs = [...state.periodsUs, finding.durationUs ?? 0].slice(-RECENT);
      const [, , , high, low] = state.peakLog.rows.at(-1) ?? [];
      const now: Progress["forecastAt"] = [state.upperLoad, Math.max(high ?? NaN, -(low ?? NaN))];
      const changed =
        !state.latest?.repeatsBlocks && now.some((value, i) => moved(value, state.forecastAt[i], RENEW));
      if (!changed && finding.cycle < (state.latest?.cycle ?? 0) * (1 + RENEW)) return;
      state.forecastAt = now;
      state.latest = forecast(state, finding.timeUs);
      emit(state.latest);
    },
    rescaled(state, channels) {
      if (!loop.some((id) => channels.includes(id))) return;
      state.peakLog = startPeakLog();
      state.upperLoad = 0;
      state.spectrum = {};
    },
    summarize({ failed, latest, life, series }, summary) {
      if (failed) summary.unavailable.forecast = "The specimen has failed.";
      else if (summary.cycles > 0 && summary.kind !== "fatigue") summary.unavailable.forecast = NO_FATIGUE;
      else if (latest) summary.forecast = latest;
      else summary.unavailable.forecast = "No load cycle has been seen yet.";
      if (latest && !life && !series.some(({ outcome }) => outcome === "failed"))
        summary.unavailable.life = NO_CURVE;
    },
  });
}

import type { CycleFinding, ForecastFinding } from "../../core/findings/cycles.ts";
import { conversion } from "../../core/units.ts";
import { loadChannel } from "../engine/roles.ts";
import { defineStep, type Step, type StepContext } from "../engine/step.ts";
import type { Life } from "../models/model.ts";
import { remainingByLifeCurve } from "./life-curve.ts";

/** A forecast is renewed each time the count has grown by this share. */
const RENEW = 0.01;
/** The life curve is read again when the upper load has moved by this share. */
const NEW_LEVEL = 0.01;

interface Forecasting {
  cycle: number;
  due: number;
  upperLoadKn?: number;
  life?: Life;
  /** Miner's sum over the levels so far. */
  damage: number;
  failed: boolean;
  latest?: ForecastFinding;
}

const start = (): Forecasting => ({ cycle: 0, due: 1, damage: 0, failed: false });

/** Gives the cycles left, from the model's life curve and the fact that the specimen is still whole. */
export function forecastStep({ rig, model }: StepContext): Step {
  const toKn = conversion(loadChannel(rig)?.unit ?? "", "kN")?.scale ?? NaN;

  function followLevel(state: Forecasting, { forceMax = NaN, forceMin = NaN }: CycleFinding): void {
    const upperLoadKn = toKn * Math.max(forceMax, -forceMin);
    if (Math.abs(upperLoadKn / (state.upperLoadKn ?? NaN) - 1) < NEW_LEVEL) return;
    state.upperLoadKn = upperLoadKn;
    state.life = (upperLoadKn > 0 ? model?.life?.(upperLoadKn) : undefined) ?? model?.life?.();
  }

  return defineStep<Forecasting>({
    id: "forecast",
    start,
    finding(state, finding, emit) {
      if (finding.type === "failure") state.failed = true;
      if (finding.type === "retraction") state.failed = false;
      if (finding.type === "retraction" && finding.of === "cycles") Object.assign(state, start());
      if (finding.type !== "cycle") return;
      followLevel(state, finding);
      const { life } = state;
      const { cycle, timeUs } = finding;
      if (!life) return;
      state.damage += (cycle - state.cycle) / life.cycles;
      state.cycle = cycle;
      if (cycle < state.due) return;
      state.due = cycle * (1 + RENEW);
      state.latest = {
        type: "forecast",
        timeUs,
        cycle,
        remaining: remainingByLifeCurve(life, state.damage * life.cycles),
        outlook: life.belowLimit ? "run-out likely" : "failure expected",
        basis: `${life.basis.replace(/\.$/, "")}, given survival so far`,
        inRange: life.inRange,
      };
      emit(state.latest);
    },
    summarize({ failed, latest, upperLoadKn }, summary) {
      if (failed) summary.unavailable.forecast = "The specimen has failed.";
      else if (latest) summary.forecast = latest;
      else if (upperLoadKn === undefined) summary.unavailable.forecast = "No load cycle has been seen yet.";
      else summary.unavailable.forecast = "The rig names no model with a life curve.";
    },
  });
}

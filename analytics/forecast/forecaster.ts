import type { ForecastFinding } from "../../core/findings/cycles.ts";
import type { Specimen } from "../../core/series.ts";
import type { Life } from "../models/model.ts";
import { median } from "../statistics/descriptive.ts";
import { accelerationLikelihood, runningAwayLikelihood } from "./acceleration.ts";
import { atOneLevel, type Miner, type Spectrum } from "./blocks.ts";
import { peakCurvesOf } from "./curves.ts";
import { trainEnsemble } from "./ensemble.ts";
import { LN_SHARE, LN_WIDTH, ODDS, remainingOf } from "./grid.ts";
import { gaugeOf } from "./level.ts";
import { livesPredictor, slopeOfLives, USUAL_SLOPE } from "./lives.ts";
import { atAgeOf, exampleOf, type Loading, loadingOf } from "./predictor.ts";
import { signsOf } from "./signs.ts";
import { combine } from "./weights.ts";
import { liesBeyond } from "./zero.ts";

/** Of a larger series, the last this many lives and histories are used. */
const MOST_LIVES = 150;
const MOST_HISTORIES = 60;
/** An interval whose ends are further apart than this factor says next to nothing. */
const TOO_WIDE = 100;
/** A test that is this far past its run-out was not stopped there, so what matters is its break. */
const PAST_RUN_OUT = 1.01;

export type Forecast = Required<
  Pick<ForecastFinding, "remaining" | "outlook" | "basis" | "inRange" | "risk">
> &
  Pick<ForecastFinding, "byAgeAlone" | "repeatsBlocks">;

/** What else is known of a running specimen. */
export interface Setting {
  /** The model's life curve at the present load, and Miner's sum on that curve so far. */
  model?: { life: Life; damage: number };
  runOut?: number;
  spectrum?: Spectrum;
  /** The cycles of its present block after which the model found its deformation running away. */
  runsAwayFrom?: number;
}

export type Forecaster = (running: Specimen, setting?: Setting) => Forecast;

const priorOf = (weight: (share: number) => number): Float64Array =>
  LN_SHARE.map((lnShare, i) => Math.log(weight(Math.exp(lnShare))) + lnShare + ODDS[i] + LN_WIDTH[i]);
/** Knowing nothing, this moment is as likely to be any share of the life as any other. */
const ANY_SHARE = priorOf((share) => share);
/** Every ln N above the age alike, so that a life curve is only conditioned on survival. */
const ANY_LIFE = priorOf(() => 1);
/** As `ANY_SHARE`, but with room for a test that has only just begun. */
const ANY_SHARE_OR_EARLY = priorOf((share) => share + 0.01);

const counted = (count: number, one: string, many: string): string => `${count} ${count === 1 ? one : many}`;

function covers(loadings: Loading[], own: Loading): boolean {
  const within = (axis: 0 | 1, slack: number): boolean =>
    loadings.some((it) => it[axis] <= own[axis] + slack) &&
    loadings.some((it) => it[axis] >= own[axis] - slack);
  return within(0, 0.02) && within(1, 0.1);
}

/** Past this many times the longest test of a series, the series says little. */
const FAR_OLDER = 3;

/** Once the lab's histories have been compared, they have told much of what an acceleration tells. */
const ACCELERATION_BESIDE_HISTORIES = 0.6;

/** Learns from the lives and histories of a series that has at least one failure. */
function learn(finished: Specimen[]) {
  const ratios = finished.flatMap(({ stressRatio }) => stressRatio ?? []);
  const usualRatio = ratios.length > 0 ? median(ratios) : 0;
  const loading = (specimen: Specimen): Loading =>
    loadingOf(ratios.length > 0 ? specimen : { ...specimen, stressRatio: undefined }, usualRatio);

  // Miner's rule needs the S-N slope, and that needs the lives at one level each: so the usual slope goes first.
  const gauge = gaugeOf(finished);
  const atSlope = (slope: number): Specimen[] =>
    finished.map((it) => atOneLevel(it, { slope, gauge }).specimen);
  const rough = atSlope(USUAL_SLOPE);
  const slope = slopeOfLives(rough.map((it) => exampleOf(it, loading(it))));
  const steady = rough.every((it, i) => it === finished[i]) ? rough : atSlope(slope);

  const logged = steady.filter((it) => it.outcome === "failed" && it.history).slice(-MOST_HISTORIES);
  const logs = logged.flatMap(({ history }) => history ?? []);
  const signs = signsOf(logs);
  const examples = steady.map((it) => exampleOf(it, loading(it), logged.includes(it) ? signs : undefined));
  const histories = examples.filter(({ snapshots }) =>
    snapshots.some(({ features }) => Object.keys(features).length),
  );
  const failures = examples.filter(({ failed }) => failed).map((example) => example.loading);
  const longest = Math.max(...steady.map(({ cycles }) => cycles));
  return {
    loading,
    signs,
    isOffZero: liesBeyond(signs.inForce ? [] : logs),
    miner: { slope, gauge },
    judge: trainEnsemble(ANY_SHARE_OR_EARLY, livesPredictor(examples), histories),
    covers: (specimen: Specimen): boolean =>
      specimen.cycles <= FAR_OLDER * longest && covers(failures, loading(specimen)),
    failures: failures.length,
    histories: histories.length,
  };
}

/** Learns from a series' finished specimens, of which there may be none, and forecasts for others. */
export function trainForecaster(series: Specimen[]): Forecaster {
  const finished = series
    .filter(({ outcome, cycles }) => outcome !== "running" && cycles > 0)
    .slice(-MOST_LIVES);
  const lab = finished.some(({ outcome }) => outcome === "failed") ? learn(finished) : undefined;
  const runOuts = finished.filter(({ outcome }) => outcome === "runout");

  const miner: Miner = lab?.miner ?? { slope: USUAL_SLOPE, gauge: { of: "force" } };

  return (running, { model, runOut, spectrum, runsAwayFrom } = {}) => {
    const { specimen, worth, blocks } = atOneLevel(running, miner, spectrum);
    const { history } = specimen;
    const age = Math.max(1, specimen.cycles);
    const known = lab ? peakCurvesOf(history, lab.signs) : {};
    const grounds: string[] = [];
    let belief = model ? ANY_LIFE : ANY_SHARE;

    if (lab) {
      const snapshot = atAgeOf(lab.loading(specimen), known, age);
      belief = lab.judge(snapshot);
      grounds.push(counted(finished.length, "earlier life", "earlier lives"));
      if (lab.histories > 0 && Object.keys(snapshot.features).length > 0) {
        const signs = lab.signs.inForce ? "falling force" : "creep and stiffness";
        grounds.push(`its ${signs} beside ${counted(lab.histories, "history", "histories")}`);
      }
    }
    // The lab's own failures soon outweigh a published curve.
    const used = model ? Math.max(model.damage, 1 / model.life.cycles) : NaN;
    if (model && (lab?.failures ?? 0) < 3) {
      const { scatter, basis } = model.life;
      const curve = LN_SHARE.map(
        (lnShare) => -(((Math.log(used) - lnShare) / (scatter * Math.LN10)) ** 2) / 2,
      );
      belief = combine(belief, [curve], [1 / (1 + (lab?.failures ?? 0)) ** 2]);
      grounds.push(basis.replace(/\.$/, ""));
    }
    grounds.push(
      grounds.length > 0 ? "survival so far" : "its age alone, with no earlier failure or life curve",
    );
    const isOffZero = history && lab?.isOffZero(history);
    if (isOffZero) grounds.push("a deformation far beyond the series', as when it was not zeroed");
    if (blocks === "steps") grounds.push("Miner's rule for its earlier load levels");
    if (blocks === "programme") grounds.push("Miner's rule, if its blocks of load go on as they have");
    const own = known.peak || !history ? undefined : signsOf([history]);
    const acceleration = accelerationLikelihood(own ? peakCurvesOf(history, own) : known, age);
    if (acceleration)
      grounds.push(
        (own ?? lab?.signs)?.inForce ? "its ever faster loss of force" : "its accelerating deformation",
      );

    // The cycles done, each counted as one of those to come.
    const done = model && !lab && blocks !== "programme" ? used * model.life.cycles : age / worth;
    const runningAway = runsAwayFrom && !known.peak ? runningAwayLikelihood(runsAwayFrom, done) : undefined;
    if (runningAway && !acceleration) grounds.push("its deformation, which is running away");
    const isFailing = acceleration !== undefined || runsAwayFrom !== undefined;
    const weight = known.peak ? ACCELERATION_BESIDE_HISTORIES : 1;
    const { remaining, risk } = remainingOf(combine(belief, [acceleration, runningAway], [weight, 1]), done);
    const target = runOut ?? (runOuts.length > 0 ? median(runOuts.map((it) => it.cycles)) : Infinity);
    const vague = remaining.p95 > TOO_WIDE * remaining.p05 && !isFailing;
    const hasGoneOn = running.cycles > PAST_RUN_OUT * target;
    const outlasts = !hasGoneOn && running.cycles + (lab || model ? remaining.p50 : remaining.p05) > target;
    const belowLimit = model?.life.belowLimit && !lab && !isFailing;
    return {
      remaining,
      outlook: outlasts || belowLimit ? "run-out likely" : vague ? "too early to tell" : "failure expected",
      basis: grounds.join("; "),
      inRange: lab ? lab.covers(specimen) && !isOffZero : (model?.life.inRange ?? false),
      risk,
      ...(!lab && !model && !isFailing && { byAgeAlone: true }),
      ...(blocks === "programme" && { repeatsBlocks: true }),
    };
  };
}

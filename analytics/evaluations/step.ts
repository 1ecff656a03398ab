import type { Evaluations } from "../../core/findings/evaluations.ts";
import type { Summary } from "../../core/findings/finding.ts";
import type { EvaluateSettings } from "../../core/rig/evaluations.ts";
import { isTyped } from "../../core/rig/plan.ts";
import type { RecordedRig } from "../../core/rig/schema.ts";
import { formatNumber } from "../../core/text/format.ts";
import { deformationChannel, loadChannel } from "../engine/roles.ts";
import { defineStep, type Step, unavailable } from "../engine/step.ts";
import { damageStep } from "../fatigue/damage-step.ts";
import { evaluate } from "./evaluate.ts";
import { directionsOf, type Gathered, gatherPair, readsAgainst, startGathered } from "./gathering.ts";
import { addRepeat } from "./impairment.ts";
import {
  addPair,
  flushPairs,
  hasWaiting,
  type SoundPairs,
  startSoundPairs,
  type TakePair,
  worstLeftOut,
} from "./sound-pairs.ts";

const MOST_BY_EYE = 1000;

interface Evaluating extends Gathered {
  sound: SoundPairs;
  /** For a step that counts from the first reading. */
  first?: number;
  /** A load that is typed in stands until the next. */
  typedLoad: number;
  /** [deformation, load] for each reading of a dial. */
  byEye: [number, number][];
  /** What the specimen carried, once it has broken. */
  strength?: number;
}

/** The evaluations again, for a deformation sensor that proves not to have been zeroed. */
export interface FromFirstReading {
  fromFirstReading?: { origin: number; evaluations: Summary["evaluations"] };
}

const startEvaluating = (): Evaluating => ({
  ...startGathered(),
  sound: startSoundPairs(),
  typedLoad: NaN,
  byEye: [],
});

function evaluationStep(rig: RecordedRig, settings: EvaluateSettings, fromFirst = false): Step {
  const [load, deformation] = [loadChannel(rig), deformationChannel(rig)];
  if (!load || !deformation) return unavailable("evaluations", "They need a load and a deformation channel.");
  const isDial = isTyped(rig, deformation);
  const isAllByEye = isDial && isTyped(rig, load);
  const originOf = ({ first }: Evaluating): number => first ?? settings.origin ?? 0;
  const taker =
    (state: Evaluating): TakePair =>
    (force, reading) => {
      if (fromFirst && !Number.isNaN(reading)) state.first ??= reading;
      if (Math.abs(force) > (state.strength ?? Infinity)) return;
      if (isDial && !Number.isNaN(force + reading) && state.byEye.length < MOST_BY_EYE)
        state.byEye.push([reading + 0, force + 0]);
      gatherPair(state, force, reading - originOf(state));
    };
  /** With the scans that still wait to be screened. */
  const settled = (state: Evaluating): Evaluating => {
    if (!hasWaiting(state.sound)) return state;
    const copy = structuredClone(state);
    flushPairs(copy.sound, taker(copy));
    return copy;
  };
  function onGlitches({ sound }: Evaluating): string[] {
    return [
      { ...load, side: sound.load },
      { ...deformation, side: sound.deformation },
    ].flatMap(({ id, unit, side }) => {
      const worst = worstLeftOut(side);
      if (worst === undefined) return [];
      return `Readings of ${id} that leapt away and back are left out. The worst was ${`${formatNumber(worst)} ${unit}`.trim()}.`;
    });
  }
  const evaluations = (state: Evaluating): Evaluations => {
    const found = evaluate(
      directionsOf(state),
      state.pairs,
      { load: load.unit, deformation: deformation.unit },
      settings,
    );
    const remarks = [...(found.remarks ?? []), ...onGlitches(state)];
    return {
      ...found,
      ...(remarks.length > 0 && { remarks }),
      ...(state.byEye.length > 0 && { byEye: [...state.byEye] }),
    };
  };
  return defineStep<Evaluating>({
    id: fromFirst ? "evaluations-from-first" : "evaluations",
    settings: [load.id, load.unit, deformation.id, deformation.unit, settings.origin ?? 0],
    reads: [load.id, deformation.id],
    total: "the envelope",
    start: startEvaluating,
    rescaled(state, channels) {
      if (channels.includes(load.id) || channels.includes(deformation.id))
        Object.assign(state, startEvaluating(), { off: undefined, strength: undefined });
    },
    scans(state, { own, joined, timeUs }, from, to) {
      const columns = isAllByEye ? own : joined;
      const [loads, readings] = [columns?.[load.id], columns?.[deformation.id]];
      if (!loads && !readings) return;
      const take = taker(state);
      for (let i = from; i < to; i++) {
        const force = loads ? loads[i] : NaN;
        if (isAllByEye && !Number.isNaN(force)) state.typedLoad = force;
        addPair(
          state.sound,
          isAllByEye ? state.typedLoad : force,
          readings ? readings[i] : NaN,
          timeUs[i],
          take,
        );
      }
    },
    skipped(state, { turns: { joined, timeUs } }) {
      const [loads, readings] = [joined?.[load.id], joined?.[deformation.id]];
      const take = taker(state);
      flushPairs(state.sound, take);
      for (let i = 0; loads && readings && i < timeUs.length; i++) take(loads[i], readings[i], timeUs[i]);
    },
    finding(state, finding, emit) {
      if (finding.type === "failure") {
        const atBreak = settled(state);
        // A model's failure has no rule, and may be no more than the predicted capacity.
        if (finding.rule) state.strength = Math.max(...atBreak.highest);
        if (!fromFirst) emit({ type: "evaluation", timeUs: finding.timeUs, ...evaluations(atBreak) });
      }
      if (finding.type === "retraction") state.strength = undefined;
      if (finding.type === "retraction" && finding.of === "cycles") state.repeats = [[], []];
      if (finding.type !== "cycle" || finding.sensorFault) return;
      const { atPeak, atValley, deformationMax = NaN, deformationMin = NaN } = finding;
      const reaches = [deformationMax - originOf(state), originOf(state) - deformationMin];
      if (readsAgainst(state)) reaches.reverse();
      addRepeat(state.repeats[0], reaches[0], Math.max(atPeak[load.id], atValley[load.id]));
      addRepeat(state.repeats[1], reaches[1], -Math.min(atPeak[load.id], atValley[load.id]));
    },
    event(state, { type, timeUs }, emit) {
      if (type === "test-ended" && !fromFirst)
        emit({ type: "evaluation", timeUs, ...evaluations(settled(state)) });
    },
    summarize(state, summary: Summary & FromFirstReading) {
      const now = settled(state);
      if (fromFirst) summary.fromFirstReading = { origin: originOf(now), evaluations: evaluations(now) };
      else summary.evaluations = evaluations(now);
    },
  });
}

/** The steps for the standard evaluations that a rig asks for. */
export function evaluationSteps(rig: RecordedRig, alsoFromFirstReading = false): Step[] {
  const { damage = [], evaluate: settings } = rig.fatigue ?? {};
  const spansDevices = (id: string): boolean => rig.channels.some((it) => it.id === id && it.device === "");
  return [
    ...damage.map((each, place) => damageStep(each, spansDevices(each.channel), place)),
    ...(settings ? [evaluationStep(rig, settings)] : []),
    ...(settings && alsoFromFirstReading ? [evaluationStep(rig, settings, true)] : []),
  ];
}

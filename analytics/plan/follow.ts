/** Follows a load through the steps of its plan. */
import type { Plan } from "../../core/rig/plan.ts";
import { clamp } from "../statistics/descriptive.ts";

/** The load is at rest once it has stayed put for longer than the pause between two strokes of a pump. */
const REST_S = { least: 2, most: 5 };
/** A jack leaks and the specimen creeps, so a held load may sink by this share. */
const RELAXATION = 0.05;
/** One wild scan neither moves the plan on nor starts a hold's time again. */
const SCANS_TO_BELIEVE = 3;
/** A load that passes its step by less than this share of the way back to the next is an overshoot, and skips nothing. */
const OVERSHOOT = 0.2;
/** A wait of this many usual steps between scans, and longer than the shortest rest, is a gap. */
const GAP_STEPS = 8;

/** A stretch in which the load stays within the tolerance of where it was at first. */
interface Dwell {
  startUs: number;
  first: number;
  /** Of its later scans, since the first are still of the way there. */
  sum: number;
  summed: number;
  scans: number;
  /** The latest scans in a row that lay outside it. */
  strays: number;
  unseenUs: number;
}

export interface Hold {
  startUs: number;
  load: number;
  heldUs: number;
  /** The part of that which passed in gaps. */
  unseenUs: number;
  /** When it had lasted as long as planned. */
  doneUs?: number;
}

/** What the load did at one step. */
export interface Visit {
  /** It has come over half of the way from the step before, and then all of it. */
  wasNear?: boolean;
  wasThere?: boolean;
  /** From where it came to rest at or beyond the step's load. */
  hold?: Hold;
  /** Its longest rest short of that. */
  shortOf?: Hold;
  /** The load went on to a later step without turning back to this one. */
  isSkipped?: boolean;
  /** The length of the gaps in which the load may have been at this step. */
  gapUs?: number;
}

export interface Progress {
  /** One for each step so far. The last is the present one. */
  visits: Visit[];
  dwell?: Dwell;
  /** Of the latest scan. */
  load: number;
  timeUs: number;
  /** Between the last two scans. */
  stepUs?: number;
  /** The last gap, until enough scans have come to show where the load went in it. */
  gap?: { lengthUs: number; scansLeft: number };
  scansBeyond: number;
}

export const startProgress = (): Progress => ({ visits: [{}], load: NaN, timeUs: NaN, scansBeyond: 0 });

/** 1 if the load rises to this step, −1 if it falls, and 0 for the reading at no load. */
const directionTo = ({ steps }: Plan, index: number): number =>
  Math.sign(steps[index].load - (steps[index - 1]?.load ?? 0));

export const hasArrived = (plan: Plan, index: number, load: number): boolean =>
  directionTo(plan, index) * (load - plan.steps[index].load) >= -plan.tolerance;

const isOverHalfWay = (plan: Plan, index: number, load: number): boolean =>
  directionTo(plan, index) * (2 * load - plan.steps[index].load - (plan.steps[index - 1]?.load ?? 0)) >= 0;

/** Whether the hold's time runs: between the planned load and the one reached, or a little under as the jack leaks. */
export function isHeld({ steps, tolerance }: Plan, index: number, hold: Hold, load: number): boolean {
  const [low, high] = [Math.min(steps[index].load, hold.load), Math.max(steps[index].load, hold.load)];
  const sunk = Math.max(tolerance, RELAXATION * Math.abs(steps[index].load));
  return load >= low - (low > 0 ? sunk : tolerance) && load <= high + (high < 0 ? sunk : tolerance);
}

function awaitRest(plan: Plan, progress: Progress, load: number, timeUs: number, gapUs: number): void {
  const index = progress.visits.length - 1;
  const visit = progress.visits[index];
  const before = progress.dwell;
  const hasLeft = !before || Math.abs(load - before.first) > plan.tolerance;
  if (before && hasLeft && !plan.isTyped && before.scans >= SCANS_TO_BELIEVE) {
    if (++before.strays < SCANS_TO_BELIEVE) return;
  }
  const dwell = hasLeft
    ? { startUs: timeUs, first: load, sum: 0, summed: 0, scans: 0, strays: 0, unseenUs: 0 }
    : before;
  progress.dwell = dwell;
  dwell.strays = 0;
  dwell.scans++;
  if (!hasLeft) dwell.unseenUs += gapUs;
  const heldUs = timeUs - dwell.startUs;
  const restS = plan.isTyped ? 0 : clamp(plan.steps[index].holdS / 2, REST_S.least, REST_S.most);
  if (heldUs < (restS * 1e6) / 2) return;
  dwell.sum += load;
  dwell.summed++;
  if (heldUs < restS * 1e6 || !visit.wasNear) return;
  const rest = { startUs: dwell.startUs, load: dwell.sum / dwell.summed, heldUs, unseenUs: dwell.unseenUs };
  if (hasArrived(plan, index, rest.load)) visit.hold = rest;
  else if (heldUs >= (visit.shortOf?.heldUs ?? 0)) visit.shortOf = rest;
}

/** A load that is typed in is taken to have stood until the next one. A measured one must be held at both ends of a gap. */
function countHold(plan: Plan, progress: Progress, load: number, timeUs: number, gapUs: number): void {
  const index = progress.visits.length - 1;
  const { hold } = progress.visits[index];
  if (!hold) return;
  if (isHeld(plan, index, hold, progress.load) && (plan.isTyped || isHeld(plan, index, hold, load))) {
    hold.heldUs += timeUs - progress.timeUs;
    hold.unseenUs += gapUs;
  }
  const overUs = hold.heldUs - plan.steps[index].holdS * 1e6;
  if (overUs >= 0) hold.doneUs ??= timeUs - overUs;
}

/** The length of the gap before this scan, or 0. Files log no gaps, so it goes by the scans' times. */
function noteGap(plan: Plan, progress: Progress, timeUs: number): number {
  const [lengthUs, usualUs = Infinity] = [timeUs - progress.timeUs, progress.stepUs];
  if (progress.gap && --progress.gap.scansLeft <= 0) progress.gap = undefined;
  if (plan.isTyped || Number.isNaN(progress.load)) return 0;
  progress.stepUs = lengthUs;
  if (lengthUs <= Math.max(REST_S.least * 1e6, GAP_STEPS * usualUs)) return 0;
  const visit = progress.visits[progress.visits.length - 1];
  visit.gapUs = (visit.gapUs ?? 0) + lengthUs;
  progress.gap = { lengthUs, scansLeft: SCANS_TO_BELIEVE };
  return lengthUs;
}

/** The later step that the load is over half-way to, if it has gone on where the plan turns back. */
function stepSkippedTo(plan: Plan, index: number, load: number): number | undefined {
  const { steps } = plan;
  const [here, onward] = [steps[index].load, -directionTo(plan, index + 1)];
  if (onward * (load - here) <= OVERSHOOT * Math.abs(steps[index + 1].load - here)) return undefined;
  const later = steps.findIndex((step, i) => i > index && onward * (step.load - here) > 0);
  return later > 0 && onward * (2 * load - here - steps[later].load) >= 0 ? later : undefined;
}

/** The step that the load has moved on to, if it has. */
function nextStep(plan: Plan, { visits }: Progress, load: number): number | undefined {
  const index = visits.length - 1;
  // Before a reversal, the way up passes loads that are nearer to the step after, so the step itself comes first.
  visits[index].wasNear ||= isOverHalfWay(plan, index, load);
  visits[index].wasThere ||= hasArrived(plan, index, load);
  if (!visits[index].wasNear || index + 1 >= plan.steps.length) return undefined;
  return isOverHalfWay(plan, index + 1, load) ? index + 1 : stepSkippedTo(plan, index, load);
}

export function followLoad(plan: Plan, progress: Progress, load: number, timeUs: number): void {
  const { visits } = progress;
  const lastGapUs = noteGap(plan, progress, timeUs);
  countHold(plan, progress, load, timeUs, lastGapUs);
  let next = nextStep(plan, progress, load);
  progress.scansBeyond = next === undefined ? 0 : progress.scansBeyond + 1;
  if (progress.scansBeyond >= (plan.isTyped ? 1 : SCANS_TO_BELIEVE)) {
    for (; next !== undefined; next = nextStep(plan, progress, load)) {
      // The load may have turned back, and come again, in any gap at the step before.
      const { gapUs } = visits[visits.length - 1];
      while (visits.length < next) visits.push({ isSkipped: true, gapUs });
      visits.push({ gapUs: progress.gap?.lengthUs });
    }
    progress.scansBeyond = 0;
    progress.dwell = undefined;
  }
  if (!visits[visits.length - 1].hold) awaitRest(plan, progress, load, timeUs, lastGapUs);
  progress.load = load;
  progress.timeUs = timeUs;
}

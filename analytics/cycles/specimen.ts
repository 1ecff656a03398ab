import type { DoubtRule, FailureRule, SensorFault, TestKind, ToldKind } from "../../core/findings/cycles.ts";
import { type Fade, type FadeSettings, startFade, watchFade } from "./failure/fade.ts";
import { breakInGap, type Estimate, followPace, type Gaps, startGaps } from "./gaps.ts";
import { followProgramme, guessKind, type Programme, startProgramme } from "./kind.ts";
import { areAlike, isShort, learnNorm, type Norm, startNorm } from "./norm.ts";
import { catchUp, type Numbering, numberCycle, startNumbering } from "./numbering.ts";
import { isLikeTheLast, prove, proveAtEnd } from "./proofs.ts";
import { type Loop, type Swing, sizeOf } from "./swing.ts";
import { THRESHOLDS as T } from "./thresholds.ts";

const MOST_HELD = 64;

export interface CycleSettings extends FadeSettings {
  hasForce: boolean;
  /** Cycles done before this record began. */
  startCount: number;
  /** Swings of the signal smaller than this are never cycles. */
  smallestRange?: number;
  kind?: ToldKind;
  /** Whether the machine's counter counts half cycles. */
  segments?: boolean;
  /** An engineer has said that it had not failed before this. */
  soundUntilUs?: number;
}

/** `timeUs` is the time of the scan that revealed it. */
export type CycleEvent = { timeUs: number } & (
  | { kind: "cycle"; number: number; estimated: number; swing: Swing; testKind: TestKind }
  | { kind: "failure"; rule: FailureRule; cycles: number; residualStrength?: number; loop?: Loop }
  | { kind: "estimate"; estimate: Estimate }
  | { kind: "fault"; fault: SensorFault; of: "signal" | "deformation"; size: number }
  /** The load has not come back since a gap in the cycling. */
  | { kind: "unseen" }
  /** The failure, or every cycle so far, proved to be something else. */
  | { kind: "withdrawn" | "restarted" }
);

export interface Break {
  rule: FailureRule;
  /** The load that was lost, with its sign. For a specimen that faded, the range. */
  load: number;
  /** Set where it was broken on purpose, in one ramp after its cycles. */
  residual: boolean;
}

/** What is known of the specimen: how many cycles it has carried, and whether it is whole. */
export interface Specimen {
  settings: CycleSettings;
  /** The time of the newest scan. */
  nowUs: number;
  norm: Norm;
  /** Swings that have yet to prove themselves. */
  waiting: Swing[];
  /** Swings since a break or the signs of one, and swings that dwarf all before them. They count if that passes. */
  held: Swing[];
  giants: Swing[];
  numbering: Numbering;
  gaps: Gaps;
  programme: Programme;
  fade: Fade;
  /** The largest load of the test and since the last cycle, with their signs. */
  peakLoad: number;
  peakSinceCycle: number;
  /** The cycles that the deformation has followed. Until there are several, one that it misses puts it that far below 0. */
  followedCycles: number;
  /** False once the units have changed, so that the cycles so far can no longer be held against later ones. */
  comparable: boolean;
  stopped: boolean;
  /** Where each row is a cycle: those in a row that were carried whole since a break. */
  carriedRows: number;
  /** A ring of one number for each of the latest rows, which tells a copy. */
  lateRows?: { prints: Float64Array; count: number };
  broken: Break | undefined;
  doubt: DoubtRule | undefined;
}

export const startSpecimen = (settings: CycleSettings): Specimen => ({
  settings,
  nowUs: 0,
  norm: startNorm(),
  waiting: [],
  held: [],
  giants: [],
  numbering: startNumbering(settings.startCount),
  gaps: startGaps(),
  programme: startProgramme(),
  fade: startFade(),
  peakLoad: 0,
  peakSinceCycle: 0,
  followedCycles: 0,
  comparable: true,
  stopped: false,
  carriedRows: 0,
  broken: undefined,
  doubt: undefined,
});

export function noteLoad(specimen: Specimen, load: number): void {
  if (!(Math.abs(load) > Math.abs(specimen.peakSinceCycle))) return;
  specimen.peakSinceCycle = load;
  if (Math.abs(load) > Math.abs(specimen.peakLoad)) specimen.peakLoad = load;
}

/** Whether a load well above every cycle's has come since the last. */
export const isPulled = ({ peakSinceCycle, norm }: Specimen): boolean =>
  Math.abs(peakSinceCycle) > (1 + 2 * T.beyond) * norm.highest;

export const isFollowed = ({ followedCycles }: Specimen): boolean => followedCycles >= 0;

export function kindOf(specimen: Specimen): TestKind {
  const { settings, programme, numbering, broken } = specimen;
  if (settings.kind && settings.kind !== "static") return settings.kind;
  const guessed = guessKind(programme, numbering.count, broken !== undefined || isPulled(specimen));
  return settings.kind && guessed !== "monotonic" ? "stepped" : guessed;
}

export function addEstimate(specimen: Specimen, estimate: Estimate | undefined, events: CycleEvent[]): void {
  if (!estimate) return;
  events.push({ kind: "estimate", timeUs: specimen.nowUs, estimate });
  if (!estimate.added) return;
  specimen.numbering.count += estimate.cycles;
  specimen.numbering.estimated += estimate.cycles;
}

function declare(specimen: Specimen, broken: Break, events: CycleEvent[], loop?: Loop): void {
  if (!broken.residual && specimen.nowUs < (specimen.settings.soundUntilUs ?? -Infinity)) {
    specimen.fade = startFade();
    return;
  }
  specimen.broken = broken;
  specimen.doubt = undefined;
  const { rule } = broken;
  const residualStrength = broken.residual ? Math.abs(specimen.peakSinceCycle) : undefined;
  events.push({
    kind: "failure",
    timeUs: specimen.nowUs,
    rule,
    residualStrength,
    cycles: specimen.numbering.count,
    loop,
  });
}

export function countCycle(specimen: Specimen, swing: Swing, events: CycleEvent[]): void {
  const { numbering, norm, programme, gaps, fade } = specimen;
  learnNorm(norm, swing);
  specimen.peakSinceCycle = 0;
  if (specimen.followedCycles < T.several) {
    if (swing.fault === "not-following") specimen.followedCycles = -T.several;
    else if (Math.abs(swing.measures.correlation) > T.turn) specimen.followedCycles++;
  }
  if (!numberCycle(numbering, swing)) return;
  // The machine's counter has counted through any gap.
  if (!Number.isNaN(swing.counter)) gaps.open = undefined;
  addEstimate(
    specimen,
    followPace(gaps, swing, numbering.count, numbering.count - numbering.estimated),
    events,
  );
  followProgramme(programme, swing, norm);
  const { count: number, estimated } = numbering;
  const testKind = kindOf(specimen);
  events.push({ kind: "cycle", timeUs: specimen.nowUs, number, estimated, swing, testKind });
  const rule =
    swing.fault || specimen.broken
      ? undefined
      : watchFade(fade, swing, norm, specimen.settings, testKind === "fatigue");
  if (rule) declare(specimen, { rule, load: fade.range, residual: false }, events);
}

/** Counts a cycle that sets no norm. */
export function countUnmeasured(specimen: Specimen, swing: Swing, events: CycleEvent[]): void {
  if (!numberCycle(specimen.numbering, swing)) return;
  const { count: number, estimated } = specimen.numbering;
  events.push({
    kind: "cycle",
    timeUs: specimen.nowUs,
    number,
    estimated,
    swing,
    testKind: kindOf(specimen),
  });
}

/** What was counted so far was the hum of an idle machine, or the seating of the specimen. */
function restart(specimen: Specimen, events: CycleEvent[]): void {
  const { nowUs, peakLoad, peakSinceCycle, broken } = specimen;
  if (broken) events.push({ kind: "withdrawn", timeUs: nowUs });
  Object.assign(specimen, startSpecimen(specimen.settings), { nowUs, peakLoad, peakSinceCycle });
  events.push({ kind: "restarted", timeUs: nowUs });
}

/** Whether a loading of this size shows the cycles so far to have been no part of the test. */
function dwarfs(specimen: Specimen, size: number, scans: number, seen: boolean): boolean {
  const { norm, programme, comparable, settings } = specimen;
  if (!comparable || !settings.hasForce || norm.size === 0) return false;
  if (!isFollowed(specimen) && seen) return norm.largest < T.minor * size;
  const fewOrFast = programme.cycles <= T.several || T.several * norm.scans < scans;
  if (fewOrFast && norm.highest < (T.minor / 2) * size) return true;
  // One last loading proves less than several cycles: it may be a run-out's ramp.
  const rode = isShort(norm) && norm.highest - norm.firstLevel > T.several * norm.largest;
  const beside = scans === Infinity && !rode ? size / T.several : size;
  return norm.size < T.ripple * beside && norm.largest < T.minor * beside;
}

function weigh(specimen: Specimen, swing: Swing, events: CycleEvent[]): void {
  const { norm, waiting, settings } = specimen;
  // A machine stops by going to its mean load and then unloading, which is no cycle of the test.
  specimen.stopped = swing.rested && !specimen.stopped && areAlike(swing.rise, norm.size / 2);
  if (specimen.stopped) return;
  const told = (settings.kind ?? "static") !== "static" || !Number.isNaN(swing.counter);
  for (const cycle of prove(waiting, swing, norm, told)) {
    if (specimen.broken) hold(specimen, cycle);
    else countCycle(specimen, cycle, events);
  }
}

export function hold({ held }: Specimen, swing: Swing): void {
  if (held.push(swing) > MOST_HELD) held.shift();
}

/** The signs of a break have passed, or the specimen has outlived one: the swings since then count. */
export function release(specimen: Specimen, events: CycleEvent[]): void {
  if (specimen.broken) {
    specimen.broken = undefined;
    specimen.fade.weakCycles = 0;
    events.push({ kind: "withdrawn", timeUs: specimen.nowUs });
  }
  for (const swing of specimen.held.splice(0)) judgeSwing(specimen, swing, events);
}

function isCarried({ rule, load }: Break, swing: Swing, norm: Norm): boolean {
  const { forceMax, forceMin } = swing.measures;
  if (rule === "stiffness-limit") return false;
  // An actuator with nothing to push on still moves, so a deformation has to be much as it was.
  if (rule === "ran-away")
    return (
      swing.fall > (1 - T.alike) * norm.size &&
      swing.fall < T.several * norm.size &&
      areAlike(swing.scans, norm.scans)
    );
  if (rule === "faded") return swing.fall > (1 - T.doubtLoss) * load;
  return (load > 0 ? forceMax : -forceMin) > (1 - T.fadeLoss) * Math.abs(load);
}

const isGiant = (swing: Swing, norm: Norm): boolean => norm.size > 0 && T.minor * swing.fall > norm.largest;
const isReal = ({ measures, steepest, fall }: Swing): boolean =>
  Math.abs(measures.correlation) > T.turn || (Number.isNaN(measures.correlation) && steepest < fall / 2);
const isHumBeside = (specimen: Specimen, { fall, scans, fault }: Swing): boolean =>
  dwarfs(specimen, fall, scans, fault !== "not-following");

function judgeGiants(specimen: Specimen, wasHum: boolean, events: CycleEvent[]): void {
  const { norm } = specimen;
  const since = [...specimen.giants.splice(0), ...(wasHum ? specimen.held : [])];
  const swings = since.filter((swing) => !wasHum || swing.fall > 2 * norm.largest);
  if (wasHum) restart(specimen, events);
  for (const swing of swings) weigh(specimen, swing, events);
}

/** Takes back what was counted from the load alone, once a leg of this size shows that the deformation does follow. */
export function dropHum(specimen: Specimen, leg: number, events: CycleEvent[]): void {
  if (dwarfs(specimen, leg, Infinity, true)) judgeGiants(specimen, true, events);
}

/** Decides what one swing means, and adds that to `events`. */
export function judgeSwing(specimen: Specimen, swing: Swing, events: CycleEvent[]): void {
  const { broken, held, giants, norm } = specimen;
  if (giants.length > 0 || isGiant(swing, norm)) {
    giants.push(swing);
    const large = giants.filter((each) => each.fall > 2 * norm.largest);
    // Hum goes on in the holds of the first real cycles.
    const mayBeHum =
      large.some((each) => isReal(each) && isHumBeside(specimen, each)) && giants.length < MOST_HELD;
    if (large.length < T.several && (mayBeHum || isGiant(swing, norm))) return;
    judgeGiants(
      specimen,
      large.length >= T.several && large.some((each) => isHumBeside(specimen, each)),
      events,
    );
  } else if (broken) {
    if (norm.size > 0 ? isLikeTheLast(swing, norm) : sizeOf(swing) > T.minor * Math.abs(broken.load))
      hold(specimen, swing);
    if (held.filter((since) => isCarried(broken, since, norm)).length >= T.several) release(specimen, events);
  } else {
    weigh(specimen, swing, events);
  }
}

/** At a break or the end of the record, no more proof will come. `pull` is a last loading that the deformation followed. */
export function settle(specimen: Specimen, pull: number, events: CycleEvent[]): void {
  const largest = Math.max(pull, ...specimen.giants.filter(isReal).map(sizeOf));
  judgeGiants(specimen, dwarfs(specimen, largest, Infinity, true), events);
  for (const cycle of proveAtEnd(specimen.waiting, Math.abs(specimen.peakLoad)))
    if (!specimen.broken) countCycle(specimen, cycle, events);
}

export interface BreakSeen extends Omit<Break, "residual"> {
  /** The load of the last loading, if the deformation followed it, and that loading's length in scans. */
  pull: number;
  scans: number;
  /** The machine's counter while the load was last carried. */
  counter: number;
  loop?: Loop;
}

export function declareBreak(specimen: Specimen, seen: BreakSeen, events: CycleEvent[]): void {
  const peak = specimen.peakSinceCycle;
  settle(specimen, seen.pull, events);
  if (specimen.broken) return;
  specimen.peakSinceCycle = peak;
  catchUp(specimen.numbering, seen.counter);
  addEstimate(specimen, breakInGap(specimen.gaps, specimen.nowUs, specimen.numbering.count), events);
  const ramped = isPulled(specimen) && seen.scans > T.several * specimen.norm.scans && specimen.norm.size > 0;
  const residual = ramped && kindOf(specimen) === "fatigue";
  declare(specimen, { rule: seen.rule, load: seen.load, residual }, events, seen.loop);
}

/** The channels now read by another scale or zero. The count and the verdict stay. */
export function forgetScale(specimen: Specimen): void {
  const { broken, programme } = specimen;
  Object.assign(specimen, { norm: startNorm(), fade: startFade(), waiting: [], held: [], giants: [] });
  specimen.peakLoad = specimen.peakSinceCycle = 0;
  specimen.comparable = programme.cycles === 0;
  programme.range = programme.stroke = NaN;
  if (broken) broken.load = NaN;
}

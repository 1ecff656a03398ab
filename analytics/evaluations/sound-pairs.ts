/** A load and its deformation, without the readings that the cycle counter takes for glitches. */
import {
  bridge,
  expectPulse,
  isFooter,
  isJump,
  judgeJump,
  mayBePulse,
  passScreen,
  type Screen,
  screenStart,
  startScreen,
} from "../cycles/glitches.ts";
import { hearNoise, type Noise, startNoise } from "../cycles/noise.ts";
import { THRESHOLDS as T } from "../cycles/thresholds.ts";

/** The first readings are held against this many. */
const OPENING = 24;
const ROOM = 2 * OPENING;

interface Side {
  screen: Screen;
  noise: Noise;
  /** With each glitch bridged, as the screen needs them. */
  values: Float64Array;
  /** As they are passed on. */
  kept: Float64Array;
  /** Of those that were left out, the one that lay furthest from its neighbours. */
  worst?: { reading: number; leap: number };
}

/** Plain data. The scans from `next` up to `length` wait for later ones to tell what they were. */
export interface SoundPairs {
  load: Side;
  deformation: Side;
  timeUs: Float64Array;
  next: number;
  length: number;
}

/** A reading that is missing or left out is NaN. */
export type TakePair = (load: number, deformation: number, timeUs: number) => void;

const startSide = (): Side => ({
  screen: startScreen(),
  noise: startNoise(),
  values: new Float64Array(ROOM),
  kept: new Float64Array(ROOM),
});

export const startSoundPairs = (): SoundPairs => ({
  load: startSide(),
  deformation: startSide(),
  timeUs: new Float64Array(ROOM),
  next: 0,
  length: 0,
});

const sigmaOf = ({ sigma }: Noise): number => (sigma < Infinity ? sigma : 0);

function noteLeftOut(side: Side, reading: number, usual: number): void {
  const leap = Math.abs(reading - usual);
  if (leap > (side.worst?.leap ?? 0)) side.worst = { reading, leap };
}

/** The worst reading that was left out, if it could have changed a result. It may have been real, as an upper yield point is. */
export const worstLeftOut = ({ worst, screen }: Side): number | undefined =>
  worst && worst.leap > T.beyond * (screen.high - screen.low) ? worst.reading : undefined;

/** Leaves out the readings that were mended. One that is lost in the noise stays as it was read. */
function leaveOut(side: Side, from: number, to: number): void {
  const { screen, noise, values, kept } = side;
  const least = Math.max(T.still * (screen.high - screen.low), T.clearOfNoise * sigmaOf(noise));
  for (let i = from; i < to; i++) {
    if (!(Math.abs(kept[i] - values[i]) > least)) continue;
    noteLeftOut(side, kept[i], values[i]);
    kept[i] = NaN;
  }
}

function put({ noise, values, kept }: Side, at: number, value: number): void {
  values[at] = kept[at] = value;
  if (!Number.isNaN(value)) hearNoise(noise, value);
}

/** How many scans the glitch at `i` lasts: 0 if there is none, and NaN while that cannot be told. */
function glitchAt({ screen, values }: Side, i: number, end: number, isLast: boolean): number {
  if (!isJump(screen, values, i)) return 0;
  const jump = judgeJump(screen, values, i, end);
  if (jump === "unknown") return isLast ? 0 : NaN;
  return typeof jump === "number" ? jump : 0;
}

/** How far the readings from `at` on stay outside all earlier ones. A load's glitch is known only once these have come. */
function staysBeyond({ screen, values }: Side, at: number): number {
  const after = values.subarray(at, at + T.several);
  return Math.max(Math.min(...after) - screen.high, screen.low - Math.max(...after));
}

/** Whether the readings run on one way in several like steps, as a loading does and a glitch does not. */
function climbs({ values }: Side, i: number, scans: number): boolean {
  for (let at = i + 1; at < i + scans; at++) {
    const share = (values[at] - values[at - 1]) / (values[i] - values[i - 1]);
    if (share < T.minor || share > 1 / T.minor) return false;
  }
  return scans >= T.several;
}

/** Whether the deformation moved with a load that leapt away and back, and stayed there, as in a fast break. */
function leftItsMark({ load, deformation }: SoundPairs, i: number, scans: number): boolean {
  const { screen, noise } = deformation;
  // A crosshead keeps its pace through a loading, and through a glitch too.
  const pace = climbs(load, i, scans) ? 0 : screen.steepest;
  const ordinary = Math.max(T.jump * (scans + 1) * pace, T.clearOfNoise * sigmaOf(noise));
  // A spike as a loaded specimen breaks is still a glitch: so much more load would have doubled the deformation.
  const hasFallen =
    Math.abs(load.values[i + scans] - load.values[i - 1]) > T.jump * (scans + 1) * load.screen.steepest;
  const least = Math.max(ordinary, hasFallen ? screen.high - screen.low : 0);
  return mayBePulse(load.values, i) && staysBeyond(deformation, i + scans) > least;
}

/** Makes the steps from `i` to `last` ordinary ones. */
function letThrough({ screen, values }: Side, i: number, last: number): void {
  for (let at = i; at <= last; at++)
    screen.steepest = Math.max(screen.steepest, Math.abs(values[at] - values[at - 1]) || 0);
}

function mend(side: Side, i: number, scans: number): void {
  bridge(side.values, i, scans);
  leaveOut(side, i, i + scans);
}

function passOn(pairs: SoundPairs, isLast: boolean, take: TakePair): void {
  const { load, deformation, timeUs, length } = pairs;
  if (pairs.next === 0) {
    if (length < OPENING && !isLast) return;
    for (const side of [load, deformation]) {
      screenStart(side.values, length);
      leaveOut(side, 0, length);
    }
  }
  for (; pairs.next < length; pairs.next++) {
    const i = pairs.next;
    if (isLast && i > 0 && isFooter(load.screen, load.values[i], load.noise.sigma)) {
      noteLeftOut(load, load.values[i], load.values[i - 1]);
      pairs.length = i;
      return;
    }
    let inLoad = i > 0 ? glitchAt(load, i, length, isLast) : 0;
    const inDeformation = i > 0 ? glitchAt(deformation, i, length, isLast) : 0;
    if (Number.isNaN(inLoad + inDeformation)) return;
    if (inLoad > 0 && inDeformation === 0 && leftItsMark(pairs, i, inLoad)) {
      for (const side of [load, deformation]) letThrough(side, i, i + inLoad);
      inLoad = 0;
    }
    if (
      inLoad > 0 &&
      (inDeformation > 0 || Number.isNaN(deformation.values[i])) &&
      mayBePulse(load.values, i)
    )
      for (const { screen, values } of [load, deformation]) expectPulse(screen, values, i);
    if (inLoad > 0) mend(load, i, inLoad);
    if (inDeformation > 0) mend(deformation, i, inDeformation);
    passScreen(load.screen, load.values, i);
    passScreen(deformation.screen, deformation.values, i);
    take(load.kept[i], deformation.kept[i], timeUs[i]);
  }
}

/** Keeps the scans that wait, and the one before them. */
function makeRoom(pairs: SoundPairs): void {
  const { load, deformation, timeUs } = pairs;
  const from = pairs.next - 1;
  for (const column of [load.values, load.kept, deformation.values, deformation.kept, timeUs])
    column.copyWithin(0, from);
  pairs.next -= from;
  pairs.length -= from;
}

/** Takes a scan, and passes on those that can now be judged. One with no load is passed over. */
export function addPair(
  pairs: SoundPairs,
  load: number,
  deformation: number,
  timeUs: number,
  take: TakePair,
): void {
  if (Number.isNaN(load)) return;
  if (pairs.length === ROOM) makeRoom(pairs);
  const at = pairs.length++;
  put(pairs.load, at, load);
  put(pairs.deformation, at, deformation);
  pairs.timeUs[at] = timeUs;
  passOn(pairs, false, take);
}

export const hasWaiting = ({ next, length }: SoundPairs): boolean => next < length;

/** Passes on the scans that wait, as if no more were to come. */
export const flushPairs = (pairs: SoundPairs, take: TakePair): void => passOn(pairs, true, take);

/** What the evaluations keep of a test's scans. */
import { extendOutline, type Outline, startOutline } from "./envelope.ts";
import type { Direction } from "./evaluate.ts";
import type { Repeats } from "./impairment.ts";

/** No specimen takes a new highest load at under this share of the deformation that it had. Its gauge was taken off. */
const FALLEN_BACK = 0.5;
/** A gauge that goes this many times as far the other way had only been bedding in. */
const OTHER_WAY = 3;
/** A load that has reached this share of its highest the other way is reversed. Friction then peaks at any deformation. */
const REVERSED = 0.1;
const POINTS_TO_JUDGE = 3;

export interface Gathered {
  /** The envelope in each quadrant, since a sensor may be mounted to read against the load. */
  along: [Outline, Outline];
  against: [Outline, Outline];
  /** The sum of load times deformation. */
  agreement: number;
  /** Of the load alone, each way. */
  highest: [number, number];
  /** Of the scans in which the gauge had moved. */
  highestPaired: [number, number];
  /** How many scans held both a load and a deformation. */
  pairs: number;
  /** While the gauge seems to be off: how far it had moved, with its sign, and the outlines as they stood. */
  off?: { reach: number; outlines: [Outline, Outline] };
  repeats: [Repeats, Repeats];
}

export const startGathered = (): Gathered => ({
  along: [startOutline(), startOutline()],
  against: [startOutline(), startOutline()],
  agreement: 0,
  highest: [0, 0],
  highestPaired: [0, 0],
  pairs: 0,
  repeats: [[], []],
});

export const readsAgainst = ({ agreement }: Gathered): boolean => agreement < 0;

const outlinesOf = (state: Gathered): [Outline, Outline] =>
  readsAgainst(state) ? state.against : state.along;

const isReversed = ({ highest: [push, pull] }: Gathered): boolean =>
  Math.min(push, pull) > REVERSED * Math.max(push, pull);

export function directionsOf(state: Gathered): [Direction, Direction] {
  const of = (i: number): Direction => {
    const outline = (state.off?.outlines ?? outlinesOf(state))[i];
    const isOutlined = isReversed(state) && state.highestPaired[i] === state.highest[i];
    return { outline, highest: isOutlined ? outline.peak[1] : state.highest[i], repeats: state.repeats[i] };
  };
  return [of(0), of(1)];
}

const isAtRest = (moved: number, from: number): boolean =>
  moved / from < FALLEN_BACK && moved / from > -OTHER_WAY;

/** The readings are gathered meanwhile all the same, so a gauge that comes back has lost nothing. */
function watchGauge(state: Gathered, load: number, moved: number): void {
  if (state.off && (isReversed(state) || !isAtRest(moved, state.off.reach))) state.off = undefined;
  if (state.off || Math.abs(load) <= Math.max(state.highest[0], state.highest[1]) || isReversed(state))
    return;
  const way = load > 0 ? 0 : 1;
  const { rising } = outlinesOf(state)[way];
  const last = rising[rising.length - 1];
  const reach = (readsAgainst(state) ? -1 : 1) * Math.sign(load) * last[0];
  if (rising.length <= POINTS_TO_JUDGE || !isAtRest(moved, reach)) return;
  const outlines = structuredClone(outlinesOf(state));
  // What it read while it was being taken off is no part of the curve.
  if (outlines[way].peak[0] < last[0]) Object.assign(outlines[way], { peak: last, falling: [] });
  state.off = { reach, outlines };
}

/** Either may be NaN. `moved` counts from the origin. */
export function gatherPair(state: Gathered, load: number, moved: number): void {
  if (Number.isNaN(load)) return;
  const isPair = !Number.isNaN(moved);
  if (isPair) watchGauge(state, load, moved);
  const { along, against, highest, highestPaired } = state;
  const way = load > 0 ? 0 : 1;
  highest[way] = Math.max(highest[way], Math.abs(load));
  if (!isPair) return;
  if (moved !== 0) highestPaired[way] = Math.max(highestPaired[way], Math.abs(load));
  state.pairs++;
  state.agreement += moved * load;
  extendOutline(moved > 0 ? along[0] : along[1], Math.abs(moved), Math.sign(moved) * load);
  extendOutline(moved > 0 ? against[1] : against[0], Math.abs(moved), -Math.sign(moved) * load);
}

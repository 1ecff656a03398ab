import type { UltimateCriterion } from "../../core/findings/evaluations.ts";

/** [deformation, load], both as magnitudes in one direction. */
export type EnvelopePoint = [deformation: number, load: number];

const MOST_POINTS = 1000;

/** Gathers one direction's envelope from a stream of samples. */
export interface Outline {
  /** The origin, then each sample that beat the last in both load and deformation. */
  rising: EnvelopePoint[];
  peak: EnvelopePoint;
  /** After the peak, each sample that beat the last in deformation. */
  falling: EnvelopePoint[];
  /** Whether the specimen has been unloaded since the peak. */
  cycled: boolean;
  /** The least advance in deformation that is kept. It grows if the points become too many. */
  spacing: number;
}

export const startOutline = (): Outline => ({
  rising: [[0, 0]],
  peak: [0, 0],
  falling: [],
  cycled: false,
  spacing: 0,
});

function keep(outline: Outline, points: EnvelopePoint[], point: EnvelopePoint): void {
  if (points.push(point) <= MOST_POINTS) return;
  outline.spacing = Math.max(outline.spacing, (2 * (point[0] - points[0][0])) / MOST_POINTS);
  let kept = 0;
  for (let i = 1; i < points.length; i++) {
    // A joint's stiff start takes little deformation and much load, and must keep its points.
    const loadMoved = Math.abs(points[i][1] - points[kept][1]) > (10 * outline.peak[1]) / MOST_POINTS;
    const wanted = loadMoved && points === outline.rising;
    if (wanted || points[i][0] - points[kept][0] > outline.spacing) points[++kept] = points[i];
  }
  points.length = kept + 1;
}

export function extendOutline(outline: Outline, deformation: number, load: number): void {
  if (!(deformation > 0) || Number.isNaN(load)) return;
  const { rising, falling, peak } = outline;
  const last = rising[rising.length - 1];
  if (load > last[1] && deformation > last[0]) keep(outline, rising, [deformation, load]);
  if (load > peak[1]) {
    outline.peak = [deformation, load];
    outline.cycled = false;
    if (falling.length > 0) outline.falling = [];
    return;
  }
  const reach = (falling[falling.length - 1] ?? peak)[0];
  if (deformation < 0.9 * reach) outline.cycled = true;
  if (deformation <= reach + outline.spacing) return;
  // Reloading passes the old reach under the envelope and then climbs to it. That dip is no loss of strength.
  while (outline.cycled && falling.length > 0 && falling[falling.length - 1][1] < load) falling.pop();
  keep(outline, falling, [deformation, load + 0]);
}

export function envelopeOf({ rising, peak, falling }: Outline): EnvelopePoint[] {
  return [
    ...rising.filter(([deformation, load]) => deformation < peak[0] && load < peak[1]),
    peak,
    ...falling,
  ];
}

export const peakOf = (envelope: EnvelopePoint[]): EnvelopePoint =>
  envelope.reduce((a, b) => (b[1] > a[1] ? b : a));

/** A deformation that is missing for less than the last 2% of the load is as good as whole. */
export const endsEarly = (envelope: EnvelopePoint[], highest: number): boolean =>
  peakOf(envelope)[1] < 0.98 * highest;

/** The envelope as far as its gauge went on moving. One that is at the end of its travel stands still under any load. */
export function followedEnvelopeOf(outline: Outline): EnvelopePoint[] {
  const { rising, peak, falling } = outline;
  const last = rising[rising.length - 1];
  const isStuck = falling.length === 0 && peak[0] === last[0] && last[1] < 0.9 * peak[1];
  return isStuck ? [...rising] : envelopeOf(outline);
}

/** The other coordinate where the envelope first reaches a value of one, or NaN if it never does. */
function crossing(envelope: EnvelopePoint[], axis: 0 | 1, value: number): number {
  const after = envelope.findIndex((point) => point[axis] >= value);
  if (after < 1) return NaN;
  const [a, b] = [envelope[after - 1], envelope[after]];
  return a[1 - axis] + ((value - a[axis]) / (b[axis] - a[axis])) * (b[1 - axis] - a[1 - axis]);
}

export const deformationAt = (envelope: EnvelopePoint[], load: number): number => crossing(envelope, 1, load);
export const loadAt = (envelope: EnvelopePoint[], deformation: number): number =>
  crossing(envelope, 0, deformation);

/** The envelope as far as a deformation. */
export function upTo(envelope: EnvelopePoint[], deformation: number): EnvelopePoint[] {
  const load = loadAt(envelope, deformation);
  return Number.isNaN(load)
    ? envelope
    : [...envelope.filter(([at]) => at < deformation), [deformation, load]];
}

export interface Ultimate {
  deformation: number;
  by: UltimateCriterion;
  area: number;
}

/** Where the envelope falls to 80% of its peak for the first or the last time, or `limit` if that comes sooner. */
export function ultimateOf(envelope: EnvelopePoint[], fall: "first" | "last", limit = Infinity): Ultimate {
  const peak = peakOf(envelope);
  const drop = 0.2 * peak[1];
  const drops = envelope
    .slice(envelope.indexOf(peak))
    .map(([at, load]): EnvelopePoint => [at, peak[1] - load]);
  const from = fall === "first" ? 0 : drops.findLastIndex(([, lost]) => lost < drop);
  const fallen = deformationAt(drops.slice(from), drop);
  const own = fallen || envelope[envelope.length - 1][0];
  const deformation = Math.min(own, limit);
  const area = upTo(envelope, deformation).reduce(
    (total, [at, load], i, points) =>
      total + (i > 0 ? ((at - points[i - 1][0]) * (load + points[i - 1][1])) / 2 : 0),
    0,
  );
  if (own >= limit) return { deformation, by: "limit", area };
  return { deformation, by: fallen > 0 ? "fall" : "end", area };
}

import type { ModulusFinding } from "../../core/findings/model.ts";
import type { Model } from "../models/model.ts";
import { median } from "../statistics/descriptive.ts";
import { measuredBy } from "./comparison.ts";
import type { Scan } from "./sensors.ts";

/** The part of first loading that is used, as shares of full scale: above the noise and below the folds. */
const [FROM, TO, EVERY] = [0.05, 0.6, 0.005];
const FEWEST_POINTS = 3;
const SHORTEST_STRETCH = 0.1;

/** Weighted sums for a straight line of secant stiffness (y) against load (x). */
interface Line {
  points: number;
  first: number;
  last: number;
  w: number;
  x: number;
  y: number;
  xx: number;
  xy: number;
}

export interface ModulusState {
  lines: Line[];
  timeUs: number;
  /** Set once first loading has left the part that is used. */
  closed: boolean;
  /** As it was last told. */
  foundMpa?: number;
}

export const startModulus = ({ expectations }: Model): ModulusState => ({
  lines: expectations.map(() => ({ points: 0, first: 0, last: 0, w: 0, x: 0, y: 0, xx: 0, xy: 0 })),
  timeUs: 0,
  closed: false,
});

/** Takes a scan of first loading, and says whether the load has passed the part that is used. */
export function addSecant(
  state: ModulusState,
  { expectations, load: { fullScale } }: Model,
  scan: Scan,
): boolean {
  const x = scan.load;
  if (x > TO * fullScale) return true;
  for (let e = 0; e < expectations.length; e++) {
    const line = state.lines[e];
    // One point for each rise of the load, so that a long hold counts once.
    if (x < Math.max(FROM * fullScale, line.last + EVERY * fullScale)) continue;
    const y = x / measuredBy(expectations[e], scan.readings);
    if (!Number.isFinite(y)) continue;
    // The noise of a secant falls as the load rises.
    const w = x * x;
    if (line.points++ === 0) line.first = x;
    line.last = x;
    line.w += w;
    line.x += w * x;
    line.y += w * y;
    line.xx += w * x * x;
    line.xy += w * x * y;
    state.timeUs = scan.timeUs;
  }
  return false;
}

/** Each sensor's secant modulus carried back to zero load, and their median. */
export function initialModulus(state: ModulusState, model: Model): ModulusFinding | undefined {
  const byChannel = model.expectations.flatMap(({ modulusFrom, sensor }, e) => {
    const { points, first, last, w, x, y, xx, xy } = state.lines[e];
    if (!modulusFrom || points < FEWEST_POINTS || last - first < SHORTEST_STRETCH * model.load.fullScale)
      return [];
    const modulus = modulusFrom((xx * y - x * xy) / (w * xx - x * x));
    return Number.isNaN(modulus) ? [] : [[model.sensors[sensor].channel, modulus] as const];
  });
  if (byChannel.length === 0 || !model.modulusMpa) return undefined;
  const modulus = median(byChannel.map(([, each]) => each));
  return {
    type: "modulus",
    timeUs: state.timeUs,
    modulus,
    rigModulus: model.modulusMpa,
    byChannel: Object.fromEntries(byChannel),
  };
}

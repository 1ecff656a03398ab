import type { PeakHistory, Specimen } from "../../core/series.ts";
import { median, quantile } from "../statistics/descriptive.ts";
import { cell } from "./curves.ts";

/** The upper load as a magnitude, and the lower load over the upper. */
export type Load = Pick<Specimen, "level" | "stressRatio">;

/** The columns of the load's maxima and minima, or of the deformation's where it has none. */
export const turnsOf = (history: PeakHistory): PeakHistory["forceMax"][] =>
  history.forceMax ? [history.forceMax, history.forceMin] : [history.deformationMax, history.deformationMin];

export function loadBetween(history: PeakHistory, high: number, low: number): Load {
  const [upper, lower] = -low > high ? [low, high] : [high, low];
  const stressRatio = lower / upper;
  return { level: Math.abs(upper), ...(history.forceMax && Number.isFinite(stressRatio) && { stressRatio }) };
}

/** The usual load of some rows. */
export function loadOf(history: PeakHistory, from = 0, to = history.cycle.length): Load {
  const [high, low] = turnsOf(history).map((column) =>
    median((column ?? []).slice(from, to).filter((value) => value !== null)),
  );
  return loadBetween(history, high, low);
}

/** What a series' levels measure. `levelPerLoad` is given where its specimens agree on it. */
export interface Gauge {
  of: "force" | "stroke";
  levelPerLoad?: number;
  /** Its specimens end with less force than they carried, so a fall of the force alone is damage. */
  givesWay?: boolean;
}

/** Each row's upper force as a magnitude, or its range of deformation. */
export function loadsOf(history: PeakHistory, of: Gauge["of"]): number[] {
  const { cycle, forceMax, forceMin, deformationMax, deformationMin } = history;
  return cycle.map((_, row) =>
    of === "force"
      ? Math.max(Math.abs(cell(forceMax, row)), Math.abs(cell(forceMin, row)) || 0)
      : Math.abs(cell(deformationMax, row) - cell(deformationMin, row)),
  );
}

/** Specimens agree on a level per load when its quartiles are within this factor. */
const AGREED = 1.1;
const GIVEN_WAY = 0.98;

/** The levels are strokes or strains only where they follow those far better than the force. */
export function gaugeOf(series: Specimen[]): Gauge {
  const gauges = (["force", "stroke"] as const).map((of) => {
    const ratios = series
      .map(
        ({ level, history }) => level / median((history ? loadsOf(history, of) : []).filter(Number.isFinite)),
      )
      .filter(Number.isFinite);
    return { of, ratios, spread: quantile(ratios, 0.75) / quantile(ratios, 0.25) };
  });
  const [force, stroke] = gauges;
  const closer = stroke.spread - 1 < (force.spread - 1) / 3 ? stroke : force;
  const agreed = closer.spread < AGREED ? closer : undefined;
  const kept = series.flatMap(({ history }) => {
    const loads = history ? loadsOf(history, "force").filter(Number.isFinite) : [];
    return loads.length > 0 ? [loads[loads.length - 1] / median(loads)] : [];
  });
  return {
    of: agreed?.of ?? "force",
    levelPerLoad: agreed && median(agreed.ratios),
    givesWay: median(kept) < GIVEN_WAY,
  };
}

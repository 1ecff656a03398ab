/** What `predict`, `rainflow` and `forecast` print with `--json`. */

import { z } from "zod";
import { countRainflow, countResidue, startRainflow } from "../../analytics/fatigue/rainflow.ts";
import type { Rig } from "../../core/rig/schema.ts";
import { checked } from "../checked.ts";
import { predictionOf } from "../results/predict.ts";
import type { ForecastOptions, SeriesForecasts } from "../series/series.ts";
import { throwInOptionNames } from "./option-names.ts";
import { readingsOf } from "./readings.ts";

/** Its keys are the model's own. */
export const predict = (rig: Rig): Record<string, unknown> => predictionOf(rig).values;

export interface RainflowCycle {
  range: number;
  mean: number;
  /** 0.5 for a range of the residue. */
  count: number;
}

/** Counts to ASTM E1049, unbinned. NaN is passed over. */
export function rainflow(values: ArrayLike<number>): RainflowCycle[] {
  const [state, cycles]: [ReturnType<typeof startRainflow>, RainflowCycle[]] = [startRainflow(), []];
  const add = (from: number, to: number, count: number): void =>
    void cycles.push({ range: Math.abs(to - from), mean: (from + to) / 2, count });
  countRainflow(state, readingsOf(values), add);
  countResidue(state, add);
  return cycles;
}

const forecastOptionsSchema: z.ZodType<ForecastOptions> = z
  .strictObject({
    runOut: z.number().positive(),
    before: z.string(),
    frequency: z.number().positive(),
    zone: z.string(),
  })
  .partial();

/** The cycles left for each running specimen in a series' folder, learnt from the finished ones. */
export const forecast = (folder: string, options: ForecastOptions = {}): Promise<SeriesForecasts> =>
  import("../series/series.ts")
    .then(({ forecastSeries }) => forecastSeries(folder, checked(forecastOptionsSchema, options)))
    .catch(throwInOptionNames);

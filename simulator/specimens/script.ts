import type { z } from "zod";
import type { Model } from "../../analytics/models/model.ts";
import { evenSteps } from "../../analytics/models/numerics.ts";
import type { RecordedRig } from "../../core/rig/schema.ts";
import type { Random } from "./random.ts";

/** Values by channel id, with no noise. A model's sensors are in the model's units. */
export type TrueScan = Record<string, number>;

/** A whole test, from the unloaded specimen to its end. */
export interface Story {
  rateHz: number;
  scans: TrueScan[];
}

export type Script = (context: { rig: RecordedRig; model: Model; random: Random }) => Story;

/** From just after `from` to `to`, starting and stopping softly. */
export const ease = (from: number, to: number, scans: number): number[] =>
  evenSteps(0, Math.PI, Math.max(1, Math.round(scans)))
    .slice(1)
    .map((angle) => from + ((to - from) * (1 - Math.cos(angle))) / 2);

export const hold = (value: number, scans: number): number[] => new Array(Math.round(scans)).fill(value);

/** Every sensor of a kind at one value. */
export const allMeasuring = ({ sensors }: Model, measures: string, value: number): TrueScan =>
  Object.fromEntries(
    sensors.filter((sensor) => sensor.measures === measures).map(({ channel }) => [channel, value]),
  );

/** The load, shared between the load cells. */
export const loadCells = (model: Model, load: number): TrueScan =>
  allMeasuring(model, "load", load / Object.keys(allMeasuring(model, "load", 0)).length);

/** What the model expects of each sensor, times `softness`. NaN where it expects nothing. */
export function responses(model: Model, load: number, softness = 1, others: TrueScan = {}): TrueScan {
  const readings = Float64Array.from(model.sensors, ({ channel }) => others[channel] ?? 0);
  const expected = model.expectations.map(({ sensor, expected }) => [
    model.sensors[sensor].channel,
    softness * (expected?.(load, readings) ?? Number.NaN),
  ]);
  return Object.fromEntries(expected);
}

export const mapScan = (scan: TrueScan, change: (value: number, channel: string) => number): TrueScan =>
  Object.fromEntries(Object.entries(scan).map(([channel, value]) => [channel, change(value, channel)]));

/** After a break the load is gone, the travel jumps and the gauges spring back. */
export function broken(model: Model, last: TrueScan, scans: number): TrueScan[] {
  const quantities = new Map(model.sensors.map(({ channel, quantity }) => [channel, quantity]));
  const after = (channel: string): number => {
    const quantity = quantities.get(channel);
    return quantity === "force" ? 0.01 : quantity === "strain" ? 0.15 : 1.5;
  };
  return [...ease(0, 1, 2), ...hold(1, scans)].map((share) =>
    mapScan(last, (value, channel) => value * (1 + share * (after(channel) - 1))),
  );
}

/** The specimen's own keys, typed. */
export function parametersOf<Parameters>(schema: z.ZodType<Parameters>, rig: RecordedRig): Parameters {
  const { model: _, ...parameters } = rig.specimen ?? {};
  return schema.parse(parameters);
}

import { QUANTITIES } from "../../core/quantities.ts";
import { channelOf } from "../../core/rig/references.ts";
import type { RecordedRig } from "../../core/rig/schema.ts";
import { conversion } from "../../core/units.ts";
import type { Model, Readings } from "../models/model.ts";

/** A model's sensor on a rig's channel. The model reads `value × scale + offset`. */
export interface Wire {
  channel: string;
  /** The channel's unit. */
  unit: string;
  scale: number;
  offset: number;
}

export function wiresOf(model: Model, rig: RecordedRig): Wire[] {
  return model.sensors.map(({ channel, quantity, isChange }) => {
    const { unit } = channelOf(rig, channel);
    const by = conversion(unit, (quantity && QUANTITIES[quantity][0]) ?? unit) ?? { scale: 1, offset: 0 };
    return { channel, unit, scale: by.scale, offset: isChange ? 0 : by.offset };
  });
}

export const readingsFrom = (wires: Wire[], values: Record<string, number | null>): Readings =>
  Float64Array.from(wires, ({ channel, scale, offset }) => (values[channel] ?? Number.NaN) * scale + offset);

/** Adding 0 turns −0, which JSON cannot hold, into 0. */
export const inChannelUnit = ({ scale, offset }: Wire, reading: number): number =>
  (reading - offset) / scale + 0;

/** One scan as the parts of the monitor see it. The same object is filled again for each. */
export interface Scan {
  readings: Readings;
  /** NaN where the rig has no load sensor, or it gave no reading. */
  load: number;
  timeUs: number;
  /** Since the test's first scan. */
  elapsedS: number;
  /** The clock by which things last: as `elapsedS`, but it keeps pace with lines that come in a burst. */
  paceS: number;
}

/** How long a condition has held without a break. */
export interface Run {
  count: number;
  sinceS: number;
}

/** One spike must not change a stage. */
export const FEW_SCANS = 3;
export const FEW_SECONDS = 3;

/** Counts one more reading into a run, and gives the seconds that it has lasted. */
export function extend(run: Run, paceS: number): number {
  if (run.count++ === 0) run.sinceS = paceS;
  return paceS - run.sinceS;
}

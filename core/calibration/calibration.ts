import { type Block, type Column, FLAG, type RawBlock } from "../block.ts";
import type { EventOf, RigEvent } from "../events.ts";
import type { Channel } from "../rig/channel.ts";

/** How raw numbers become values, at one place in a log. Never changed in place. */
export interface Calibration {
  /** As the rig file gave them. */
  channels: readonly Channel[];
  /** What `calibration` events put in the place of the rig file's scale and offset, by channel id. */
  overrides: Readonly<Record<string, { scale: number; offset: number }>>;
  /** What is subtracted last, by channel id. */
  zeros: Readonly<Record<string, number>>;
}

export const NO_CALIBRATION: Calibration = { channels: [], overrides: {}, zeros: {} };

export const CALIBRATION_EVENTS = ["rig", "zero", "calibration"] as const;

const affineOf = (channel: Channel, { overrides }: Pick<Calibration, "overrides">) =>
  overrides[channel.id] ?? channel;

/** Keeps a zero at the same raw reading when its channel's calibration changes. */
function carryZeros(before: Calibration, after: Omit<Calibration, "zeros">): Calibration {
  const zeros: Record<string, number> = {};
  for (const channel of after.channels) {
    const old = before.channels.find(({ id }) => id === channel.id);
    const zero = before.zeros[channel.id];
    if (!old || zero === undefined) continue;
    const [from, to] = [affineOf(old, before), affineOf(channel, after)];
    const unchanged = from.scale === to.scale && from.offset === to.offset;
    zeros[channel.id] = unchanged ? zero : ((zero - from.offset) / from.scale) * to.scale + to.offset;
  }
  return { ...after, zeros };
}

function withRig(before: Calibration, { rig: { channels } }: EventOf<"rig">): Calibration {
  const untouched = ([id]: [string, unknown]): boolean => {
    const [old, now] = [before.channels, channels].map((list) => list.find((channel) => channel.id === id));
    return old?.scale === now?.scale && old?.offset === now?.offset && old?.unit === now?.unit;
  };
  const overrides = Object.fromEntries(Object.entries(before.overrides).filter(untouched));
  return carryZeros(before, { channels, overrides });
}

/** The calibration in force after `event`. */
export function recalibrate(before: Calibration, event: RigEvent): Calibration {
  switch (event.type) {
    case "rig":
      return withRig(before, event);
    case "zero":
      return { ...before, zeros: { ...before.zeros, ...event.offsets } };
    case "calibration": {
      const { channel, scale, offset } = event;
      // A new calibration states its own zero.
      const { [channel]: _, ...zeros } = before.zeros;
      return { ...before, zeros, overrides: { ...before.overrides, [channel]: { scale, offset } } };
    }
    default:
      return before;
  }
}

function calibrateColumn(raw: Column, scale: number, offset: number, zero: number): Column {
  const values = new Float64Array(raw.values.length);
  let flags = raw.flags?.slice();
  for (let i = 0; i < values.length; i++) {
    // Adding 0 turns −0 into 0, which JSON would do too.
    const value = raw.values[i] * scale + offset - zero + 0;
    if (!Number.isFinite(value)) {
      flags ??= new Uint8Array(values.length);
      flags[i] ||= FLAG.invalid;
    }
    values[i] = flags?.[i] ? Number.NaN : value;
  }
  return flags ? { values, flags } : { values };
}

/** The one place where raw numbers become values. */
export function calibrate(calibration: Calibration, { inputs, columns, ...scans }: RawBlock): Block {
  const channels: Block["channels"] = {};
  for (const channel of calibration.channels) {
    const raw = channel.device === scans.device ? columns[inputs.indexOf(channel.input)] : undefined;
    if (!raw) continue;
    const { scale, offset } = affineOf(channel, calibration);
    channels[channel.id] = calibrateColumn(raw, scale, offset, calibration.zeros[channel.id] ?? 0);
  }
  return { ...scans, channels };
}

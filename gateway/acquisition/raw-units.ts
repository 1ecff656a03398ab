/** Where an instrument states its units, raw numbers are converted as they come, and so change with the rig. */
import type { Input } from "../../core/log/block.ts";
import type { EventOf } from "../../core/log/events.ts";
import { type Channel, isUnscaled, measuredChannels } from "../../core/rig/channel.ts";
import type { RecordedRig } from "../../core/rig/schema.ts";
import { knownUnit } from "../../core/text/unit-names.ts";
import { isBridgeOutput, meantUnit, readingConversion, statedConversion } from "../../core/units/stated.ts";
import { parseUnit } from "../../core/units/units.ts";
import { rawUnitOf } from "../../device/stated-units.ts";
import type { Checkpoint, DeviceCounters } from "../storage/checkpoint.ts";

/** Channels that share an input share its raw numbers, and so their unit. */
export function wantedUnitOf(readers: Channel[]): string | undefined {
  if (readers.length === 0 || !readers.every(isUnscaled)) return undefined;
  const [{ unit }] = readers;
  // An "other" channel may spell a bridge's output as its instrument does.
  const known = parseUnit(unit) ? undefined : knownUnit(unit);
  return known && isBridgeOutput(known) ? known : unit;
}

export const rememberedUnit = ({ firstUnits = {} }: DeviceCounters, input: Input): string | undefined =>
  new Map(Object.entries(firstUnits)).get(String(input));

/**
 * A known unit of another kind is another instrument's, and takes the place of the first, unless the channel still
 * wants the first kind. "kg" is kept as "kgf" only if it was converted as such from the start: a zero or a
 * calibration may rest on the raw numbers that a recording has.
 */
export function firstUnitOf(counters: DeviceCounters, input: Input, stated: string, wanted?: string): string {
  const first = rememberedUnit(counters, input);
  // creak 0.1 remembered no units, and recorded "kg" as it came.
  const hasUnknownPast = counters.scans > 0 && counters.firstUnits === undefined;
  const meant = hasUnknownPast ? stated : meantUnit(stated, wanted);
  if (
    first !== undefined &&
    (statedConversion(stated, first) || (wanted && readingConversion(first, wanted)))
  )
    return first;
  if (!parseUnit(meant)) return first ?? stated;
  counters.firstUnits = { ...counters.firstUnits, [input]: meant };
  return meant;
}

/** For the event of an edit: the channels whose raw numbers come in another unit from then on. */
export function convertedBy(
  before: RecordedRig,
  after: RecordedRig,
  { devices }: Checkpoint,
): Pick<EventOf<"rig">, "converted"> {
  const converted = Object.entries(devices).flatMap(([device, { firstUnits = {} }]) =>
    Object.entries(firstUnits).flatMap(([input, first]) => {
      const [was, is] = [before, after].map(({ channels }) =>
        measuredChannels(channels, device).filter((channel) => String(channel.input) === input),
      );
      const [from, to] = [was, is].map((readers) => rawUnitOf(first, wantedUnitOf(readers)));
      return was.length > 0 && from !== to ? is.map(({ id }) => ({ channel: id, from, to })) : [];
    }),
  );
  return converted.length > 0 ? { converted } : {};
}

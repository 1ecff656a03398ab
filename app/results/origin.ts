import { deformationChannel, loadChannel } from "../../analytics/engine/roles.ts";
import { type ChannelRecord, ChannelRecords } from "../../report/channel-records.ts";
import type { Source } from "../sources/source.ts";

const NEAR_ZERO = 0.1;

const startsAtZero = ({ first, low, high }: ChannelRecord): boolean =>
  Math.abs(first) <= NEAR_ZERO * (high.value - low.value);

/** The first reading of a deformation that stood far from zero under no load, as an absolute crosshead does. */
export async function unzeroedOrigin({ rig, entries }: Source): Promise<number | undefined> {
  const channels = [loadChannel(rig), deformationChannel(rig)].filter((channel) => channel !== undefined);
  if (rig.fatigue?.evaluate || channels.length < 2) return undefined;
  const signals = new ChannelRecords({ ...rig, channels });
  for await (const entry of entries()) if ("block" in entry) signals.add(entry.block);
  signals.finish(true);
  const { load, deformation } = signals;
  return load && startsAtZero(load) && deformation?.good && !startsAtZero(deformation)
    ? deformation.first
    : undefined;
}

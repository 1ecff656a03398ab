import { isDeepStrictEqual } from "node:util";
import type { EventOf } from "../core/log/events.ts";
import { type RecordedRig, type Rig, recordedRig } from "../core/rig/schema.ts";
import { convertedBy } from "./acquisition/raw-units.ts";
import type { Checkpoint } from "./storage/checkpoint.ts";

/** The event that logs a rig, if it is not the one that the recording has. */
export function rigEditOf(
  before: RecordedRig,
  now: Rig,
  checkpoint: Checkpoint,
  timeUs: number,
): EventOf<"rig"> | undefined {
  const rig = recordedRig(now);
  if (isDeepStrictEqual(rig, before)) return undefined;
  return { type: "rig", timeUs, rig, ...convertedBy(before, rig, checkpoint) };
}

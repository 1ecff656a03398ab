import type { Input } from "../../core/log/block.ts";
import type { EventOf } from "../../core/log/events.ts";
import { type RecordedRig, type Rig, recordedRig } from "../../core/rig/schema.ts";
import { conversion } from "../../core/units/units.ts";
import { convertedBy, rememberedUnit } from "../../gateway/acquisition/raw-units.ts";
import { checkpointOf, newCounters } from "../../gateway/storage/checkpoint.ts";
import type { Recording } from "../../recording/recording.ts";
import { extentOf } from "../../recording/traces.ts";
import { inputsOf, type Part, type Rows } from "./logger-files.ts";

/** What a recording holds of a device, as one more part of a load that writes it anew under `rig`. */
export function recordedPart(recording: Recording, rig: Rig, device: string): Part[] {
  const inputs = inputsOf(rig, device);
  const checkpoint = checkpointOf(recording);

  /** The new recording has one rig, so the rows before an edit of a unit must be converted for good. */
  function convert(rows: Rows, { channels }: RecordedRig, converted: EventOf<"rig">["converted"] = []): void {
    for (const [i, input] of inputs.entries()) {
      const reader = channels.find((channel) => channel.device === device && channel.input === input);
      const units = converted.find(({ channel }) => channel === reader?.id);
      const by = units && conversion(units.from, units.to);
      if (by) rows.columns[i] = rows.columns[i].map((raw) => raw * by.scale + by.offset);
    }
  }

  async function read(): Promise<Rows> {
    const rows: Rows = { timeUs: [], columns: inputs.map(() => []) };
    for (const entry of recording.rawEntries()) {
      if ("event" in entry && entry.event.type === "rig")
        convert(rows, entry.event.rig, entry.event.converted);
      if (!("raw" in entry) || entry.raw.device !== device) continue;
      const { timeUs, columns, inputs: had } = entry.raw;
      rows.timeUs.push(...timeUs);
      for (const [i, input] of inputs.entries())
        rows.columns[i].push(...(columns[had.indexOf(input)]?.values ?? timeUs.map(() => Number.NaN)));
    }
    const now = recordedRig(rig);
    convert(rows, now, convertedBy(recording.rig(), now, checkpoint).converted);
    return rows;
  }

  const counters = checkpoint.devices[device] ?? newCounters();
  const units = new Map<Input, string>();
  for (const input of inputs) {
    const unit = rememberedUnit(counters, input);
    if (unit) units.set(input, unit);
  }
  return extentOf(recording, device) ? [{ name: "the recording", firstUs: -Infinity, units, read }] : [];
}

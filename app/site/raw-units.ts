/** A calibration is for raw numbers of one unit, though a logger's program may have changed the unit that it writes. */
import { InputError } from "../../core/errors/errors.ts";
import type { Input } from "../../core/log/block.ts";
import { measuredChannels } from "../../core/rig/channel.ts";
import type { Rig } from "../../core/rig/schema.ts";
import type { Log } from "../../core/text/logger.ts";
import { conversion } from "../../core/units/units.ts";
import { rawUnitOf } from "../../device/stated-units.ts";
import { firstUnitOf, wantedUnitOf } from "../../gateway/acquisition/raw-units.ts";
import type { DeviceCounters } from "../../gateway/storage/checkpoint.ts";
import { inputsOf, type Part } from "./logger-files.ts";

/** Of the parts that state an input's unit, from the oldest on. */
const statedFor = (input: Input, parts: Part[]): { name: string; unit: string }[] =>
  parts
    .toSorted((a, b) => a.firstUs - b.firstUs)
    .flatMap(({ name, units }) => {
      const unit = units.get(input);
      return unit ? [{ name, unit }] : [];
    });

export function checkUnits(rig: Rig, device: string, parts: Part[]): void {
  for (const input of inputsOf(rig, device)) {
    const [first, ...later] = statedFor(input, parts);
    const other = later.find(({ unit }) => !conversion(unit, first.unit));
    if (other)
      throw new InputError("unit-mismatch", {
        place: other.name,
        cause: `It has "${input}" in ${other.unit}, but ${first.name} has it in ${first.unit}, and no one calibration fits both`,
        fix: `Load the two kinds into separate folders. If a header is wrong, state the unit, as in --unit "${input}=${first.unit}"`,
      });
  }
}

/** The unit of each input's raw numbers. `counters` remember it, so that a later load or run goes on alike. */
export function settleRawUnits(
  rig: Rig,
  device: string,
  parts: Part[],
  counters: DeviceCounters,
  log?: Log,
): Map<Input, string> {
  const rawUnits = new Map<Input, string>();
  for (const input of inputsOf(rig, device)) {
    const stated = statedFor(input, parts);
    if (stated.length === 0) continue;
    const wanted = wantedUnitOf(measuredChannels(rig.channels, device).filter((it) => it.input === input));
    const firsts = stated.map(({ unit }) => firstUnitOf(counters, input, unit));
    const rawUnit = rawUnitOf(firsts[firsts.length - 1], wanted);
    rawUnits.set(input, rawUnit);
    const other = stated.find(({ unit }) => unit !== rawUnit && conversion(unit, rawUnit));
    if (other && !wanted)
      log?.(
        `Warning: ${other.name} has "${input}" in ${other.unit}. Such numbers are converted to ${rawUnit}, in which it was first read, so its calibration must be for ${rawUnit}.`,
      );
  }
  return rawUnits;
}

/** A calibration is for raw numbers of one unit, though a logger's program may have changed the unit that it writes. */
import { InputError } from "../../core/errors/errors.ts";
import type { Input } from "../../core/log/block.ts";
import { type Channel, measuredChannels } from "../../core/rig/channel.ts";
import type { Rig } from "../../core/rig/schema.ts";
import type { Log } from "../../core/text/logger.ts";
import { statedConversion } from "../../core/units/stated.ts";
import { parseUnit } from "../../core/units/units.ts";
import { oneToOneAdvice, rawUnitOf, spellingAdvice } from "../../device/stated-units.ts";
import { describeStated } from "../../formats/import/file-rig.ts";
import { firstUnitOf, wantedUnitOf } from "../../gateway/acquisition/raw-units.ts";
import { unitDoubts } from "../../gateway/acquisition/unit-doubts.ts";
import type { DeviceCounters } from "../../gateway/storage/checkpoint.ts";
import { inputsOf, type Part } from "./logger-files.ts";

interface Stated {
  name: string;
  unit: string;
  isRecorded: boolean;
}

/** Of the parts that state an input's unit, from the oldest on. */
const statedFor = (input: Input, parts: Part[]): Stated[] =>
  parts
    .toSorted((a, b) => a.firstUs - b.firstUs)
    .flatMap(({ name, units, firstUs }) => {
      const unit = units.get(input);
      return unit ? [{ name, unit, isRecorded: firstUs === -Infinity }] : [];
    });

const readersOf = (rig: Rig, device: string, input: Input): Channel[] =>
  measuredChannels(rig.channels, device).filter((channel) => channel.input === input);

/** `--unit` would relabel the files that are right too, so the advice is never that. */
function refuse({ name, unit }: Stated, cause: string, fix: string): never {
  throw new InputError("unit-mismatch", {
    place: name,
    cause,
    fix: parseUnit(unit) ? fix : `In the rig file, ${spellingAdvice(unit)}`,
  });
}

export function checkUnits(rig: Rig, device: string, parts: Part[]): void {
  for (const input of inputsOf(rig, device)) {
    const stated = statedFor(input, parts);
    const readers = readersOf(rig, device, input);
    const wanted = wantedUnitOf(readers);
    const first = stated.find(({ unit }) =>
      wanted === undefined ? parseUnit(unit) : statedConversion(unit, wanted),
    );
    const kept = wanted ?? first?.unit;
    const other = kept === undefined ? undefined : stated.find(({ unit }) => !statedConversion(unit, kept));
    if (other && first)
      refuse(
        other,
        `It has "${input}" in ${other.unit}, but ${first.name} has it in ${first.unit}, and no one calibration fits both`,
        "Load the two kinds into separate folders, each with a rig file of its own",
      );
    if (other)
      refuse(
        other,
        `"${input}" cannot feed the channel "${readers[0].id}" in ${wanted}: ${describeStated(other.unit)}`,
        `Give the channel a "scale" or a "sensor" for ${other.unit}, or choose another column with --channel "${readers[0].id}=COLUMN". ${oneToOneAdvice(other.unit, readers[0])}`,
      );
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
    const readers = readersOf(rig, device, input);
    const wanted = wantedUnitOf(readers);
    // What the recording remembers is already as it was meant.
    const firsts = stated.map(({ unit, isRecorded }) =>
      firstUnitOf(counters, input, unit, isRecorded ? undefined : wanted),
    );
    const rawUnit = rawUnitOf(firsts[firsts.length - 1], wanted);
    rawUnits.set(input, rawUnit);
    const other = stated.find(
      ({ unit }) => unit !== rawUnit && (statedConversion(unit, rawUnit)?.scale ?? 1) !== 1,
    );
    if (other && !wanted)
      log?.(
        `Warning: ${other.name} has "${input}" in ${other.unit}. Such numbers are converted to ${rawUnit}, in which it was first read, so its calibration must be for ${rawUnit}.`,
      );
    for (const { text, fix } of unitDoubts(readers, rawUnit)) log?.(`Warning: ${device}: ${text}. ${fix}.`);
  }
  return rawUnits;
}

/** Finds the channels whose calibration does not fit the unit that their instrument states. */
import { type Channel, isUnscaled } from "../../core/rig/channel.ts";
import type { Doubt } from "../../core/status/status.ts";
import { isBridgeOutput, statedConversion } from "../../core/units/stated.ts";
import { parseUnit } from "../../core/units/units.ts";
import { oneToOneAdvice, spellingAdvice } from "../../device/stated-units.ts";

/** A scale within this factor of ±1 turns a sign or trims a gain, and is hardly meant to change the unit. */
const TRIM = 1.25;

const apart = (a: number, b: number): number => Math.max(Math.abs(a / b), Math.abs(b / a));

function calibrationAdvice(rawUnit: string, channel: Channel): string {
  if (!parseUnit(rawUnit)) return `creak does not know that unit, so ${spellingAdvice(rawUnit)}`;
  return isBridgeOutput(rawUnit)
    ? `${rawUnit} is a bridge's output. Give the channel a "sensor" block in the rig file`
    : `Give the channel a "scale" or a "sensor" for ${rawUnit} in the rig file. ${oneToOneAdvice(rawUnit, channel)}`;
}

function doubtOf(channel: Channel, rawUnit: string, first: Channel): Doubt | undefined {
  const { id, quantity, unit, scale, sensor } = channel;
  if (sensor || quantity === "other") return undefined;
  const text = `for "${id}" the instrument sends ${rawUnit}, but the channel is in ${unit}`;
  const by = statedConversion(rawUnit, unit);
  if (!by) {
    const isUncalibrated = isUnscaled(channel) || (scale === -1 && isBridgeOutput(rawUnit));
    return isUncalibrated ? { text, fix: calibrationAdvice(rawUnit, channel), isGrave: true } : undefined;
  }
  const differs = by.scale !== 1 || by.offset !== 0;
  // The raw numbers are in the first channel's unit, and a scale here would change that.
  if (differs && isUnscaled(channel) && isUnscaled(first) && first.unit === rawUnit)
    return {
      text: `"${id}" is in ${unit}, but shares its input with "${first.id}", and so gets numbers in ${rawUnit}`,
      fix: `Derive it instead, with "expression: ${first.id}"`,
      isGrave: true,
    };
  if (by.offset !== 0 && channel.offset === 0 && apart(scale, 1) < TRIM)
    return {
      text: `${text}, and a scale on that input turns the conversion off`,
      fix: `Give the channel the unit ${rawUnit}`,
      isGrave: true,
    };
  if (apart(scale, 1) >= apart(scale, by.scale)) return undefined;
  const converting = Number((scale * by.scale).toPrecision(12));
  return {
    text: `${text}, and its scale of ${scale} is applied to the numbers in ${rawUnit}`,
    fix: `To convert them too, set "scale: ${converting}"`,
    isGrave: apart(scale, 1) < TRIM,
  };
}

/** `readers` are the channels of one input, whose raw numbers are in `rawUnit`. */
export const unitDoubts = (readers: Channel[], rawUnit: string): Doubt[] =>
  readers.flatMap((channel) => doubtOf(channel, rawUnit, readers[0]) ?? []);

/** A new instrument needs a new calibration, and nothing shows whether it has one. */
export const newKindDoubt = (input: string | number, from: string, to: string): Doubt => ({
  text: `input "${input}" now comes in ${to}, and no longer in ${from}`,
  fix: `Give its channel a calibration for ${to}, with "installed", unless it has one. Then restart creak`,
  isGrave: true,
});

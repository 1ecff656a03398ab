import type { Channel } from "../core/rig/channel.ts";
import { knownUnit } from "../core/text/unit-names.ts";
import { meantUnit, readingConversion, statedConversion } from "../core/units/stated.ts";
import { type Conversion, parseUnit } from "../core/units/units.ts";
import type { DriverDevice } from "./driver.ts";

/** The unit of an input's raw numbers: the channel's if the instrument's converts to it, or else the first stated. */
export const rawUnitOf = (firstStated: string, wanted?: string): string =>
  wanted && readingConversion(firstStated, wanted) ? wanted : firstStated;

/** How a user says what a unit means that creak does not know. */
export const spellingAdvice = (written: string): string =>
  `say what it means with the device's units: { ${JSON.stringify(written)}: UNIT }`;

/** A rig cannot tell `scale: 1` from no scale, so this is how a user says that the numbers are right as they come. */
export const oneToOneAdvice = (stated: string, { unit, offset }: Channel): string =>
  `A scale of 1 counts as none: if 1 ${stated} stands for 1 ${unit}, write "sensor: { type: polynomial, coefficients: [${offset}, 1] }"${offset === 0 ? "" : ' in place of "offset"'}`;

type UnitKeeper = (value: number, unit: string | undefined) => number;

/**
 * For each input, what keeps it in one unit though someone presses the instrument's unit key. It gives NaN
 * for a reading that cannot be converted, which it counts and raises a doubt of.
 */
export const unitKeepers = ({
  inputs,
  units,
  sink,
}: Pick<DriverDevice<unknown>, "inputs" | "units" | "sink">): UnitKeeper[] =>
  inputs.map((input, index) => {
    const wanted = units?.[index];
    let kept: string | undefined;
    let last: string | undefined;
    let by: Conversion | undefined;

    function follow(written: string): void {
      const unit = knownUnit(written) ?? written;
      // Nothing can be converted to an unknown unit, so the first known one takes its place.
      if (kept === undefined || !parseUnit(kept)) {
        kept = rawUnitOf(sink.firstUnit?.(input, unit) ?? meantUnit(unit, wanted), wanted);
        sink.rawUnit?.(input, kept);
      }
      [last, by] = [written, statedConversion(unit, kept)];
      const other = parseUnit(unit)
        ? 'give the channel a calibration for the new unit with "installed"'
        : spellingAdvice(written);
      const doubt = {
        text: `input "${input}" now comes in ${written}, which creak cannot convert to ${kept}, so its readings are left out`,
        fix: `Set the instrument back to ${kept}, or ${other}, and restart creak`,
        isGrave: true,
      };
      sink.doubt?.(`unit of ${input}`, by ? undefined : doubt);
    }

    return (value, unit) => {
      if (!unit || Number.isNaN(value)) return value;
      if (unit !== last) follow(unit);
      if (by) return by.scale === 1 && by.offset === 0 ? value : value * by.scale + by.offset;
      sink.reject("a reading in a unit that cannot be converted", `${input}: ${value} ${unit}`);
      return Number.NaN;
    };
  });

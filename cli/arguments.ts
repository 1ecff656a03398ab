import { InvalidArgumentError } from "commander";

/** A parser for an option's value, which refuses what is not a number from `least` to `most`. */
export const numberFrom =
  (least: number, most = Number.POSITIVE_INFINITY) =>
  (text: string): number => {
    const value = text.trim() === "" ? Number.NaN : Number(text);
    if (Number.isFinite(value) && value >= least && value <= most) return value;
    const range = Number.isFinite(most) ? ` from ${least} to ${most}` : ` of ${least} or more`;
    throw new InvalidArgumentError(`Give a number${Number.isFinite(least) ? range : ""}.`);
  };

export const wholeNumberFrom =
  (least: number, most?: number) =>
  (text: string): number => {
    const value = numberFrom(least, most)(text);
    if (Number.isInteger(value)) return value;
    throw new InvalidArgumentError("Give a whole number.");
  };

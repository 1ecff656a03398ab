/** What a unit that a file or an instrument states means for a channel. */
import { type Conversion, conversion } from "./units.ts";

/** People write a mass's unit for a weight, and `g` for standard gravity. Each list is for units like its key. */
const LOOSE_UNITS = Object.entries({
  N: { kg: "kgf", g: "gf", t: "tf", lb: "lbf", lbs: "lbf" },
  gn: { g: "gn", G: "gn", mg: "mgn", mG: "mgn", µg: "µgn", μg: "µgn", ug: "µgn", gal: "Gal" },
}).map(([like, units]) => ({ like, units: new Map(Object.entries(units)) }));

/** The stated unit as it is meant of something that is measured in `wanted`. */
export const meantUnit = (stated: string, wanted: string | undefined): string =>
  LOOSE_UNITS.find(({ like }) => wanted && conversion(like, wanted))?.units.get(stated) ?? stated;

export const isBridgeOutput = (unit: string): boolean => /^[mµμu]?V ?\/ ?V$/.test(unit.trim());

export const isCount = (unit: string): boolean => /^(count|cycle)s?$/.test(unit.trim());

/** `conversion` for readings. A bridge's output and a count have a strain's dimension, but need a calibration to be one. */
export function readingConversion(from: string, to: string): Conversion | undefined {
  const isBare = (bare: string[]): boolean => bare.includes(from) || bare.includes(to);
  if (isBridgeOutput(from) !== isBridgeOutput(to) && !isBare([""])) return undefined;
  if (isCount(from) !== isCount(to) && !isBare(["", "1"])) return undefined;
  return conversion(from, to);
}

/** From a stated unit to a channel's. Undefined where only a calibration leads from one to the other. */
export const statedConversion = (stated: string, to: string): Conversion | undefined =>
  stated === to ? { scale: 1, offset: 0 } : readingConversion(meantUnit(stated, to), to);

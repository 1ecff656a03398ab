import { isBridgeOutput, meantUnit, statedConversion } from "../units/stated.ts";
import { conversion, DIVISION, parseUnit } from "../units/units.ts";
import { remembered } from "./remembered.ts";
import { VOCABULARY } from "./vocabulary.ts";
import { says, termsIn } from "./words.ts";

const MAX_UNIT_LENGTH = 64;

const spellingsOf = (key: "units" | "casedUnits"): Map<string, string> =>
  new Map(
    VOCABULARY.flatMap((language) =>
      Object.entries(language[key] ?? {}).flatMap(([unit, list]) =>
        termsIn(list).map((spelling): [string, string] => [spelling, unit]),
      ),
    ),
  );

const [CASED, CASELESS] = [spellingsOf("casedUnits"), spellingsOf("units")];

const spelt = (text: string): string | undefined =>
  CASED.get(text) ?? CASELESS.get(text.toLowerCase().replaceAll("\u00b5", "\u03bc"));

/** A file's unit in creak's spelling, or undefined if it is not one that creak knows. */
export const knownUnit = remembered((written): string | undefined => {
  const text = written.replace(/[\uff01-\uff5e\u3380-\u33df]/g, (wide) => wide.normalize("NFKC")).trim();
  // A number that is part of a name would pass for a power of 1.
  if (text === "" || text.length > MAX_UNIT_LENGTH || /^(?!1$)[\d. ]+$/.test(text)) return undefined;
  const whole = spelt(text.replace(/\.$/, "")) ?? (parseUnit(text) && text);
  if (whole) return whole;
  const byParts = text.replace(/\p{L}+/gu, (part) => (parseUnit(part) ? part : (spelt(part) ?? part)));
  return parseUnit(byParts) && byParts;
});

/** "Gauge A", "Sensor 1", "Strain_m2" and "Force min" end in no unit. */
const NOT_A_UNIT =
  /^([\dA-MO-Za-rt-zА-МО-Яа-рт-я]|\p{L}+-?\d|[Mm]in|MIN|мин|in|[Cc]ounts?|[Cc]ycles?|[Ss]train|[Цц]икл|час|時間)$/u;

const SUFFIX = new RegExp(`[\\s_/,](${DIVISION.source}|[^\\s_,]+)$`);

interface Head {
  name: string;
  unit: string;
}

/** A column's unit in creak's spelling. One that a space, a comma or a stroke sets off from the name counts too. */
export function unitOf({ name, unit }: Head): string | undefined {
  const suffix = SUFFIX.exec(name)?.[1] ?? "";
  // After a comma, as in "Длина, м", even one letter is a unit.
  const isUnit = !NOT_A_UNIT.test(suffix) || (/,\s*\P{ASCII}+$/u.test(name) && !/\d/.test(suffix));
  return knownUnit(unit || (isUnit ? suffix : ""));
}

/**
 * The unit that a column states to a channel in `wanted`, as it is written if creak does not know it. The end of a
 * name counts only where it fits, as the N of "Crack_N" is the north.
 */
export function statedUnitOf(head: Head, wanted: string | undefined): string | undefined {
  if (head.unit) return knownUnit(head.unit) ?? head.unit;
  if (wanted && conversion(wanted, "gn") && SUFFIX.exec(head.name)?.[1] === "g") return "g";
  const unit = unitOf(head);
  return unit && (!wanted || statedConversion(unit, wanted) || isBridgeOutput(unit)) ? unit : undefined;
}

/** The unit of a column that may be an acceleration, if it fits one: `g` is then standard gravity. */
export function accelerationUnitOf(head: Head): string | undefined {
  const unit = meantUnit(statedUnitOf(head, "gn") ?? "", "gn");
  return conversion(unit, "gn") && unit;
}

export const namesAcceleration = (name: string): boolean =>
  says(name, "acceleration") && !says(name, "force");

/** What a device's `units` say that a spelling means. */
export const respelt = (written: string, spellings: unknown): string =>
  String(Object.entries(spellings ?? {}).find(([spelling]) => spelling === written)?.[1] ?? written);

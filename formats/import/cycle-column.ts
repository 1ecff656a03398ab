/** What a file's cycle column counts. */
import { knownUnit } from "../../core/text/unit-names.ts";
import { plainName, says } from "../../core/text/words.ts";
import type { Roles } from "./roles.ts";
import type { SurveyedColumn } from "./survey.ts";

const MULTIPLES = [
  ["thousand", 1e3],
  ["tenThousand", 1e4],
  ["million", 1e6],
] as const;

/** 1000, 1,000, 10^3 or 1e3. A table's "N × 10^-3" is in thousands too. */
const POWER = String.raw`(?:1((?:[,.' ]?0){1,9})(?:'?s)?|(?:10(?:\^|\*\*)|1e\+?)-?0?(\d))`;
const POWER_AS_UNIT = new RegExp(`^(?:(?:\\p{L}*|1) ?[x×*·/]|in)? ?${POWER}(?: ?[\\p{L}]+)?$`, "u");
const POWER_IN_NAME = new RegExp(`(?:(?<!\\p{L})x|[×*·/([]) ?${POWER}[)\\]]?$`, "u");
const PREFIXED = /(?<!\p{L})(?:(k|kilo)|m|mega)(?:cyc|zykl|cicl|cykl|c$|lw$)/u;
/** Units that say no more than that it is a count. */
const PLAIN_COUNT = /^(?:|[-–#/1]|no?\.?|nf|count|n[°º]|nr\.?|number|lw|cyc\.?)$/;

function multipleIn(written: string, power: RegExp): number | undefined {
  const text = plainName(written.replace(/⁻?[²³⁴-⁹]/, (raised) => `^${raised.at(-1)}`));
  const [, zeros, exponent] = power.exec(text) ?? [];
  if (zeros ?? exponent) return 10 ** (zeros?.replace(/[^0]/g, "").length ?? Number(exponent));
  const prefixed = PREFIXED.exec(text);
  if (prefixed) return prefixed[1] ? 1e3 : 1e6;
  // "Target 2 million" is no unit.
  return /[2-9]/.test(text) ? undefined : MULTIPLES.find(([sense]) => says(text, sense))?.[1];
}

export const isPlainCount = (unit: string): boolean =>
  PLAIN_COUNT.test(plainName(unit)) ||
  (!/\d\d/.test(unit) && !multipleOfUnit(unit) && (says(unit, "cycle") || says(unit, "total")));

/** The counts that one of a unit such as `kcycles` or `x1000` stands for. */
export const multipleOfUnit = (unit: string): number | undefined =>
  unit === "k" ? 1e3 : multipleIn(unit.replace(/^k[ -]/, "k"), POWER_AS_UNIT);

/** The counts that 1 stands for in a cycle column. A unit that the user gives overrides the name. */
export const multipleOf = ({
  name,
  unit,
  writtenUnit,
}: Pick<SurveyedColumn, "name" | "unit" | "writtenUnit">): number =>
  multipleOfUnit(unit) ?? (writtenUnit === undefined ? multipleIn(name, POWER_IN_NAME) : undefined) ?? 1;

/** Some machines count half cycles, and say so in the column's unit or name. */
export const countsSegments = ({ cycle }: Roles): boolean =>
  cycle !== undefined && says(`${cycle.name} ${cycle.unit}`, "halfCycle");

const LEAST_ROWS = 5;
/** A count may stand still or start again where a programme's step changes. */
const MOST_STALLS = 0.1;
/** Turning points come at half a cycle, and a waveform's samples at less. */
const LEAST_STEP = 0.75;

/** Whether each row is at least a cycle on from the one before. */
export function risesEachRow(roles: Roles): boolean {
  if (!roles.cycle) return false;
  const { count, falls, repeats, breaks, min, max } = roles.cycle.extremes;
  const cycles = ((max - min) * (falls + 1) * multipleOf(roles.cycle)) / (countsSegments(roles) ? 2 : 1);
  return (
    count >= LEAST_ROWS && falls + repeats + breaks <= MOST_STALLS * count && cycles >= LEAST_STEP * count
  );
}

/** That the count is scaled, or that its unit is not known. */
export function describeCount({ cycle }: Roles): string[] {
  if (!cycle) return [];
  const { name, unit } = cycle;
  const multiple = multipleOf(cycle);
  if (multiple > 1)
    return [`In "${name}", 1 is taken for a count of ${multiple}. --unit "${name}=cycles" changes that.`];
  if (knownUnit(unit) || isPlainCount(unit)) return [];
  return [
    `Warning: "${name}" is in "${unit}", which creak does not know, and is read as a plain count. Say what it is with --unit "${name}=cycles" or --unit "${name}=x1000".`,
  ];
}

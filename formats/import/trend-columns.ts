/** A machine's trend file, in which each row sums up a cycle by its maxima and minima. */
import { InputError } from "../../core/errors/errors.ts";
import { unitOf } from "../../core/text/unit-names.ts";
import { says, without } from "../../core/text/words.ts";
import { meantUnit, statedConversion } from "../../core/units/stated.ts";
import type { Conversion } from "../../core/units/units.ts";
import { risesEachRow } from "./cycle-column.ts";
import { numericColumns, type Roles } from "./roles.ts";
import type { SurveyedColumn, SurveyedTable } from "./survey.ts";

const leadOf = ({ force, displacement, strain }: Roles): SurveyedColumn | undefined =>
  force ?? displacement ?? strain;

/** Whether each row sums up a cycle. Such rows are not a signal. */
export function isCycleTable(roles: Roles): boolean {
  const name = leadOf(roles)?.name ?? "";
  return roles.cycle !== undefined && (says(name, "peak") || (says(name, "bound") && risesEachRow(roles)));
}

const statedUnit = (column: SurveyedColumn): string => meantUnit(unitOf(column) ?? column.unit, "N");

/** A name without the unit that ends it. "мин" may be minutes or a minimum. */
function bare(column: SurveyedColumn): string {
  const [suffix = ""] = /[\s_/,][^\s_,/]+$/.exec(column.name) ?? [];
  return suffix && !column.unit && unitOf(column) && !says(suffix, "peak")
    ? column.name.slice(0, -suffix.length)
    : column.name;
}

/** A column with no unit is taken to be in its partner's. */
export function conversionBetween(from: SurveyedColumn, to: SurveyedColumn): Conversion | undefined {
  const [own, wanted] = [from, to].map(statedUnit);
  return own && wanted ? statedConversion(own, wanted) : { scale: 1, offset: 0 };
}

/** The columns of a quantity's maxima and minima, given either. Their names differ in that word alone, or in a unit. */
export function extremesOf(table: SurveyedTable, roles: Roles, column?: SurveyedColumn): SurveyedColumn[] {
  if (!column) return [];
  const hasBounds = !says(leadOf(roles)?.name ?? "", "peak");
  const stem = (each: SurveyedColumn): string =>
    without(bare(each), hasBounds && !says(each.name, "peak") ? "bound" : "peak");
  const alike = numericColumns(table).filter((each) => each !== column && stem(each) === stem(column));
  const twinOf = (one: SurveyedColumn): SurveyedColumn | undefined =>
    alike.find((each) => each !== one && statedUnit(each) === statedUnit(one));
  // The same name in another unit is the same extreme again.
  const others = alike.filter((each) => bare(each) !== bare(column));
  const other =
    twinOf(column) ??
    others.find((each) => conversionBetween(each, column)) ??
    others.find((each) => !twinOf(each));
  if (!other) return [column];
  const by = conversionBetween(other, column);
  return by && other.extremes.max * by.scale + by.offset > column.extremes.max
    ? [other, column]
    : [column, other];
}

export function refuseUnits(table: SurveyedTable, one: SurveyedColumn, other: SurveyedColumn): never {
  throw new InputError("unit-mismatch", {
    place: table.name,
    cause: `"${one.name}" is in "${statedUnit(one)}" and "${other.name}" in "${statedUnit(other)}", and creak cannot convert one to the other`,
    fix: `Say what they stand for, as in --unit "${(unitOf(one) ? other : one).name}=UNIT"`,
  });
}

/** The maxima stand for a trend's load and deformation, whichever of a pair was found. */
export function withMaxima(table: SurveyedTable, roles: Roles): Roles {
  if (!isCycleTable(roles)) return roles;
  const own = { ...roles };
  for (const role of ["force", roles.displacement ? "displacement" : "strain"] as const)
    if (roles[role]) [own[role]] = extremesOf(table, roles, roles[role]);
  return isCycleTable(own) ? own : roles;
}

/** Of a file that is counted like a trend file, but whose names do not say so. */
export function doubtOfRows(roles: Roles): string[] {
  const lead = leadOf(roles);
  if (!lead || isCycleTable(roles) || !risesEachRow(roles)) return [];
  return [
    `Warning: "${roles.cycle?.name}" rises on every row, as in a trend file, but "${lead.name}" is not named as a maximum. So the rows are read as samples of a signal, and a fatigue test may pass for a static one. If each row sums up a cycle, give the file columns named as "Load max" and "Load min" are, and choose the first with --force. If it only numbers the rows, give --cycle none.`,
  ];
}

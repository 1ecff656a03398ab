/** The units that the user gives with `--unit`, and what to doubt of a column's unit. */
import { InputError } from "../../core/errors/errors.ts";
import type { Log } from "../../core/text/logger.ts";
import { knownUnit, unitOf } from "../../core/text/unit-names.ts";
import { says } from "../../core/text/words.ts";
import { describeUnit, fitsQuantity } from "../../core/units/quantities.ts";
import { statedConversion } from "../../core/units/stated.ts";
import { DIVISION } from "../../core/units/units.ts";
import { multipleOfUnit } from "./cycle-column.ts";
import { columnsMeant, findColumn, numericColumns, type Roles } from "./roles.ts";
import type { SurveyedColumn, SurveyedTable } from "./survey.ts";

/** In place of a unit: the numbers are for a rig's calibration. */
export const RAW = "raw";

function relabel(column: SurveyedColumn, unit: string, note: Log): void {
  const [own, told] = [unitOf(column), knownUnit(unit) ?? unit];
  const by = own === undefined ? undefined : statedConversion(own, told);
  if (own !== undefined && unit !== RAW && (by?.scale !== 1 || by.offset !== 0))
    note(
      `Warning: The file has "${column.name}" in ${own}. --unit converts nothing, so 1 ${own} is read as 1 ${told}. Leave it out unless the file is wrong.`,
    );
  column.writtenUnit ??= column.unit;
  [column.unit, column.isRaw] = [unit === RAW ? "" : unit, unit === RAW];
}

/** Gives columns the units that the user states. */
export function applyUnits(table: SurveyedTable, stated: string[] = [], note: Log): void {
  for (const pair of stated) {
    const [column, unit] = [pair.slice(0, pair.lastIndexOf("=")), pair.slice(pair.lastIndexOf("=") + 1)];
    const isMultiple =
      multipleOfUnit(unit) !== undefined &&
      columnsMeant(table, column).every(({ name }) => says(name, "cycle"));
    if (!pair.includes("=") || !(knownUnit(unit) || unit === RAW || isMultiple)) {
      const cause = pair.includes("=") ? describeUnit(unit) : `"${pair}" has no "="`;
      throw new InputError("unknown-unit", {
        place: "--unit",
        cause,
        fix: 'Write it as in --unit "Load=kN"',
      });
    }
    // Specimens side by side have the same names, and the same units.
    const meant = columnsMeant(table, column);
    for (const each of meant.length > 0 ? meant : [findColumn(table, column, "--unit")])
      relabel(each, unit, note);
  }
}

const MISFITS = [
  ["force", "displacement"],
  ["displacement", "force"],
  ["strain", "force"],
] as const;

/** A load in millimetres, or a dial whose header may give either its unit or its resolution. */
export function unitWarnings(table: SurveyedTable, roles: Roles): string[] {
  const swapped = MISFITS.flatMap(([role, quantity]) => {
    const column = roles[role];
    const unit = column && unitOf(column);
    return unit && fitsQuantity(unit, quantity)
      ? `Warning: "${column.name}" is read as the ${role}, but ${describeUnit(unit)}. Check --${role} and --unit.`
      : [];
  });
  const divided = numericColumns(table).flatMap((column) => {
    const unit = unitOf(column) ?? "";
    return column.writtenUnit === undefined && DIVISION.test(unit)
      ? `"${column.name}" is taken to count divisions of ${unit}. If that is only the gauge's resolution, give its unit with --unit.`
      : [];
  });
  return [...swapped, ...divided];
}

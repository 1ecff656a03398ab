import { InputError } from "../../core/errors/errors.ts";
import { suggest } from "../../core/rig/messages.ts";
import { epochOf } from "../../core/text/epochs.ts";
import { knownUnit, unitOf } from "../../core/text/unit-names.ts";
import type { Sense } from "../../core/text/vocabulary.ts";
import { plainName, says } from "../../core/text/words.ts";
import { fitsQuantity, type Quantity } from "../../core/units/quantities.ts";
import { meantUnit } from "../../core/units/stated.ts";
import { conversion } from "../../core/units/units.ts";
import { calendarOf } from "./calendar.ts";
import { holdsValues, type SurveyedColumn, type SurveyedTable } from "./survey.ts";

export const ROLES = ["time", "force", "displacement", "strain", "cycle"] as const;
export type Role = (typeof ROLES)[number];
export type Roles = Partial<Record<Role, SurveyedColumn>>;

/** What the user says of the columns: each by its name, or by its number among those that `inspect` lists. */
export interface ColumnChoices extends Partial<Record<Role, string>> {
  /** `COLUMN=UNIT`, in place of what the file states. */
  unit?: string[];
}

const IDLE_SHARE = 0.005;
const MOST_DRIVES = 8;

/** The words that name each role, and the quantities that its unit may then have. */
const SIGNS: Record<Role, { senses: Sense[]; quantities: Quantity[] }> = {
  time: { senses: ["time"], quantities: ["time"] },
  force: { senses: ["force", "stress"], quantities: ["force", "moment", "stress", "mass"] },
  displacement: { senses: ["displacement"], quantities: ["displacement", "rotation"] },
  strain: { senses: ["strain"], quantities: ["strain"] },
  cycle: { senses: ["cycle"], quantities: ["count"] },
};

/** Strain, per cents and counts share a dimension, and a mass or a pressure is seldom the load. */
function unitSuffices(role: Role, unit: string | undefined, rank: number, name: string): boolean {
  if (role === "strain") return ["microstrain", "mm/mm", "strain"].includes(unit ?? "");
  if (role === "cycle") return unit === "count";
  return rank === 0 || says(name, "withUnit");
}

/** Whether a reading starts far from zero, as a crosshead's absolute position does. */
const isUnzeroed = ({ extremes: { first, min, max } }: SurveyedColumn): boolean =>
  Math.abs(first) > max - min;

function rangeMm(column: SurveyedColumn): number {
  const scale = conversion(unitOf(column) ?? "", "mm")?.scale ?? Number.NaN;
  return scale * (column.extremes.max - column.extremes.min);
}

/** Whether a gauge barely moves beside the crosshead, as an extensometer that was left on the bench does. */
function isIdle(column: SurveyedColumn, drives: SurveyedColumn[]): boolean {
  const ownMm = rangeMm(column);
  return drives.some((drive) => ownMm < IDLE_SHARE * rangeMm(drive));
}

/** A gauge on the specimen is nearer the truth than the crosshead, which also takes up the frame's give. */
function pointsForPlace(column: SurveyedColumn): number {
  const has = (sense: Sense): number => Number(says(column.name, sense));
  const side = has("specimenSide") || -has("machineSide");
  // "Деформация" and "deformación" are more often a strain.
  const mayBeStrain = has("strain") && !unitOf(column);
  return (
    side + has("middle") / 2 - 2 * has("absolute") - 1.5 * Number(isUnzeroed(column)) - Number(mayBeStrain)
  );
}

/** `rank` is the place of the unit's quantity among those of the role, or −1 with no unit. */
function pointsForUnit(rank: number): number {
  if (rank < 0) return 0;
  return rank === 0 ? 6 : 3;
}

function scoreOf(column: SurveyedColumn, role: Role, drives: SurveyedColumn[]): number {
  const { name } = column;
  const unit = unitOf(column);
  const { quantities, senses } = SIGNS[role];
  const rank = unit === undefined ? -1 : quantities.findIndex((quantity) => fitsQuantity(unit, quantity));
  const isRatio = role === "force" && /ratio|amplitude/i.test(name) && unit === undefined;
  const { falls, count, min, max } = column.extremes;
  // "T" and "T_air" are as often a temperature, and "t_force" is no force.
  const isSymbol = /^t(?!\p{L})/iu.test(name) && unit === undefined;
  const isOther = isSymbol && (role === "time" ? falls > 1 + count / 20 : falls === 0 && name[0] === "t");
  const named = senses.some((sense) => says(name, sense)) && !isRatio && !isOther;
  if ((unit !== undefined && rank < 0) || says(name, "weather")) return 0;
  if (!named && !(rank >= 0 && unitSuffices(role, unit, rank, name))) return 0;
  const onlyRises = role === "time" || role === "cycle";
  if (onlyRises && falls > count / 4 && !named) return 0;
  const flaws = Number(says(name, "command")) + Number(min === max) + Number(role === "time" && falls > 0);
  // A force is nearer the machine than a stress that was worked out from it.
  const derived = role === "force" && says(name, "stress");
  const isTotal = (onlyRises || role === "force") && says(name, "total");
  const forName = (named ? 4 - 3 * Number(derived) : 0) + Number(isTotal);
  const forPlace = role === "displacement" ? pointsForPlace(column) - 6 * Number(isIdle(column, drives)) : 0;
  return Math.max(0.5, 10 + forName + forPlace + pointsForUnit(rank) - 7 * flaws);
}

export const numericColumns = (table: SurveyedTable): SurveyedColumn[] =>
  table.columns.filter(({ kind }) => kind === "number");

/** By the exact name, else by a loose spelling of it, else by number. */
export function columnsMeant(table: SurveyedTable, wanted: string): SurveyedColumn[] {
  const spellings = ({ name, unit }: SurveyedColumn): string[] =>
    [name, `${name} (${unit})`, `${name} [${unit}]`].map(plainName);
  const named = table.columns.filter((column) => spellings(column).includes(plainName(wanted)));
  const exact = named.filter(({ name }) => name === wanted);
  if (exact.length > 0) return exact;
  if (named.length > 0) return named;
  return /^[1-9]\d*$/.test(wanted)
    ? numericColumns(table).filter(({ number }) => number === Number(wanted))
    : [];
}

const isUnread = (column: SurveyedColumn): boolean => !holdsValues(column);

export function findColumn(table: SurveyedTable, wanted: string, flag: string): SurveyedColumn {
  const found = columnsMeant(table, wanted);
  const names = table.columns.map(({ name }) => name);
  if (found.length === 1) return found[0];
  if (found.length === 0 && columnsMeant({ ...table, columns: table.allColumns }, wanted).some(isUnread))
    throw new InputError("no-such-column", {
      place: flag,
      cause: `The column "${wanted}" holds no number, date or time that creak can read`,
      fix: "Choose another, or write the file with plain numbers in it",
    });
  const numbers = found.map(({ number }) => number).join(", ");
  throw new InputError("no-such-column", {
    place: flag,
    cause: found.length === 0 ? `There is no column "${wanted}"` : `Several columns are named "${wanted}"`,
    fix: found.length === 0 ? suggest(wanted, names) : `Give one's number: ${numbers}`,
  });
}

/** An elapsed time that is plainly one is finer than the dates beside it. */
function isSoundTime(column: SurveyedColumn | undefined): boolean {
  if (!column || !unitOf(column)) return false;
  const { falls, min, max } = column.extremes;
  return falls === 0 && max > min && says(column.name, "time");
}

/** Whether a column's name and numbers together say that it holds dates. */
function holdsDates({ name, unit, extremes }: SurveyedColumn): boolean {
  const known = knownUnit(unit);
  const mayBeTime = known === undefined || fitsQuantity(known, "time");
  const goesOneWay = extremes.max > extremes.min && Math.abs(extremes.falls / extremes.count - 0.5) > 0.15;
  return (
    says(name, "date") && mayBeTime && goesOneWay && epochOf(name, known, extremes.typical) !== undefined
  );
}

/** Which column is what: the user's choice, else the best by name and unit, else the first of equals. "none" leaves a role empty. */
export function rolesOf(table: SurveyedTable, choices: ColumnChoices): Roles {
  const roles: Roles = {};
  for (const role of ROLES) {
    const chosen = choices[role];
    if (chosen !== undefined && chosen !== "none") roles[role] = findColumn(table, chosen, `--${role}`);
  }
  const drives = numericColumns(table)
    .filter(({ name }) => says(name, "machineSide"))
    .slice(0, MOST_DRIVES);
  for (const role of ROLES.filter((open) => choices[open] === undefined)) {
    const free = numericColumns(table).filter((column) => !Object.values(roles).includes(column));
    const scores = free.map((column) => scoreOf(column, role, drives));
    const most = Math.max(0, ...scores);
    if (most > 0) roles[role] = free[scores.indexOf(most)];
  }
  if (choices.time === undefined && !isSoundTime(roles.time)) {
    const ofKind = (wanted: string): SurveyedColumn | undefined =>
      table.columns.find(({ kind }) => kind === wanted);
    const year = calendarOf(table)?.columns[0];
    roles.time =
      ofKind("date") ?? year ?? ofKind("clock") ?? roles.time ?? numericColumns(table).find(holdsDates);
  }
  return roles;
}

/** The other columns that could have a role: those that measure the same kind of thing, and move. */
export function rivalsOf(table: SurveyedTable, roles: Roles, role: Role): SurveyedColumn[] {
  const chosen = roles[role];
  if (!chosen) return [];
  const kindOf = (column: SurveyedColumn): string => meantUnit(unitOf(column) ?? "", "N");
  return numericColumns(table).filter(
    (column) =>
      !Object.values(roles).includes(column) &&
      scoreOf(column, role, []) > 0 &&
      column.extremes.max > column.extremes.min &&
      !says(column.name, "command") &&
      (!kindOf(column) || !kindOf(chosen) || conversion(kindOf(column), kindOf(chosen))),
  );
}

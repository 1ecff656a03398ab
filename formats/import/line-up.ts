/** Puts channels that have starts, rates or time columns of their own onto one table's times. */
import { InputError } from "../../core/errors/errors.ts";
import { formatDuration } from "../../core/text/format.ts";
import type { Log } from "../../core/text/logger.ts";
import { plainName, says } from "../../core/text/words.ts";
import type { Span } from "../../core/time.ts";
import { groupBy } from "./binary/channels.ts";
import { type ColumnChoices, columnsMeant, rolesOf } from "./roles.ts";
import type { StartTimes, Survey, SurveyedColumn, SurveyedTable } from "./survey.ts";
import { type TimeAxis, type TimeChoices, timeAxisOf } from "./time-axis.ts";
import { isCycleTable } from "./trend-columns.ts";

/** Each is read in a pass of its own. */
const MAX_CLOCKS = 64;
/** A column that fills no more than this share of the rows has a rate of its own, and not just missing values. */
const SPARSE = 0.6;
const LEAST_READINGS = 5;

interface Clocked extends Span {
  table: SurveyedTable;
  time?: SurveyedColumn;
  axis: TimeAxis;
  stepUs: number;
}

/** The columns that go with each time column, as in "Time, Force, Time, Strain", if their times differ. */
function byTimeColumn({ columns }: SurveyedTable): SurveyedColumn[][] | undefined {
  const stem = ({ name }: SurveyedColumn): string | undefined => /\p{L}+/u.exec(plainName(name))?.[0];
  const isTime = (column: SurveyedColumn): boolean =>
    says(column.name, "time") && stem(column) === stem(columns[0]) && column.extremes.falls === 0;
  const starts = columns.flatMap((column, i) => (isTime(column) ? [i] : []));
  const groups = starts.map((start, i) => columns.slice(start, starts[i + 1]));
  const times = groups.map(([{ extremes }]) => `${extremes.first} ${extremes.last} ${extremes.count}`);
  const isPaired = starts[0] === 0 && groups.every((group) => group.length > 1);
  return isPaired && new Set(times).size > 1 ? groups : undefined;
}

function piecesOf(table: SurveyedTable): SurveyedTable[] {
  const groups = byTimeColumn(table) ?? groupBy(table.columns, ({ delayS = 0 }) => String(delayS));
  if (groups.length === 1 || (table.only && !("from" in table.only && table.only.from === 0))) return [table];
  return groups.map((columns) => {
    const rows = Math.max(...columns.map(({ extremes }) => extremes.endRow));
    return { ...table, columns, rows, only: { from: 0, to: rows } };
  });
}

function clocked(table: SurveyedTable, choices: TimeChoices): Clocked | undefined {
  const { time } = rolesOf(table, {});
  let axis: TimeAxis;
  try {
    axis = timeAxisOf(table, time, choices);
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
  const columns = table.allColumns.map(({ extremes }) => Float64Array.of(extremes.first, extremes.last));
  const [fromUs, secondUs] = axis.start()({ table, rows: 2, columns });
  // An implied axis gives its first two times, and a column its first and its last.
  const toUs = time ? secondUs : fromUs + (secondUs - fromUs) * (table.rows - 1);
  const stepUs = (toUs - fromUs) / (table.rows - 1);
  return axis.kind !== "rows" && stepUs > 0 ? { table, time, axis, fromUs, toUs, stepUs } : undefined;
}

const overlap = (a: Span, b: Span): number => Math.min(a.toUs, b.toUs) - Math.max(a.fromUs, b.fromUs);

const listed = (columns: SurveyedColumn[]): string =>
  `${columns
    .slice(0, 4)
    .map(({ name }) => `"${name}"`)
    .join(", ")}${columns.length > 4 ? ` and ${columns.length - 4} more` : ""}`;

function describe(base: Clocked, other: Clocked): string {
  const seconds = (us: number): string => formatDuration(us / 1e6);
  const outsideUs = other.toUs - other.fromUs - overlap(base, other);
  const beyond =
    outsideUs > other.stepUs ? ` ${seconds(outsideUs)} of it lie outside them, and are left out.` : "";
  const onto = listed(base.table.columns.filter((column) => column !== base.time).slice(0, 1));
  const offset =
    other.fromUs === base.fromUs
      ? ""
      : `, from ${seconds(Math.abs(other.fromUs - base.fromUs))} ${other.fromUs > base.fromUs ? "later" : "earlier"}`;
  return `Lined up by time: ${listed(other.table.columns)} (every ${seconds(other.stepUs)}${offset}) is interpolated onto the times of ${onto}.${beyond}`;
}

/** Where the load and the deformation are not read at the same rows, as in a log of two devices, each is read at all. */
function filledIn(table: SurveyedTable, choices: TimeChoices & ColumnChoices, note: Log): SurveyedTable {
  const roles = rolesOf(table, choices);
  const { time, force, displacement: deformation = roles.strain } = roles;
  if (!force || !deformation || time?.extremes.falls !== 0 || isCycleTable(roles)) return table;
  const shareOf = ({ extremes: { count, startRow, endRow } }: SurveyedColumn): number =>
    (count - 1) / (endRow - startRow - 1);
  // An outage leaves as many cells empty, but in a few long runs.
  const isSparse = [force, deformation].some(
    (it) => shareOf(it) <= SPARSE && it.extremes.breaks > Math.max(LEAST_READINGS, it.extremes.count / 2),
  );
  const base = isSparse ? clocked(table, choices) : undefined;
  if (base?.time !== time) return table;
  const sparse = [force, deformation].filter((column) => shareOf(column) < 1);
  const others = sparse.map((column) => {
    const stepUs = base.stepUs / shareOf(column);
    note(
      `Lined up by time: "${column.name}" has a value every ${formatDuration(stepUs / 1e6)}, and is interpolated onto the rows between.`,
    );
    const times: StartTimes = () => {
      const timesOf = base.axis.start();
      return (batch) =>
        timesOf(batch).map((timeUs, row) =>
          Number.isNaN(batch.columns[column.index][row]) ? Number.NaN : timeUs,
        );
    };
    return { table: { ...table, columns: [column] }, times, stepUs };
  });
  const columns = table.columns.map((column) =>
    sparse.includes(column) ? { ...column, index: table.allColumns.length + sparse.indexOf(column) } : column,
  );
  return { ...table, columns, lined: { times: base.axis.start, others } };
}

/** The table, with the columns of all that ran beside it. `--time` picks whose times are kept, or else the longest's are. */
export function linedUp(
  survey: Survey,
  table: SurveyedTable,
  choices: TimeChoices & ColumnChoices,
  note: Log,
): SurveyedTable {
  const own = piecesOf(table);
  const names = new Set(table.columns.map(({ name }) => name));
  const beside = survey.tables.filter(
    ({ clock, order }) => clock && clock === table.clock && order !== table.order,
  );
  if (choices.rate) return table;
  if (own.length + beside.length === 1) return filledIn(table, choices, note);
  const [told] = choices.time === undefined ? [] : columnsMeant(table, choices.time);
  const longest = own.reduce((most, piece) => (piece.rows > most.rows ? piece : most));
  const base = clocked(own.find(({ columns }) => columns.includes(told)) ?? longest, choices);
  if (!base || (choices.time !== undefined && told !== base.time)) return table;
  const others = [...own, ...beside.flatMap(piecesOf)].flatMap((piece) => {
    const other = piece === base.table ? undefined : clocked(piece, choices);
    if (other?.axis.kind !== base.axis.kind) return [];
    const columns = piece.columns.filter((column) => column !== other.time && column.kind === "number");
    // Another table with the same names is another run, and one that barely overlaps another test.
    const isApart =
      columns.some(({ name }) => names.has(name)) || overlap(base, other) < 0.1 * (base.toUs - base.fromUs);
    if (!own.includes(piece) && isApart) return [];
    for (const { name } of columns) names.add(name);
    return [{ ...other, table: { ...piece, columns } }];
  });
  const isWhole = others.filter((other) => other.table.order === table.order).length === own.length - 1;
  if (others.length === 0 || !isWhole) return table;
  if (others.length > MAX_CLOCKS)
    throw new InputError("too-wide", {
      place: survey.path,
      cause: `${MAX_CLOCKS} sets of channels with times of their own can be lined up at most`,
      fix: "To read them row by row all the same, give --rate",
    });
  for (const other of others) note(describe(base, other));
  let index = table.allColumns.length;
  const added = others.flatMap(({ table: { columns, order } }) =>
    columns.map((column) => ({
      ...column,
      index: index++,
      number: order === table.order ? column.number : undefined,
    })),
  );
  return {
    ...base.table,
    columns: [...base.table.columns, ...added],
    lined: {
      times: base.axis.start,
      others: others.map(({ table, axis, stepUs }) => ({ table, times: axis.start, stepUs })),
    },
  };
}

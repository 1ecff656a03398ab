/** Finds the specimens in a file that holds several: side by side, by a column, one after another, or a table each. */
import { unitOf } from "../../core/text/unit-names.ts";
import { labelsSpecimen, plainName, says } from "../../core/text/words.ts";
import { batchesOf, rowChooser } from "./batches.ts";
import { groupBy } from "./binary/channels.ts";
import { groupStarts } from "./cells/captions.ts";
import { rolesOf } from "./roles.ts";
import {
  Extremes,
  holdsValues,
  type RowChoice,
  type Survey,
  type SurveyedColumn,
  type SurveyedTable,
} from "./survey.ts";
import { MAX_SPECIMENS, type ReadContext, type Section } from "./table.ts";

export type Specimen = SurveyedTable & { specimen: string };

export interface Specimens {
  all: Specimen[];
  /** They may as well be runs of one test, and are read as one unless the user says otherwise. */
  areDoubtful?: boolean;
}

/** Fewer rows than this to a name make a list of results, and not the records of tests. */
const LEAST_ROWS = 3;
/** Time that starts anew more often, with no word between the rows, does so for each cycle or step. */
const MAX_BARE_RUNS = 100;
/** Each table that holds several specimens is read in a pass of its own. */
const MAX_TABLES_SPLIT = 20;

interface Cut {
  name: string;
  only: RowChoice;
}

const isTime = ({ name, kind }: SurveyedColumn): boolean => kind === "date" || says(name, "time");

const wordsOf = ({ name }: SurveyedColumn): string[] => name.split(/[\s_.:/-]+/);

/** Groups whose names differ by a tag alone, as in "Time B1, Force B1, Slip B1, Time B2, …". */
function taggedGroups(columns: SurveyedColumn[]): { name: string; columns: SurveyedColumn[] }[] | undefined {
  for (let size = 2; size <= Math.min(64, columns.length / 2); size++) {
    if (columns.length % size !== 0) continue;
    const groups = Array.from({ length: columns.length / size }, (_, i) => {
      const own = columns.slice(i * size, (i + 1) * size);
      const tag = wordsOf(own[0]).filter((word) => own.every((column) => wordsOf(column).includes(word)));
      const stems = own.map(
        (column) => `${wordsOf(column).filter((word) => !tag.includes(word))} ${column.unit}`,
      );
      return { name: tag.join(" "), columns: own, stems: stems.join("\n") };
    });
    const [first, second] = groups;
    // Two actuators have tagged columns too, but only one time between them, and they end together.
    const ends = groups.map((group) => new Set(group.columns.map(({ extremes }) => extremes.endRow)));
    const endApart = ends.every((own) => own.size === 1) && new Set(ends.flatMap((own) => [...own])).size > 1;
    const isSpecimen = says(second.name, "specimen") || (first.columns.some(isTime) ? size > 2 : endApart);
    const areSame = groups.every(({ stems }) => stems === first.stems);
    // pandas sets a repeated name off with ".1", and leaves the first as it is.
    if (isSpecimen && areSame) return groups.map((group) => (first.name ? group : { ...group, name: "" }));
  }
  return undefined;
}

function sideBySide(table: SurveyedTable): Specimen[] | undefined {
  const named = table.allColumns.filter((column) => !/^column \d+$/.test(column.name));
  const starts = groupStarts(named.map(({ name }) => name));
  const shared = named.slice(0, starts[0] ?? 0);
  const repeated = starts.map((start, i) => ({
    name: named[start].caption ?? "",
    columns: named.slice(start, starts[i + 1]),
  }));
  const groups = repeated.length > 0 ? repeated : taggedGroups(named);
  if (!groups || (shared.some(holdsValues) && !groups[0].name)) return undefined;
  // "Time, Value, Time, Value" in other units, or under the names of quantities, are one test's channels.
  const units = groups.map(({ columns }) => columns.map(unitOf).join());
  const roles = rolesOf({ ...table, columns: groups[0].columns.filter(holdsValues) }, {});
  if (groups[0].columns.length === 2 && roles.time && (new Set(units).size > 1 || !roles.force))
    return undefined;
  return groups.flatMap(({ name, columns: own }) => {
    const rows = Math.max(...own.map(({ extremes }) => extremes.endRow));
    const columns = [...shared, ...own].filter(holdsValues);
    return rows > 0 ? [{ ...table, specimen: name, columns, rows, only: { from: 0, to: rows } }] : [];
  });
}

function byColumn(table: SurveyedTable): Cut[] | undefined {
  const { allColumns, rows } = table;
  const restarts = rolesOf(table, {}).time?.extremes.falls ?? 0;
  for (const { name, index, labels, kind, extremes } of allColumns) {
    const { min, max, falls } = extremes;
    const count = labels?.length ?? max - min + 1;
    if (!labelsSpecimen(name) && !(labelsSpecimen(name, "trial") && restarts === count - 1)) continue;
    // A column of numbers called "Sample" more often counts the rows.
    const isKey =
      labels || (kind === "number" && falls === 0 && Number.isInteger(min) && Number.isInteger(max));
    if (!isKey || !(count > 1 && count <= MAX_SPECIMENS && rows >= LEAST_ROWS * count)) continue;
    return Array.from({ length: count }, (_, i) => ({
      name: labels?.[i] ?? `${name} ${min + i}`,
      only: { column: index, value: labels ? i : min + i },
    }));
  }
  return undefined;
}

function bySection(table: SurveyedTable): { cuts: Cut[]; areDoubtful?: boolean } | undefined {
  const { sections = [], rows } = table;
  const cutsAt = (starts: Section[], nameOf: (section: Section) => string | undefined): Cut[] =>
    starts.map((section, i) => ({
      name: nameOf(section) ?? "",
      only: { from: i === 0 ? 0 : section.row, to: starts[i + 1]?.row ?? rows },
    }));
  const named = sections
    .filter(({ specimen }, i) => specimen !== undefined || i === 0)
    .filter(({ specimen }, i, all) => i === 0 || specimen !== all[i - 1].specimen);
  if (named.length > 1) return { cuts: cutsAt(named, ({ specimen }) => specimen) };
  const { time, cycle } = rolesOf(table, {});
  if (cycle && cycle.extremes.falls === 0) return undefined;
  const restarts = new Set(time?.extremes.fallRows);
  if (sections.length < 2) {
    const areRuns = time?.kind === "number" && restarts.size > 0 && restarts.size < MAX_BARE_RUNS;
    const runs = [0, ...restarts].map((row) => ({ row, titles: [], hasHeader: false }));
    return areRuns ? { cuts: cutsAt(runs, () => undefined), areDoubtful: true } : undefined;
  }
  const starts = sections.filter(({ row, hasHeader }) => row === 0 || (time ? restarts.has(row) : hasHeader));
  if (starts.length < 2 || starts.length > MAX_SPECIMENS || time?.kind === "date") return undefined;
  const ownTitle = ({ titles }: Section): string | undefined =>
    titles.find((title) => starts.filter((other) => other.titles.includes(title)).length === 1);
  const areDoubtful = !starts.every(ownTitle);
  if (areDoubtful && !time && !starts[0].part) return undefined;
  return { cuts: cutsAt(starts, (section) => ownTitle(section) ?? section.part), areDoubtful };
}

const titleOf = ({ sections, title }: SurveyedTable): string | undefined => sections?.[0]?.specimen ?? title;

/** Tables with other columns are alike only where their titles count specimens, as "B1" and "B2" do. */
function areAlike(...pair: [SurveyedTable, SurveyedTable]): boolean {
  const [ours, theirs] = pair.map(({ columns }) => new Set(columns.map(({ name }) => plainName(name))));
  const shared = [...ours].filter((name) => theirs.has(name)).length;
  if (shared === Math.max(ours.size, theirs.size)) return true;
  const [a, b] = pair.map((table) => titleOf(table) ?? "");
  const [stem, otherStem] = [a, b].map((title) => title.replace(/[\d\s_-]+$/, ""));
  return shared > 1 && a !== b && stem === otherStem && (stem.length <= 3 || says(stem, "specimen"));
}

/** Sheets, groups, variables or titled tables with the same names, unless their time runs on from one to the next. */
function tablesAlike({ tables }: Survey, table: SurveyedTable): SurveyedTable[] {
  const alike = tables.filter((other) => titleOf(other) !== undefined && areAlike(table, other));
  if (alike.length < 2 || !alike.includes(table)) return [table];
  const times = alike.map((each) => rolesOf(each, {}).time?.extremes);
  const runsOn = times.every((time, i) => time && (i === 0 || time.first >= (times[i - 1]?.last ?? 0)));
  const areNamed = alike.some(
    ({ sections, title = "" }) => sections?.[0]?.specimen || says(title, "specimen"),
  );
  return runsOn && !areNamed ? [table] : alike;
}

/** Reads the table once more, to learn what each cut holds. */
async function surveyCuts(
  survey: Survey,
  table: SurveyedTable,
  cuts: Cut[],
  context: ReadContext,
): Promise<Specimen[]> {
  const tallies = cuts.map(({ only }) => ({
    choose: rowChooser(only),
    rows: 0,
    allColumns: table.allColumns.map((column) => ({ ...column, extremes: new Extremes() })),
  }));
  for await (const batch of batchesOf(survey, table, context)) {
    for (const tally of tallies) {
      const { rows, columns } = tally.choose(batch);
      tally.rows += rows;
      if (rows > 0) for (const { index, extremes } of tally.allColumns) extremes.add(columns[index]);
    }
  }
  return (
    tallies
      .map(({ rows, allColumns }, i) => {
        const { name, only } = cuts[i];
        const columns = allColumns.filter(
          (column) => holdsValues(column) && !("column" in only && only.column === column.index),
        );
        return { ...table, specimen: name, only, rows, allColumns, columns };
      })
      // A lone row is a total.
      .filter(({ rows, columns }) => rows > 1 && columns.some(({ kind }) => kind === "number"))
  );
}

/** Those with no name are numbered, and no two have the same. */
function namedApart(specimens: Specimen[]): Specimen[] {
  const taken = new Set<string>();
  return specimens.map((each, i) => {
    const written =
      each.specimen
        .replace(/[\s\p{C}]+/gu, " ")
        .trim()
        .slice(0, 80) || `specimen ${i + 1}`;
    let specimen = written;
    for (let copy = 2; taken.has(specimen); copy++) specimen = `${written} (${copy})`;
    taken.add(specimen);
    return { ...each, specimen };
  });
}

/** A wrong stamp runs back too, but the rows after it do not start as the first did. */
function startAlike(runs: Specimen[]): boolean {
  const times = runs.map((run) => rolesOf(run, {}).time?.extremes);
  const [first] = times;
  return times.every(
    (time) => first && time && time.count >= LEAST_ROWS && time.typical < (first.typical + first.last) / 2,
  );
}

async function within(
  survey: Survey,
  table: SurveyedTable,
  context: ReadContext,
): Promise<Specimens | undefined> {
  const beside = sideBySide(table);
  const keyed = beside ? undefined : byColumn(table);
  const { cuts = keyed, areDoubtful = false } = (beside || keyed ? undefined : bySection(table)) ?? {};
  const all = beside ?? (cuts ? await surveyCuts(survey, table, cuts.slice(0, MAX_SPECIMENS), context) : []);
  const isBare = areDoubtful && (table.sections?.length ?? 0) < 2;
  return all.length > 1 && (!isBare || startAlike(all)) ? { all, areDoubtful } : undefined;
}

/** Specimens with the same header share a table, though another's stands between them. */
function inFileOrder(specimens: Specimen[]): Specimen[] {
  const lineOf = ({ sections = [], only }: Specimen): number => {
    const section = sections.find(({ row }) => row === (only && "from" in only ? only.from : 0));
    return (section && !sections[0].part ? section.line : undefined) ?? Number.NaN;
  };
  const sheets = groupBy(specimens, ({ title = "" }) => title);
  return sheets.flatMap((own) =>
    own.some((each) => Number.isNaN(lineOf(each))) ? own : own.toSorted((a, b) => lineOf(a) - lineOf(b)),
  );
}

/** Undefined where the table is one test's, and no other is like it. */
export async function specimensOf(
  survey: Survey,
  table: SurveyedTable,
  context: ReadContext,
): Promise<Specimens | undefined> {
  const alike = tablesAlike(survey, table);
  if (alike.length === 1) {
    const own = await within(survey, table, context);
    return own && { ...own, all: namedApart(own.all) };
  }
  const all: Specimen[] = [];
  for (const each of alike) {
    const own = alike.length <= MAX_TABLES_SPLIT ? await within(survey, each, context) : undefined;
    const called = (name: string): string => [each.title, name].filter(Boolean).join(" ");
    if (!own || own.areDoubtful) all.push({ ...each, specimen: titleOf(each) ?? "" });
    else all.push(...own.all.map((part) => ({ ...part, specimen: called(part.specimen) })));
  }
  return { all: namedApart(inFileOrder(all.slice(0, MAX_SPECIMENS))) };
}

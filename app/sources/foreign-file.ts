/** What every command settles of another program's file: its profile, table, specimen and roles. */
import { statSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../core/errors/errors.ts";
import { suggest } from "../../core/rig/messages.ts";
import { type Log, silent } from "../../core/text/logger.ts";
import { plainName } from "../../core/text/words.ts";
import { batchesOf } from "../../formats/import/batches.ts";
import { linedUp } from "../../formats/import/line-up.ts";
import { filesIn, numberedParts } from "../../formats/import/part-names.ts";
import { columnsMeant, ROLES, type Roles, rolesOf } from "../../formats/import/roles.ts";
import { rolesFromSignals } from "../../formats/import/signal-roles.ts";
import { type Specimen, type Specimens, specimensOf } from "../../formats/import/specimens.ts";
import { chooseTable, type Survey, type SurveyedTable, survey } from "../../formats/import/survey.ts";
import type { ReadContext } from "../../formats/import/table.ts";
import { applyUnits, unitWarnings } from "../../formats/import/told-units.ts";
import { withMaxima } from "../../formats/import/trend-columns.ts";
import { isRecording, segmentPaths } from "../../recording/recording.ts";
import { saveProfile, withProfile } from "./profiles.ts";
import type { SourceOptions } from "./source.ts";

const NAMES_TOLD = 12;

export const readContext = (options: SourceOptions, note: Log): ReadContext => ({
  ...options,
  note,
  progress: options.progress ?? (() => {}),
});

const isFolder = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false;

/** The file itself, or a folder's numbered parts. */
export const filesOf = (path: string): string[] =>
  isFolder(path) ? numberedParts(filesIn(path)).parts.map((name) => join(path, name)) : [path];

/** Whether a path is another program's file, or a folder of such files. A series' folder is neither. */
export function isForeign(path: string): boolean {
  if (!isFolder(path)) return !isRecording(path);
  return (
    segmentPaths(path).length === 0 && !filesIn(path).includes("specimens.csv") && filesOf(path).length > 1
  );
}

export interface ForeignFile<Options> {
  /** With a profile's choices among them. */
  options: Options;
  surveyed: Survey;
  /** The chosen table as the file has it. */
  whole: SurveyedTable;
  specimens?: Specimens;
  /** What is read: the chosen specimen, with all channels on one time base. */
  table: SurveyedTable;
  roles: Roles;
}

function specimenCalled(wanted: string, all: Specimen[]): Specimen {
  const names = all.map(({ specimen }) => specimen);
  const loosely = names.map(plainName).indexOf(plainName(wanted));
  const found = all[names.indexOf(wanted)] ?? all[loosely] ?? all[Number(wanted) - 1];
  if (found) return found;
  throw new InputError("no-such-specimen", {
    place: "--specimen",
    cause: `There is no specimen "${wanted}"`,
    fix: all.length > 0 ? suggest(wanted, names) : "The file holds one test, so leave it out",
  });
}

/** The one asked for, or else the first that has all the columns that the user named. */
function chooseSpecimen(
  whole: SurveyedTable,
  specimens: Specimens | undefined,
  options: SourceOptions & { column?: string },
): Specimen | undefined {
  const { specimen: wanted, channel = [] } = options;
  if (wanted === "none" || (wanted === "all" && !specimens)) return undefined;
  if (wanted === "all")
    throw new InputError("usage", {
      place: "--specimen",
      cause: 'Only "report" and "series add" take all specimens at once',
      fix: "Name one",
    });
  if (wanted !== undefined) return specimenCalled(wanted, specimens?.all ?? []);
  if (specimens?.areDoubtful) return undefined;
  const named = [
    ...ROLES.map((role) => options[role]),
    options.column,
    ...channel.map((pair) => pair.slice(pair.indexOf("=") + 1)),
  ];
  const columns = named
    .filter((name) => name !== undefined)
    .filter((name) => columnsMeant(whole, name).length > 0);
  return specimens?.all.find(
    (each) =>
      (!options.table || each.order === whole.order) &&
      columns.every((name) => columnsMeant(each, name).length > 0),
  );
}

function describeChoice(
  { all, areDoubtful }: Specimens,
  chosen: Specimen | undefined,
  wasAsked: boolean,
): string {
  if (chosen && wasAsked)
    return `Reading "${chosen.specimen}", specimen ${all.indexOf(chosen) + 1} of ${all.length}.`;
  if (areDoubtful && !chosen)
    return `This holds ${all.length} runs that each start anew, and are read as one test. If they are specimens, --specimen picks one by its number.`;
  const names = all.slice(0, NAMES_TOLD).map(({ specimen }) => `"${specimen}"`);
  const list = `This file holds ${all.length} specimens: ${names.join(", ")}${all.length > NAMES_TOLD ? " and more" : ""}.`;
  return `${list} ${chosen ? `Reading "${chosen.specimen}". --specimen picks another` : "They are read as one table. --specimen picks one"}.`;
}

/** `guessed` is told what was chosen, and `mended` what the reader left out. */
export async function openForeign<Options extends SourceOptions>(
  path: string,
  given: Options,
  guessed: Log = given.log ?? silent,
  mended: Log = guessed,
): Promise<ForeignFile<Options>> {
  const options = await withProfile(path, given, guessed);
  const context = readContext(options, mended);
  const surveyed = await survey(path, context);
  const whole = chooseTable(surveyed, options.table);
  const written = whole.allColumns.map((column) => ({ ...column }));
  const specimens = await specimensOf(surveyed, whole, context);
  const specimen = chooseSpecimen(whole, specimens, options);
  const own = specimen ?? whole;
  if (specimens) guessed(describeChoice(specimens, specimen, options.specimen !== undefined));
  // The time's unit is needed to line the others up, and they may want one too.
  const isOwn = (pair: string): boolean => columnsMeant(own, pair.slice(0, pair.lastIndexOf("="))).length > 0;
  applyUnits(own, options.unit?.filter(isOwn), guessed);
  const table = linedUp(surveyed, own, options, guessed);
  applyUnits(table, options.unit, guessed);
  const read = [table, ...(table.lined?.others.map((other) => other.table) ?? []), ...(specimens?.all ?? [])];
  if (surveyed.tables.some(({ order }) => !read.some((each) => each.order === order))) {
    const number = surveyed.tables.findIndex(({ order }) => order === table.order) + 1;
    guessed(`Reading table ${number} of ${surveyed.tables.length} (${table.name}). --table picks another.`);
  }
  const named = rolesOf(table, options);
  // A rig says itself what each input is.
  const { roles, notes } = options.rig
    ? { roles: named, notes: [] }
    : await rolesFromSignals(table, withMaxima(table, named), options, () =>
        batchesOf(surveyed, table, context),
      );
  for (const note of [...notes, ...unitWarnings(table, roles)]) guessed(note);
  if (options.saveProfile !== undefined)
    await saveProfile(options.saveProfile, written, options, given.log ?? silent);
  return { options, surveyed, whole, specimens, table, roles };
}

/** The options that read each of a file's specimens in turn. A test that is one specimen gives its own. */
export async function eachSpecimen<Options extends SourceOptions>(
  path: string,
  options: Options,
): Promise<Options[]> {
  const { specimen } = options;
  const isChosen = specimen !== undefined && specimen !== "all";
  if (isChosen || options.with || /^https?:\/\//.test(path) || !isForeign(path)) return [options];
  const { specimens } = await openForeign(
    path,
    { ...options, specimen: undefined, saveProfile: undefined },
    silent,
  );
  const isNumbered = ROLES.some((role) => /^\d+$/.test(options[role] ?? ""));
  const areSideBySide = specimens?.all.some(
    ({ columns }, i, all) => i > 0 && columns.at(-1)?.index !== all[0].columns.at(-1)?.index,
  );
  if (
    !specimens ||
    (specimen !== "all" && (specimens.areDoubtful || options.table || (isNumbered && areSideBySide)))
  )
    return [options];
  return specimens.all.map((each) => ({ ...options, specimen: each.specimen }));
}

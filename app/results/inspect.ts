import { addEntry, gapCountOf, rejectedOf, startHistory } from "../../analytics/history/history.ts";
import { inUnitsOf } from "../../core/calibration/in-units.ts";
import { InputError } from "../../core/errors/errors.ts";
import { silent } from "../../core/text/logger.ts";
import { describeCount } from "../../formats/import/cycle-column.ts";
import { numericColumns } from "../../formats/import/roles.ts";
import { Extremes, type SurveyedTable } from "../../formats/import/survey.ts";
import { timeAxisOf } from "../../formats/import/time-axis.ts";
import { doubtOfRows } from "../../formats/import/trend-columns.ts";

import { Recording } from "../../recording/recording.ts";
import { droppedFrom } from "../../recording/retention/thinned.ts";
import { describeRivals, describeRoles } from "../sources/file-source.ts";
import { isForeign, openForeign } from "../sources/foreign-file.ts";
import type { SourceOptions } from "../sources/source.ts";

export interface InspectedColumn {
  /** For a specimen's column, its number in the whole table, which the flags take. */
  number?: number;
  name: string;
  unit: string;
  /** Null for a recording's channel that has no good value. */
  first: number | null;
  last: number | null;
  min: number | null;
  max: number | null;
}

export interface InspectedTable {
  rows: number;
  columns: InspectedColumn[];
}

export interface Inspection extends InspectedTable {
  /** Where a file holds several, all of them. */
  tables?: (InspectedTable & { name: string })[];
  /** Where the table, or each of several alike, holds one specimen after or beside another. */
  specimens?: (InspectedTable & { name: string })[];
  /** For a recording. */
  recording?: {
    rig: string;
    test: string;
    simulated: boolean;
    fromUs: number | null;
    toUs: number | null;
    gaps: number;
    rejected: number;
    /** What storage by cycle has dropped. `rows` leaves those scans out. */
    dropped?: { scans: number; cycles: number };
  };
}

function described(name: string, unit: string, { count, first, last, min, max }: Extremes): InspectedColumn {
  // Adding 0 turns −0 into 0.
  const value = (number: number): number | null => (count > 0 ? number + 0 : null);
  return { name, unit, first: value(first), last: value(last), min: value(min), max: value(max) };
}

const tableOf = (table: SurveyedTable): InspectedTable => ({
  rows: table.rows,
  columns: numericColumns(table).map(({ name, unit, extremes }) => described(name, unit, extremes)),
});

function specimenOf(specimen: SurveyedTable): InspectedTable {
  const { rows, columns } = tableOf(specimen);
  return { rows, columns: numericColumns(specimen).map(({ number }, i) => ({ number, ...columns[i] })) };
}

function inspectRecording(recording: Recording): Inspection {
  const channels = new Map(
    recording.events("rig").flatMap(({ rig }) => rig.channels.map((channel) => [channel.id, channel])),
  );
  const extremes = new Map([...channels.keys()].map((id) => [id, new Extremes()]));
  const times = new Extremes();
  const history = startHistory();
  let converted = inUnitsOf([], []);
  for (const entry of recording.entries()) {
    addEntry(history, entry, []);
    if ("event" in entry && entry.event.type === "rig")
      converted = inUnitsOf([...channels.values()], entry.event.rig.channels);
    // The turning points hold each channel's least and greatest value.
    const block = "block" in entry ? entry.block : "findings" in entry && entry.dropped?.turns;
    if (!block) continue;
    if ("block" in entry) times.add(block.timeUs);
    for (const [id, { values }] of Object.entries(converted(block).channels)) extremes.get(id)?.add(values);
  }
  const rejected = [...rejectedOf(history).values()].reduce((sum, count) => sum + count, 0);
  const { rig, simulated } = recording.rig();
  const { scans, cycles = 0 } = droppedFrom(recording) ?? {};
  const dropped = scans !== undefined && { dropped: { scans, cycles } };
  const { min: fromUs, max: toUs } = described("", "", times);
  return {
    rows: times.count,
    columns: [...extremes].map(([id, own]) => described(id, channels.get(id)?.unit ?? "", own)),
    recording: {
      rig,
      test: recording.test,
      simulated,
      fromUs,
      toUs,
      gaps: gapCountOf(history),
      rejected,
      ...dropped,
    },
  };
}

/** What one file holds, or a recording's whole folder. */
export async function inspect(path: string, asked: SourceOptions = {}): Promise<Inspection> {
  if (!isForeign(path)) {
    const recording = Recording.open(path, { alone: true });
    try {
      return inspectRecording(recording);
    } finally {
      recording.close();
    }
  }
  const { log = silent } = asked;
  const { options, surveyed, whole, specimens, table, roles } = await openForeign(path, asked);
  try {
    log(`Time: ${timeAxisOf(table, roles.time, options).basis}.`);
  } catch (error) {
    // The numbers are the same whichever way the time is settled.
    if (!(error instanceof InputError)) throw error;
    log(error.message);
  }
  const guesses = describeRoles(roles);
  if (guesses.length > 0) log(`Columns: ${guesses.join(", ")}.`);
  for (const note of [
    ...describeRivals(table, roles, options),
    ...describeCount(roles),
    ...doubtOfRows(roles),
  ])
    log(note);
  const tables = surveyed.tables.map((each) => ({ name: each.name, ...tableOf(each) }));
  const isOne = table.specimen !== undefined && options.specimen !== undefined;
  const own = specimens?.all.find(({ specimen }) => specimen === table.specimen);
  if (isOne && own) return specimenOf(own);
  const listed = specimens?.areDoubtful
    ? undefined
    : specimens?.all.map((each) => ({ name: each.specimen, ...specimenOf(each) }));
  return { ...tableOf(whole), ...(tables.length > 1 && { tables }), ...(listed && { specimens: listed }) };
}

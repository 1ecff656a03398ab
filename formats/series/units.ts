/** The units of a series' histories. */
import { type HistoryUnits, historyUnitsSchema } from "../../core/series.ts";
import { namesUnit } from "../../core/units/units.ts";
import { readSideFile, type SideFile, writeSideFile } from "./side-file.ts";

const UNITS: SideFile<HistoryUnits> = {
  name: "units.json",
  // A mistyped unit would convert nothing, in silence.
  schema: historyUnitsSchema.strict().refine((units) => Object.values(units).every(namesUnit)),
  limit: { mebibytes: 1, what: "The list of a series' units" },
  unreadable: {
    code: "series-column",
    cause: "This is not a list of known units",
    fix: 'Write the units of the histories as {"force": "kN", "deformation": "mm"}',
  },
};

/** A series that was written by hand, or by creak 0.1, states none. */
export const readUnits = (folder: string): HistoryUnits | undefined => readSideFile(folder, UNITS);

export function writeUnits(folder: string, units: HistoryUnits): Promise<void> {
  const known = Object.fromEntries(Object.entries(units).filter(([, unit]) => namesUnit(unit)));
  return writeSideFile(folder, UNITS, JSON.stringify(known));
}

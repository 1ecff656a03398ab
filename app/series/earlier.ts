import type { Specimen } from "../../core/series.ts";
import { readSeries } from "../../formats/series/read.ts";

/** The finished specimens of the series that a rig names, as they are written to its recording. */
export function earlierSpecimens(folder: string): Specimen[] {
  return readSeries(folder, { mayBeEmpty: true }).filter(({ outcome }) => outcome !== "running");
}

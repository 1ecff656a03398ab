/** A series outlives a rig's units: its tests may be in N, and the next in kN. */
import { deformationChannel, loadChannel } from "../../core/rig/roles.ts";
import type { RecordedRig } from "../../core/rig/schema.ts";
import { HISTORY_COLUMNS, type HistoryUnits, type Specimen } from "../../core/series.ts";
import { conversion, namesUnit } from "../../core/units/units.ts";

export const historyUnitsOf = (rig: RecordedRig): HistoryUnits => ({
  force: loadChannel(rig)?.unit,
  deformation: deformationChannel(rig)?.unit,
});

const MEASURES = ["force", "deformation"] as const;
type Measure = (typeof MEASURES)[number];

/** As a strain and a length are, or a stress and a force. */
const areOfTwoKinds = (one = "", other = ""): boolean =>
  namesUnit(one) && namesUnit(other) && !conversion(one, other);

/** With its history in other units, as far as both are known, and without what is of another kind. Its level stays. */
export function withHistoryIn(units: HistoryUnits, specimen: Specimen): Specimen {
  const { history, historyUnits } = specimen;
  if (!history || !historyUnits) return specimen;
  const converted = { ...specimen, history: { ...history }, historyUnits: { ...historyUnits } };
  let differs = false;
  for (const of of MEASURES) {
    const isOtherKind = areOfTwoKinds(historyUnits[of], units[of]);
    const { scale = 1 } = conversion(historyUnits[of] ?? "", units[of] ?? "") ?? {};
    if ((scale === 1 && !isOtherKind) || !historyUnits[of] || !units[of]) continue;
    differs = true;
    converted.historyUnits[of] = units[of];
    for (const column of HISTORY_COLUMNS.filter((each) => each.startsWith(of) && history[each]))
      if (isOtherKind) delete converted.history[column];
      else converted.history[column] = history[column]?.map((value) => value && value * scale);
  }
  if (!differs) return specimen;
  return HISTORY_COLUMNS.some((column) => converted.history[column])
    ? converted
    : { ...converted, history: undefined };
}

const NAMES: Record<Measure, string> = { force: "load", deformation: "deformation" };

/** Why a test's measured level cannot stand beside those of a series, if it cannot. It can follow "since". */
export function objectionToLevel(units: HistoryUnits, own: HistoryUnits): string | undefined {
  if (units.force && own.force === undefined) return `it has no load, and the series' are in ${units.force}`;
  const of = own.force === undefined ? "deformation" : "force";
  return areOfTwoKinds(own[of], units[of])
    ? `its ${NAMES[of]} is in ${own[of]}, which cannot be converted to the series' ${units[of]}`
    : undefined;
}

/** What `withHistoryIn` could not convert, in sentences. */
export const unconvertedInWords = (units: HistoryUnits, own: HistoryUnits): string[] =>
  MEASURES.flatMap((of) => {
    if (!units[of] || own[of] === undefined) return [];
    if (areOfTwoKinds(own[of], units[of]))
      return `Its ${NAMES[of]} is left out of its history, since ${own[of]} cannot be converted to the series' ${units[of]}.`;
    return namesUnit(own[of])
      ? []
      : `Its ${NAMES[of]} has no unit that creak knows, and is taken to be in the series' ${units[of]}.`;
  });

/** The same list where nothing changes, so that what was learned from it is found again. */
export function seriesIn(units: HistoryUnits, series: Specimen[]): Specimen[] {
  const converted = series.map((specimen) => withHistoryIn(units, specimen));
  return converted.some((specimen, i) => specimen !== series[i]) ? converted : series;
}

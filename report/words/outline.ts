import { occurrencesOf } from "../../analytics/history/alerts.ts";
import type { TestHistory } from "../../analytics/history/history.ts";
import { isInService } from "../../analytics/structure.ts";
import type { Summary } from "../../core/findings/finding.ts";
import { structureStateOf } from "../../core/findings/structure-state.ts";
import type { RecordedRig } from "../../core/rig/schema.ts";
import { formatMoment, type TimeKind } from "../../core/text/format.ts";
import { type Headline, headlines } from "./findings.ts";

/** A structure in service has no cycles, and needs no word on the model that it lacks. */
const OF_A_TEST: Headline["about"][] = ["kind", "cycles", "outcome", "verdict", "guess", "unavailable"];

/** The first lines on an analysed test or structure. */
export function outlineOf(
  found: Summary,
  { foundAlerts, span, isLogged }: TestHistory,
  rig: RecordedRig,
  timeKind: TimeKind,
): Omit<Headline, "about">[] {
  // A file does not say whether its machine ran on while it wrote no rows.
  const mayLackCycles = !isLogged && found.gaps > 0 && found.kind === "fatigue" && !rig.fatigue?.counter;
  if (!isInService(rig))
    return headlines(found).map(({ about, label, text }) => ({
      label,
      text: about === "cycles" && mayLackCycles ? `${text}, and any that passed in the file's gaps` : text,
    }));
  const standing = occurrencesOf(foundAlerts, span).listed.filter(({ clearedUs }) => clearedUs === undefined);
  const { words, sinceUs } = structureStateOf(standing, found.watched);
  const since = sinceUs === undefined ? "" : `, since ${formatMoment(sinceUs, timeKind)}`;
  return [
    { label: "Structure", text: `${words}${since}` },
    ...headlines(found).filter(({ about }) => found.failed || !OF_A_TEST.includes(about)),
  ];
}

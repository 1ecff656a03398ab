import { CALIBRATION_EVENTS } from "../../core/calibration/calibration.ts";
import { epochsOf, underRig } from "../../core/calibration/epochs.ts";
import { InputError } from "../../core/errors/errors.ts";
import { specimenNameOf } from "../../core/log/course.ts";
import type { RawEntry } from "../../core/log/entry.ts";
import { type RecordedRig, type Rig, recordedRig } from "../../core/rig/schema.ts";
import { Recording } from "../../recording/recording.ts";
import { retentionNotes } from "../../recording/retention/pruned.ts";
import { thinningNotes } from "../../recording/retention/thinned.ts";
import { rigWith } from "../campaign/rig-with.ts";
import { builtInKinds } from "../kinds.ts";
import { loadRig } from "../rig-file.ts";
import { calibrated } from "./calibrated.ts";
import type { Source, SourceOptions } from "./source.ts";

/** Small, since a reader of ten cycles pays for a whole page. */
const PAGE_VALUES = 50_000;

function checkCorrection(corrected: RecordedRig, recorded: RecordedRig, file: string): void {
  for (const { id, device, input } of corrected.channels) {
    if (input === undefined || recorded.channels.some((old) => old.device === device && old.input === input))
      continue;
    const cause = `The channel "${id}" reads input ${input} of "${device}", which this test did not record`;
    throw new InputError("not-recorded", {
      place: file,
      cause,
      fix: "Keep the devices and inputs of the rig that ran",
    });
  }
}

export function recordingSource(path: string, { loadedRig, rig: file, progress }: SourceOptions): Source {
  const recording = Recording.open(path);
  const recorded = recording.rig();
  const { firstEntry } = recording.segments[0].header;
  const last = recording.newest.lastEntry();
  const { events: course, endEntry = last, undoneZerosUs, ...told } = recording.course(last);
  recording.disregardZeros(undoneZerosUs);
  const withRow = (rig: Rig): Rig => (told.specimen ? rigWith(rig, told.specimen, builtInKinds.models) : rig);
  const given = file === undefined ? undefined : recordedRig(withRow(loadedRig ?? loadRig(file)));
  // No rig file makes simulated data real.
  const corrected = given && { ...given, simulated: given.simulated || recorded.simulated };
  if (corrected) checkCorrection(corrected, recorded, file ?? "");
  const edits = recording.eventEntries(CALIBRATION_EVENTS);
  const epochs = epochsOf(edits.filter(({ number }) => number <= endEntry).map(({ event }) => event));
  function* rawEntries(from = 1): Generator<RawEntry> {
    yield* edits.filter(({ number }) => number < from);
    for (const entry of recording.rawEntries({ from, to: last, maxValues: PAGE_VALUES })) {
      progress?.((entry.number - firstEntry + 1) / (last - firstEntry + 1));
      yield entry;
    }
  }
  const indexes = recording.segments.map(({ header }) => header.index);
  const missing = Math.max(...indexes) - indexes.length;
  return {
    name: specimenNameOf(told) ?? recorded.rig,
    rig: corrected ?? recorded,
    timeKind: "utc",
    notes: [
      ...(missing > 0
        ? [`${path}: ${missing} earlier file(s) of this test are not here, so counts leave them out.`]
        : []),
      ...recording.segments.flatMap((segment) => {
        const loss = segment.incompleteness();
        return loss ? `${segment.path}: ${loss}.` : [];
      }),
      ...retentionNotes(recording),
      ...thinningNotes(recording),
    ],
    recording,
    lastEntry: last,
    progress,
    course,
    epochs: corrected ? epochs.map((epoch) => underRig(epoch, corrected)) : epochs,
    rawEntries,
    entries: (from) => calibrated(rawEntries(from), corrected),
    asRecorded: corrected && { rig: recorded, epochs, entries: () => calibrated(rawEntries()) },
    close: () => recording.close(),
  };
}

import type { Epoch } from "../../core/calibration/epochs.ts";
import type { CourseEvent } from "../../core/log/course.ts";
import type { Entry, RawEntry } from "../../core/log/entry.ts";
import type { Progress } from "../../core/progress.ts";
import type { RecordedRig, Rig } from "../../core/rig/schema.ts";
import type { TimeKind } from "../../core/text/format.ts";
import type { Log } from "../../core/text/logger.ts";
import type { Span } from "../../core/time.ts";
import type { ColumnChoices } from "../../formats/import/roles.ts";
import type { TimeChoices } from "../../formats/import/time-axis.ts";
import type { Recording } from "../../recording/recording.ts";
import type { RangeOptions } from "./range.ts";

/** What the user says of a foreign file's test. Each stands for the key of that name under `fatigue`. */
export type TestChoices = Pick<
  NonNullable<RecordedRig["fatigue"]>,
  "kind" | "drives" | "counts" | "smallestRange"
>;

export interface SourceOptions
  extends TimeChoices,
    ColumnChoices,
    TestChoices,
    Pick<RangeOptions, "from" | "to"> {
  /** Leaves `from` and `to` to the caller, who needs the cycles before them counted. */
  whole?: boolean;
  /** The caller picks its columns itself, so the guess at a load and a deformation goes unsaid. */
  picksColumns?: boolean;
  /** The date and time at which a file with only elapsed time began. */
  start?: string;
  /** A rig file: for a foreign file the rig that it came from, and for a recording a corrected one. */
  rig?: string;
  /** From a program, with its own drivers and models. `rig` is then only its name. */
  loadedRig?: Rig;
  /** Counted from 1. By default, the longest. */
  table?: number;
  /** Of several in one file: a name, a number from 1, "all", or "none" to read them as one table. */
  specimen?: string;
  /** Saved choices, by their name, or "none". By default, those that were saved for the file's header. */
  profile?: string;
  /** Saves these choices under a name. */
  saveProfile?: string;
  /** `CHANNEL=COLUMN`, where a rig's channel is not plainly one column. */
  channel?: string[];
  /** More files on the same time axis, each as `FILE` or `DEVICE=FILE`. */
  with?: string[];
  /** Told what was guessed, assumed or left out. */
  log?: Log;
  progress?: Progress;
}

/** A finished test, wherever it is kept, as the log that the engine reads. */
export interface Source {
  name: string;
  /** As it last stood. */
  rig: RecordedRig;
  /** It was made up from a file's columns. */
  isRigGuessed?: boolean;
  timeKind: TimeKind;
  /** The one in which another program's file was read. */
  zone?: string;
  /** What was guessed, assumed or left out. It grows as the entries are read. */
  notes: string[];
  /** Those of the notes that are on lines which were left out or mended. */
  mends?: string[];
  recording?: Recording;
  /** A running test is read up to this entry, so that every pass over it finds the same. */
  lastEntry?: number;
  progress?: Progress;
  /** What the raw numbers meant from edit to edit up to the test's end, where there may have been several. */
  epochs?: Epoch[];
  /** Its life cycle and corrections. */
  course?: CourseEvent[];
  /** Another program's file. */
  path?: string;
  /** That file, or a folder's parts. */
  files?: string[];
  /** Which of the file's specimens this is, where it holds several. */
  specimen?: string;
  /** The part that `from` and `to` chose. Only scans are cut to it. */
  span?: Span;
  /** The same scans under the rig that ran, where a corrected one stands in for it. */
  asRecorded?: Pick<Source, "rig" | "entries" | "epochs">;
  /** Each call reads from the start. */
  rawEntries(): AsyncIterable<RawEntry> | Iterable<RawEntry>;
  /** A source that can do so leaves out what lies before entry `from`, but for the edits of the rig. */
  entries(from?: number): AsyncIterable<Entry>;
  close(): void;
}

import { existsSync, mkdirSync } from "node:fs";
import { CALIBRATION_EVENTS } from "../../core/calibration/calibration.ts";
import { codeOf, InputError } from "../../core/errors/errors.ts";
import { fileError } from "../../core/errors/file-error.ts";
import type { EventEntry } from "../../core/log/entry.ts";
import { fileBytesOf } from "../../core/rig/recording.ts";
import { type Rig, recordedRig } from "../../core/rig/schema.ts";
import { VERSION } from "../../core/version.ts";
import { firstHeader } from "../../recording/builder.ts";
import { lockFolder } from "../../recording/lock.ts";
import { Recording, segmentPaths } from "../../recording/recording.ts";
import { releaseClosedFiles } from "../../recording/release.ts";
import { type SegmentHeader, segmentPath } from "../../recording/schema.ts";
import { Segment } from "../../recording/segment.ts";
import type { Commit } from "../../recording/writer.ts";
import { WriterThread } from "../../recording/writer-thread.ts";
import { type Checkpoint, checkpointOf } from "./checkpoint.ts";
import { tendReserve } from "./disk.ts";
import { recover } from "./recovery.ts";
import { saveStateBackup } from "./state-backup.ts";
import { finishReplacing } from "./test-files.ts";

const BACKUP_EVERY_MS = 60_000;

/** After these the file itself is of no more use, and the test goes on in a new one. */
const FILE_IS_LOST = /^(ENOENT|SQLITE_(CORRUPT|NOTADB|READONLY_DBMOVED))/;

const isCalibration = (entry: Commit["entries"][number]): entry is EventEntry =>
  "event" in entry && CALIBRATION_EVENTS.some((type) => type === entry.event.type);

async function beginTest(folder: string, rig: Rig, thread: WriterThread): Promise<void> {
  const timeUs = Date.now() * 1000;
  const header = firstHeader(timeUs);
  const entries = [{ number: 1, event: { type: "rig" as const, timeUs, rig: recordedRig(rig) } }];
  await thread.ask({ do: "create", path: segmentPath(folder, rig.rig, 1), header, commit: { entries } });
}

function openTest(folder: string, rig: Rig): Recording {
  const recording = Recording.open(folder);
  const recorded = recording.rig().rig;
  if (recorded === rig.rig) return recording;
  recording.close();
  throw new InputError("other-rig", {
    place: folder,
    cause: `This folder holds a test of rig "${recorded}", not of "${rig.rig}"`,
    fix: "Give this rig a folder of its own with --data",
  });
}

/** The files of the test that a gateway writes. */
export class Store {
  readonly folder: string;
  readonly recording: Recording;
  /** As the disk has it. */
  checkpoint: Checkpoint;
  lastEntry: number;
  /** Numbers up to this may have been given to entries that are not on disk. */
  reservedEntry: number;
  /** Since this gateway started. */
  bytesWritten = 0;
  /** What was found damaged at the start, and what was done about it. */
  damage: string[] = [];
  /** What storage by cycle has dropped from the test. */
  dropped?: { scans: number; cycles: number };
  readonly #rig: Rig;
  readonly #thread: WriterThread;
  readonly #unlock: () => void;
  /** What each new file repeats, so that it opens alone. */
  readonly #calibrations: EventEntry[];
  #fileBytes?: number;
  #fileLost = false;
  #backup = { atMs: 0, of: "" };

  /** Goes on with the folder's test, or begins one. */
  static async open(folder: string, rig: Rig): Promise<Store> {
    try {
      mkdirSync(folder, { recursive: true });
    } catch (error) {
      throw fileError(folder, error);
    }
    const unlock = lockFolder(folder);
    const thread = new WriterThread();
    try {
      finishReplacing(folder);
      tendReserve(folder);
      const damage = await recover(folder, rig.rig);
      if (segmentPaths(folder).length === 0) await beginTest(folder, rig, thread);
      return Object.assign(new Store(folder, rig, openTest(folder, rig), thread, unlock), { damage });
    } catch (error) {
      await thread.close();
      unlock();
      throw error;
    }
  }

  private constructor(
    folder: string,
    rig: Rig,
    recording: Recording,
    thread: WriterThread,
    unlock: () => void,
  ) {
    this.folder = folder;
    this.recording = recording;
    this.checkpoint = checkpointOf(recording);
    this.lastEntry = recording.newest.lastEntry();
    this.reservedEntry = Number(recording.newest.meta("reserved") ?? 0);
    this.#rig = rig;
    this.#thread = thread;
    this.#unlock = unlock;
    this.#calibrations = recording.eventEntries(CALIBRATION_EVENTS);
  }

  /** Settles once the disk has the entries and the checkpoint, which is copied before this returns. */
  async commit({ entries, buckets }: Commit, checkpoint: Checkpoint, reserved = 0): Promise<void> {
    // As the disk will have it. `structuredClone` costs several times as much.
    const meta = { gateway: JSON.parse(JSON.stringify(checkpoint)) as Checkpoint, reserved };
    try {
      if (entries.length > 0 && this.#isFileDone(checkpoint.timeUs)) await this.#rollOver(checkpoint.timeUs);
      const { path } = this.recording.newest;
      const fileBytes = await this.#thread.ask({ do: "append", path, commit: { entries, buckets, meta } });
      this.bytesWritten += Math.max(0, fileBytes - (this.#fileBytes ?? fileBytes));
      this.#fileBytes = fileBytes;
    } catch (error) {
      this.#fileLost ||= FILE_IS_LOST.test(codeOf(error) ?? "");
      throw error;
    }
    this.checkpoint = meta.gateway;
    this.reservedEntry = reserved;
    this.#calibrations.push(...entries.filter(isCalibration));
    this.lastEntry = entries.at(-1)?.number ?? this.lastEntry;
    await this.#keepBackup();
  }

  async #keepBackup(): Promise<void> {
    const { checkpoint, lastEntry } = this;
    const { header } = this.recording.newest;
    const of = [header.index, this.#calibrations.length, checkpoint.stopped, ...checkpoint.tripped].join();
    if (of === this.#backup.of && performance.now() - this.#backup.atMs < BACKUP_EVERY_MS) return;
    this.#backup = { atMs: performance.now(), of };
    await saveStateBackup(this.folder, this.#rig.rig, {
      header,
      lastEntry,
      checkpoint,
      calibrations: this.#calibrations,
    });
  }

  async close(): Promise<void> {
    try {
      this.recording.close();
      await this.#thread.close();
      await releaseClosedFiles();
    } finally {
      this.#unlock();
    }
  }

  #isFileDone(nowUs: number): boolean {
    const { recording } = this.#rig;
    const ageUs = nowUs - this.recording.newest.header.createdUs;
    return (
      this.#fileLost ||
      (this.#fileBytes ?? 0) >= fileBytesOf(recording) ||
      ageUs >= recording.fileAge * 86_400e6
    );
  }

  async #rollOver(createdUs: number): Promise<void> {
    const { test, index: last } = this.recording.newest.header;
    let index = last + 1;
    while (existsSync(segmentPath(this.folder, this.#rig.rig, index))) index++;
    const path = segmentPath(this.folder, this.#rig.rig, index);
    const header: SegmentHeader = { test, index, firstEntry: this.lastEntry + 1, createdUs, creak: VERSION };
    const commit = { entries: this.#calibrations, meta: { gateway: this.checkpoint } };
    mkdirSync(this.folder, { recursive: true });
    this.#fileBytes = await this.#thread.ask({ do: "create", path, header, commit });
    this.recording.add(new Segment(path));
    this.#fileLost = false;
  }
}

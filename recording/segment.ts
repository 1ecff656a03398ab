import { existsSync, statSync } from "node:fs";
import { pathToFileURL } from "node:url";
import Database from "libsql";
import { codeOf, InputError, messageOf } from "../core/errors/errors.ts";
import type { EventEntry, RawEntry } from "../core/log/entry.ts";
import { formatTime } from "../core/text/format.ts";
import { type EntryRow, fromRow, headerSchema, type SegmentHeader } from "./schema.ts";
import { BUSY_TIMEOUT_MS, ENTRY_COLUMNS, NEEDS_JOURNAL_KEY, THINNED_FORMAT_VERSION } from "./tables.ts";

export const damaged = (path: string, detail: unknown): InputError =>
  new InputError("recording-damaged", {
    place: path,
    cause: `The recording is damaged: ${messageOf(detail).replace(/\s+/g, " ").slice(0, 200)}`,
    fix: 'Run "creak verify" on it to see what can be saved',
  });

function openToRead(path: string): Database.Database {
  const open = (options: string): Database.Database => {
    const database = new Database(`${pathToFileURL(path)}?${options}`);
    database.exec(`PRAGMA busy_timeout = ${BUSY_TIMEOUT_MS}; PRAGMA query_only = 1; PRAGMA schema_version`);
    // A long test has hundreds of files, and each would keep 2 MB of pages that the system caches anyway.
    database.exec("PRAGMA cache_size = -256");
    return database;
  };
  try {
    // Not "ro", which would leave SQLite's -wal and -shm files behind.
    return open("mode=rw");
  } catch (error) {
    // On a read-only disk SQLite cannot make those files. With no journal to read, it needs none.
    const hasJournal = existsSync(`${path}-wal`) && statSync(`${path}-wal`).size > 0;
    if (hasJournal || !/^SQLITE_(CANTOPEN|READONLY)/.test(codeOf(error) ?? "")) throw error;
    return open("immutable=1");
  }
}

/** Reads one file of a recording. It may be written to meanwhile. */
export class Segment {
  readonly path: string;
  readonly header: SegmentHeader;
  #isClosed = false;
  readonly #database: Database.Database;
  readonly #statements = new Map<string, Database.Statement>();

  constructor(path: string) {
    this.path = path;
    this.#database = this.#guarded(() => openToRead(path));
    const [[version]] = this.rows<[number]>("PRAGMA user_version");
    if (version > THINNED_FORMAT_VERSION) {
      throw new InputError("recording-newer", {
        place: path,
        cause: `This recording is of format ${version}, and this creak reads up to ${THINNED_FORMAT_VERSION}`,
        fix: "Update creak",
      });
    }
    this.header = this.#guarded(() => headerSchema.parse(this.meta("header")));
  }

  rows<Row>(sql: string, ...parameters: (string | number)[]): Row[] {
    return this.#guarded(() => {
      const statement = this.#statements.get(sql) ?? this.#database.prepare(sql).raw();
      this.#statements.set(sql, statement);
      return statement.all(parameters) as Row[];
    });
  }

  meta(key: string): unknown {
    const [row] = this.rows<[string]>("SELECT json FROM meta WHERE key = ?", key);
    return row && this.#guarded(() => JSON.parse(row[0]));
  }

  /** `clause` is what follows WHERE. */
  entries(clause: string, ...parameters: (string | number)[]): RawEntry[] {
    const rows = this.rows<EntryRow>(`SELECT ${ENTRY_COLUMNS} FROM entries WHERE ${clause}`, ...parameters);
    return this.#guarded(() => rows.map(fromRow));
  }

  events(type: string, fromEntry = 0): EventEntry[] {
    const clause = "kind <> 'block' AND kind = ? AND number >= ? ORDER BY number";
    return this.entries(clause, type, fromEntry).filter((entry) => "event" in entry);
  }

  lastEntry(): number {
    const [[last]] = this.rows<[number | null]>("SELECT max(number) FROM entries");
    return Math.max(last ?? 0, this.header.firstEntry - 1);
  }

  /** Words the loss, where this file was copied, or its journal deleted, while it was being written. */
  incompleteness(): string | undefined {
    if (this.meta(NEEDS_JOURNAL_KEY) !== true) return undefined;
    const [row] = this.rows<[number]>("SELECT to_us FROM entries ORDER BY number DESC LIMIT 1");
    const lastUs = row?.[0] ?? this.header.createdUs;
    return `It was still being written when it was parted from its -wal file, so anything recorded after ${formatTime(lastUs)} is missing. Copy the two together, or stop the gateway first`;
  }

  get isClosed(): boolean {
    return this.#isClosed;
  }

  close(): void {
    this.#isClosed = true;
    this.#statements.clear();
    this.#database.close();
  }

  #guarded<Result>(read: () => Result): Result {
    try {
      return read();
    } catch (error) {
      if (error instanceof InputError) throw error;
      // A reader that comes too late, or a disk that is full, busy or forbidden, says nothing against the file.
      const isSound =
        this.#isClosed ||
        /^SQLITE_(IOERR|FULL|CANTOPEN|BUSY|LOCKED|NOMEM|READONLY)/.test(codeOf(error) ?? "") ||
        /Unable to open/.test(messageOf(error));
      throw isSound
        ? new Error(`${this.path} cannot be read: ${messageOf(error)}`)
        : damaged(this.path, error);
    }
  }
}

import type { Block, RawBlock } from "./block.ts";
import type { RigEvent } from "./events.ts";

export interface EventEntry {
  number: number;
  event: RigEvent;
}

/** One item of a test's log. Numbers count from 1 and go on across restarts and files. */
export type Entry = EventEntry | { number: number; block: Block };

/** An entry as it is stored, before calibration. */
export type RawEntry = EventEntry | { number: number; raw: RawBlock };

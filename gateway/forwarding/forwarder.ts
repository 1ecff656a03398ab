import { messageOf } from "../../core/errors/errors.ts";
import { Backoff } from "../../core/log/backoff.ts";
import { lastTimeUs } from "../../core/log/block.ts";
import type { Entry } from "../../core/log/entry.ts";
import type { Sink } from "../../core/log/sink.ts";
import type { OutputStatus } from "../../core/status/status.ts";
import type { Log } from "../../core/text/logger.ts";
import type { Span } from "../../core/time.ts";
import { systemTimers, type Timers } from "../../core/timers.ts";
import type { Journal } from "../storage/journal.ts";
import { countOwed, type EntryRange, OPEN_END, without } from "./entry-ranges.ts";

const MONTH_MS = 30 * 86_400_000;
const OPENING_MS = 2000;
/** Scans that span this much more than the run has lasted were a logger's past. */
const CATCH_UP_MS = 60_000;
/** A link that cannot keep up would split the backlog without end. Past this it is sent in order. */
const MAX_RANGES = 32;

export interface ForwarderOptions {
  journal: Pick<Journal, "page" | "lastEntry" | "firstLive" | "test"> & Partial<Pick<Journal, "spanningAt">>;
  /** From the checkpoint. A new output is owed the whole test. */
  owed?: EntryRange[];
  nowUs(): number;
  /** Told each time that the peer has taken something. */
  delivered?(): void;
  log: Log;
  timers?: Timers;
}

/** A cursor over the log. It moves only on an acknowledgement, so an outage, a slow peer and a restart are one case. */
export class Forwarder {
  readonly sink: Sink;
  owed: EntryRange[];
  readonly #options: ForwarderOptions;
  readonly #inFlight = new Map<EntryRange, { backlog: boolean }>();
  #fault?: OutputStatus["fault"];
  #refusedUs?: number;
  /** The oldest entry that failed. The fault lasts as long as that is owed. */
  #failedEntry = 0;
  readonly #timers: Timers;
  readonly #startedMs: number;
  /** Until the peer has taken something, and after each failure, it is sent one batch at a time. */
  #isProven = false;
  #bytesSent = 0;
  #backlogBytes = 0;
  /** Without the backlog and what opens a run, which say nothing of a month. */
  #routineBytes = 0;
  /** By device, the times of the scans that were sent as they came. */
  readonly #spans = new Map<string, Span>();
  readonly #backoff = new Backoff();
  #notBeforeMs = 0;
  #lastLiveMs = Number.NEGATIVE_INFINITY;
  #cancelPump?: () => void;
  #mode: "running" | "draining" | "stopped" = "running";

  constructor(sink: Sink, options: ForwarderOptions) {
    this.sink = sink;
    this.#options = options;
    this.#timers = options.timers ?? systemTimers;
    this.#startedMs = this.#timers.nowMs();
    // A power cut can take entries that were acknowledged, and their numbers then come again.
    const next = options.journal.lastEntry + 1;
    this.owed = options.owed
      ? [...without(options.owed, [next, OPEN_END]), [next, OPEN_END]]
      : [[1, OPEN_END]];
  }

  status(): OutputStatus {
    const backlog = countOwed(this.owed, this.#options.journal.lastEntry);
    const runningMs = this.#timers.nowMs() - this.#startedMs;
    const liveBytes = this.#bytesSent - this.#backlogBytes;
    const spansMs = [...this.#spans.values()].map(({ fromUs, toUs }) => (toUs - fromUs) / 1000);
    const spanMs = spansMs.length > 0 ? Math.min(...spansMs) : 0;
    const routinePerMs =
      this.#routineBytes > 0 ? this.#routineBytes / (runningMs - OPENING_MS) : liveBytes / runningMs;
    const perMs = spanMs > runningMs + CATCH_UP_MS ? liveBytes / spanMs : routinePerMs;
    const hasPace = liveBytes > 0 && this.sink.only !== "notice";
    const { refusal } = this.sink;
    this.#refusedUs = refusal ? (this.#refusedUs ?? this.#options.nowUs()) : undefined;
    return {
      id: this.sink.id,
      backlog,
      fault: this.#fault ?? (refusal ? { sinceUs: Number(this.#refusedUs), cause: refusal } : undefined),
      bytesSent: this.#bytesSent,
      bytesPerMonth: hasPace ? Math.round(perMs * MONTH_MS) : undefined,
    };
  }

  /** Sends what the window has room for. */
  pump(): void {
    this.#cancelPump?.();
    while (this.#mode !== "stopped" && this.#inFlight.size < (this.#isProven ? this.sink.window : 1)) {
      const pausedMs = this.#notBeforeMs - this.#timers.nowMs();
      const next = pausedMs > 0 ? pausedMs : this.#next();
      if (typeof next === "number") this.#cancelPump = this.#timers.after(next, () => this.pump());
      if (typeof next !== "object") return;
      this.#send(next.range, next.backlog);
    }
  }

  /** From here on nothing waits to fill a batch. True while there is more that a working peer could take. */
  drain(): boolean {
    if (this.#mode === "running") this.#notBeforeMs = 0;
    this.#mode = "draining";
    this.pump();
    return this.#inFlight.size > 0;
  }

  async stop(): Promise<void> {
    this.#mode = "stopped";
    this.#cancelPump?.();
    await this.sink.close();
  }

  /** What to send now, or how many milliseconds until there is something. */
  #next(): { range: EntryRange; backlog: boolean } | number | undefined {
    const { journal } = this.#options;
    const { only, window, lingerMs } = this.sink;
    const unsent = [...this.#inFlight.keys(), [journal.lastEntry + 1, OPEN_END] as EntryRange].reduce(
      without,
      this.owed,
    );
    if (unsent.length === 0) return undefined;
    if (only) return { range: unsent[0], backlog: false };

    const { firstLive } = journal;
    const [live] = this.owed.length > MAX_RANGES ? [] : without(unsent, [0, firstLive - 1]);
    const lingeringMs = this.#mode === "running" ? this.#lastLiveMs + lingerMs - this.#timers.nowMs() : 0;
    const isFull = ([from, to]: EntryRange): boolean =>
      journal.page(from, { to, maxValues: this.sink.batchValues }).upTo < to;
    if (live && (lingeringMs <= 0 || isFull(live))) return { range: live, backlog: false };

    const [old] = live ? without(unsent, [firstLive, OPEN_END]) : unsent;
    // While live entries come, one place in the window is kept for them.
    const places = firstLive <= journal.lastEntry ? Math.max(1, window - 1) : window;
    const taken = [...this.#inFlight.values()].filter(({ backlog }) => backlog).length;
    if (old && taken < places) return { range: old, backlog: old[0] < firstLive };
    return live ? lingeringMs : undefined;
  }

  #send([from, to]: EntryRange, backlog: boolean): void {
    const { journal } = this.#options;
    const { entries, upTo } = journal.page(from, {
      to,
      maxValues: this.sink.batchValues,
      only: this.sink.only,
    });
    const range: EntryRange = [from, upTo];
    if (entries.length === 0) {
      this.#settle(range);
      return;
    }
    this.#inFlight.set(range, { backlog });
    if (!backlog) this.#noteLive(entries);
    void this.#follow(range, backlog, this.#handOver(entries, backlog));
  }

  #noteLive(entries: Entry[]): void {
    this.#lastLiveMs = this.#timers.nowMs();
    for (const entry of entries) {
      if (!("block" in entry)) continue;
      const { block } = entry;
      const span = this.#spans.get(block.device) ?? { fromUs: block.timeUs[0], toUs: -Infinity };
      span.toUs = Math.max(span.toUs, lastTimeUs(block));
      this.#spans.set(block.device, span);
    }
  }

  /** It awaits nothing. Entries that are held until their acknowledgement are freed only by a full collection. */
  async #handOver(entries: Entry[], backlog: boolean): Promise<number> {
    const { journal } = this.#options;
    const derived = entries.flatMap(
      (entry) => journal.spanningAt?.(entry).map((block) => ({ number: entry.number, block })) ?? [],
    );
    return this.sink.send(entries, { test: journal.test, backlog, ...(derived.length > 0 && { derived }) });
  }

  async #follow(range: EntryRange, backlog: boolean, sending: Promise<number>): Promise<void> {
    const [from] = range;
    try {
      const bytes = await sending;
      this.#settle(range);
      // Entries that came to no bytes say nothing about the peer.
      if (bytes > 0) this.#delivered(bytes, backlog);
    } catch (error) {
      this.#failedEntry = this.#fault ? Math.min(this.#failedEntry, from) : from;
      this.#failed(error);
    }
    this.#inFlight.delete(range);
    // A sink that answers at once must not keep the ports waiting while it works off a backlog.
    this.#timers.after(0, () => this.pump());
  }

  #settle(range: EntryRange): void {
    this.owed = without(this.owed, range);
    if (!this.#fault || this.owed.some(([from, to]) => from <= this.#failedEntry && this.#failedEntry <= to))
      return;
    this.#options.log(`${this.sink.id}: working again`);
    this.#fault = undefined;
  }

  #delivered(bytes: number, backlog: boolean): void {
    if (this.#mode === "running") this.#options.delivered?.();
    this.#bytesSent += bytes;
    if (backlog) this.#backlogBytes += bytes;
    if (!backlog && this.#timers.nowMs() > this.#startedMs + OPENING_MS) this.#routineBytes += bytes;
    this.#isProven = true;
    this.#backoff.succeeded();
  }

  #failed(error: unknown): void {
    const cause = messageOf(error);
    // One line for an outage, however long it lasts.
    if (!this.#fault && this.#mode !== "stopped") {
      this.#options.log(`${this.sink.id}: ${cause}. Its data waits in the recording.`);
    }
    this.#fault = { sinceUs: this.#fault?.sinceUs ?? this.#options.nowUs(), cause };
    this.#isProven = false;
    this.#notBeforeMs = Math.max(this.#notBeforeMs, this.#timers.nowMs() + this.#backoff.failed(error));
  }
}

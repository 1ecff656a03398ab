import type { Finding } from "../../core/findings/finding.ts";
import type { Rig } from "../../core/rig/schema.ts";
import type { Timers } from "../../core/timers.ts";

/** Bounds what a crash can lose of a fast rig, and how long a scan takes to reach the outputs. */
export const COMMIT_MS = 100;
/** Smaller blocks would be mostly overhead. */
const SHOW_MS = 500;
const SLOW_FLUSH_MS = 60_000;
/** A device is fast once it is a second or so ahead of this many scans a second. */
const [SLOW_HZ, FAST_LEAD, MOST_LEAD] = [20, 25, 50];
/**
 * Flushes that a quiet spell saves up, so that scans which come rarely are each flushed at once. Those are small,
 * so two are saved in each interval.
 */
const MOST_SAVED = 5;
/** Bookkeeping leaves this many of them to the scans. */
const KEPT_FOR_SCANS = 2;

/** Figures that come again and again, and tell of no change. They wait for a flush as the scans behind them do. */
const ROUTINE_FINDINGS: Finding["type"][] = [
  "margin",
  "comparison",
  "inferred-load",
  "section",
  "modulus",
  "damage",
  "frequency",
  "spectrum",
  "mode",
  "passage",
  "summary",
];

/**
 * Rations the flushes of a slow rig. Each writes several pages however little is new, and ten a second
 * would wear out a memory card. Events are not its business: they are always flushed.
 */
export class FlushBudget {
  /** While flushes are rationed, scans reach their readers this often. Stop criteria cannot wait long. */
  readonly showMs: number;
  readonly #timers: Timers;
  readonly #everyMs: number;
  readonly #isStated: boolean;
  /** By device, how many scans it has sent beyond the slow rate. */
  readonly #leads = new Map<string, { scans: number; atMs: number }>();
  #fastUntilMs = Number.NEGATIVE_INFINITY;
  /** When the flushes so far are paid for. */
  #paidMs = Number.NEGATIVE_INFINITY;
  #flushedMs = Number.NEGATIVE_INFINITY;

  constructor(
    { recording: { flushEvery }, fatigue, plan }: Pick<Rig, "recording" | "fatigue" | "plan">,
    timers: Timers,
  ) {
    this.#timers = timers;
    this.showMs = fatigue?.stop ? COMMIT_MS : SHOW_MS;
    this.#isStated = flushEvery !== undefined;
    this.#everyMs =
      flushEvery === undefined ? (fatigue || plan ? COMMIT_MS : SLOW_FLUSH_MS) : flushEvery * 1000;
  }

  addScans(device: string, count: number): void {
    if (this.#isStated) return;
    const atMs = this.#timers.nowMs();
    const before = this.#leads.get(device) ?? { scans: 0, atMs };
    const scans = Math.min(
      MOST_LEAD,
      Math.max(0, before.scans - ((atMs - before.atMs) * SLOW_HZ) / 1000) + count,
    );
    this.#leads.set(device, { scans, atMs });
    this.#fastUntilMs = Math.max(this.#fastUntilMs, atMs + ((scans - FAST_LEAD) * 1000) / SLOW_HZ);
  }

  /** How long scans, or else bookkeeping alone, must wait for their flush. */
  waitMs({ hasScans }: { hasScans: boolean }): number {
    if (!this.#isRationed) return 0;
    const affordedMs =
      this.#paidMs - (MOST_SAVED - 1 - (hasScans ? 0 : KEPT_FOR_SCANS)) * (this.#everyMs / 2);
    return Math.max(0, Math.min(affordedMs, this.#flushedMs + this.#everyMs) - this.#timers.nowMs());
  }

  mayWait(findings: Finding[]): boolean {
    return (
      this.waitMs({ hasScans: true }) > 0 && findings.every(({ type }) => ROUTINE_FINDINGS.includes(type))
    );
  }

  /** Tells it of a flush, and of whether an event called for it, or scans had been waiting. */
  flushed(cause: "event" | "waiting scans" | "routine"): void {
    this.#flushedMs = this.#timers.nowMs();
    if (cause === "event" || !this.#isRationed) return;
    this.#paidMs = Math.max(this.#paidMs, this.#flushedMs) + this.#everyMs / (cause === "routine" ? 2 : 1);
  }

  get #isRationed(): boolean {
    return this.#everyMs > COMMIT_MS && this.#timers.nowMs() >= this.#fastUntilMs;
  }
}

import { type Calibration, calibrate } from "../../core/calibration/calibration.ts";
import { spanningColumns } from "../../core/calibration/derived.ts";
import { type Column, countUpTo, lastTimeUs, type RawBlock } from "../../core/log/block.ts";
import type { Channel } from "../../core/rig/channel.ts";
import type { ChannelStatus } from "../../core/status/status.ts";
import type { Quantity } from "../../core/units/quantities.ts";
import { convert } from "../../core/units/units.ts";
import { movementOf } from "./movement.ts";
import { ScanRun } from "./scan-run.ts";

const WINDOW_US = 1e6;
/** A fast device's window is cut short at this many values, but within these numbers of scans. */
const [MOST_VALUES, FEWEST_SCANS, MOST_SCANS] = [80_000, 500, 2000];
/** A window of more values than this takes milliseconds to sum up. */
const COSTLY_VALUES = 30_000;
/** Creep stays within these shares, in a second, of all that the channel has covered and of its reading. */
const CREEP = { ofSpan: 0.01, ofReading: 0.002 };
/** A movement under this spoils no zero. */
const NEGLIGIBLE: Partial<Record<Quantity, [number, string]>> = {
  displacement: [0.01, "mm"],
  strain: [5, "microstrain"],
};
const SWINGS_BY_NATURE: Quantity[] = ["acceleration", "velocity"];

function goodValues(column: Column | undefined): Float64Array {
  const { values = new Float64Array(0), flags } = column ?? {};
  return flags ? values.filter((_, i) => !flags[i]) : values;
}

/** The mean and standard deviation. */
function spreadOf(values: Float64Array): { mean: number | null; deviation: number | null } {
  const { length } = values;
  if (length === 0) return { mean: null, deviation: null };
  // Counted from the first value, a reading that stands still has exactly that mean, and no noise.
  let sum = 0;
  for (let i = 1; i < length; i++) sum += values[i] - values[0];
  const mean = values[0] + sum / length;
  let squares = 0;
  for (let i = 0; i < length; i++) squares += (values[i] - mean) * (values[i] - mean);
  return { mean, deviation: length > 1 ? Math.sqrt(squares / (length - 1)) : null };
}

function leastMovement({ quantity, unit }: Channel, reading: number, span: number): number {
  if (SWINGS_BY_NATURE.includes(quantity)) return Infinity;
  const [negligible, itsUnit] = NEGLIGIBLE[quantity] ?? [0, unit];
  const floor = negligible && convert(negligible, itsUnit, unit);
  return Math.max(floor, CREEP.ofSpan * span, CREEP.ofReading * Math.abs(reading));
}

function statusOf(
  channel: Channel,
  column: Column | undefined,
  rawColumn: Column | undefined,
  seconds: number,
  rawSpan: number,
): ChannelStatus {
  const values = goodValues(column);
  const { mean: value, deviation: noise } = spreadOf(values);
  const { mean: raw, deviation: rawNoise } = spreadOf(goodValues(rawColumn));
  const status = { id: channel.id, value, raw, noise, flags: column?.flags?.at(-1) ?? 0 };
  if (!noise || !rawNoise) return status;
  const least = leastMovement(channel, value ?? 0, (rawSpan * noise) / rawNoise);
  // No signal spans more than this, strays aside, so most steady channels need no closer look.
  const movement = 12 * noise > least ? movementOf(values, seconds, least) : 0;
  return { ...status, rawNoise, ...(movement > 0 && { movement }) };
}

/** One device's last second of scans, or the last 500 to 2,000 of them. */
class DeviceWindow {
  readonly run: ScanRun;
  /** For each input, the least and greatest raw numbers that have left the window. */
  readonly #covered: { low: number; high: number }[];
  /** For each input, how many of its latest scans running were flagged. */
  readonly #badScans: number[];
  readonly #mostScans: number;
  #kept?: { calibration: Calibration; untilUs: number; statuses: ChannelStatus[] };

  constructor(read: RawBlock) {
    this.run = new ScanRun(read);
    this.#mostScans = Math.max(FEWEST_SCANS, Math.min(MOST_SCANS, Math.floor(MOST_VALUES / this.run.width)));
    this.#badScans = read.inputs.map(() => 0);
    this.#covered = read.inputs.map(() => ({ low: Infinity, high: -Infinity }));
  }

  add(read: RawBlock): void {
    this.run.add(read);
    for (let i = 0; i < read.columns.length; i++) {
      const { flags } = read.columns[i];
      const good = flags ? flags.lastIndexOf(0) : 0;
      this.#badScans[i] = flags ? flags.length - 1 - good + (good < 0 ? this.#badScans[i] : 0) : 0;
    }
    if (this.run.length > 2 * this.#mostScans) this.#dropOld();
  }

  statuses(calibration: Calibration, nowUs?: number): ChannelStatus[] {
    if (nowUs !== undefined && this.#kept?.calibration === calibration && nowUs < this.#kept.untilUs)
      return this.#kept.statuses;
    this.#dropOld();
    const raw = this.run.lend();
    const { channels } = calibrate(calibration, raw);
    const seconds = (lastTimeUs(raw) - raw.timeUs[0]) / 1e6;
    const statuses = calibration.channels
      .filter(({ device }) => device === raw.device)
      .map((channel) => {
        const index = raw.inputs.indexOf(channel.input ?? -1);
        const { low = 0, high = 0 } = this.#covered[index] ?? {};
        const own = statusOf(
          channel,
          channels[channel.id],
          raw.columns[index],
          seconds,
          Math.max(0, high - low),
        );
        return this.#badScans[index] > 0 ? { ...own, badScans: this.#badScans[index] } : own;
      });
    const isCostly = raw.timeUs.length * raw.columns.length > COSTLY_VALUES;
    const untilUs = Math.min(raw.timeUs[0], nowUs ?? Infinity) + WINDOW_US;
    this.#kept = isCostly ? { calibration, untilUs, statuses } : undefined;
    return statuses;
  }

  #dropOld(): void {
    const { run } = this;
    const old = Math.max(
      run.length - this.#mostScans,
      countUpTo(run.timeUs, lastTimeUs(run) - WINDOW_US - 1),
    );
    if (old === 0) return;
    for (const [index, { values, flags }] of run.lend(0, old).columns.entries()) {
      let { low, high } = this.#covered[index];
      for (let i = 0; i < old; i++) {
        if (flags?.[i]) continue;
        if (values[i] < low) low = values[i];
        if (values[i] > high) high = values[i];
      }
      this.#covered[index] = { low, high };
    }
    run.dropFirst(old);
  }
}

/** Each device's last second of scans: what zeroing and calibrating go by. */
export class RecentScans {
  readonly #windows = new Map<string, DeviceWindow>();

  add(read: RawBlock): void {
    let window = this.#windows.get(read.device);
    if (!window?.run.hasInputsOf(read)) {
      window = new DeviceWindow(read);
      this.#windows.set(read.device, window);
    }
    window.add(read);
  }

  /** Given the time, a fast device's costly answer is used again while all of its scans lie within the last second. */
  channels(calibration: Calibration, nowUs?: number): ChannelStatus[] {
    const read = [...this.#windows.values()].flatMap((window) => window.statuses(calibration, nowUs));
    const byId = new Map(read.map((status) => [status.id, status]));
    const statuses = calibration.channels.map(
      ({ id }) => byId.get(id) ?? { id, value: null, raw: null, noise: null, flags: 0 },
    );
    const means = statuses.flatMap(({ id, value }) => (value === null ? [] : [[id, Float64Array.of(value)]]));
    const spanning = spanningColumns(calibration.channels, Object.fromEntries(means));
    return statuses.map((each) =>
      Number.isFinite(spanning[each.id]?.[0]) ? { ...each, value: spanning[each.id][0] } : each,
    );
  }
}

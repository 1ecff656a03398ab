import { deformationChannel, loadChannel } from "../analytics/engine/roles.ts";
import { addPair, flushPairs, startSoundPairs, type TakePair } from "../analytics/evaluations/sound-pairs.ts";
import { addTime, type Pauses, passTime, startPauses } from "../analytics/history/gaps.ts";
import { addScanTimes } from "../analytics/history/history.ts";
import { addPoint, pointsOf, startThinned, type Thinned } from "../analytics/history/thinning.ts";
import { type Block, type Column, FLAG, lastTimeUs } from "../core/log/block.ts";
import type { Channel } from "../core/rig/channel.ts";
import { quietUsOf } from "../core/rig/device.ts";
import type { RecordedRig } from "../core/rig/schema.ts";

const MOST_TRACED = 48;
const CURVE_BUCKETS = 3000;
/** A glitch within this share of the range is as good as noise. */
const STANDS_OUT = 0.01;
const FLAGS = Object.entries(FLAG);

/** The figures of a run of readings. */
interface Tally {
  low: { value: number; timeUs: number };
  high: { value: number; timeUs: number };
  count: number;
  sum: number;
  first: number;
  last: number;
}

const startTally = (): Tally => ({
  low: { value: Number.POSITIVE_INFINITY, timeUs: Number.NaN },
  high: { value: Number.NEGATIVE_INFINITY, timeUs: Number.NaN },
  count: 0,
  sum: 0,
  first: Number.NaN,
  last: Number.NaN,
});

function stretch({ low, high }: Pick<Tally, "low" | "high">, timeUs: number, value: number): void {
  if (value < low.value) Object.assign(low, { value, timeUs });
  if (value > high.value) Object.assign(high, { value, timeUs });
}

function count(tally: Tally, timeUs: number, value: number): void {
  if (Number.isNaN(value)) return;
  stretch(tally, timeUs, value);
  if (tally.count++ === 0) tally.first = value;
  tally.sum += value;
  tally.last = value;
}

/** What is kept of one channel. */
export class ChannelRecord {
  readonly channel: Channel;
  /** Absent for the channels past the first few dozen, which are counted but not drawn. */
  readonly trace: Thinned | undefined;
  /** Of the good values. */
  readonly times: Pauses;
  readonly flagged: Record<string, number> = {};
  readonly low = { value: Number.POSITIVE_INFINITY, timeUs: Number.NaN };
  readonly high = { value: Number.NEGATIVE_INFINITY, timeUs: Number.NaN };
  samples = 0;
  good = 0;
  sum = 0;
  first = Number.NaN;
  last = Number.NaN;
  /** Of the load and the deformation, without their glitches. */
  readonly sound = startTally();
  /** The extremes that were glitches, once those are left out. */
  wild: Tally["low"][] = [];

  constructor(channel: Channel, isTraced: boolean, quietUs: number) {
    this.times = startPauses(quietUs);
    this.channel = channel;
    this.trace = isTraced ? startThinned() : undefined;
  }

  /** The turning points of dropped scans are drawn. They count as no samples, and the time between them as no pause. */
  addTurns(timesUs: Float64Array, { values }: Column): void {
    for (let i = 0; i < values.length; i++) {
      if (Number.isNaN(values[i])) continue;
      this.#draw(timesUs[i], values[i]);
      stretch(this.sound, timesUs[i], values[i]);
      passTime(this.times, timesUs[i]);
    }
  }

  #draw(timeUs: number, value: number): void {
    stretch(this, timeUs, value);
    if (this.trace) addPoint(this.trace, timeUs, value);
  }

  /** Puts the sound readings' figures in the place of all, where a glitch stands out from them. */
  leaveOutWild(): void {
    const { low, high, count, sum, first, last } = this.sound;
    const margin = STANDS_OUT * (high.value - low.value);
    if (count === 0) return;
    this.wild = [this.low, this.high].filter(
      ({ value }) => value < low.value - margin || value > high.value + margin,
    );
    if (this.wild.length > 0) Object.assign(this, { low, high, first, last, sum: (sum * this.good) / count });
  }

  add(timesUs: Float64Array, { values, flags }: Column): void {
    this.samples += values.length;
    for (let i = 0; i < values.length; i++) {
      const value = values[i];
      if (Number.isNaN(value)) {
        const flag = flags?.[i] ?? 0;
        const name = FLAGS.find(([, bit]) => flag & bit)?.[0] ?? "invalid";
        this.flagged[name] = (this.flagged[name] ?? 0) + 1;
        continue;
      }
      this.#draw(timesUs[i], value);
      if (this.good++ === 0) this.first = value;
      this.sum += value;
      this.last = value;
      addTime(this.times, timesUs[i]);
    }
  }
}

/** `ChannelRecords` as plain data. */
export interface SavedRecords
  extends Pick<ChannelRecords, "devices" | "firstUs" | "lastUs" | "curves" | "pairs"> {
  all: object[];
}

/** All that a report keeps of a test's scans. */
export class ChannelRecords {
  readonly all: ChannelRecord[];
  readonly load: ChannelRecord | undefined;
  readonly deformation: ChannelRecord | undefined;
  readonly devices = new Map<string, { scans: number; times: Pauses }>();
  firstUs = Number.POSITIVE_INFINITY;
  lastUs = Number.NEGATIVE_INFINITY;
  readonly curves = { byLoad: startThinned(CURVE_BUCKETS), byDeformation: startThinned(CURVE_BUCKETS) };
  readonly pairs = { screen: startSoundPairs(), taken: 0 };

  constructor(rig: RecordedRig, saved?: SavedRecords) {
    const roles = [loadChannel(rig), deformationChannel(rig)];
    this.all = rig.channels.map(
      (channel, i) =>
        new ChannelRecord(
          channel,
          i < MOST_TRACED || roles.includes(channel),
          quietUsOf(rig, channel.device),
        ),
    );
    [this.load, this.deformation] = roles.map((role) => this.all.find(({ channel }) => channel === role));
    if (saved)
      Object.assign(this, saved, { all: this.all.map((own, i) => Object.assign(own, saved.all[i])) });
  }

  saved(): SavedRecords {
    const { all, devices, firstUs, lastUs, curves, pairs } = this;
    return { all: all.map(({ channel: _, ...kept }) => kept), devices, firstUs, lastUs, curves, pairs };
  }

  #reach({ device, timeUs }: Block): { scans: number; times: Pauses } {
    const seen = this.devices.get(device) ?? { scans: 0, times: startPauses() };
    this.devices.set(device, seen);
    this.firstUs = Math.min(this.firstUs, timeUs[0]);
    this.lastUs = Math.max(this.lastUs, lastTimeUs({ timeUs }));
    return seen;
  }

  addTurns(turns: Block): void {
    const { timeUs, channels } = turns;
    const { times } = this.#reach(turns);
    for (const atUs of timeUs) passTime(times, atUs);
    for (const signal of this.all)
      if (Object.hasOwn(channels, signal.channel.id)) signal.addTurns(timeUs, channels[signal.channel.id]);
  }

  add(block: Block): void {
    const { timeUs, channels } = block;
    const seen = this.#reach(block);
    addScanTimes(seen.times, block);
    for (const signal of this.all) {
      const { id } = signal.channel;
      if (Object.hasOwn(channels, id)) signal.add(timeUs, channels[id]);
    }
    const [loads, moves] = [this.load, this.deformation].map((it) => it && channels[it.channel.id]?.values);
    for (let i = 0; loads && i < loads.length; i++) {
      const move = moves ? moves[i] : Number.NaN;
      // The screen takes only scans with a load.
      if (this.deformation && moves && Number.isNaN(loads[i])) count(this.deformation.sound, timeUs[i], move);
      addPair(this.pairs.screen, loads[i], move, timeUs[i], this.#take);
    }
    seen.scans += timeUs.length;
  }

  readonly #take: TakePair = (load, move, timeUs) => {
    if (this.load) count(this.load.sound, timeUs, load);
    if (this.deformation) count(this.deformation.sound, timeUs, move);
    if (Number.isNaN(load + move)) return;
    const at = this.pairs.taken++;
    addPoint(this.curves.byLoad, at, load, move);
    addPoint(this.curves.byDeformation, at, move, load);
  };

  /** After the last scan. A test's figures rest on the readings that its analysis does, but a structure's spikes are events. */
  finish(isTest: boolean): void {
    flushPairs(this.pairs.screen, this.#take);
    if (isTest) for (const signal of [this.load, this.deformation]) signal?.leaveOutWild();
  }

  /** [deformation, load] in the order measured. Empty unless one device scans both. */
  curve(): [number, number][] {
    const points = new Map<number, [number, number]>();
    for (const [scan, load, move] of pointsOf(this.curves.byLoad)) points.set(scan, [move, load]);
    for (const [scan, move, load] of pointsOf(this.curves.byDeformation)) points.set(scan, [move, load]);
    return [...points].sort(([a], [b]) => a - b).map(([, point]) => point);
  }
}

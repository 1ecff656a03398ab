import { isDeepStrictEqual } from "node:util";
import type { Calibration } from "../../core/calibration/calibration.ts";
import { type Input, lastTimeUs, type RawBlock } from "../../core/log/block.ts";
import type { RigEvent } from "../../core/log/events.ts";
import { type Channel, measuredChannels } from "../../core/rig/channel.ts";
import type { Device } from "../../core/rig/device.ts";
import type { RecordedRig } from "../../core/rig/schema.ts";
import type { DeviceStatus, Doubt } from "../../core/status/status.ts";
import { formatTime } from "../../core/text/format.ts";
import { ALL_TIME } from "../../core/time.ts";
import type { ScanDetails, ScanSink } from "../../device/driver.ts";
import type { DeviceCounters } from "../storage/checkpoint.ts";
import { Continuity, type Succession } from "../time/continuity.ts";
import { Timestamper } from "../time/timestamper.ts";
import { Counts } from "./counts.ts";
import { DatedRows, followsFile, isDate } from "./dated-rows.ts";
import { QualityWatch, qualityWatchOf } from "./quality.ts";
import { firstUnitOf, rememberedUnit, wantedUnitOf } from "./raw-units.ts";
import { Rejects } from "./rejects.ts";
import { ScanBuffer } from "./scan-buffer.ts";
import { newKindDoubt, unitDoubts } from "./unit-doubts.ts";

const LEAST_TIMEOUT_US = 5e6;
const FIRST_TIMEOUT_US = 60e6;
const TIMEOUT_PERIODS = 10;
/** A scan that may be wild waits this long for the next, or three periods if that is longer. */
const LEAST_HOLD_MS = 100;
/** How long the doubt stands that a restart lost a position. */
const LOST_POSITION_US = 3600e6;

export interface FeedOutlet {
  scans(block: RawBlock): void;
  event(event: RigEvent): void;
  /** A device opened its trip output by itself. */
  tripped?(device: string, cause: string): void;
}

interface Break extends Succession {
  row: number;
  cause: string;
}

/** Takes one device's scans from its driver, stamps and numbers them, and accounts for every loss. */
export class DeviceFeed implements ScanSink {
  readonly settings: Device;
  inputs: Input[] = [];
  units: (string | undefined)[] = [];
  /** Set while a new driver goes over bytes whose scans have been taken. */
  isDeaf = false;
  readonly counters: DeviceCounters;
  readonly #statedPollS?: number;
  #qualities: unknown[] = [];
  #quality = new QualityWatch([]);
  #holding?: NodeJS.Timeout;
  #dated?: DatedRows;
  readonly #outlet: FeedOutlet;
  readonly #rejects: Rejects;
  #buffer = new ScanBuffer(0);
  readonly #timestamper: Timestamper;
  readonly #continuity: Continuity;
  #counts?: Counts;
  readonly #doubts = new Map<string, Doubt>();
  /** For each input, the channels that read it. */
  #readers: Channel[][] = [];
  readonly #rawUnits = new Map<Input, string>();
  #lostPositionUs = 0;
  #isHeldBack = false;
  #state: DeviceStatus["state"] = "absent";
  #detail?: string;
  /** When the last scan arrived, or the port opened. */
  #heardUs = 0;
  #lastArrivalUs = 0;
  #steppedUs = 0;
  #readUs = 0;
  #breaks: Break[] = [];
  /** Why scans may be missing before the next one. */
  #interruption?: string;

  constructor(
    settings: Device,
    rig: RecordedRig,
    counters: DeviceCounters,
    outlet: FeedOutlet,
    pollS?: number,
  ) {
    this.settings = settings;
    this.#statedPollS = pollS;
    this.counters = counters;
    this.#outlet = outlet;
    this.#rejects = new Rejects(settings.id, counters.rejected, (event) => outlet.event(event));
    this.#timestamper = new Timestamper(settings, counters.lastScanUs);
    const heard = counters.heard?.scans === counters.scans ? counters.heard : undefined;
    this.#continuity = new Continuity(heard?.position);
    this.#lastArrivalUs = heard?.arrivedUs ?? 0;
    this.rewire(rig);
  }

  /** Takes a rig's channels, and says whether its driver now has other inputs or units to read. */
  rewire(rig: RecordedRig): boolean {
    const channels = measuredChannels(rig.channels, this.settings.id);
    const inputs = [...new Set(channels.map(({ input }) => input))];
    const readers = inputs.map((input) => channels.filter((channel) => channel.input === input));
    const units = readers.map(wantedUnitOf);
    this.#readers = readers;
    this.#counts = new Counts(
      this.counters,
      readers.map((same) => ({ key: String(same[0].input), channels: same.map(({ id }) => id) })),
    );
    const qualities = channels.map(({ input, quality }) => [input, quality]);
    if (!isDeepStrictEqual(qualities, this.#qualities)) {
      this.flush();
      [this.#qualities, this.#quality] = [qualities, qualityWatchOf(channels, this.settings.id, inputs)];
    }
    if (isDeepStrictEqual([inputs, units], [this.inputs, this.units])) return false;
    for (const input of this.inputs) this.doubt(`unit of ${input}`, undefined);
    this.#rawUnits.clear();
    [this.inputs, this.units, this.#buffer] = [inputs, units, new ScanBuffer(inputs.length)];
    return true;
  }

  firstUnit(input: Input, stated: string): string {
    const wanted = this.units[this.inputs.indexOf(input)];
    const before = rememberedUnit(this.counters, input);
    const first = firstUnitOf(this.counters, input, stated, wanted);
    if (before !== undefined && first !== before && wanted === undefined)
      this.doubt(`kind of ${input}`, newKindDoubt(input, before, first));
    return first;
  }

  rawUnit(input: Input, unit: string): void {
    this.#rawUnits.set(input, unit);
  }

  /** A device that is only an output need never speak. */
  get #pollS(): number | undefined {
    return this.#statedPollS ?? (this.inputs.length === 0 ? Number.POSITIVE_INFINITY : undefined);
  }

  /** It is read only when someone types a reading or presses its button. */
  get isOnDemand(): boolean {
    return this.#pollS === Number.POSITIVE_INFINITY;
  }

  /** How long the device may be quiet. */
  get timeoutUs(): number {
    const { timeout, rate } = this.settings;
    if (timeout) return timeout * 1e6;
    if (this.#pollS)
      return Math.max(
        LEAST_TIMEOUT_US,
        3e6 * this.#pollS,
        TIMEOUT_PERIODS * (this.#timestamper.periodUs ?? 1e6),
      );
    const periodUs = this.#timestamper.periodUs ?? (rate && 1e6 / rate);
    return periodUs ? Math.max(LEAST_TIMEOUT_US, TIMEOUT_PERIODS * periodUs) : FIRST_TIMEOUT_US;
  }

  /** Runs one call of the driver, and stamps the scans that it gives as having arrived at `nowUs`. */
  during(nowUs: number, call: () => void): void {
    this.#readUs = nowUs;
    try {
      call();
    } finally {
      if (this.#buffer.length > 0) this.#deliver(nowUs);
    }
  }

  scan(values: ArrayLike<number>, details?: ScanDetails): void {
    if (this.isDeaf) return;
    const row = this.#buffer.length;
    if (
      this.counters.lastScanUs === null &&
      row === 0 &&
      followsFile(this.settings) &&
      isDate(details?.timeUs)
    )
      this.counters.keepsDates = true;
    if (this.#keepsDates()) {
      this.#scanDated(values, details);
      return;
    }
    if (details || this.#interruption) {
      const awayUs = row === 0 ? this.#readUs - this.#lastArrivalUs : 0;
      const periodUs = this.#timestamper.periodUs ?? this.counters.heard?.periodUs;
      const interruption = this.#interruption ? { steppedUs: this.#steppedUs, periodUs } : undefined;
      const next = this.#continuity.follow(details, awayUs, interruption);
      this.#steppedUs = 0;
      this.#isHeldBack = details?.isHeldBack === true;
      const moved = details?.counted?.length && this.#counts?.follow(values, details.counted, next.restarted);
      if (moved) {
        this.doubt("position", moved);
        this.#lostPositionUs = this.#readUs;
      }
      if (next.restarted || next.lost || (this.#interruption && next.lost === null)) {
        const cause =
          this.#interruption ??
          (next.restarted ? "the device started again" : "frames were lost on the link");
        this.#breaks.push({ ...next, row, cause: moved ? `${cause}, and ${moved.text}` : cause });
      }
      this.#interruption = undefined;
    }
    this.#buffer.add(
      details?.timeUs === undefined ? Number.NaN : this.#continuity.deviceUs,
      values,
      details?.flags,
    );
  }

  /** A site whose past was loaded from files may go on with an instrument, which sends no dates. */
  #keepsDates(): boolean {
    this.#dated ??=
      this.counters.keepsDates && followsFile(this.settings)
        ? new DatedRows(this.counters.lastScanUs, this.settings)
        : undefined;
    return this.#dated !== undefined;
  }

  #scanDated(values: ArrayLike<number>, details?: ScanDetails): void {
    const timeUs = details?.timeUs === undefined ? undefined : Math.round(details.timeUs);
    const judged = this.#dated?.judge(timeUs, this.#readUs) ?? "";
    if (typeof judged === "string") {
      if (judged)
        this.reject(judged, isDate(timeUs) ? formatTime(Math.min(timeUs, ALL_TIME.toUs)) : undefined);
      return;
    }
    if (judged.followsGap)
      this.#breaks.push({
        row: this.#buffer.length,
        cause: "the logger wrote no rows",
        lost: null,
        restarted: false,
      });
    this.#buffer.add(timeUs ?? Number.NaN, values, details?.flags);
  }

  tableBegan(): void {
    if (!this.isDeaf) this.#dated?.beginFile();
  }

  reject(reason: string, text?: string): void {
    if (!this.isDeaf) this.#rejects.add(reason, text);
  }

  lost(cause: string): void {
    if (!this.isDeaf) this.#interruption ??= cause;
  }

  doubt(topic: string, doubt: Doubt | undefined): void {
    if (doubt) this.#doubts.set(topic, doubt);
    else this.#doubts.delete(topic);
  }

  tripped(cause: string): void {
    if (!this.isDeaf) this.#outlet.tripped?.(this.settings.id, cause);
  }

  /** Lets go of a scan that waits to be told from a wild one. */
  flush(): void {
    this.#pass(this.#quality.flush());
  }

  /** The gateway's clock jumped, so the device's must be tied to it afresh. */
  clockStepped(byUs: number, lossCause?: string): void {
    this.#steppedUs += byUs;
    this.#heardUs += byUs;
    // A clock that was only set loses no scan, and a gap would have cycles estimated that never were.
    if (lossCause) this.lost(lossCause);
    this.#timestamper.restart();
  }

  opened(nowUs: number): void {
    this.#heardUs = nowUs;
    this.#enter("waiting", nowUs);
  }

  closed(nowUs: number, detail: string): void {
    this.flush();
    if (this.#lastArrivalUs > 0) this.lost("the port was lost");
    this.#enter("absent", nowUs, detail);
  }

  /** Notices silence, and logs the rejects now and then. */
  tick(nowUs: number): void {
    const listening = this.#state === "streaming" || this.#state === "waiting";
    if (listening && nowUs - this.#heardUs > this.timeoutUs) {
      if (this.#state === "streaming") this.lost("the device was silent");
      this.#enter("silent", nowUs);
    }
    this.#rejects.tick(nowUs);
    if (nowUs - this.#lostPositionUs > LOST_POSITION_US) this.doubt("position", undefined);
  }

  reportRejects(nowUs: number): void {
    this.#rejects.report(nowUs);
  }

  /** `overrides` are the calibrations that were made since the rig file was read. They fit the raw numbers as they come. */
  status(overrides: Calibration["overrides"] = {}): DeviceStatus {
    const { periodUs, source, driftPpm } = this.#timestamper;
    // Typed readings and bare outputs have no rate, and must not hold the other devices back.
    const paced = this.#state === "streaming" && !this.isOnDemand && this.inputs.length > 0;
    const rateHz = paced && periodUs ? 1e6 / periodUs : null;
    const { id } = this.settings;
    const {
      bookmark: _bookmark,
      heard: _heard,
      keepsDates: _dates,
      counts: _counts,
      firstUnits: _units,
      ...counters
    } = this.counters;
    const doubts = [
      ...this.#doubts.values(),
      ...[...this.#rawUnits].flatMap(([input, unit]) =>
        unitDoubts(
          (this.#readers[this.inputs.indexOf(input)] ?? []).filter(({ id }) => !Object.hasOwn(overrides, id)),
          unit,
        ),
      ),
    ];
    return {
      id,
      state: this.#state,
      detail: this.#detail,
      ...counters,
      rateHz,
      timeSource: source,
      driftPpm,
      ...(doubts.length > 0 && { doubts }),
    };
  }

  #enter(state: DeviceStatus["state"], timeUs: number, detail?: string): void {
    if (state === this.#state && detail === this.#detail) return;
    const news = state !== "streaming" || this.#state === "silent";
    [this.#state, this.#detail] = [state, detail];
    const logged = state === "waiting" || state === "streaming" ? "connected" : state;
    if (news) this.#outlet.event({ type: "device", timeUs, device: this.settings.id, state: logged, detail });
  }

  #deliver(nowUs: number): void {
    const { length } = this.#buffer;
    const breaks = this.#breaks;
    this.#breaks = [];
    this.#heardUs = nowUs;
    this.#lastArrivalUs = nowUs;
    this.#enter("streaming", nowUs);
    const runs = breaks[0]?.row === 0 ? breaks : [undefined, ...breaks];
    for (const [index, start] of runs.entries()) {
      const to = runs[index + 1]?.row ?? length;
      const { timeUs, columns } = this.#buffer.columns(start?.row ?? 0, to);
      if (start?.lost) this.#timestamper.skip(start.lost);
      else if (start?.restarted || (start && this.#timestamper.source !== "device"))
        this.#timestamper.restart();
      if (this.#dated) this.#timestamper.keep(timeUs);
      else this.#timestamper.stamp(timeUs, nowUs, length - to + Number(this.#isHeldBack));

      if (start) this.#logGap(start, timeUs[0]);
      const { settings, counters, inputs } = this;
      const timeSource = this.#timestamper.source;
      const block = { device: settings.id, firstScan: counters.scans, timeUs, timeSource, inputs, columns };
      this.#pass(this.#quality.push(block));
    }
    this.#buffer.clear();
    const { position } = this.#continuity;
    if (this.#quality.isHolding || position.counter === undefined) return;
    const { periodUs = this.counters.heard?.periodUs } = this.#timestamper;
    this.counters.heard = {
      scans: this.counters.scans,
      arrivedUs: nowUs,
      periodUs,
      position: { ...position },
    };
  }

  /** A held scan belongs before the gap. Before a device's first scan there is no gap. */
  #logGap({ cause, lost }: Break, timeUs: number): void {
    this.flush();
    const fromUs = this.counters.lastScanUs;
    if (fromUs === null) return;
    this.counters.gaps++;
    this.#outlet.event({ type: "gap", timeUs, device: this.settings.id, cause, fromUs, scans: lost });
  }

  #pass(block: RawBlock | undefined): void {
    clearTimeout(this.#holding);
    if (this.#quality.isHolding) {
      const holdMs = Math.max(LEAST_HOLD_MS, (3 * (this.#timestamper.periodUs ?? 0)) / 1000);
      this.#holding = setTimeout(() => this.flush(), holdMs);
    }
    if (!block) return;
    this.counters.scans += block.timeUs.length;
    this.counters.lastScanUs = lastTimeUs(block);
    this.#outlet.scans(block);
  }
}

import { isDeepStrictEqual } from "node:util";
import type { Calibration } from "../../core/calibration/calibration.ts";
import type { Input } from "../../core/log/block.ts";
import type { Device, Trip } from "../../core/rig/device.ts";
import type { Rig } from "../../core/rig/schema.ts";
import type { DeviceStatus } from "../../core/status/status.ts";
import type { DriverKind } from "../../device/driver.ts";
import { PortSession, type SessionOptions } from "../ports/session.ts";
import { type Checkpoint, newCounters } from "../storage/checkpoint.ts";
import { DeviceFeed, type FeedOutlet } from "./device-feed.ts";

export interface DevicesOptions extends Pick<SessionOptions, "openPort" | "nowUs" | "outputOf"> {
  drivers: readonly DriverKind[];
}

/** A device, with any others on its port. */
const onPortOf = ({ id, port }: Device, { devices }: Rig): Device[] =>
  devices.filter((each) => (port === undefined ? each.id === id : each.port === port));

const tripsOf = (devices: Device[], { trips }: Rig): Trip[] =>
  trips.filter(({ device }) => devices.some(({ id }) => id === device));

/** The devices whose port an edit closes, since their own settings change. */
export const reopenedDevices = (before: Rig, after: Rig): Device[] =>
  before.devices.filter((device) => !isDeepStrictEqual(onPortOf(device, before), onPortOf(device, after)));

/** A rig's devices: one feed each, and one session for each port. */
export class Devices {
  #rig: Rig;
  #feeds: DeviceFeed[] = [];
  /** By device id. Devices on one bus share a session. */
  readonly sessions = new Map<string, PortSession>();
  readonly #outlet: FeedOutlet;
  readonly #options: DevicesOptions;
  readonly #nowUs: () => number;
  #closing?: Promise<unknown>;
  #stopped = false;

  /** The tallies in `checkpoint` are kept up to date in place. */
  constructor(rig: Rig, checkpoint: Checkpoint, outlet: FeedOutlet, options: DevicesOptions) {
    this.#rig = rig;
    this.#outlet = outlet;
    this.#options = options;
    this.#nowUs = options.nowUs;
    this.#add(
      checkpoint,
      checkpoint.stopped ? "the gateway was stopped" : "the gateway ended without warning",
    );
  }

  async start(): Promise<void> {
    await Promise.all([...new Set(this.sessions.values())].map((session) => session.start()));
  }

  /** Takes an edited rig. The ports that it keeps stay open. Those that it changes or adds wait for `openNew`. */
  rewire(rig: Rig): void {
    const closed = reopenedDevices(this.#rig, rig).map(({ id }) => id);
    const closing = [...new Set(closed.map((id) => this.sessions.get(id)))].map((session) => session?.stop());
    this.#closing = Promise.allSettled([this.#closing, ...closing]);
    for (const id of closed) this.sessions.delete(id);
    this.#feeds = this.#feeds.filter(({ settings }) => !closed.includes(settings.id));
    this.#rig = rig;
    for (const { settings } of this.#feeds) {
      const sharing = onPortOf(settings, rig);
      if (sharing[0].id === settings.id) this.sessions.get(settings.id)?.rewire(rig, tripsOf(sharing, rig));
    }
  }

  async openNew(checkpoint: Checkpoint): Promise<void> {
    const added = this.#add(checkpoint, "its settings were changed");
    await this.#closing;
    await Promise.all(added.map((session) => session.start()));
  }

  /** Gives each device that has none its feed, and gives the sessions that this takes. */
  #add(checkpoint: Checkpoint, gapCause: string): PortSession[] {
    const { drivers, ...options } = this.#options;
    const rig = this.#rig;
    const added = rig.devices.flatMap((device) => {
      const kind = drivers.find(({ id }) => id === device.driver);
      if (!kind) throw new RangeError(`There is no driver "${device.driver}"`);
      if (this.sessions.has(device.id)) return [];
      const sharing = onPortOf(device, rig);
      const feeds = sharing.map((each) => {
        checkpoint.devices[each.id] ??= newCounters();
        const feed = new DeviceFeed(each, rig, checkpoint.devices[each.id], this.#outlet, kind.pollS?.(each));
        feed.lost(gapCause);
        return feed;
      });
      const session = new PortSession({ ...options, kind, feeds, trips: tripsOf(sharing, rig) });
      for (const { id } of sharing) this.sessions.set(id, session);
      this.#feeds.push(...feeds);
      return session;
    });
    const placeOf = ({ settings }: DeviceFeed): number =>
      rig.devices.findIndex(({ id }) => id === settings.id);
    this.#feeds.sort((a, b) => placeOf(a) - placeOf(b));
    return added;
  }

  async stop(): Promise<void> {
    await Promise.all([...new Set(this.sessions.values())].map((session) => session.stop()));
    await this.#closing;
    this.flush();
    this.#stopped = true;
  }

  /** Passes on the scans and the counts of rejects that the feeds hold back. */
  flush(): void {
    for (const feed of this.#feeds) {
      feed.flush();
      feed.reportRejects(this.#nowUs());
    }
  }

  tick(nowUs: number): void {
    for (const feed of this.#feeds) feed.tick(nowUs);
    for (const session of new Set(this.sessions.values())) session.tick(nowUs);
  }

  isOnDemand(device: string): boolean {
    return this.#feeds.some((feed) => feed.settings.id === device && feed.isOnDemand);
  }

  driveTrip(trip: Trip): void {
    this.sessions.get(trip.device)?.driveTrip(trip);
  }

  /** One scan of a manual device. Inputs that were not read have no value. */
  type(device: string, values: ReadonlyMap<Input | undefined, number>): void {
    const feed = this.#feeds.find(({ settings }) => settings.id === device);
    feed?.during(this.#nowUs(), () => feed.scan(feed.inputs.map((input) => values.get(input) ?? Number.NaN)));
  }

  clockStepped(byUs: number, lossCause?: string): void {
    for (const feed of this.#feeds) feed.clockStepped(byUs, lossCause);
  }

  status(overrides?: Calibration["overrides"]): DeviceStatus[] {
    const statuses = this.#feeds.map((feed) => feed.status(overrides));
    return this.#stopped
      ? statuses.map((status) => ({ ...status, state: "absent", rateHz: null }))
      : statuses;
  }
}

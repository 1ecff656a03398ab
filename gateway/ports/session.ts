import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { messageOf } from "../../core/errors/errors.ts";
import type { Trip } from "../../core/rig/device.ts";
import type { RecordedRig } from "../../core/rig/schema.ts";
import type { Doubt } from "../../core/status/status.ts";
import type { Driver, DriverHost, DriverKind } from "../../device/driver.ts";
import { SETTLE_US } from "../../device/text/lines.ts";
import { followsFile } from "../acquisition/dated-rows.ts";
import type { DeviceFeed } from "../acquisition/device-feed.ts";
import type { TripState } from "../alerts/trip-file.ts";
import { AFTER_OPENING_US, sparingBootloader } from "./bootloader.ts";
import { HeardBytes } from "./heard-bytes.ts";
import { openNothing } from "./open.ts";
import type { Connection, OpenPort } from "./port.ts";

const RETRY_MS = 250;
// Opening a port resets an Arduino, so a quiet one is given time, and twice as much after each try.
const LEAST_REOPEN_US = 30e6;
const LONGEST_REOPEN_US = 3600e6;

/** A user's own driver may accept a trip in the rig file, and then have no way to send it. */
const CANNOT_TRIP: Doubt = {
  text: "Its driver cannot send a trip, so the machine would not stop",
  fix: 'Give the driver a "trip" method',
  isGrave: true,
};

export interface SessionOptions {
  kind: DriverKind;
  /** The devices that share this port. */
  feeds: DeviceFeed[];
  trips: Trip[];
  outputOf(trip: Trip): TripState;
  openPort: OpenPort;
  nowUs(): number;
}

interface Link {
  connection: Connection;
  heard: HeardBytes;
  openedUs: number;
  /** On a serial port: until when a board that the opening has reset may be in its bootloader. */
  bootingUntilUs?: number;
  driver?: Driver;
}

/** Keeps one port open, and runs its driver. The port may be absent at the start, or go and come back. */
export class PortSession {
  #options: SessionOptions;
  #link?: Link;
  #opening?: Promise<void>;
  #retry?: NodeJS.Timeout;
  #wake?: NodeJS.Timeout;
  #stopped = false;
  #heardUs = 0;
  #patienceUs = LEAST_REOPEN_US;
  #inDriver = false;
  #deferred: (() => void)[] = [];

  constructor(options: SessionOptions) {
    this.#options = options;
  }

  /** Settles after the first try, once a line that starts now would be read whole. */
  async start(): Promise<void> {
    this.#opening = this.#open();
    await this.#opening;
    if (this.#link) await sleep(SETTLE_US / 1000 + 5);
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    clearTimeout(this.#retry);
    await this.#opening;
    await this.#close();
  }

  /** Reopens a port that has sent no byte for long: an adapter or a network link can die unannounced. */
  tick(nowUs: number): void {
    const limitUs = Math.max(this.#patienceUs, ...this.#options.feeds.map(({ timeoutUs }) => 2 * timeoutUs));
    if (!this.#link || nowUs - this.#heardUs <= limitUs) return;
    this.#patienceUs = Math.min(2 * limitUs, LONGEST_REOPEN_US);
    this.#lose("It was reopened after a long silence");
  }

  /** Takes an edited rig's channels and trips. The port stays open, and a new driver takes up where the old one stood. */
  rewire(rig: RecordedRig, trips: Trip[]): void {
    const { feeds, kind, nowUs } = this.#options;
    const readsOthers = feeds.map((feed) => feed.rewire(rig)).includes(true);
    const isAlike = !readsOthers && isDeepStrictEqual(trips, this.#options.trips);
    this.#options = { ...this.#options, trips };
    const link = this.#link;
    if (isAlike || !link) return;
    // A file is read on from its bookmark, under its present header.
    if (followsFile(feeds[0].settings)) this.#opening = this.#close().then(() => this.#open());
    // An answer to the old driver's request must not pass for one to the new driver's.
    else if (Number.isFinite(kind.pollS?.(feeds[0].settings))) this.#connect({ ...link, openedUs: nowUs() });
    else this.#connect({ ...link }, link.heard.parts());
  }

  /** Tells the driver how a trip's output should stand. */
  driveTrip(trip: Trip): void {
    this.drive((driver, nowUs) => {
      const state = this.#options.outputOf(trip);
      if (state === "unsure" && driver.leaveTrip) driver.leaveTrip(trip, nowUs);
      else driver.trip?.(trip, state !== "closed", nowUs);
    });
  }

  /** Calls the driver, if the port is open, and passes on the scans that it gives. */
  drive(call: (driver: Driver, nowUs: number) => void): void {
    const driver = this.#link?.driver;
    if (driver) this.#guarded((nowUs) => call(driver, nowUs));
  }

  #guarded(call: (nowUs: number) => void): void {
    // A scan can trip an output of its own device, before the call that gave it has returned.
    if (this.#inDriver) {
      this.#deferred.push(() => this.#guarded(call));
      return;
    }
    const nowUs = this.#options.nowUs();
    const nested = this.#options.feeds.reduce(
      (inner: () => void, feed) => () => feed.during(nowUs, inner),
      () => call(nowUs),
    );
    this.#inDriver = true;
    try {
      nested();
    } catch (error) {
      this.#lose(`Its driver failed: ${messageOf(error)}`);
    } finally {
      this.#inDriver = false;
    }
    this.#deferred.shift()?.();
  }

  async #open(): Promise<void> {
    const { kind, feeds, openPort, nowUs } = this.#options;
    const { settings } = feeds[0];
    const line = {
      ...kind.line,
      baud: settings.baud ?? kind.line.baud,
      framing: settings.framing ?? kind.line.framing,
    };
    let connection: Connection | undefined;
    const isCurrent = (): boolean => connection !== undefined && this.#link?.connection === connection;
    try {
      connection = await (kind.portless ? openNothing : openPort)(settings, line, {
        bookmark: () => {
          feeds[0].counters.bookmark ??= { offset: 0, tail: "" };
          return feeds[0].counters.bookmark;
        },
        bytes: (bytes) => {
          if (!isCurrent()) return;
          this.#patienceUs = LEAST_REOPEN_US;
          this.#link?.heard.add(bytes);
          this.drive((driver, atUs) => {
            this.#heardUs = atUs;
            driver.receive(bytes, atUs);
          });
        },
        lost: (error) => {
          if (isCurrent()) this.#lose(`${settings.port} was lost: ${error.message}`);
        },
      });
    } catch (error) {
      this.#absent(messageOf(error));
      return;
    }
    this.#heardUs = nowUs();
    for (const feed of feeds) feed.opened(this.#heardUs);
    const bootingUntilUs = connection.setBaud && this.#heardUs + AFTER_OPENING_US;
    this.#connect({ connection, heard: new HeardBytes(), openedUs: this.#heardUs, bootingUntilUs });
  }

  /** The driver first goes over `past`, which has been recorded and answered already. */
  #connect(link: Link, past: Uint8Array[] = []): void {
    const { kind, feeds, trips, nowUs } = this.#options;
    clearTimeout(this.#wake);
    this.#link = link;
    const devices = feeds.map((sink) => {
      const { settings, inputs, units } = sink;
      return { settings, inputs, units, sink, trips: trips.filter(({ device }) => device === settings.id) };
    });
    const wakeAt = (timeUs: number): void => {
      clearTimeout(this.#wake);
      const wake = (): void => {
        // Timers can fire a little early.
        if (nowUs() < timeUs) wakeAt(timeUs);
        else this.drive((driver, atUs) => driver.wake?.(atUs));
      };
      if (this.#link === link)
        this.#wake = setTimeout(wake, Math.min(2 ** 31 - 1, Math.ceil((timeUs - nowUs()) / 1000)));
    };
    const send = (bytes: Uint8Array): void => {
      if (!feeds[0].isDeaf) link.connection.write(bytes);
    };
    function connect(host: DriverHost): Driver {
      const driver = kind.connect(devices, host, link.openedUs);
      feeds[0].doubt("no-trip", trips.length > 0 && !driver.trip ? CANNOT_TRIP : undefined);
      return driver;
    }
    this.#guarded((atUs) => {
      const [host, { bootingUntilUs }] = [{ send, wakeAt }, link];
      link.driver =
        bootingUntilUs === undefined ? connect(host) : sparingBootloader(connect, host, atUs, bootingUntilUs);
      for (const feed of feeds) feed.isDeaf = true;
      try {
        for (const bytes of past) link.driver.receive(bytes, atUs);
      } finally {
        for (const feed of feeds) feed.isDeaf = false;
      }
    });
    for (const trip of trips) this.driveTrip(trip);
  }

  #lose(detail: string): void {
    this.#opening = this.#close().then(() => this.#absent(detail));
  }

  #absent(detail: string): void {
    if (this.#stopped) return;
    for (const feed of this.#options.feeds) feed.closed(this.#options.nowUs(), detail);
    clearTimeout(this.#retry);
    this.#retry = setTimeout(() => {
      this.#opening = this.#open();
    }, RETRY_MS);
  }

  async #close(): Promise<void> {
    const link = this.#link;
    this.#link = undefined;
    clearTimeout(this.#wake);
    await link?.connection.close();
  }
}

import type { Input } from "../core/log/block.ts";
import type { Device, Trip } from "../core/rig/device.ts";
import type { DeviceKind } from "../core/rig/schema.ts";
import type { Doubt } from "../core/status/status.ts";
import type { Probing, Template } from "./probing.ts";

/** What an instrument says of a scan besides its values. The gateway copies it, so a driver may reuse it. */
export interface ScanDetails {
  /** Rises by one a scan, and wraps to 0 at `counterModulus`. A jump is a gap, and a fall is a reset. */
  counter?: number;
  counterModulus?: number;
  /** The device's own clock, from any origin. It wraps to 0 at `timeModulusUs`. */
  timeUs?: number;
  timeModulusUs?: number;
  /** One `FLAG` set for each value. */
  flags?: ArrayLike<number>;
  /** The indexes of values that the device counts up itself, and so may lose when it starts again. */
  counted?: readonly number[];
  /** The scan was only known to be whole once the next began. */
  isHeldBack?: boolean;
}

export interface FoundInput {
  input: Input;
  /** The label or chip behind a position. */
  name?: string;
  value?: number;
  unit?: string;
}

export interface ScanSink {
  /** One value for each of the device's `inputs`, in that order, NaN where there is none. It is copied. */
  scan(values: ArrayLike<number>, details?: ScanDetails): void;
  /** Bytes that were not a scan. They are counted by `reason`, so keep to a few fixed ones. */
  reject(reason: string, text?: string): void;
  /** The device lost scans, or started again. It becomes a gap with this cause before the next scan. */
  lost(cause: string): void;
  /** Raises a doubt, which stands until its `topic` is given with none. */
  doubt?(topic: string, doubt: Doubt | undefined): void;
  /** Takes the unit that an input states, and gives the first such that it ever stated. */
  firstUnit?(input: Input, stated: string): string;
  /** The unit in which an input's raw numbers come from now on. */
  rawUnit?(input: Input, unit: string): void;
  /** A table begins, whose first rows may repeat those of the one before. */
  tableBegan?(): void;
  /** The device opened its trip output by itself. */
  tripped?(cause: string): void;
  /** Only a probe listens: what the instrument offers, and the settings that it gave away. */
  found?(inputs: FoundInput[], settings?: Record<string, unknown>): void;
}

export interface DriverDevice<Settings> {
  settings: Device & Settings;
  /** The inputs that the rig's channels read. */
  inputs: readonly Input[];
  /** For each input, its channel's unit if the channel takes the raw number as it is. */
  units?: readonly (string | undefined)[];
  trips: readonly Trip[];
  sink: ScanSink;
}

/** A driver's way to the port. Times are those that the gateway passes in. */
export interface DriverHost {
  send(bytes: Uint8Array): void;
  /** Asks for one call of `wake`, in place of any asked for earlier. */
  wakeAt(timeUs: number): void;
}

/** One connection to one port. It does no I/O and reads no clock. */
export interface Driver {
  receive(bytes: Uint8Array, nowUs: number): void;
  wake?(nowUs: number): void;
  /** Opens or resets a trip output. Also called for each of the port's trips as a connection starts. */
  trip?(trip: Trip, tripped: boolean, nowUs: number): void;
  /**
   * Called in the place of `trip` as a connection starts, where nobody knows whether the trip had opened.
   * The output is left as it is until `trip` is called. Without this method, it is opened.
   */
  leaveTrip?(trip: Trip, nowUs: number): void;
}

export interface SerialLine {
  baud: number;
  framing: string;
  /** For instruments that draw their power from the port. */
  dtr?: boolean;
  rts?: boolean;
}

export interface DriverKind<Settings = unknown> extends DeviceKind<Settings> {
  /** The instrument's usual settings. The rig file's `baud` and `framing` override them. */
  line: SerialLine;
  /** Without it, a probe never tries this driver. */
  probing?: Probing;
  template?: Template;
  /** Seconds between scans, where the driver asks for them. Infinity where they come when a person likes. */
  pollS?(settings: Settings): number | undefined;
  /** Called each time that the port opens, with every device that names this port. */
  connect(devices: readonly DriverDevice<Settings>[], host: DriverHost, nowUs: number): Driver;
}

export const defineDriver = <Settings>(kind: DriverKind<Settings>): DriverKind<Settings> => kind;

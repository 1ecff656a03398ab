import type { Device } from "../../core/rig/device.ts";
import type { SerialLine } from "../../device/driver.ts";

export interface PortListener {
  /** The bytes are only lent: they are overwritten once this returns. */
  bytes(bytes: Uint8Array): void;
  /** The port went away by itself. */
  lost(error: Error): void;
}

export interface Connection {
  write(bytes: Uint8Array): void;
  close(): Promise<void>;
}

/** Opens a device's port. The listener is not called before the promise settles. A failure says what to do. */
export type OpenPort = (device: Device, line: SerialLine, listener: PortListener) => Promise<Connection>;

import type { OpenPort } from "./port.ts";
import { openSerial } from "./serial.ts";

/** Opens whichever kind of port a device names. */
export const openPort: OpenPort = async (device, line, listener) => {
  if (device.port === undefined)
    throw new Error(`Device "${device.id}" has no port. Add "port" to it in the rig file`);
  return openSerial(device, line, listener);
};

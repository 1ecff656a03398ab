import { existsSync, readdirSync, readFileSync, realpathSync } from "node:fs";
import { basename, dirname, join } from "node:path";

export interface SerialPortInfo {
  path: string;
  description?: string;
  /** USB vendor and product, such as `2341:0043`. */
  usbId?: string;
  serialNumber?: string;
  /** Where it is plugged in. */
  socket?: string;
}

function attribute(folder: string, name: string): string | undefined {
  try {
    return readFileSync(join(folder, name), "utf8").trim() || undefined;
  } catch {
    return undefined;
  }
}

/** From sysfs, because serialport's own list needs udevadm, which small systems and containers lack. */
export function linuxPorts(ttys = "/sys/class/tty"): SerialPortInfo[] {
  return (existsSync(ttys) ? readdirSync(ttys) : []).flatMap((name): SerialPortInfo[] => {
    const tty = join(ttys, name);
    // The kernel makes a ttyS for each UART that might exist, and gives the missing ones type 0.
    if (!existsSync(join(tty, "device")) || attribute(tty, "type") === "0") return [];
    const path = `/dev/${name}`;
    for (let part = realpathSync(join(tty, "device")); part !== dirname(part); part = dirname(part)) {
      const usb = dirname(part);
      const vendor = attribute(usb, "idVendor");
      if (!vendor) continue;
      const description = [attribute(usb, "manufacturer"), attribute(usb, "product")]
        .filter(Boolean)
        .join(" ");
      const usbId = `${vendor}:${attribute(usb, "idProduct")}`;
      // The interface's number matters only on an adapter with several ports.
      const socket = basename(part).replace(/:1\.0$/, "");
      return [{ path, description, usbId, serialNumber: attribute(usb, "serial"), socket }];
    }
    return [{ path }];
  });
}

export async function listPorts(): Promise<SerialPortInfo[]> {
  if (process.platform === "linux") return linuxPorts();
  const { SerialPort } = await import("serialport");
  return (await SerialPort.list()).map(
    ({ path, manufacturer, vendorId, productId, serialNumber, locationId }) => ({
      path,
      description: manufacturer,
      usbId: vendorId && `${vendorId}:${productId}`.toLowerCase(),
      // For an adapter with no serial number, Windows makes one up from its socket, with "&" in it.
      serialNumber: serialNumber?.includes("&") ? undefined : serialNumber,
      socket: locationId,
    }),
  );
}

const NAMED = /^(usb|socket):(.+)$/;

/** The name that still means this port after a restart or a replug. */
export function lastingName(port: SerialPortInfo, all: readonly SerialPortInfo[]): string {
  const { serialNumber, socket, path } = port;
  if (serialNumber && all.filter((other) => other.serialNumber === serialNumber).length === 1)
    return `usb:${serialNumber}`;
  return socket ? `socket:${socket}` : path;
}

/** The system's name for `usb:SERIAL` or `socket:PLACE`. Any other name is that already. */
export async function systemPath(name: string, list = listPorts): Promise<string> {
  const [, by, wanted] = NAMED.exec(name) ?? [];
  if (!by) return name;
  const found = (await list()).filter((port) => (by === "usb" ? port.serialNumber : port.socket) === wanted);
  if (found.length === 1) return found[0].path;
  throw new Error(
    found.length === 0
      ? `${name} is not there. Plug the device in. "creak ports" lists the names`
      : `${name} fits ${found.map(({ path }) => path).join(" and ")}. Use the socket: name that "creak ports" gives`,
  );
}

/** Says so if `name` could come to mean another board of the same kind. */
export function swapWarning(name: string, all: readonly SerialPortInfo[]): string | undefined {
  const path = existsSync(name) ? realpathSync(name) : name;
  const port = all.find((each) => each.path.toLowerCase() === path.toLowerCase());
  if (!port?.usbId || name.includes("/by-path/")) return undefined;
  const twin = all.find((other) => other !== port && other.usbId === port.usbId);
  const lasting = lastingName(port, all);
  if (!twin || (name.includes("/by-id/") && lasting.startsWith("usb:"))) return undefined;
  return `${name} and ${twin.path} are alike, and could swap names after a restart. Write "port: ${lasting}"`;
}

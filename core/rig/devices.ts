/** What devices say about each other: shared ports and trip outputs. */
import type { Kinds, Mistake, RecordedRig } from "./schema.ts";

function checkPort(rig: RecordedRig, { drivers }: Kinds, index: number): Mistake[] {
  const device = rig.devices[index];
  const kind = drivers.find(({ id }) => id === device.driver);
  const mistake = (key: string, message: string): Mistake[] => [{ path: ["devices", index, key], message }];
  if (kind?.portless && device.port) return mistake("port", `A ${kind.id} device has no port. Remove it`);
  const others = rig.devices.slice(0, index).filter(({ port }) => port !== undefined && port === device.port);
  if (others.length === 0) return [];
  const [first] = others;
  const address = kind?.address?.(device);
  if (first.driver !== device.driver || address === undefined || kind?.address?.(first) === undefined) {
    const fix = "Only Modbus units, SDI-12 sensors and text devices with a tag can share one";
    return mistake("port", `"${first.id}" has this port too. ${fix}`);
  }
  const twin = others.find((other) => kind?.address?.(other) === address);
  if (twin) return mistake("port", `"${twin.id}" is ${address} on this port too. Give each its own`);
  const differs = (["baud", "framing"] as const).find((key) => device[key] && device[key] !== first[key]);
  return differs
    ? mistake(differs, `A port has one ${differs}. Set it on "${first.id}", the first device there`)
    : [];
}

/** A trip that does nothing would be found out only when it was needed. */
function checkTrip(rig: RecordedRig, { drivers }: Kinds, index: number): Mistake[] {
  const trip = rig.trips[index];
  const device = rig.devices.find(({ id }) => id === trip.device);
  const kind = drivers.find(({ id }) => id === device?.driver);
  if (!kind) return [];
  const mistake = (message?: string): Mistake[] => (message ? [{ path: ["trips", index], message }] : []);
  if (/^(file|mqtts?):/.test(device?.port ?? ""))
    return mistake(
      "This device's port is only read, so it cannot stop a rig. Name a device on a serial or TCP port",
    );
  if (!kind.checkTrip)
    return mistake(`A ${kind.id} device has no output. Name a creak, modbus or text device`);
  return mistake(kind.checkTrip(device, trip));
}

export const checkDevices = (rig: RecordedRig, kinds: Kinds): Mistake[] => [
  ...rig.devices.flatMap((_, index) => checkPort(rig, kinds, index)),
  ...rig.trips.flatMap((_, index) => checkTrip(rig, kinds, index)),
];

import { lastingName, listPorts, type SerialPortInfo } from "../../gateway/ports/list.ts";

/** Each serial port, with the name to give it in a rig file. */
export async function namedPorts(): Promise<(SerialPortInfo & { name: string })[]> {
  const ports = await listPorts();
  return ports.map((port) => ({ name: lastingName(port, ports), ...port }));
}

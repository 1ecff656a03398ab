import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratch } from "../../test/support/cli.ts";
import { lastingName, linuxPorts, swapWarning, systemPath } from "./list.ts";

/** The parts of sysfs that an Uno, two CH340 clones, a real UART and a missing one make. */
function bench() {
  const root = scratch();
  const add = (name: string, device: string, attributes: Record<string, string>) => {
    for (const folder of [device, `tty/${name}`]) mkdirSync(join(root, folder), { recursive: true });
    symlinkSync(join(root, device), join(root, "tty", name, "device"));
    for (const [file, text] of Object.entries(attributes)) writeFileSync(join(root, file), `${text}\n`);
  };
  const usb = (socket: string, keys: object) =>
    Object.fromEntries(Object.entries(keys).map(([key, value]) => [`usb1/${socket}/${key}`, value]));
  add(
    "ttyACM0",
    "usb1/1-1/1-1:1.0",
    usb("1-1", { idVendor: "2341", idProduct: "0043", serial: "7523", product: "Uno" }),
  );
  for (const n of [0, 1])
    add(
      `ttyUSB${n}`,
      `usb1/1-2.${n}/1-2.${n}:1.0/ttyUSB${n}`,
      usb(`1-2.${n}`, { idVendor: "1a86", idProduct: "7523" }),
    );
  add("ttyS0", "pnp0", { "tty/ttyS0/type": "4" });
  add("ttyS1", "serial8250", { "tty/ttyS1/type": "0" });
  mkdirSync(join(root, "tty/console"));
  return linuxPorts(join(root, "tty"));
}

test("each port gets a name that lasts, and the name finds it again", async () => {
  const ports = bench();
  const names = ports.map((port) => lastingName(port, ports));
  expect(names).toEqual(["usb:7523", "/dev/ttyS0", "socket:1-2.0", "socket:1-2.1"]);
  const found = await Promise.all(names.map((name) => systemPath(name, async () => ports)));
  expect(found).toEqual(["/dev/ttyACM0", "/dev/ttyS0", "/dev/ttyUSB0", "/dev/ttyUSB1"]);
  await expect(systemPath("usb:1", async () => ports)).rejects.toThrow("usb:1 is not there");
  await expect(systemPath("usb:7523", async () => [ports[0], ports[0]])).rejects.toThrow(
    "Use the socket: name",
  );
});

test("only alike boards that are named by number could swap", () => {
  const ports = bench();
  expect(swapWarning("/dev/ttyUSB1", ports)).toMatch(/ttyUSB0 are alike.*"port: socket:1-2.1"/);
  for (const name of ["/dev/ttyACM0", "socket:1-2.1", "COM3"])
    expect(swapWarning(name, ports)).toBeUndefined();
});

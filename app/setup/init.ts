/** Writes a first rig file from what the ports turned out to hold. */
import { existsSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { stringify } from "yaml";
import { InputError } from "../../core/errors/errors.ts";
import { fileError } from "../../core/errors/file-error.ts";
import { channelShape } from "../../core/rig/channel.ts";
import { freeId } from "../../core/rig/written.ts";
import { formatNumber } from "../../core/text/format.ts";
import { namesAcceleration } from "../../core/text/unit-names.ts";
import { quantityOf } from "../../core/units/quantities.ts";
import { isBridgeOutput, isCount, meantUnit } from "../../core/units/stated.ts";
import type { DriverKind } from "../../device/driver.ts";
import { drivers } from "../../device/drivers.ts";
import type { Template } from "../../device/probing.ts";
import { lastingName, listPorts } from "../../gateway/ports/list.ts";
import { type Probed, type ProbeOptions, probe } from "./probe.ts";
import { writeRigSchema } from "./schema.ts";

export const SCHEMA_FILE = "rig.schema.json";

const scalar = (value: string | number): string =>
  stringify(value, { lineWidth: 0, blockQuote: false }).trim();
const comment = (text: string): string => text.replace(/\p{C}/gu, " ");

const BARE_BOARD = [
  "# Nothing was heard here, so this is a start for an Arduino with one HX711. Run: creak firmware",
  "board: uno # or nano, mega, pico",
  "frontEnds:",
  "  - { chip: hx711, sck: 2, dout: 3, rate: 10 } # rate: 80 if the module's RATE pin is high",
];

const BARE_GAUGE = [
  "quantity: strain",
  "unit: microstrain",
  "sensor: { type: bridge, bridge: quarter, gaugeFactor: 2.0, resistance: 350 } # from the gauge's packet",
];

const item = ([first, ...rest]: string[]): string[] => [`  - ${first}`, ...rest.map((line) => `    ${line}`)];

function plainId(wish: string, fallback: string): string {
  const plain = wish
    .replace(/[^\p{L}\p{N}_.-]+/gu, "-")
    .replace(/^[-_.]+|[-_.]+$/g, "")
    .slice(0, 50);
  return channelShape.id.safeParse(plain).success ? plain : fallback;
}

export const firstLines = (name: string): string =>
  `# yaml-language-server: $schema=${SCHEMA_FILE}\nversion: 1\nrig: ${scalar(plainId(name, "my-rig"))}\n`;

export function rigText(name: string, found: Probed[], kinds: readonly DriverKind[] = drivers): string {
  const templateOf = (driver?: string | null): Template =>
    kinds.find(({ id }) => id === driver)?.template ?? {};
  const { tripOutput } = templateOf(found[0]?.driver);
  const ids: string[] = [];
  const idFor = (wish: string, fallback: string): string => {
    ids.push(freeId(plainId(wish, fallback), ids));
    return scalar(ids[ids.length - 1]);
  };
  const [devices, channels]: string[][] = [[], []];
  for (const { port, driver, baud, framing, inputs } of found) {
    const device = idFor("daq", "daq");
    const line = [
      ...(baud ? [`baud: ${baud}`] : []),
      ...(framing && framing !== "8N1" ? [`framing: "${framing}"`] : []),
    ];
    const keys = driver ? (templateOf(driver).keys ?? []) : BARE_BOARD;
    devices.push(
      ...item([`id: ${device}`, `port: ${scalar(port)}`, `driver: ${driver ?? "creak"}`, ...line, ...keys]),
    );
    if (!driver)
      channels.push(...item([`id: ${idFor("strain", "")}`, `device: ${device}`, "input: 0", ...BARE_GAUGE]));
    for (const { input, name, value, unit: stated } of inputs) {
      const unit = stated && namesAcceleration(name ?? String(input)) ? meantUnit(stated, "gn") : stated;
      const quantity = unit && !isBridgeOutput(unit) && (isCount(unit) ? "count" : quantityOf(unit));
      const reads =
        value === undefined ? "" : ` # read ${formatNumber(value)} ${comment(stated ?? "")}`.trimEnd();
      const measures = quantity
        ? [`quantity: ${quantity}`, `unit: ${scalar(unit)}`]
        : [
            "quantity: other # such as force, displacement or strain",
            "unit: raw # such as kN, mm or microstrain",
            "scale: 1",
          ];
      const id = idFor(
        name ?? (typeof input === "string" ? input : ""),
        `input-${typeof input === "number" ? input : "x"}`,
      );
      channels.push(
        ...item([`id: ${id}`, `device: ${device}`, `input: ${scalar(input)}${reads}`, ...measures]),
      );
    }
  }
  return [
    firstLines(name),
    "devices:",
    ...devices,
    "",
    '# A value is raw × scale + offset, unless a "sensor" block gives a physical calibration. Tension is positive.',
    "channels:",
    ...channels,
    "",
    "# alerts:",
    "#   - { id: overload, channel: force, above: 40, trip: stop }",
    "",
    "# A trip stops the machine. With blindAfter, so does a guarded channel that gives no good reading.",
    "# trips:",
    `#   - { id: stop, device: daq, ${tripOutput ? `output: ${tripOutput}, ` : ""}blindAfter: 5 s }`,
    "",
    "# outputs:",
    '#   mqtt: { url: "mqtt://127.0.0.1:1883" }',
    '#   influx: { url: "http://127.0.0.1:8086", database: creak }',
    "",
  ].join("\n");
}

export const silentPort = (port: string): Probed => ({
  port,
  driver: null,
  baud: null,
  framing: null,
  inputs: [],
  bytesHeard: 0,
});

export interface InitOptions extends ProbeOptions {
  out: string;
  force?: boolean;
}

/** With no ports named, it tries each USB port. */
export async function initRig(named: string[], { out, force, ...options }: InitOptions): Promise<Probed[]> {
  if (existsSync(out) && !force)
    throw new InputError("file-exists", {
      place: out,
      cause: "This file exists",
      fix: "Give another --out, or --force",
    });
  const present = await listPorts();
  const ports =
    named.length > 0 ? [...new Set(named)] : present.filter(({ usbId }) => usbId).map(({ path }) => path);
  const found = await Promise.all(ports.map((port) => probe(port, options)));
  const lasting = found.map((probed) => {
    const info = present.find(({ path }) => path === probed.port);
    return info ? { ...probed, port: lastingName(info, present) } : probed;
  });
  const placeholder = process.platform === "win32" ? "COM3" : "/dev/ttyACM0";
  const folder = dirname(resolve(out));
  try {
    writeFileSync(
      out,
      rigText(basename(folder), lasting.length > 0 ? lasting : [silentPort(placeholder)], options.drivers),
    );
  } catch (error) {
    throw fileError(out, error);
  }
  writeRigSchema(join(folder, SCHEMA_FILE));
  return lasting;
}

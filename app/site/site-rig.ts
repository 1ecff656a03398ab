/** Writes a first rig file from the columns of a site's files. */
import { readdirSync } from "node:fs";
import { open } from "node:fs/promises";
import { basename, dirname, extname, join, resolve } from "node:path";
import { stringify } from "yaml";
import { MOVEMENTS } from "../../analytics/rules/baseline/settings.ts";
import { InputError } from "../../core/errors/errors.ts";
import type { Channel } from "../../core/rig/channel.ts";
import { cellsOf } from "../../core/text/cells.ts";
import { knownUnit } from "../../core/text/unit-names.ts";
import { rigOfFile, slug } from "../../formats/import/file-rig.ts";
import { filesOfPort } from "../../gateway/ports/file.ts";
import type { SourceOptions } from "../sources/source.ts";
import { dateOrderOf, type LoggerFile, toldSpellings } from "./logger-files.ts";

const DATE_IN_NAME = /(?<![A-Z\d])(19|20)\d\d([-_.T]?\d+)*/;

interface Logger {
  /** The newest first. */
  files: LoggerFile[];
  station?: string;
  /** By the column's name. */
  channels: Map<string, Channel>;
}

const inOneLine = (keys: object): string =>
  `  - ${stringify(keys, { collectionStyle: "flow", lineWidth: 0 }).trim()}`;

const spanOf = ({ roles }: LoggerFile): { min: number; max: number } =>
  roles.time?.extremes ?? { min: 0, max: 0 };

/** The station and table that a TOA5 file names in its first line. */
async function stationOf({ path }: LoggerFile): Promise<string | undefined> {
  const file = await open(path);
  const { buffer } = await file.read({ buffer: Buffer.alloc(1024) }).finally(() => file.close());
  const { cells } = cellsOf(
    buffer
      .toString()
      .split(/[\r\n]/)[0]
      .trim(),
  );
  return cells[0] === "TOA5" ? `${cells[1]} ${cells[7]}` : undefined;
}

/** Files are one logger's if they have most columns in common, unless they name two stations that ran side by side. */
async function loggersOf(files: LoggerFile[]): Promise<Logger[]> {
  const loggers: Logger[] = [];
  for (const file of files.toSorted((a, b) => spanOf(b).max - spanOf(a).max)) {
    const { channels } = rigOfFile("site", file.table, file.roles);
    const station = await stationOf(file);
    const middle = (spanOf(file).min + spanOf(file).max) / 2;
    const alike = loggers.filter(
      (other) =>
        2 * channels.filter(({ description = "" }) => other.channels.has(description)).length >
        Math.min(channels.length, other.channels.size),
    );
    const logger: Logger = alike.find((other) => other.station === station) ??
      alike.find((other) => other.files.every((newer) => spanOf(newer).min > middle)) ?? {
        files: [],
        station,
        channels: new Map(),
      };
    if (logger.files.length === 0) loggers.push(logger);
    logger.files.push(file);
    // The newest file has no number at all for a sensor that has died.
    for (const channel of channels)
      if (!logger.channels.has(channel.description ?? ""))
        logger.channels.set(channel.description ?? "", channel);
  }
  return loggers;
}

/**
 * Names the newest file and those that will follow it, but not the other tables in its folder. A lone file's number
 * counts files only where it is set off, as in "mast_1" but not "Table1", and no other logger's file has that name.
 */
function portOf({ files: [{ path }, before] }: Logger): string {
  const [folder, stem, extension] = [dirname(resolve(path)), basename(path, extname(path)), extname(path)];
  const portWith = (varying: RegExp): string =>
    `file:${join(folder, stem.replace(varying, "*") + extension)}`;
  if (DATE_IN_NAME.test(stem)) return portWith(DATE_IN_NAME);
  if (before) return portWith(/\d+$/);
  const numbered = portWith(/(?<=[-_. ])\d+$/);
  const isAlone = readdirSync(folder).filter(filesOfPort(numbered).takes).length === 1;
  return isAlone ? numbered : `file:${resolve(path)}`;
}

/** One comment for the columns with no known unit, and one for those whose unit fits many things. */
function leftOut(channels: Channel[]): string[] {
  const reasons = ["for want of a unit that creak knows", "since their units do not say what they measure"];
  return reasons.flatMap((reason, isKnown) => {
    const own = channels.filter(({ unit }) => Number(knownUnit(unit) !== undefined) === isKnown);
    const names = [...new Set(own.map(({ description }) => description))];
    return names.length > 0 ? `  # Left out, ${reason}: ${JSON.stringify(names)}` : [];
  });
}

/** As in the newest file, and then those that only older files have. */
function inFileOrder({ files: [{ table }], channels }: Logger): Channel[] {
  const names = new Set([...table.allColumns.map(({ name }) => name), ...channels.keys()]);
  return [...names].flatMap((name) => channels.get(name) ?? []);
}

const isMeasure = ({ quantity }: Pick<Channel, "quantity">): boolean =>
  quantity !== "count" && quantity !== "other";

/** Every column with a unit is a channel, and every movement is watched. */
export async function siteRigText(
  name: string,
  files: LoggerFile[],
  { zone, log }: SourceOptions,
): Promise<string> {
  const loggers = await loggersOf(files);
  const used = loggers.filter(({ channels }) => [...channels.values()].some(isMeasure));
  if (used.length === 0)
    throw new InputError("no-such-column", {
      place: files[0].path,
      cause: "No column has a unit that creak knows",
      fix: 'State them, as in --unit "COLUMN=mm", or give a rig file with --rig',
    });
  const ids = new Set<string>();
  const [devices, channels]: object[][] = [[], []];
  for (const [i, logger] of used.entries()) {
    const device = i === 0 ? "logger" : `logger-${i + 1}`;
    const [{ roles, options }] = logger.files;
    const time = { input: roles.time?.name, unit: "s", zone: zone ?? options.zone };
    const spelling = { dateOrder: dateOrderOf(logger.files), decimal: options.decimal };
    const read = logger.files.flatMap(({ table }) =>
      table.columns.filter(({ name }) => isMeasure(logger.channels.get(name) ?? { quantity: "other" })),
    );
    const told = toldSpellings(read);
    const units = Object.keys(told).length > 0 ? told : undefined;
    const port = portOf(logger);
    if (!port.includes("*"))
      log?.(
        `${device}: its port names one file. If the logger starts new ones, put * where their names differ.`,
      );
    devices.push({ id: device, driver: "csv", port, time, ...spelling, units, timeout: "3 days" });
    for (const { id: own, description, quantity, unit } of inFileOrder(logger).filter(isMeasure)) {
      let id = own;
      for (let copy = Math.max(2, i + 1); ids.has(id); copy++) id = `${own}-${copy}`;
      ids.add(id);
      channels.push({ id, device, input: description, quantity, unit });
    }
  }
  const all = loggers.flatMap((logger) => [...logger.channels.values()]);
  // creak's own exports say so in their header, and its virtual loggers in their station's name.
  const isSimulated =
    files.some(({ table }) => table.simulated) ||
    used.some(({ station }) => station?.includes("(simulated)"));
  return [
    "# Written by `creak load`. It is yours to edit: docs/structures/monitoring.md says what else a structure can be given.",
    "version: 1",
    `rig: ${stringify(slug(name)).trim()}`,
    ...(isSimulated ? ["simulated: true"] : []),
    "",
    "devices: # `creak run` follows the logger's files, in the order of their names",
    ...devices.map(inOneLine),
    "",
    "channels:",
    ...channels.map(inOneLine),
    ...leftOut(all.filter((channel) => !isMeasure(channel))),
    "",
    ...(all.some(({ quantity }) => MOVEMENTS.includes(quantity))
      ? ["alerts:", inOneLine({ id: "shift", rule: "baseline" }), ""]
      : []),
  ].join("\n");
}

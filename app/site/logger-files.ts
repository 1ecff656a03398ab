/** Reads a logger's files as the raw rows of a rig's devices, under their own dates. */

import { readdirSync, statSync } from "node:fs";
import { basename, dirname, join, resolve, sep } from "node:path";
import { z } from "zod";
import { InputError } from "../../core/errors/errors.ts";
import { fileError } from "../../core/errors/file-error.ts";
import type { Input } from "../../core/log/block.ts";
import { measuredChannels } from "../../core/rig/channel.ts";
import type { Device } from "../../core/rig/device.ts";
import type { RecordedRig, Rig } from "../../core/rig/schema.ts";
import type { DateOrder } from "../../core/text/dates.ts";
import { formatCount } from "../../core/text/format.ts";
import { silent } from "../../core/text/logger.ts";
import { respelt, statedUnitOf } from "../../core/text/unit-names.ts";
import { DAY_US } from "../../core/time.ts";
import { statedConversion } from "../../core/units/stated.ts";
import type { Conversion } from "../../core/units/units.ts";
import { batchesOf } from "../../formats/import/batches.ts";
import { rigOnFile } from "../../formats/import/file-rig.ts";
import { findColumn, type Roles } from "../../formats/import/roles.ts";
import type { Survey, SurveyedColumn, SurveyedTable } from "../../formats/import/survey.ts";
import { timeAxisOf } from "../../formats/import/time-axis.ts";
import { followsFile } from "../../gateway/acquisition/dated-rows.ts";
import { wantedUnitOf } from "../../gateway/acquisition/raw-units.ts";
import { filesOfPort } from "../../gateway/ports/file.ts";
import { openForeign, readContext } from "../sources/foreign-file.ts";
import type { SourceOptions } from "../sources/source.ts";

const MAX_FILES = 20_000;

export interface LoggerFile {
  path: string;
  surveyed: Survey;
  table: SurveyedTable;
  roles: Roles;
  /** With its profile's choices. */
  options: SourceOptions;
}

/** Some scans of one device, with a column for each of its inputs, in any order of time. */
export interface Rows {
  timeUs: number[];
  columns: number[][];
}

/** Rows that are read only when their turn has come. */
export interface Part {
  name: string;
  firstUs: number;
  /** How its dates were read. */
  basis?: string;
  /** The inputs for which it has no readings. */
  lacks?: Input[];
  /** The units that its header states. */
  units: Map<Input, string>;
  /** See `toldSpellings`. */
  spellings?: Record<string, string>;
  /** `rawUnits` are those in which the recording keeps its raw numbers. */
  read(rawUnits: Map<Input, string>): Promise<Rows>;
}

export const inputsOf = ({ channels }: RecordedRig, device: string): Input[] => [
  ...new Set(measuredChannels(channels, device).map(({ input }) => input)),
];

/** Each path that is a file, and the files in and below each that is a folder. */
export function filesUnder(paths: string[]): string[] {
  const files = paths.flatMap((path): string[] => {
    try {
      if (!statSync(path).isDirectory()) return [path];
      return filesUnder(
        readdirSync(path)
          .filter((name) => !name.startsWith("."))
          .sort()
          .map((name) => join(path, name)),
      );
    } catch (error) {
      throw error instanceof InputError ? error : fileError(path, error);
    }
  });
  if (files.length > MAX_FILES)
    throw new InputError("too-many-files", {
      cause: `One load takes ${formatCount(MAX_FILES)} files at most`,
      fix: "Load a folder at a time",
    });
  return files;
}

export async function openLoggerFile(path: string, asked: SourceOptions): Promise<LoggerFile> {
  const { options, surveyed, table, roles } = await openForeign(path, { specimen: "none", ...asked });
  if (timeAxisOf(table, roles.time, options).kind === "utc") return { path, surveyed, table, roles, options };
  throw new InputError("no-dates", {
    place: path,
    cause: "It has no column of dates",
    fix: "Name one with --time",
  });
}

/** As it was given, or as the dates show it. Following a file needs it, since a month's first rows do not show it. */
export const dateOrderOf = (files: LoggerFile[]): DateOrder | undefined =>
  files
    .flatMap(({ table, roles, options }) => [
      timeAxisOf(table, roles.time, options).options.dateOrder,
      ...(roles.time?.dates?.orders ?? []),
    ])
    .find((order) => order !== undefined);

/** Whether the file has the column of a `CHANNEL=COLUMN`. */
function hasChosen({ table }: LoggerFile, choice: string): boolean {
  try {
    return !!findColumn(table, choice.slice(choice.indexOf("=") + 1), "--channel");
  } catch {
    return false;
  }
}

/** A choice is for the files that have its column, as those from before it was renamed. It must be of use in one. */
export function checkChoices(files: LoggerFile[], rig: Rig, choices: string[] = []): void {
  for (const choice of choices) {
    const { table } = files.find((file) => hasChosen(file, choice)) ?? files[0];
    const channels = rig.channels.filter(({ id }) => choice.startsWith(`${id}=`));
    rigOnFile({ ...rig, channels }, withoutUnits(table), {}, [choice]);
  }
}

/** For finding columns by name alone. One whose sensor was dead throughout is still there. */
const withoutUnits = (table: SurveyedTable): SurveyedTable => ({
  ...table,
  columns: [...table.columns, ...deadColumns(table)].map((column) => ({ ...column, isRaw: true })),
});

const deadColumns = ({ columns, allColumns }: SurveyedTable): SurveyedColumn[] =>
  allColumns.filter(
    ({ kind, name, extremes }) =>
      kind === "number" && extremes.count === 0 && !columns.some((live) => live.name === name),
  );

interface Wire {
  column: SurveyedColumn;
  /** As the header states it, if the column has readings. */
  unit?: string;
}

/** For each of a device's inputs, its column in the file. */
function wiringOf(
  file: LoggerFile,
  rig: RecordedRig,
  device: string,
  choices: string[] = [],
): (Wire | undefined)[] {
  const channels = measuredChannels(rig.channels, device);
  const spellings = rig.devices.find(({ id }) => id === device)?.units;
  const table = withoutUnits(file.table);
  return inputsOf(rig, device).map((input) => {
    const readers = channels.filter((each) => each.input === input);
    const [channel] = readers;
    try {
      // By name alone: a column that merely measures the same quantity may be another logger's.
      const [{ input: index }] = rigOnFile(
        { ...rig, channels: [channel] },
        table,
        {},
        choices.filter((choice) => choice.startsWith(`${channel.id}=`) && hasChosen(file, choice)),
      ).channels;
      const isIt = (each: SurveyedColumn): boolean => each.index === Number(index);
      const column = file.table.columns.find(isIt);
      if (!column) return { column: table.columns.filter(isIt)[0] };
      const head = { name: column.name, unit: respelt(column.unit, spellings) };
      return { column, unit: column.isRaw ? undefined : statedUnitOf(head, wantedUnitOf(readers)) };
    } catch (error) {
      if (error instanceof InputError && error.code === "no-such-column") return undefined;
      throw error;
    }
  });
}

/** What `--unit` says of the spellings in a file's header, as a device's `units` must to follow such files. */
export function toldSpellings(columns: SurveyedColumn[]): Record<string, string> {
  const meanings = new Map<string, string>();
  for (const { unit, writtenUnit = unit } of columns)
    meanings.set(writtenUnit, (meanings.get(writtenUnit) ?? unit) === unit ? unit : "");
  return Object.fromEntries([...meanings].filter(([written, unit]) => written && unit && written !== unit));
}

const sharedDepth = (a: string, b: string): number => {
  const [ours, theirs] = [a, b].map((path) => resolve(path).split(sep));
  return [...ours, ""].findIndex((name, depth) => name !== theirs[depth]);
};

/**
 * The devices that a file feeds, or why it feeds none. Loggers have columns in common, so each column goes to one
 * device: that whose port names such a file, or else has most of its columns, or else looks nearest to it.
 */
export function devicesOf(file: LoggerFile, rig: Rig, choices?: string[]): Device[] | string {
  const claims = rig.devices.flatMap((device) => {
    const columns = wiringOf(file, rig, device.id, choices).flatMap((wire) => wire?.column.index ?? []);
    const port = followsFile(device) ? filesOfPort(device.port ?? "") : undefined;
    const isNamed = port?.takes(basename(file.path)) ?? false;
    const rank = [Number(isNamed), columns.length, port ? sharedDepth(port.folder, dirname(file.path)) : 0];
    return columns.length > 0 ? [{ device, columns, rank }] : [];
  });
  if (claims.length === 0)
    return 'No column has the name of a channel or its input. Name one, as in --channel "ID=COLUMN"';
  const devices: Device[] = [];
  for (const { device, columns, rank } of claims) {
    const rivals = claims.filter(
      (other) => other.device !== device && other.columns.some((at) => columns.includes(at)),
    );
    const leads = rivals.map(
      (other) => rank.map((own, i) => own - other.rank[i]).find((lead) => lead !== 0) ?? 0,
    );
    if (leads.some((lead) => lead < 0)) continue;
    if (leads.includes(0))
      return `It could be of "${device.id}" or of "${rivals[leads.indexOf(0)].device.id}". Give each a port that names its own files`;
    devices.push(device);
  }
  return devices;
}

const clockSchema = z.object({ time: z.object({ zone: z.string().optional() }) });

/** How a device reads its rows' dates, if it does. */
export const clockOf = (device: Device): { zone?: string } | undefined =>
  clockSchema.safeParse(device).data?.time;

/** What makes a column's number a raw one, as the `csv` driver would. */
const toRaw = ({ unit }: Wire, rawUnit?: string): Conversion =>
  (unit && rawUnit !== undefined ? statedConversion(unit, rawUnit) : undefined) ?? { scale: 1, offset: 0 };

/** A channel that the file lacks is left empty. */
export async function partOf(
  file: LoggerFile,
  rig: Rig,
  device: Device,
  given: SourceOptions,
): Promise<Part> {
  const options = {
    ...file.options,
    ...given,
    zone: given.zone ?? file.options.zone ?? clockOf(device)?.zone,
  };
  const wiring = wiringOf(file, rig, device.id, options.channel);
  const { path, surveyed, table, roles } = file;
  const axis = timeAxisOf(table, roles.time, options);
  const latestUs = 1000 * Date.now() + DAY_US;
  const inputs = inputsOf(rig, device.id);
  async function read(rawUnits: Map<Input, string>, log = options.log ?? silent): Promise<Rows> {
    const rows: Rows = { timeUs: [], columns: wiring.map(() => []) };
    const wires = wiring.map((wire, i) => wire && { ...wire, ...toRaw(wire, rawUnits.get(inputs[i])) });
    const timesOf = axis.start();
    let undated = 0;
    for await (const batch of batchesOf(surveyed, table, {
      ...readContext(options, silent),
      ...axis.options,
    })) {
      for (const [row, timeUs] of timesOf(batch).entries()) {
        if (!(timeUs > 0 && timeUs < latestUs)) undated++;
        else {
          rows.timeUs.push(Math.round(timeUs));
          for (const [i, wire] of wires.entries())
            rows.columns[i].push(
              wire ? batch.columns[wire.column.index][row] * wire.scale + wire.offset : Number.NaN,
            );
        }
      }
    }
    if (undated > 0)
      log(
        `${path}: ${formatCount(undated)} of its rows are left out, since they have no date, or one in the future.`,
      );
    return rows;
  }
  const firstUs = (await read(new Map(), silent)).timeUs.reduce(
    (least, timeUs) => Math.min(least, timeUs),
    Infinity,
  );
  const lacks = inputs.filter((_, i) => !wiring[i]?.column.extremes.count);
  const units = new Map(wiring.flatMap((wire, i) => (wire?.unit ? [[inputs[i], wire.unit]] : [])));
  const spellings = toldSpellings(wiring.flatMap((wire) => wire?.column ?? []));
  return { name: path, firstUs, basis: axis.basis, lacks, units, spellings, read };
}

import { InputError } from "../../core/errors/errors.ts";
import { type Channel, channelSchema, isUnscaled } from "../../core/rig/channel.ts";
import { MAX_CHANNELS, type RecordedRig, recordedRigSchema } from "../../core/rig/schema.ts";
import type { Log } from "../../core/text/logger.ts";
import {
  accelerationUnitOf,
  namesAcceleration,
  respelt,
  statedUnitOf,
  unitOf,
} from "../../core/text/unit-names.ts";
import { plainName, says } from "../../core/text/words.ts";
import { describeUnit, fitsQuantity, type Quantity, quantityOf } from "../../core/units/quantities.ts";
import { isBridgeOutput, isCount, meantUnit, statedConversion } from "../../core/units/stated.ts";
import { parseUnit } from "../../core/units/units.ts";
import { countsSegments, multipleOf } from "./cycle-column.ts";
import { findColumn, numericColumns, type Roles } from "./roles.ts";
import type { SurveyedColumn, SurveyedTable } from "./survey.ts";
import { RAW } from "./told-units.ts";
import { conversionBetween, extremesOf, isCycleTable, refuseUnits } from "./trend-columns.ts";

export const FILE_DEVICE = "file";

const devices = [{ id: FILE_DEVICE, driver: "text", delay: 0 }];

/** A name as an id: lower case, with hyphens for all that an id may not hold. */
export function slug(name: string): string {
  const id = plainName(name)
    .replace(/[^\p{L}\p{N}.]+/gu, "-")
    .replace(/^[-.]+|-+$/g, "");
  return id.slice(0, 56) || "unnamed";
}

/** Gauges that vibrate together are logged together, so `g` beside m/s² is no mass unless its name says so. */
function asAcceleration(column: SurveyedColumn, columns: SurveyedColumn[]): string | undefined {
  const isPlainly = (each: SurveyedColumn): boolean =>
    namesAcceleration(each.name)
      ? !!accelerationUnitOf(each)
      : fitsQuantity(unitOf(each) ?? "", "acceleration");
  const unit = accelerationUnitOf(column);
  const mayBeMass = says(column.name, "force") || says(column.name, "mass");
  return unit && (isPlainly(column) || (!mayBeMass && columns.some(isPlainly))) ? unit : undefined;
}

/** Per cents and parts per million have a strain's dimension, but are as often a humidity or a gas. */
const isStrainUnit = (unit: string): boolean => /strain|µε|^(µm|um|mm|m|in|mil) ?\/ ?(mm|m|in)$/.test(unit);

function measureOf(
  column: SurveyedColumn,
  columns: SurveyedColumn[],
  roles: Roles,
): { quantity: Quantity; unit: string } {
  const stated = unitOf(column);
  const unit =
    column === roles.force ? stated && meantUnit(stated, "N") : (asAcceleration(column, columns) ?? stated);
  if (column === roles.cycle) return { quantity: "count", unit: "count" };
  if (unit !== undefined && (isBridgeOutput(unit) || isCount(unit))) return { quantity: "other", unit };
  if (column === roles.strain && !column.unit)
    return {
      quantity: "strain",
      unit: unit ?? (column.extremes.max - column.extremes.min < 2 ? "1" : "microstrain"),
    };
  const quantity = unit === undefined ? undefined : quantityOf(unit);
  if (
    unit === undefined ||
    !quantity ||
    (quantity === "strain" && column !== roles.strain && !isStrainUnit(unit))
  )
    return { quantity: "other", unit: (unit ?? column.unit).slice(0, 32) };
  return { quantity: quantity === "pressure" && column === roles.force ? "stress" : quantity, unit };
}

/** A rig that describes a file by itself: one channel for each column of numbers, in the file's own units. */
export function rigOfFile(name: string, table: SurveyedTable, roles: Roles): RecordedRig {
  const ids = new Map<SurveyedColumn | undefined, string>();
  const taken = new Set(["time", "rig", "device", "simulated", "constructor"]);
  const columns = numericColumns(table).filter((column) => column !== roles.time);
  if (columns.length > MAX_CHANNELS) {
    throw new InputError("too-wide", {
      place: table.name,
      cause: `Analysis takes ${MAX_CHANNELS} columns at most`,
    });
  }
  const channels = columns.map((column) => {
    let id = slug(column.name);
    for (let copy = 2; taken.has(id); copy++) id = `${slug(column.name)}-${copy}`;
    taken.add(id);
    ids.set(column, id);
    const description = column.name.slice(0, 200);
    return {
      ...channelSchema.parse({
        id,
        device: FILE_DEVICE,
        input: String(column.index),
        description,
        ...measureOf(column, columns, roles),
      }),
    };
  });
  const loop = [roles.force, roles.displacement ?? roles.strain];
  const [load, deformation] = loop.map((column) =>
    (isCycleTable(roles) ? extremesOf(table, roles, column) : [column]).map((each) => ids.get(each)),
  );
  const fatigue = {
    load: load[0],
    deformation: deformation[0],
    minima: isCycleTable(roles) ? { load: load[1], deformation: deformation[1] } : undefined,
    counter: ids.get(roles.cycle),
    counts: countsSegments(roles) ? "segments" : undefined,
  };
  const rig = { version: 1, rig: slug(name), simulated: table.simulated, devices, channels, fatigue };
  return JSON.parse(JSON.stringify(recordedRigSchema.parse(rig)));
}

/** A file's own rig as the cycle count needs it: minima in their maxima's units, and the counter in ones. */
export function inCountingUnits(
  rig: RecordedRig,
  table: SurveyedTable,
  roles: Roles,
  note: Log,
): RecordedRig {
  const loop = isCycleTable(roles) ? [roles.force, roles.displacement ?? roles.strain] : [];
  const pairs = loop.map((column) => extremesOf(table, roles, column));
  const reads = (channel: Channel, column?: SurveyedColumn): boolean =>
    channel.input === String(column?.index);
  const channels = rig.channels.map((channel) => {
    const multiple = roles.cycle && reads(channel, roles.cycle) ? multipleOf(roles.cycle) : 1;
    if (multiple > 1) return { ...channel, scale: multiple };
    const [max, min] = pairs.find(([, each]) => reads(channel, each)) ?? [];
    const partner = rig.channels.find((each) => reads(each, max));
    if (!min || !partner) return channel;
    const by = conversionBetween(min, max) ?? refuseUnits(table, max, min);
    if (by.scale === 1 && by.offset === 0) return channel;
    note(`"${min.name}" is converted from ${channel.unit} to ${partner.unit}, the unit of "${max.name}".`);
    return { ...channel, ...by, quantity: partner.quantity, unit: partner.unit };
  });
  return { ...rig, channels };
}

function columnFor(
  channel: Channel,
  rig: RecordedRig,
  table: SurveyedTable,
  roles: Roles,
): SurveyedColumn | undefined {
  const names = [channel.id, String(channel.input), channel.description ?? ""]
    .filter((name) => /\p{L}/u.test(name))
    .map(slug);
  const named = numericColumns(table).find((column) => names.includes(slug(column.name)));
  if (named) return named;
  const placed = table.columns.find(({ index, kind }) => index === channel.input && kind === "number");
  // A serial log has no names, and holds what the device sent, in its order.
  if (placed && /^column \d+$/.test(placed.name)) return placed;
  const isOnly = rig.channels.filter(({ quantity }) => quantity === channel.quantity).length === 1;
  return isOnly ? (roles as Record<string, SurveyedColumn | undefined>)[channel.quantity] : undefined;
}

/** The roles through which a rig's channels find their columns, for want of a name or a choice. */
export const rolesLeanedOn = (rig: RecordedRig, table: SurveyedTable, choices: string[] = []): string[] =>
  rig.channels
    .filter(({ id, input }) => input !== undefined && !choices.some((pair) => pair.startsWith(`${id}=`)))
    .filter((channel) => !columnFor(channel, rig, table, {}))
    .map(({ quantity }) => quantity);

/** Why a stated unit cannot feed a channel. */
export function describeStated(unit: string): string {
  if (isBridgeOutput(unit)) return `"${unit}" is a bridge's output, which needs a calibration`;
  return isCount(unit) ? `"${unit}" is a count, which needs a calibration` : describeUnit(unit);
}

/** `--unit` converts nothing, so the advice never names a unit. */
function unitAdvice(channel: Channel, { name }: SurveyedColumn, unit: string): string {
  const other = `choose another column with --channel "${channel.id}=COLUMN"`;
  const raw = `--unit "${name}=${RAW}"`;
  if (!parseUnit(unit)) return `Say what "${unit}" stands for with --unit "${name}=UNIT", or ${other}`;
  return isUnscaled(channel)
    ? `Give the channel a "scale" or a "sensor" for ${unit} and add ${raw}, or ${other}`
    : `If the channel's calibration is for ${unit}, add ${raw}. Otherwise ${other}`;
}

/** A column with a unit holds values, which are converted. One without holds raw numbers, which the rig calibrates. */
function readFrom(channel: Channel, column: SurveyedColumn, rig: RecordedRig): Channel {
  const wired = { ...channel, device: FILE_DEVICE, input: String(column.index) };
  const spellings = rig.devices.find(({ id }) => id === channel.device)?.units;
  const head = { name: column.name, unit: respelt(column.unit, spellings) };
  const unit = column.isRaw ? undefined : statedUnitOf(head, channel.unit || "1");
  if (unit === undefined) return wired;
  const by =
    column.unit === channel.unit && column.unit
      ? { scale: 1, offset: 0 }
      : statedConversion(unit, channel.unit);
  if (by) return { ...wired, ...by, sensor: undefined };
  if (!column.unit && !isUnscaled(channel)) return wired;
  throw new InputError("unit-mismatch", {
    cause: `The column "${column.name}" cannot feed the channel "${channel.id}" in ${channel.unit}: ${describeStated(unit)}`,
    fix: unitAdvice(channel, column, unit),
  });
}

/** The user's rig, with each channel reading a column. `choices` are `CHANNEL=COLUMN`. */
export function rigOnFile(
  rig: RecordedRig,
  table: SurveyedTable,
  roles: Roles,
  choices: string[] = [],
): RecordedRig {
  const chosen = new Map(
    choices.map((pair) => [pair.slice(0, pair.indexOf("=")), pair.slice(pair.indexOf("=") + 1)]),
  );
  for (const id of [...chosen.keys()].filter((key) => !rig.channels.some((channel) => channel.id === key))) {
    throw new InputError("no-such-channel", {
      place: "--channel",
      cause: `The rig has no channel "${id}"`,
      fix: 'Write it as in --channel "force=Load"',
    });
  }
  const channels = rig.channels.map((channel) => {
    if (channel.input === undefined) return { ...channel, device: FILE_DEVICE };
    const choice = chosen.get(channel.id);
    const column =
      choice === undefined ? columnFor(channel, rig, table, roles) : findColumn(table, choice, "--channel");
    if (column) return readFrom(channel, column, rig);
    throw new InputError("no-such-column", {
      place: table.name,
      cause: `No column is plainly the rig's channel "${channel.id}"`,
      fix: `Name one, as in --channel "${channel.id}=${numericColumns(table).at(-1)?.name}"`,
    });
  });
  const { bursts } =
    rig.devices.find((each) => each.bursts && rig.channels.some(({ device }) => device === each.id)) ?? {};
  return JSON.parse(
    JSON.stringify({
      ...rig,
      simulated: rig.simulated || !!table.simulated,
      devices: [{ ...devices[0], bursts }],
      channels,
      trips: [],
    }),
  );
}

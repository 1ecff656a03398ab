/** From a line's fields to a scan: what the `text` and `csv` drivers share. */
import { z } from "zod";
import type { Input } from "../../core/log/block.ts";
import { knownUnit, respelt } from "../../core/text/unit-names.ts";
import { isZone, zoneConverter } from "../../core/text/zones.ts";
import { ALL_TIME } from "../../core/time.ts";
import { convert } from "../../core/units/units.ts";
import type { DriverDevice, ScanDetails } from "../driver.ts";
import { unitKeepers } from "../stated-units.ts";
import type { Field } from "./fields.ts";

const column = z.union([z.int().nonnegative().max(1023), z.string().min(1).max(200)], {
  error: "needs the column's position, counted from 0, or its label",
});

export const rowShape = {
  decimal: z.enum([".", ","]).optional().describe("The decimal mark, where a line could be read both ways"),
  time: z
    .strictObject({
      input: column,
      unit: z.enum(["s", "ms", "us"]),
      zone: z
        .string()
        .refine(isZone, 'needs an offset from UTC such as "+01:00", or a name such as Europe/Berlin')
        .optional()
        .describe("The zone of a logger's dates, where they do not say"),
    })
    .optional()
    .describe("The column that holds the device's clock"),
  counter: z
    .strictObject({ input: column, wraps: z.int().min(2).optional().describe("The count that becomes 0") })
    .optional()
    .describe("The column that rises by one a line"),
  units: z
    .record(z.string(), z.string().refine(knownUnit, "needs a unit that creak knows, such as microstrain"), {
      error: "needs each spelling with its unit, such as { uStrn: microstrain }",
    })
    .optional()
    .describe("What the instrument's own spellings of units mean, such as { uStrn: microstrain }"),
};

export type RowSettings = z.infer<z.ZodObject<typeof rowShape>>;

/** `millis()` and `micros()` wrap here, and a sketch that prints them signed turns negative half-way. */
const CLOCK_WRAP = 2 ** 32;

export interface RowWriter {
  /** The channels' inputs, then the time and the counter. */
  wanted: Input[];
  /** One number for each of `wanted`. Fill it, then `send`. */
  row: Float64Array;
  put(index: number, field: Field): void;
  send(statesZone?: boolean): void;
}

export function rowWriter({
  settings: { time, counter, units: spellings },
  inputs,
  units,
  sink,
}: DriverDevice<RowSettings>): RowWriter {
  const wanted = [...inputs, ...[time, counter].flatMap((column) => (column ? [column.input] : []))];
  const row = new Float64Array(wanted.length);
  const values = row.subarray(0, inputs.length);
  const keepers = unitKeepers({ inputs, units, sink });
  const tickUs = time ? convert(1, time.unit, "us") : 0;
  const toUtc = zoneConverter(time?.zone);
  const details: ScanDetails = {
    counterModulus: counter?.wraps,
    timeModulusUs: time && time.unit !== "s" ? CLOCK_WRAP * tickUs : undefined,
  };
  return {
    wanted,
    row,
    put(index, { value, unit }) {
      row[index] = keepers[index]?.(value, unit && spellings ? respelt(unit, spellings) : unit) ?? value;
    },
    send(statesZone = false) {
      if (!time && !counter) return sink.scan(values);
      const [ticks, count] = [row[inputs.length], row[row.length - 1]];
      const unsigned = ticks < 0 && details.timeModulusUs ? ticks + CLOCK_WRAP : ticks;
      details.timeUs = time && Number.isFinite(ticks) ? unsigned * tickUs : undefined;
      // A garbled number may lie past the end of the calendar.
      if (details.timeUs && !statesZone && Math.abs(details.timeUs) < ALL_TIME.toUs)
        details.timeUs = toUtc(details.timeUs);
      details.counter = counter && Number.isFinite(count) ? count : undefined;
      sink.scan(values, details);
    },
  };
}

/** The field that an input names. A label matches whatever its case, if none matches exactly. */
export function fieldIndex(labels: readonly (string | undefined)[], input: Input): number {
  if (typeof input === "number") return input < labels.length ? input : -1;
  const exact = labels.indexOf(input);
  return exact >= 0 ? exact : labels.findIndex((label) => label?.toLowerCase() === input.toLowerCase());
}

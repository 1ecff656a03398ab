import { z } from "zod";
import { channelShape } from "./channel.ts";
import { type Kinds, rigSchema } from "./schema.ts";
import { sensorSchema } from "./sensor.ts";

/** A channel as it may be written: with ranges, and with any key left to its defaults. */
function writtenChannel() {
  const { id, input, temperature } = channelShape;
  const sensors = sensorSchema.options.map(({ shape }) => z.strictObject(shape).partial());
  return z
    .strictObject({
      ...channelShape,
      id: z.union([id, z.array(id)]).describe("An id, a range such as sg1..sg40, or a list"),
      input: z
        .union([input.unwrap(), z.array(input.unwrap())])
        .describe("A position from 0, a label, a range such as 0..39, or a list"),
      sensor: z.union(sensors),
      temperature: temperature.unwrap().partial(),
      use: z.string().describe("The name of a set of defaults"),
    })
    .partial();
}

/** The rig file's JSON Schema, for editors. It cannot check units or references: loading the file does. */
export function rigJsonSchema(kinds: Kinds): object {
  const channel = writtenChannel();
  const written = (rigSchema(kinds) as z.ZodType as z.ZodObject).extend({
    defaults: z.record(z.string(), channel).optional().describe("Named sets of keys that channels use"),
    channels: z.array(channel.required({ id: true })).optional(),
  });
  const schema = z.toJSONSchema(written, { io: "input", target: "draft-7", unrepresentable: "any" });
  // Editors compile patterns without the Unicode flag, where \p{L} would refuse every id.
  const plain = JSON.stringify(schema, (key, value) =>
    key === "pattern" && /\\p\{/.test(String(value)) ? undefined : value,
  );
  return { title: "creak rig file", ...JSON.parse(plain) };
}

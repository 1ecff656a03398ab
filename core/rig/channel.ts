import { z } from "zod";
import { describeUnit, fitsQuantity, QUANTITIES, quantityNames } from "../quantities.ts";
import { idSchema } from "./id.ts";

// InfluxDB drops a field named "time" in silence, and version 3 refuses a field named like a tag.
const RESERVED_IDS = ["time", "rig", "device", "simulated"];

export const channelSchema = z
  .strictObject({
    id: idSchema.refine((id) => !RESERVED_IDS.includes(id), {
      error: `${RESERVED_IDS.join(", ")} are reserved in InfluxDB. Choose another id`,
    }),
    device: z.string(),
    input: z.union([z.int().nonnegative().max(1023), z.string().min(1).max(200)], {
      error: "needs the input's position, counted from 0, or its label",
    }),
    quantity: z.enum(quantityNames),
    unit: z.string().max(32),
    scale: z
      .number()
      .refine((scale) => scale !== 0, "A scale of 0 would erase the signal. Give the units per raw count")
      .default(1),
    offset: z.number().default(0),
    description: z.string().max(200).optional(),
  })
  .superRefine(({ id, quantity, unit }, context) => {
    if (fitsQuantity(unit, quantity)) return;
    const fix = `Use one of ${QUANTITIES[quantity].join(", ")}`;
    const message = `${describeUnit(unit)}, but "${id}" is a ${quantity} channel. ${fix}`;
    context.addIssue({ code: "custom", path: ["unit"], message });
  });

export type Channel = z.infer<typeof channelSchema>;

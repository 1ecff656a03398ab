import { z } from "zod";
import { conditionSchema } from "../core/alerts/condition.ts";

const tallySchema = z.object({
  scans: z.number(),
  lastScanUs: z.number().nullable(),
  gaps: z.number(),
  rejected: z.record(z.string(), z.number()),
  bookmark: z.object({ offset: z.number(), tail: z.string() }).optional(),
});

const alertSchema = conditionSchema.extend({
  raisedUs: z.number(),
  changedUs: z.number(),
  acknowledged: z
    .object({ timeUs: z.number(), by: z.string().optional(), note: z.string().optional() })
    .optional(),
  shelvedUntilUs: z.number().optional(),
});

/** What the gateway goes on from. It is stored with every commit, so it always matches the log. */
export const checkpointSchema = z.object({
  timeUs: z.number().default(0),
  /** False while a gateway runs, and so after a crash. */
  stopped: z.boolean().default(true),
  devices: z.record(z.string(), tallySchema).default(() => ({})),
  /** The ranges of entries that each output has yet to acknowledge. */
  owed: z.record(z.string(), z.array(z.tuple([z.number(), z.number()]))).default(() => ({})),
  analysedEntry: z.number().default(0),
  alerts: z.record(z.string(), alertSchema).default(() => ({})),
  tripped: z.array(z.string()).default(() => []),
});

export type Checkpoint = z.infer<typeof checkpointSchema>;

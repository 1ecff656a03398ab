import { z } from "zod";
import { alertSchema } from "../../core/alerts/condition.ts";
import { routeMemorySchema } from "../../core/alerts/dispatch.ts";
import type { Recording } from "../../recording/recording.ts";
import { clockStateSchema } from "../time/clock.ts";

const countersSchema = z.object({
  scans: z.number(),
  lastScanUs: z.number().nullable(),
  gaps: z.number(),
  rejected: z.record(z.string(), z.number()),
  /** Where the device stood at its scan number `scans`, and its usual time between scans. */
  heard: z
    .object({
      scans: z.number(),
      arrivedUs: z.number(),
      periodUs: z.number().optional(),
      position: z.object({
        counter: z.number().optional(),
        timeUs: z.number().optional(),
        periodUs: z.number(),
      }),
    })
    .optional(),
  /** The last values of the inputs that the device counts up itself, by input. */
  counts: z.record(z.string(), z.number()).optional(),
  /** The unit that each input first stated, in which a scaled channel's raw numbers stay. */
  firstUnits: z.record(z.string(), z.string()).optional(),
  /** Its scans are rows of a file, recorded under their own dates. It is settled by its first scan. */
  keepsDates: z.boolean().optional(),
  bookmark: z.object({ offset: z.number(), tail: z.string(), name: z.string().optional() }).optional(),
});

/** What a device's numbering goes on from after a restart. */
export type DeviceCounters = z.infer<typeof countersSchema>;

export const newCounters = (): DeviceCounters => ({ scans: 0, lastScanUs: null, gaps: 0, rejected: {} });

/** What the gateway goes on from. It is stored with every commit, so it always matches the log. */
export const checkpointSchema = z.object({
  timeUs: z.number().default(0),
  clock: clockStateSchema.optional(),
  /** False while a gateway runs, and so after a crash. */
  stopped: z.boolean().default(true),
  devices: z.record(z.string(), countersSchema).default(() => ({})),
  /** The ranges of entries that each output has yet to acknowledge. */
  owed: z.record(z.string(), z.array(z.tuple([z.number(), z.number()]))).default(() => ({})),
  analysedEntry: z.number().default(0),
  alerts: z.record(z.string(), alertSchema).default(() => ({})),
  /** What each route has been told. */
  routes: z.record(z.string(), routeMemorySchema).default(() => ({})),
  /** The trips that the log shows as open. Their own files may be ahead of it. */
  tripped: z.array(z.string()).default(() => []),
});

export type Checkpoint = z.infer<typeof checkpointSchema>;

export const checkpointOf = (recording: Recording): Checkpoint =>
  checkpointSchema.parse(recording.newest.meta("gateway") ?? {});

/** The flags for reading a file, as a program gives them. A wrong one would be a wrong reading, so all are checked. */
import { z } from "zod";
import { TOLD_KINDS } from "../../core/findings/cycles.ts";
import type { Rig } from "../../core/rig/schema.ts";
import { EPOCH_NAMES } from "../../core/text/epoch-names.ts";
import type { Log } from "../../core/text/logger.ts";

const [text, texts] = [z.string(), z.array(z.string())];
const positive = z.number().positive();

/** A rig that has been checked has all its lists, however few were written. */
const checkedRig = z.object({
  version: z.number(),
  channels: z.array(z.object()),
  trips: z.array(z.object()),
});
const isRig = (given: unknown): boolean => typeof given === "string" || checkedRig.safeParse(given).success;

export const fileOptionsSchema = z
  .strictObject({
    /** The path of a rig file, or what `loadRig` or `defineRig` gave. */
    rig: z.custom<string | Rig>(isRig, "Give the path of a rig file, or what loadRig or defineRig gave"),
    /** Told what was guessed, assumed or left out. */
    log: z.custom<Log>((given) => typeof given === "function", "This must be a function"),
    time: text,
    force: text,
    displacement: text,
    strain: text,
    cycle: text,
    /** Each as in "Load=kN". */
    unit: texts,
    /** Each as in "force=Load". */
    channel: texts,
    with: texts,
    /** In Hz. */
    rate: positive.max(1e6),
    table: z.int().positive(),
    specimen: text,
    separator: text.length(1),
    decimal: z.enum([".", ","]),
    dateOrder: z.enum(["dmy", "mdy"]),
    zone: text,
    epoch: z.enum([...EPOCH_NAMES, "none"]),
    encoding: text,
    profile: text,
    start: text,
    kind: z.enum(TOLD_KINDS),
    drives: z.enum(["load", "deformation"]),
    counts: z.enum(["cycles", "segments"]),
    smallestRange: positive,
    /** A date and time, or how far into the test, such as "90 s". */
    from: text,
    to: text,
  })
  .partial();

const cycle = z.int().positive().optional();
export const partOptionsSchema = fileOptionsSchema.extend({ fromCycle: cycle, toCycle: cycle });

/** Each has the meaning of its flag. */
export type FileOptions = z.input<typeof fileOptionsSchema>;

/** Part of a test, by time or by cycle. Both ends are included. */
export type PartOptions = z.input<typeof partOptionsSchema>;

import { z } from "zod";

export const fatigueSchema = z.strictObject({
  /** The channels that make the loop. By default, the first force and the first displacement or strain. */
  load: z.string().optional(),
  deformation: z.string().optional(),
});

import { z } from "zod";

/** Ids become MQTT topics, InfluxDB tags and field keys, and file names, so they are kept plain. */
export const idSchema = z
  .string()
  .max(64)
  .regex(/^[\p{L}\p{N}][\p{L}\p{N}_.-]*$/u, {
    error: (issue) =>
      `${JSON.stringify(issue.input)} cannot be an id. Use letters, digits, "-", "_" and ".", and start with a letter or digit`,
  })
  .refine((id) => !(id in Object.prototype), "This name is reserved. Choose another id");

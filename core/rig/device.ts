import { z } from "zod";
import { measure, positiveMeasure } from "../quantities.ts";
import { idSchema } from "./id.ts";

/** The keys that every device has. Its driver adds its own, and has defaults for the serial line. */
export const deviceBaseSchema = z.object({
  id: idSchema,
  driver: z.string(),
  port: z.string().min(1).optional(),
  baud: z.int().positive().optional(),
  /** Data bits, parity and stop bits. */
  framing: z
    .string()
    .regex(/^[78][NEO][12]$/, 'needs data bits, parity and stop bits, such as "8N1" or "7E1"')
    .optional(),
  /** Scans a second, where the device keeps a steady pace but sends no time. */
  rate: positiveMeasure("Hz").optional(),
  /** How long the device may be quiet before that is a fault. By default, ten of its usual periods. */
  timeout: positiveMeasure("s").optional(),
  /** How long after the measurement a scan arrives. */
  delay: measure("s", z.number().min(0).max(60)).default(0),
});

export type Device = z.infer<typeof deviceBaseSchema>;

/** An output that stops a rig. The device's driver gives `output` its meaning. */
export const tripSchema = z.strictObject({
  id: idSchema,
  device: z.string(),
  output: z.union([z.int().nonnegative(), z.string().max(200)]).default(0),
  /** For a serial command: what to send when the trip is reset. */
  reset: z.string().min(1).max(200).optional(),
  /** For a coil: it is on while the test may run, and off when tripped. */
  invert: z.boolean().optional(),
});

export type Trip = z.infer<typeof tripSchema>;

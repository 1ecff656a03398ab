import { z } from "zod";
import { secretSchema } from "./outputs.ts";

export const dashboardSchema = z.strictObject({
  /** The address to listen on. Any but loopback needs a password. */
  host: z.string().min(1).default("127.0.0.1"),
  /** Where people reach the page, if not by this computer's name or address, as behind a proxy. */
  url: z.url({ protocol: /^https?$/, error: 'needs a URL such as "https://rig.example.org"' }).optional(),
  viewerPassword: secretSchema.optional(),
  operatorPassword: secretSchema.optional(),
});

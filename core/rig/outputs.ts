import { z } from "zod";

/** Where a secret is kept. The rig file names the place, so the file itself can be shared. */
export const secretSchema = z.union(
  [z.strictObject({ env: z.string() }), z.strictObject({ file: z.string() })],
  {
    error: "Secrets do not belong in the rig file. Write { env: NAME } or { file: PATH }",
  },
);

export type Secret = z.infer<typeof secretSchema>;

const url = (protocol: RegExp, example: string) =>
  z.url({ protocol, error: `needs a URL such as "${example}"` });

export const mqttOutputSchema = z.strictObject({
  url: url(/^(mqtts?|wss?)$/, "mqtt://127.0.0.1:1883"),
  username: z.string().optional(),
  password: secretSchema.optional(),
  /** PEM files, for TLS. */
  ca: z.string().optional(),
  cert: z.string().optional(),
  key: z.string().optional(),
});

export const influxOutputSchema = z.strictObject({
  url: url(/^https?$/, "http://127.0.0.1:8086"),
  /** The bucket, on InfluxDB 2. */
  database: z
    .string()
    .regex(/^[^\\/\p{C}]{1,64}$/u, "needs a name of up to 64 characters, with no slash")
    .default("creak"),
  version: z.literal([1, 2, 3]).default(1),
  org: z.string().optional(),
  username: z.string().optional(),
  password: secretSchema.optional(),
  token: secretSchema.optional(),
});

export const outputsSchema = z.strictObject({
  mqtt: mqttOutputSchema.optional(),
  influx: influxOutputSchema.optional(),
  webhook: z.strictObject({ url: url(/^https?$/, "http://127.0.0.1:9000/hook") }).optional(),
});

export type MqttOutput = z.infer<typeof mqttOutputSchema>;
export type InfluxOutput = z.infer<typeof influxOutputSchema>;

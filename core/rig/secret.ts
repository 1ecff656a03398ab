import { z } from "zod";

/** Where a secret is kept. The rig file names the place, so the file itself can be shared. */
export const secretSchema = z.union(
  [z.strictObject({ env: z.string() }), z.strictObject({ file: z.string() })],
  {
    error: "Secrets do not belong in the rig file. Write { env: NAME } or { file: PATH }",
  },
);

export type Secret = z.infer<typeof secretSchema>;

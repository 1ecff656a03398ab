import { z } from "zod";
import { defineDriver } from "./driver.ts";

/** Readings that a person types in. They come as commands to the gateway, so there is no port to read. */
export const manualDriver = defineDriver({
  id: "manual",
  schema: z.strictObject({}),
  line: { baud: 9600, framing: "8N1" },
  portless: true,
  pollS: () => Number.POSITIVE_INFINITY,
  connect: () => ({ receive() {} }),
});

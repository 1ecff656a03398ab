import type { z } from "zod";
import { InputError } from "../core/errors/errors.ts";
import { explainIssue, mistakesOf } from "../core/rig/messages.ts";

/** What a caller gave, as the schema reads it. The first mistake is refused under its key. */
export function checked<Value>(schema: z.ZodType<Value>, given: unknown): Value {
  const result = schema.safeParse(given, { error: explainIssue });
  if (result.success) return result.data;
  const [{ path, message }] = mistakesOf(result.error);
  throw new InputError("usage", { place: path.findLast((key) => typeof key === "string"), cause: message });
}

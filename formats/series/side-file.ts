/** What creak remembers of a series is kept beside its tables, so that those stay as people write them. */
import { existsSync } from "node:fs";
import { join } from "node:path";
import type { z } from "zod";
import { InputError } from "../../core/errors/errors.ts";
import { fileError } from "../../core/errors/file-error.ts";
import { replaceFile } from "../../core/replace-file.ts";
import { readText } from "../../core/text/text-file.ts";

export interface SideFile<T> {
  name: string;
  schema: z.ZodType<T>;
  limit: { mebibytes: number; what: string };
  /** The error for a file that is not JSON, or does not fit the schema. */
  unreadable: { code: string; cause: string; fix: string };
}

export function readSideFile<T>(
  folder: string,
  { name, schema, limit, unreadable }: SideFile<T>,
): T | undefined {
  const file = join(folder, name);
  if (!existsSync(file)) return undefined;
  const text = readText(file, { ...limit, code: "series-too-large" });
  try {
    return schema.parse(JSON.parse(text));
  } catch {
    const { code, cause, fix } = unreadable;
    throw new InputError(code, { place: file, cause, fix });
  }
}

export const writeSideFile = (folder: string, { name }: SideFile<unknown>, json: string): Promise<void> =>
  replaceFile(join(folder, name), `${json}\n`).catch((error) => {
    throw fileError(folder, error);
  });

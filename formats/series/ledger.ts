/** Which test wrote which row of a series. */
import { z } from "zod";
import { specimenSchema } from "../../core/series.ts";
import { readSideFile, type SideFile, writeSideFile } from "./side-file.ts";

const entrySchema = z.object({
  test: z.string(),
  /** As it was written. A row that reads otherwise has been edited since. */
  row: z.union([
    specimenSchema.omit({ history: true, historyUnits: true }),
    z.object({
      name: z.string(),
      strength: z.number(),
      unit: z.string(),
      failureMode: z.string().optional(),
    }),
  ]),
  /** Someone gave its figures, in place of those that were found. */
  vouched: z.boolean().optional(),
});

export type LedgerEntry = z.infer<typeof entrySchema>;

const LEDGER: SideFile<LedgerEntry[]> = {
  name: "filed.json",
  schema: z.array(entrySchema),
  limit: { mebibytes: 10, what: "The list of filed tests" },
  unreadable: {
    code: "series-ledger",
    cause: "This file is damaged",
    fix: "Take it away. The rows stay, but no longer follow their tests' corrections",
  },
};

export const readLedger = (folder: string): LedgerEntry[] => readSideFile(folder, LEDGER) ?? [];

export function writeLedger(folder: string, entries: LedgerEntry[]): Promise<void> {
  const lines = entries.map((entry) => JSON.stringify(entrySchema.parse(entry)));
  return writeSideFile(folder, LEDGER, `[\n${lines.join(",\n")}\n]`);
}

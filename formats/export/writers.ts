import type { TableWriter } from "./table.ts";

/** Each is loaded only when it is asked for. */
export const WRITERS = {
  csv: async (): Promise<TableWriter> => (await import("./csv.ts")).writeCsv,
  xlsx: async (): Promise<TableWriter> => (await import("./xlsx.ts")).writeXlsx,
  parquet: async (): Promise<TableWriter> => (await import("./parquet.ts")).writeParquet,
  mcap: async (): Promise<TableWriter> => (await import("./mcap.ts")).writeMcap,
};

export type FileFormat = keyof typeof WRITERS;

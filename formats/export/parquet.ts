import { ByteWriter, ParquetWriter } from "hyparquet-writer";
import { VERSION } from "../../core/version.ts";
import type { ExportBatch, ExportTable, TableWriter } from "./table.ts";

type Schema = ConstructorParameters<typeof ParquetWriter>[0]["schema"];

const GROUP_VALUES = 500_000;

function schemaOf({ columns, timeKind }: ExportTable): Schema {
  const time = { name: "time", repetition_type: "REQUIRED" } as const;
  return [
    { name: "root", num_children: columns.length + 1 },
    timeKind === "utc"
      ? { ...time, type: "INT64", logical_type: { type: "TIMESTAMP", isAdjustedToUTC: true, unit: "MICROS" } }
      : { ...time, type: "DOUBLE" },
    ...columns.map(({ name, type }): Schema[number] => ({
      name,
      repetition_type: "OPTIONAL",
      ...(type === "text" ? { type: "BYTE_ARRAY", converted_type: "UTF8" } : { type: "DOUBLE" }),
    })),
  ];
}

/** Columns keep their plain ids. The units are JSON in the file's metadata, under `creak`. */
export const writeParquet: TableWriter = async (table, write) => {
  const { rig, simulated, timeKind, columns } = table;
  const units = Object.fromEntries([
    ["time", timeKind === "utc" ? "UTC" : "s"],
    ...columns.map(({ name, unit }) => [name, unit]),
  ]);
  const bytes = new ByteWriter();
  const kvMetadata = [{ key: "creak", value: JSON.stringify({ version: VERSION, rig, simulated, units }) }];
  const parquet = new ParquetWriter({ writer: bytes, schema: schemaOf(table), kvMetadata });
  const drain = async (): Promise<void> => {
    await write(bytes.getBytes());
    bytes.index = 0;
  };

  let group: ExportBatch[] = [];
  let rows = 0;
  async function writeGroup(): Promise<void> {
    const times = group.flatMap(({ timeUs }) => [...timeUs]);
    const columnData = [
      {
        name: "time",
        data: timeKind === "utc" ? times.map((us) => BigInt(Math.round(us))) : times.map((us) => us / 1e6),
      },
      ...columns.map(({ name }, c) => ({
        name,
        data: group.flatMap((batch) =>
          [...batch.columns[c]].map((value) => (Number.isNaN(value) ? null : value)),
        ),
      })),
    ];
    if (rows > 0) await parquet.write({ columnData, rowGroupSize: rows });
    [group, rows] = [[], 0];
    await drain();
  }

  for await (const batch of table.batches) {
    group.push(batch);
    rows += batch.timeUs.length;
    if (rows * (columns.length + 1) >= GROUP_VALUES) await writeGroup();
  }
  await writeGroup();
  await parquet.finish();
  await drain();
};

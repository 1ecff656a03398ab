import { McapWriter } from "@mcap/core";
import { VERSION } from "../../core/version.ts";
import type { TableWriter } from "./table.ts";

/** One JSON message a row, for Foxglove and PlotJuggler. The units are in the schema and the channel's metadata. */
export const writeMcap: TableWriter = async ({ name, rig, simulated, columns, batches }, write) => {
  let position = 0n;
  const writable = {
    position: () => position,
    write(bytes: Uint8Array): Promise<void> {
      position += BigInt(bytes.length);
      return write(bytes);
    },
  };
  const mcap = new McapWriter({ writable });
  await mcap.start({ profile: "", library: `creak ${VERSION}` });
  await mcap.addMetadata({
    name: "creak",
    metadata: new Map(Object.entries({ rig, simulated: String(simulated) })),
  });
  const properties = columns.map((column) => [
    column.name,
    { type: column.type === "text" ? "string" : "number", description: column.unit },
  ]);
  const schema = Buffer.from(JSON.stringify({ type: "object", properties: Object.fromEntries(properties) }));
  const channelId = await mcap.registerChannel({
    topic: `creak/${rig}/${simulated ? "simulated/" : ""}${name}`,
    schemaId: await mcap.registerSchema({ name: `creak.${name}`, encoding: "jsonschema", data: schema }),
    messageEncoding: "json",
    metadata: new Map(columns.map((column) => [column.name, column.unit])),
  });
  let sequence = 0;
  // MCAP has no time before 0, which a file with samples from before its trigger does.
  let originUs: number | undefined;
  for await (const { timeUs, columns: values } of batches) {
    for (const [row, us] of timeUs.entries()) {
      originUs ??= Math.min(0, us);
      const fields = columns
        .map((column, c) => [column.name, values[c][row]])
        .filter(([, value]) => !Number.isNaN(value));
      const logTime = BigInt(Math.round(Math.max(0, us - originUs))) * 1000n;
      const data = Buffer.from(JSON.stringify(Object.fromEntries(fields)));
      await mcap.addMessage({ channelId, sequence: sequence++ >>> 0, logTime, publishTime: logTime, data });
    }
  }
  await mcap.end();
};

import { formatCount } from "../../core/text/format.ts";
import type { Log } from "../../core/text/logger.ts";
import type { FileFormat } from "../../formats/export/writers.ts";
import { withSource } from "../sources/open.ts";
import { type RangeOptions, spanOf } from "../sources/range.ts";
import type { SourceOptions } from "../sources/source.ts";
import type { Content } from "./export.ts";

interface Destination {
  /** A file, "-" for standard output, or a database's URL. */
  out: string;
  format: FileFormat | "influx";
  content: Content;
  /** The device, or one of its channels, onto whose times the others are put. */
  timeBase?: string;
  log: Log;
}

/** Opens a test, and writes the chosen part of it to a file or to InfluxDB. */
export function exportFile(
  file: string,
  options: SourceOptions & RangeOptions,
  { out, format, content, timeBase, log }: Destination,
): Promise<void> {
  return withSource(file, { ...options, whole: true }, async (source) => {
    const span = await spanOf(source, options);
    if (format === "influx") {
      const [{ backfill }, { influxAt }] = await Promise.all([
        import("./backfill.ts"),
        import("../sources/influx-address.ts"),
      ]);
      const scans = await backfill(source, influxAt(out), span, log);
      return log(`Wrote ${formatCount(scans)} scans and their findings.`);
    }
    const [{ exportTable }, { saveFile }] = await Promise.all([
      import("./export.ts"),
      import("./save-file.ts"),
    ]);
    await saveFile(out, source.files ?? [file], async (write) => {
      const rows = await exportTable(source, { content, format, span, timeBase }, write);
      if (rows === 0 && (options.from ?? options.to) !== undefined)
        log(`Warning: There are no ${content} in the range of --from and --to, so the export has no rows.`);
    });
  });
}

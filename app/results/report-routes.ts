import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { HttpError } from "../../dashboard/server/http.ts";
import type { Routes } from "../../dashboard/server/server.ts";
import type { SourceOptions } from "../sources/source.ts";

const SCRIPT = fileURLToPath(new URL("report-process.js", import.meta.url));
const MAX_REPORT_BYTES = 64 * 2 ** 20;

/** A report reads the whole test again, so it is written in another process, and only one at a time. */
export function reportRoutes(current: () => [path: string, options: SourceOptions]): Routes {
  let isWriting = false;
  return {
    "GET /api/report": async ({ response }) => {
      const [path, options] = current();
      if (isWriting) throw new HttpError(409, "A report is being written. Ask again when it is done.");
      const left = new AbortController();
      response.once("close", () => left.abort());
      isWriting = true;
      try {
        const settings = { signal: left.signal, maxBuffer: MAX_REPORT_BYTES };
        const { stdout } = await promisify(execFile)(
          process.execPath,
          [SCRIPT, path, JSON.stringify(options)],
          settings,
        );
        const headers = {
          "content-type": "text/html; charset=utf-8",
          "content-disposition": 'attachment; filename="report.html"',
        };
        response.writeHead(200, headers).end(stdout);
      } catch (error) {
        const { stderr = "" } = error as { stderr?: string };
        throw new HttpError(500, `The report could not be written. ${stderr.slice(0, 500)}`.trim());
      } finally {
        isWriting = false;
      }
    },
  };
}

import { createWriteStream } from "node:fs";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { HttpError } from "./http.ts";
import { MAX_UPLOAD_BYTES, TOO_LARGE } from "./limits.ts";
import type { Call } from "./server.ts";

/** Saves a request's body in a folder, under a harmless form of the `name` in its query. Gives the path. */
export async function saveUpload({ request, query }: Call, folder: string): Promise<string> {
  if (request.headers["content-type"] !== "application/octet-stream")
    throw new HttpError(415, "Send the file's bytes, with the content type application/octet-stream.");
  const bytes = Number(request.headers["content-length"]);
  if (Number.isNaN(bytes)) throw new HttpError(411, "Send the file's length as content-length.");
  if (bytes > MAX_UPLOAD_BYTES) throw new HttpError(413, TOO_LARGE);
  const name = (query.name ?? "")
    .replace(/[^\p{L}\p{N} ._()-]/gu, "_")
    .slice(-60)
    .replace(/^[. ]+/, "");
  const path = join(folder, name || "file");
  await pipeline(request, createWriteStream(path));
  return path;
}

import { readFileSync, statSync } from "node:fs";
import { InputError } from "../core/errors.ts";
import { fileError } from "../core/file-error.ts";
import { type ParseOptions, parseRig } from "../core/rig/parse.ts";
import type { Rig } from "../core/rig/schema.ts";
import { builtInKinds } from "./kinds.ts";

const MAX_RIG_BYTES = 1 << 20;

/** UTF-8, or as Notepad may save it: UTF-16 with a mark, or Windows-1252. */
function decode(bytes: Uint8Array): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return new TextDecoder("utf-16le").decode(bytes);
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return new TextDecoder("utf-16be").decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

function readText(file: string): string {
  try {
    if (statSync(file).size <= MAX_RIG_BYTES) return decode(readFileSync(file));
  } catch (error) {
    throw fileError(file, error);
  }
  throw new InputError("rig-too-large", { place: file, cause: "A rig file may be 1 MiB at most" });
}

export function loadRig(file: string, options: Partial<Omit<ParseOptions, "file">> = {}): Rig {
  const text = readText(file).replace(/\r\n?/g, "\n");
  return parseRig(text, { file, kinds: builtInKinds, ...options });
}

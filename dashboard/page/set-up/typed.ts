/** Between what is typed into a field and the value that the rig file gets. */
import { isKeys, type Keys } from "../../../core/rig/written.ts";
import type { FormSchema } from "../../server/set-up.ts";
import { capitalised, typedNumber } from "../words.ts";

const LABELS: Record<string, string | undefined> = {
  id: "Name",
  rig: "Name of the rig",
  serial: "Serial number",
  x: "Along it (x)",
  y: "Up from the bottom (y)",
  z: "Across it (z)",
  countsPerMvV: "Raw counts for 1 mV/V",
  countsPerVolt: "Raw counts for 1 V",
  frontEnds: "Converters",
  poisson: "Poisson's ratio",
  runOut: "Run-out at cycle",
  kind: "Kind of test",
  trip: "Trip",
  failure: "At the break",
  stop: "Stop criteria",
  smtp: "Mail server",
  mail: "Mail to",
  webhook: "Webhook URL",
};

const ABBREVIATIONS = /^(sck|dout|din|sclk|cs|drdy|scl|sda|dtr|rts|tls|mqtt|a|b)$/;

export const labelOf = (key: string): string =>
  LABELS[key] ??
  (ABBREVIATIONS.test(key)
    ? key.toUpperCase()
    : capitalised(key.replace(/(?<=[a-z])[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`)));

/** The plain schemas that a union offers. */
export const optionsOf = (schema: FormSchema): FormSchema[] =>
  (schema.anyOf ?? schema.oneOf)?.flatMap(optionsOf) ?? [schema];

const takes = (schema: FormSchema, type: RegExp): boolean =>
  optionsOf(schema).some((option) => type.test(String(option.type ?? "")));

function scalarOf(text: string, schema: FormSchema): unknown {
  if (text === "false" && takes(schema, /boolean/)) return false;
  if (!takes(schema, /number|integer/)) return text.replaceAll("\\n", "\n").replaceAll("\\r", "\r");
  try {
    return typedNumber(text, "");
  } catch {
    // The server says what is wrong with it, unless it is a number with its unit.
    return scalarOf(text, {});
  }
}

const WORD = String.raw`\s*("(?:[^"\\]|\\.)*"|'[^']*'|[^\s"'{}:,][^{}:,]*)\s*`;
const ENTRY = new RegExp(`${WORD}:${WORD}(?:,|$)`, "gy");

const unquoted = (word: string): string =>
  /^["']/.test(word) ? word.slice(1, -1).replace(/\\(["\\])/g, "$1") : word.trim();

/** Names with a text each, as YAML or JSON has them on one line. Undefined unless all of it is read. */
function recordOf(text: string): Keys | undefined {
  const inner = text.replace(/^\{(.*)\}$/, "$1").trim();
  const entries = [...inner.matchAll(ENTRY)];
  if (entries.map(([whole]) => whole).join("") !== inner) return undefined;
  return Object.fromEntries(entries.map(([, name, value]) => [unquoted(name), unquoted(value)]));
}

/** A list is typed as `3, 4, 5`, pairs as `0, 0; 10, 2.5`, and a record as `{ a: b }`. Nothing typed is no value. */
export function valueTyped(typed: string, schema: FormSchema): unknown {
  const text = typed.trim();
  if (text === "") return undefined;
  if (schema.type === "object") return recordOf(text) ?? text;
  const options = optionsOf(schema);
  const list = options.find(({ type }) => type === "array");
  if (!list) return scalarOf(text, schema);
  const itemAt = (i: number): FormSchema => list.prefixItems?.[i] ?? list.items ?? {};
  const parts = text.split(itemAt(0).type === "array" ? ";" : /[,;]/).filter((part) => part.trim() !== "");
  if (parts.length === 1 && options.length > 1) return scalarOf(text, schema);
  return parts.map((part, i) => valueTyped(part, itemAt(i)));
}

export function textOf(value: unknown): string {
  if (Array.isArray(value)) return value.map(textOf).join(value.some(Array.isArray) ? "; " : ", ");
  if (isKeys(value)) return JSON.stringify(value);
  return String(value ?? "")
    .replaceAll("\n", "\\n")
    .replaceAll("\r", "\\r");
}

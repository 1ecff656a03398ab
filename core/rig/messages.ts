import { closest, distance } from "fastest-levenshtein";
import { z } from "zod";

/** The fix for a name that is not among `known`. */
export function suggest(name: string, known: readonly string[]): string {
  const nearest =
    known.find((candidate) => candidate.toLowerCase() === name.toLowerCase()) ?? closest(name, known);
  const isTypo = distance(name.toLowerCase(), nearest.toLowerCase()) <= Math.max(1, name.length / 3);
  return isTypo ? `Did you mean "${nearest}"?` : `Use one of ${known.join(", ")}`;
}

const EXPECTED: Record<string, string> = {
  string: "text",
  number: "a number",
  int: "a whole number",
  boolean: "true or false",
  array: 'a list, with "- " before each item',
  tuple: "a list in square brackets",
  object: 'keys with values, as in "key: value"',
};

function shown(value: unknown): string {
  if (Array.isArray(value)) return "A list";
  return typeof value === "object" ? "A set of keys" : JSON.stringify(value).slice(0, 60);
}

function wrongType(input: unknown, expected: string): string {
  const wanted = EXPECTED[expected] ?? expected;
  if (input === undefined) return `This key is missing. Add it, with ${wanted}`;
  if (input === null) return `This key has no value. Give it ${wanted}, or remove it`;
  if (expected === "string" && typeof input !== "object") return `${input} is not text. Put it in quotes`;
  return `${shown(input)} does not fit here. Give ${wanted}`;
}

function notAmong(input: unknown, known: readonly unknown[]): string {
  const names = known.filter((value) => value !== undefined).map(String);
  if (input === undefined || input === null) return `This key needs a value. Use one of ${names.join(", ")}`;
  return `${shown(input)} is not known here. ${suggest(String(input), names)}`;
}

function outOfBounds(
  origin: string,
  bound: number | bigint,
  words: [string, string],
  inclusive?: boolean,
): string {
  const unit = { string: " characters", array: " items" }[origin] ?? "";
  return `This is out of range. Give ${words[inclusive ? 0 : 1]} ${bound}${unit}`;
}

/** Words zod's issues as a cause and a fix. A schema's own message comes first. */
export const explainIssue: z.core.$ZodErrorMap = (issue) => {
  switch (issue.code) {
    case "invalid_type":
      return wrongType(issue.input, issue.expected);
    case "invalid_value":
      return notAmong(issue.input, issue.values);
    case "too_small":
      return outOfBounds(issue.origin, issue.minimum, ["at least", "more than"], issue.inclusive);
    case "too_big":
      return outOfBounds(issue.origin, issue.maximum, ["at most", "less than"], issue.inclusive);
    case "unrecognized_keys": {
      const known = issue.inst instanceof z.ZodObject ? Object.keys(issue.inst.shape) : [];
      const fix = (key: string): string => {
        if (/^\d+$/.test(key)) return "If this is part of a number with a decimal comma, write a point";
        return known.length > 0 ? suggest(key, known) : "Remove it";
      };
      return issue.keys.map((key) => `There is no such key. ${fix(key)}`).join("\n");
    }
    case "invalid_union": {
      if (!(issue.inst instanceof z.ZodDiscriminatedUnion)) return undefined;
      const tag = issue.inst.def.discriminator;
      const known = issue.inst._zod.propValues[tag] ?? [];
      return notAmong((issue.input as Record<string, unknown>)[tag], [...known]);
    }
    default:
      return undefined;
  }
};

/** One mistake for each issue, and one for each unknown key. */
export function mistakesOf(error: z.ZodError): { path: (string | number)[]; message: string }[] {
  return error.issues.flatMap((issue) => {
    const path = issue.path.filter((key) => typeof key !== "symbol");
    if (issue.code !== "unrecognized_keys") {
      return [{ path, message: issue.message.replace(/^needs/, "This key needs") }];
    }
    const messages = issue.message.split("\n");
    return issue.keys.map((key, index) => ({
      path: [...path, key],
      message: messages[index] ?? issue.message,
    }));
  });
}

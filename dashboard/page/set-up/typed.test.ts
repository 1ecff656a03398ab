import { expect, test } from "vitest";
import { textOf, valueTyped } from "./typed.ts";

const RECORD = { type: "object" };

test.each([
  ["{ uStrn: microstrain }", { uStrn: "microstrain" }],
  ["uStrn: microstrain, Deg F.: °F,", { uStrn: "microstrain", "Deg F.": "°F" }],
  [`{ "a, b: c": 'mm/m', '"': in }`, { "a, b: c": "mm/m", '"': "in" }],
  ['{"\\"":"in"}', { '"': "in" }],
])("%s is typed for a record, which is read again as it is shown", (text, record) => {
  expect(valueTyped(text, RECORD)).toEqual(record);
  expect(valueTyped(textOf(record), RECORD)).toEqual(record);
});

test.each(["microstrain", "{ a: mm", "a: mm, b", "a: mm b: m", "a:"])(
  "%s stays text, for the server to refuse",
  (text) => expect(valueTyped(text, RECORD)).toBe(text),
);

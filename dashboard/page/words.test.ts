import { expect, test } from "vitest";
import { typedNumber } from "./words.ts";

test.each([
  ["1.25", 1.25],
  [" 1,25 ", 1.25],
  ["0,125", 0.125],
  ["−3", -3],
  ["1e3", 1000],
  [",5", 0.5],
])("%j is typed for %d", (text, value) => {
  expect(typedNumber(text, "dial")).toBe(value);
});

test.each([
  ["1,234", "could be 1.234 or 1234"],
  ["1.234,5", "is not a number"],
  ["", "is not a number"],
  ["0x10", "is not a number"],
  ["1e999", "is not a number"],
])("%j is refused", (text, reason) => {
  expect(() => typedNumber(text, "dial")).toThrow(reason);
});

import fc from "fast-check";
import { expect, test } from "vitest";
import { scaleFor } from "./scale.ts";
import { plotSvg } from "./svg.ts";

const labels = (values, log) => scaleFor(values, log).ticks.map(({ label }) => label);

test("ticks are round numbers", () => {
  expect(labels([0, 58.5])).toEqual(["0", "10", "20", "30", "40", "50", "60"]);
  expect(labels([0.1, 0.35])).toEqual(["0.1", "0.15", "0.2", "0.25", "0.3", "0.35"]);
  expect(labels([30, 4e5], true)).toEqual(["10", "100", "1000", "10000", "10⁵", "10⁶"]);
  expect(labels([3, 40], true)).toEqual(["2", "5", "10", "20", "50"]);
});

test("every value lies on its axis", () => {
  const values = fc.array(
    fc.integer({ min: 1, max: 1e9 }).map((n) => n / 1000),
    { minLength: 1 },
  );
  const property = fc.property(values, fc.boolean(), (all, log) => {
    const { share } = scaleFor(all, log);
    return all.every((value) => share(value) > -1e-6 && share(value) < 1 + 1e-6);
  });
  fc.assert(property, { seed: 1 });
});

test("a point is drawn where its values put it, and one that no log axis can show is left out", () => {
  const points = [
    [1, 0],
    [100, 5],
    [10000, 10],
    [0, 3],
    [Number.NaN, 1],
  ];
  const svg = plotSvg({
    title: "",
    x: { label: "", log: true },
    y: { label: "" },
    series: [{ name: "a", points }],
  });
  expect(svg).toContain('d="M68 388L382 214L696 40"');
});

test("users' text stays text", () => {
  const name = '<script>"&\u0000';
  const svg = plotSvg({
    title: name,
    x: { label: name },
    y: { label: name },
    series: [
      {
        name,
        points: [
          [0, 0],
          [1, 1],
        ],
      },
    ],
    bands: [{ name, axis: "x", from: 0, level: "info" }],
  });
  expect(svg).not.toContain("<script");
  expect(svg).not.toContain("\u0000");
  expect(svg).not.toContain("NaN");
});

import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { countRainflow, countResidue, startRainflow } from "./rainflow.ts";

/** [range, mean, count] for a signal that is cut into blocks whose lengths go round `lengths`. */
function count(signal, lengths = [signal.length]) {
  const [state, cycles] = [startRainflow(), []];
  const add = (from, to, times) => cycles.push([Math.abs(to - from), (from + to) / 2, times]);
  for (let from = 0, block = 0; from < signal.length; block++) {
    const to = Math.min(signal.length, from + lengths[block % lengths.length]);
    countRainflow(state, signal, add, from, to);
    countResidue(state, () => {});
    from = to;
  }
  countResidue(state, add);
  return cycles;
}

test("the example of ASTM E1049", () => {
  expect(count([-2, 1, -3, 5, -1, 3, -4, 4, -2])).toEqual([
    [3, -0.5, 0.5],
    [4, -1, 0.5],
    [4, 1, 1],
    [8, 1, 0.5],
    [9, 0.5, 0.5],
    [8, 0, 0.5],
    [6, 1, 0.5],
  ]);
});

test("a signal with flat runs and equal ranges counts as it does in a peer, however it is cut", () => {
  const file = new URL("../../test/fixtures/rainflow-peer.json", import.meta.url);
  const { signal, cycles } = JSON.parse(readFileSync(file, "utf8"));
  const lengths = fc.array(fc.integer({ min: 1, max: 60 }), { minLength: 1 });
  fc.assert(
    fc.property(lengths, (cuts) => void expect(count(signal, cuts)).toEqual(cycles)),
    { seed: 1 },
  );
});

test("missing values are passed over, and a constant has no cycles", () => {
  expect(count([Number.NaN, 0, Number.NaN, 4, Number.NaN])).toEqual([[4, 2, 0.5]]);
  expect(count([3, 3, 3])).toEqual([]);
});

/** Debian has no rainflow counter, and we know of none on npm, so the peer is the plainest loop over a typed array. */
import { strict as assert } from "node:assert";
import { countRainflow, startRainflow } from "../analytics/fatigue/rainflow.ts";
import { gaussian } from "../test/support/cycling.ts";
import { millions, secondsOf, verdict } from "./support/measure.ts";

function plainLoop(values) {
  const stack = new Float64Array(values.length);
  let [bottom, top, sum] = [0, 0, 0];
  for (let i = 0; i < values.length - 1; i++) {
    if (i > 0 && (values[i] - values[i - 1]) * (values[i + 1] - values[i]) > 0) continue;
    while (top - bottom >= 2) {
      const range = Math.abs(stack[top - 1] - stack[top - 2]);
      if (Math.abs(values[i] - stack[top - 1]) < range) break;
      sum += top - bottom === 2 ? range / 2 : range;
      if (top - bottom === 2) bottom++;
      else top -= 2;
    }
    stack[top++] = values[i];
  }
  return sum;
}

function ours(values) {
  const total = { sum: 0 };
  countRainflow(startRainflow(), values, (from, to, count) => {
    total.sum += count * Math.abs(to - from);
  });
  return total.sum;
}

const noise = gaussian();
const SIGNALS = { "white noise": noise, "a noisy sine": (_, i) => Math.sin(i / 16) + 0.01 * noise() };
for (const [name, signal] of Object.entries(SIGNALS)) {
  const values = Float64Array.from({ length: 10e6 }, signal);
  assert.equal(ours(values), plainLoop(values));
  const best = [Number.POSITIVE_INFINITY, Number.POSITIVE_INFINITY];
  for (let round = 0; round < 7; round++) {
    for (const [i, count] of [ours, plainLoop].entries())
      best[i] = Math.min(best[i], await secondsOf(() => count(values)));
  }
  const ratio = best[1] / best[0];
  console.log(
    `${name}: ${millions(values.length / best[0])} samples/s, ×${ratio.toFixed(2)} of a plain loop (level, within 10%: ${verdict(ratio >= 0.9)})`,
  );
}

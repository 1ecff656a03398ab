/** How fast cycles are cut, counted by rainflow and forecast, on simulated data. */

import { Engine } from "../analytics/engine/engine.ts";
import { countRainflow, startRainflow } from "../analytics/fatigue/rainflow.ts";
import { trainForecaster } from "../analytics/forecast/forecaster.ts";
import { builtInKinds } from "../app/kinds.ts";
import { recordedRig } from "../core/rig/schema.ts";
import { cyclingRig, gaussian } from "../test/support/cycling.ts";
import { blockOf, cut } from "../test/support/fold.ts";
import { simulatedSeries, stoppedAt } from "../test/support/specimens.ts";

const SCANS = 4e6;

/** Processor time, which other work on the machine does not stretch. */
function seconds(work: () => void): number {
  const before = process.cpuUsage();
  work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1e6;
}

const millions = (count: number, work: () => void): string => (count / seconds(work) / 1e6).toFixed(1);

const series = simulatedSeries(50);
const running = series.slice(0, 10).map((specimen) => stoppedAt(specimen, 0.5));
const forecastS = seconds(() => {
  const forecast = trainForecaster(series);
  for (const specimen of running) forecast(specimen);
});
console.log(`forecast: ${forecastS.toFixed(2)} s to learn from 50 specimens and forecast 10`);

const noise = gaussian();
for (const period of [1000, 100, 10]) {
  const force = Float64Array.from(
    { length: SCANS },
    (_, i) => 10 + 8 * Math.sin((2 * Math.PI * i) / period) + 0.01 * noise(),
  );
  const blocks = cut(blockOf({ force, travel: force.map((load) => load / 3 + 0.001 * noise()) }), [2000]);
  const engine = new Engine(builtInKinds);
  engine.push({
    number: 1,
    event: { type: "rig", timeUs: 0, rig: recordedRig(cyclingRig(["force", "travel"])) },
  });
  const folding = millions(2 * SCANS, () => {
    for (const [i, block] of blocks.entries()) engine.push({ number: i + 2, block });
  });
  const counting = millions(SCANS, () => countRainflow(startRainflow(), force, () => {}));
  console.log(`${period} scans a cycle: engine ${folding}, rainflow ${counting} million values a second`);
}

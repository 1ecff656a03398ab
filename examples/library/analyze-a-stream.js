// Feeds the live engine with your own values. These are simulated: a spring that softens as it is cycled.
import { fileURLToPath } from "node:url";
import { createAnalyzer, loadRig } from "creak";

const analyzer = createAnalyzer(loadRig(fileURLToPath(new URL("spring.yaml", import.meta.url))));

for (let cycle = 0; cycle < 100; cycle++) {
  const timeS = Array.from({ length: 50 }, (_, i) => cycle + i / 50);
  const force = timeS.map((time) => 6 - 5 * Math.cos(2 * Math.PI * time));
  const travel = force.map((kN) => kN / (4 - cycle / 100));
  for (const finding of analyzer.push(timeS, { force, travel })) {
    if (finding.type === "alert") console.log(finding.message);
  }
}
analyzer.end();

const { cycles, lastCycle } = analyzer.summary();
console.log(`${cycles} cycles, stiffness ${lastCycle.stiffness.toFixed(1)} kN/mm`);

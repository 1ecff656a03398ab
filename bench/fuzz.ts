/**
 * Damaged input for every parser: `npm run bench -- fuzz [SCALE] [SEED] [NAMES]`. SCALE multiplies the
 * quick run's inputs, and NAMES is a pattern that picks targets. An input that shows a fault is kept.
 */
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fuzz } from "../test/support/fuzz/fuzz.ts";
import { allTargets } from "../test/support/fuzz/targets.ts";

const [scale = "50", seed = "1", names = ""] = process.argv.slice(2);
const folder = mkdtempSync(join(tmpdir(), "creak-fuzz-"));
let faultCount = 0;

console.log(`${"target".padEnd(30)}    read refused slowest`);
for (const target of allTargets(folder).filter(({ name }) => new RegExp(names).test(name))) {
  // The name goes first, so that a hang or a full heap shows where it was.
  process.stdout.write(target.name.padEnd(30));
  const { read, refused, slowestMs, faults } = await fuzz(target, Number(seed), Number(scale));
  console.log(
    [read, refused, `${Math.round(slowestMs)} ms`].map((cell) => String(cell).padStart(8)).join(""),
  );
  for (const [what, input] of faults) {
    const path = join(folder, `fault-${++faultCount}`);
    writeFileSync(path, input);
    console.log(`  ${what}\n    ${path}`);
  }
}
console.log(`${faultCount} faults. Peak memory ${Math.round(process.resourceUsage().maxRSS / 1024)} MiB.`);
if (faultCount > 0) process.exitCode = 1;
else rmSync(folder, { recursive: true });

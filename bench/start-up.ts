/** How soon `creak --help` answers, beside Node doing nothing. */
import { spawnSync } from "node:child_process";
import { CLI } from "../test/support/cli.ts";
import { percentile, secondsOf, verdict } from "./support/measure.ts";

const [help, bare] = [[], []];
for (let round = 0; round < 21; round++) {
  help.push(await secondsOf(() => spawnSync(process.execPath, [CLI, "--help"])));
  bare.push(await secondsOf(() => spawnSync(process.execPath, ["-e", ""])));
}
const [helpMs, bareMs] = [help, bare].map((times) => Math.round(1000 * percentile(times, 0.5)));
console.log(`creak --help: ${helpMs} ms (150: ${verdict(helpMs < 150)}). Node alone: ${bareMs} ms`);

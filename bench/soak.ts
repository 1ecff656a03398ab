/** Memory through many cycles, by a pty into `creak run`: `npm run bench -- soak [CYCLES]`. */
import { strict as assert } from "node:assert";
import { setTimeout as sleep } from "node:timers/promises";
import { pty, rigFile, startRig } from "../test/support/peers.ts";
import { alone, usageOf, verdict } from "./support/measure.ts";
import { cyclingRows, textRig } from "./support/rigs.ts";

const [SCANS_A_CYCLE, CYCLES_A_PART, STEPS] = [12, 1000, 10];
const cycles = Number(process.argv[2] ?? 10e6);

await alone(async () => {
  const port = await pty();
  const rig = await startRig(rigFile(textRig(port.path, 2)));
  const rowAt = cyclingRows(2, SCANS_A_CYCLE);
  const part = Buffer.from(
    Array.from({ length: CYCLES_A_PART * SCANS_A_CYCLE }, (_, scan) => `${rowAt(scan)}\n`).join(""),
  );
  const mibs = [];
  for (let sent = CYCLES_A_PART; sent <= cycles; sent += CYCLES_A_PART) {
    await port.write(part);
    // No faster than it is analysed, so that memory is measured at the cycle that is named.
    while (
      sent % (20 * CYCLES_A_PART) === 0 &&
      !((await rig.status()).summary?.cycles >= sent - 40 * CYCLES_A_PART)
    )
      await sleep(50);
    if (sent % (cycles / STEPS) === 0)
      console.log(`${sent} cycles: ${mibs[mibs.push(Math.round(usageOf(rig).mib)) - 1]} MiB`);
  }
  const { summary } = await rig.until((status) => status.summary.scans === cycles * SCANS_A_CYCLE);
  assert.equal(summary.cycles, cycles - 1);
  const growth = Math.max(...mibs.slice(STEPS / 2)) / Math.max(...mibs.slice(0, STEPS / 2));
  console.log(
    `The second half took ×${growth.toFixed(2)} the memory of the first (flat, within 10%: ${verdict(growth <= 1.1)})`,
  );
});

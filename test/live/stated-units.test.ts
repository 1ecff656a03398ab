import { expect, test } from "vitest";
import { readCycles } from "../../dist/app/index.js";
import { creak, scratch } from "../support/cli.ts";
import { sine } from "../support/cycling.ts";
import { pty, rigFile, startRig } from "../support/peers.ts";

const channelsIn = (travel) => [
  { id: "force", device: "daq", input: "force", quantity: "force", unit: "kN" },
  { id: "travel", device: "daq", input: "travel", quantity: "displacement", ...travel },
];

/** A frame of 4 kN/mm whose instrument states its units. Its gauge reads 1 mm at no load. */
async function frame() {
  const [port, folder, data] = [await pty(), scratch(), scratch()];
  let [rig, sent] = [undefined, 0];
  const devices = [{ id: "daq", driver: "text", port: port.path, timeout: 600 }];
  return {
    data,
    async start(travel) {
      await rig?.stop();
      rig = await startRig(rigFile({ devices, channels: channelsIn(travel) }, folder), { data });
      return rig;
    },
    async reload(travel) {
      rigFile({ devices, channels: channelsIn(travel) }, folder);
      expect(creak("reload", "--data", data).status).toBe(0);
    },
    send(loads, [unit, perMm] = ["mm", 1]) {
      const travel = (load) => ((1 + load / 4) * perMm).toFixed(5);
      port.write(
        loads.map((load) => `force: ${load.toFixed(4)} kN, travel: ${travel(load)} ${unit}\n`).join(""),
      );
      sent += loads.length;
      return rig.until(({ summary }) => summary?.scans === sent && !summary.catchingUp);
    },
  };
}

test.each([
  ["a new unit", { unit: "mm" }, { unit: "µm" }, 5000],
  ["a scale in place of a conversion", { unit: "µm" }, { unit: "m", scale: 0.001 }, 0.005],
])("%s converts what an instrument stated before, and its zero", async (_, before, after, peak) => {
  const { data, start, reload, send } = await frame();
  const rig = await start(before);
  await send(Array(100).fill(0));
  expect(creak("zero", "travel", "--force", "--data", data).status).toBe(0);
  await send(sine(12, 2, 20));
  await reload(after);
  const { summary } = await send(sine(12, 2, 20));
  expect(summary.corrected).toBeUndefined();
  await rig.stop();
  const cycles = [];
  for await (const cycle of readCycles(data)) cycles.push(cycle);
  expect([cycles[4], cycles.at(-2)].map(({ deformationMax }) => deformationMax / peak)).toEqual([
    expect.closeTo(1, 3),
    expect.closeTo(1, 3),
  ]);
});

test("a scaled channel keeps the unit that its instrument first stated, through a restart", async () => {
  const { start, send } = await frame();
  const scaled = { unit: "mm", scale: 2 };
  await start(scaled);
  await send(Array(20).fill(8));
  await start(scaled);
  const { channels } = await send(Array(20).fill(8), ["in", 1 / 25.4]);
  expect(channels[1].value).toBeCloseTo(6, 2);
});

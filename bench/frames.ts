/** The firmware's binary frames from a pty to the recording with analytics on, beside reading the same pty and discarding. */
import { strict as assert } from "node:assert";
import { encodeFrame } from "../device/creak/frames.ts";
import { CHIPS, FRAME, MAX_SCAN_BYTES_PER_FRAME, WIRE_VERSION } from "../device/creak/wire.ts";
import { start } from "../test/support/cli.ts";
import { freePort, pty, rigFile, startRig } from "../test/support/peers.ts";
import { alone, millions, recordingBytes, secondsOf, usageOf, verdict } from "./support/measure.ts";
import { channelsOf, cyclingRows } from "./support/rigs.ts";

const [CHANNELS, PERIOD_US, FRAMES] = [8, 1000, 300_000];
const SCANS_A_FRAME = Math.floor(MAX_SCAN_BYTES_PER_FRAME / (3 * CHANNELS));
const VALUES = FRAMES * SCANS_A_FRAME * CHANNELS;

function prepare() {
  const description = Buffer.alloc(12 + 2 * CHANNELS, Buffer.of(CHIPS.indexOf("ads1220") + 1, 128));
  description.set([FRAME.description, 1, 0, WIRE_VERSION, 0, 0, 0, 0, 0, 0, 0, CHANNELS]);
  description.writeUInt32LE(PERIOD_US, 5);
  const rowAt = cyclingRows(CHANNELS);
  const frames = Array.from({ length: FRAMES }, (_, frame) => {
    const [payload, first] = [Buffer.alloc(12 + 3 * CHANNELS * SCANS_A_FRAME), frame * SCANS_A_FRAME];
    payload.set([FRAME.scans, 1, 0]);
    payload.writeUInt32LE(first, 3);
    payload.writeUInt32LE((first * PERIOD_US) % 2 ** 32, 7);
    for (let i = 0; i < CHANNELS * SCANS_A_FRAME; i++) {
      payload.writeIntLE(
        Math.round(1000 * rowAt(first + Math.floor(i / CHANNELS))[i % CHANNELS]),
        11 + 3 * i,
        3,
      );
    }
    return encodeFrame(payload);
  });
  return Buffer.concat([Buffer.of(0), encodeFrame(description), ...frames]);
}

const bytes = prepare();

const discardS = await alone(async () => {
  const port = await pty();
  const program = `import { SerialPort } from "serialport";
    let left = ${bytes.length};
    new SerialPort({ path: ${JSON.stringify(port.path)}, baudRate: 115200 }, () => console.log("open"))
      .on("data", ({ length }) => (left -= length) || process.exit());`;
  const reader = start(process.execPath, ["--input-type=module", "-e", program]);
  await reader.printed(/open/);
  return secondsOf(() => Promise.all([port.write(bytes), reader.exited]));
});

await alone(async () => {
  const port = await pty();
  // Nothing listens at this broker's address, so that only the way to the recording is measured.
  const outputs = { mqtt: { url: `mqtt://127.0.0.1:${await freePort()}` } };
  const devices = [{ id: "daq", port: port.path, driver: "creak" }];
  const rig = await startRig(
    rigFile({ simulated: true, devices, channels: channelsOf(CHANNELS, { scale: 0.001 }), outputs }),
  );
  const before = usageOf(rig);
  const seconds = await secondsOf(async () => {
    await port.write(bytes);
    const {
      devices: [{ gaps }],
    } = await rig.until(({ summary }) => summary?.scans === VALUES / CHANNELS, 300_000);
    assert.equal(gaps, 0);
  });
  const { cpuS, peakMib } = usageOf(rig);
  await rig.stop();
  console.log(`Read and discarded: ${millions(VALUES / discardS)} values/s`);
  console.log(
    `Recorded and analysed: ${millions(VALUES / seconds)} values/s (2 M: ${verdict(VALUES / seconds >= 2e6)}), ×${(discardS / seconds).toFixed(2)} of that`,
  );
  console.log(
    `${(((cpuS - before.cpuS) * 1e6) / VALUES).toFixed(2)} µs a value, ${Math.round(peakMib)} MiB, ${(recordingBytes(rig.data) / VALUES).toFixed(1)} bytes a value on disk`,
  );
});

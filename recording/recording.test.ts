import { readFileSync, writeFileSync } from "node:fs";
import fc from "fast-check";
import Database from "libsql";
import { expect, test } from "vitest";
import { rigOf, START_US } from "../test/support/fold.ts";
import { rawBlock, writeRecording } from "../test/support/recordings.ts";
import { decodeBlock, encodeBlock } from "./block-codec.ts";
import { Recording } from "./recording.ts";
import { tracesOf } from "./traces.ts";

const rig = rigOf({
  version: 1,
  rig: "bench",
  devices: [{ id: "daq", driver: "text", port: "COM3" }],
  channels: [{ id: "mid", device: "daq", input: 0, quantity: "displacement", unit: "mm" }],
});

test("every number and flag comes back from a block as it went in", () => {
  const decimals = fc.tuple(fc.integer(), fc.nat(8)).map(([whole, places]) => Number(`${whole}e-${places}`));
  const column = fc.oneof(
    ...[fc.double(), fc.float(), fc.integer({ min: -99, max: 99 }), fc.maxSafeInteger(), decimals].map(
      (value) => fc.array(value, { minLength: 1 }),
    ),
  );
  const comesBack = fc.property(column, fc.boolean(), (values, flagged) => {
    const block = rawBlock([values.map((value) => value + 0)]);
    if (flagged) block.columns[0].flags = Uint8Array.from(values, (_, i) => i % 3);
    expect(decodeBlock(encodeBlock(block), "daq", 0, values.length)).toEqual(block);
  });
  fc.assert(comesBack, { seed: 1, numRuns: 1000 });
});

test("a block's bytes are those of the stored format", () => {
  const columns = [
    [1.5, 1.25],
    [0, 70_000],
    [0.1234567, 0.5],
    [2 ** -20, 0.5],
  ].map((values) => ({
    values: Float64Array.from(values),
  }));
  columns[1].flags = Uint8Array.of(0, 4);
  const timeUs = Float64Array.of(1000, 1010);
  const bytes = encodeBlock({ timeUs, timeSource: "device", inputs: [0, 1, 2, "a"], columns });
  expect(bytes.toString("hex")).toBe(
    // As creak 0.2.0 wrote them.
    [
      "5b322c302c312c322c2261225d0a01000000000000408f4000000a0001020000000000c062400000e7ff820000000000",
      "00000000000000007011010000040300000000000000000072daf8b8db9abf3f000000000000e03f0400000000000000",
      "0000000080350000003f",
    ].join(""),
  );
});

test("history keeps every scan's count and every spike, at any zoom", () => {
  const values = Array.from({ length: 400_000 }, (_, i) => (i % 39_119 === 0 ? i : Math.sin(i)));
  const blocks = Array.from({ length: 400 }, (_, b) =>
    rawBlock([values.slice(b * 1000, (b + 1) * 1000)], { firstScan: b * 1000 }),
  );
  const recording = Recording.open(writeRecording(rig, blocks));
  const ends = fc.tuple(fc.nat(399_999), fc.nat(399_999)).map((pair) => pair.sort((a, b) => a - b));
  const matchesTheScans = fc.property(ends, fc.constantFrom(5, 100, 2000), ([from, to], points) => {
    const span = { fromUs: START_US + from * 10_000, toUs: START_US + to * 10_000 };
    const { scans, channels } = tracesOf(recording, "daq", span, points);
    expect(scans.length).toBeLessThanOrEqual(points);
    expect(scans.reduce((sum, count) => sum + count)).toBe(to - from + 1);
    const within = values.slice(from, to + 1);
    expect(Math.max(...channels.mid.max)).toBe(within.reduce((a, b) => Math.max(a, b)));
    expect(Math.min(...channels.mid.min)).toBe(within.reduce((a, b) => Math.min(a, b)));
  });
  fc.assert(matchesTheScans, { seed: 1, numRuns: 40 });
});

test("one changed byte is found, and not read as a value", () => {
  const path = writeRecording(rig, [rawBlock([[Math.PI, Math.E]])]);
  const bytes = readFileSync(path);
  bytes[bytes.indexOf(Buffer.from(Float64Array.of(Math.PI).buffer))] ^= 1;
  writeFileSync(`${path}.copy`, bytes);
  expect(() => [...Recording.open(`${path}.copy`, { alone: true }).entries()]).toThrow(
    /entry 2 fails its checksum.*creak verify/,
  );
});

test("a newer format is refused", () => {
  const path = writeRecording(rig, []);
  new Database(path).exec("PRAGMA user_version = 3");
  expect(() => Recording.open(path)).toThrow(/format 3.*Update creak/);
});

test("a recording that has been closed is not called damaged", () => {
  const recording = Recording.open(writeRecording(rig, []));
  recording.close();
  expect(() => recording.rig()).toThrow(/cannot be read: .*not open/);
});

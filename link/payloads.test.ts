import fc from "fast-check";
import { expect, test } from "vitest";
import { blockOf } from "../test/support/fold.ts";
import { toLineProtocol } from "./influx/line-protocol.ts";
import { decodeEntry } from "./mqtt/decode.ts";
import { encodeEntry } from "./mqtt/encode.ts";

const origin = { rig: "bench", simulated: false };
const decimals = fc.tuple(fc.integer(), fc.nat(9)).map(([whole, places]) => Number(`${whole}e-${places}`));
const values = fc.array(
  fc.oneof(fc.double({ noDefaultInfinity: true }), decimals).map((value) => value + 0),
  { minLength: 1 },
);

test("every value survives MQTT and line protocol exactly", () => {
  const survives = fc.property(values, (force) => {
    const entry = { number: 7, block: blockOf({ force }) };
    expect(decodeEntry(encodeEntry(entry, { test: "t" })).entries).toEqual([entry]);
    const written = [
      ...String(toLineProtocol([entry], origin)).matchAll(
        /^samples,device=daq,rig=bench force=(\S+) \d{16}$/gm,
      ),
    ];
    expect(written.map(([, value]) => Number(value))).toEqual(force.filter((value) => !Number.isNaN(value)));
  });
  fc.assert(survives, { seed: 1, numRuns: 1000 });
});

test("a note cannot add a line or a field", () => {
  const event = { type: "note", timeUs: 5, text: 'x\\" ,y=1\nsamples force=9' };
  expect(String(toLineProtocol([{ number: 1, event }], origin))).toBe(
    'events,rig=bench,type=note text="x\\\\\\" ,y=1 samples force=9" 5\n',
  );
});

test.each([
  [{ v: 2 }, /version 2.*Update creak/],
  [
    {
      scans: [
        { time: 2, force: 1 },
        { time: 1, force: 1 },
      ],
    },
    /times do not rise/,
  ],
  [{ scans: [{ time: 1, force: "1" }] }, /no number for "force"/],
])("the payload %j is refused", (change, reason) => {
  const good = JSON.parse(encodeEntry({ number: 1, block: blockOf({ force: [1] }) }, { test: "t" }));
  expect(() => decodeEntry(Buffer.from(JSON.stringify({ ...good, ...change })))).toThrow(reason);
});

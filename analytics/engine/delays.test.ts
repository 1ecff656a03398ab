import fc from "fast-check";
import { expect, test } from "vitest";
import { blockOf, cut, fold, rigOf, START_US } from "../../test/support/fold.ts";
import { alignDelays } from "./delays.ts";

const devices = ["daq", "dial"].map((id, i) => ({ id, driver: "text", port: `COM${i + 3}` }));
const mm = { quantity: "displacement", unit: "mm" };

test("a spring whose force lags by 31 ms makes a line, not a loop, however the scans are cut", () => {
  const { channels } = rigOf({
    version: 1,
    rig: "r",
    devices,
    channels: [
      { id: "force", device: "daq", input: 0, quantity: "force", unit: "kN", delay: "31 ms" },
      { id: "mid", device: "daq", input: 1, ...mm },
      { id: "slack", expression: "mid - force / 2 kN/mm", ...mm },
    ],
  });
  const wave = (lagS: number) =>
    Array.from({ length: 300 }, (_, i) => Math.sin(2 * Math.PI * (i / 100 - lagS)));
  const block = blockOf({ force: wave(0.031).map((x) => 2 * x), mid: wave(0), slack: wave(0) });
  const slack = (lengths: number[]) => {
    const histories = {};
    return cut(block, lengths).flatMap((part) => [
      ...alignDelays(histories, channels, part).channels.slack.values,
    ]);
  };
  // Uncorrected, the loop would be 0.19 mm wide on each side.
  expect(Math.max(...slack([300]).slice(4).map(Math.abs))).toBeLessThan(0.001);
  const cuts = fc.array(fc.integer({ min: 1, max: 20 }), { minLength: 1 });
  fc.assert(
    fc.property(cuts, (lengths) => void expect(slack(lengths)).toEqual(slack([300]))),
    { seed: 1, numRuns: 20 },
  );
});

test("a channel derived across devices is worked out on one time base, and can raise an alert", () => {
  const rig = rigOf({
    version: 1,
    rig: "r",
    devices,
    channels: [
      { id: "mid", device: "daq", input: 0, ...mm },
      { id: "support", device: "dial", input: 0, ...mm },
      { id: "net", expression: "mid - support", ...mm },
    ],
    alerts: [{ id: "sag", channel: "net", above: 4.52 }],
  });
  const ramp = (length: number, step: number) => Array.from({ length }, (_, i) => i * step);
  const { findings } = fold(rig, [
    blockOf({ mid: ramp(101, 0.1) }),
    blockOf({ support: ramp(11, 0.5) }, { device: "dial", rateHz: 10 }),
    { type: "mark", timeUs: START_US + 1e6 },
  ]);
  expect(findings.filter(({ type }) => type === "alert")).toMatchObject([{ timeUs: START_US + 910_000 }]);
});

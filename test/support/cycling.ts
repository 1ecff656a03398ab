import { readFileSync } from "node:fs";
import { blockOf, fold, rigOf } from "./fold.ts";
import { sharedData } from "./shared-data.ts";

/** Seeded standard normal numbers. */
export function gaussian(seed = 1) {
  let state = seed * 7919 + 13;
  const uniform = () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
  return () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
}

export function noisy(values, sigma, seed = 1) {
  const next = gaussian(seed);
  return values.map((value) => value + sigma * next());
}

/** Whole periods that start and end at `low`. */
export const sine = (cycles, low, high, scans = 40, lag = 0) =>
  Array.from(
    { length: cycles * scans },
    (_, i) => low + ((high - low) * (1 - Math.cos((2 * Math.PI * i) / scans - lag))) / 2,
  );

export const ramp = (from, to, scans) =>
  Array.from({ length: scans }, (_, i) => from + ((to - from) * i) / scans);
export const hold = (value, scans) => ramp(value, value, scans);

/** The columns of a plain CSV among the shared measurements. */
export function sharedColumns(path) {
  const rows = readFileSync(sharedData(path), "utf8").trim().split("\n").slice(1);
  const cells = rows.map((row) => row.split(",").map((cell) => (cell === "" ? Number.NaN : Number(cell))));
  return cells[0].map((_, column) => cells.map((row) => row[column]));
}

const KINDS = { force: ["force", "kN"], travel: ["displacement", "mm"], count: ["count", "count"] };

/** A rig with those of the channels `force`, `travel` and `count` that are named. */
export const cyclingRig = (ids, extra = {}) =>
  rigOf({
    version: 1,
    rig: "fatigue",
    devices: [{ id: "daq", port: "/dev/null", driver: "text" }],
    channels: ids.map((id, input) => ({
      id,
      device: "daq",
      input,
      quantity: KINDS[id][0],
      unit: KINDS[id][1],
    })),
    ...extra,
  });

/** Folds blocks and events, and sorts the findings by type. */
export function foldItems(rig, items) {
  const { findings, summary } = fold(rig, items);
  return { ...summary, findings, of: (type) => findings.filter((finding) => finding.type === type) };
}

/** Folds a whole test, given as arrays by channel id. */
export function foldTest(columns, extra = {}, options = {}) {
  const block = blockOf(columns, options);
  const end = { type: "test-ended", timeUs: block.timeUs.at(-1) + 1 };
  return foldItems(cyclingRig(Object.keys(columns), extra), [block, end]);
}

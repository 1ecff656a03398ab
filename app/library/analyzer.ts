import { Engine } from "../../analytics/engine/engine.ts";
import { addDerived } from "../../core/calibration/calibration.ts";
import { InputError } from "../../core/errors/errors.ts";
import type { Finding, Summary } from "../../core/findings/finding.ts";
import type { Block } from "../../core/log/block.ts";
import { type Rig, recordedRig } from "../../core/rig/schema.ts";
import { builtInKinds } from "../kinds.ts";
import { earlierSpecimens } from "../series/earlier.ts";
import { readingsOf } from "./readings.ts";

const DEVICE = "stream";

export interface Analyzer {
  /** Takes scans: rising times in seconds, and for each measured channel as many values in its unit, NaN where bad. */
  push(timeS: ArrayLike<number>, values: Record<string, ArrayLike<number>>): Finding[];
  /** Says that the test is over, which closes its last cycle. No later scan adds to the results. */
  end(): Finding[];
  summary(): Summary;
}

/** The live engine, for values that come from the caller. How they are cut into pushes changes nothing. */
export function createAnalyzer(given: Rig): Analyzer {
  const channels = given.channels.map((channel) => ({ ...channel, device: DEVICE }));
  const rig = { ...recordedRig(given), channels, devices: [{ id: DEVICE, driver: "text", delay: 0 }] };
  const engine = new Engine({ ...builtInKinds, withLimits: true });
  engine.push({ number: 0, event: { type: "rig", timeUs: 0, rig } });
  if (rig.fatigue?.series) {
    const specimens = earlierSpecimens(rig.fatigue.series);
    engine.push({ number: 0, event: { type: "series", timeUs: 0, specimens } });
  }
  let [firstScan, lastUs] = [0, Number.NEGATIVE_INFINITY];

  function blockOf(timeS: ArrayLike<number>, values: Record<string, ArrayLike<number>>): Block {
    if (typeof timeS === "number")
      throw new InputError("bad-scans", {
        cause: "The times and each channel's values must be lists",
        fix: "For one scan, write push([t], { force: [f] })",
      });
    const timeUs = readingsOf(timeS).map((seconds) => Math.round(seconds * 1e6));
    const late = timeUs.findIndex((time, i) => !(time > (i === 0 ? lastUs : timeUs[i - 1])));
    if (late >= 0)
      throw new InputError("bad-scans", { cause: `The time ${timeS[late]} s is not after the one before` });
    const columns = channels.flatMap(({ id, expression }) => {
      if (expression !== undefined && !values[id]) return [];
      if (values[id]?.length === timeUs.length) return [[id, { values: readingsOf(values[id]) }] as const];
      throw new InputError("bad-scans", {
        cause: `The channel "${id}" needs ${timeUs.length} values, one for each time`,
      });
    });
    const measured: Block["channels"] = Object.fromEntries(columns);
    addDerived(channels, DEVICE, measured);
    return {
      device: DEVICE,
      firstScan,
      timeUs,
      timeSource: "device",
      channels: { ...measured, ...Object.fromEntries(columns) },
    };
  }

  return {
    push(timeS, values) {
      const block = blockOf(timeS, values);
      firstScan += timeS.length;
      lastUs = block.timeUs.at(-1) ?? lastUs;
      return engine.push({ number: 0, block });
    },
    end: () => engine.push({ number: 0, event: { type: "test-ended", timeUs: Math.max(lastUs, 0) } }),
    summary: () => structuredClone(engine.summary()),
  };
}

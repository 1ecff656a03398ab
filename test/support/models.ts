import { expect } from "vitest";
import type { ModelKind } from "../../analytics/models/model.ts";
import { rigOf } from "./fold.ts";

export const modelOf = (kind: ModelKind, parameters: object) => kind.build(kind.schema.parse(parameters));

export const refusedKeys = (kind: ModelKind, parameters: object) =>
  kind.schema.safeParse(parameters).error?.issues.map(({ path }) => path.join("."));

export function expectWithin(found: number, expected: number, share: number): void {
  expect(Math.abs(found - expected), `${found} against ${expected}`).toBeLessThanOrEqual(
    share * Math.abs(expected),
  );
}

const UNITS = {
  kN: "force",
  N: "force",
  mm: "displacement",
  m: "displacement",
  microstrain: "strain",
  rad: "rotation",
  MPa: "pressure",
  kPa: "pressure",
  "m/s": "speed",
  "m/s²": "acceleration",
  "°C": "temperature",
};

/** A rig of one device, from each channel's unit. */
export const rigWith = (units, rest) =>
  rigOf({
    version: 1,
    rig: "test",
    devices: [{ id: "daq", driver: "text", port: "/dev/null" }],
    channels: Object.entries(units).map(([id, unit], input) => ({
      id,
      device: "daq",
      input,
      quantity: UNITS[unit],
      unit,
    })),
    ...rest,
  });

export const ofType = ({ findings }, type) => findings.filter((finding) => finding.type === type);

export const raised = (result, id) =>
  ofType(result, "alert").filter((alert) => alert.active && alert.id.startsWith(id));

export const stagesOf = (result) => ofType(result, "stage").map(({ name }) => name);

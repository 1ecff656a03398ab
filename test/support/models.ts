import { expect } from "vitest";
import type { ModelKind } from "../../analytics/models/model.ts";

/** The glulam beam that Gomon (2020) tested. */
export const BEAM = {
  width: 100,
  height: 150,
  span: 2700,
  material: { modulus: 18000, compressiveStrength: 49.25, criticalStrain: 3600, tensionStrainLimit: 4500 },
};

export const modelOf = (kind: ModelKind, parameters: object) => kind.build(kind.schema.parse(parameters));

export const refusedKeys = (kind: ModelKind, parameters: object) =>
  kind.schema.safeParse(parameters).error?.issues.map(({ path }) => path.join("."));

export function expectWithin(found: number, expected: number, share: number): void {
  expect(Math.abs(found - expected), `${found} against ${expected}`).toBeLessThanOrEqual(
    share * Math.abs(expected),
  );
}

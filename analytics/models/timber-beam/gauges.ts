import type { GaugeRow } from "../../../core/findings/model.ts";
import { sum } from "../../statistics/descriptive.ts";
import type { Readings } from "../model.ts";
import { evenSteps, extrapolate } from "../numerics.ts";
import type { Member } from "./member.ts";
import type { BeamParameters } from "./schema.ts";
import { MICRO, woodLaw } from "./section.ts";

export interface Gauge {
  sensor: number;
  x: number;
  y: number;
  z: number;
}

/** The gauges of one section, and the plane through their readings if they are enough to fix one. */
export interface Row {
  x: number;
  gauges: Gauge[];
  /** The fitted microstrain at a point of the section. */
  fibre?: (y: number, z: number) => (readings: Readings) => number;
}

/** Least squares is linear in the readings, so each fibre's strain is a fixed weighted sum of them. */
function planeFit(gauges: Gauge[], { angle, width, height }: BeamParameters): Row["fibre"] {
  const count = gauges.length;
  const meanY = sum(gauges.map(({ y }) => y)) / count;
  const meanZ = sum(gauges.map(({ z }) => z)) / count;
  const offsets = gauges.map(({ y, z }) => [y - meanY, z - meanZ]);
  const yy = sum(offsets.map(([y]) => y * y));
  const yz = sum(offsets.map(([y, z]) => y * z));
  const zz = sum(offsets.map(([, z]) => z * z));
  const determinant = yy * zz - yz * yz;
  // Gauges all but in line would magnify their noise without bound at the faces.
  if (yy < 1e-3 * height ** 2 || (angle > 0 && determinant < 1e-3 * yy * width ** 2)) return undefined;
  return (atY, atZ) => {
    const [dy, dz] = [atY - meanY, atZ - meanZ];
    const weights = offsets.map(([y, z]) =>
      angle > 0
        ? 1 / count + (dy * (zz * y - yz * z) + dz * (yy * z - yz * y)) / determinant
        : 1 / count + (dy * y) / yy,
    );
    const sensors = gauges.map(({ sensor }) => sensor);
    return (readings) => {
      let strain = 0;
      for (let i = 0; i < count; i++) strain += weights[i] * readings[sensors[i]];
      return strain;
    };
  };
}

export function rowsOf(beam: BeamParameters): Row[] {
  const gauges = beam.sensors.flatMap((each, sensor) =>
    each.measures === "strain" ? [{ sensor, x: each.x ?? beam.span / 2, y: each.y, z: each.z }] : [],
  );
  return [...new Set(gauges.map(({ x }) => x))].map((x) => {
    const row = gauges.filter((gauge) => gauge.x === x);
    return { x, gauges: row, fibre: planeFit(row, beam) };
  });
}

/** Below this difference between the faces, noise decides where the neutral axis lies. */
const BENT_MICROSTRAIN = 100;
const DIAGRAM_STEPS = 20;

export function gaugeRowAnalysis(
  member: Member,
  rows: Row[],
): (readings: Readings, load: number) => GaugeRow[] {
  const { width, height, material } = member.beam;
  const stressOf = woodLaw(material);
  const loads = member.curve.map(({ loadKn }) => loadKn);
  const analyses = rows.flatMap(({ x, fibre }) => {
    if (!fibre) return [];
    const fibres = [fibre(0, 0), fibre(height, 0), fibre(height / 2, width / 2)];
    return [{ x, fibres, moments: member.curve.map((state) => member.momentNmm(state, x)) }];
  });
  return (readings, load) =>
    analyses.flatMap(({ x, fibres, moments }) => {
      const [bottom, top, side] = fibres.map((strainOf) => strainOf(readings));
      if (Number.isNaN(bottom)) return [];
      const centre = (bottom + top) / 2;
      const [perY, perZ] = [(bottom - top) / height, (centre - side) / (width / 2)];
      const momentNmm = member.section.momentNmm(
        centre * MICRO,
        Math.hypot(perY, perZ) * MICRO,
        Math.atan2(perZ, perY),
      );
      return {
        x,
        neutralAxis: Math.abs(bottom - top) < BENT_MICROSTRAIN ? null : bottom / perY,
        stresses: evenSteps(0, height, DIAGRAM_STEPS).map((y) => {
          const strain = bottom - perY * y;
          return { y, strain, stress: stressOf(strain * MICRO) };
        }),
        internalMoment: momentNmm / 1e6,
        appliedMoment: Number.isNaN(load) ? null : extrapolate(loads, moments, load) / 1e6,
      };
    });
}

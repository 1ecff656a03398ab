import { findRoot } from "../numerics.ts";
import type { BeamParameters } from "./schema.ts";

/**
 * A bent section, in N, mm and plain strain, tension positive:
 * ε(y, z) = centreStrain − curvature·((y − h/2)·cos θ + z·sin θ). Gomon (2020), eqs. 7.1-7.16.
 */
export interface SectionState {
  curvature: number;
  centreStrain: number;
  /** θ, between the neutral axis and the z axis. */
  axisAngleRad: number;
  momentNmm: number;
  strainTop: number;
  strainBottom: number;
}

export const MICRO = 1e-6;

/** The strain at which the compression parabola peaks. */
export function peakStrain({
  law,
  criticalStrain,
  compressiveStrength,
  modulus,
}: BeamParameters["material"]) {
  return law === "critical-strain" ? criticalStrain * MICRO : (2 * compressiveStrength) / modulus;
}

/** Linear in tension; in compression a parabola with a falling branch. Gomon (2020), eqs. 2.4-2.7. */
export function woodLaw(material: BeamParameters["material"]): (strain: number) => number {
  const peak = peakStrain(material);
  const tensionModulus = material.tensionModulus ?? material.modulus;
  return (strain) => {
    if (strain >= 0) return tensionModulus * strain;
    const r = -strain / peak;
    return r > 2 ? 0 : -material.compressiveStrength * r * (2 - r);
  };
}

const GAUSS_OFFSETS = [-Math.sqrt(0.6), 0, Math.sqrt(0.6)];
const GAUSS_WEIGHTS = [5 / 9, 8 / 9, 5 / 9];

const after = (start: number, edge: number): number => (edge > start ? edge : Number.POSITIVE_INFINITY);

export class Section {
  readonly #beam: BeamParameters;
  readonly #stress: (strain: number) => number;
  readonly #peakStrain: number;
  readonly #loadAngleRad: number;
  /** The axial force acts on the line where it bends nothing; this is its moment about the centre. */
  readonly #restMomentNmm: number;

  constructor(beam: BeamParameters) {
    this.#beam = beam;
    this.#stress = woodLaw(beam.material);
    this.#peakStrain = peakStrain(beam.material);
    this.#loadAngleRad = (beam.angle * Math.PI) / 180;
    this.#restMomentNmm = this.resultants(this.#centreStrain(0, 0), 0, 0).momentY;
  }

  /** Half the section's depth across a neutral axis at this angle. */
  #reach(axisAngleRad: number): number {
    const { width, height } = this.#beam;
    return (height * Math.abs(Math.cos(axisAngleRad)) + width * Math.abs(Math.sin(axisAngleRad))) / 2;
  }

  /**
   * Force and moments of a strain plane. Across the neutral axis the stress and the chord are polynomials
   * between corners and kinks of the law, so three Gauss points a piece integrate them exactly.
   */
  resultants(centreStrain: number, curvature: number, axisAngleRad: number) {
    const { width, height, reinforcement } = this.#beam;
    const cos = Math.cos(axisAngleRad);
    const sin = Math.sin(axisAngleRad);
    const reach = this.#reach(axisAngleRad);
    const corner = (height * Math.abs(cos) - width * Math.abs(sin)) / 2;
    const neutral = centreStrain / curvature;
    const crushed = (centreStrain + 2 * this.#peakStrain) / curvature;
    let force = 0;
    let momentY = 0;
    let momentZ = 0;
    for (let end = -reach; end < reach; ) {
      const start = end;
      end = Math.min(
        reach,
        after(start, corner),
        after(start, -corner),
        after(start, neutral),
        after(start, crushed),
      );
      const half = (end - start) / 2;
      if (half < 1e-9 * reach) continue;
      for (let point = 0; point < 3; point++) {
        const s = start + half + half * GAUSS_OFFSETS[point];
        const v1 = (s * cos - height / 2) / sin;
        const v2 = (s * cos + height / 2) / sin;
        const z1 = (-width / 2 - s * sin) / cos;
        const z2 = (width / 2 - s * sin) / cos;
        const from = Math.max(Math.min(v1, v2), Math.min(z1, z2));
        const to = Math.min(Math.max(v1, v2), Math.max(z1, z2));
        const part = this.#stress(centreStrain - curvature * s) * (to - from) * half * GAUSS_WEIGHTS[point];
        force += part;
        momentY -= part * (s * cos - ((from + to) / 2) * sin);
        momentZ -= part * (s * sin + ((from + to) / 2) * cos);
      }
    }
    for (const { area, y, modulus, yieldStrength = Number.POSITIVE_INFINITY } of reinforcement) {
      const elastic = modulus * (centreStrain - curvature * (y - height / 2) * cos);
      const part = area * Math.max(-yieldStrength, Math.min(yieldStrength, elastic));
      force += part;
      momentY -= part * (y - height / 2);
    }
    return { force, momentY, momentZ };
  }

  /** The moment in the plane of the load that a strain plane carries. */
  momentNmm(centreStrain: number, curvature: number, axisAngleRad: number): number {
    const { momentY, momentZ } = this.resultants(centreStrain, curvature, axisAngleRad);
    const angle = this.#loadAngleRad;
    return (momentY - this.#restMomentNmm) * Math.cos(angle) + momentZ * Math.sin(angle);
  }

  /** Softening gives the force balance several roots: the real one is the first below all-tension. */
  #centreStrain(curvature: number, axisAngleRad: number): number {
    const excess = (strain: number) =>
      this.resultants(strain, curvature, axisAngleRad).force - this.#beam.axialForce * 1e3;
    const allTension = curvature * this.#reach(axisAngleRad);
    const step = Math.max(this.#peakStrain / 10, allTension / 20);
    for (let upper = allTension; upper > -allTension - 2 * this.#peakStrain; upper -= step) {
      if (excess(upper - step) <= 0) return findRoot(excess, upper, upper - step);
    }
    return Number.NaN;
  }

  /** The neutral axis turns until the inner moment lies in the plane of the load. */
  #axisAngle(curvature: number): number {
    const angle = this.#loadAngleRad;
    if (angle === 0 || curvature === 0) return 0;
    const outOfPlane = (theta: number) => {
      const { momentY, momentZ } = this.resultants(this.#centreStrain(curvature, theta), curvature, theta);
      return momentZ * Math.cos(angle) - momentY * Math.sin(angle);
    };
    const upright = Math.PI / 2;
    return outOfPlane(upright) >= 0
      ? findRoot(outOfPlane, 0, upright)
      : findRoot(outOfPlane, upright, Math.PI);
  }

  /** Equilibrium at a curvature in 1/mm. All is NaN where the section cannot carry its axial force. */
  stateAt(curvature: number): SectionState {
    const axisAngleRad = this.#axisAngle(curvature);
    const centreStrain = this.#centreStrain(curvature, axisAngleRad);
    const edge = curvature * this.#reach(axisAngleRad);
    return {
      curvature,
      centreStrain,
      axisAngleRad,
      momentNmm: this.momentNmm(centreStrain, curvature, axisAngleRad),
      strainTop: centreStrain - edge,
      strainBottom: centreStrain + edge,
    };
  }

  strainAt({ centreStrain, curvature, axisAngleRad }: SectionState, y: number, z: number): number {
    const across = (y - this.#beam.height / 2) * Math.cos(axisAngleRad) + z * Math.sin(axisAngleRad);
    return centreStrain - curvature * across;
  }

  /** The largest share of a breaking strain, in the wood or a reinforcing layer; 1 is rupture. */
  ruptureShare(state: SectionState): number {
    const layers = this.#beam.reinforcement.map(({ y, ruptureStrain }) =>
      ruptureStrain ? this.strainAt(state, y, 0) / (ruptureStrain * MICRO) : 0,
    );
    return Math.max(state.strainBottom / (this.#beam.material.tensionStrainLimit * MICRO), ...layers);
  }
}

import { findRoot } from "../numerics.ts";
import { leverArmMm, SHEAR_FORM_FACTOR } from "./member.ts";
import type { BeamParameters } from "./schema.ts";
import { MICRO } from "./section.ts";

/** The transformed section of a linear beam whose wood has this modulus. */
function stiffness({ width, height, reinforcement }: BeamParameters, modulus: number) {
  const parts = [{ area: width * height, y: height / 2, modulus }, ...reinforcement];
  const total = (term: (y: number) => number) =>
    parts.reduce((sum, part) => sum + part.modulus * part.area * term(part.y), 0);
  const centroid = total((y) => y) / total(() => 1);
  return {
    centroid,
    strong: (modulus * width * height ** 3) / 12 + total((y) => (y - centroid) ** 2),
    weak: (modulus * height * width ** 3) / 12,
  };
}

/** EI × deflection per unit of total load, in mm³. */
function deflectionShape(beam: BeamParameters, at: number): number {
  const { span } = beam;
  const x = Math.min(at, span - at);
  if (beam.loading === "uniform") return (x * (span ** 3 - 2 * span * x ** 2 + x ** 3)) / (24 * span);
  const a = 2 * leverArmMm(beam, span / 2);
  const [near, far] = [Math.min(x, a), Math.max(x, a)];
  return (near * (3 * span * far - 3 * far ** 2 - near ** 2)) / 12;
}

/** What a sensor reads per kN on a linear beam with no axial force, in mm or microstrain. */
function readingPerKn(beam: BeamParameters, modulus: number, x: number, fibre?: { y: number; z: number }) {
  const { centroid, strong, weak } = stiffness(beam, modulus);
  const [cos, sin] = [Math.cos((beam.angle * Math.PI) / 180), Math.sin((beam.angle * Math.PI) / 180)];
  const arm = leverArmMm(beam, x);
  if (fibre) return (-1e3 * arm * ((cos * (fibre.y - centroid)) / strong + (sin * fibre.z) / weak)) / MICRO;
  const shearStiffness = (beam.material.shearModulus ?? Number.POSITIVE_INFINITY) * beam.width * beam.height;
  const bending = deflectionShape(beam, x) * (cos ** 2 / strong + sin ** 2 / weak);
  return 1e3 * (bending + (SHEAR_FORM_FACTOR * arm) / shearStiffness);
}

/** The wood's modulus that gives a sensor this many kN per unit of reading. NaN if none within tenfold does. */
export function modulusFrom(beam: BeamParameters, x: number, fibre?: { y: number; z: number }) {
  return (knPerReading: number): number => {
    const misfit = (modulus: number) => 1 / (readingPerKn(beam, modulus, x, fibre) * knPerReading) - 1;
    const [low, high] = [beam.material.modulus / 10, beam.material.modulus * 10];
    return misfit(low) * misfit(high) < 0 ? findRoot(misfit, low, high) : Number.NaN;
  };
}

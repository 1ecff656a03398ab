const LN_ROOT_TWO_PI = 0.5 * Math.log(2 * Math.PI);

export const lnNormalDensity = (z: number): number => -0.5 * z * z - LN_ROOT_TWO_PI;

/** ln P(Z > z) for a standard normal Z. It stays exact far into the tail, where P itself underflows. */
export function lnNormalSurvival(z: number): number {
  if (z < -3) return Math.log1p(-Math.exp(lnNormalSurvival(-z)));
  if (z > 3) {
    // Laplace's continued fraction for Mills' ratio.
    let fraction = z;
    for (let k = 40; k > 0; k--) fraction = z + k / fraction;
    return lnNormalDensity(z) - Math.log(fraction);
  }
  let [term, series] = [z, z];
  for (let k = 3; Math.abs(term) > 1e-16; k += 2) {
    term *= (z * z) / k;
    series += term;
  }
  return Math.log(0.5 - series * Math.exp(lnNormalDensity(z)));
}

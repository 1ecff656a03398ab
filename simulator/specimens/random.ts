export interface Random {
  /** From 0 up to 1. */
  uniform(): number;
  normal(): number;
}

/** The same seed gives the same numbers on every computer. */
export function seededRandom(seed: number): Random {
  let counter = seed | 0;
  // A Weyl sequence through a 32-bit integer hash.
  const uniform = (): number => {
    counter = (counter + 0x9e3779b9) | 0;
    let bits = Math.imul(counter ^ (counter >>> 16), 0x21f0aaad);
    bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
    return ((bits ^ (bits >>> 15)) >>> 0) / 2 ** 32;
  };
  return {
    uniform,
    normal: () => Math.sqrt(-2 * Math.log(1 - uniform())) * Math.cos(2 * Math.PI * uniform()),
  };
}

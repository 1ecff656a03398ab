const BASES = ["kg", "m", "s", "K", "rad", "V", "Ω"] as const;

/** Exponents of the base units. Angle is a base, so that a rotation never passes for a strain. */
export type Dimension = Partial<Record<(typeof BASES)[number], number>>;

/** A value in this unit is `value × factor + offset` in base units. */
export interface Unit {
  dimension: Dimension;
  factor: number;
  offset?: number;
}

const STANDARD_GRAVITY = 9.80665;
const POUND_KG = 0.45359237;
const POUND_N = POUND_KG * STANDARD_GRAVITY;
const INCH_M = 0.0254;
const DAY_S = 86_400;

const FAMILIES: [Dimension, Record<string, number>][] = [
  [{}, { "1 strain count counts cycle cycles": 1, "microstrain µε µstrain ue ustrain ppm": 1e-6 }],
  [{}, { "% %RH percent": 1e-2, "‰ millistrain": 1e-3 }],
  [{ m: 1 }, { mm: 1e-3, "µm um": 1e-6, cm: 1e-2, m: 1, km: 1e3, "in inch": INCH_M, ft: 12 * INCH_M }],
  [{ m: 1 }, { mil: INCH_M / 1e3 }],
  [{ m: 3 }, { "L l": 1e-3 }],
  [{ kg: 1 }, { mg: 1e-6, g: 1e-3, kg: 1, t: 1e3, "lb lbs": POUND_KG, oz: POUND_KG / 16 }],
  [{ s: 1 }, { ns: 1e-9, "µs us": 1e-6, "ms msec": 1e-3, "s sec": 1, min: 60, "h hr hour hours": 3600 }],
  [{ s: 1 }, { "d day days": DAY_S, "week weeks": 7 * DAY_S, "year years": 365.25 * DAY_S }],
  [{ s: -1 }, { Hz: 1, kHz: 1e3 }],
  [
    { m: 1, s: -2 },
    { gn: STANDARD_GRAVITY, mgn: STANDARD_GRAVITY / 1e3, µgn: STANDARD_GRAVITY / 1e6, Gal: 1e-2 },
  ],
  [
    { m: 1, s: -1 },
    { mph: 0.44704, "knot knots": 1852 / 3600 },
  ],
  [
    { kg: 1, m: 1, s: -2 },
    { N: 1, kN: 1e3, MN: 1e6, mN: 1e-3, daN: 10, lbf: POUND_N, "kip kips klbf": 1e3 * POUND_N },
  ],
  [
    { kg: 1, m: 1, s: -2 },
    { gf: STANDARD_GRAVITY / 1e3, kgf: STANDARD_GRAVITY, tf: 1e3 * STANDARD_GRAVITY },
  ],
  [
    { kg: 1, m: 2, s: -2 },
    { "Nm J": 1, "kNm kJ": 1e3, "Nmm mJ": 1e-3 },
  ],
  [
    { kg: 1, m: -1, s: -2 },
    { Pa: 1, "hPa mbar": 1e2, kPa: 1e3, MPa: 1e6, GPa: 1e9, bar: 1e5 },
  ],
  [
    { kg: 1, m: -1, s: -2 },
    { psi: POUND_N / INCH_M ** 2, ksi: (1e3 * POUND_N) / INCH_M ** 2 },
  ],
  [{ rad: 1 }, { rad: 1, mrad: 1e-3, "µrad urad": 1e-6, "deg ° degree degrees": Math.PI / 180 }],
  [{ K: 1 }, { K: 1 }],
  [{ V: 1 }, { V: 1, mV: 1e-3, "µV uV": 1e-6 }],
  [{ Ω: 1 }, { "Ω ohm Ohm": 1, "kΩ kohm kOhm": 1e3 }],
  [
    { V: 1, Ω: -1 },
    { A: 1, mA: 1e-3 },
  ],
];

const ATOMS = new Map<string, Unit>();
for (const [dimension, factors] of FAMILIES) {
  for (const [names, factor] of Object.entries(factors)) {
    for (const name of names.split(" ")) ATOMS.set(name, { dimension, factor });
  }
}
for (const name of ["°C", "degC", "C", "℃"])
  ATOMS.set(name, { dimension: { K: 1 }, factor: 1, offset: 273.15 });
for (const name of ["°F", "degF"])
  ATOMS.set(name, { dimension: { K: 1 }, factor: 5 / 9, offset: (459.67 * 5) / 9 });

/** The dimension of a × bᵖᵒʷᵉʳ. */
export function multiplyDimensions(a: Dimension, b: Dimension, power = 1): Dimension {
  const exponents = BASES.map((base) => [base, (a[base] ?? 0) + power * (b[base] ?? 0)] as const);
  return Object.fromEntries(exponents.filter(([, exponent]) => exponent !== 0));
}

export const sameDimension = (a: Dimension, b: Dimension): boolean =>
  BASES.every((base) => (a[base] ?? 0) === (b[base] ?? 0));

const MAX_UNIT_LENGTH = 64;

/** A dial's division, as in `0.01 mm` or `1/100 mm`. */
export const DIVISION = /(?:0[.,]0{0,5}1|1\/10{1,6}) ?(?:mm|inch|in)/;
const WHOLE_DIVISION = new RegExp(`^${DIVISION.source}$`);

function divisionOf(text: string): Unit | undefined {
  if (!WHOLE_DIVISION.test(text)) return undefined;
  // 0.01 and 1/100 have as many zeros.
  const zeros = text.replace(/[^0]/g, "").length;
  return { dimension: { m: 1 }, factor: (text.endsWith("mm") ? 1e-3 : INCH_M) / 10 ** zeros };
}

/** Reads `kN`, `kN·m`, `mm/kN²` or `m/s^2`. Case matters: MN is not mN. */
export function parseUnit(text: string): Unit | undefined {
  const plain = text.trim().replaceAll("\u03bc", "µ").replaceAll("\u2126", "Ω");
  const atom = ATOMS.get(plain || "1") ?? divisionOf(plain);
  if (atom || plain.length > MAX_UNIT_LENGTH) return atom;
  const [above, ...below] = plain.replaceAll("²", "2").replaceAll("³", "3").replaceAll("⁴", "4").split("/");
  const unit: Unit = { dimension: {}, factor: 1 };
  for (const [index, product] of [above, ...below].entries()) {
    for (const term of product.trim().split(/\s*[·⋅*. ]\s*/)) {
      const [, name, exponent] = /^(1|[^\d^-]+)\^?(-?\d)?$/.exec(term) ?? [];
      const part = ATOMS.get(name);
      if (!part) return undefined;
      const power = Number(exponent ?? 1) * (index === 0 ? 1 : -1);
      unit.dimension = multiplyDimensions(unit.dimension, part.dimension, power);
      unit.factor *= part.factor ** power;
    }
  }
  return Math.abs(Math.log10(unit.factor)) < 100 ? unit : undefined;
}

/** An empty text parses as a plain number, but names no unit. */
export const namesUnit = (text: string | undefined): boolean => !!text && parseUnit(text) !== undefined;

/** `to = from × scale + offset`. */
export interface Conversion {
  scale: number;
  offset: number;
}

/** Undefined where a unit is unknown, or the two measure different things. */
export function conversion(from: string, to: string): Conversion | undefined {
  const [a, b] = [parseUnit(from), parseUnit(to)];
  if (!a || !b || !sameDimension(a.dimension, b.dimension)) return undefined;
  // Fifteen digits, so that powers of ten divide exactly: 1e-3 / 1e-6 is 1000.0000000000001.
  const scale = Number((a.factor / b.factor).toPrecision(15));
  return { scale, offset: ((a.offset ?? 0) - (b.offset ?? 0)) / b.factor };
}

/** For units that were already checked. */
export function convert(value: number, from: string, to: string): number {
  const by = conversion(from, to);
  if (!by) throw new RangeError(`Cannot convert ${from} to ${to}`);
  return value * by.scale + by.offset;
}

import { seededRandom } from "../../../simulator/specimens/random.ts";

/** Long enough that quadratic work shows as seconds, and short enough to pass the limits on lines. */
const LONG_RUN = 60_000;

const NUMBERS = [
  "0",
  "-0",
  "-1",
  "1e308",
  "-1e308",
  "1e-320",
  "1e999",
  "4294967296",
  "9007199254740993",
  "99999999",
  "0.5",
  "1,234",
  "NaN",
];
const WORDS = [
  "__proto__",
  "constructor",
  "toString",
  "length",
  "null",
  "true",
  "[]",
  "{}",
  "[null]",
  '""',
  "time",
  "*a",
  "&a [*a]",
  "\ud800",
  "ǅ",
];
const MARKS = [..."\0\t\n\r \"'(),-./:;<=>[\\]^_{}#%&*+", "\r\n", "\ufeff", "\u00a0", "1", "0.", "a ", "e"];
const FIELDS = [0, 1, 0x7f, 0x80, 0xff, 0x7fff, 0xffff, 0x7fff_ffff, 0x8000_0000, 0xffff_ffff, 2 ** 48 - 1];

/** Gives a function that damages valid inputs. The same seed gives the same damage. */
export function mutator(seed: number): (valid: Buffer[]) => Buffer {
  const { uniform } = seededRandom(seed);
  const below = (count: number) => Math.floor(uniform() * count);
  const pick = <Item>(items: Item[]) => items[below(items.length)];
  const noise = (length: number) => Buffer.from(Array.from({ length }, () => below(256)));
  const splice = (bytes: Buffer, at: number, lost: number, put: Buffer | string = "") =>
    Buffer.concat([bytes.subarray(0, at), Buffer.from(put), bytes.subarray(at + lost)]);
  const replace = (bytes: Buffer, pattern: RegExp, by: (found: string) => string) => {
    const found = pick([...bytes.toString("latin1", 0, 8192).matchAll(pattern)]);
    return found ? splice(bytes, found.index, found[0].length, by(found[0])) : bytes;
  };
  const longRun = (unit: string) => unit.repeat(pick([300, 5000, LONG_RUN]) / unit.length);

  const steps: ((bytes: Buffer, at: number, valid: Buffer[]) => Buffer)[] = [
    (bytes, at) => splice(bytes, at, 1, Buffer.of(bytes[at] ^ (1 << below(8)))),
    (bytes, at) => splice(bytes, at, 4, noise(4)),
    (bytes, at) => splice(bytes, at, 0, noise(1 + below(20))),
    (bytes, at) => splice(bytes, at, 1 + below(20)),
    (bytes, at) => bytes.subarray(0, at),
    (bytes, at, valid) =>
      splice(bytes, at, below(2) * below(200), pick(valid).subarray(below(200)).subarray(0, 200)),
    (bytes, at) => {
      const field = Buffer.alloc(8);
      field.writeUIntLE(pick(FIELDS), 0, 6);
      const width = pick([1, 2, 4, 8]);
      return splice(bytes, at, width, field.subarray(0, width));
    },
    (bytes, at) => splice(bytes, at, 8, Buffer.from(Float64Array.of(Number(pick(NUMBERS))).buffer)),
    (bytes, at) => splice(bytes, at, below(2), pick(MARKS)),
    (bytes, at) => splice(bytes, at, 0, longRun(pick(MARKS))),
    (bytes, at) => splice(bytes, at, 0, longRun(bytes.toString("latin1", at, at + 1 + below(12)) || " ")),
    (bytes) => replace(bytes, /\d+\.?\d*/g, () => pick(NUMBERS)),
    (bytes) => replace(bytes, /\d+\.?\d*/g, () => pick(NUMBERS)),
    (bytes) => replace(bytes, /[\w.-]+/g, () => pick(WORDS)),
    (bytes) => replace(bytes, /"[^"]*"|\[[^[\]]*\]|\{[^{}]*\}/g, () => pick(WORDS)),
    (bytes) => replace(bytes, /[^\n]{1,300}\n/g, (line) => line.repeat(pick([0, 2, 50]))),
  ];

  return (valid) => {
    if (below(20) === 0) return noise(below(600));
    let bytes = pick(valid);
    // Half of the damage goes to the start, where the headers are.
    for (let left = 1 + below(2) * below(4); left > 0; left--)
      bytes = pick(steps)(bytes, below(below(2) ? bytes.length : Math.min(bytes.length, 200)), valid);
    return bytes;
  };
}

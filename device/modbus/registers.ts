import { z } from "zod";

const TYPES = {
  int16: { words: 1, read: (bytes: Buffer) => bytes.readInt16BE() },
  uint16: { words: 1, read: (bytes: Buffer) => bytes.readUInt16BE() },
  int32: { words: 2, read: (bytes: Buffer) => bytes.readInt32BE() },
  uint32: { words: 2, read: (bytes: Buffer) => bytes.readUInt32BE() },
  float32: { words: 2, read: (bytes: Buffer) => bytes.readFloatBE() },
};

export const registerSchema = z.strictObject({
  address: z.int().min(0).max(0xffff).describe("From 0, as on the wire. A manual's 40001 or 30001 is 0"),
  table: z.enum(["holding", "input"]).default("holding"),
  type: z.enum(["int16", "uint16", "int32", "uint32", "float32"]),
  order: z
    .enum(["ABCD", "CDAB", "BADC", "DCBA"])
    .default("ABCD")
    .describe("The bytes as they arrive. A is the highest"),
  count: z.int().min(1).max(125).default(1).describe("How many such values follow each other"),
});

export type Register = Omit<z.infer<typeof registerSchema>, "count">;

export const wordsOf = ({ type }: Register): number => TYPES[type].words;

/** One register for each input. */
export const spellOut = (registers: z.infer<typeof registerSchema>[]): Register[] =>
  registers.flatMap(({ count, ...first }) =>
    Array.from({ length: count }, (_, i) => ({ ...first, address: first.address + i * wordsOf(first) })),
  );

/** `bytes` starts at the register. */
export function readRegister(register: Register, bytes: Buffer): number {
  const order = wordsOf(register) === 2 ? register.order : register.order.replace(/[CD]/g, "");
  const sorted = [..."ABCD".slice(0, order.length)].map((letter) => bytes[order.indexOf(letter)]);
  return TYPES[register.type].read(Buffer.from(sorted));
}

export interface Span {
  table: Register["table"];
  address: number;
  words: number;
  /** Indexes into the registers given. */
  members: number[];
}

const MAX_WORDS = 125;

/** Registers that touch are read in one request. A unit may refuse a request that covers a hole. */
export function spansOf(registers: Register[]): Span[] {
  const spans: Span[] = [];
  const sorted = [...registers.entries()].sort(
    ([, a], [, b]) => a.table.localeCompare(b.table) || a.address - b.address,
  );
  for (const [index, register] of sorted) {
    const { table, address } = register;
    const end = address + wordsOf(register);
    const last = spans.at(-1);
    if (last?.table === table && address <= last.address + last.words && end - last.address <= MAX_WORDS) {
      last.words = Math.max(last.words, end - last.address);
      last.members.push(index);
    } else {
      spans.push({ table, address, words: end - address, members: [index] });
    }
  }
  return spans;
}

import { z } from "zod";
import type { PinName } from "./boards.ts";
import type { Chip } from "./wire.ts";

const PIN_HELP = "needs a pin as printed on the board, such as 7 or A0";
export const pinSchema = z.union([z.int().nonnegative(), z.string().regex(/^[AD]\d{1,2}$/i, PIN_HELP)], {
  error: PIN_HELP,
});
const pinsSchema = (max: number) =>
  z.union([pinSchema.transform((pin) => [pin]), z.array(pinSchema).min(1).max(max)], {
    error: `${PIN_HELP}, or a list of up to ${max}`,
  });

const bridgeGain = z.literal([1, 2, 4, 8, 16, 32, 64, 128]).default(128);
const conversionRate = "Conversions a second";
const i2cPins = { scl: pinSchema, sda: pinSchema };

export const frontEndSchema = z.discriminatedUnion("chip", [
  z.strictObject({
    chip: z.literal("hx711"),
    sck: pinSchema,
    dout: pinsSchema(8).describe("One pin for each chip on this clock"),
    gain: z.literal([128, 64, 32]).default(128).describe("128 and 64 read input A, 32 reads input B"),
    rate: z.literal([10, 80]).default(10).describe(`${conversionRate}, as the module's RATE pin is wired`),
  }),
  z.strictObject({
    chip: z.literal("ads1220"),
    sclk: pinSchema,
    din: pinSchema,
    dout: pinSchema,
    cs: pinSchema,
    drdy: pinSchema,
    gain: bridgeGain,
    rate: z.literal([20, 45, 90, 175, 330, 600, 1000, 2000]).default(20).describe(conversionRate),
    reference: z.enum(["refp0", "ain0"]).default("refp0").describe("Where the excitation is sensed"),
  }),
  z.strictObject({
    chip: z.literal("nau7802"),
    ...i2cPins,
    gain: bridgeGain,
    rate: z.literal([10, 20, 40, 80, 320]).default(80).describe(conversionRate),
  }),
  z.strictObject({
    chip: z.literal("ads1115"),
    ...i2cPins,
    address: z.literal([0x48, 0x49, 0x4a, 0x4b]).default(0x48),
    inputs: z.int().min(1).max(4).default(1).describe("How many of AIN0 to AIN3 are read, in turn"),
    range: z.literal([6.144, 4.096, 2.048, 1.024, 0.512, 0.256]).default(6.144).describe("Full scale in V"),
    rate: z.literal([8, 16, 32, 64, 128, 250, 475, 860]).default(860).describe(conversionRate),
  }),
  z.strictObject({ chip: z.literal("adc"), pins: pinsSchema(16) }),
  z.strictObject({ chip: z.literal("encoder"), a: pinSchema, b: pinSchema }),
]);

export type FrontEnd = z.output<typeof frontEndSchema>;

export interface BoardInput {
  chip: Chip;
  /** As the wire protocol carries it. */
  gain: number;
  /** What the converter measures, and how much of it one count is. */
  unit: "mV/V" | "V" | "count";
  perCount: number;
  /** At or beyond these counts the converter is saturated. */
  lowest: number;
  highest: number;
  /** New values a second. */
  rateHz: number;
  /** The filter's delay, plus the mean time that a conversion waits for its scan. */
  delayUs: number;
}

const FULL_SCALE_24 = 2 ** 23;
/** One conversion of the on-chip ADC, and the I²C traffic around one of an ADS1115. */
const ADC_US = 150;
const ADS1115_BUS_US = 1500;

type InputRange = Omit<BoardInput, "rateHz" | "delayUs">;

export function describeInput(chip: Chip, gain: number): InputRange {
  const range = (
    unit: BoardInput["unit"],
    perCount: number,
    lowest: number,
    highest: number,
  ): InputRange => ({
    chip,
    gain,
    unit,
    perCount,
    lowest,
    highest,
  });
  const bridge = (spanOverReference: number, end = FULL_SCALE_24 - 1): InputRange =>
    range("mV/V", (1000 * spanOverReference) / gain / FULL_SCALE_24, -end, end);
  switch (chip) {
    case "hx711":
      return bridge(0.5);
    case "ads1220":
      return bridge(1);
    case "nau7802":
      // It subtracts its offset after clipping, so a clipped code falls short of the end.
      return bridge(0.5, Math.round(0.99 * FULL_SCALE_24));
    case "ads1115":
      return range("V", (gain ? 4.096 / gain : 6.144) / 32_768, -32_767, 32_767);
    case "adc":
      return range("V", 5 / 1024, 0, 1023);
    case "encoder":
      return range("count", 1, Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY);
  }
}

export function inputsOf(frontEnd: FrontEnd): BoardInput[] {
  const alike = (count: number, gain: number, periodUs: number, filterUs: number): BoardInput[] =>
    Array(count).fill({
      ...describeInput(frontEnd.chip, gain),
      rateHz: 1e6 / periodUs,
      delayUs: Math.round(filterUs + periodUs / 2),
    });
  const periodUs = "rate" in frontEnd ? 1e6 / frontEnd.rate : 0;
  switch (frontEnd.chip) {
    case "hx711":
      // Its filter settles in four conversions, so its middle lies two back.
      return alike(frontEnd.dout.length, frontEnd.gain, periodUs, 2 * periodUs);
    case "ads1220":
      return alike(1, frontEnd.gain, periodUs, periodUs / 2);
    case "nau7802":
      return alike(1, frontEnd.gain, periodUs, 1.5 * periodUs);
    case "ads1115": {
      const roundUs = frontEnd.inputs * (periodUs + ADS1115_BUS_US);
      const gain = Math.floor(4.096 / frontEnd.range + 1e-9);
      return alike(frontEnd.inputs, gain, roundUs, (periodUs + ADS1115_BUS_US) / 2);
    }
    case "adc":
      return alike(frontEnd.pins.length, 1, frontEnd.pins.length * ADC_US, ADC_US);
    case "encoder":
      return alike(1, 1, 0, 0);
  }
}

export interface PinUse {
  key: string;
  pin: PinName;
  /** Uses with the same name may share a pin. */
  bus?: string;
}

export function pinsOf(frontEnd: FrontEnd): PinUse[] {
  switch (frontEnd.chip) {
    case "hx711":
      return [{ key: "sck", pin: frontEnd.sck }, ...frontEnd.dout.map((pin) => ({ key: "dout", pin }))];
    case "ads1220":
      return [
        ...(["sclk", "din", "dout"] as const).map((key) => ({ key, pin: frontEnd[key], bus: `spi ${key}` })),
        ...(["cs", "drdy"] as const).map((key) => ({ key, pin: frontEnd[key] })),
      ];
    case "nau7802":
    case "ads1115":
      return (["scl", "sda"] as const).map((key) => ({ key, pin: frontEnd[key], bus: key }));
    case "adc":
      return frontEnd.pins.map((pin) => ({ key: "pins", pin }));
    case "encoder":
      return (["a", "b"] as const).map((key) => ({ key, pin: frontEnd[key] }));
  }
}

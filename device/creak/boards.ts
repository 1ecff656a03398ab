export interface Board {
  title: string;
  part: "atmega328p" | "atmega2560";
  programmer: string;
  /** The speeds that its bootloaders use, the likeliest first. */
  uploadBauds: number[];
  flashBytes: number;
  ramBytes: number;
  maxInputs: number;
  /** Digital pins are numbered below this. */
  pinCount: number;
  /** The digital number of A0. */
  firstAnalogPin: number;
  analogCount: number;
  /** Whether the pin has a pin-change interrupt that the firmware uses. */
  watches(pin: number): boolean;
}

const uno: Board = {
  title: "Arduino Uno",
  part: "atmega328p",
  programmer: "arduino",
  uploadBauds: [115_200],
  flashBytes: 32_256,
  ramBytes: 2048,
  maxInputs: 24,
  pinCount: 20,
  firstAnalogPin: 14,
  analogCount: 6,
  watches: () => true,
};

export const BOARDS = {
  uno,
  nano: { ...uno, title: "Arduino Nano", uploadBauds: [115_200, 57_600], flashBytes: 30_720, analogCount: 8 },
  mega: {
    title: "Arduino Mega 2560",
    part: "atmega2560",
    programmer: "wiring",
    uploadBauds: [115_200],
    flashBytes: 253_952,
    ramBytes: 8192,
    maxInputs: 48,
    pinCount: 70,
    firstAnalogPin: 54,
    analogCount: 16,
    watches: (pin) => (pin >= 10 && pin <= 13) || (pin >= 50 && pin <= 53) || pin >= 62,
  },
} satisfies Record<string, Board>;

/** `7`, `D7` or `A0`, as printed on the board. */
export type PinName = number | string;

export function pinNumber(board: Board, pin: PinName): number {
  if (typeof pin === "number") return pin;
  return Number(pin.slice(1)) + (/^a/i.test(pin) ? board.firstAnalogPin : 0);
}

const MAX_NUMBER_BYTES = 32;
const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
const SCALE = 1e8;

/** The four digits of each number under 10,000, as one little-endian word. */
const QUADS = Int32Array.from({ length: 10_000 }, (_, n) =>
  [1, 10, 100, 1000].reduce((word, place) => (word << 8) | (ZERO + (Math.floor(n / place) % 10)), 0),
);

/** A fixed piece of text, held in words so that it is copied four bytes at a time. */
export interface Phrase {
  bytes: number;
  words: number[];
}

export function phrase(text: string): Phrase {
  const padded = Buffer.from(`${text}\0\0\0`);
  return {
    bytes: padded.length - 3,
    words: Array.from({ length: padded.length >> 2 }, (_, i) => padded.readInt32LE(4 * i)),
  };
}

/** Builds UTF-8 text with many numbers in it. Printing numbers is most of what forwarding costs. */
export class TextBuffer {
  #length = 0;
  #bytes = Buffer.allocUnsafeSlow(1 << 16);
  #view = new DataView(this.#bytes.buffer);

  phrase({ bytes, words }: Phrase): void {
    this.#makeRoom(bytes + 3);
    for (let i = 0; i < words.length; i++) this.#view.setInt32(this.#length + 4 * i, words[i], true);
    this.#length += bytes;
  }

  text(text: string): void {
    this.#makeRoom(3 * text.length);
    this.#length += this.#bytes.write(text, this.#length);
  }

  /** A finite number, in digits that read back as exactly that. It is named by its place, as passing it would box it. */
  number(values: Float64Array, index: number): void {
    this.#makeRoom(MAX_NUMBER_BYTES);
    const bytes = this.#bytes;
    const value = values[index];
    const size = Math.abs(value);
    const scaled = Math.floor(size * SCALE + 0.5);
    if (size >= 1e7 || scaled / SCALE !== size) {
      const text = String(value);
      for (let i = 0; i < text.length; i++) bytes[this.#length++] = text.charCodeAt(i);
      return;
    }
    bytes[this.#length] = MINUS;
    this.#length += Number(value < 0);
    const whole = size | 0;
    this.#digits(whole);
    const fraction = (scaled - whole * SCALE) | 0;
    if (fraction === 0) return;
    bytes[this.#length++] = POINT;
    const high = (fraction / 10_000) | 0;
    const low = fraction - 10_000 * high;
    this.#quad(high);
    if (low > 0) this.#quad(low);
    while (bytes[this.#length - 1] === ZERO) this.#length--;
  }

  /** A whole number of up to 16 digits, such as a time in microseconds. */
  whole(value: number): void {
    const high = Math.floor(value / 1e8);
    if (high <= 0) {
      this.text(String(value));
      return;
    }
    this.#makeRoom(MAX_NUMBER_BYTES);
    const low = (value - high * 1e8) | 0;
    this.#digits(high | 0);
    this.#quad((low / 10_000) | 0);
    this.#quad(low % 10_000);
  }

  /** Gives a copy of the text, and starts afresh. */
  take(): Buffer {
    const taken = Buffer.from(this.#bytes.subarray(0, this.#length));
    this.#length = 0;
    return taken;
  }

  /** Up to eight, with no leading zero. */
  #digits(value: number): void {
    const first = value < 10_000 ? value : (value / 10_000) | 0;
    const zeros = Number(first < 1000) + Number(first < 100) + Number(first < 10);
    this.#view.setInt32(this.#length, QUADS[first] >> (8 * zeros), true);
    this.#length += 4 - zeros;
    if (value >= 10_000) this.#quad(value % 10_000);
  }

  #quad(value: number): void {
    this.#view.setInt32(this.#length, QUADS[value], true);
    this.#length += 4;
  }

  #makeRoom(bytes: number): void {
    if (this.#length + bytes <= this.#bytes.length) return;
    const larger = Buffer.allocUnsafeSlow(2 * (this.#length + bytes));
    this.#bytes.copy(larger, 0, 0, this.#length);
    this.#bytes = larger;
    this.#view = new DataView(larger.buffer);
  }
}

const MAX_NUMBER_BYTES = 32;
const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
const DECIMALS = 6;
const SCALE = 10 ** DECIMALS;

/** Builds UTF-8 text with many numbers in it. Printing numbers is most of what forwarding costs. */
export class TextBuffer {
  length = 0;
  #bytes = Buffer.allocUnsafe(1 << 16);

  /** For a few bytes, a loop beats a call into Node. */
  bytes(bytes: Uint8Array): void {
    const into = this.#room(bytes.length);
    let at = this.length;
    for (let i = 0; i < bytes.length; i++) into[at++] = bytes[i];
    this.length = at;
  }

  text(text: string): void {
    this.length += this.#room(3 * text.length).write(text, this.length);
  }

  /** A finite number, in digits that read back as exactly that number. */
  number(value: number): void {
    const into = this.#room(MAX_NUMBER_BYTES);
    const size = Math.abs(value);
    const scaled = Math.round(size * SCALE);
    if (size >= 2 ** 31 || scaled / SCALE !== size) {
      const text = String(value);
      for (let i = 0; i < text.length; i++) into[this.length++] = text.charCodeAt(i);
      return;
    }
    if (value < 0) into[this.length++] = MINUS;
    const whole = size | 0;
    this.#digits(whole, 1);
    let fraction = (scaled - whole * SCALE) | 0;
    if (fraction === 0) return;
    let places = DECIMALS;
    for (; fraction % 10 === 0; places--) fraction = (fraction / 10) | 0;
    into[this.length++] = POINT;
    this.#digits(fraction, places);
  }

  /** A whole number of up to 16 digits, such as a time in microseconds. */
  whole(value: number): void {
    const high = Math.floor(value / 1e8);
    if (high <= 0) {
      this.text(String(value));
      return;
    }
    this.#room(MAX_NUMBER_BYTES);
    this.#digits(high | 0, 1);
    this.#digits((value - high * 1e8) | 0, 8);
  }

  /** Gives a copy of the text, and starts afresh. */
  take(): Buffer {
    const taken = Buffer.from(this.#bytes.subarray(0, this.length));
    this.length = 0;
    return taken;
  }

  #digits(value: number, leastDigits: number): void {
    let count = 1;
    for (let bound = 10; bound <= value; bound *= 10) count++;
    if (count < leastDigits) count = leastDigits;
    const into = this.#bytes;
    for (let at = this.length + count - 1, rest = value; at >= this.length; at--) {
      const tenth = (rest / 10) | 0;
      into[at] = ZERO + rest - 10 * tenth;
      rest = tenth;
    }
    this.length += count;
  }

  #room(bytes: number): Buffer {
    if (this.length + bytes > this.#bytes.length) {
      this.#bytes = Buffer.concat([this.#bytes.subarray(0, this.length)], 2 * (this.length + bytes));
    }
    return this.#bytes;
  }
}

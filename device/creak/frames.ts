import { crcCcitt } from "../crc.ts";

/** No frame is longer between its delimiters, so COBS never needs its 0xff code. */
const MAX_STUFFED_BYTES = 254;

/** Payload, CRC, COBS, delimiter. */
export function encodeFrame(payload: ArrayLike<number>): Buffer {
  const frame = Buffer.alloc(payload.length + 4);
  frame.set(payload, 1);
  frame.writeUInt16BE(crcCcitt(frame.subarray(1, -3)), payload.length + 1);
  let nextZero = frame.length - 1;
  for (let at = frame.length - 2; at >= 0; at--) {
    if (frame[at] !== 0) continue;
    frame[at] = nextZero - at;
    nextZero = at;
  }
  return frame;
}

function unstuff(stuffed: Buffer): Buffer | undefined {
  let at = stuffed[0];
  while (at < stuffed.length) {
    const distance = stuffed[at];
    stuffed[at] = 0;
    at += distance;
  }
  const checked = stuffed.subarray(1);
  const sound = at === stuffed.length && checked.length > 2 && crcCcitt(checked) === 0;
  return sound ? checked.subarray(0, -2) : undefined;
}

/** Cuts a stream into payloads. A payload is only valid during its call. */
export function frameReader(
  onPayload: (payload: Buffer) => void,
  onDamage: (byteCount: number) => void,
): (bytes: Uint8Array) => void {
  const held = Buffer.alloc(MAX_STUFFED_BYTES);
  let length = 0;
  return (bytes) => {
    for (let i = 0; i < bytes.length; i++) {
      if (bytes[i] !== 0) {
        if (length < MAX_STUFFED_BYTES) held[length] = bytes[i];
        // A stream with no zero in it, such as another sketch's text, must show up as damage too.
        if (++length < 2 * MAX_STUFFED_BYTES) continue;
      }
      if (length === 0) continue;
      const payload = length <= MAX_STUFFED_BYTES ? unstuff(held.subarray(0, length)) : undefined;
      if (payload) onPayload(payload);
      else onDamage(length);
      length = 0;
    }
  };
}

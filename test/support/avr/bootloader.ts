/** A stand-in for the Uno's bootloader: the part of STK500 version 1 that avrdude uses. */
export function bootloader(port) {
  const flash = Buffer.alloc(0x8000, 0xff);
  const ARGUMENT_BYTES = { 65: 1, 66: 20, 69: 5, 85: 2, 86: 4, 100: 3, 116: 3 };
  const [LOAD_ADDRESS, WRITE_PAGE, READ_PAGE] = [0x55, 0x64, 0x74];
  const ANSWERS = { 65: [4], 86: [0], 117: [0x1e, 0x95, 0x0f] };
  let [pending, address] = [Buffer.of(), 0];
  port.stdout.on("data", (bytes) => {
    for (pending = Buffer.concat([pending, bytes]); pending.length > 1; ) {
      const [code] = pending;
      const pageBytes = pending[1] * 256 + (pending[2] ?? 0);
      const length = 2 + (ARGUMENT_BYTES[code] ?? 0) + (code === WRITE_PAGE ? pageBytes : 0);
      if (pending.length < length) return;
      if (code === LOAD_ADDRESS) address = 2 * pending.readUInt16LE(1);
      if (code === WRITE_PAGE) pending.copy(flash, address, 4, 4 + pageBytes);
      const answer =
        code === READ_PAGE ? flash.subarray(address, address + pageBytes) : (ANSWERS[code] ?? []);
      port.write(Buffer.of(0x14, ...answer, 0x10));
      pending = pending.subarray(length);
    }
  });
  return flash;
}

import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { LIBRARY_DIR } from "../../../device/creak/toolchain.ts";

export const sourceDir = join(LIBRARY_DIR, "src");
export const sources = readdirSync(sourceDir).flatMap((file) =>
  file.endsWith(".c") ? [join(sourceDir, file)] : [],
);

const FLAGS =
  "-std=c11 -O1 -Wall -Wextra -Wpedantic -Werror -fsanitize=address,undefined -fno-sanitize-recover=all";

/** Builds the firmware's core under the sanitizers. Gives what it says in five seconds of hearing some bytes. */
export function hostBoard(folder: string): (input: Uint8Array) => Buffer {
  const [board, program] = [join(LIBRARY_DIR, "../../test/support/avr/host-board.c"), join(folder, "board")];
  execFileSync("gcc", [...FLAGS.split(" "), `-I${sourceDir}`, board, ...sources, "-o", program]);
  return (input) =>
    execFileSync(program, { input, env: { ASAN_OPTIONS: "detect_leaks=0" }, timeout: 60_000 });
}

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { findModes } from "../../app/results/modes.ts";
import { scratch } from "../support/cli.ts";
import { mode, vibration } from "../support/vibration.ts";

const rowsAt = (rateHz, fromS) =>
  [...vibration([mode(5, 0.01, 1)], { rateHz, seconds: 60 })[0]].map(
    (a, i) => `${fromS + i / rateHz},${a},20`,
  );

function fileOf(rows) {
  const file = join(scratch(), "deck.csv");
  writeFileSync(file, ["time (s),a (m/s²),air (°C)", ...rows].join("\n"));
  return file;
}

test("a file of two rates is refused, and the part that is advised gives the mode", async () => {
  const file = fileOf([...rowsAt(50, 0), ...rowsAt(80, 60)]);
  const { message } = await findModes(file).catch((error) => error);
  expect(message).toMatch(/Modes need one scan rate/);
  const [, from, to] = message.match(/--from "(.+)" --to "(.+)"/);
  expect((await findModes(file, { from, to })).modes).toMatchObject([{ frequencyHz: expect.closeTo(5, 1) }]);
});

test("a column that is not taken is named, unless the user chose", async () => {
  const file = fileOf(rowsAt(50, 0));
  const { leftOut, notes } = await findModes(file);
  expect(leftOut).toEqual([{ channel: "air", cause: "other-quantity" }]);
  expect(notes.join()).toMatch(/air is left out.*One channel is too few/);
  expect((await findModes(file, { column: ["a"] })).leftOut).toEqual([]);
});

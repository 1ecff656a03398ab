import type { Input } from "../../core/log/block.ts";
import type { Part, Rows } from "./logger-files.ts";

export interface Overlaps {
  /** Rows of a time that another row has, and how many of those gave another value for it. */
  repeated: number;
  differing: number;
}

/** In rising order, with one row for each time. The first value that was read for it stands. */
function inOrder({ timeUs, columns }: Rows, overlaps: Overlaps): Rows {
  const sorted: Rows = { timeUs: [], columns: columns.map(() => []) };
  for (const row of [...timeUs.keys()].sort((a, b) => timeUs[a] - timeUs[b])) {
    const last = sorted.timeUs.length - 1;
    if (timeUs[row] !== sorted.timeUs[last]) {
      sorted.timeUs.push(timeUs[row]);
      for (const [i, column] of columns.entries()) sorted.columns[i].push(column[row]);
      continue;
    }
    overlaps.repeated++;
    if (columns.some((column, i) => Math.abs(column[row] - sorted.columns[i][last]) > 0))
      overlaps.differing++;
    for (const [i, column] of sorted.columns.entries())
      if (Number.isNaN(column[last])) column[last] = columns[i][row];
  }
  return sorted;
}

export const sliceRows = ({ timeUs, columns }: Rows, from: number, to?: number): Rows => ({
  timeUs: timeUs.slice(from, to),
  columns: columns.map((column) => column.slice(from, to)),
});

/** The parts' rows in the order of their times. Only those that overlap are in memory together. */
export async function* withoutOverlaps(
  parts: Part[],
  rawUnits: Map<Input, string>,
  overlaps: Overlaps,
): AsyncGenerator<Rows> {
  const inTurn = parts.toSorted((a, b) => a.firstUs - b.firstUs);
  let held: Rows | undefined;
  for (const [i, part] of inTurn.entries()) {
    const read = await part.read(rawUnits);
    const all = inOrder(
      {
        timeUs: (held?.timeUs ?? []).concat(read.timeUs),
        columns: read.columns.map((column, c) => (held?.columns[c] ?? []).concat(column)),
      },
      overlaps,
    );
    const settled = all.timeUs.findLastIndex((timeUs) => timeUs < (inTurn[i + 1]?.firstUs ?? Infinity)) + 1;
    if (settled > 0) yield sliceRows(all, 0, settled);
    held = sliceRows(all, settled);
  }
}

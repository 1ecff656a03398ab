import { FLAG, type RawBlock } from "../core/block.ts";

/** Flags what is not good data, in place. It is decided once, here, and stored with the raw numbers. */
export function flagQuality({ columns }: RawBlock): void {
  for (const column of columns) {
    for (let i = 0; i < column.values.length; i++) {
      if (Number.isFinite(column.values[i])) continue;
      column.flags ??= new Uint8Array(column.values.length);
      column.flags[i] ||= FLAG.invalid;
    }
  }
}

/** Called for each counted range: `count` is 1 for a whole cycle and 0.5 for a half. */
export type CountRange = (from: number, to: number, count: number) => void;

/** A rainflow count to ASTM E1049 in progress. */
export interface Rainflow {
  /** The turning points whose ranges are still open, oldest first. */
  stack: number[];
  /** The furthest value since the newest of them, and the direction in which it lies. */
  extreme: number;
  direction: number;
}

export const startRainflow = (): Rainflow => ({ stack: [], extreme: NaN, direction: 0 });

function takeTurn(stack: number[], turn: number, count: CountRange): void {
  for (let top = stack.length - 1; top >= 1; top -= 2) {
    const newer = stack[top];
    const older = stack[top - 1];
    if (Math.abs(turn - newer) < Math.abs(newer - older)) break;
    count(older, newer, top === 1 ? 0.5 : 1);
    stack.pop();
    if (top === 1) stack[0] = newer;
    else stack.pop();
  }
  stack.push(turn);
}

/** Takes in values `from` to just before `to`, and passes over NaN. */
export function countRainflow(
  state: Rainflow,
  values: ArrayLike<number>,
  count: CountRange,
  from = 0,
  to = values.length,
): void {
  const { stack } = state;
  let { extreme, direction } = state;
  let i = from;
  while (i < to && Number.isNaN(extreme)) extreme = values[i++];
  for (; i < to; i++) {
    const value = values[i];
    if (value > extreme) {
      if (direction !== 1) takeTurn(stack, extreme, count);
      direction = 1;
      extreme = value;
    } else if (value < extreme) {
      if (direction !== -1) takeTurn(stack, extreme, count);
      direction = -1;
      extreme = value;
    }
  }
  state.extreme = extreme;
  state.direction = direction;
}

/** Counts what is still open as if the signal ended here. The count can go on afterwards. */
export function countResidue({ stack, extreme, direction }: Rainflow, count: CountRange): void {
  if (direction === 0) return;
  const rest = [...stack];
  takeTurn(rest, extreme, count);
  for (let i = 1; i < rest.length; i++) count(rest[i - 1], rest[i], 0.5);
}

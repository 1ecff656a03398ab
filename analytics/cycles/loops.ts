import type { LoopFinding } from "../../core/findings/cycles.ts";
import type { Loop } from "./swing.ts";

const AROUND_EVENT = 3;

/** Chooses the loops worth keeping: cycles 1 to 10, 20 to 100 and so on, and those next to an event. */
export interface Loops {
  due: number;
  owed: number;
  /** The last few loops that were not kept. */
  recent: { cycle: number; loop: Loop }[];
}

export const startLoops = (): Loops => ({ due: 1, owed: 0, recent: [] });

export function offerLoop(loops: Loops, cycle: number, loop: Loop, timeUs: number): LoopFinding | undefined {
  const scheduled = cycle >= loops.due;
  if (!scheduled && loops.owed === 0) {
    if (loops.recent.push({ cycle, loop }) > AROUND_EVENT) loops.recent.shift();
    return undefined;
  }
  const stride = 10 ** (String(cycle).length - 1);
  loops.due = (Math.floor(cycle / stride) + 1) * stride;
  loops.owed = Math.max(0, loops.owed - 1);
  return { type: "loop", timeUs, cycle, reason: scheduled ? "schedule" : "event", ...loop };
}

/** Gives the loops just before an event, and marks those after it to be kept. */
export function loopsAround(loops: Loops, reason: "event" | "failure", timeUs: number): LoopFinding[] {
  loops.owed = AROUND_EVENT;
  return loops.recent.splice(0).map(({ cycle, loop }) => ({ type: "loop", timeUs, cycle, reason, ...loop }));
}

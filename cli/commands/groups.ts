import type { Command } from "commander";
import { predict } from "./predict.ts";

/** Adds a command. Its action imports `app/` with `await import`, so that `creak --help` loads none of it. */
export type Register = (program: Command) => void;

export const commandGroups: [heading: string, commands: Register[]][] = [
  ["Run a rig:", []],

  ["Set up:", []],

  ["Predict:", [predict]],

  ["After a test:", []],

  ["Fatigue:", []],
];

import type { Command } from "commander";
import { predict } from "./predict.ts";
import { analytics, demo, gateway, run } from "./run.ts";

/** Adds a command. Its action imports `app/` with `await import`, so that `creak --help` loads none of it. */
export type Register = (program: Command) => void;

export const commandGroups: [heading: string, commands: Register[]][] = [
  ["Run a rig:", [demo, run, gateway, analytics]],

  ["Set up:", []],

  ["Predict:", [predict]],

  ["After a test:", []],

  ["Fatigue:", []],
];

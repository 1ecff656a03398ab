import type { Command } from "commander";

/** Adds a command. Its action imports `app/` with `await import`, so that `creak --help` loads none of it. */
export type Register = (program: Command) => void;

export const commandGroups: [heading: string, commands: Register[]][] = [
  ["Run a rig:", []],

  ["Set up:", []],

  ["Predict:", []],

  ["After a test:", []],

  ["Fatigue:", []],
];

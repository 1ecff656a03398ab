import { Command } from "commander";
import { commandGroups } from "../../cli/commands/groups.ts";

const below = (parent, prefix) =>
  parent.commands.flatMap((command) => [
    { path: prefix + command.name(), command },
    ...below(command, `${prefix}${command.name()} `),
  ]);

/** The command line with every action taken out, so that a line can be parsed and not run. */
export function idleProgram() {
  const program = new Command("creak").exitOverride().configureOutput({ writeErr() {}, writeOut() {} });
  for (const register of commandGroups.flatMap(([, commands]) => commands)) register(program);
  for (const { command } of below(program, "")) if (command.commands.length === 0) command.action(() => {});
  return program;
}

export const commandLines = () => below(idleProgram(), "");

export const flagsOf = (command) => command.options.map(({ long }) => long);

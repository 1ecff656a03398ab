import { type Command, InvalidArgumentError, Option } from "commander";
import type { SourceOptions } from "../app/sources/source.ts";
import { TOLD_KINDS } from "../core/findings/cycles.ts";
import { EPOCH_NAMES } from "../core/text/epoch-names.ts";
import { numberFrom, wholeNumberFrom } from "./arguments.ts";
import { log } from "./output.ts";
import { progress } from "./progress.ts";

const SEPARATORS: Record<string, string | undefined> = {
  tab: "\t",
  "\\t": "\t",
  space: " ",
  comma: ",",
  semicolon: ";",
};

function separator(text: string): string {
  const character = SEPARATORS[text] ?? text;
  if (character.length === 1) return character;
  throw new InvalidArgumentError('Give one character, "tab" or "space".');
}

export const repeated = (value: string, earlier: string[] = []): string[] => [...earlier, value];

/** The flags of every command that reads a test from a file. Add them last, since they open a group in the help. */
export const withSourceFlags = (command: Command, { rig = true } = {}): Command => {
  command.optionsGroup("Reading another program's file:");
  for (const role of ["time", "force", "displacement", "strain", "cycle"]) {
    command.option(`--${role} <column>`, `the ${role} column, by name or number, or "none"`);
  }
  command
    .option(
      "--unit <column=unit>",
      'the unit that a column\'s numbers are in, or "raw"; may be repeated',
      repeated,
    )
    .option("--rate <Hz>", "rows a second, for a file with no time", numberFrom(1e-9, 1e6))
    .option(
      "--table <number>",
      "which table, where there are several (default: the longest)",
      wholeNumberFrom(1),
    )
    .option(
      "--specimen <name>",
      'which specimen, where there are several: a name, a number, "all", or "none" to read them as one',
    )
    .option("--separator <character>", "what stands between columns", separator)
    .addOption(new Option("--decimal <mark>", "the decimal mark").choices([".", ","]))
    .addOption(new Option("--date-order <order>", "which comes first in 03/04/2024").choices(["dmy", "mdy"]))
    .option(
      "--zone <zone>",
      "the zone of times that state none, such as Europe/Berlin or +01:00 (default: UTC)",
    )
    .addOption(
      new Option("--epoch <epoch>", "what a time column's numbers count from").choices([
        ...EPOCH_NAMES,
        "none",
      ]),
    )
    .option("--encoding <name>", "such as windows-1250")
    .option("--save-profile <name>", "save these choices, and use them for every file with the same header")
    .option("--profile <name>", 'which saved choices to use, or "none"');
  if (!rig) return command;
  return command
    .option("--start <date>", "when a file with only elapsed time began")
    .addOption(new Option("--kind <kind>", "the kind of test (default: guessed)").choices(TOLD_KINDS))
    .addOption(new Option("--drives <channel>", "what the machine drives").choices(["load", "deformation"]))
    .addOption(new Option("--counts <what>", "what the cycle column counts").choices(["cycles", "segments"]))
    .option("--smallest-range <load>", "smaller swings are never cycles", numberFrom(1e-30, 1e30))
    .optionsGroup("Part of a test:")
    .option(
      "--from <time>",
      'a date and time, or how far into the test, such as "90 s" or "3 days"; in a file with no dates, a time by its own clock',
    )
    .option("--to <time>", "likewise")
    .optionsGroup("With a rig file:")
    .option("--rig <file>", "the rig that a file came from, or a corrected one for a recording")
    .option("--channel <channel=column>", "which column a channel reads; may be repeated", repeated)
    .option(
      "--with <[device=]file>",
      "a further file, such as the weather, for the rig's next device; may be repeated",
      repeated,
    );
};

export const sourceOptions = <Flags extends SourceOptions>(flags: Flags): Flags => ({
  ...flags,
  log,
  progress,
});

import { type Command, InvalidArgumentError, Option } from "commander";
import type { Meant, steer } from "../../app/campaign/operate.ts";
import { OUTCOME_CHOICES, withDataFolder } from "../arguments.ts";
import { log, print } from "../output.ts";
import type { Register } from "./groups.ts";

type Steering = Parameters<typeof steer>[0];

type Flags = Meant & {
  json?: boolean;
  fresh?: boolean;
  keep?: boolean;
  detail?: Record<string, string>;
  reason?: string;
  outcome?: (typeof OUTCOME_CHOICES)[number];
  mode?: string;
};

function detail(text: string, before: Record<string, string> = {}): Record<string, string> {
  const [, name, value] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
  if (name === undefined) throw new InvalidArgumentError('Write it as in "material=GL24h".');
  return { ...before, [name.trim()]: value };
}

async function send(command: Steering, flags: Flags): Promise<void> {
  const { steer } = await import("../../app/campaign/operate.ts");
  const { testInWords } = await import("../campaign-words.ts");
  print(await steer(command, flags, log), flags.json, testInWords);
}

export const test: Register = (program) => {
  const parent = program.command("test").description("Set up, start, pause and end a running rig's test");
  const step = (name: string, description: string): Command =>
    withDataFolder(parent.command(name))
      .description(description)
      .option("--test <name>", "refuse it unless this specimen's test is in the rig")
      .option("--by <name>", "who does it (default: your user name)")
      .option("--json", "print JSON");

  step("set-up", "Count nothing until the start. After an ended test, this begins the next")
    .alias("next")
    .argument("[specimen]", "a row of the campaign's table")
    .option("--fresh", "the cycles that were counted so far were set-up")
    .action((specimen: string | undefined, flags: Flags) =>
      send({ type: "set-up", specimen, fresh: flags.fresh }, flags),
    );

  step("start", "Start the count. After an ended test, this begins the next")
    .argument("[specimen]", "a row of the campaign's table (default: the one that is set up)")
    .option("--fresh", "all so far was set-up")
    .option("--keep", "the cycles that ran in set-up belong to the test")
    .option("--detail <name=text>", 'for the report, as in "specimen=B7"; may be repeated', detail)
    .action((specimen: string | undefined, flags: Flags) => {
      const { fresh, keep, detail: details = {} } = flags;
      return send({ type: "start-test", specimen, fresh, keep, details }, flags);
    });

  step("pause", "Count nothing for a while. It does not stop the machine")
    .option("--reason <text>", "why, for the record")
    .action((flags: Flags) => send({ type: "pause", reason: flags.reason }, flags));

  step("resume", "Count again after a pause")
    .option("--keep", "the cycles that ran in the pause count after all")
    .action((flags: Flags) => send({ type: "resume", keep: flags.keep }, flags));

  step("end", "Close the count, and file the specimen in its series. It does not stop the machine")
    .addOption(new Option("--outcome <outcome>", "by default, what creak finds").choices(OUTCOME_CHOICES))
    .option("--mode <text>", 'how it failed, such as "bending, at a knot"')
    .action((flags: Flags) => send({ type: "end-test", outcome: flags.outcome, mode: flags.mode }, flags));
};

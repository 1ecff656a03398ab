import { type Command, InvalidArgumentError, Option } from "commander";
import type { AddOptions } from "../../app/series/add.ts";
import type { ForecastOptions, StopOptions } from "../../app/series/series.ts";
import { numberFrom, wholeNumberFrom } from "../arguments.ts";
import { fitInWords } from "../fit-words.ts";
import { backtestInWords, forecastsInWords } from "../forecast-words.ts";
import { log, print } from "../output.ts";
import { progress } from "../progress.ts";
import { sourceOptions, withSourceFlags } from "../source-flags.ts";
import type { Register } from "./groups.ts";

const seriesCommand = (program: Command, name: string, description: string): Command =>
  program
    .command(name)
    .description(description)
    .argument("<series>", "a series' folder")
    .option("--json", "print JSON");

export const fit: Register = (program) =>
  seriesCommand(program, "fit", "Give a series' S-N lines and its static strength")
    .option("--svg <file>", "write a plot")
    .action(async (folder: string, { json, svg }: { json?: boolean; svg?: string }) => {
      const { fit: results, chart } = (await import("../../app/series/fit.ts")).fitSeries(folder);
      if (svg) (await import("../../app/results/plot.ts")).saveChart(svg, chart);
      print(results, json, fitInWords);
      if (json) for (const { message } of results.warnings) log(`Warning: ${message}`);
    });

export const forecast: Register = (program) =>
  seriesCommand(program, "forecast", "Give the cycles left for a series' running specimens")
    .option(
      "--run-out <cycles>",
      "where a test is stopped (default: where the run-outs were)",
      wholeNumberFrom(1),
    )
    .option(
      "--before <when>",
      'give the chance of a break before a count, a time such as 08:00, or "12 h" from now',
    )
    .option(
      "--frequency <Hz>",
      "how fast they are cycled from now on, which turns counts into times",
      numberFrom(1e-9),
    )
    .option("--zone <zone>", "the zone of --before, such as Europe/Berlin (default: this computer's)")
    .action(async (folder: string, { json, ...options }: ForecastOptions & { json?: boolean }) => {
      print(
        (await import("../../app/series/series.ts")).forecastSeries(folder, options),
        json,
        forecastsInWords,
      );
    });

function chanceFrom(text: string): number {
  const chance = text.endsWith("%") ? Number(text.slice(0, -1)) / 100 : Number(text);
  if (chance > 0 && chance < 1) return chance;
  throw new InvalidArgumentError("Give a chance such as 0.2 or 20%.");
}

export const backtest: Register = (program) =>
  seriesCommand(program, "backtest", "Show how well the forecast would have done on a series")
    .option("--svg <file>", "where to write the plot (default: backtest.svg, or none with --json)")
    .option(
      "--chance <share>",
      "try a stop at this chance of a break (default: 0.1, 0.2 and 0.5)",
      chanceFrom,
    )
    .option(
      "--within <cycles>",
      "how far that stop looks ahead (default: a tenth of the cycles done)",
      wholeNumberFrom(1),
    )
    .action(
      async (
        folder: string,
        {
          json,
          svg = json ? undefined : "backtest.svg",
          ...stop
        }: StopOptions & { json?: boolean; svg?: string },
      ) => {
        const { backtest: result, chart } = (await import("../../app/series/series.ts")).backtestSeries(
          folder,
          stop,
          progress,
        );
        print(result, json, backtestInWords);
        if (!svg) return;
        (await import("../../app/results/plot.ts")).saveChart(svg, chart);
        log(`The plot is in ${svg}`);
      },
    );

export const series: Register = (program) =>
  withSourceFlags(
    program
      .command("series")
      .description("Keep a series of specimens that were tested alike")
      .command("add")
      .description(
        "Put a finished test, or each specimen of a file, into a series, so that it improves the next forecast",
      )
      .argument("<series>", "the series' folder, which is made if it is not there")
      .argument("<file>", "a recording, its folder, or another program's file")
      .option("--name <name>", "the specimen's name (default: as given when its test began, or the file's)")
      .option("--level <number>", "its level (default: from the measured load)", numberFrom(1e-12))
      .option(
        "--stress-ratio <number>",
        "its lower load over its upper (default: as measured)",
        numberFrom(-Infinity),
      )
      .addOption(
        new Option("--outcome <outcome>", "(default: as found; an uncertain test is refused)").choices([
          "failed",
          "runout",
          "running",
        ]),
      )
      .option("--json", "print JSON"),
  ).action(async (folder: string, file: string, flags: AddOptions & { json?: boolean }) => {
    const { addEachToSeries } = await import("../../app/series/add-each.ts");
    const { memberInWords, withoutHistory } = await import("../../app/series/file-test.ts");
    const { added: members, refused } = await addEachToSeries(folder, file, sourceOptions(flags));
    const added = members.map(withoutHistory);
    print(added.length === 1 && refused.length === 0 ? added[0] : { added, refused }, flags.json, () =>
      [
        ...added.map((member) => `Added ${member.name} to ${folder}: ${memberInWords(member)}.`),
        ...refused.map(({ specimen, reason }) => `Left out --specimen "${specimen}". ${reason}`),
      ].join("\n"),
    );
    if (refused.length > 0) process.exitCode = 2;
  });

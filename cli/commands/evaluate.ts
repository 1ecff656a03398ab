import type { EvaluateOptions } from "../../app/results/evaluate.ts";
import type { RainflowCount, RainflowOptions } from "../../app/results/rainflow.ts";
import type { SourceOptions } from "../../app/sources/source.ts";
import type { CycleFinding } from "../../core/findings/cycles.ts";
import { formatNumber } from "../../core/text/format.ts";
import { numberFrom } from "../arguments.ts";
import { evaluationsInWords } from "../evaluation-words.ts";
import { log, print, table } from "../output.ts";
import { sourceOptions, withSourceFlags } from "../source-flags.ts";
import type { Register } from "./groups.ts";

const FILE = "a recording, its folder, or another program's file";
const CLASSES = 10;
const LINES_PER_WRITE = 10_000;

/** A long count is more than one string can hold. */
function printCount({ ranges, means, counts }: RainflowCount): void {
  process.stdout.write('{"cycles":[');
  for (let from = 0; from < ranges.length; from += LINES_PER_WRITE) {
    const lines = ranges
      .slice(from, from + LINES_PER_WRITE)
      .map((range, i) => JSON.stringify({ range, mean: means[from + i], count: counts[from + i] }));
    process.stdout.write(`${from > 0 ? "," : ""}\n${lines.join(",\n")}`);
  }
  console.log("\n]}");
}

function countInWords({ column, unit, ranges, counts }: RainflowCount): string {
  const width = ranges.reduce((a, b) => Math.max(a, b), 0) / CLASSES;
  const totals = new Array<number>(CLASSES).fill(0);
  for (const [i, range] of ranges.entries())
    totals[Math.min(CLASSES, Math.ceil(range / width)) - 1] += counts[i];
  const rows = totals.map((total, i) => [formatNumber((i + 1) * width), String(total)]);
  const heading = `${column}: ${totals.reduce((a, b) => a + b)} cycles. --json lists each one.`;
  return width > 0 ? `${heading}\n${table([`Range up to${unit && ` (${unit})`}`, "Cycles"], rows)}` : heading;
}

export const rainflow: Register = (program) =>
  withSourceFlags(
    program
      .command("rainflow")
      .description("Count a signal's cycles by rainflow, to ASTM E1049")
      .argument("<file>", FILE)
      .option("--column <name>", "the column or channel to count (default: the load)")
      .option("--gate <range>", "leave out smaller ranges", numberFrom(0))
      .option("--json", "list every range as JSON"),
  ).action(async (file: string, flags: RainflowOptions & { json?: boolean }) => {
    const count = await (await import("../../app/results/rainflow.ts")).rainflow(file, sourceOptions(flags));
    if (flags.json) printCount(count);
    else console.log(countInWords(count));
  });

const MEASURES = {
  cycle: "cycle",
  force_max: "forceMax",
  force_min: "forceMin",
  deformation_max: "deformationMax",
  deformation_min: "deformationMin",
  stiffness: "stiffness",
  residual: "residual",
  energy: "energy",
  damping: "damping",
  samples: "scans",
  estimated: "estimated",
} as const satisfies Record<string, keyof CycleFinding>;

export const cycles: Register = (program) =>
  withSourceFlags(
    program.command("cycles").description("Print each load cycle's measures as CSV").argument("<file>", FILE),
  ).action(async (file: string, flags: SourceOptions) => {
    const [{ withSource }, { cycleTable }, { deformationChannel, loadChannel }] = await Promise.all([
      import("../../app/sources/open.ts"),
      import("../../app/results/cycle-table.ts"),
      import("../../core/rig/roles.ts"),
    ]);
    const cell = (value: number | undefined): string => (value === undefined ? "" : formatNumber(value, 7));
    await withSource(file, sourceOptions(flags), async (source) => {
      // The header is a series' own, which has no units.
      const units = Object.entries({
        force: loadChannel(source.rig),
        deformation: deformationChannel(source.rig),
      });
      const known = units.flatMap(([name, channel]) => (channel?.unit ? `${name} in ${channel.unit}` : []));
      if (known.length > 0) log(`Units: ${known.join(", ")}.`);
      console.log(Object.keys(MEASURES).join());
      for await (const cycle of cycleTable(source))
        console.log(
          Object.values(MEASURES)
            .map((key) => cell(cycle[key]))
            .join(),
        );
    });
  });

export const evaluate: Register = (program) =>
  withSourceFlags(
    program
      .command("evaluate")
      .description("Give envelopes, yield, ductility, moduli and Miner's sum by the standards")
      .argument("<file>", FILE)
      .option("--envelope [settings]", "EN 12512 and ASTM E2126, which is the default")
      .option("--wall <settings>", 'the Japanese wall multiplier, as in "length: 1.82 m"')
      .option("--drift <settings>", 'the load at a drift, as in "at: [1/200, 1%], height: 2.4 m"')
      .option("--bending <settings>", 'EN 408, as in "width: 100, depth: 200, span: 3.6 m"')
      .option("--slip <settings>", 'EN 26891, as in "estimatedLoad: 20 kN"')
      .option(
        "--damage <settings>",
        'Miner\'s sum, as in "curve: {intercept: 20, slope: -12, stressRatio: 0.1}"',
      )
      .option(
        "--origin <reading>",
        "the deformation at rest (default: 0, or a first reading that is far from it)",
        numberFrom(Number.NEGATIVE_INFINITY),
      )
      .option("--svg <file>", "write a plot of the envelope")
      .option("--json", "print JSON"),
  ).action(async (file: string, flags: EvaluateOptions & { json?: boolean; svg?: string }) => {
    const app = await import("../../app/results/evaluate.ts");
    const result = await app.evaluate(file, sourceOptions(flags));
    if (flags.svg)
      (await import("../../app/results/plot.ts")).saveChart(flags.svg, app.envelopeChart(result));
    print(result, flags.json, evaluationsInWords);
  });

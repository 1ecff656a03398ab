import type { Prediction } from "../../app/predict.ts";
import { InputError } from "../../core/errors.ts";
import { formatNumber } from "../../core/format.ts";
import { log, print, table } from "../output.ts";
import type { Register } from "./groups.ts";

function inWords({ heading, tables }: Prediction): string {
  const blocks = tables.map(({ title, header, rows }) => {
    const cells = rows.map((row) =>
      row.map((cell) => (typeof cell === "string" ? cell : formatNumber(cell ?? Number.NaN))),
    );
    const lines = header ? table(header, cells) : table(cells[0], cells.slice(1));
    return title ? `${title}\n${lines}` : lines;
  });
  return [heading, ...blocks].join("\n\n");
}

export const predict: Register = (program) =>
  program
    .command("predict")
    .description("Say what the rig's specimen should do: its stages, its capacity and its life")
    .argument("<rig>", "the rig file")
    .option("--json", "print JSON")
    .option("--svg [file]", "write a plot to the file, or print it")
    .action(async (rig: string, { json, svg }: { json?: boolean; svg?: string | true }) => {
      if (json && svg === true)
        throw new InputError("usage", {
          cause: "--json and the plot cannot both be printed",
          fix: "Give --svg a file",
        });
      const app = await import("../../app/predict.ts");
      const prediction = app.predict(rig);
      if (typeof svg === "string") app.savePlot(svg, prediction.svg);
      if (svg === true) console.log(prediction.svg);
      else print(prediction.values, json, () => inWords(prediction));
      for (const warning of prediction.warnings) log(`Warning: ${warning}`);
    });

import { writeFileSync } from "node:fs";
import type { Chart } from "../analytics/models/chart.ts";
import { fileError } from "../core/file-error.ts";
import { plotSvg } from "../formats/plot/svg.ts";

export function saveChart(file: string, chart: Chart): void {
  try {
    writeFileSync(file, `${plotSvg(chart)}\n`);
  } catch (error) {
    throw fileError(file, error);
  }
}

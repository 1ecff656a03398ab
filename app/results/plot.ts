import { writeFileSync } from "node:fs";
import type { Chart } from "../../analytics/models/chart.ts";
import { fileError } from "../../core/file-error.ts";
import { plotSvg } from "../../formats/plot/svg.ts";

export function savePlot(file: string, svg: string): void {
  try {
    writeFileSync(file, `${svg}\n`);
  } catch (error) {
    throw fileError(file, error);
  }
}

export const saveChart = (file: string, chart: Chart): void => savePlot(file, plotSvg(chart));

import type { LoadStepFinding, ModelSummary } from "../../core/findings/model.ts";
import { formatNumber } from "../../core/format.ts";
import type { Table } from "../models/model.ts";

function stateRows({
  stage,
  growth,
  modulus,
  inferredLoads = [],
  modelWarnings = [],
}: ModelSummary): Table["rows"] {
  const rows: Table["rows"] = modelWarnings.map((warning) => ["Warning", warning]);
  if (stage) rows.push(["Stage", `${stage.stage}, ${stage.name}: ${stage.reason}`]);
  if (stage?.margin) {
    const { nextName, signal, value, limit, unit, left } = stage.margin;
    rows.push([
      "Margin",
      `${formatNumber(100 * left, 2)} % to ${nextName}: ${signal} is ${formatNumber(value)} of ${formatNumber(limit)} ${unit}`,
    ]);
  }
  if (growth) {
    const [upper, lower] = [growth.upperPercent, growth.lowerPercent].map((percent) =>
      formatNumber(percent, 2),
    );
    rows.push([
      "Growth",
      `${growth.verdict}, ${growth.phase}: ${growth.channel} by ${upper} % at the upper load and ${lower} % at the lower`,
    ]);
  }
  if (modulus)
    rows.push([
      "Initial modulus",
      `${formatNumber(modulus.modulus)} MPa by this test; the rig file has ${formatNumber(modulus.rigModulus)}`,
    ]);
  for (const { channel, load, unit } of inferredLoads)
    rows.push([`Load by ${channel}`, `${formatNumber(load)} ${unit}, inferred`]);
  return rows;
}

const loadStepTable = (steps: LoadStepFinding[]): Table => ({
  title: "Load steps",
  header: ["Step", `Load, ${steps[0]?.load.unit}`, "Held, s", "Channel", "Start", "End", "Predicted"],
  rows: steps.flatMap(({ step, load, seconds, readings }) => {
    const lead = [step, load.start, Math.round(seconds)];
    const lines = Object.entries(readings).map(([channel, { start, end, predicted }]) => [
      channel,
      start,
      end,
      predicted,
    ]);
    return (lines.length > 0 ? lines : [["", "", "", ""]]).map((line, i) => [
      ...(i === 0 ? lead : ["", "", ""]),
      ...line,
    ]);
  }),
});

/** What the model found in a test, for people to read. Tables with nothing in them are left out. */
export function modelTables(summary: ModelSummary): Table[] {
  const { comparisons = [], sections = [], loadSteps = [] } = summary;
  const tables: Table[] = [
    { rows: stateRows(summary) },
    {
      title: "Measured against predicted",
      header: ["Channel", "Of", "At", "Measured", "Predicted", "Ratio", "In band", "Permanent set"],
      rows: comparisons.map((each) => [
        `${each.channel}, ${each.unit}`,
        each.of,
        `${formatNumber(each.load)} ${each.loadUnit}`,
        each.measured,
        each.predicted,
        each.ratio,
        each.within ? "yes" : "no",
        each.permanentSet ?? null,
      ]),
    },
    {
      title: "Gauge rows",
      header: [
        "x, mm",
        "Neutral axis, mm",
        "Top, MPa",
        "Bottom, MPa",
        "Internal moment, kN·m",
        "Applied, kN·m",
      ],
      rows: sections.map(({ x, neutralAxis, stresses, internalMoment, appliedMoment }) => [
        x,
        neutralAxis,
        stresses[stresses.length - 1].stress,
        stresses[0].stress,
        internalMoment,
        appliedMoment,
      ]),
    },
    loadStepTable(loadSteps),
  ];
  return tables.filter(({ rows }) => rows.length > 0);
}

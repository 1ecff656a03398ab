import type { Analysed } from "../app/analyze.ts";
import { formatCount, formatMoment, formatNumber, type TimeKind } from "../core/format.ts";
import { table } from "./output.ts";

const MAX_ROWS = 40;

const figure = (value: number | null | undefined): string => formatNumber(value ?? Number.NaN);

function headlines(found: Analysed): [label: string, text: string | undefined][] {
  const { scans, cycles, estimatedCycles, failed, failure, stage, forecast, growth, modulus, unavailable } =
    found;
  const { p05 = 0, p50 = 0, p95 = 0 } = forecast?.remaining ?? {};
  const left = forecast && [
    `${formatCount(p50)} (90% interval ${formatCount(p05)} to ${formatCount(p95)})${forecast.outlook ? `, ${forecast.outlook}` : ""}.`,
    `It rests on ${forecast.basis}.`,
    ...(forecast.inRange ? [] : ["This is outside the range that it was fitted on."]),
  ];
  const { stage: noStage, forecast: noForecast, ...others } = unavailable;
  return [
    ["Scans", formatCount(scans)],
    [
      "Cycles",
      `${formatCount(cycles)}${estimatedCycles ? `, of which ${formatCount(estimatedCycles)} passed unseen and are estimated` : ""}`,
    ],
    ["Failed", failed ? `yes: ${failure?.reason}` : "no"],
    ["Stage", stage ? `${stage.stage}, ${stage.name}: ${stage.reason}` : noStage],
    [
      "Margin",
      stage?.margin
        ? `${formatNumber(100 * stage.margin.left, 2)}% to ${stage.margin.nextName}, by ${stage.margin.signal}`
        : undefined,
    ],
    ...(found.inferredLoads ?? []).map(({ channel, load, unit }): [string, string] => [
      "Load",
      `${figure(load)} ${unit}, inferred from ${channel}`,
    ]),
    ["Cycles left", failed ? undefined : (left?.join(" ") ?? noForecast)],
    ["Growth", growth && `${growth.verdict}, ${growth.phase}, on ${growth.channel}`],
    [
      "Modulus",
      modulus && `${figure(modulus.modulus)} MPa measured, ${figure(modulus.rigModulus)} MPa in the rig file`,
    ],
    ...Object.entries(others).map(([what, reason]): [string, string] => [`No ${what}`, reason]),
  ];
}

function section(title: string, header: string[], rows: string[][]): string[] {
  const more =
    rows.length > MAX_ROWS ? `\n… and ${formatCount(rows.length - MAX_ROWS)} more, which --json lists` : "";
  return rows.length === 0 ? [] : [`${title}\n${table(header, rows.slice(0, MAX_ROWS))}${more}`];
}

function loadSteps({ loadSteps: steps = [] }: Analysed): string[] {
  const channels = Object.keys(steps[0]?.readings ?? {});
  const rows = steps.map(({ step, load, seconds, readings }) => [
    ...[step, load.start, seconds].map(figure),
    ...channels.flatMap((id) =>
      [readings[id]?.start, readings[id]?.end, readings[id]?.predicted].map(figure),
    ),
  ]);
  const header = [
    "step",
    `load (${steps[0]?.load.unit})`,
    "held (s)",
    ...channels.flatMap((id) => [`${id} start`, "end", "predicted"]),
  ];
  return section("Load steps", header, rows);
}

export function summaryInWords(found: Analysed, timeKind: TimeKind): string {
  const lines = headlines(found).flatMap(([label, text]) =>
    text === undefined ? [] : [`${label.padEnd(14)} ${text}`],
  );
  const comparisons = (found.comparisons ?? []).map(
    ({ channel, of, unit, measured, predicted, ratio, permanentSet }) => [
      `${channel} (${unit})`,
      of,
      ...[measured, predicted, ratio, permanentSet].map(figure),
    ],
  );
  const alerts = found.alerts.map(({ timeUs, active, level, id, message }) => [
    formatMoment(timeUs, timeKind),
    active ? level : "cleared",
    active ? `${id}: ${message}` : id,
  ]);
  return [
    `${found.rig}${found.simulated ? " (simulated)" : ""}\n${lines.join("\n")}`,
    ...section(
      "Last measured against predicted",
      ["channel", "of", "measured", "predicted", "ratio", "permanent set"],
      comparisons,
    ),
    ...section(
      "Gauge rows",
      ["x (mm)", "neutral axis (mm)", "top (MPa)", "bottom (MPa)", "internal moment (kN·m)", "applied"],
      (found.sections ?? []).map(({ x, neutralAxis, stresses, internalMoment, appliedMoment }) =>
        [x, neutralAxis, stresses.at(-1)?.stress, stresses[0].stress, internalMoment, appliedMoment].map(
          figure,
        ),
      ),
    ),
    ...loadSteps(found),
    ...section("Alerts", ["when", "level", "what"], alerts),
  ].join("\n\n");
}

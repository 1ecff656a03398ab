import { correctionInWords } from "../../core/calibration/correction-words.ts";
import { likelyEndInWords } from "../../core/findings/chance.ts";
import { correctionInFull, PHASE_WORDS } from "../../core/findings/course-words.ts";
import type { ForecastFinding } from "../../core/findings/cycles.ts";
import type { Finding, LatestFinding, Summary } from "../../core/findings/finding.ts";
import { capacityInWords, marginInWords } from "../../core/findings/margin-words.ts";
import { hertz } from "../../core/findings/mode-words.ts";
import { planInWords } from "../../core/findings/plan-words.ts";
import { criteriaInWords, stoppingInWords } from "../../core/findings/stops.ts";
import { passagesInWords, weeksInWords, yearsInWords } from "../../core/findings/traffic-words.ts";
import {
  cyclesInWords,
  faultInWords,
  guessesInWords,
  outcomeInWords,
  strengthLines,
} from "../../core/findings/verdict-words.ts";
import { trendInWords, watchInWords } from "../../core/findings/watch-words.ts";
import { formatCount, formatDate, formatNumber } from "../../core/text/format.ts";
import { planTables } from "./plan.ts";

type VerdictTopic = "course" | "correction" | "kind" | "verdict" | "strength" | "sensor" | "guess" | "stop";

export interface WordTable {
  title: string;
  header: string[];
  rows: string[][];
}

type Line = [label: string, text: string];

/** One line on where a test stands. A reader chooses lines by `about`, never by their words. */
export interface Headline {
  about: Finding["type"] | "scans" | "cycles" | "outcome" | VerdictTopic | "unavailable";
  label: string;
  text: string;
}

/** A number, or a dash where there is none. */
export const figure = (value: number | null | undefined): string => formatNumber(value ?? Number.NaN);

export function forecastInWords(forecast: ForecastFinding): string {
  const {
    remaining: { p05, p50, p95 },
    outlook,
    basis,
    inRange,
  } = forecast;
  return [
    `${formatCount(p50)} (90% interval ${formatCount(p05)} to ${formatCount(p95)})${outlook ? `, ${outlook}` : ""}.`,
    `It rests on ${basis}.`,
    ...(inRange ? [] : ["This is outside the range that it was fitted on."]),
    likelyEndInWords(forecast) ?? [],
  ]
    .flat()
    .join(" ");
}

function loadSteps({ loadSteps: steps = [] }: Summary): WordTable {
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
    ...channels.flatMap((id) => {
      const { unit } = steps[0].readings[id];
      return [`${id} start${unit ? ` (${unit})` : ""}`, "end", "predicted"];
    }),
  ];
  return { title: "Load steps", header, rows };
}

const gaugeRows = ({ sections = [] }: Summary): WordTable => ({
  title: "Gauge rows",
  header: ["x (mm)", "neutral axis (mm)", "top (MPa)", "bottom (MPa)", "internal moment (kN·m)", "applied"],
  rows: sections.map(({ x, neutralAxis, stresses, internalMoment, appliedMoment }) =>
    [x, neutralAxis, stresses.at(-1)?.stress, stresses[0].stress, internalMoment, appliedMoment].map(figure),
  ),
});

const comparisons = ({ comparisons: latest = [] }: Summary): WordTable => ({
  title: "Last measured against predicted",
  header: ["channel", "of", "measured", "predicted", "ratio", "permanent set"],
  rows: latest.map(({ channel, of, unit, measured, predicted, ratio, permanentSet }) => [
    `${channel} (${unit})`,
    of,
    ...[measured, predicted, ratio, permanentSet].map(figure),
  ]),
});

/** What the model's steps found. A table with no rows does not apply. */
export const modelTables = (found: Summary): WordTable[] => [
  comparisons(found),
  gaugeRows(found),
  loadSteps(found),
];

export const baselineTable = ({ baselines = [] }: Summary): WordTable => ({
  title: "The last good day against each baseline",
  header: ["channel", "day", "measured", "expected", "usual scatter"],
  rows: baselines.map(({ channel, unit, dayUs, measured, expected, sigma }) => [
    `${channel} (${unit})`,
    formatDate(dayUs),
    ...[measured, expected, sigma].map(figure),
  ]),
});

export const watchTable = ({ watched = [], trends = [] }: Summary): WordTable => ({
  title: "Each channel at the end",
  header: ["channel", "state", "smallest detectable shift", "trend, with its 95% interval"],
  rows: watched.flatMap((own) => {
    const trend = trends.find(({ channel }) => channel === own.channel);
    const shift = own.smallestShift === undefined ? "–" : `${formatNumber(own.smallestShift, 2)} ${own.unit}`;
    return own.isCause
      ? []
      : [
          [
            own.channel,
            `${watchInWords(own)}${own.alert ? ". It has moved" : ""}`,
            shift,
            trend ? trendInWords(trend) : "–",
          ],
        ];
  }),
});

/** How each such finding is shown: as lines, or as a table. One that is missing here does not compile. */
const LATEST: Record<LatestFinding["type"], (found: Summary) => Line[] | WordTable> = {
  margin: ({ stage }) => (stage?.margin ? [["Margin", marginInWords(stage.margin)]] : []),
  "inferred-load": ({ inferredLoads = [] }) =>
    inferredLoads.map(({ channel, load, unit }) => [
      "Load",
      `${figure(load)} ${unit}, inferred from ${channel}`,
    ]),
  snow: ({ snow = [] }) =>
    snow.map(({ channel, snow: load, share }) => [
      "Snow",
      `${formatNumber(load, 3)} kN/m², ${formatNumber(100 * share, 2)}% of the design load, inferred from ${channel}`,
    ]),
  growth: ({ growth }) =>
    growth ? [["Growth", `${growth.verdict}, ${growth.phase}, on ${growth.channel}`]] : [],
  modulus: ({ modulus }) =>
    modulus
      ? [
          [
            "Modulus",
            `${figure(modulus.modulus)} MPa measured, ${figure(modulus.rigModulus)} MPa in the rig file`,
          ],
        ]
      : [],
  damage: ({ damage = [] }) =>
    damage.map((sum) => ["Miner's sum", `${figure(sum.damage)} of ${sum.channel}`]),
  evaluation: ({ evaluations }) =>
    [evaluations?.positive ?? [], evaluations?.negative ?? []]
      .flat()
      .map(({ peakLoad, peakDeformation }) => [
        "Envelope",
        `a peak of ${figure(peakLoad)} ${evaluations?.units.load}${peakDeformation === null ? ", after the deformation had ended" : ` at ${figure(peakDeformation)} ${evaluations?.units.deformation}`}`,
      ]),
  residual: ({ residuals = [] }) =>
    residuals.map(({ channel, residual, unit, settled }) => [
      "Residual",
      `${figure(residual)} ${unit} on ${channel}, ${settled ? "settled" : "not yet settled"}`,
    ]),
  acceleration: ({ accelerations = [] }) =>
    accelerations.map(({ channel, velocity, unit, failureUs: { p05, p50, p95 } }) => [
      "Accelerating",
      `${channel} at ${figure(velocity)} ${unit} a day. Its inverse velocity points to failure on ${formatDate(p50)} (90% interval ${formatDate(p05)} to ${formatDate(p95)})`,
    ]),
  "load-step": loadSteps,
  section: gaugeRows,
  baseline: baselineTable,
};

const latestOf = (found: Summary): [LatestFinding["type"], Line[] | WordTable][] =>
  Object.entries(LATEST).map(([type, inWords]) => [type as LatestFinding["type"], inWords(found)]);

export const findingTables = (found: Summary): WordTable[] => [
  ...planTables(found),
  comparisons(found),
  watchTable(found),
  ...latestOf(found).flatMap(([, words]) => (Array.isArray(words) ? [] : words)),
];

/** Where a test stands, line by line. */
export function headlines(found: Summary): Headline[] {
  const { scans, failed, failure, stage, forecast, frequencies = [], unavailable, phase } = found;
  const { stage: noStage, forecast: noForecast, ...others } = unavailable;
  const isUnjudged = found.outcome === "uncertain" || (!!unavailable.cycles && !stage);
  const line = (about: Headline["about"], label: string, text?: string): Headline[] =>
    text ? [{ about, label, text }] : [];
  return [
    line(
      "scans",
      "Scans",
      `${formatCount(scans)}${found.gaps > 0 ? `, with ${formatCount(found.gaps)} gap${found.gaps > 1 ? "s" : ""}` : ""}`,
    ),
    line("course", "Specimen", found.name),
    line("course", "Void", found.voided && `this test counts for nothing: ${found.voided.reason}`),
    line("course", "Test", phase === "set-up" || phase === "paused" ? PHASE_WORDS[phase] : undefined),
    line("kind", "Kind", found.kind),
    line("cycles", "Cycles", cyclesInWords(found)),
    line("outcome", "Failed", failed ? `yes: ${failure?.reason}` : isUnjudged ? "cannot tell" : "no"),
    line("verdict", "Outcome", outcomeInWords(found)),
    line(
      "stop",
      "Stops at",
      found.stop?.criteria[0] && criteriaInWords(found.stop.trip, found.stop.criteria),
    ),
    line("stop", "Stopped by", found.stop && stoppingInWords(found.stop)),
    line("strength", "Capacity", found.capacity && capacityInWords(found.capacity)),
    line("verdict", "Mode", found.failureMode),
    ...(found.corrections ?? []).map((each) => line("correction", "Corrected", correctionInFull(each))),
    ...strengthLines(found).map((each) => line("strength", ...each)),
    ...(found.sensorFaults ?? []).map((fault) => line("sensor", "Sensor", faultInWords(fault))),
    stage
      ? line("stage", "Stage", `${stage.stage}, ${stage.name}: ${stage.reason}`)
      : line("unavailable", "Stage", noStage),
    ...latestOf(found).flatMap(([type, words]) =>
      Array.isArray(words) ? words.map((each) => line(type, ...each)) : [],
    ),
    line("load-step", "Plan", planInWords(found)),
    ...(found.traffic ?? []).map((life) =>
      line(
        "traffic",
        "Design life",
        `${yearsInWords(life)}${life.yearsLeft ? " left" : ""} at ${life.channel}. ${weeksInWords(life)}`,
      ),
    ),
    ...(found.passages ?? []).map((own) => line("passage", "Passages", `${own.id}: ${passagesInWords(own)}`)),
    ...(found.modes ?? []).map(({ modes }) =>
      line(
        "mode",
        "Modes",
        modes
          .map(
            ({ frequencyHz, state }) =>
              `${hertz(frequencyHz)}${state === "lost" || state === "down" || state === "up" ? ` (${state})` : ""}`,
          )
          .join(", ") || "none found",
      ),
    ),
    ...frequencies.map(({ channel, frequency }) =>
      line("frequency", "Frequency", `${figure(frequency)} Hz on ${channel}`),
    ),
    forecast && !failed
      ? line("forecast", "Cycles left", forecastInWords(forecast))
      : line("unavailable", "Cycles left", failed ? undefined : noForecast),
    line("revision", "Recalibrated", found.corrected && correctionInWords(found.corrected)),
    line("guess", "Guessed", guessesInWords(found)),
    ...Object.entries(others).map(([what, reason]) => line("unavailable", `No ${what}`, reason)),
  ].flat();
}

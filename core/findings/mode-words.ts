/** The words on modes that the page, the report and the command line share. */
import { formatDuration, formatNumber } from "../text/format.ts";
import type { LeftOutChannel, ModalAnalysis, Mode, TrackedMode, TrackedModes } from "./modes.ts";

/** Fewer channels cannot be relied on to part modes by their shapes. */
const ENOUGH_CHANNELS = 3;
/** A mode's decay is poorly known from a record that holds fewer of its decay times. */
const FEWEST_DECAYS = 10;

/** With more of the scans filled in, the higher modes suffer. */
const MOST_LOST = 0.1;

const CAUSES: Record<LeftOutChannel["cause"], string> = {
  "no-readings": "it lacks over a tenth of its readings",
  flat: "it hardly ever changes",
  noise: "it shows only noise",
  "other-quantity": "its unit is not one of acceleration, velocity or strain. --column takes it even so",
  "other-device": "it is scanned by another device. --column chooses the channels of one",
};

const TIMINGS: Record<NonNullable<ModalAnalysis["timing"]>, string> = {
  rough:
    "The times are too rough to show a lost scan, so the scans are taken to be evenly spaced. If some are lost, the damping reads too high, and a mode may have false copies.",
};

export const MODE_STATES: Record<TrackedMode["state"], string> = {
  learning: "Being learned",
  tracked: "Tracked",
  down: "Has fallen",
  up: "Has risen",
  lost: "Lost",
};

export const hertz = (value: number): string => `${formatNumber(value)} Hz`;

export const dampingInWords = ({ damping }: Mode): string => `${formatNumber(100 * damping, 2)}%`;

export function changeInWords({
  frequencyHz,
  baselineHz,
}: Pick<TrackedMode, "frequencyHz" | "baselineHz">): string {
  if (baselineHz === null) return "–";
  const percent = Math.round(1000 * (frequencyHz / baselineHz - 1)) / 10;
  return `${percent > 0 ? "+" : ""}${percent.toFixed(1)}%`;
}

/** What was looked at, what was left out, and what to doubt, each in a sentence. */
export function modeRemarks({
  channels,
  leftOut,
  seconds,
  rateHz,
  lostShare = 0,
  timing,
  changedRates,
  rangeHz,
  modes,
  harmonicsHz,
}: Omit<ModalAnalysis, "spectrum">): string[] {
  if (changedRates)
    return [
      `No mode was looked for, since the scans came at both ${changedRates.map(({ rateHz }) => formatNumber(rateHz, 3)).join(" and ")} a second.`,
    ];
  if (!rangeHz) return ["The scans are too few, or come in runs that are too short, to show a mode."];
  const used = channels.filter((name) => !leftOut.some(({ channel }) => channel === name)).length;
  const rough = modes.filter(
    ({ frequencyHz, damping }) => 2 * Math.PI * frequencyHz * damping * seconds < FEWEST_DECAYS,
  );
  return [
    `Modes were looked for from ${formatNumber(rangeHz[0], 2)} to ${formatNumber(rangeHz[1], 3)} Hz, in ${formatDuration(seconds)} at ${formatNumber(rateHz)} scans a second.`,
    lostShare > 0 &&
      `${formatNumber(100 * lostShare, 2)}% of the scans are missing, and were filled in from their neighbours.${lostShare > MOST_LOST ? " With so many, faint modes may be missed, and damping may be off." : ""}`,
    timing !== undefined && TIMINGS[timing],
    ...Object.entries(CAUSES).flatMap(([cause, words]) => {
      const names = leftOut.flatMap((own) => (own.cause === cause ? own.channel : []));
      return names.length > 0
        ? `${names.length > 1 ? "Each of " : ""}${names.join(", ")} is left out: ${words}.`
        : [];
    }),
    used > 0 &&
      used < ENOUGH_CHANNELS &&
      `${used === 1 ? "One channel is" : "Two channels are"} too few to part close modes: those within a few percent${used === 1 ? "" : " that move both alike"} may read as one.`,
    harmonicsHz.length > 0 &&
      `Too steady for a mode, and taken for a machine's hum: ${harmonicsHz.map(hertz).join(", ")}.`,
    rough.length > 0 &&
      `The record is short for so little damping, which may be off by half at ${rough.map(({ frequencyHz }) => hertz(frequencyHz)).join(", ")}.`,
  ].filter((remark) => remark !== false);
}

export function trackingRemarks(tracked: TrackedModes): string[] {
  const { windows, windowS, windowsToLearn, byArrival } = tracked;
  if (windows === 0) return [`The first modes come after a window of ${formatDuration(windowS)}.`];
  return [
    windowsToLearn > 0 &&
      `It learns from ${windowsToLearn} more window${windowsToLearn > 1 ? "s" : ""} that show a mode, and raises nothing until then.`,
    ...modeRemarks(tracked),
    byArrival && "The frequencies rest on the times at which lines arrived.",
  ].filter((remark) => remark !== false);
}

/** The words on passages and the years left that alerts, the page, the report and the command line share. */
import { formatCount, formatDuration, formatNumber } from "../text/format.ts";
import type { GaugeFault, PassageFinding, Passages, TrafficLife } from "./traffic.ts";

const WEEK_S = 7 * 86_400;
/** Beyond this, a number would only lend weight to the last few cycles over the cut-off. */
const MOST_YEARS = 1000;
/** No structural steel stays elastic over a larger range: one and a half times the yield of S460. */
const MOST_RANGE_MPA = 690;
const FEWEST_WATCHED = 0.5;
/** Faults and slow scans in less than this share of the time hardly move the figure. */
const NOTABLE_SHARE = 0.05;

const isTooSlow = ({ tooSlow }: TrafficLife): boolean => (tooSlow?.share ?? 0) >= NOTABLE_SHARE;
const percent = (share: number): string => `${formatNumber(100 * share, 2)}%`;

const yearsOf = (years: number | null): string =>
  years === null || years > MOST_YEARS
    ? `over ${formatCount(MOST_YEARS)}`
    : formatNumber(years, years < 10 ? 2 : 3);

export function yearsInWords(life: TrafficLife): string {
  const { yearsLeft, watchedS, damagePerYear } = life;
  if (watchedS === 0) return "not known";
  if (yearsLeft === 0) return "used up";
  if (isTooSlow(life))
    return (yearsLeft ?? Infinity) > MOST_YEARS ? "an unknown time" : `at most ${yearsOf(yearsLeft)} years`;
  return damagePerYear === 0 ? "no damage seen" : `${yearsOf(yearsLeft)} years`;
}

export function weeksInWords(life: TrafficLife): string {
  const { byWeek } = life;
  if (isTooSlow(life)) return "Its scans are too slow to compare the weeks' traffic.";
  return byWeek
    ? `The heaviest of ${byWeek.weeks} weeks would give ${yearsOf(byWeek.least)} years, and the lightest ${yearsOf(byWeek.most)}.`
    : "How it varies from week to week is not known before two weeks have been watched.";
}

export const gaugeFaultInWords = ({ kind, fromUs, toUs }: GaugeFault): string =>
  `has ${kind === "dead" ? "given no good reading" : "read exactly the same"} for ${formatDuration((toUs - fromUs) / 1e6)}`;

export function basisInWords({ curveName, watchedS, used, growth }: TrafficLife): string {
  const growing =
    growth === 0 ? "steady traffic" : `damage that grows by ${formatNumber(100 * growth, 2)}% a year`;
  return `This is a design life by ${curveName}, and no forecast of a crack. It rests on ${formatDuration(watchedS)} watched, ${formatNumber(100 * used, 2)}% used so far, and ${growing}.`;
}

/** Why the figure may mislead, each in a sentence. */
export function trafficDoubts(life: TrafficLife): string[] {
  const { watchedS, watchedShare, pastDamage, largestRangeMpa, worstShare, damage } = life;
  const { faulty: { share: faultyShare = 0, faults = [] } = {}, stillS, tooSlow } = life;
  const fault = faults.find(({ isStanding }) => isStanding);
  const standing = fault ? [`The gauge ${gaugeFaultInWords(fault)}, which does not count as watched.`] : [];
  if (watchedS === 0) return fault ? standing : ["The gauge has given no readings to go by."];
  const largest = `${formatNumber(largestRangeMpa, 3)} MPa`;
  return [
    ...standing,
    stillS !== undefined &&
      `The gauge has read exactly the same for ${formatDuration(stillS)}. That is taken for a quiet bridge. If it is frozen, the years are too many.`,
    tooSlow !== undefined &&
      isTooSlow(life) &&
      `A scan every ${formatDuration(tooSlow.stepS)}${tooSlow.share < 1 - NOTABLE_SHARE ? `, as in ${percent(tooSlow.share)} of the time,` : ""} misses the peaks of vehicles, so the life may be far shorter. Record 20 scans a second or more, and not averages.`,
    faultyShare >= NOTABLE_SHARE &&
      `The gauge was dead or frozen for ${percent(faultyShare)} of the time, which is taken to be as busy as the rest.`,
    watchedS < 0.95 * WEEK_S &&
      "Less than a week has been watched, which may not be like the rest of the year.",
    watchedShare + faultyShare < FEWEST_WATCHED &&
      `Only ${formatNumber(100 * watchedShare, 2)}% of the time was watched, and the rest is taken to be as busy. If the logger keeps only bursts, say so with "bursts" on its device.`,
    pastDamage === null &&
      damage > 0 &&
      'The detail is taken to have been new at the first scan. Give its "age" or "pastDamage".',
    largestRangeMpa > MOST_RANGE_MPA
      ? `The largest range, ${largest}, is beyond what the curve holds for. Check the gauge and its unit.`
      : worstShare > 0.5 && `One cycle of ${largest} did most of the damage. Check that it was real.`,
  ].filter((doubt) => doubt !== false);
}

/** A heading that starts with ">" is of a column of numbers. */
export interface Listing {
  header: string[];
  rows: string[][];
}

export const lifeListing = (lives: TrafficLife[]): Listing => ({
  header: [
    "Detail",
    ">Design life left",
    ">From week to week",
    ">Used",
    ">A year uses",
    ">Cycles",
    ">Largest range",
  ],
  rows: lives.map((life) => [
    `${life.id}: ${life.channel}`,
    yearsInWords(life),
    life.byWeek && !isTooSlow(life) ? `${yearsOf(life.byWeek.least)} to ${yearsOf(life.byWeek.most)}` : "–",
    ...[life.used, life.damagePerYear].map((share) => `${formatNumber(100 * share, 3)}%`),
    formatCount(life.cycles),
    `${formatNumber(life.largestRangeMpa, 3)} MPa`,
  ]),
});

/** A row for each passage and channel. */
export function passageListing(
  { units }: Passages,
  passages: PassageFinding[],
  momentOf: (timeUs: number) => string,
  only?: string,
): Listing {
  const rows = passages.flatMap(({ number, triggerUs, fromUs, toUs, figures, isCut }) =>
    (only === undefined ? Object.keys(units) : [only]).map((channel, i) => {
      const { peak = NaN, range = NaN, rms = NaN, peakVelocity = NaN } = figures[channel] ?? {};
      const head = [
        formatCount(number),
        momentOf(triggerUs),
        `${formatDuration((toUs - fromUs) / 1e6)}${isCut ? ", cut" : ""}`,
      ];
      const unit = units[channel] ? ` (${units[channel]})` : "";
      return [
        ...head.map((cell) => (i === 0 ? cell : "")),
        `${channel}${unit}`,
        ...[peak, range, rms, peakVelocity].map((value) => formatNumber(value, 3)),
      ];
    }),
  );
  const header = [
    ">Passage",
    "Triggered",
    ">Length",
    "Channel",
    ">Peak",
    ">Range",
    ">RMS",
    ">Peak velocity (mm/s)",
  ];
  const hasVelocity = rows.some((row) => row.at(-1) !== "–");
  return hasVelocity
    ? { header, rows }
    : { header: header.slice(0, -1), rows: rows.map((row) => row.slice(0, -1)) };
}

export const passagesInWords = ({ count, watchedS, open }: Passages): string =>
  `${formatCount(count)} passage${count === 1 ? "" : "s"} in ${formatDuration(watchedS)} watched${open ? ", and one that is still open" : ""}`;

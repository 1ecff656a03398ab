/** The damage that traffic has done, by day, by week and by stress range, and the years that follow from it. */
import type { RangeClass, TrafficLife } from "../../core/findings/traffic.ts";
import { DAY_US } from "../../core/time.ts";
import { sum } from "../statistics/descriptive.ts";
import type { Settings } from "./settings.ts";

const YEAR_US = 365.25 * DAY_US;
export const WEEK_US = 7 * DAY_US;
/** The present traffic is that of the week under way and so many before it. */
const WEEKS_KEPT = 52;
/** A week is compared with the others if this share of it was watched. With less, its weekend may be all or none of it. */
const WELL_WATCHED = 0.8;
const NEARLY_OVER = 0.98;
const CLASSES_PER_DECADE = 20;

export interface Tally {
  watchedUs: number;
  cycles: number;
  damage: number;
  largestRangeMpa: number;
}

export const emptyTally = (): Tally => ({ watchedUs: 0, cycles: 0, damage: 0, largestRangeMpa: 0 });

export interface Ledger {
  firstUs: number;
  lastUs: number;
  all: Tally;
  day: Tally;
  /** Counted from the first scan. The last is under way. */
  weeks: Tally[];
  worstDamage: number;
  /** By the class's number. They are for showing: damage is summed cycle by cycle, since a class may straddle the cut-off. */
  classes: Map<number, Pick<Tally, "cycles" | "damage">>;
}

export const startLedger = (): Ledger => ({
  ...{ firstUs: Number.NaN, lastUs: Number.NaN, worstDamage: 0, classes: new Map() },
  ...{ all: emptyTally(), day: emptyTally(), weeks: [emptyTally()] },
});

const openTallies = ({ all, day, weeks }: Ledger): Tally[] => [all, day, weeks[weeks.length - 1]];

export function addWatched({ all, day, weeks }: Ledger, watchedUs: number): void {
  all.watchedUs += watchedUs;
  day.watchedUs += watchedUs;
  weeks[weeks.length - 1].watchedUs += watchedUs;
}

/** Takes back the latest of the time that was counted as watched. */
export function takeBackWatched({ all, day, weeks }: Ledger, watchedUs: number): void {
  all.watchedUs -= watchedUs;
  day.watchedUs = Math.max(0, day.watchedUs - watchedUs);
  let leftUs = watchedUs;
  for (const week of weeks.toReversed()) {
    const ownUs = Math.min(leftUs, week.watchedUs);
    week.watchedUs -= ownUs;
    leftUs -= ownUs;
  }
}

export function addCycles(ledger: Ledger, rangeMpa: number, cycles: number, life: number): void {
  const damage = cycles / life;
  for (const tally of openTallies(ledger)) {
    tally.cycles += cycles;
    tally.damage += damage;
    tally.largestRangeMpa = Math.max(tally.largestRangeMpa, rangeMpa);
  }
  ledger.worstDamage = Math.max(ledger.worstDamage, 1 / life);
  const number = Math.floor(CLASSES_PER_DECADE * Math.log10(rangeMpa));
  const known = ledger.classes.get(number) ?? { cycles: 0, damage: 0 };
  ledger.classes.set(number, { cycles: known.cycles + cycles, damage: known.damage + damage });
}

/** Weeks in which nothing was watched take no place, so an outage does not make it forget the traffic. */
export function startWeek({ weeks }: Ledger): void {
  if (weeks[weeks.length - 1].watchedUs > 0 && weeks.push(emptyTally()) > WEEKS_KEPT + 1) weeks.shift();
}

/** Until Miner's sum reaches 1, where each year does `growth` more damage than the last. Null is for ever. */
export function yearsLeftOf(used: number, damagePerYear: number, growth: number): number | null {
  if (used >= 1) return 0;
  const [steady, rate] = [(1 - used) / damagePerYear, Math.log1p(growth)];
  const years = rate === 0 ? steady : Math.log1p(steady * rate) / rate;
  return Number.isFinite(years) ? years : null;
}

const perYear = (tallies: Tally[]): number =>
  (YEAR_US * sum(tallies.map(({ damage }) => damage))) /
  (sum(tallies.map(({ watchedUs }) => watchedUs)) || Infinity);

type Life = Omit<TrafficLife, "id" | "channel" | "curveName" | "curve" | "gateMpa" | "today">;

export function lifeOf(ledger: Ledger, { age, pastDamage: given, growth }: Settings): Life {
  const { all, weeks, firstUs, lastUs, worstDamage, classes } = ledger;
  const spanUs = lastUs - firstUs || 0;
  const unwatchedYears = Math.max(0, spanUs - all.watchedUs) / YEAR_US;
  const usedAt = (rate: number): number => (given ?? 0) + all.damage + rate * ((age ?? 0) + unwatchedYears);
  const open = weeks[weeks.length - 1];
  const isWhole = (week: Tally): boolean =>
    week.watchedUs >= (week === open ? NEARLY_OVER : WELL_WATCHED) * WEEK_US;
  const weekly = weeks.filter(isWhole).map((week) => perYear([week]));
  // A week that has only just begun holds little but the ranges that the others left open.
  const isPart = !isWhole(open) && open.watchedUs > (1 - NEARLY_OVER) * WEEK_US;
  // A part of a week may be all weekend, or have none, so it is left out once there are whole ones to go by.
  // The past is many years of it, and so does without it sooner.
  const isPartLeftOut = weekly.length >= 2 && isPart;
  const part = weekly.length >= 1 && isPart ? open : emptyTally();
  const usual = perYear([
    { ...all, damage: Math.max(0, all.damage - part.damage), watchedUs: all.watchedUs - part.watchedUs },
  ]);
  const damagePerYear = perYear(isPartLeftOut ? weeks.slice(0, -1) : weeks);
  const yearsAt = (rate: number): number | null =>
    yearsLeftOf(usedAt((usual * rate) / damagePerYear || 0), rate, growth);
  const edge = (number: number): number => Number((10 ** (number / CLASSES_PER_DECADE)).toPrecision(4));
  return {
    ...{
      growth,
      damagePerYear,
      cycles: all.cycles,
      damage: all.damage,
      largestRangeMpa: all.largestRangeMpa,
    },
    watchedS: all.watchedUs / 1e6,
    watchedShare: Math.min(1, all.watchedUs / spanUs || 0),
    worstShare: Math.min(1, worstDamage / all.damage || 0),
    pastDamage: given ?? (age === undefined ? null : age * usual),
    used: usedAt(usual),
    yearsLeft: yearsLeftOf(usedAt(usual), damagePerYear, growth),
    byWeek:
      weekly.length < 2
        ? null
        : { weeks: weekly.length, least: yearsAt(Math.max(...weekly)), most: yearsAt(Math.min(...weekly)) },
    histogram: [...classes]
      .sort(([a], [b]) => a - b)
      .map(([number, own]): RangeClass => ({ fromMpa: edge(number), toMpa: edge(number + 1), ...own })),
  };
}

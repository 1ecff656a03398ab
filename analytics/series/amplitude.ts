/** Whether a test was run at one amplitude, which is what a point of an S-N line stands for. */
import type { CycleRow } from "../../core/findings/trends.ts";
import { sum, weightedMedian } from "../statistics/descriptive.ts";

/** A cycle is at the test's level if both its turns are within this share of the range of the usual ones. */
const HELD = 0.07;
/** The share of the life that may be spent off that level, as in restarts. */
export const MOST_OFF_LEVEL = 0.15;
/** A few high cycles do much damage. By Miner's rule on this slope, they may raise the level by `HELD`. */
const SN_SLOPE = 8;
/** So many last cycles above the level are a second block, as when a run-out's load is raised. */
const LAST_BLOCK_CYCLES = 10;

interface Turns {
  upper: number;
  lower: number;
}

/** A row's last cycle, which stands for all its `cycles`. */
interface Sample extends Turns {
  cycles: number;
}

const rangeOf = ({ upper, lower }: Turns): number => Math.abs(upper - lower);
const cyclesIn = (samples: Sample[]): number => sum(samples.map(({ cycles }) => cycles));

/** The median of each turn, over the cycles. */
function usualOf(samples: Sample[]): Turns {
  const medianOf = (turn: keyof Turns): number => weightedMedian(samples.map((it) => [it[turn], it.cycles]));
  return { upper: medianOf("upper"), lower: medianOf("lower") };
}

function isHeld(samples: Sample[]): boolean {
  const usual = usualOf(samples);
  const range = rangeOf(usual);
  const isNear = (it: Sample, to: Turns, share = HELD): boolean =>
    Math.max(Math.abs(it.upper - to.upper), Math.abs(it.lower - to.lower)) < share * range;
  const isAtLevel = (it: Sample): boolean => isNear(it, usual);
  const life = cyclesIn(samples);
  /** A machine coming up to its load, or a specimen giving way, dwells at no level as a block does. */
  const isPassing = (part: Sample[]): boolean => {
    const middle = usualOf(part);
    const dwelling = cyclesIn(part.filter((it) => isNear(it, middle, HELD / 3)));
    return cyclesIn(part) <= life / 3 && rangeOf(middle) < range && dwelling < cyclesIn(part) / 2;
  };
  const ends = [
    samples.slice(0, samples.findIndex(isAtLevel)),
    samples.slice(samples.findLastIndex(isAtLevel) + 1),
  ];
  const offLevel = cyclesIn(samples.filter((it) => !isAtLevel(it))) - cyclesIn(ends.filter(isPassing).flat());
  const damage = sum(samples.map((it) => it.cycles * (rangeOf(it) / range) ** SN_SLOPE));
  // The very last cycle may be the one that breaks.
  const whole = samples.slice(0, -1);
  const lastBlock = whole.slice(whole.findLastIndex((it) => rangeOf(it) < (1 + HELD) * range) + 1);
  return (
    offLevel <= Math.max(2, MOST_OFF_LEVEL * life) &&
    (damage / life) ** (1 / SN_SLOPE) < 1 + HELD &&
    cyclesIn(lastBlock) < LAST_BLOCK_CYCLES
  );
}

/** True if the machine held either the load or the deformation over the first `life` cycles: the other may drift. */
export function hasOneAmplitude(rows: CycleRow[], life: number): boolean {
  const lived = rows.filter(({ cycle }) => cycle <= life);
  const turns = [
    ["forceMax", "forceMin"],
    ["deformationMax", "deformationMin"],
  ] as const;
  const measures = turns.map(([upper, lower]) => {
    const known = lived.filter((row) => row[upper]);
    // Cycles that were not logged are taken to be like the last that was.
    return known.map((row, i) => ({
      cycles: (known[i + 1]?.firstCycle ?? row.cycle + 1) - row.firstCycle,
      upper: row[upper]?.[1] ?? 0,
      lower: row[lower]?.[1] ?? 0,
    }));
  });
  const [load, deformation] = measures;
  if (load.length > 0) return isHeld(load) || (deformation.length > 0 && isHeld(deformation));
  // With no load measured, a deformation that only grows is taken for the specimen's answer to a held one.
  return (
    deformation.every((it, i) => i === 0 || rangeOf(it) > (1 - HELD) * rangeOf(deformation[i - 1])) ||
    isHeld(deformation)
  );
}

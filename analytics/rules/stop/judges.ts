/** Each stop criterion that goes by cycles, as a judge of one cycle after another. */
import type { Condition } from "../../../core/alerts/condition.ts";
import { type CycleFinding, isPeakUnread } from "../../../core/findings/cycles.ts";
import type { WatchedCriterion } from "../../../core/findings/stops.ts";
import type { RecordedRig } from "../../../core/rig/schema.ts";
import type { StopCriterion } from "../../../core/rig/stop.ts";
import { formatCount, formatNumber } from "../../../core/text/format.ts";
import { median } from "../../statistics/descriptive.ts";
import { type ChanceWatch, chanceMessage, chanceNow, groundsOf } from "../break-chance.ts";
import { figureOf } from "../cycle-figures.ts";

/** A settled value is the median of this many cycles, so that no one of them decides it. */
const SETTLED_CYCLES = 3;
const WEAK_CYCLES = 2;
/** Lost lines hide a peak now and then. A cell that an overload saturates hides them all. */
const UNREAD_CYCLES = 10;

/** What one criterion remembers. */
export interface Memory extends ChanceWatch {
  /** The figure and its channel's range in the first cycles after the run-up. */
  settled: { value: number; range: number }[];
  /** The share of its stiffness that the specimen has left, and had left when `settled` was begun. */
  share: number;
  shareBefore: number;
  weakCycles: number;
  /** How many cycles in a row had no good reading at their peak. */
  unreadCycles?: number;
  /** The limit at which someone has reset the trip, and so chosen to go on. */
  answered?: number;
  metAtCycle?: number;
}

export const startMemory = (): Memory => ({ settled: [], share: 1, shareBefore: 1, weakCycles: 0 });

/** The figures now read by another scale or zero. What the specimen had lost stays lost. */
export function settleAgain(memory: Memory): void {
  memory.settled = [];
  memory.unreadCycles = 0;
  memory.shareBefore = memory.share;
}

export type Met = Pick<Condition, "level" | "message" | "advice" | "channel" | "value" | "limit" | "unit">;

export interface Seen {
  cycle: CycleFinding;
  /** The count before it. */
  before: number;
  /** The machine is at its amplitude. */
  isSteady: boolean;
}

export interface Judge {
  judge(memory: Memory, seen: Seen): Met | undefined;
  /** What the summary adds to its settings. */
  shown?(memory: Memory, count: number): Pick<WatchedCriterion, "above" | "below" | "unit" | "nextCycle">;
}

type Of<Kind> = Extract<StopCriterion, { kind: Kind }>;

const countJudge = ({ cycles }: Of<"cycles">): Judge => ({
  judge: ({ answered }, { cycle: { cycle } }) =>
    cycle < cycles || answered === cycles
      ? undefined
      : {
          ...{ level: "warning", value: cycle, limit: cycles },
          message: `The count has reached ${formatCount(cycles)} cycles`,
          advice: "End the test. To go on, or to pull the specimen to its break, reset the trip.",
        },
});

function inspectionJudge({ cycles }: Of<"inspection">): Judge {
  const nextAfter = (count: number): number => (Math.floor(count / cycles) + 1) * cycles;
  return {
    judge: (_, { cycle: { cycle }, before }) =>
      cycle < nextAfter(before)
        ? undefined
        : {
            ...{ level: "warning", value: cycle, limit: nextAfter(cycle) - cycles },
            message: `An inspection is due at ${formatCount(nextAfter(cycle) - cycles)} cycles`,
            advice: "Look at the specimen, and then reset the trip to go on.",
          },
    shown: (_, count) => ({ nextCycle: nextAfter(count) }),
  };
}

const settledOf = ({ settled }: Memory, key: "value" | "range"): number =>
  settled.length < SETTLED_CYCLES ? NaN : median(settled.map((each) => each[key]));

function settle({ settled }: Memory, value: number, range: number): void {
  if (settled.length < SETTLED_CYCLES && !Number.isNaN(value + range)) settled.push({ value, range });
}

function stiffnessJudge({ loss }: Of<"stiffness">, rig: RecordedRig): Judge {
  const { unit, of } = figureOf(rig, "stiffness");
  const wholeOf = (memory: Memory): number => settledOf(memory, "value") / memory.shareBefore;
  return {
    judge(memory, { cycle, isSteady }) {
      const value = of(cycle);
      if (!isSteady) return undefined;
      settle(memory, value, 0);
      const whole = wholeOf(memory);
      if (Number.isNaN(value / whole)) return undefined;
      memory.share = value / whole;
      memory.weakCycles = memory.share < 1 - loss ? memory.weakCycles + 1 : 0;
      if (memory.weakCycles < WEAK_CYCLES || memory.answered === loss) return undefined;
      return {
        ...{ level: "alarm", value: 1 - memory.share, limit: loss },
        message: `By cycle ${formatCount(cycle.cycle)} the stiffness has fallen by ${formatNumber(100 * (1 - memory.share), 3)}%, from ${formatNumber(whole)} to ${formatNumber(value)} ${unit}`,
        advice: "Look at the specimen. If you reset the trip, the stiffness will not stop this test again.",
      };
    },
    shown: (memory) => (Number.isNaN(wholeOf(memory)) ? {} : { below: (1 - loss) * wholeOf(memory), unit }),
  };
}

function bandJudge(band: Of<"band">, rig: RecordedRig): Judge {
  const { name, unit, channel, of } = figureOf(rig, band.of, band.channel);
  const range = figureOf(rig, "range", band.channel);
  function edgesOf(memory: Memory): { above?: number; below?: number } {
    if (band.within === undefined) return {};
    const [centre, half] = [settledOf(memory, "value"), band.within * settledOf(memory, "range")];
    return Number.isNaN(centre) ? {} : { above: centre + half, below: centre - half };
  }
  /** A machine on its way up to its amplitude falls short of a band, but never goes beyond it. */
  const overshoots = (limit: number, isAbove: boolean): boolean =>
    isAbove ? (band.of === "peak" || band.of === "range") && limit > 0 : band.of === "valley" && limit < 0;
  const unread = ({ cycle }: CycleFinding): Met => ({
    ...{ level: "alarm", channel },
    message: `The ${name} cannot be held to its band: for ${UNREAD_CYCLES} cycles up to cycle ${formatCount(cycle)} the load had no good reading at its peak, as when an overload saturates it`,
    advice: "Look at the machine's load and at the load cell's range, and then reset the trip to go on.",
  });
  return {
    judge(memory, { cycle, isSteady }) {
      const value = of(cycle);
      memory.unreadCycles = isPeakUnread(cycle) ? (memory.unreadCycles ?? 0) + 1 : 0;
      if (memory.unreadCycles >= UNREAD_CYCLES) return unread(cycle);
      if (isSteady) settle(memory, value, range.of(cycle));
      const { above = Infinity, below = -Infinity } = { ...band, ...edgesOf(memory) };
      if (!(value > above || value < below)) return undefined;
      const limit = value > above ? above : below;
      if (!isSteady && !overshoots(limit, value > above)) return undefined;
      const side = value > above ? "above" : "below";
      return {
        ...{ level: "alarm", channel, value: value + 0, limit: limit + 0, unit },
        message: `The ${name} in cycle ${formatCount(cycle.cycle)} is ${formatNumber(value)} ${unit}, ${side} its band's edge of ${formatNumber(limit)} ${unit}`,
        advice: `Look at the machine and the specimen, and then reset the trip to go on.${band.within ? " The band is then set around the cycles that follow." : ""}`,
      };
    },
    shown: (memory) => ({ ...edgesOf(memory), unit }),
  };
}

const chanceJudge = (criterion: Of<"chance">): Judge => ({
  judge(memory, { cycle: { cycle, timeUs }, isSteady }) {
    const { chance: limit } = criterion;
    const value = chanceNow(memory, criterion, cycle, timeUs);
    if (!isSteady || !(value > limit) || !memory.forecast || memory.answered === limit) return undefined;
    return {
      ...{ level: "alarm", value, limit },
      message: `${chanceMessage(criterion, value, limit, true)}, at cycle ${formatCount(cycle)}. ${groundsOf(memory.forecast)}`,
      advice: "Look at the specimen. If you reset the trip, this chance will not stop the test again.",
    };
  },
});

export function judgeOf(criterion: StopCriterion, rig: RecordedRig): Judge | undefined {
  switch (criterion.kind) {
    case "failure":
      return undefined;
    case "cycles":
      return countJudge(criterion);
    case "inspection":
      return inspectionJudge(criterion);
    case "stiffness":
      return stiffnessJudge(criterion, rig);
    case "chance":
      return chanceJudge(criterion);
    case "band":
      return bandJudge(criterion, rig);
  }
}

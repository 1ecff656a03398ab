import { z } from "zod";
import {
  advanceDebounces,
  boundsCondition,
  boundsShape,
  checkBounds,
  type Debounces,
  idleDebounces,
} from "../../core/alerts/bounds.ts";
import { conditionOf } from "../../core/alerts/rule.ts";
import { checkFigure } from "../../core/rig/references.ts";
import { CYCLE_FIGURES } from "../../core/rig/stop.ts";
import { formatCount } from "../../core/text/format.ts";
import { defineRule, defineStep, type Emit } from "../engine/step.ts";
import { figureOf } from "./cycle-figures.ts";

interface Watch {
  debounces: Debounces;
  /** The figure in the cycle that drift is measured from. */
  reference: number;
  /** The last cycle is found only after the end. It is told, unless the alert has just been cleared for that end. */
  atEnd?: "raised" | "quiet";
}

const ENDED = "The test has ended";
const isRaised = ({ debounces: { first, alarm } }: Watch): boolean => first.active || alarm.active;

export const cycleRule = defineRule({
  id: "cycle",
  schema: z
    .strictObject({
      of: z.enum(CYCLE_FIGURES),
      channel: z.string().optional().describe("For a peak, valley, range or mean. By default, the load"),
      drift: z.boolean().optional().describe("Tests the change since the first steady cycle of the block"),
      ...boundsShape,
    })
    .superRefine(checkBounds),
  check: (rule, rig) => checkFigure(rig, rule, []),
  step(rule, { rig }) {
    const { name, unit, channel, of } = figureOf(rig, rule.of, rule.channel);
    function startOver(state: Watch, timeUs: number, message: string, emit: Emit): void {
      if (isRaised(state)) emit({ type: "alert", timeUs, ...conditionOf(rule, { active: false, message }) });
      state.debounces = idleDebounces();
    }
    return defineStep<Watch>({
      id: `rule:${rule.id}`,
      settings: rule,
      reads: channel ? [channel] : rig.channels.map(({ id }) => id),
      start: () => ({ debounces: idleDebounces(), reference: NaN }),
      finding(state, found, emit) {
        const { timeUs } = found;
        if (found.type === "retraction" && found.of === "cycles")
          startOver(state, timeUs, "Those were no cycles of the test", emit);
        if (found.type !== "cycle" || state.atEnd === "raised") return;
        if (found.referenceCycle === found.cycle || Number.isNaN(state.reference))
          state.reference = of(found);
        const value = of(found) - (rule.drift ? state.reference : 0);
        if (!advanceDebounces(state.debounces, rule, value, timeUs)) return;
        const subject = `The ${rule.drift ? "drift of the " : ""}${name} in cycle ${formatCount(found.cycle)}`;
        const condition = boundsCondition(state.debounces, rule, { subject, value, unit, channel });
        emit({ type: "alert", timeUs, ...condition, ...(rule.trip && { untilReset: true }) });
        if (state.atEnd) startOver(state, timeUs, ENDED, emit);
      },
      resumed(state) {
        state.atEnd = undefined;
      },
      event(state, event, emit) {
        if (event.type === "trip" && event.answers?.some(({ id }) => id === rule.id))
          startOver(state, event.timeUs, "Its trip was reset", emit);
        if (event.type !== "test-ended") return;
        state.atEnd = isRaised(state) ? "raised" : "quiet";
        startOver(state, event.timeUs, ENDED, emit);
      },
    });
  },
});

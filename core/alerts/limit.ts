import { z } from "zod";
import { formatNumber } from "../format.ts";
import { channelOf, checkChannel } from "../rig/references.ts";
import type { Kind, RecordedRig } from "../rig/schema.ts";
import type { Condition } from "./condition.ts";
import { advanceGate, conditionOf, type Gate, idleGate, type RuleBase } from "./rule.ts";

// An accelerometer's offset and gravity are not vibration.
const ACCELERATION_MEAN_US = 10e6;

const schema = z
  .strictObject({
    channel: z.string(),
    above: z.number().optional(),
    below: z.number().optional(),
    /** Tests the magnitude. */
    absolute: z.boolean().default(false),
  })
  .refine(({ above, below }) => above !== undefined || below !== undefined, {
    error: 'A limit needs a value. Add "above" or "below"',
  })
  .refine(({ above = Number.POSITIVE_INFINITY, below = Number.NEGATIVE_INFINITY }) => below < above, {
    path: ["below"],
    error: 'Every value would raise this alert. Make "below" less than "above"',
  });

export type LimitSettings = z.infer<typeof schema>;

export const limitKind: Kind<LimitSettings> = {
  id: "limit",
  schema,
  check: ({ channel }, rig) => checkChannel(rig, channel, ["channel"]),
};

export interface LimitState {
  gate: Gate;
  mean: { value: number; atUs: number; count: number } | null;
}

export const idleLimit = (): LimitState => ({ gate: idleGate(), mean: null });

function lessRunningMean(state: LimitState, value: number, timeUs: number): number {
  state.mean ??= { value, atUs: timeUs, count: 0 };
  const { mean } = state;
  const weight = Math.max(1 / ++mean.count, Math.min(1, (timeUs - mean.atUs) / ACCELERATION_MEAN_US));
  mean.value += (value - mean.value) * weight;
  mean.atUs = timeUs;
  return value - mean.value;
}

/** Tests one channel's scans against a limit. The gateway runs it live; `analyze` runs it on past data. */
export function limitWatcher(rule: RuleBase & LimitSettings, rig: RecordedRig) {
  const { channel, absolute, above = Number.POSITIVE_INFINITY, below = Number.NEGATIVE_INFINITY } = rule;
  const { unit, quantity } = channelOf(rig, channel);
  const centred = absolute && quantity === "acceleration";

  function describe(value: number, active: boolean): Condition {
    const isUpper = value - above > below - value;
    const limit = isUpper ? above : below;
    const side = isUpper === active ? "above" : "below";
    const message = `${channel} is ${formatNumber(value)} ${unit}, ${active ? side : `back ${side}`} its limit of ${limit} ${unit}`;
    return conditionOf(rule, { active, message, channel, value, limit, unit });
  }

  return (
    state: LimitState,
    values: Float64Array,
    timeUs: Float64Array,
    report: (condition: Condition, timeUs: number) => void,
  ): void => {
    for (let i = 0; i < values.length; i++) {
      let value = values[i];
      if (Number.isNaN(value)) continue;
      if (centred) value = lessRunningMean(state, value, timeUs[i]);
      if (absolute) value = Math.abs(value);
      if (advanceGate(state.gate, rule, Math.max(value - above, below - value), timeUs[i])) {
        report(describe(value, state.gate.active), timeUs[i]);
      }
    }
  };
}

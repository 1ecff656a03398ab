/** A loading plan: the steps of a test that is loaded by hand, and what is done at each. */
import { z } from "zod";
import { measure } from "../units/quantities.ts";
import type { Channel } from "./channel.ts";
import { loadChannel } from "./roles.ts";
import type { Mistake, RecordedRig } from "./schema.ts";

const MAX_STEPS = 200;
const MAX_DIALS = 50;

const holdSchema = measure("s", z.number().min(0).max(1e7));

export const planSchema = z.strictObject({
  /** The channel that the steps are loads of, in its unit. By default, the rig's load. */
  load: z.string().optional(),
  /** Even steps, or else a list, in which a load may also fall. */
  every: z.number().positive().optional(),
  upTo: z.number().positive().optional(),
  steps: z
    .array(z.union([z.number(), z.strictObject({ load: z.number(), hold: holdSchema.optional() })]))
    .min(1)
    .max(MAX_STEPS)
    .optional(),
  hold: holdSchema.default(0),
  /** How near to a step its load must come. */
  tolerance: z.number().positive().optional(),
  /** The channels to read by eye at each step, in their order. By default, all whose readings are typed in. */
  read: z.array(z.string()).max(MAX_DIALS).optional(),
  readAt: z.enum(["start", "end", "both"]).default("end"),
});

type PlanKeys = z.infer<typeof planSchema>;

export interface PlannedStep {
  /** Counts from 1. Step 0 is the reading at no load. */
  step: number;
  load: number;
  holdS: number;
}

/** A plan with its defaults worked out. */
export interface Plan extends Pick<PlanKeys, "readAt"> {
  channel: string;
  unit: string;
  /** The load is itself read by eye, so it is known only when it is typed in. */
  isTyped: boolean;
  steps: PlannedStep[];
  tolerance: number;
  dials: string[];
}

export const isTyped = ({ devices }: RecordedRig, { device, expression }: Channel): boolean =>
  expression === undefined && devices.some(({ id, driver }) => id === device && driver === "manual");

const channelOf = (rig: RecordedRig, { load }: PlanKeys): Channel | undefined =>
  load === undefined ? loadChannel(rig) : rig.channels.find(({ id }) => id === load);

const countOf = ({ every = 1, upTo = 0 }: PlanKeys): number => Math.ceil(upTo / every - 1e-9);

function stepsOf(keys: PlanKeys): Omit<PlannedStep, "step">[] {
  const { every = 0, upTo = 0, hold } = keys;
  const even = (): number[] =>
    Array.from({ length: countOf(keys) }, (_, i) =>
      Math.min(upTo, Number(((i + 1) * every).toPrecision(12))),
    );
  return (keys.steps ?? even()).map((step) =>
    typeof step === "number" ? { load: step, holdS: hold } : { load: step.load, holdS: step.hold ?? hold },
  );
}

/** How far each step lies from the one before. */
const risesOf = (steps: { load: number }[]): number[] =>
  steps.map(({ load }, i) => Math.abs(load - (steps[i - 1]?.load ?? 0))).filter((rise) => rise > 0);

export function planOf(rig: RecordedRig): Plan | undefined {
  const channel = rig.plan && channelOf(rig, rig.plan);
  if (!rig.plan || !channel) return undefined;
  const { read, readAt, tolerance } = rig.plan;
  const dials = read ?? rig.channels.filter((it) => it !== channel && isTyped(rig, it)).map(({ id }) => id);
  const given = stepsOf(rig.plan);
  // A dial means nothing without its reading at no load.
  const steps = dials.length > 0 && given[0].load !== 0 ? [{ load: 0, holdS: 0 }, ...given] : given;
  const largest = Math.max(...steps.map(({ load }) => Math.abs(load)));
  return {
    channel: channel.id,
    unit: channel.unit,
    isTyped: isTyped(rig, channel),
    steps: steps.map((step, i) => ({ step: steps[0].load === 0 ? i : i + 1, ...step })),
    tolerance: tolerance ?? Math.min(0.02 * largest, 0.2 * Math.min(...risesOf(steps))),
    dials,
    readAt,
  };
}

function stepMistake(keys: PlanKeys): [path: Mistake["path"], message: string] | undefined {
  const { steps, every, upTo, tolerance } = keys;
  if (steps ? (every ?? upTo) !== undefined : every === undefined || upTo === undefined)
    return [[], 'Give either "steps", or both "every" and "upTo"'];
  if (countOf(keys) > MAX_STEPS) return [["every"], `This makes over ${MAX_STEPS} steps. Make them larger`];
  const loads = stepsOf(keys);
  const twice = loads.findIndex(({ load }, i) => load === loads[i - 1]?.load);
  if (twice >= 0) return [["steps", twice], "This is the load of the step before. Give that a longer hold"];
  if (risesOf(loads).length === 0) return [["steps"], "This plan never loads the specimen. Add a step"];
  const half = Math.min(...risesOf(loads)) / 2;
  return Number(tolerance) >= half
    ? [["tolerance"], `Within this, two steps cannot be told apart. Make it less than ${half}`]
    : undefined;
}

/** Taking one of two load cells for the whole load would have the operator pump to twice the plan. */
function loadMistake(rig: RecordedRig): string | undefined {
  const guessed = loadChannel(rig);
  const alike = rig.channels.filter(({ quantity }) => quantity === guessed?.quantity).map(({ id }) => id);
  if (alike.length === 1) return undefined;
  const cause = guessed ? `The load could be any of ${alike.join(", ")}` : "No channel is a load";
  return `${cause}. Name the plan's channel with "load"`;
}

export function checkPlan(rig: RecordedRig, keys: PlanKeys): Mistake[] {
  const [path = [], message] = stepMistake(keys) ?? [
    [],
    keys.load === undefined ? loadMistake(rig) : undefined,
  ];
  const wired = (keys.read ?? []).flatMap((id, i) =>
    rig.channels.some((channel) => channel.id === id && !isTyped(rig, channel))
      ? {
          path: ["plan", "read", i],
          message: `"${id}" is not read by eye. Name channels of a "manual" device`,
        }
      : [],
  );
  return [...(message ? [{ path: ["plan", ...path], message }] : []), ...wired];
}

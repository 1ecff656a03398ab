/** Completes each channel from its device and its sources, so that a recorded rig stands alone. */
import { compileDerived } from "../calibration/derived.ts";
import { ExpressionError } from "../calibration/tokens.ts";
import type { Channel } from "./channel.ts";
import { checkChannel } from "./references.ts";
import type { InputFacts, Kinds, Mistake, RecordedRig } from "./schema.ts";

type Complain = (keys: string[], message: string) => void;

/** In other quantities, such as an acceleration or a gust, a lone spike may be the very thing looked for. */
const SMOOTH = ["force", "displacement", "strain", "stress", "moment", "mass"];

function takeFacts(channel: Channel, facts: InputFacts, complain: Complain): void {
  if (facts.delay) channel.delay ??= facts.delay;
  const { wild, ...quality } = facts.quality ?? {};
  const defaults = wild && SMOOTH.includes(channel.quantity) ? { wild, ...quality } : quality;
  if (Object.keys(defaults).length > 0) channel.quality = { ...defaults, ...channel.quality };
  const { sensor } = channel;
  const unknown = (key: string, unit: string, example: string): void =>
    complain(
      ["sensor", key],
      `Input ${channel.input} of "${channel.device}" does not say how many counts are 1 ${unit}. Add "${key}": 1 if it sends ${unit}, or ${example}`,
    );
  if (sensor?.type === "bridge" || sensor?.type === "load-cell") {
    sensor.countsPerMvV ??= facts.countsPerMvV;
    if (!sensor.countsPerMvV) unknown("countsPerMvV", "mV/V", "2147484 for an HX711's counts at gain 128");
  } else if (sensor?.type === "voltage") {
    sensor.countsPerVolt ??= facts.countsPerVolt;
    if (!sensor.countsPerVolt) unknown("countsPerVolt", "V", "204.8 for an Uno's analogRead");
  }
}

function checkThermometer(rig: RecordedRig, { device }: Channel, id: string): string | undefined {
  const [unfit] = checkChannel(rig, id, [], "temperature");
  const thermometer = rig.channels.find((channel) => channel.id === id);
  if (unfit || !thermometer) return unfit?.message;
  if (thermometer.device !== device || thermometer.input === undefined)
    return `"${id}" is not measured by "${device}". Correct it in a derived channel instead, such as "strain - 11 microstrain/K * (${id} - 20 °C)"`;
  return thermometer.temperature && `"${id}" is itself corrected for temperature. Name a plain thermometer`;
}

/** Changes the rig's channels in place, and gives what is wrong with them. */
export function resolveSignals(rig: RecordedRig, { drivers }: Kinds): Mistake[] {
  const mistakes: Mistake[] = [];
  for (const [index, channel] of rig.channels.entries()) {
    const complain: Complain = (keys, message) =>
      mistakes.push({ path: ["channels", index, ...keys], message });
    const device = rig.devices.find(({ id }) => id === channel.device);
    if (channel.input !== undefined && device) {
      const facts =
        drivers.find(({ id }) => id === device.driver)?.describeInput?.(device, channel.input) ?? {};
      if (typeof facts === "string") complain(["input"], facts);
      else takeFacts(channel, facts, complain);
    }
    const unfit = channel.temperature && checkThermometer(rig, channel, channel.temperature.channel);
    if (unfit) complain(["temperature", "channel"], unfit);
    if (channel.expression === undefined) continue;
    try {
      const { sources } = compileDerived(rig.channels, index);
      const devices = new Set(
        rig.channels.filter(({ id }) => sources.includes(id)).map(({ device }) => device),
      );
      channel.device = devices.size === 1 ? [...devices][0] : "";
    } catch (error) {
      if (!(error instanceof ExpressionError)) throw error;
      complain(["expression"], error.message);
    }
  }
  return mistakes;
}

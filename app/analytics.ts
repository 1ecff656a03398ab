import { AnalyticsService, type ServiceOptions } from "../analytics/service/service.ts";
import { InputError } from "../core/errors.ts";
import { type MqttOutput, mqttOutputSchema } from "../core/rig/outputs.ts";
import { builtInKinds } from "./kinds.ts";
import { loadRig } from "./rig-file.ts";

export interface BrokerFlags {
  mqtt?: string;
  mqttUser?: string;
  mqttCa?: string;
  mqttCert?: string;
  mqttKey?: string;
}

/** The broker that the flags name, or else the one in the rig file. */
export function brokerOf(flags: BrokerFlags, named?: MqttOutput): MqttOutput {
  const given = {
    url: flags.mqtt,
    username: flags.mqttUser,
    ca: flags.mqttCa,
    cert: flags.mqttCert,
    key: flags.mqttKey,
  };
  const password = process.env.CREAK_MQTT_PASSWORD ? { env: "CREAK_MQTT_PASSWORD" } : undefined;
  const settings = {
    password,
    ...named,
    ...Object.fromEntries(Object.entries(given).filter(([, value]) => value)),
  };
  const result = mqttOutputSchema.safeParse(settings);
  if (result.success) return result.data;
  throw new InputError("no-broker", {
    cause: flags.mqtt ? "--mqtt is not a broker's URL" : "No broker is named",
    fix: 'Give one as in "--mqtt mqtt://127.0.0.1:1883", or a rig file that has "outputs.mqtt"',
  });
}

export interface AnalyticsFlags extends BrokerFlags, Pick<ServiceOptions, "shard" | "log"> {
  data?: string;
}

/** Analyses the rig of a file, or with none every rig on the broker. Either way the rig is read from its gateway. */
export function runAnalytics(rigFile: string | undefined, flags: AnalyticsFlags): AnalyticsService {
  const rig = rigFile === undefined ? undefined : loadRig(rigFile);
  const { shard, log, data: folder } = flags;
  const mqtt = brokerOf(flags, rig?.outputs.mqtt);
  return new AnalyticsService({ mqtt, kinds: builtInKinds, rig: rig?.rig, shard, folder, log });
}

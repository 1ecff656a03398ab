import type { Log } from "../core/log.ts";
import { recordedRig } from "../core/rig/schema.ts";
import type { Gateway } from "../gateway/gateway.ts";
import { InfluxSink } from "../link/influx/sink.ts";
import { type Broker, startBroker } from "../link/mqtt/broker.ts";
import { GatewayLink } from "../link/mqtt/gateway-link.ts";
import { webhookSink } from "../link/webhook.ts";

export interface OutputOptions {
  /** For the embedded broker, where the rig names none. */
  mqttPort: number;
  /** Whether findings come over MQTT. */
  analyticsApart: boolean;
  log: Log;
}

/** Connects a gateway to its rig's outputs. Gives the embedded broker, if one was started. */
export async function connectOutputs(gateway: Gateway, options: OutputOptions): Promise<Broker | undefined> {
  const { rig, journal } = gateway;
  const { mqtt, influx, webhook } = rig.outputs;
  const { log } = options;
  if (influx) gateway.forwardTo(new InfluxSink(influx, rig, log));
  if (webhook) gateway.forwardTo(webhookSink(webhook.url, rig));

  const broker = mqtt ? undefined : await startBroker(options.mqttPort);
  const link = new GatewayLink(
    mqtt ?? { url: broker?.url ?? "" },
    {
      rig: recordedRig(rig),
      status: () => gateway.status(),
      page: (from, limits) => journal.page(from, limits),
      command: (command) => gateway.command(command),
      ...(options.analyticsApart && { takeAnalysis: (analysis) => gateway.takeAnalysis(analysis) }),
    },
    log,
  );
  // The embedded broker is new, and nobody on it waits for what came before.
  gateway.forwardTo(link, { fromNow: broker !== undefined });
  gateway.on("status", (status) => link.announce(status));
  await link.firstTry();
  return broker;
}

import { randomUUID } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import { modelOf } from "../analytics/engine/steps.ts";
import type { Command } from "../core/commands.ts";
import { InputError } from "../core/errors.ts";
import type { RigEvent } from "../core/events.ts";
import { type Log, silent } from "../core/log.ts";
import type { Secret } from "../core/rig/outputs.ts";
import type { Rig } from "../core/rig/schema.ts";
import type { Status } from "../core/status.ts";
import { rigRoutes } from "../dashboard/server/routes.ts";
import { type DashboardOptions, startDashboard } from "../dashboard/server/server.ts";
import { Gateway } from "../gateway/gateway.ts";
import { openPort } from "../gateway/ports/open.ts";
import type { OpenPort } from "../gateway/ports/port.ts";
import { MQTT_PORT } from "../link/mqtt/broker.ts";
import { reveal } from "../link/secrets.ts";
import { type AllKinds, builtInKinds } from "./kinds.ts";
import { LocalAnalytics } from "./local-analytics.ts";
import { connectOutputs } from "./outputs.ts";
import { leaveAddress } from "./running-gateway.ts";

export interface RunOptions {
  /** The recording's folder. */
  data: string;
  port?: number;
  host?: string;
  /** For the embedded broker. */
  mqttPort?: number;
  /** False leaves analytics to `creak analytics`. */
  analytics?: boolean;
  kinds?: AllKinds;
  openPort?: OpenPort;
  log?: Log;
}

export interface RunningRig {
  dashboardUrl: string;
  /** The embedded broker's, where the rig names none. */
  brokerUrl?: string;
  gateway: Gateway;
  status(): Status;
  command(command: Command): Promise<RigEvent>;
  /** Records and forwards what is left, then closes everything. */
  stop(): Promise<void>;
}

/** The dashboard's settings, with the flags' before the rig file's, and its passwords looked up. */
export function dashboardAccess(
  settings: Rig["dashboard"],
  flags: Pick<RunOptions, "host" | "port">,
): DashboardOptions {
  const password = (secret: Secret | undefined, name: string): string | undefined =>
    secret ? reveal(secret) : process.env[name] || undefined;
  return {
    host: flags.host ?? settings.host,
    port: flags.port,
    url: settings.url,
    viewerPassword: password(settings.viewerPassword, "CREAK_VIEWER_PASSWORD"),
    operatorPassword: password(settings.operatorPassword, "CREAK_OPERATOR_PASSWORD"),
  };
}

function checkRunnable(rig: Rig, kinds: AllKinds, log: Log): void {
  if (rig.channels.length === 0) {
    throw new InputError("rig-empty", {
      cause: `The rig "${rig.rig}" has no channels, so there is nothing to record`,
      fix: 'Add "devices" and "channels" to the rig file',
    });
  }
  for (const warning of modelOf(rig, kinds)?.warnings ?? []) log(`Warning: ${warning}`);
}

/** Starts a rig's gateway, outputs, analytics and dashboard. On the same folder, it goes on with the same test. */
export async function runRig(rig: Rig, options: RunOptions): Promise<RunningRig> {
  const {
    data: folder,
    kinds = builtInKinds,
    log = silent,
    analytics = true,
    mqttPort = MQTT_PORT,
  } = options;
  checkRunnable(rig, kinds, log);
  const access = { ...dashboardAccess(rig.dashboard, options), token: randomUUID() };
  const series = rig.fatigue?.series && (await import("./series.ts")).earlierSpecimens(rig.fatigue.series);

  const gateway = await Gateway.open({
    rig,
    folder,
    drivers: kinds.drivers,
    openPort: options.openPort ?? openPort,
    log,
  });
  const analyst = analytics ? new LocalAnalytics(gateway, kinds) : undefined;
  const closers: (() => unknown)[] = [];
  const closeAll = async (): Promise<void> => {
    try {
      await gateway.stop(async () => analyst?.finish());
      analyst?.saveSnapshot();
    } finally {
      for (const close of closers) await close();
    }
  };
  let stopped: Promise<void> | undefined;
  const stop = (): Promise<void> => {
    stopped ??= closeAll();
    return stopped;
  };

  try {
    const status = (): Status => gateway.status();
    const command = (asked: Command): Promise<RigEvent> => gateway.command(asked);
    const dashboard = await startDashboard(
      rigRoutes({ recording: gateway.store.recording, status, command }),
      access,
    );
    closers.push(dashboard.close, leaveAddress(folder, { url: dashboard.url, token: access.token }));
    const broker = await connectOutputs(gateway, { mqttPort, analyticsApart: !analytics, log });
    if (broker) closers.push(broker.close);
    if (series && !isDeepStrictEqual(series, gateway.store.recording.events("series").at(-1)?.specimens)) {
      gateway.logEvent({ type: "series", timeUs: gateway.clock.nowUs(), specimens: series });
    }
    await gateway.start();
    return { dashboardUrl: dashboard.url, brokerUrl: broker?.url, gateway, status, command, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

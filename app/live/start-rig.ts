import { randomUUID } from "node:crypto";
import { join } from "node:path";
import { modelOf } from "../../analytics/pipeline.ts";
import { sharedIdWarnings } from "../../core/alerts/owner.ts";
import type { Command } from "../../core/log/commands.ts";
import type { RigEvent } from "../../core/log/events.ts";
import { type Rig, recordedRig } from "../../core/rig/schema.ts";
import type { Status } from "../../core/status/status.ts";
import { silent } from "../../core/text/logger.ts";
import { rigRoutes } from "../../dashboard/server/routes.ts";
import { type Dashboard, startDashboard } from "../../dashboard/server/server.ts";
import type { DashboardSource } from "../../dashboard/server/source.ts";
import type { Gateway } from "../../gateway/gateway.ts";
import { pictureRoutes } from "../campaign/picture-routes.ts";
import { campaignReportRoute } from "../campaign/report-route.ts";
import { campaignRoutes } from "../campaign/routes.ts";
import { findTest } from "../campaign/tests.ts";
import { builtInKinds } from "../kinds.ts";
import { type Reported, reportRoutes } from "../results/report-routes.ts";
import { checkRunnable } from "../rig-file.ts";
import type { RigFile } from "../setup/browser/rig-file.ts";
import { setUpRoutes } from "../setup/browser/routes.ts";
import { dashboardAccess } from "./dashboard-access.ts";
import { withVirtualPort } from "./ports.ts";
import { leaveAddress } from "./running-gateway.ts";
import type { TestOptions } from "./running-test.ts";
import { TestSequence } from "./test-sequence.ts";

export interface StartOptions extends TestOptions {
  port?: number;
  host?: string;
  /** For a demo: whether it has played all that it had. */
  hasFinished?(): boolean;
  /** Lets an operator change the rig. */
  rigFile?: RigFile;
  /** A page that is being served already, and the token that its server takes. */
  page?: { dashboard: Dashboard; token: string };
}

export interface StartedRig {
  dashboardUrl: string;
  /** The embedded broker's, where the rig names none. */
  brokerUrl?: string;
  gateway: Gateway;
  status(): Status;
  command(command: Command): Promise<RigEvent>;
  /** Records and forwards what is left, then closes everything. */
  stop(): Promise<void>;
}

/** Starts a rig's gateway, outputs, analytics and dashboard. On the same folder, it goes on with the same test. */
export async function startRig(rig: Rig, options: StartOptions): Promise<StartedRig> {
  const { data: folder, kinds = builtInKinds, log = silent, rigFile, page } = options;
  checkRunnable(rig);
  /** The rig changes with each specimen of a campaign. */
  let shown = { of: rig, rig: recordedRig(rig), model: modelOf(rig, kinds) };
  for (const warning of [...(shown.model?.warnings ?? []), ...sharedIdWarnings(rig)])
    log(`Warning: ${warning}`);
  const access = { ...dashboardAccess(rig.dashboard, options), token: page?.token ?? randomUUID() };
  const openPort = withVirtualPort(() => tests.test.gateway, options.openPort);
  const tests: TestSequence = await TestSequence.open(rig, { ...options, openPort });
  const setUp = rigFile && setUpRoutes(rigFile);
  const closers: (() => unknown)[] = [() => setUp?.close()];

  const status = (): Status => ({
    ...tests.test.gateway.status(),
    ...(options.hasFinished?.() && { finished: true }),
  });
  const command = (asked: Command): Promise<RigEvent> => tests.command(asked);
  async function source(): Promise<DashboardSource> {
    while (tests.changing) await tests.changing;
    const { gateway, historyCache } = tests.test;
    const now = gateway.rig;
    if (shown.of !== now) shown = { of: now, rig: recordedRig(now), model: modelOf(now, kinds) };
    return {
      ...{ rig: shown.rig, model: shown.model, timeKind: "utc", notes: [], status, command },
      isEditable: rigFile !== undefined,
      recording: gateway.store.recording,
      history: () => historyCache.read(),
    };
  }

  async function reported(test?: string): Promise<Reported> {
    const { folder: within, name } = findTest(test ?? ".", await tests.list());
    return { path: join(folder, within), name };
  }

  async function closeAll(): Promise<void> {
    try {
      await tests.stop();
    } finally {
      for (const close of closers) await close();
    }
  }
  let stopped: Promise<void> | undefined;
  const stop = (): Promise<void> => {
    stopped ??= closeAll();
    return stopped;
  };

  try {
    const routes = {
      ...rigRoutes(source),
      ...reportRoutes(reported),
      ...pictureRoutes(folder, source),
      ...campaignReportRoute(folder),
      ...campaignRoutes({
        data: folder,
        rig: () => tests.rig,
        models: kinds.models,
        tests: () => tests.list(),
      }),
      ...setUp?.routes,
    };
    const dashboard = page?.dashboard ?? (await startDashboard("rig", routes, access));
    if (!page) closers.push(dashboard.close);
    closers.push(leaveAddress(folder, { url: dashboard.url, token: access.token }));
    await tests.start(dashboard.url);
    rigFile?.runs(tests);
    page?.dashboard.show("rig", routes);
    return {
      dashboardUrl: dashboard.url,
      brokerUrl: tests.test.broker?.url,
      get gateway() {
        return tests.test.gateway;
      },
      status,
      command,
      stop,
    };
  } catch (error) {
    await stop();
    throw error;
  }
}

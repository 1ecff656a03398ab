import { z } from "zod";
import { trendsOf } from "../../analytics/history/cycles.ts";
import { gapEventsOf, type TestHistory } from "../../analytics/history/history.ts";
import { restingNoise } from "../../core/calibration/taking-points.ts";
import type { BaselineRow, Trends } from "../../core/findings/trends.ts";
import { commandSchema } from "../../core/log/commands.ts";
import type { Course } from "../../core/log/course.ts";
import type { EventOf } from "../../core/log/events.ts";
import { spansDevices } from "../../core/rig/channel.ts";
import { suggest } from "../../core/rig/messages.ts";
import { modeChannelsOf } from "../../core/rig/mode-channels.ts";
import { leadDevice } from "../../core/rig/roles.ts";
import type { Span } from "../../core/time.ts";
import { extentOf, type Traces } from "../../recording/traces.ts";
import type { Curves } from "./curves.ts";
import { checkAwaited, HttpError, readJson, validated } from "./http.ts";
import { layoutOf } from "./layout.ts";
import type { Call, Routes } from "./server.ts";
import { serviceRoutes } from "./service-routes.ts";
import { type DashboardSource, knownTraces, spanOfTest } from "./source.ts";

/** The curves are worked out again only after this many times what they last took. */
const CURVES_REST = 30;

export interface TestRecord
  extends Pick<TestHistory, "events">,
    Pick<Course, "started" | "startUs" | "ended"> {
  gaps: EventOf<"gap">[];
  span?: Span;
}

type CurrentSource = () => Promise<DashboardSource>;

const timeUs = z.coerce.number().min(-8e15).max(8e15).transform(Math.round);

const historyQuery = z.strictObject({
  device: z.string(),
  channels: z.string().optional(),
  fromUs: timeUs.optional(),
  toUs: timeUs.optional(),
  points: z.coerce.number().int().min(1).max(10_000).default(1000),
});

const fitRequest = z.strictObject({
  points: z.array(z.tuple([z.number(), z.number()])).max(100),
  fit: z.enum(["line", "quadratic", "cubic", "table"]).default("line"),
  /** Each point's standard deviation, in raw numbers. Or the channel whose present noise stands for all. */
  noises: z.array(z.number().nonnegative()).max(100).optional(),
  channel: z.string().optional(),
});

async function traces(source: DashboardSource, query: unknown): Promise<Traces> {
  const { device, channels, points, ...asked } = validated(historyQuery, query);
  const scanning =
    (device === "" && source.rig.channels.some(spansDevices) && leadDevice(source.rig)) || device;
  const extent = extentOf(source.recording, scanning);
  const devices = source.rig.devices.map(({ id }) => id);
  if (!extent && !devices.includes(scanning))
    throw new HttpError(404, `There is no device "${device}". ${suggest(device, devices)}`);
  if (Number(asked.fromUs) > Number(asked.toUs)) throw new HttpError(400, "fromUs is after toUs.");
  const all = await knownTraces(source, device, { fromUs: 0, toUs: 0, ...extent, ...asked }, points);
  const wanted = Object.entries(all.channels).filter(([id]) => channels?.split(",").includes(id) ?? true);
  return { ...all, channels: Object.fromEntries(wanted) };
}

/**
 * A read that takes several turns may outlast its recording. Where the next test has begun, it starts again.
 * Where none follows, creak is stopping, and the page learns now what it would a moment later.
 */
const reading =
  (current: CurrentSource, read: (source: DashboardSource, query: Call["query"]) => Promise<unknown>) =>
  async ({ query, response }: Call): Promise<unknown> => {
    for (let source = await current(); ; ) {
      try {
        return await read(source, query);
      } catch (error) {
        const { recording } = source;
        if (!recording.newest.isClosed) throw error;
        source = await current();
        if (source.recording === recording) return void response.destroy();
      }
    }
  };

async function testRecord(source: DashboardSource): Promise<TestRecord> {
  const history = await source.history();
  const { events, course } = history;
  const { started, startUs, ended } = course;
  return { span: spanOfTest(source), started, startUs, ended, events, gaps: gapEventsOf(history) };
}

/** The page asks and the gateway answers, so a browser that stalls or leaves costs nothing. */
export function rigRoutes(current: CurrentSource): Routes {
  let drawn: { curves: Curves; untilMs: number; of: string } | undefined;

  async function curves(source: DashboardSource): Promise<Curves> {
    const { curvesOf } = await import("./curves.ts");
    const history = await source.history();
    const startMs = performance.now();
    const of = [source.recording.test, history.course.phase, source.status().summary?.failed].join();
    // A replay may have been wound back since.
    if (drawn?.of === of && startMs < drawn.untilMs && source.knownUpToUs === undefined) return drawn.curves;
    const fresh = await curvesOf(source, history);
    drawn = { curves: fresh, untilMs: startMs + CURVES_REST * (performance.now() - startMs), of };
    return fresh;
  }

  return {
    "GET /api/rig": async () => (await current()).rig,
    "GET /api/layout": async () => layoutOf(await current()),
    "GET /api/status": async () => (await current()).status(),
    "GET /api/history": reading(current, traces),
    "GET /api/curves": reading(current, curves),
    ...serviceRoutes(current),
    "GET /api/trends": async (): Promise<Trends> => trendsOf((await (await current()).history()).cycles),
    "GET /api/baseline": async ({ query }): Promise<{ channel: string; rows: BaselineRow[] }> => {
      const { channel } = validated(z.strictObject({ channel: z.string() }), query);
      const source = await current();
      const ids = [...source.rig.channels.map(({ id }) => id), ...modeChannelsOf(source.rig)];
      if (!ids.includes(channel))
        throw new HttpError(404, `There is no channel "${channel}". ${suggest(channel, ids)}`);
      return { channel, rows: (await source.history()).baselines.get(channel) ?? [] };
    },
    "GET /api/test": reading(current, testRecord),
    "POST /api/commands": async ({ request, visitor, query }) => {
      const command = validated(commandSchema, await readJson(request));
      if ("unlessCancelled" in query) await checkAwaited(request);
      return (await current()).command({ ...command, by: visitor.name ?? command.by });
    },
    "POST /api/calibration-fit": async ({ request }) => {
      const { points, fit, noises, channel } = validated(fitRequest, await readJson(request));
      const { channels } = (await current()).status();
      const ids = channels.map(({ id }) => id);
      if (channel !== undefined && !ids.includes(channel))
        throw new HttpError(404, `There is no channel "${channel}". ${suggest(channel, ids)}`);
      const present = points.map(() => restingNoise(channels.find(({ id }) => id === channel)));
      return (await import("../../core/calibration/fit.ts")).fitPoints(points, fit, noises ?? present);
    },
  };
}

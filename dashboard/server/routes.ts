import type { IncomingMessage, ServerResponse } from "node:http";
import { z } from "zod";
import { type Command, commandSchema } from "../../core/commands.ts";
import type { RigEvent } from "../../core/events.ts";
import { extentOf, historyOf } from "../../core/recording/history.ts";
import type { Recording } from "../../core/recording/recording.ts";
import type { Status } from "../../core/status.ts";
import type { Visitor } from "./guard.ts";
import { readJson, validated } from "./http.ts";

/** What the dashboard shows and operates. */
export interface DashboardSource {
  recording: Recording;
  status(): Status;
  command(command: Command): Promise<RigEvent>;
}

export interface Call {
  request: IncomingMessage;
  response: ServerResponse;
  query: Record<string, string>;
  visitor: Visitor;
}

/** By method and path. What a route gives is sent as JSON. Any method but GET needs an operator. */
export type Routes = Record<string, (call: Call) => unknown>;

const timeUs = z.coerce.number().min(-8e15).max(8e15).transform(Math.round);

const historyQuery = z.strictObject({
  device: z.string(),
  fromUs: timeUs.optional(),
  toUs: timeUs.optional(),
  points: z.coerce.number().int().min(1).max(10_000).default(1000),
});

export const rigRoutes = (source: DashboardSource): Routes => ({
  "GET /api/rig": () => source.recording.rig(),
  "GET /api/status": () => source.status(),
  "GET /api/history": ({ query }) => {
    const { device, points, ...asked } = validated(historyQuery, query);
    const span = { fromUs: 0, toUs: 0, ...extentOf(source.recording, device), ...asked };
    return historyOf(source.recording, device, span, points);
  },
  "POST /api/commands": async ({ request, visitor }) => {
    const command = validated(commandSchema, await readJson(request));
    return source.command({ ...command, by: visitor.name ?? command.by });
  },
});

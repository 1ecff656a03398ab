import { readFileSync } from "node:fs";
import { z } from "zod";
import { alertOn, isNews, updateAlertList } from "../../core/alerts/alert-list.ts";
import { alertSchema, type Condition, type Notice, noticeSchema } from "../../core/alerts/condition.ts";
import { dispatch, routeMemorySchema } from "../../core/alerts/dispatch.ts";
import { messageOf } from "../../core/errors/errors.ts";
import { Backoff } from "../../core/log/backoff.ts";
import { replaceFile } from "../../core/replace-file.ts";
import { idSchema } from "../../core/rig/id.ts";
import type { Route } from "../../core/rig/notify.ts";
import { formatTime } from "../../core/text/format.ts";
import type { Log } from "../../core/text/logger.ts";
import { MqttConnection } from "../../link/mqtt/connection.ts";
import { decodeMessage } from "../../link/mqtt/decode.ts";
import { encodeMessage } from "../../link/mqtt/encode.ts";
import { RetainedTopics } from "../../link/mqtt/retained.ts";
import { alertTopic, parseTopic, topic } from "../../link/mqtt/topics.ts";
import { withBackoff } from "../../link/notify/routes.ts";
import type { Transport } from "../../link/notify/transport.ts";
import { isInShard, type ServiceOptions } from "./service.ts";

const TICK_MS = 1000;
const MAX_RIGS = 20_000;
const MAX_OUTBOX = 1000;
const GATEWAY = "system:gateway";
const ID_PREFIX = `${GATEWAY}:`;
/** How many states of a thin link may be missed. */
const THIN_PATIENCE = 2.5;
/** How late the state of a quiet rig may be. */
const LATE_S = 5;

const memorySchema = z.object({
  alerts: z.record(z.string(), alertSchema).default(() => ({})),
  routes: z.record(z.string(), routeMemorySchema).default(() => ({})),
  outbox: z.array(noticeSchema.extend({ timeUs: z.number() })).default(() => []),
});

/** A last will has only `online`. */
const stateSchema = z.object({
  online: z.boolean(),
  timeUs: z.number().min(0).max(8e15).optional(),
  thin: z.number().max(86_400).default(0),
  /** The most seconds between states. */
  every: z.number().max(86_400).optional(),
});

export interface GatewayWatchdogOptions extends Pick<ServiceOptions, "mqtt" | "rig" | "shard"> {
  routes: { route: Route; transport: Transport }[];
  silentAfterS: number;
  /** Where the alerts and the outbox are kept. */
  file: string;
  log: Log;
}

function load(file: string): z.infer<typeof memorySchema> {
  try {
    return memorySchema.parse(JSON.parse(readFileSync(file, "utf8")));
  } catch {
    // At worst, a gateway that is still silent is reported once more.
    return memorySchema.parse({});
  }
}

/** Raises the one alert that a gateway cannot: that it has fallen silent. */
export class GatewayWatchdog {
  readonly #options: GatewayWatchdogOptions;
  readonly #memory: z.infer<typeof memorySchema>;
  readonly #connection: MqttConnection;
  readonly #retained: RetainedTopics;
  /** `heardMs` is when the wait for the next state began. */
  readonly #rigs = new Map<string, z.infer<typeof stateSchema> & { heardMs: number; stopped: boolean }>();
  /** Rigs with a stored alarm whose state has not been heard, and when their retained `rig` was. */
  readonly #stateless = new Map<string, { describedMs?: number }>();
  readonly #senders: (() => Promise<void>)[];
  readonly #ticker: NodeJS.Timeout;
  #connectedMs = performance.now();
  #saved = "";

  constructor(options: GatewayWatchdogOptions) {
    const { mqtt: settings, rig = "+", routes, file } = options;
    this.#options = options;
    this.#memory = load(file);
    this.#memory.outbox = this.#memory.outbox.filter((notice) =>
      routes.some(({ route }) => route.id === notice.route),
    );
    this.#senders = routes.map(({ route, transport }) => this.#senderFor(route, transport));
    const alarmed = Object.keys(this.#memory.alerts)
      .filter((id) => id.startsWith(ID_PREFIX))
      .map((id) => id.slice(ID_PREFIX.length));
    for (const each of alarmed) this.#stateless.set(each, {});
    this.#connection = new MqttConnection({
      settings,
      subscriptions: [
        topic(rig, "state"),
        ...alarmed.map((each) => topic(each, "rig")),
        ...alarmed.filter((each) => !isInShard(each, options.shard)).map((each) => alertTopic(each, GATEWAY)),
      ],
      onMessage: (name, payload, retained) => {
        const { rig, kind } = parseTopic(name);
        if (kind === "state") this.#hear(rig, payload, retained);
        else if (payload.length === 0) return;
        else if (kind === "alerts") this.#handOver(rig, payload);
        else if (this.#stateless.has(rig)) this.#stateless.set(rig, { describedMs: performance.now() });
      },
      // The service logs the same messages.
      log() {},
    });
    this.#retained = new RetainedTopics(this.#connection, options.log);
    this.#ticker = setInterval(() => this.#tick(), TICK_MS);
  }

  async stop(): Promise<void> {
    clearInterval(this.#ticker);
    await Promise.all([
      this.#save(),
      this.#connection.close(),
      ...this.#options.routes.map(({ transport }) => transport.close()),
    ]);
  }

  #hear(rig: string, payload: Buffer, retained: boolean): void {
    const isOwn = isInShard(rig, this.#options.shard);
    if (!idSchema.safeParse(rig).success || !(isOwn || alertOn(this.#memory.alerts, ID_PREFIX + rig))) return;
    this.#stateless.delete(rig);
    if (payload.length === 0) {
      this.#retire(rig);
      return;
    }
    const message = decodeMessage(payload);
    // Nobody is to be called out because a replay was stopped.
    if (message.replay) return;
    const [state, before] = [stateSchema.parse(message), this.#rigs.get(rig)];
    if (!before && this.#rigs.size >= MAX_RIGS) return;
    const stopped = !state.online && state.timeUs !== undefined;
    const heardMs =
      before?.online === false && !state.online && !retained ? before.heardMs : performance.now();
    if (isOwn) this.#rigs.set(rig, { ...state, timeUs: state.timeUs ?? before?.timeUs, heardMs, stopped });
    // A retained state may be the last word of a gateway that has since hung.
    if (state.online && !retained) this.#set(rig, false, { message: `The gateway of ${rig} is back` });
  }

  #retire(rig: string): void {
    this.#rigs.delete(rig);
    this.#stateless.delete(rig);
    this.#set(rig, false, { message: `${rig} was taken off the broker` });
  }

  /** Forgets a moved rig's alarm once its new worker has raised one. The gateway is not back, so no all-clear goes out. */
  #handOver(rig: string, payload: Buffer): void {
    const [{ alerts, routes }, id] = [this.#memory, ID_PREFIX + rig];
    const { raisedUs } = alertSchema.parse(decodeMessage(payload));
    if (!alertOn(alerts, id) || alerts[id].raisedUs === raisedUs) return;
    delete alerts[id];
    for (const { told } of Object.values(routes)) delete told[id];
    this.#options.log(`analytics: another worker now watches the gateway of ${rig}`);
  }

  #tick(): void {
    const { silentAfterS, routes } = this.#options;
    const [nowMs, { connected, fault }] = [performance.now(), this.#connection];
    if (connected) this.#connectedMs = nowMs;
    if (connected || nowMs - this.#connectedMs > silentAfterS * 1000) {
      const message = connected ? "The broker is back" : `No gateway can be heard: ${fault}`;
      this.#set(undefined, !connected, {
        message,
        advice: "Check the broker. Each gateway still records, and tests its limits.",
      });
    }
    for (const [rig, state] of this.#rigs) {
      // With the broker down, that is the cause, and the gateways get their time again once it is back.
      if (!connected) state.heardMs = nowMs;
      const dueS = state.online && state.every ? state.every + LATE_S : THIN_PATIENCE * state.thin;
      if (nowMs - state.heardMs <= 1000 * Math.max(silentAfterS, dueS)) continue;
      const since = state.timeUs === undefined ? "" : ` since ${formatTime(state.timeUs)}`;
      this.#set(rig, true, {
        level: state.stopped ? "warning" : "alarm",
        message: `The gateway of ${rig} has been ${state.stopped ? "stopped" : "silent"}${since}, so nothing is known of it`,
        advice: "Check its power and its network.",
      });
    }
    // A broker that has lost its retained messages has no `rig` either. One that lacks only the state was told to.
    for (const [rig, { describedMs = nowMs }] of this.#stateless) {
      if (!connected) this.#stateless.set(rig, {});
      else if (nowMs - describedMs > silentAfterS * 1000) this.#retire(rig);
    }
    const [memory, nowUs] = [this.#memory, Date.now() * 1000];
    for (const { route } of routes) {
      memory.routes[route.id] ??= routeMemorySchema.parse({ addedUs: nowUs });
      memory.outbox.push(...dispatch(route, memory.routes[route.id], memory.alerts, nowUs));
    }
    memory.outbox = memory.outbox.slice(-MAX_OUTBOX);
    void this.#save();
    for (const send of this.#senders) void send();
  }

  /** With no rig, it is about the broker. */
  #set(
    rig: string | undefined,
    active: boolean,
    found: Pick<Condition, "message"> & Partial<Condition>,
  ): void {
    const { alerts } = this.#memory;
    const id = rig === undefined ? "system:broker" : ID_PREFIX + rig;
    const condition: Condition = { id, active, level: "alarm", category: "system", ...found };
    if (!isNews(alertOn(alerts, id), condition)) return;
    // Nobody can acknowledge these, so one that has gone leaves the alert list at once.
    if (active) updateAlertList(alerts, { type: "alert", timeUs: Date.now() * 1000, condition });
    else delete alerts[id];
    this.#options.log(`${active ? condition.level : "cleared"} [${id}]: ${found.message}`);
    const payload = active ? encodeMessage({ ...alerts[id], state: "unacknowledged" }) : "";
    if (rig !== undefined) this.#retained.set(alertTopic(rig, GATEWAY), payload);
  }

  #senderFor({ id }: Route, transport: Transport): () => Promise<void> {
    const { log } = this.#options;
    const deliver = withBackoff(transport, (cause) => log(`${id}: a notice was given up: ${cause}`));
    const next = (): Notice | undefined => this.#memory.outbox.find(({ route }) => route === id);
    const backoff = new Backoff();
    let notBeforeMs = 0;
    return async () => {
      if (performance.now() < notBeforeMs) return;
      notBeforeMs = Number.POSITIVE_INFINITY;
      try {
        for (let notice = next(); notice; notice = next()) {
          await deliver(notice);
          this.#memory.outbox = this.#memory.outbox.filter((other) => other !== notice);
          await this.#save();
        }
        backoff.succeeded();
        notBeforeMs = 0;
      } catch (error) {
        if (backoff.failures === 0) log(`${id}: ${messageOf(error)}. Its notices wait.`);
        notBeforeMs = performance.now() + backoff.failed(error);
      }
    };
  }

  async #save(): Promise<void> {
    const [{ file, log }, text] = [this.#options, JSON.stringify(this.#memory)];
    if (text === this.#saved) return;
    this.#saved = text;
    await replaceFile(file, text).catch((error) =>
      log(`analytics: the outbox is only in memory: ${messageOf(error)}`),
    );
  }
}

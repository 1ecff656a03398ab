import { setTimeout as sleep } from "node:timers/promises";
import { messageOf } from "../../core/errors/errors.ts";
import type { Analysis } from "../../core/log/analysis.ts";
import { type Command, commandSchema } from "../../core/log/commands.ts";
import type { Digest } from "../../core/log/digest.ts";
import type { Entry, Page } from "../../core/log/entry.ts";
import type { SendContext, Sink } from "../../core/log/sink.ts";
import type { MqttOutput } from "../../core/rig/outputs.ts";
import type { RecordedRig } from "../../core/rig/schema.ts";
import type { Status } from "../../core/status/status.ts";
import type { Log } from "../../core/text/logger.ts";
import { recycle } from "../buffer-pool.ts";
import { MqttConnection } from "./connection.ts";
import { analysisSchema, decodeMessage, pullSchema } from "./decode.ts";
import { type Envelope, encodeEntry, encodeMessage, encodePage } from "./encode.ts";
import { inParts } from "./parts.ts";
import { RetainedTopics } from "./retained.ts";
import { QUIET_STATE_S, StatePace } from "./state-pace.ts";
import { alertTopic, entryTopic, parseTopic, topic } from "./topics.ts";

const FIRST_TRY_MS = 500;
const PAGE_VALUES = 6000;
const MAX_PULLS_A_SECOND = 1000;
/** Whoever can publish to the broker must not be able to change what the data means, or restart a rig. */
const REMOTE_COMMANDS: Command["type"][] = ["alert-action", "note"];

/** What the link asks of its gateway. */
export interface GatewaySide {
  rig: RecordedRig;
  /** Still retained on the broker, and to be taken off it. */
  formerAlerts?: string[];
  status(): Status;
  page(from: number, limits: { maxValues: number }): Page;
  command(command: Command): Promise<unknown>;
  /** Left out where analytics runs in this process. */
  takeAnalysis?(analysis: Analysis): void;
}

/** A gateway's presence on the broker: its log, its retained state, and its answers to readers. */
export class GatewayLink implements Sink {
  readonly id = "mqtt";
  /**
   * A full block is a send of its own, so that each acknowledgement lets another go. Mosquitto holds its next
   * ones back until it hears from us (Nagle's rule), which with nothing to send takes 40 ms.
   */
  readonly window = 12;
  readonly batchValues = 5000;
  readonly lingerMs = 0;
  readonly #gateway: GatewaySide;
  readonly #rig: string;
  readonly #envelope: Envelope;
  readonly #connection: MqttConnection;
  readonly #log: Log;
  readonly #retained: RetainedTopics;
  readonly #pace: StatePace;
  /** The alerts that are retained. */
  #alertIds: string[];
  #status: Status;
  #pulls = 0;
  /** On a thin link, the seconds between states. */
  readonly #thinS?: number;
  /** Until the broker has taken an entry, and after it has refused one, a batch waits for its first. */
  #isProven = false;
  /** Bytes of retained messages are counted with the next send. */
  #countedBytes = 0;

  constructor(settings: MqttOutput, gateway: GatewaySide, log: Log) {
    const { rig, simulated } = gateway.rig;
    this.#gateway = gateway;
    this.#rig = rig;
    this.#log = log;
    this.#thinS = settings.thin;
    this.#alertIds = gateway.formerAlerts ?? [];
    this.#pace = new StatePace({ thinS: settings.thin, isAnalysedApart: Boolean(gateway.takeAnalysis) });
    this.#status = gateway.status();
    this.#envelope = { test: this.#status.test, ...(simulated && { simulated }) };
    const will = { topic: topic(rig, "state"), payload: encodeMessage({ online: false, rig, simulated }) };
    // A node that hung sends the old connection's will as it wakes. A thin link cannot pay for each state's echo.
    const watchesWill = settings.otherUrls && !settings.thin;
    this.#connection = new MqttConnection({
      settings,
      log,
      subscriptions: [
        ...(settings.thin ? [] : ["pull"]),
        "command",
        ...(gateway.takeAnalysis ? ["analysis"] : []),
        ...(watchesWill ? ["state"] : []),
      ].map((kind) => topic(rig, kind)),
      identity: this.#status.test,
      will,
      onMessage: (name, payload, retained) => {
        // A retained command would be carried out again at every start.
        if (retained) return;
        if (name !== will.topic) this.#receive(parseTopic(name).kind, decodeMessage(payload));
        else if (payload.toString() === will.payload) this.#pace.reset();
      },
    });
    // This listens first, so that a broker that comes back gets the state as it is now.
    this.#connection.on("connected", () => {
      this.#pace.reset();
      this.#retained.set(topic(rig, "rig"), encodeMessage(gateway.rig));
      this.announce(gateway.status());
    });
    this.#retained = new RetainedTopics(this.#connection, log);
  }

  get refusal(): string | undefined {
    return this.#retained.refusal;
  }

  /** Waits a moment for the broker, so that a subscriber sees the test from its first entry on as live. */
  async firstTry(): Promise<void> {
    await Promise.race([this.#connection.tried, sleep(FIRST_TRY_MS, undefined, { ref: false })]);
  }

  async send(entries: Entry[], context: SendContext): Promise<number> {
    const publish = (entry: Entry): Promise<number> => this.#publish(entry, context);
    const first = this.#isProven ? [] : [await publish(entries[0])];
    // Not under samples, where a reader takes each entry number once.
    const derivedTopic = topic(this.#rig, ...(context.backlog ? ["backlog"] : []), "derived");
    // Not awaited here, so that only the payloads are held until the answer.
    return Promise.all([
      ...first,
      ...entries.slice(first.length).map(publish),
      ...(context.derived ?? []).map((entry) => this.#publish(entry, context, derivedTopic)),
    ]).then((sizes) => sizes.reduce((sum, size) => sum + size, 0) + this.#takeUncounted());
  }

  async sendDigest(digest: Digest, test: string): Promise<number> {
    const payload = encodeMessage({ ...this.#envelope, test, ...digest });
    await this.#connection.publish(topic(this.#rig, "digest"), payload);
    return Buffer.byteLength(payload) + this.#takeUncounted();
  }

  /** Brings the retained topics up to date. */
  announce(status: Status, online = true): void {
    this.#status = status;
    this.#pulls = 0;
    if (!this.#connection.connected) return;
    const { summary, ...state } = status;
    if (this.#pace.isDue(status) || !online) {
      const pace = this.#thinS ? { thin: this.#thinS } : { every: QUIET_STATE_S };
      this.#retained.set(topic(this.#rig, "state"), encodeMessage({ online, ...pace, ...state }));
      if (summary && (!online || this.#pace.isSummaryDue(summary, status.timeUs)))
        this.#retained.set(topic(this.#rig, "summary"), encodeMessage(summary));
    }
    const ids = status.alerts.map(({ id }) => id);
    for (const alert of status.alerts)
      this.#retained.set(alertTopic(this.#rig, alert.id), encodeMessage({ ...this.#envelope, ...alert }));
    for (const id of this.#alertIds) if (!ids.includes(id)) this.#retained.set(alertTopic(this.#rig, id), "");
    this.#alertIds = ids;
  }

  async close(): Promise<void> {
    // A clean disconnect sends no will.
    this.announce(this.#status, false);
    await this.#connection.close();
  }

  async #publish(
    entry: Entry,
    { test, backlog }: SendContext,
    name = entryTopic(this.#rig, entry, backlog),
  ): Promise<number> {
    const connection = this.#connection;
    const payloads = connection.connected
      ? inParts(entry, connection.maxPayloadBytes, (piece, part) =>
          encodeEntry(piece, { ...this.#envelope, test, part }),
        )
      : [Buffer.of()];
    return this.#deliver(name, payloads, backlog);
  }

  async #deliver(name: string, payloads: Buffer[], backlog: boolean): Promise<number> {
    try {
      await Promise.all(payloads.map((payload) => this.#connection.publish(name, payload, { backlog })));
    } catch (error) {
      this.#isProven = false;
      throw error;
    }
    this.#isProven = true;
    payloads.forEach(recycle);
    return payloads.reduce((sum, { length }) => sum + length, 0);
  }

  #takeUncounted(): number {
    const bytes = this.#retained.bytes - this.#countedBytes;
    this.#countedBytes += bytes;
    return bytes;
  }

  #receive(kind: string, message: unknown): void {
    if (kind === "analysis") this.#gateway.takeAnalysis?.(analysisSchema.parse(message));
    else if (kind === "pull") this.#answer(pullSchema.parse(message));
    else {
      const command = commandSchema.parse(message);
      if (!REMOTE_COMMANDS.includes(command.type))
        throw new RangeError(`"${command.type}" is not taken over MQTT`);
      this.#gateway
        .command(command)
        .catch((error) => this.#log(`mqtt: a command was refused: ${messageOf(error)}`));
    }
  }

  #answer({ test, from, reader }: { test: string; from: number; reader: string }): void {
    if (test !== this.#envelope.test || ++this.#pulls > MAX_PULLS_A_SECOND) return;
    for (const payload of this.#encodePage(from, this.#gateway.page(from, { maxValues: PAGE_VALUES })))
      this.#connection.offer(topic(this.#rig, "pulled", reader), payload);
  }

  /** A page that is too large for the broker ends sooner, or holds one entry in parts. */
  #encodePage(from: number, { entries, upTo }: Page): Buffer[] {
    const [{ maxPayloadBytes }, head] = [this.#connection, { ...this.#envelope, from, upTo }];
    if (entries.length === 1)
      return inParts(entries[0], maxPayloadBytes, (piece, part) => encodePage([piece], { ...head, part }));
    const payload = encodePage(entries, head);
    if (payload.length <= maxPayloadBytes || entries.length === 0) return [payload];
    const half = entries.slice(0, entries.length >> 1);
    return this.#encodePage(from, { entries: half, upTo: half[half.length - 1].number });
  }
}

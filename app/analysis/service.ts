import { createHash, randomUUID } from "node:crypto";
import { join } from "node:path";
import type { AnalyticsKinds } from "../../analytics/pipeline.ts";
import { messageOf } from "../../core/errors/errors.ts";
import { idSchema } from "../../core/rig/id.ts";
import type { MqttOutput } from "../../core/rig/outputs.ts";
import type { Log } from "../../core/text/logger.ts";
import { MqttConnection } from "../../link/mqtt/connection.ts";
import { decodeEntry, decodeMessage, decodePage, positionSchema } from "../../link/mqtt/decode.ts";
import { encodeMessage } from "../../link/mqtt/encode.ts";
import { PartJoiner } from "../../link/mqtt/parts.ts";
import { parseTopic, topic } from "../../link/mqtt/topics.ts";
import { RemoteAnalysis } from "./remote.ts";

const TICK_MS = 1000;
const MAX_RIGS = 20_000;

export interface ServiceOptions {
  mqtt: MqttOutput;
  kinds: AnalyticsKinds;
  /** Without it, every rig on the broker. */
  rig?: string;
  /** This worker's share of the rigs: `index` counts from 1. */
  shard?: { index: number; count: number };
  /** For snapshots, which spare a restarted worker from folding each test from its start. */
  folder?: string;
  log: Log;
}

/** The worker, counted from 1, that owns a rig. Workers need not talk to agree on it. */
export const shardOf = (rig: string, count: number): number =>
  1 + (createHash("sha256").update(rig).digest().readUInt32BE() % count);

export const isInShard = (rig: string, shard: ServiceOptions["shard"]): boolean =>
  !shard || shardOf(rig, shard.count) === shard.index;

/** Analyses the rigs on a broker, and hands each one's findings to its gateway. */
export class AnalyticsService {
  readonly #options: ServiceOptions;
  readonly #reader = randomUUID().slice(-12);
  readonly #analyses = new Map<string, RemoteAnalysis>();
  /** Rigs whose fold threw. One rig's trouble must not stop the others. */
  readonly #broken = new Set<string>();
  readonly #joiner = new PartJoiner();
  readonly #connection: MqttConnection;
  readonly #ticker: NodeJS.Timeout;

  constructor(options: ServiceOptions) {
    const { mqtt: settings, rig = "+", log } = options;
    this.#options = options;
    this.#connection = new MqttConnection({
      settings,
      log,
      subscriptions: [topic(rig, "state")],
      onMessage: (name, payload) => this.#receive(name, payload),
    });
    this.#connection.on("connected", () => log(`analytics: connected to ${this.#connection.address}`));
    void this.#connection.tried.then(() => {
      if (!this.#connection.connected) log(`analytics: ${this.#connection.fault}. Trying on.`);
    });
    this.#ticker = setInterval(() => {
      for (const [id, remote] of this.#analyses) this.#guarded(id, () => remote.tick());
    }, TICK_MS);
  }

  async stop(): Promise<void> {
    clearInterval(this.#ticker);
    for (const [id, remote] of this.#analyses) this.#guarded(id, () => remote.stop());
    await this.#connection.close();
  }

  #receive(name: string, payload: Buffer): void {
    const { rig, kind } = parseTopic(name);
    if (payload.length === 0 || !this.#owns(rig)) return;
    if (kind === "state") {
      const state = decodeMessage(payload);
      // A replay brings its own findings, and must never lead to a notice.
      if (state.replay) return;
      const position = positionSchema.parse(state);
      // A restarted gateway may have a mended rig file.
      if (!position.online) this.#broken.delete(rig);
      this.#guarded(rig, () => this.#followerOf(rig).position(position));
    } else {
      const excerpt = (kind === "pulled" ? decodePage : decodeEntry)(payload, this.#joiner);
      if (excerpt) this.#guarded(rig, () => this.#analyses.get(rig)?.excerpt(excerpt, kind === "pulled"));
    }
  }

  #owns(rig: string): boolean {
    if (this.#analyses.has(rig)) return true;
    if (this.#analyses.size >= MAX_RIGS || !idSchema.safeParse(rig).success) return false;
    return isInShard(rig, this.#options.shard);
  }

  #followerOf(rig: string): RemoteAnalysis {
    const known = this.#analyses.get(rig);
    if (known) return known;
    const { kinds, folder, log } = this.#options;
    const reader = this.#reader;
    const remote = new RemoteAnalysis({
      kinds,
      snapshotPath: folder && join(folder, `${rig}.snapshot`),
      pull: (test, from) => this.#connection.offer(topic(rig, "pull"), encodeMessage({ test, from, reader })),
      report: (analysis) => this.#connection.offer(topic(rig, "analysis"), encodeMessage(analysis)),
    });
    this.#analyses.set(rig, remote);
    this.#connection.subscribe(
      ["samples/+", "events", "findings", `pulled/${reader}`].map((kind) => topic(rig, kind)),
    );
    log(`analytics: following ${rig}`);
    return remote;
  }

  #guarded(rig: string, work: () => void): void {
    if (this.#broken.has(rig)) return;
    try {
      work();
    } catch (error) {
      this.#broken.add(rig);
      this.#analyses.delete(rig);
      this.#options.log(`analytics: gave up on ${rig}: ${messageOf(error)}`);
    }
  }
}

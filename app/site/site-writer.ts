/** Adds a logger's rows to a recording, and what analytics finds in them, as a gateway of that time would have. */

import { join } from "node:path";
import { addTime, type Pauses, startPauses } from "../../analytics/history/gaps.ts";
import type { AnalyticsKinds } from "../../analytics/pipeline.ts";
import { alertOn, isNews, updateAlertList } from "../../core/alerts/alert-list.ts";
import type { Condition } from "../../core/alerts/condition.ts";
import { isTestedInGateway } from "../../core/alerts/limit.ts";
import { resumeLimit } from "../../core/alerts/resume-limit.ts";
import { calibrate } from "../../core/calibration/calibration.ts";
import type { Summary } from "../../core/findings/finding.ts";
import { type Block, lastTimeUs, type RawBlock } from "../../core/log/block.ts";
import type { RigEvent } from "../../core/log/events.ts";
import type { Progress } from "../../core/progress.ts";
import { filesReplaced } from "../../core/replace-file.ts";
import { quietUsOf } from "../../core/rig/device.ts";
import type { Rig } from "../../core/rig/schema.ts";
import { qualityWatchOf } from "../../gateway/acquisition/quality.ts";
import { rigEditOf } from "../../gateway/rig-edit.ts";
import { type Checkpoint, type DeviceCounters, newCounters } from "../../gateway/storage/checkpoint.ts";
import { Journal } from "../../gateway/storage/journal.ts";
import type { Store } from "../../gateway/storage/store.ts";
import { AnalysisSession } from "../analysis/session.ts";
import { inputsOf, type Rows } from "./logger-files.ts";
import { sliceRows } from "./overlaps.ts";

const BLOCK_SCANS = 1024;
const COMMIT_VALUES = 500_000;

/** One device's rows as flagged blocks, each of which ends at a pause if one comes. */
async function* blocksOf(
  rig: Rig,
  device: string,
  all: AsyncIterable<Rows>,
): AsyncGenerator<[RawBlock, followsPause: boolean]> {
  const inputs = inputsOf(rig, device);
  const quality = qualityWatchOf(rig.channels, device, inputs);
  const pauses: Pauses = startPauses(quietUsOf(rig, device));
  let followsPause = false;
  for await (const rows of all) {
    let from = 0;
    for (let row = 0; row <= rows.timeUs.length; row++) {
      if (row < rows.timeUs.length) addTime(pauses, rows.timeUs[row]);
      const isPause = row < rows.timeUs.length && pauses.suspects.at(-1)?.toUs === rows.timeUs[row];
      if (row > from && (isPause || row === rows.timeUs.length || row - from === BLOCK_SCANS)) {
        const { timeUs, columns } = sliceRows(rows, from, row);
        const read: RawBlock = {
          device,
          inputs,
          firstScan: 0,
          timeSource: "device",
          timeUs: Float64Array.from(timeUs),
          columns: columns.map((values) => ({ values: Float64Array.from(values) })),
        };
        const block = quality.push(read);
        if (block) {
          yield [block, followsPause];
          followsPause = false;
        }
        from = row;
      }
      if (!isPause) continue;
      const held = quality.flush();
      if (held) yield [held, followsPause];
      followsPause = true;
    }
  }
  const held = quality.flush();
  if (held) yield [held, followsPause];
}

export class SiteWriter {
  readonly #store: Store;
  readonly #rig: Rig;
  readonly #journal: Journal;
  readonly #checkpoint: Checkpoint;
  /** The alerts that were on the list before this load. */
  readonly #stood: Set<string>;
  readonly #limits: ((block: Block) => void)[];

  constructor(store: Store, rig: Rig) {
    this.#store = store;
    this.#rig = rig;
    this.#journal = new Journal(store);
    this.#checkpoint = structuredClone(store.checkpoint);
    const { alerts } = this.#checkpoint;
    this.#stood = new Set(Object.keys(alerts));
    this.#limits = rig.alerts
      .filter((rule) => isTestedInGateway(rule, rig))
      .map((rule) =>
        resumeLimit(rule, rig, alerts, (condition, timeUs) => this.#logAlert(condition, timeUs)),
      );
    const edit = rigEditOf(store.recording.rig(), rig, this.#checkpoint, 1000 * Date.now());
    if (edit) this.#journal.addEvent(edit);
  }

  /** As the next commit will store them. */
  countersOf(device: string): DeviceCounters {
    this.#checkpoint.devices[device] ??= newCounters();
    return this.#checkpoint.devices[device];
  }

  /** Each device's rows must rise, and be later than those that it has. Gives how many there were. */
  async addRows(byDevice: Map<string, AsyncIterable<Rows>>): Promise<number> {
    const streams = [...byDevice].map(([device, rows]) => blocksOf(this.#rig, device, rows));
    const heads = await Promise.all(streams.map(async (stream) => (await stream.next()).value));
    const startOf = (head: (typeof heads)[number]): number => head?.[0].timeUs[0] ?? Infinity;
    let [scans, values, lastUs] = [0, 0, -Infinity];
    for (;;) {
      const starts = heads.map(startOf);
      const first = starts.indexOf(Math.min(...starts));
      if (!heads[first]) break;
      const [block, followsPause] = heads[first];
      // Every device is now complete up to the earliest of the blocks that wait.
      this.#mark(starts[first] - 1);
      this.#addBlock(block, followsPause);
      [scans, values, lastUs] = [
        scans + block.timeUs.length,
        values + block.timeUs.length * block.columns.length,
        Math.max(lastUs, lastTimeUs(block)),
      ];
      heads[first] = (await streams[first].next()).value;
      if (values < COMMIT_VALUES) continue;
      values = 0;
      await this.#commit();
    }
    if (scans > 0) this.#mark(lastUs);
    await this.#commit();
    return scans;
  }

  async analyse(kinds: AnalyticsKinds, progress?: Progress): Promise<Summary | undefined> {
    const [journal, checkpoint] = [this.#journal, this.#checkpoint];
    const snapshotPath = join(this.#store.folder, `${this.#rig.rig}.snapshot`);
    const session = new AnalysisSession({
      kinds,
      test: journal.test,
      analysedEntry: checkpoint.analysedEntry,
      snapshotPath,
    });
    let summary: Summary | undefined;
    const nextEntry = (): number | undefined =>
      session.upTo < journal.lastEntry ? session.upTo + 1 : session.refoldsFrom;
    for (let from = nextEntry(); from; from = nextEntry()) {
      progress?.(from / journal.lastEntry);
      session.take(journal.page(from), from);
      do {
        const analysis = session.report({ withSummary: !nextEntry() });
        for (const { findings } of analysis?.found ?? []) {
          for (const finding of findings) {
            if (finding.type !== "alert") continue;
            const { type: _type, timeUs, ...condition } = finding;
            this.#logAlert(condition, timeUs);
          }
          journal.addFindings(findings);
        }
        checkpoint.analysedEntry = analysis?.upTo ?? checkpoint.analysedEntry;
        summary = analysis?.summary ?? summary;
      } while (session.hasFindings);
      await this.#commit();
      session.confirm(checkpoint.analysedEntry, { snapshotNow: !nextEntry() });
    }
    await filesReplaced();
    return summary ?? session.report({ withSummary: true })?.summary;
  }

  /** Alerts that came and went long ago are logged under their dates, and tell nobody. Those that still stand will. */
  #logAlert(condition: Condition, timeUs: number): void {
    const { alerts } = this.#checkpoint;
    if (!isNews(alertOn(alerts, condition.id), condition)) return;
    updateAlertList(alerts, { type: "alert", timeUs, condition });
    this.#journal.addEvent({ type: "alert", timeUs, condition });
    if (!condition.active && !this.#stood.has(condition.id)) delete alerts[condition.id];
  }

  #mark(timeUs: number): void {
    if (this.#rig.devices.length > 1) this.#journal.addEvent({ type: "mark", timeUs });
  }

  #addBlock(block: RawBlock, followsPause: boolean): void {
    const { device, timeUs } = block;
    const counters = this.countersOf(device);
    if (followsPause && counters.lastScanUs !== null) {
      const gap: RigEvent = {
        type: "gap",
        device,
        cause: "the logger wrote no rows",
        fromUs: counters.lastScanUs,
        timeUs: timeUs[0],
        scans: null,
      };
      this.#journal.addEvent(gap);
      counters.gaps++;
    }
    this.#journal.addScans({ ...block, firstScan: counters.scans });
    const calibrated = calibrate(this.#journal.calibration, block);
    for (const watch of this.#limits) watch(calibrated);
    this.#checkpoint.devices[device] = {
      ...counters,
      scans: counters.scans + timeUs.length,
      lastScanUs: lastTimeUs(block),
      keepsDates: true,
    };
  }

  async #commit(): Promise<void> {
    await this.#journal.commit(this.#checkpoint);
    if (this.#journal.fault) throw new Error(`The recording cannot be written: ${this.#journal.fault}`);
  }
}

import { EventEmitter } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { withOwner } from "../core/alerts/owner.ts";
import type { Mounted } from "../core/campaign.ts";
import type { Summary } from "../core/findings/finding.ts";
import type { Analysis } from "../core/log/analysis.ts";
import type { RawBlock } from "../core/log/block.ts";
import type { Command } from "../core/log/commands.ts";
import type { RigEvent } from "../core/log/events.ts";
import type { Sink } from "../core/log/sink.ts";
import { spansDevices } from "../core/rig/channel.ts";
import { leadDevice } from "../core/rig/roles.ts";
import type { Rig } from "../core/rig/schema.ts";
import type { DeviceStatus, Status } from "../core/status/status.ts";
import type { Log } from "../core/text/logger.ts";
import { systemTimers } from "../core/timers.ts";
import { Acquisition, type AcquisitionOptions } from "./acquisition/acquisition.ts";
import { markOf } from "./acquisition/marks.ts";
import { RecentScans } from "./acquisition/recent-scans.ts";
import { AlertManager } from "./alerts/alert-manager.ts";
import { Health } from "./alerts/health.ts";
import { Notifier } from "./alerts/notifier.ts";
import { TripLog } from "./alerts/trip-log.ts";
import { carryOut } from "./commands.ts";
import { type CourseCommand, CourseLog, isCourseCommand } from "./course/course-log.ts";
import { checkMeant } from "./course/life-cycle.ts";
import { Arrears } from "./forwarding/arrears.ts";
import { Forwarder } from "./forwarding/forwarder.ts";
import { logLineOf } from "./log-lines.ts";
import { rigEditOf } from "./rig-edit.ts";
import { type Checkpoint, newCounters } from "./storage/checkpoint.ts";
import { Committer } from "./storage/committer.ts";
import { diskStatus } from "./storage/disk.ts";
import { FlushBudget } from "./storage/flush-budget.ts";
import { Journal } from "./storage/journal.ts";
import { Store } from "./storage/store.ts";
import type { GatewayClock } from "./time/clock.ts";

const TICK_MS = 1000;
const DRAIN_MS = 5000;
const HAND_OVER_DRAIN_MS = 200;
/** A disk that has stalled keeps the rig unwatched for no longer than this at a start. */
const FIRST_WRITE_MS = 3000;
const COMMANDS_REMEMBERED = 200;

export interface GatewayOptions extends AcquisitionOptions {
  /** Where the test before this one stopped, if it made way for this one. */
  former?: Checkpoint;
  /** The open ports that `handOver` gave. */
  acquisition?: Acquisition;
  /** The rig as it is with the specimen that the folder's test has in it. */
  rigWith?(specimen: Mounted): Rig;
  log: Log;
}

/** What had this gateway opened in the place of another. */
export type Opening = Steering | { editedBy: string | undefined };

/** A command that changed the test or its specimen. */
interface Steering {
  command: CourseCommand;
  specimen?: Mounted;
  /** As the gateway before had it, where the test is the same. */
  summary?: Summary;
}

/** Reads a rig's devices, records every scan, and forwards the log. It emits its status once a second. */
export class Gateway extends EventEmitter<{ status: [Status] }> {
  readonly rig: Rig;
  readonly store: Store;
  readonly journal: Journal;
  readonly alerts: AlertManager;
  readonly health: Health;
  readonly clock: GatewayClock;
  readonly arrears: Arrears;
  readonly courseLog: CourseLog;
  /** The alerts that the test before left standing. */
  readonly formerAlerts: string[];
  readonly #log: Log;
  readonly #checkpoint: Checkpoint;
  readonly #acquisition: Acquisition;
  readonly #tripLog: TripLog;
  readonly #budget: FlushBudget;
  readonly #committer: Committer;
  readonly #notifier: Notifier;
  readonly #forwarders: Forwarder[] = [];
  readonly #recent = new RecentScans();
  readonly #answers = new Map<string, RigEvent>();
  readonly #started: Pick<Status, "startedUs" | "firstEntry">;
  /** The scans are this test's from its start until it hands its ports over. */
  #phase: "opened" | "started" | "handed over" = "opened";
  #summary?: Summary;
  #markUs?: number;
  /** Up to where the channels that are derived across devices have been made known. */
  #derivedUs: number;
  #ticker?: NodeJS.Timeout;

  /** Opens the recording. Add the outputs, then `start`. */
  static async open({ rigWith, ...options }: GatewayOptions): Promise<Gateway> {
    const store = await Store.open(options.folder, options.rig);
    try {
      const { specimen } = store.recording.course();
      return new Gateway({ ...options, rig: specimen && rigWith ? rigWith(specimen) : options.rig }, store);
    } catch (error) {
      await store.close();
      throw error;
    }
  }

  private constructor({ former, acquisition, log, ...options }: GatewayOptions, store: Store) {
    super();
    const { rig } = options;
    this.rig = rig;
    this.store = store;
    this.#log = log;
    this.#checkpoint = structuredClone(store.checkpoint);
    this.#derivedUs = Math.max(
      0,
      ...Object.values(this.#checkpoint.devices).map(({ lastScanUs }) => lastScanUs ?? 0),
    );
    const { alerts } = this.#checkpoint;
    for (const id of Object.keys(alerts)) alerts[id] = withOwner(alerts[id], store.recording.rig());
    this.formerAlerts = Object.keys(former?.alerts ?? {});
    // A followed file's earlier rows are another specimen's.
    for (const [id, { bookmark }] of Object.entries(former?.devices ?? {}))
      if (bookmark) this.#checkpoint.devices[id] ??= { ...newCounters(), bookmark };
    this.#acquisition = acquisition ?? new Acquisition(options, this.#checkpoint, store.recording.rig());
    this.clock = this.#acquisition.clock;
    this.journal = new Journal(store);
    this.courseLog = new CourseLog(store.recording);
    const nowUs = (): number => this.clock.nowUs();
    this.arrears = new Arrears({ folder: store.folder, test: this.journal.test, nowUs, log });
    this.#started = { startedUs: this.clock.nowUs(), firstEntry: store.lastEntry + 1 };
    this.#budget = new FlushBudget(rig, systemTimers);
    this.#committer = new Committer({
      budget: this.#budget,
      timers: systemTimers,
      hasScans: () => this.journal.hasNews,
      commit: (how) => this.#commit(how),
      show: () => {
        this.#mark();
        return this.journal.showAhead();
      },
      skip: () => this.journal.showUnsaved(),
    });

    const event = (logged: RigEvent): void => this.logEvent(logged);
    this.#tripLog = new TripLog(rig.trips, this.#acquisition.trips, this.#checkpoint, event);
    this.#notifier = new Notifier(rig, this.#checkpoint, (notice) => event({ type: "notice", ...notice }));
    this.alerts = new AlertManager(rig, alerts, {
      event: (logged) => {
        event(logged);
        this.#notifier.update(this.clock.nowUs(), logged.type === "alert" ? logged.condition : undefined);
      },
      openTrip: (trip, condition, timeUs) => this.#tripLog.open(trip, condition, timeUs),
    });
    this.health = new Health(rig, this.alerts);
    this.journal.on("unreadable", (cause) => this.health.incident("unreadable", cause, this.clock.nowUs()));
    this.journal.on("entries", () => {
      for (const forwarder of this.#forwarders) forwarder.pump();
    });
  }

  /** With `fromNow`, the output is owed nothing from before this run. */
  forwardTo(sink: Sink, { fromNow = false } = {}): void {
    const owed = fromNow ? [] : this.#checkpoint.owed[sink.id];
    const nowUs = (): number => this.clock.nowUs();
    // Nobody is to be told twice because a crash found the cursor unsaved.
    const delivered = sink.only === "notice" ? () => this.#committer.soon() : undefined;
    this.#forwarders.push(
      new Forwarder(sink, { journal: this.journal, owed, nowUs, delivered, log: this.#log }),
    );
    if (fromNow) this.arrears.waive(sink);
    else this.arrears.add(sink);
  }

  async start(opening?: Opening): Promise<void> {
    const before = this.store.recording.rig();
    const unrecorded = this.#tripLog.catchUp(this.clock.nowUs());
    const edit = rigEditOf(before, this.rig, this.#checkpoint, this.clock.nowUs());
    if (edit) {
      const cause = opening && ("command" in opening ? { isForSpecimen: true } : { by: opening.editedBy });
      this.logEvent({ ...edit, ...cause });
      this.alerts.withdrawOrphans(before, this.clock.nowUs());
    }
    // Before the scans that have waited, so that these fall in the right phase.
    if (opening && "command" in opening) this.#remember(opening.command, this.#steer(opening));
    for (const damage of this.store.damage) this.health.incident("damaged", damage, this.clock.nowUs());
    for (const { condition, timeUs } of unrecorded) if (condition) this.alerts.restore(condition, timeUs);
    this.alerts.holdTrips(this.clock.nowUs());
    this.#checkpoint.stopped = false;
    // With the writer up before the first scan, an early kill loses no more than any other.
    const written = Promise.all([this.#acquisition.trips.start(), this.#committer.now()]);
    await Promise.race([written, sleep(FIRST_WRITE_MS, undefined, { ref: false })]);
    this.#phase = "started";
    await this.#acquisition.attach(
      {
        scans: (read) => this.#takeScans(read),
        event: (event) => this.#takeEvent(event),
        tripped: () => this.#tripLog.update(),
      },
      this.#checkpoint,
    );
    this.#tripLog.update();
    await this.#committer.now();
    this.#ticker = setInterval(() => this.#tick(), TICK_MS);
    this.#tick();
  }

  logEvent(event: RigEvent): void {
    this.journal.addEvent(event);
    this.courseLog.take(event);
    if (event.type === "trip" && event.tripped && !event.wasOpen && event.alert)
      this.#notifier.stoppedBy(event.alert);
    this.#committer.soon();
    const line = logLineOf(event);
    if (line) this.#log(line);
  }

  /** As analytics last gave it. */
  get summary(): Summary | undefined {
    return this.#summary;
  }

  /** What a command was answered with, if it has come before. */
  answerTo({ id }: Command): RigEvent | undefined {
    return id === undefined ? undefined : this.#answers.get(id);
  }

  /** Settles with the event that answers the command, once that is recorded. `specimen` is the row that it names. */
  async command(command: Command, specimen?: Mounted): Promise<RigEvent> {
    const event = this.answerTo(command) ?? this.#carryOut(command, specimen);
    this.#remember(command, event);
    await this.flush();
    this.emit("status", this.status());
    return event;
  }

  /** Settles once all that is logged has been put to the disk, and can be read. */
  async flush(): Promise<void> {
    await this.#committer.now();
  }

  /** Records what analytics found. What does not join on to the findings so far is sent again by its owner. */
  takeAnalysis({ test, after, upTo, found, summary }: Analysis): void {
    const { analysedEntry } = this.#checkpoint;
    const joinsOn = after <= analysedEntry && analysedEntry <= upTo && upTo <= this.journal.lastEntry;
    if (test !== this.journal.test || !joinsOn) return;
    const fresh = found.filter(({ entry }) => entry > analysedEntry);
    for (const { findings } of fresh) {
      for (const finding of findings) {
        if (finding.type !== "alert") continue;
        const { type: _, timeUs, ...condition } = finding;
        if (this.alerts.isOwn(condition) || this.#tripLog.wasAnswered(condition, timeUs)) continue;
        this.alerts.report(withOwner(condition, this.rig), timeUs);
      }
      this.journal.addFindings(findings);
    }
    this.#checkpoint.analysedEntry = upTo;
    this.#summary = summary ?? this.#summary;
    if (fresh.length === 0) return;
    if (fresh.every(({ findings }) => this.#budget.mayWait(findings))) this.#committer.routinely();
    else void this.#committer.now();
  }

  status(): Status {
    const timeUs = this.clock.nowUs();
    const { rig, journal, store } = this;
    return {
      rig: rig.rig,
      test: journal.test,
      phase: this.courseLog.course.phase,
      simulated: rig.simulated,
      timeUs,
      ...this.#started,
      lastEntry: journal.lastEntry,
      analysedEntry: (journal.fault ? this.#checkpoint : store.checkpoint).analysedEntry,
      devices: this.#deviceStatus(),
      channels: this.#recent.channels(journal.calibration, timeUs),
      outputs: this.#forwarders.map((forwarder) => this.arrears.addTo(forwarder.status())),
      disk: {
        ...diskStatus(store, timeUs - this.#started.startedUs),
        fault: journal.fault,
        dropped: store.dropped,
      },
      alerts: this.alerts.status(),
      trips: this.#acquisition.trips.status(),
      summary: this.#summary,
    };
  }

  /**
   * Takes no more scans, and gives the open ports for the next test. Until that starts, its scans wait in
   * memory and are held against the limits. They are read for the `next` rig. Call `stop` next.
   */
  handOver(next = this.rig): Acquisition {
    const { trips } = this.#acquisition;
    const { calibration } = this.journal;
    const nowUs = (): number => this.clock.nowUs();
    // Its alerts go nowhere: the next test raises them from the same scans.
    const guard = new AlertManager(this.rig, structuredClone(this.alerts.list), {
      event() {},
      openTrip(trip, condition, timeUs) {
        if (next.trips.some(({ id }) => id === trip.id))
          trips.open(trip, { timeUs, cause: condition.message, condition });
      },
    });
    clearInterval(this.#ticker);
    this.#acquisition.detach(this.#checkpoint, (read) => guard.watch(read, calibration, nowUs));
    this.#acquisition.rewire(next);
    this.#phase = "handed over";
    return this.#acquisition;
  }

  /** For a gateway that could not start: its `stop` leaves open the ports that it was handed. */
  giveBack(): void {
    if (this.#phase === "opened") this.#phase = "handed over";
  }

  /** Closes the ports, lets `finishAnalysis` and the outputs have what is left, and closes the recording. */
  async stop(finishAnalysis?: () => Promise<void>): Promise<void> {
    clearInterval(this.#ticker);
    const isLast = this.#phase !== "handed over";
    if (isLast) await this.#acquisition.closePorts();
    await this.#committer.now();
    await finishAnalysis?.();
    this.#notifier.flush(this.clock.nowUs());
    await this.#committer.now();
    const isBusy = (): boolean => this.#forwarders.filter((forwarder) => forwarder.drain()).length > 0;
    // The next test waits, and will send what is still owed.
    const endMs = performance.now() + (isLast ? DRAIN_MS : HAND_OVER_DRAIN_MS);
    while (isBusy() && performance.now() < endMs) await sleep(10);
    this.emit("status", this.status());
    await Promise.all([this.arrears.stop(), ...this.#forwarders.map((forwarder) => forwarder.stop())]);
    if (isLast) await this.#acquisition.trips.stop();
    // One that never started has not looked into how the last run ended.
    this.#checkpoint.stopped ||= this.#phase !== "opened";
    await this.#committer.now({ evenIfFailing: true });
    await this.store.close().catch((error) => {
      if (!this.journal.fault) throw error;
    });
    if (this.journal.fault) throw new Error(`The last scans could not be recorded: ${this.journal.fault}`);
  }

  #carryOut(command: Command, specimen?: Mounted): RigEvent {
    const { rig, journal, alerts } = this;
    checkMeant(command, journal.test, this.courseLog.course);
    if (isCourseCommand(command)) return this.#steer({ command, specimen, summary: this.#summary });
    const parts = { rig, journal, alerts, tripLog: this.#tripLog, devices: this.#acquisition.devices };
    // A zero goes by the very newest scans.
    const channels = this.#recent.channels(journal.calibration);
    return carryOut(command, { ...parts, status: { ...this.status(), channels } });
  }

  #steer({ command, specimen, summary }: Steering): RigEvent {
    const events = this.courseLog.eventsFor(command, this.clock.nowUs(), summary, specimen);
    for (const event of events) this.logEvent(event);
    const answer = events[events.length - 1];
    if (answer.type === "test-ended") this.alerts.endTest(answer.timeUs);
    return answer;
  }

  #remember({ id }: Command, answer: RigEvent): void {
    if (id !== undefined) this.#answers.set(id, answer);
    for (const old of [...this.#answers.keys()].slice(0, -COMMANDS_REMEMBERED)) this.#answers.delete(old);
  }

  #takeScans(read: RawBlock): void {
    this.journal.addScans(read);
    this.alerts.watch(read, this.journal.calibration, () => this.clock.nowUs());
    this.#recent.add(read);
    this.#budget.addScans(read.device, read.timeUs.length);
    this.#committer.routinely();
  }

  #takeEvent(event: RigEvent): void {
    if (event.type === "clock-step" && event.byUs > 0 && !event.slept)
      this.alerts.blindWatch.clockSet(event.byUs);
    this.logEvent(event);
  }

  /** While the devices count for another test, this one's counts are those of its checkpoint. */
  #deviceStatus(): DeviceStatus[] {
    const devices = this.#acquisition.devices.status(this.journal.calibration.overrides);
    if (this.#phase === "started") return devices;
    return devices.map((device) => {
      const { scans, gaps, lastScanUs, rejected } = this.#checkpoint.devices[device.id] ?? newCounters();
      return { ...device, scans, gaps, lastScanUs, rejected };
    });
  }

  #tick(): void {
    const nowUs = this.clock.nowUs();
    this.#acquisition.devices.tick(nowUs);
    this.#acquisition.trips.tick();
    this.alerts.blindWatch.followAnalytics(this.journal.lastEntry, this.#checkpoint.analysedEntry, nowUs);
    this.alerts.tick(nowUs);
    const status = this.status();
    this.health.tick(status, this.clock.aheadUs);
    this.#notifier.tick(status);
    for (const forwarder of this.#forwarders) forwarder.pump();
    this.arrears.tick();
    const { owed, analysedEntry } = this.store.checkpoint;
    const moved = this.#forwarders.some(({ sink, owed: now }) => !isDeepStrictEqual(now, owed[sink.id]));
    if (moved || this.journal.hasNews || analysedEntry !== this.#checkpoint.analysedEntry)
      this.#committer.routinely();
    this.emit("status", { ...status, alerts: this.alerts.status() });
  }

  #mark(): void {
    const keepsDates = (id: string): boolean => !!this.#checkpoint.devices[id]?.keepsDates;
    const markUs = this.rig.devices.length > 1 ? markOf(this.#deviceStatus(), keepsDates) : undefined;
    if (markUs !== undefined && markUs > (this.#markUs ?? 0)) {
      this.#markUs = markUs;
      const [lead, afterUs] = [this.rig.channels.some(spansDevices) && leadDevice(this.rig), this.#derivedUs];
      this.#derivedUs = Math.max(afterUs, markUs);
      this.journal.addEvent({ type: "mark", timeUs: markUs, ...(lead && { derived: { lead, afterUs } }) });
    }
  }

  async #commit(how: { showsAhead: boolean }): Promise<boolean> {
    this.#mark();
    this.#checkpoint.timeUs = this.clock.nowUs();
    this.#checkpoint.clock = this.clock.state();
    for (const { sink, owed } of this.#forwarders) this.#checkpoint.owed[sink.id] = owed;
    const before = this.journal.fault;
    await this.journal.commit(this.#checkpoint, how);
    const { fault } = this.journal;
    if (fault && !before)
      this.#log(`recording: cannot write (${fault}). Scans wait in memory and are still forwarded.`);
    if (before && !fault) this.#log("recording: writing again");
    return fault === undefined;
  }
}

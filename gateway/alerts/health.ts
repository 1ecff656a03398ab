import type { Condition } from "../../core/alerts/condition.ts";
import { isTestedInGateway } from "../../core/alerts/limit.ts";
import { advanceDebounce, type Debounce, idleDebounce } from "../../core/alerts/rule.ts";
import { FLAG } from "../../core/log/block.ts";
import { measuredChannels } from "../../core/rig/channel.ts";
import type { RecordedRig } from "../../core/rig/schema.ts";
import type { DeviceStatus, Status } from "../../core/status/status.ts";
import { formatDuration, formatNumber, formatTime } from "../../core/text/format.ts";

const MINUTE_US = 60e6;
/** A USB adapter that drops out is back sooner than this. */
const ABSENT_US = 10e6;
const BAD_SENSOR = { lastingUs: 10e6, scans: 3 };
const ANALYTICS_US = 2 * MINUTE_US;
const OUTPUT_US = 5 * MINUTE_US;
/** A backlog that is larger by this many entries at two looks running is growing. */
const BACKLOG_GROWTH = 100;
const LOW_DISK = { bytes: 200 * 2 ** 20, days: 7, lastingUs: 10 * MINUTE_US, clearsAt: 1.5 };
const CLOCK_US = MINUTE_US;
/** How long an alert stands after something that happened once. */
const INCIDENT_US = 60 * MINUTE_US;

const INCIDENTS = {
  unreadable: 'Run "creak verify" on the recording, and check the disk.',
  damaged: "Check the disk and its power supply. The damaged file is kept.",
  "influx-refused": "They are still in the recording. Look at the gateway's log for InfluxDB's reason.",
  "notice-refused": 'Run "creak alerts test" on the rig file.',
  unanalysed:
    'Its report has all its alerts, and "creak export --format influx" fills in its findings. Check that "creak analytics" is running.',
  retention: "Check the disk. Nothing is lost, but the files are not getting smaller.",
};

export type Incident = keyof typeof INCIDENTS;

export interface HealthOutlet {
  report(condition: Condition, timeUs: number): void;
  isActive(id: string): boolean;
}

type Trouble = Pick<Condition, "message" | "advice" | "device" | "channel"> &
  Partial<Pick<Condition, "level">>;

const flagWords = (flags: number): string =>
  Object.entries(FLAG)
    .flatMap(([name, bit]) => (flags & bit ? name : []))
    .join(", ") || "missing";

/** Whether a gateway alone would leave some of the rig unwatched. */
export const needsAnalytics = (rig: RecordedRig): boolean =>
  Boolean(rig.specimen ?? rig.fatigue) || rig.alerts.some((rule) => !isTestedInGateway(rule, rig));

/** Watches the monitoring itself, from the gateway's status. Of a fault and its effects, only the fault is raised. */
export class Health {
  readonly #rig: RecordedRig;
  readonly #outlet: HealthOutlet;
  readonly #debounces = new Map<string, Debounce>();
  /** How many scans a sensor's device had sent when the sensor went bad. */
  readonly #badSinceScan = new Map<string, number>();
  readonly #backlogs = new Map<string, { atUs: number; backlog: number; rises: number }>();
  readonly #incidentUs = new Map<string, number>();
  #awaited?: { entry: number; sinceUs: number };
  #hasFailed = false;
  #nowUs = 0;

  constructor(rig: RecordedRig, outlet: HealthOutlet) {
    this.#rig = rig;
    this.#outlet = outlet;
  }

  /** `clockAheadUs` is how far the gateway's clock is ahead of the computer's. */
  tick(status: Status, clockAheadUs: number): void {
    this.#nowUs = status.timeUs;
    this.#watchDevices(status);
    this.#watchDoubts(status);
    this.#watchDisk(status);
    this.#watchOutputs(status);
    this.#watchAnalytics(status);
    this.#watchClock(clockAheadUs);
    this.#watchTrips(status);
    for (const id of Object.keys(INCIDENTS)) {
      if (status.timeUs - (this.#incidentUs.get(id) ?? status.startedUs) > INCIDENT_US)
        this.#set(id, "It has not happened again for an hour", false);
    }
  }

  incident(id: Incident, message: string, timeUs: number): void {
    this.#nowUs = timeUs;
    this.#incidentUs.set(id, timeUs);
    this.#set(id, "", { message, advice: INCIDENTS[id] });
  }

  /** With `undefined`, it is too early to say, and the alert stays as it is. */
  #set(name: string, allClear: string, trouble: Trouble | false | undefined): void {
    if (trouble === undefined) return;
    const found = trouble ? { ...trouble, message: trouble.message.slice(0, 1000) } : { message: allClear };
    const id = `system:${name}`;
    this.#outlet.report(
      { id, active: trouble !== false, level: "warning", category: "system", ...found },
      this.#nowUs,
    );
  }

  /** False where it does not hold, true once it has for long enough, and undefined in between. */
  #lasted(key: string, holds: boolean, forUs: number): boolean | undefined {
    const debounce = this.#debounces.get(key) ?? idleDebounce();
    this.#debounces.set(key, debounce);
    advanceDebounce(debounce, { deadband: 0, onDelay: forUs / 1e6, offDelay: 0 }, Number(holds), this.#nowUs);
    return holds && (debounce.active || undefined);
  }

  /** `badScans` tells of those that came in one batch, as a logger's do. */
  #hasStayedBad(sensor: string, isBad: boolean, scans: number, badScans = 0): boolean | undefined {
    const sinceScan = this.#badSinceScan.get(sensor) ?? scans;
    if (isBad) this.#badSinceScan.set(sensor, sinceScan);
    else this.#badSinceScan.delete(sensor);
    const lasted = this.#lasted(`sensor:${sensor}`, isBad, BAD_SENSOR.lastingUs);
    return lasted && (Math.max(badScans, scans - sinceScan) >= BAD_SENSOR.scans || undefined);
  }

  #watchClock(aheadUs: number): void {
    const isOff = Math.abs(aheadUs) > (this.#outlet.isActive("system:clock") ? CLOCK_US / 2 : CLOCK_US);
    const [side, advice] =
      aheadUs > 0
        ? ["behind", "Set the computer's clock. If it is right, begin the next test, which takes its time."]
        : [
            "ahead of",
            "If the computer's clock is wrong, set it now. If it stays, the recording will follow it for good.",
          ];
    const message = `The computer's clock is ${formatDuration(Math.abs(aheadUs) / 1e6)} ${side} the recording's, so times may be wrong`;
    const trouble = this.#lasted("clock", isOff, CLOCK_US) && { message, advice };
    this.#set("clock", "The computer's clock and the recording's agree again", trouble);
  }

  #watchTrips({ trips }: Status): void {
    const unsure = trips.filter((trip) => trip.unsure).map(({ id }) => id);
    this.#set(
      "trip-unsure",
      "The state of every trip is known again",
      unsure.length > 0 && {
        message: `The trip ${unsure.join(", ")} may have opened just as the computer or its disk failed, so creak will not close its output`,
        advice: "Look at the rig, and then reset the trip.",
      },
    );
  }

  #watchDevices(status: Status): void {
    const portOf = (id: string): string =>
      this.#rig.devices.find((each) => each.id === id)?.port ?? `device ${id}`;
    for (const device of status.devices) {
      const { id, state, detail, lastScanUs } = device;
      const bus = status.devices.filter((other) => portOf(other.id) === portOf(id));
      const isOut = (each: DeviceStatus): boolean => each.state === "absent" || each.state === "silent";
      // Devices that share a port fail together, and the first speaks for all.
      const together = bus.every(isOut) ? bus : [device];
      const lasted = this.#lasted(
        `device:${id}`,
        state !== "streaming",
        state === "silent" && bus.length === 1 ? 0 : ABSENT_US,
      );
      const allBad = state === "streaming" && this.#watchSensors(device, status);
      const since = lastScanUs === null ? "so far" : `since ${formatTime(lastScanUs)}`;
      const names = together.map((each) => each.id).join(", ");
      if (allBad !== false) {
        this.#set(
          `device:${id}`,
          "",
          allBad && {
            message: `No sensor of ${id} gives a good reading, so nothing there is being watched`,
            advice: "Check the sensors' supply and their cable.",
            device: id,
          },
        );
      } else if (state === "streaming") {
        this.#set(`device:${id}`, `${id} is sending again`, false);
      } else if (lasted && isOut(device) && together[0] === device) {
        this.#set(`device:${id}`, "", {
          message: `No data from ${names} ${since}, so nothing there is being watched: ${detail ?? "the port is open but silent"}`,
          advice: 'Check its power and its cable. If it only sends rarely, give the device a "timeout".',
          device: id,
        });
      }
    }
  }

  #watchDoubts({ devices, startedUs }: Status): void {
    for (const { id, state, doubts = [] } of devices) {
      const grave = doubts.filter(({ isGrave }) => isGrave);
      // A device needs a moment to raise its doubts again.
      if (grave.length === 0 && (state !== "streaming" || this.#nowUs - startedUs < MINUTE_US)) continue;
      this.#set(
        `doubt:${id}`,
        `${id} has given no new cause for doubt`,
        grave.length > 0 && {
          message: `${id}: ${grave.map(({ text }) => text).join("; ")}`,
          advice: grave.map(({ fix }) => `${fix}.`).join(" "),
          device: id,
        },
      );
    }
  }

  /** Says whether all of a device's several sensors are bad, which is then the device's alert. */
  #watchSensors({ id: device, scans, rateHz }: DeviceStatus, { channels }: Status): boolean | undefined {
    // Readings that are typed in come one channel at a time.
    if (rateHz === null && this.#rig.devices.some(({ id, port }) => id === device && !port)) return false;
    const ids = new Set(measuredChannels(this.#rig.channels, device).map(({ id }) => id));
    const sensors = channels
      .filter(({ id }) => ids.has(id))
      .map(({ id, value, flags, badScans }) => ({
        id,
        flags,
        bad: this.#hasStayedBad(id, value === null, scans, badScans),
      }));
    if (sensors.length > 1 && sensors.every(({ bad }) => bad !== false))
      return sensors.some(({ bad }) => bad) || undefined;
    for (const { id, flags, bad } of sensors) {
      this.#set(
        `sensor:${id}`,
        `${id} gives good readings again`,
        bad && {
          message: `${id} gives no good reading (${flagWords(flags)}), so its rules are blind`,
          advice: "Check the sensor and its wiring.",
          channel: id,
        },
      );
    }
    return false;
  }

  #watchDisk({ disk: { freeBytes, daysLeft, fault }, startedUs }: Status): void {
    const slack = this.#outlet.isActive("system:disk") ? LOW_DISK.clearsAt : 1;
    const isSmall = freeBytes !== null && freeBytes < slack * LOW_DISK.bytes;
    const isShort = daysLeft !== null && daysLeft < slack * LOW_DISK.days;
    const filling = this.#lasted("disk", isShort, LOW_DISK.lastingUs);
    const advice = 'Free some room, or set "recording.keepRaw", or "recording.byCycle" for a fatigue test.';
    const lasts = daysLeft === null ? "" : `, which lasts about ${formatDuration(daysLeft * 86_400)}`;
    const message = `The disk has ${formatNumber((freeBytes ?? 0) / 2 ** 20, 3)} MiB left${lasts}`;
    // The rate of filling is not known just after a start, which is no reason to clear.
    const isUnsure = daysLeft === null && this.#nowUs - startedUs < 2 * MINUTE_US && !this.#hasFailed;
    const low = isSmall || (isUnsure ? undefined : filling);
    this.#hasFailed ||= fault !== undefined;
    const failing = fault && {
      level: "alarm" as const,
      message: `The recording cannot be written: ${fault}`,
      advice,
    };
    this.#set("disk", "The disk has room, and is being written", failing || (low && { message, advice }));
  }

  #watchOutputs({ outputs, startedUs }: Status): void {
    const troubles = outputs.flatMap(({ id, backlog, fault }) => {
      const look = this.#backlogs.get(id) ?? { atUs: this.#nowUs, backlog, rises: 0 };
      if (this.#nowUs - look.atUs >= OUTPUT_US) {
        const rises = backlog > look.backlog + BACKLOG_GROWTH ? look.rises + 1 : 0;
        Object.assign(look, { atUs: this.#nowUs, backlog, rises });
      }
      this.#backlogs.set(id, look);
      if (fault && this.#nowUs - fault.sinceUs >= OUTPUT_US)
        return `${id} since ${formatTime(fault.sinceUs)} (${fault.cause})`;
      return look.rises >= 2 ? `${id}, which takes less than is recorded` : [];
    });
    const isUnsure = outputs.some(({ fault }) => fault) || this.#nowUs - startedUs < MINUTE_US;
    const trouble = {
      message: `A backlog is growing for ${troubles.join("; ")}`,
      advice: "Check the network and the servers. The data waits in the recording.",
    };
    if (troubles.length === 0 && isUnsure) return;
    this.#set("backlog", "Every output is working again", troubles.length > 0 && trouble);
  }

  #watchAnalytics({ lastEntry, analysedEntry }: Status): void {
    const isCaughtUp = !needsAnalytics(this.#rig) || analysedEntry >= (this.#awaited?.entry ?? lastEntry);
    if (isCaughtUp || !this.#awaited) this.#awaited = { entry: lastEntry, sinceUs: this.#nowUs };
    const { sinceUs } = this.#awaited;
    const isLate = this.#nowUs - sinceUs >= ANALYTICS_US && !this.#outlet.isActive("system:analytics");
    const trouble = {
      message: `Nothing recorded since ${formatTime(sinceUs)} has been analysed, so only plain limits are being watched`,
      advice: 'Check that "creak analytics" is running, and that it reaches the broker.',
    };
    if (isCaughtUp || isLate)
      this.#set("analytics-behind", "Analytics has caught up", !isCaughtUp && trouble);
  }
}

import type { AlertList } from "../../core/alerts/alert-list.ts";
import { type Condition, type Notice, rankOf } from "../../core/alerts/condition.ts";
import { countAsNews, dispatch, type RouteMemory, routeMemorySchema } from "../../core/alerts/dispatch.ts";
import { type Route, routesOf } from "../../core/rig/notify.ts";
import type { Rig } from "../../core/rig/schema.ts";
import type { Status } from "../../core/status/status.ts";
import { formatCount, formatDuration, formatNumber } from "../../core/text/format.ts";

const MAX_CHANNELS_SHOWN = 20;

/** The last time that a clock in this computer's zone showed `time`, such as "08:00". */
function lastShownUs(time: string, nowUs: number): number {
  const [hours, minutes] = time.split(":").map(Number);
  const date = new Date(nowUs / 1000);
  date.setHours(hours, minutes, 0, 0);
  if (date.getTime() * 1000 > nowUs) date.setDate(date.getDate() - 1);
  return date.getTime() * 1000;
}

/** The first line is the headline. It says "still watching" only if every device is heard. */
function dailyLines(rig: Rig, { timeUs, devices, channels, disk, outputs, alerts }: Status): string[] {
  const unheard = devices.filter(({ state }) => state === "absent" || state === "silent").map(({ id }) => id);
  const standing = alerts.filter(({ active, latch }) => active || latch).length;
  const watching = unheard.length > 0 ? `running, but NO DATA from ${unheard.join(", ")}` : "still watching";
  const readings = channels.slice(0, MAX_CHANNELS_SHOWN).map(({ id, value }) => {
    const channel = rig.channels.find((each) => each.id === id);
    const isKnown = value !== null && !unheard.includes(channel?.device ?? "");
    return `${id} ${isKnown ? `${formatNumber(value)} ${channel?.unit}` : "no reading"}`;
  });
  return [
    `${watching}, with ${standing === 1 ? "1 alert" : `${standing || "no"} alerts`} standing`,
    ...devices.map(({ id, scans, lastScanUs }) =>
      lastScanUs === null
        ? `${id}: no scan yet`
        : `${id}: ${formatCount(scans)} scans, the last ${formatDuration((timeUs - lastScanUs) / 1e6)} ago`,
    ),
    `Readings: ${readings.join(", ")}`,
    ...(disk.freeBytes === null ? [] : [`Disk: ${formatNumber(disk.freeBytes / 2 ** 30, 3)} GiB free`]),
    ...outputs.flatMap(({ id, fault }) => (fault ? `${id}: ${fault.cause}` : [])),
  ].map((line) => line.slice(0, 2000));
}

/** Writes the notices that the rig's routes are due. What each was told is in the checkpoint, with the alert list. */
export class Notifier {
  readonly #rig: Rig;
  readonly #routes: Route[];
  readonly #state: { alerts: AlertList; routes: Record<string, RouteMemory> };
  readonly #post: (notice: Notice) => void;
  readonly #gone = new Map<string, Condition>();

  /** `state` is changed in place. */
  constructor(
    rig: Rig,
    state: { alerts: AlertList; routes: Record<string, RouteMemory> },
    post: (notice: Notice) => void,
  ) {
    this.#rig = rig;
    this.#routes = routesOf(rig.outputs);
    this.#state = state;
    this.#post = post;
    // An alert from analytics may bear a time from before this start, so only a test that has alerts has a past.
    const addedUs = Math.max(0, ...Object.values(state.alerts).map(({ changedUs }) => changedUs));
    state.routes = Object.fromEntries(
      this.#routes.map(({ id }) => [id, state.routes[id] ?? routeMemorySchema.parse({ addedUs })]),
    );
  }

  /** After each change to the alert list. */
  update(nowUs: number, changed?: Condition): void {
    if (changed?.active) this.#gone.delete(changed.id);
    else if (changed) this.#gone.set(changed.id, changed);
    for (const route of this.#routes) this.#dispatch(route, nowUs);
  }

  /** When an alert has opened a trip. */
  stoppedBy(id: string): void {
    for (const memory of Object.values(this.#state.routes)) countAsNews(memory, this.#state.alerts, id);
  }

  /** At a stop, so that what is being gathered does not wait for the next start. */
  flush(nowUs: number): void {
    for (const route of this.#routes) {
      Object.assign(this.#state.routes[route.id], { pendingUs: 0, last: undefined });
      this.#dispatch(route, nowUs);
    }
  }

  tick(status: Status): void {
    const { timeUs, devices, startedUs } = status;
    this.update(timeUs);
    const isStarting = timeUs - startedUs < 60e6 && devices.some(({ state }) => state !== "streaming");
    for (const { id, daily } of this.#routes) {
      const memory = this.#state.routes[id];
      if (!daily || isStarting || memory.dailyUs >= lastShownUs(daily, timeUs)) continue;
      memory.dailyUs = timeUs;
      const alerts = Object.values(this.#state.alerts)
        .filter(({ active, latch }) => active || latch)
        .sort((a, b) => rankOf(b) - rankOf(a));
      this.#post({ timeUs, route: id, kind: "daily", alerts, lines: dailyLines(this.#rig, status) });
    }
  }

  #dispatch(route: Route, nowUs: number): void {
    const { alerts, routes } = this.#state;
    for (const notice of dispatch(route, routes[route.id], alerts, nowUs, (id) => this.#gone.get(id)))
      this.#post(notice);
  }
}

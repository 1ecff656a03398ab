/** Decides what each route is told, and when. It is pure: the alert list and the time come in, notices go out. */
import { z } from "zod";
import type { Route } from "../rig/notify.ts";
import { type Alert, type AlertList, alertOn, asItStands } from "./alert-list.ts";
import { alertSchema, type Condition, type Notice, rankOf } from "./condition.ts";

const DAY_US = 86_400e6;
/** What one cause raises comes within about this long, and goes in one notice. */
const TOGETHER_US = 2e6;
/** An alert that is raised more often than this in a day is chattering. */
const FREE_RAISES = 2;
const FIRST_HOLD_US = 600e6;

const toldSchema = z.object({
  /** As the route last heard of it, at the worst level of this occurrence. */
  alert: alertSchema,
  toldUs: z.number(),
  /** How often it was told as raised, with less than a day between. */
  raises: z.number(),
  /** Since when it has been gone, while that is yet to be told. */
  goneUs: z.number().optional(),
});

export const routeMemorySchema = z.object({
  told: z.record(z.string(), toldSchema).default(() => ({})),
  /** Since when each alert has waited for an acknowledgement. */
  unseenUs: z.record(z.string(), z.number()).default(() => ({})),
  /** What came and went before the route was added is no news to it. */
  addedUs: z.number(),
  pendingUs: z.number().optional(),
  last: z.object({ timeUs: z.number(), rank: z.number() }).optional(),
  dailyUs: z.number().default(0),
});

export type RouteMemory = z.infer<typeof routeMemorySchema>;
type Told = z.infer<typeof toldSchema>;

interface News {
  kind: "raised" | "escalated" | "reminder" | "cleared";
  alert: Alert;
}

/** An alert that stands is never held back. To stop chatter the all-clear is, so nobody is wrongly told that all is well. */
const holdUs = ({ raises }: Told): number =>
  raises <= FREE_RAISES ? 0 : Math.min(DAY_US, FIRST_HOLD_US * 2 ** (raises - FREE_RAISES - 1));

const stands = (alert: Alert | undefined): boolean => Boolean(alert?.active || alert?.latch);

const wants = ({ levels, categories }: Route, alert: Alert): boolean =>
  levels.includes(alert.level) && categories.includes(alert.category) && alert.shelvedUntilUs === undefined;

function raiseNews(route: Route, memory: RouteMemory, alert: Alert, nowUs: number): News["kind"] | undefined {
  const told: Told | undefined = memory.told[alert.id];
  const isKnown = told && stands(told.alert);
  if (isKnown && rankOf(alert) <= rankOf(told.alert)) {
    const isDue = route.remind !== false && nowUs - told.toldUs >= route.remind * 1e6;
    return isDue && stands(alert) && alert.level !== "info" ? "reminder" : undefined;
  }
  if (!stands(alert) && alert.changedUs <= (told?.alert.changedUs ?? memory.addedUs)) return undefined;
  const isChatter = told && !stands(alert) && rankOf(alert) <= rankOf(told.alert);
  if (isChatter && nowUs - told.toldUs < holdUs(told)) return undefined;
  if (route.after === 0 || isKnown) return "raised";
  const isOverdue = nowUs - memory.unseenUs[alert.id] >= route.after * 1e6;
  return isOverdue && (stands(alert) || alert.level === "alarm") ? "escalated" : undefined;
}

function newsFor(route: Route, memory: RouteMemory, alertList: AlertList, nowUs: number): News[] {
  const unseen = Object.values(alertList)
    .map((alert) => (wants(route, alert) ? alert : asItStands(alert)))
    .filter((alert) => wants(route, alert) && !alert.acknowledged);
  memory.unseenUs = Object.fromEntries(unseen.map(({ id }) => [id, memory.unseenUs[id] ?? nowUs]));
  const news = unseen.flatMap((alert): News[] => {
    const kind = raiseNews(route, memory, alert, nowUs);
    return kind ? [{ kind, alert }] : [];
  });
  for (const [id, told] of Object.entries(memory.told)) {
    const alert = alertOn(alertList, id);
    if (!stands(told.alert)) {
      if (!alert && nowUs - told.toldUs > DAY_US) delete memory.told[id];
    } else if (stands(alert)) {
      delete told.goneUs;
    } else if (alert?.shelvedUntilUs === undefined && !news.some((each) => each.alert.id === id)) {
      told.goneUs ??= nowUs;
      if (nowUs - told.goneUs < holdUs(told)) continue;
      const changedUs = alert?.changedUs ?? told.goneUs;
      news.push({ kind: "cleared", alert: { ...told.alert, active: false, latch: undefined, changedUs } });
    }
  }
  return news;
}

/** People get what comes together in one notice, and then a pause that only a worse level breaks. */
function isGathering(route: Route, memory: RouteMemory, rank: number, nowUs: number): boolean {
  if (route.gather === 0) return false;
  memory.pendingUs ??= nowUs;
  const { last } = memory;
  const isPausing = last !== undefined && rank <= last.rank && nowUs - last.timeUs < route.gather * 1e6;
  return isPausing || nowUs - memory.pendingUs < TOGETHER_US;
}

/** A machine that stops is news each time, though its alert's last all-clear was held back as chatter. */
export function countAsNews({ told }: RouteMemory, alertList: AlertList, id: string): void {
  if (!Object.hasOwn(told, id) || told[id].alert.changedUs >= (alertOn(alertList, id)?.changedUs ?? 0))
    return;
  told[id] = { ...told[id], alert: { ...told[id].alert, active: false, latch: undefined }, raises: 0 };
}

const KIND_ORDER: News["kind"][] = ["escalated", "raised", "reminder", "cleared"];
const weightOf = ({ kind, alert }: News): number => (kind === "cleared" ? -1 : rankOf(alert));

/**
 * The notices that a route is due, which `memory` then counts as told. `gone` gives the words with which
 * a condition went.
 */
export function dispatch(
  route: Route,
  memory: RouteMemory,
  alertList: AlertList,
  nowUs: number,
  gone: (id: string) => Condition | undefined = () => undefined,
): Notice[] {
  const news = newsFor(route, memory, alertList, nowUs).sort(
    (a, b) => weightOf(b) - weightOf(a) || KIND_ORDER.indexOf(a.kind) - KIND_ORDER.indexOf(b.kind),
  );
  if (news.length > 0 && isGathering(route, memory, weightOf(news[0]), nowUs)) return [];
  delete memory.pendingUs;
  if (news.length === 0) return [];
  memory.last = { timeUs: nowUs, rank: weightOf(news[0]) };

  for (const item of news) {
    const { id, level } = item.alert;
    const before: Told | undefined = memory.told[id];
    const recent = before && nowUs - before.toldUs <= DAY_US ? before.raises : 0;
    const raises = recent + (item.kind === "cleared" || stands(before?.alert) ? 0 : 1);
    memory.told[id] = { alert: item.alert, toldUs: nowUs, raises };
    if (item.kind === "cleared") item.alert = { ...item.alert, ...gone(id), level, latch: undefined };
  }
  const groups = route.gather === 0 ? news.map((item) => [item]) : [news];
  return groups.map((group) => ({
    timeUs: nowUs,
    route: route.id,
    kind: group[0].kind,
    alerts: group.map(({ alert }) => alert),
  }));
}

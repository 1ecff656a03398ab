/** Whether all is well with a structure, in the words that the page, the report and the command line share. */
import type { Condition } from "../alerts/condition.ts";
import { type Level, rankOf } from "../alerts/levels.ts";
import type { ChannelChange, WatchedChannel } from "./rules.ts";

export interface StructureState {
  level: Level | "good" | "idle";
  words: string;
  /** Since when its worst alert has stood, or else it has been calm. */
  sinceUs?: number;
  /** The channels that it cannot see. */
  unwatched: WatchedChannel[];
  /** The other channels, and the devices, that a system alert stands for. */
  atFault: string[];
}

/** `standing` are the alerts whose conditions hold. */
export function structureStateOf(
  standing: (Condition & { raisedUs: number })[],
  watched: WatchedChannel[] = [],
): StructureState {
  const own = watched.filter(({ isCause }) => !isCause);
  const unwatched = own.filter(({ smallestShift }) => smallestShift === undefined);
  const isKnown = (id: string): boolean =>
    watched.some((each) => each.channel === id && (each.isCause || unwatched.includes(each)));
  const faulty = standing.flatMap(({ category, channel, device }) =>
    category === "system" ? (channel ?? device ?? []) : [],
  );
  const atFault = [...new Set(faulty)].filter((id) => !isKnown(id));
  const [worst] = standing
    .filter(({ category, level }) => category === "structural" && level !== "info")
    .sort((a, b) => rankOf(b) - rankOf(a) || a.raisedUs - b.raisedUs);
  if (worst)
    return {
      level: worst.level,
      words: worst.level === "alarm" ? "Act now" : "Look into it",
      sinceUs: worst.raisedUs,
      unwatched,
      atFault,
    };
  if (own.length > 0 && unwatched.length === own.length)
    return {
      level: "idle",
      words: own.every(({ state }) => state === "learning") ? "Learning" : "Not watched",
      unwatched,
      atFault,
    };
  const calmUs = own.flatMap((each) => (unwatched.includes(each) ? [] : (each.sinceUs ?? [])));
  const sinceUs = calmUs.length > 0 ? Math.max(...calmUs) : undefined;
  return unwatched.length + atFault.length > 0
    ? { level: "warning", words: "Well where watched", sinceUs, unwatched, atFault }
    : { level: "good", words: "All well", sinceUs, unwatched, atFault };
}

/** The newest first. A decision on several channels is listed once. */
export const changesIn = (watched: WatchedChannel[] = []): ChannelChange[] =>
  [
    ...new Map(
      watched.flatMap(({ changes }) => changes).map((change) => [`${change.timeUs} ${change.text}`, change]),
    ).values(),
  ].sort((a, b) => b.timeUs - a.timeUs);

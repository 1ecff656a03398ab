/** One channel in one passage, in its unit. Peak and RMS are about its mean before the trigger. */
export interface PassageFigures {
  /** The furthest, with its sign. */
  peak: number;
  range: number;
  rms: number;
  /** In mm/s, for an acceleration or a velocity. */
  peakVelocity?: number;
}

/** A vehicle, a train or a crowd, from the `passages` rule of this id. */
export interface PassageFinding {
  type: "passage";
  timeUs: number;
  id: string;
  /** Counts from 1. */
  number: number;
  /** The channel that triggered it, and when. */
  channel: string;
  triggerUs: number;
  /** Its scans, with those from before the trigger. */
  fromUs: number;
  toUs: number;
  /** Of each channel that had a good value. */
  figures: Record<string, PassageFigures | undefined>;
  /** It had not fallen quiet at a gap, or by its longest length. */
  isCut?: true;
}

export interface Passages {
  id: string;
  channel: string;
  count: number;
  watchedS: number;
  /** Of the channels that it lists. */
  units: Record<string, string>;
  /** The one under way, as it stands. A logger's last burst stays here until the next comes. */
  open?: PassageFinding;
}

/** One day of the `traffic` rule of this id. */
export interface TrafficFinding {
  type: "traffic";
  timeUs: number;
  id: string;
  channel: string;
  /** The start of the day, in UTC. */
  dayUs: number;
  watchedS: number;
  cycles: number;
  largestRangeMpa: number;
  damage: number;
  /** As these stood at the day's end. */
  used: number;
  yearsLeft: number | null;
}

/** The cycles of one class of stress ranges. */
export interface RangeClass {
  fromMpa: number;
  toMpa: number;
  cycles: number;
  damage: number;
}

/** A time in which a gauge saw no traffic, since it gave no good reading or always the same one. */
export interface GaugeFault {
  kind: "dead" | "frozen";
  fromUs: number;
  toUs: number;
  /** It had not ended by the last scan. */
  isStanding: boolean;
}

/** A detail's design life under the traffic that has been watched. Years are null where that does no damage. */
export interface TrafficLife {
  id: string;
  channel: string;
  /** In words, and as its corners. */
  curveName: string;
  curve: [cycles: number, rangeMpa: number][];
  gateMpa: number;
  growth: number;
  watchedS: number;
  /** The share of the time from the first scan to the last. */
  watchedShare: number;
  cycles: number;
  largestRangeMpa: number;
  /** Miner's sum of what was counted, and the share of it from the one worst cycle. */
  damage: number;
  worstShare: number;
  /** By the last year's traffic. */
  damagePerYear: number;
  /** From before the first scan. Null where the rig file does not say. */
  pastDamage: number | null;
  /** All of it: the past, what was counted, and the time not watched at the same rate. */
  used: number;
  yearsLeft: number | null;
  /** The years left if every week were like the heaviest, or the lightest. It needs two weeks. */
  byWeek: { weeks: number; least: number | null; most: number | null } | null;
  histogram: RangeClass[];
  /** Where the gauge has been at fault: the share of all the time, and the latest faults. */
  faulty?: { share: number; faults: GaugeFault[] };
  /** For how long it has read the same, where that is doubtful but still taken for a quiet bridge. */
  stillS?: number;
  /** The share of the watched time that was scanned too slowly for a vehicle, and its mean step. */
  tooSlow?: { share: number; stepS: number };
  /** The day under way, unless none of it has been watched. */
  today?: Pick<TrafficFinding, "dayUs" | "damage">;
}

import type { Alert, AlertState } from "../alerts/alert-list.ts";
import type { Summary } from "../findings/finding.ts";
import type { TimeSource } from "../log/block.ts";
import type { Phase } from "../log/course.ts";

/** Something about a device that may make its values wrong, though they can be read. */
export interface Doubt {
  text: string;
  fix: string;
  /** A grave one raises an alert. The others only show in a check. */
  isGrave: boolean;
}

export interface DeviceStatus {
  id: string;
  /** `waiting` is an open port that has sent no scan yet. */
  state: "absent" | "waiting" | "streaming" | "silent";
  /** Why the port is absent. */
  detail?: string;
  scans: number;
  lastScanUs: number | null;
  rateHz: number | null;
  timeSource: TimeSource;
  /** How fast the device's clock runs against the gateway's. */
  driftPpm: number | null;
  /** Since the test began, by reason. */
  rejected: Record<string, number>;
  gaps: number;
  doubts?: Doubt[];
}

export interface ChannelStatus {
  id: string;
  /** Means over about the last second, or the last scan of a slower device. Null with no good value. */
  value: number | null;
  raw: number | null;
  /** The standard deviation of `value` over that second. */
  noise: number | null;
  /** That of `raw`, unless it never changed. */
  rawNoise?: number;
  /** How far `value` ramped, stepped or cycled in that second. A steady channel has none, though it be noisy or creep. */
  movement?: number;
  /** The `FLAG` set of the last scan. */
  flags: number;
  /** How many of its latest scans running were flagged, if any. */
  badScans?: number;
}

export interface OutputStatus {
  id: string;
  /** Entries that the output has yet to acknowledge. */
  backlog: number;
  /** Since when, and why, it has not been reached. */
  fault?: { sinceUs: number; cause: string };
  bytesSent: number;
  /** Payload at the pace of this run, once something has been sent. Notices have no pace. */
  bytesPerMonth?: number;
}

export interface TripStatus {
  id: string;
  tripped: boolean;
  /** It may have opened, unrecorded, as the gateway ended. Its output is not closed until it is reset. */
  unsure?: boolean;
}

/** How a gateway stands. It is the retained `state` on MQTT, and the dashboard's `/api/status`. */
export interface Status {
  rig: string;
  test: string;
  /** Where the test is in its life cycle. A replay has it in its summary. */
  phase?: Phase;
  simulated: boolean;
  /** Set by `creak replay`: none of this is happening now. */
  replay?: true;
  /** A demo has played all that it had. */
  finished?: true;
  timeUs: number;
  startedUs: number;
  /** The first entry of this run of the gateway. */
  firstEntry: number;
  lastEntry: number;
  /** The last entry whose findings are recorded. */
  analysedEntry: number;
  devices: DeviceStatus[];
  channels: ChannelStatus[];
  outputs: OutputStatus[];
  disk: {
    freeBytes: number | null;
    daysLeft: number | null;
    fault?: string;
    /** What storage by cycle has dropped from this test. */
    dropped?: { scans: number; cycles: number };
  };
  alerts: (Alert & { state: AlertState })[];
  trips: TripStatus[];
  summary?: Summary;
}

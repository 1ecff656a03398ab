export interface Mode {
  frequencyHz: number;
  /** A ratio of the critical damping. */
  damping: number;
  /** In the channels' order and units, scaled so that the largest is 1. A channel that was left out has 0. */
  shape: number[];
}

export interface LeftOutChannel {
  channel: string;
  /**
   * `noise` is an even hiss with no peak, as from a sensor that has come off. One of an `other-quantity` or an
   * `other-device` was never taken, and so is not among the `channels`.
   */
  cause: "no-readings" | "flat" | "noise" | "other-quantity" | "other-device";
}

export interface RateSpan {
  fromUs: number;
  toUs: number;
  rateHz: number;
}

/** What one stretch of vibration shows. */
export interface ModalAnalysis {
  channels: string[];
  leftOut: LeftOutChannel[];
  seconds: number;
  rateHz: number;
  /** The share of the scans that were missing, and have been filled in. */
  lostShare?: number;
  /** The times are too rough to show a lost scan, so the scans were taken to be evenly spaced. */
  timing?: "rough";
  /** Where the scan rate changed, its two longest parts. No mode is then looked for. */
  changedRates?: RateSpan[];
  /** Where modes were looked for. Null for too short a stretch. */
  rangeHz: [from: number, to: number] | null;
  /** By rising frequency. */
  modes: Mode[];
  /** Peaks too steady to be modes, as from a machine or the mains. */
  harmonicsHz: number[];
  /** The mean of the channels' power densities, each over its own mean square, in decibels below its highest point. */
  spectrum: [frequencyHz: number, decibels: number][];
}

/** One window of the `modes` rule of this id. */
export interface SpectrumFinding extends ModalAnalysis {
  type: "spectrum";
  timeUs: number;
  id: string;
  fromUs: number;
  toUs: number;
}

/** A tracked mode, as one window shows it. */
export interface ModeFinding extends Mode {
  type: "mode";
  timeUs: number;
  id: string;
  /** The name that its frequency goes by, such as `deck-2`. */
  channel: string;
  /** The middle of the window. */
  atUs: number;
  /** The window's mean of the rig's first thermometer, in its unit. */
  temperature?: number;
}

export interface TrackedMode extends Mode {
  channel: string;
  state: "learning" | "tracked" | "down" | "up" | "lost";
  /** Null while it is being learned. */
  baselineHz: number | null;
  /** The middle of the last window that showed it, and the share of the windows that have. */
  seenUs: number;
  seenShare: number;
}

/** Where a `modes` rule stands. All but `modes` is of its last window. */
export interface TrackedModes extends Omit<ModalAnalysis, "modes" | "spectrum"> {
  id: string;
  windows: number;
  /** The length of the next. */
  windowS: number;
  /** Windows that must yet show a mode before the baselines are known. */
  windowsToLearn: number;
  modes: TrackedMode[];
  /** The scans' times are those of their arrival, so frequencies are only as good as the link. */
  byArrival: boolean;
}

import { withoutDeformation } from "./measures.ts";
import { middle } from "./norm.ts";
import { isLikeTheLast } from "./proofs.ts";
import { isHidden } from "./sight.ts";
import type { Signal } from "./signal.ts";
import type { Specimen } from "./specimen.ts";
import { clarityOf, type Swing, strokeOf, swingOf } from "./swing.ts";
import { THRESHOLDS as T } from "./thresholds.ts";
import { dropFirst, indexOfScan } from "./trace.ts";
import { type Gates, isDeformationDead, passTurn, startTurns, type Turns } from "./turns.ts";

/** Cuts the signal into swings, from valley to valley. */
export interface Cutter {
  turns: Turns;
  /** 1 where a cycle's peak is its highest value; −1 in compression. */
  peakSign: number;
  longestLeg: number;
  /** Where the open swing began, or −1, and the signal's valley there. */
  openScan: number;
  openValue: number;
}

export const startCutter = (): Cutter => ({
  turns: startTurns(),
  peakSign: 1,
  longestLeg: 0,
  openScan: -1,
  openValue: NaN,
});

/** The scans that a swing may yet be measured at. */
export const marksOf = ({ openScan, turns }: Cutter): number[] => [
  openScan,
  turns.turn.scan,
  turns.cutScan,
  turns.extreme.scan,
  turns.reach.scan,
  turns.stall.scan,
];

function nameFault(
  swing: Swing,
  signal: Signal,
  turns: Turns,
  { norm, settings }: Specimen,
  fromScan: number,
): void {
  const flat = settings.hasForce && strokeOf(swing) < T.noiseGate * signal.deformationNoise.sigma;
  const stiff = swing.measures.stiffness * norm.stroke * T.ripple > norm.size && norm.size > 0;
  if (isDeformationDead(turns) || turns.deadScan > fromScan || flat || stiff) swing.fault = "not-following";
  else if (signal.shiftScan > fromScan && signal.shiftScan <= swing.endScan) swing.fault = "shifted";
  else if (signal.glitchScan > fromScan && signal.glitchScan <= swing.endScan) swing.fault = "glitch";
  const isUnread = ({ scan }: { scan: number }): boolean =>
    isHidden(signal.sight, scan, norm.scans || swing.scans);
  if (isUnread(turns.turn) || isUnread(turns.extreme)) {
    swing.isPeakSound = !swing.fault && !isUnread(turns.turn);
    swing.fault = "unread";
  }
  if (swing.fault) swing.loop = undefined;
  if (swing.fault === "not-following") swing.measures = withoutDeformation(swing.measures);
}

/** Ends the open swing at the signal's extreme. */
export function closeSwing(cutter: Cutter, signal: Signal, specimen: Specimen): Swing | undefined {
  const { turns } = cutter;
  // A record of peaks and valleys may begin with the first peak.
  if (turns.turn.scan === 0 && turns.extreme.scan === 1)
    [cutter.openScan, cutter.openValue] = [0, turns.extreme.value];
  const { openScan } = cutter;
  const { trace, signalNoise, deformationNoise } = signal;
  const { settings, norm } = specimen;
  cutter.openScan = -1;
  if (openScan < 0) return undefined;
  const first = indexOfScan(trace, openScan);
  const peak = indexOfScan(trace, turns.turn.scan);
  const valley = indexOfScan(trace, turns.extreme.scan);
  const last = indexOfScan(trace, turns.reach.scan);
  const swing = swingOf(trace, { first, peak, valley, last }, settings.hasForce, cutter.openValue);
  const { counter } = trace;
  swing.counter = settings.segments
    ? Math.floor(counter[(first + peak) >> 1] / 2) + 1
    : Math.round(middle(counter[first], counter[peak], counter[last]));
  swing.skipped = signal.skipScan > openScan - swing.scans;
  swing.overNoise = swing.fall / signalNoise.sigma;
  nameFault(swing, signal, turns, specimen, openScan);
  swing.shift = signal.shift;
  if (
    specimen.programme.cycles < T.rhythm ||
    !isLikeTheLast(swing, norm) ||
    swing.fall > T.several * norm.size
  ) {
    const top = indexOfScan(trace, turns.cutScan);
    const byDeformation = clarityOf(trace.deformation, first, top, last, deformationNoise.sigma) || 0;
    swing.clarity = Math.max(clarityOf(trace.signal, first, peak, valley, signalNoise.sigma), byDeformation);
  }
  return swing;
}

/** A leg that dwarfs all before it is the start of the real test, and shows which way the load acts. */
function orient(cutter: Cutter, { settings, norm }: Specimen): void {
  const { turn, extreme, direction } = cutter.turns;
  const leg = Math.abs(extreme.value - turn.value);
  const oneSided = settings.hasForce && Math.abs(turn.value + extreme.value) > leg / 2;
  if ((oneSided && norm.size === 0 ? leg : T.minor * leg) > cutter.longestLeg) {
    cutter.peakSign = oneSided ? Math.sign(turn.value + extreme.value) : direction;
  }
  cutter.longestLeg = Math.max(cutter.longestLeg, leg);
}

/** Whether the turn that has been found is a valley, which closes a swing. */
export function isAtValley(cutter: Cutter, specimen: Specimen): boolean {
  orient(cutter, specimen);
  return cutter.turns.direction !== cutter.peakSign;
}

export function leaveTurn(cutter: Cutter, { trace }: Signal): void {
  const { turns } = cutter;
  if (turns.direction === cutter.peakSign) {
    cutter.openScan = turns.cutScan;
    cutter.openValue = turns.turn.value;
  } else dropFirst(trace, indexOfScan(trace, turns.reach.scan));
  passTurn(turns, trace);
}

/** Whether the open swing has come most of the way back. */
export function hasReturned({ turns, openScan, openValue }: Cutter, usual: number): boolean {
  const rise = Math.abs(turns.turn.value - openValue);
  const fall = Math.abs(turns.turn.value - turns.extreme.value);
  return openScan >= 0 && fall >= (1 - T.gone) * Math.min(rise, usual || rise);
}

/** A machine that stops at the bottom of a cycle never turns again, yet that cycle is done. */
export function hasRested(cutter: Cutter, { trace, unscreened }: Signal, { usual }: Gates): boolean {
  const { stall, ripples } = cutter.turns;
  const restScans = trace.scan[trace.length - 1 - unscreened] - stall.scan;
  return (
    restScans > T.rhythm &&
    restScans > stall.scan - cutter.openScan &&
    ripples < 2 &&
    hasReturned(cutter, usual)
  );
}

import type { FailureCause } from "../../core/findings/cycles.ts";
import { standsOut } from "./evidence.ts";
import { endedBroken, forgetLastScans, mayBeBreaking, watchDeformation, watchLoad } from "./fracture.ts";
import { hearLast, hearNoise, type Noise, noiseOf, startNoise } from "./noise.ts";
import { PAGE, pinRows, type Readings, readingAt, startReadings, storeRows } from "./readings.ts";
import { loopOf, type Swing, swingOf } from "./swing.ts";
import { openGap } from "./tally.ts";
import { dropFirst, indexOfScan, isFull, startTrace, type Trace, thin } from "./trace.ts";
import { nextTurn, passTurn, startTurns, type Turns } from "./turns.ts";
import {
  type CycleEvent,
  type CycleSettings,
  declareFailure,
  judgeSwing,
  judgeWaiting,
  startVerdict,
  type Verdict,
} from "./verdict.ts";

/** The smallest swing that is looked at, in standard deviations of the noise. */
const NOISE_GATE = 8;
/** A cycle that stops on its way down is whole once it has come this share of the way back. */
const RETURNED = 0.75;
/** A specimen can break in its first loading once that has risen to this many times the noise. */
const LOADED = 200;

/** Cuts a stream of scans into load cycles and watches for failure. Plain data of a fixed size. */
export interface Counter {
  settings: CycleSettings;
  trace: Trace;
  readings: Readings;
  turns: Turns;
  signalNoise: Noise;
  deformationNoise: Noise;
  verdict: Verdict;
  scans: number;
  /** 1 where a cycle's peak is its highest value; −1 in compression. */
  peakSign: number;
  longestLeg: number;
  /** The valley at which the open cycle began, or −1. */
  valleyScan: number;
  valleyValue: number;
  ripplesAtValley: number;
  /** A swing that ended amid signs of a break. It is a cycle only if they pass. */
  doubtful: Swing | undefined;
}

/** Columns of equal length, with NaN for a bad value. Give a force, a deformation or both. */
export interface Scans {
  timeUs: Float64Array;
  force?: Float64Array;
  deformation?: Float64Array;
  counter?: Float64Array;
  /** Whatever else is to be read at each peak and valley. */
  channels?: Readonly<Record<string, Float64Array | undefined>>;
}

export const startCounter = (settings: CycleSettings): Counter => ({
  settings,
  trace: startTrace(),
  readings: startReadings(),
  turns: startTurns(),
  signalNoise: startNoise(),
  deformationNoise: startNoise(),
  verdict: startVerdict(settings),
  scans: 0,
  peakSign: 1,
  longestLeg: 0,
  valleyScan: -1,
  valleyValue: NaN,
  ripplesAtValley: 0,
  doubtful: undefined,
});

/** Ends the open cycle at the signal's extreme. */
function closeCycle(counter: Counter, events: CycleEvent[], rested: boolean): void {
  const { trace, turns, verdict, settings, valleyScan } = counter;
  counter.valleyScan = -1;
  if (valleyScan < 0) return;
  const first = indexOfScan(trace, valleyScan);
  const peak = indexOfScan(trace, turns.turnScan);
  const last = indexOfScan(trace, turns.extremeScan);
  const swing = swingOf(trace, first, peak, last, settings.hasForce);
  swing.atPeak = readingAt(counter.readings, turns.turnScan, counter.scans - 1);
  swing.atValley = readingAt(counter.readings, turns.extremeScan, counter.scans - 1);
  swing.rested = rested;
  swing.ripples = turns.ripples - counter.ripplesAtValley;
  swing.noise = counter.signalNoise.sigma;
  // The running estimate may date from before the noise set in.
  if (swing.fall > verdict.evidence.size * 2 && last - first >= 8) {
    swing.noise = Math.max(swing.noise, noiseOf(trace.signal.subarray(first, last + 1)));
  }
  const scansSince = trace.scan[trace.length - 1] - turns.extremeScan;
  if (!verdict.failure && mayBeBreaking(verdict.fracture, scansSince)) counter.doubtful = swing;
  else judgeSwing(verdict, swing, settings, events);
  const { correlation } = swing.measures;
  turns.coupling = Math.abs(correlation) > 0.5 && verdict.evidence.size > 0 ? Math.sign(correlation) : 0;
}

/** A leg that dwarfs all before it is the start of the real test, and shows which way the load acts. */
function orient(counter: Counter): void {
  const { turnValue, extremeValue, direction } = counter.turns;
  const leg = Math.abs(extremeValue - turnValue);
  if (leg > 5 * counter.longestLeg) {
    const oneSided = counter.settings.hasForce && Math.abs(turnValue + extremeValue) > leg / 2;
    counter.peakSign = oneSided ? Math.sign(turnValue + extremeValue) : direction;
  }
  counter.longestLeg = Math.max(counter.longestLeg, leg);
}

function takeTurn(counter: Counter, events: CycleEvent[]): void {
  const { trace, turns } = counter;
  orient(counter);
  if (turns.direction === counter.peakSign) {
    counter.valleyScan = turns.turnScan;
    counter.valleyValue = turns.turnValue;
  } else {
    closeCycle(counter, events, false);
    const done = indexOfScan(trace, turns.extremeScan);
    dropFirst(trace, done);
    turns.cursor -= done;
    counter.ripplesAtValley = turns.ripples;
  }
  passTurn(turns, trace);
}

function hasReturned({ turns, valleyScan, valleyValue }: Counter): boolean {
  const rise = Math.abs(turns.turnValue - valleyValue);
  return valleyScan >= 0 && Math.abs(turns.turnValue - turns.extremeValue) >= RETURNED * rise;
}

/** Replaces a lone wild value at `i` by the mean of its neighbours. */
function removeSpike(values: Float64Array, i: number, noise: Noise, range: number): void {
  const jump = Math.abs(values[i] - values[i - 1]);
  if (!(jump > 12 * noise.step && jump > range / 4)) return;
  if (Math.abs(values[i + 1] - values[i - 1]) < jump / 3) values[i] = (values[i - 1] + values[i + 1]) / 2;
}

/** False while the force has only wandered about, as it does on an idle machine. */
function wasLoaded({ verdict, turns, longestLeg, signalNoise, settings }: Counter): boolean {
  if (verdict.evidence.size > 0) return true;
  const leg = Math.max(longestLeg, Math.abs(turns.extremeValue - turns.turnValue));
  const floor = Math.max(
    LOADED * signalNoise.sigma,
    verdict.fracture.peakForce / 2,
    settings.smallestRange ?? 0,
  );
  return leg > floor && standsOut(verdict.evidence, leg / 2);
}

/** Ends the test at position `i` of the trace. */
function fail(counter: Counter, cause: FailureCause, i: number, events: CycleEvent[]): void {
  const { trace, verdict, settings } = counter;
  judgeWaiting(verdict, settings, events);
  const loop = Number.isNaN(trace.deformation[i]) ? undefined : loopOf(trace, 0, i, i);
  if (!verdict.failure) events.push(declareFailure(verdict, cause, loop));
  counter.doubtful = undefined;
}

/** Takes in the scan at position `i` of the trace. */
function examine(counter: Counter, i: number, events: CycleEvent[]): void {
  const { trace, turns, verdict, settings, signalNoise, deformationNoise } = counter;
  const signal = trace.signal[i];
  const deformation = trace.deformation[i];
  const scan = trace.scan[i];

  if (!verdict.failure) {
    const cause = settings.hasForce
      ? watchLoad(verdict.fracture, signal, deformation, signalNoise, deformationNoise)
      : watchDeformation(verdict.fracture, signal, signalNoise);
    if (cause && wasLoaded(counter)) {
      fail(counter, cause, i, events);
    } else if (
      counter.doubtful &&
      verdict.fracture.scansUnloaded === 0 &&
      !mayBeBreaking(verdict.fracture, 0)
    ) {
      judgeSwing(verdict, counter.doubtful, settings, events);
      counter.doubtful = undefined;
    }
  }

  if (signalNoise.sigma === Infinity) return;
  const floor = Math.max(NOISE_GATE * signalNoise.sigma, settings.smallestRange ?? 0);
  const unread = trace.length - 1 - i;
  while (nextTurn(turns, trace, trace.length - unread, floor)) takeTurn(counter, events);

  // A machine that stops at the bottom of a cycle never turns again, yet that cycle is done.
  const restScans = scan - turns.stallScan;
  if (restScans > 8 && restScans > turns.stallScan - counter.valleyScan && hasReturned(counter)) {
    closeCycle(counter, events, true);
  }
}

/** Tells the counter that scans are missing before the next one. */
export function noteGap(counter: Counter, byArrival = false): void {
  openGap(counter.verdict.tally, byArrival);
  forgetLastScans(counter.verdict.fracture);
}

const marks = ({ valleyScan, turns }: Counter): number[] => [
  valleyScan,
  turns.turnScan,
  turns.extremeScan,
  turns.stallScan,
];

function takeScans(counter: Counter, scans: Scans, from: number, to: number, events: CycleEvent[]): void {
  const { trace, turns, settings, verdict } = counter;
  const signal = settings.hasForce ? scans.force : scans.deformation;
  const deformation = settings.hasForce ? scans.deformation : undefined;
  for (let i = from; i < to; i++) {
    const scan = counter.scans++;
    if (!signal || !Number.isFinite(signal[i])) continue;
    if (isFull(trace)) {
      thin(trace, marks(counter));
      turns.cursor = trace.length - 1;
    }
    const at = trace.length++;
    trace.signal[at] = signal[i];
    trace.deformation[at] = deformation ? deformation[i] : NaN;
    trace.counter[at] = scans.counter ? scans.counter[i] : NaN;
    trace.timeUs[at] = verdict.nowUs = scans.timeUs[i];
    trace.scan[at] = scan;
    hearNoise(counter.signalNoise, signal[i]);
    if (!Number.isNaN(trace.deformation[at])) hearNoise(counter.deformationNoise, trace.deformation[at]);
    if (at === 0) continue;
    // Each scan waits for the next, which shows whether it was a spike.
    if (at > 1) {
      const { fracture, evidence } = verdict;
      const stroke = fracture.peakDeformation - fracture.valleyDeformation;
      removeSpike(trace.signal, at - 1, counter.signalNoise, evidence.size);
      removeSpike(trace.deformation, at - 1, counter.deformationNoise, stroke);
    }
    const missed = scan - trace.scan[at - 1] - 1;
    examine(counter, at - 1, events);
    if (missed > 0 && missed > verdict.fracture.period / 2) noteGap(counter);
  }
}

/** Takes in the scans from `from` to just before `to`, and gives what they showed. */
export function countCycles(
  counter: Counter,
  scans: Scans,
  from = 0,
  to = scans.timeUs.length,
): CycleEvent[] {
  const events: CycleEvent[] = [];
  for (let start = from; start < to; ) {
    const end = Math.min(to, start + PAGE - (counter.scans % PAGE));
    storeRows(counter.readings, scans.channels ?? {}, start, end, counter.scans);
    takeScans(counter, scans, start, end, events);
    if (counter.scans % PAGE === 0) pinRows(counter.readings, marks(counter), counter.scans - 1);
    start = end;
  }
  return events;
}

/** What the end of the record adds: a break or a last cycle that had no time to show, and swings still unproven. */
export function finishCycles(counter: Counter, timeUs: number): CycleEvent[] {
  const events: CycleEvent[] = [];
  const { trace, verdict, settings } = counter;
  verdict.nowUs = timeUs;
  if (trace.length === 0) return events;
  hearLast(counter.signalNoise);
  examine(counter, trace.length - 1, events);
  const broken = settings.hasForce && endedBroken(verdict.fracture, counter.deformationNoise);
  if (broken && !verdict.failure && wasLoaded(counter)) fail(counter, "load-drop", trace.length - 1, events);
  else if (hasReturned(counter)) closeCycle(counter, events, true);
  if (!verdict.failure) judgeWaiting(verdict, settings, events);
  return events;
}

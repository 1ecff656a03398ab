import type { DoubtRule, FailureRule } from "../../core/findings/cycles.ts";
import {
  type Cutter,
  closeSwing,
  hasRested,
  hasReturned,
  isAtValley,
  leaveTurn,
  marksOf,
  startCutter,
} from "./cutter.ts";
import {
  type BreakWatch,
  clearSuspicion,
  forgetLastScans,
  isInDoubt,
  learnSides,
  startBreakWatch,
  suspectedSide,
  watchBreak,
} from "./failure/break.ts";
import { type Pull, pullAtEnd, type Sensing, sprangBack, startPull, watchPull } from "./failure/pull.ts";
import { type Runaway, startRunaway, watchRunaway } from "./failure/runaway.ts";
import { endTrial, type GapNews, openGap } from "./gaps.ts";
import { hearLast, isProvisional } from "./noise.ts";
import { isReversed, isShort } from "./norm.ts";
import { catchUp } from "./numbering.ts";
import { PAGE, pinRows, type Readings, readingAt, startReadings, storeRows } from "./readings.ts";
import { hasFrozen, isMark, noteHole } from "./sight.ts";
import {
  dropFooter,
  hearScan,
  needsScreening,
  passScan,
  type Signal,
  screen,
  startSignal,
} from "./signal.ts";
import {
  addEstimate,
  type CycleEvent,
  type CycleSettings,
  countUnmeasured,
  declareBreak,
  dropHum,
  forgetScale,
  hold,
  isFollowed,
  isPulled,
  judgeSwing,
  kindOf,
  release,
  type Specimen,
  settle,
  startSpecimen,
} from "./specimen.ts";
import { loopOf, type Swing } from "./swing.ts";
import { THRESHOLDS as T } from "./thresholds.ts";
import { indexOfScan, isFull, thin } from "./trace.ts";
import {
  couplingOf,
  type Gates,
  isDeformationDead,
  judgeLastRipples,
  learnCoupling,
  nextTurn,
} from "./turns.ts";

const MOST_TURN_STRIDE = 8;
/** Nobody stops a machine and takes its specimen out in less. */
const UNMOUNTING_US = 60e6;

/** Cuts a stream of scans into load cycles and watches for failure. Plain data of a bounded size. */
export interface Counter {
  specimen: Specimen;
  readings: Readings;
  scans: number;
  signal: Signal;
  cutter: Cutter;
  gates: Gates;
  sensing: Sensing;
  pull: Pull;
  breakWatch: BreakWatch;
  runaway: Runaway;
  /** The last cycle that the watches have learnt from, by its closing scan. */
  learnt: number;
  /** Turns are looked for once in this many scans, which costs a finely sampled cycle nothing but saves time. */
  turnStride: number;
  scansToTurns: number;
  /** The machine's counter when the load was last high. */
  loadedCounter: number;
  /** The cycle that was near its peak when the scale changed. It counts if the signal goes on with a fall. */
  rising?: Swing;
  /** The end of the last stored cycle. Scans up to here were judged when they came, and only give the watches their bearings. */
  storedUpToUs?: number;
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

const startWatching = (): Omit<Counter, "specimen" | "readings" | "scans"> => ({
  signal: startSignal(),
  cutter: startCutter(),
  gates: {
    signal: Infinity,
    deformation: Infinity,
    usual: 0,
    stroke: 0,
    largest: 0,
    origin: NaN,
    peak: 0,
    slack: false,
    last: false,
    guide: "both",
  },
  sensing: {
    loadSigma: Infinity,
    deformationSigma: Infinity,
    coupling: 1,
    leastLoad: 0,
    steady: false,
    mayBeHum: false,
  },
  pull: startPull(),
  breakWatch: startBreakWatch(),
  runaway: startRunaway(),
  learnt: -1,
  turnStride: 1,
  scansToTurns: 0,
  loadedCounter: NaN,
});

export const startCounter = (settings: CycleSettings): Counter => ({
  specimen: startSpecimen(settings),
  readings: startReadings(),
  scans: 0,
  ...startWatching(),
});

/** Brings the watches up to the last cycle counted. */
export function learn(counter: Counter): void {
  const { norm } = counter.specimen;
  if ((norm.last?.endScan ?? -1) === counter.learnt) return;
  counter.learnt = norm.last?.endScan ?? -1;
  const kind = kindOf(counter.specimen);
  if (counter.specimen.programme.cycles > T.several) counter.specimen.doubt = undefined;
  counter.turnStride = Math.max(
    1,
    Math.min(MOST_TURN_STRIDE, Math.floor(norm.scans / (2 * MOST_TURN_STRIDE))),
  );
  const { gates, sensing } = counter;
  gates.usual = norm.size;
  gates.stroke = isFollowed(counter.specimen) ? norm.stroke : 0;
  gates.largest = counter.specimen.settings.smallestRange === undefined ? norm.largest : 0;
  gates.slack = kind === "reversed-cyclic" && gates.stroke > 0;
  sensing.steady = kind === "fatigue";
  sensing.mayBeHum = isShort(norm) && Math.min(norm.tension, norm.compression) > 0;
  if (!norm.last) {
    counter.breakWatch = startBreakWatch();
    return;
  }
  counter.pull.peak = counter.pull.gained = counter.pull.gainScans = counter.pull.dip = 0;
  if (!norm.last.fault) learnCoupling(counter.cutter.turns, norm.last.measures.correlation);
  sensing.coupling = couplingOf(counter.cutter.turns);
  learnSides(counter.breakWatch, norm.last, norm, sensing);
}

const isSuspicious = ({ breakWatch, pull, runaway, specimen }: Counter): boolean =>
  runaway.scansOut > 0 || isInDoubt(breakWatch, specimen.norm.scans) || pull.suspected !== undefined;

function takeSwing(counter: Counter, rested: boolean, events: CycleEvent[]): void {
  const { cutter, signal, specimen, readings } = counter;
  const swing: Swing | undefined = closeSwing(cutter, signal, specimen);
  if (!swing || swing.endUs - swing.durationUs / 2 < (counter.storedUpToUs ?? -Infinity)) return;
  swing.rested = rested;
  swing.atPeak = readingAt(readings, cutter.turns.turn.scan, counter.scans - 1);
  swing.atValley = readingAt(readings, cutter.turns.extreme.scan, counter.scans - 1);
  if (specimen.broken || (specimen.held.length === 0 && !isSuspicious(counter)))
    judgeSwing(specimen, swing, events);
  else {
    hold(specimen, swing);
    // A break would have proved itself in the time of several cycles.
    const overdue = swing.endScan - specimen.held[0].endScan > T.several * specimen.norm.scans;
    // Two swings of the usual range are no break, though their mean has moved off one side.
    const whole = specimen.held
      .slice(-2)
      .filter(({ rise, fall }) => Math.min(rise, fall) > (1 - T.alike) * specimen.norm.size);
    if (whole.length === 2 && counter.sensing.mayBeHum) clearSuspicion(counter.breakWatch);
    if (!isSuspicious(counter) || overdue) release(specimen, events);
  }
  learn(counter);
}

const counterInCycles = (value: number, { segments }: CycleSettings): number =>
  segments ? Math.floor(value / 2) + 1 : Math.round(value);

/** A machine that logs only some cycles has done those before this one. */
function followCounter({ specimen, signal: { trace, skipScan }, cutter }: Counter): void {
  if (skipScan < 0) return;
  const { programme, waiting, held, giants, broken, numbering, settings } = specimen;
  const unsettled = programme.cycles === 0 || waiting.length + held.length + giants.length > 0 || broken;
  if (unsettled || skipScan < cutter.turns.turn.scan - specimen.norm.scans) return;
  const at = indexOfScan(trace, cutter.turns.extreme.scan);
  catchUp(numbering, counterInCycles(Math.min(trace.counter[at], trace.counter[trace.length - 1]), settings));
}

function fail(counter: Counter, rule: FailureRule, load: number, i: number, events: CycleEvent[]): void {
  const { specimen, pull } = counter;
  const { trace } = counter.signal;
  const loop = Number.isNaN(trace.deformation[i]) ? undefined : loopOf(trace, 0, i, i);
  const seen = {
    rule,
    load,
    loop,
    pull: pull.travel > 0 ? pull.peak : 0,
    scans: pull.peakScan - counter.learnt,
    counter: counterInCycles(counter.loadedCounter, specimen.settings),
  };
  declareBreak(specimen, seen, events);
  if (specimen.broken) return;
  // An engineer has overruled it, so the watches begin again.
  Object.assign(counter, { breakWatch: startBreakWatch(), pull: startPull(), runaway: startRunaway() });
}

/** A static test, or one loading far above a test's cycles. Specimens that are cycled to and fro lose load and carry on. */
function isInPull({ specimen, scans, learnt }: Counter): boolean {
  const { norm, programme } = specimen;
  if (norm.size === 0) return true;
  if (programme.cycles <= T.several) return !isReversed(norm);
  return scans - learnt > T.several * norm.scans && isPulled(specimen);
}

function watchLoad(counter: Counter, i: number, events: CycleEvent[]): void {
  const { specimen, sensing, pull, breakWatch } = counter;
  const { trace } = counter.signal;
  const { norm, broken } = specimen;
  const load = trace.signal[i];
  if (broken) {
    // A specimen that takes more than it ever did has only slipped or cracked.
    // So has one that takes far more the other way: that "break" was a tremor before the test.
    const mark = Math.abs(broken.load) / (pull.suspected && load / broken.load > 0 ? 1 : T.minor);
    const before = Math.abs(trace.signal[i - 1]) / mark;
    if (Math.abs(load) > mark && before <= 1 && before > 1 - T.fadeLoss && !broken.residual) {
      clearSuspicion(breakWatch);
      release(specimen, events);
      pull.suspected = undefined;
    }
    return;
  }
  if (Math.abs(load) > Math.abs(specimen.peakSinceCycle)) specimen.peakSinceCycle = load;
  if (Math.abs(load) > Math.abs(specimen.peakLoad)) specimen.peakLoad = load;
  if (Math.abs(load) > norm.highest / 2) counter.loadedCounter = trace.counter[i];
  const blind = isDeformationDead(counter.cutter.turns);
  if (isInPull(counter)) {
    // A machine's filter makes its noise wander, which the first few values take for a signal.
    const doubtful = isProvisional(counter.signal.signalNoise) ? T.beyondDoubt * sensing.loadSigma : 0;
    sensing.leastLoad = Math.max(
      specimen.settings.smallestRange ?? 0,
      Math.abs(specimen.peakLoad) / 2,
      doubtful,
    );
    if (Math.abs(load) > sensing.leastLoad) specimen.doubt = undefined;
    const rule = watchPull(pull, trace, i, blind ? NaN : trace.deformation[i], sensing);
    if (rule) {
      fail(counter, rule, pull.sign * pull.peak, i, events);
      return;
    }
    if (sprangBack(pull)) specimen.doubt = "sudden-unloading";
  } else pull.suspected = undefined;
  const side = norm.size > 0 ? watchBreak(breakWatch, trace, i, blind, norm, sensing) : undefined;
  if (side?.suspected) fail(counter, side.suspected, side.sign * side.load, i, events);
  else if (specimen.held.length > 0 && !isSuspicious(counter)) {
    release(specimen, events);
    learn(counter);
  }
}

/** The present leg of the load, if the deformation went with it; otherwise 0. */
function followedLeg({ cutter: { turns }, sensing }: Counter): number {
  const moved = Math.abs(turns.extreme.deformation - turns.turn.deformation);
  return moved > T.clearOfNoise * sensing.deformationSigma && !isDeformationDead(turns)
    ? Math.abs(turns.extreme.value - turns.turn.value)
    : 0;
}

function takeTurns(counter: Counter, events: CycleEvent[]): void {
  const { specimen, signal, cutter, gates } = counter;
  while (nextTurn(cutter.turns, signal.trace, signal.trace.length - signal.unscreened, gates)) {
    if (!isFollowed(specimen)) {
      dropHum(specimen, followedLeg(counter), events);
      learn(counter);
    }
    const atValley = isAtValley(cutter, specimen);
    if (atValley && counter.rising) countUnmeasured(specimen, counter.rising, events);
    counter.rising = undefined;
    if (atValley) takeSwing(counter, false, events);
    if (!isSuspicious(counter)) followCounter(counter);
    leaveTurn(cutter, signal);
  }
}

/** Sets what the channels are judged against, from their noise. */
function tune({ specimen, signal, cutter, gates, sensing }: Counter): void {
  const { smallestRange, drives, hasForce } = specimen.settings;
  sensing.loadSigma = signal.signalNoise.sigma;
  // A deformation that has not yet changed has no noise to speak of.
  sensing.deformationSigma = signal.deformationNoise.sigma === Infinity ? 0 : signal.deformationNoise.sigma;
  sensing.coupling = couplingOf(cutter.turns);
  gates.signal = Math.max(T.noiseGate * sensing.loadSigma, smallestRange ?? 0);
  gates.deformation = T.noiseGate * sensing.deformationSigma;
  gates.guide = drives === "load" ? "signal" : (drives ?? "both");
  gates.peak = Math.abs(specimen.peakLoad);
  if (Number.isNaN(gates.origin) && hasForce && smallestRange === undefined)
    gates.origin = signal.trace.signal[0];
}

function lookForTurns(counter: Counter, events: CycleEvent[]): void {
  const { specimen, signal, cutter, gates } = counter;
  counter.scansToTurns = counter.turnStride;
  if (gates.signal === Infinity) return;
  takeTurns(counter, events);
  if (cutter.openScan >= 0 && hasRested(cutter, signal, gates) && isAtValley(cutter, specimen))
    takeSwing(counter, true, events);
}

/** A run of bad values is a gap, if it could hide a turn. */
function noteMissed(counter: Counter, i: number): void {
  const { scan, timeUs } = counter.signal.trace;
  const scans = scan[i] - scan[i - 1] - 1;
  // A slower column of a file is empty in every few rows.
  if (i > 1 && scans >= 2 * (scan[i - 1] - scan[i - 2])) noteHole(counter.signal.sight, scan[i - 1], scan[i]);
  if (!(scans > counter.specimen.norm.scans / 2)) return;
  const news = { scans, lengthUs: timeUs[i] - timeUs[i - 1], wereBad: true, byArrival: false };
  noteGap(counter, news, scan[i - 1], scan[i]);
}

/** Doubts a fatigue test whose load has frozen, or has not come back since a gap. */
function watchSight({ signal: { trace, sight }, specimen }: Counter, i: number, events: CycleEvent[]): void {
  const { norm, nowUs: timeUs } = specimen;
  if (hasFrozen(sight, trace.signal[i], trace.deformation[i], norm)) {
    specimen.doubt = "unseen";
    events.push({ kind: "fault", timeUs, fault: "frozen", of: "signal", size: 0 });
  }
  if (Number.isNaN(sight.awaitedFromScan)) return;
  const isOverdue = trace.scan[i] - sight.awaitedFromScan > 2 * T.several * norm.scans;
  if (isOverdue || Math.abs(trace.signal[i]) > T.gone * norm.highest) sight.awaitedFromScan = NaN;
  if (!isOverdue) return;
  specimen.doubt = "unseen";
  events.push({ kind: "unseen", timeUs });
}

function watch(counter: Counter, i: number, events: CycleEvent[]): void {
  const { signal, specimen, cutter } = counter;
  if (counter.sensing.steady && specimen.settings.hasForce && !specimen.broken)
    watchSight(counter, i, events);
  if (specimen.settings.hasForce) watchLoad(counter, i, events);
  else if (
    watchRunaway(counter.runaway, signal.trace.signal[i], specimen.norm, cutter.peakSign) &&
    !specimen.broken
  )
    fail(counter, "ran-away", specimen.norm.size, i, events);
}

/** Takes in the scans that have waited long enough. With `last`, no more will come. */
function examineScreened(counter: Counter, last: boolean, events: CycleEvent[]): void {
  const { signal, specimen } = counter;
  const { trace } = signal;
  while (signal.unscreened > 0) {
    const i = trace.length - signal.unscreened;
    const isUnknown =
      needsScreening(signal, i) && !screen(signal, i, specimen, events, isSuspicious(counter));
    if (isUnknown && (!last || dropFooter(signal, i, specimen, events))) return;
    passScan(signal, i);
    if (i > 0 && trace.scan[i] - trace.scan[i - 1] > 1) noteMissed(counter, i);
    const turnsAreDue = --counter.scansToTurns <= 0 || last;
    if (turnsAreDue) tune(counter);
    if (counter.storedUpToUs === undefined || trace.timeUs[i] > counter.storedUpToUs)
      watch(counter, i, events);
    if (turnsAreDue) lookForTurns(counter, events);
  }
}

const lastGoodScan = ({ scans, signal: { trace } }: Counter): number =>
  trace.length > 0 ? trace.scan[trace.length - 1] : scans - 1;

/** A square wave stands still for half of its period. Nothing is seen to stand still in a gap that is still open. */
const wasRunning = ({ cutter, specimen: { gaps, norm } }: Counter, lastScan: number): boolean =>
  lastScan - Math.max(cutter.turns.stall.scan, gaps.open?.scan ?? -1) <= 0.75 * norm.scans;

/** Tells the counter that scans are missing, by default before the next one. */
export function noteGap(
  counter: Counter,
  news: GapNews & { isRest?: boolean },
  lastScan = lastGoodScan(counter),
  scan = counter.scans,
): void {
  const { gaps, numbering } = counter.specimen;
  const running = wasRunning(counter, lastScan);
  const wasCycled = running && counter.sensing.steady && !news.isRest;
  openGap(gaps, news, { count: numbering.count, scan, running });
  forgetLastScans(counter.breakWatch, wasCycled && news.lengthUs < UNMOUNTING_US);
  if (wasCycled) counter.signal.sight.awaitedFromScan = scan;
  counter.signal.skipScan = scan;
  // Nothing is known of how a load that is lower after the gap came down.
  counter.pull = startPull();
}

/** Tells the counter that the scans before the next one were no part of the test, so no cycle passed in them. */
export function noteRest(counter: Counter): void {
  noteGap(counter, { scans: null, lengthUs: 0, byArrival: false, isRest: true });
  counter.specimen.gaps.open = undefined;
}

function takeScans(counter: Counter, scans: Scans, from: number, to: number, events: CycleEvent[]): void {
  const { signal, specimen, cutter } = counter;
  const { trace } = signal;
  const values = specimen.settings.hasForce ? scans.force : scans.deformation;
  const deformation = specimen.settings.hasForce ? scans.deformation : undefined;
  for (let i = from; i < to; i++) {
    const scan = counter.scans++;
    if (!values || !Number.isFinite(values[i])) continue;
    const wasMarked = signal.sight.isMarked;
    signal.sight.isMarked = isMark(signal.sight, values[i], specimen.norm);
    if (signal.sight.isMarked) {
      if (!wasMarked)
        events.push({
          kind: "fault",
          timeUs: scans.timeUs[i],
          fault: "glitch",
          of: "signal",
          size: values[i],
        });
      continue;
    }
    if (isFull(trace)) {
      lookForTurns(counter, events);
      thin(trace, [...marksOf(cutter), counter.pull.peakScan]);
      cutter.turns.cursor = cutter.turns.cursor && trace.length - signal.unscreened;
    }
    specimen.nowUs = scans.timeUs[i];
    const at = trace.length++;
    trace.signal[at] = values[i];
    trace.deformation[at] = deformation ? deformation[i] - signal.shift : NaN;
    trace.counter[at] = scans.counter ? scans.counter[i] : NaN;
    trace.timeUs[at] = scans.timeUs[i];
    trace.scan[at] = scan;
    hearScan(signal, at);
    examineScreened(counter, false, events);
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
    if (counter.scans % PAGE === 0) pinRows(counter.readings, marksOf(counter.cutter), counter.scans - 1);
    start = end;
  }
  return events;
}

/** Takes in the scans that were waiting for later ones. */
function flush(counter: Counter, events: CycleEvent[]): void {
  const { signal } = counter;
  hearLast(signal.signalNoise);
  hearLast(signal.deformationNoise);
  examineScreened(counter, true, events);
  tune(counter);
  lookForTurns(counter, events);
}

/** A cycled specimen whose last push gave way, further out than its last cycle went. */
function lastPushGaveWay({ signal: { trace }, specimen: { norm }, sensing }: Counter): Pull | undefined {
  const pull = startPull();
  const { deformationMax = NaN, deformationMin = NaN } = norm.last?.measures ?? {};
  const end = trace.deformation[trace.length - 1];
  const margin = T.beyond * norm.stroke;
  if (!(end > deformationMax + margin || end < deformationMin - margin)) return undefined;
  const since = { ...sensing, leastLoad: T.gone * Math.max(norm.tension, norm.compression) };
  for (let i = 0; i < trace.length; i++) watchPull(pull, trace, i, trace.deformation[i], since);
  return pull.suspected && pull;
}

/** Many machines stop logging at the break, before its signs have lasted. */
function failAtEnd(counter: Counter, events: CycleEvent[]): void {
  const { trace } = counter.signal;
  const last = trace.length - 1;
  const side = suspectedSide(counter.breakWatch);
  const pull = isInPull(counter) ? counter.pull : lastPushGaveWay(counter);
  const rule = pull && pullAtEnd(pull, trace.deformation[last], counter.sensing);
  if (rule) fail(counter, rule, pull.sign * pull.peak, last, events);
  else if (side?.suspected) fail(counter, side.suspected, side.sign * side.load, last, events);
}

/** What the last loading leaves in doubt. */
function doubtOfLastLoading({
  signal: { trace },
  specimen,
  cutter,
  sensing,
}: Counter): DoubtRule | undefined {
  const { extreme, reach, direction } = cutter.turns;
  const { norm } = specimen;
  const top = indexOfScan(trace, extreme.scan);
  const loaded =
    direction * extreme.value > Math.abs(specimen.peakLoad) / 2 &&
    direction * extreme.value > T.clearOfNoise * sensing.loadSigma;
  const advance = Math.abs(reach.deformation - extreme.deformation);
  if (!loaded || !(advance > T.beyond * Math.abs(trace.deformation[top] - trace.deformation[0])))
    return undefined;
  if (reach.value / extreme.value < 1 - T.doubtLoss / 2 && norm.size === 0) return "past-peak";
  return specimen.programme.cycles > T.rhythm && !isPulled(specimen) && advance > T.runaway * norm.stroke
    ? "crept-away"
    : undefined;
}

/** Whether the load's good readings ended while the machine ran, long before the record did. */
function endsUnread(counter: Counter): boolean {
  const lastScan = lastGoodScan(counter);
  const isLong = counter.scans - lastScan > T.several * counter.specimen.norm.scans;
  return counter.sensing.steady && isLong && wasRunning(counter, lastScan);
}

/** What the end of the record adds: a break or a last cycle that had no time to show, and swings still unproven. */
export function finishCycles(counter: Counter, timeUs: number): CycleEvent[] {
  const events: CycleEvent[] = [];
  const { specimen, cutter, signal } = counter;
  const { trace } = signal;
  specimen.nowUs = timeUs;
  if (trace.length === 0) return events;
  flush(counter, events);
  if (counter.gates.signal < Infinity) {
    judgeLastRipples(cutter.turns, trace, counter.gates);
    takeTurns(counter, events);
  }
  if (specimen.settings.hasForce && !specimen.broken) failAtEnd(counter, events);
  if (specimen.broken) return events;
  release(specimen, events);
  const doubt = specimen.doubt ?? (endsUnread(counter) ? "unseen" : doubtOfLastLoading(counter));
  const pulled = followedLeg(counter);
  if (hasReturned(cutter, specimen.norm.size) && isAtValley(cutter, specimen))
    takeSwing(counter, true, events);
  if (specimen.broken) return events;
  settle(specimen, pulled, events);
  addEstimate(specimen, endTrial(specimen.gaps, Infinity, specimen.numbering.count), events);
  if (specimen.programme.cycles > 0)
    catchUp(specimen.numbering, counterInCycles(counter.loadedCounter, specimen.settings));
  specimen.doubt = doubt;
  return events;
}

/** The channels now read by another scale or zero. The cycle in progress counts, but is not measured. */
export function rescaleCounter(counter: Counter): CycleEvent[] {
  const events: CycleEvent[] = [];
  const { specimen, cutter, signal } = counter;
  let rising: Swing | undefined;
  if (signal.trace.length > 0) flush(counter, events);
  const { last, size } = specimen.norm;
  if (last && !specimen.broken && !isSuspicious(counter)) {
    const { turn, extreme, direction } = cutter.turns;
    if (cutter.openScan >= 0) countUnmeasured(specimen, cutShort(last, specimen.nowUs), events);
    else if (direction === cutter.peakSign && Math.abs(extreme.value - turn.value) > size / 2)
      rising = cutShort(last, specimen.nowUs);
  }
  if (!specimen.broken) settle(specimen, 0, events);
  forgetScale(specimen);
  Object.assign(counter, startWatching(), { rising });
  return events;
}

/** The cycle after `last`, of which nothing can be measured. */
const cutShort = (last: Swing, endUs: number): Swing => ({
  ...last,
  endUs,
  counter: last.counter + 1,
  loop: undefined,
  fault: "rescaled",
  rested: false,
});

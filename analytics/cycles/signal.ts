import {
  bridge,
  expectPulse,
  isFooter,
  isJump,
  type Jump,
  judgeJump,
  mayBePulse,
  passScreen,
  type Screen,
  screenStart,
  startScreen,
} from "./glitches.ts";
import { hearNoise, type Noise, startNoise } from "./noise.ts";
import { type Sight, startSight } from "./sight.ts";
import { type CycleEvent, kindOf, type Specimen } from "./specimen.ts";
import { THRESHOLDS as T } from "./thresholds.ts";
import { MOST_UNSCREENED, startTrace, type Trace } from "./trace.ts";

/** The scans of the cycle in progress, with the sensors' own faults taken out. */
export interface Signal {
  trace: Trace;
  /** How many of the trace's newest scans have yet to be screened. */
  unscreened: number;
  signalNoise: Noise;
  deformationNoise: Noise;
  signalScreen: Screen;
  deformationScreen: Screen;
  /** The sum of the steps by which the deformation's sensor was moved. The trace is without them. */
  shift: number;
  /** The scans of the last glitch and the last such step, and of the last leap of the machine's counter. */
  glitchScan: number;
  shiftScan: number;
  skipScan: number;
  sight: Sight;
}

export const startSignal = (): Signal => ({
  trace: startTrace(),
  unscreened: 0,
  signalNoise: startNoise(),
  deformationNoise: startNoise(),
  signalScreen: startScreen(),
  deformationScreen: startScreen(),
  shift: 0,
  glitchScan: -1,
  shiftScan: -1,
  skipScan: -1,
  sight: startSight(),
});

/** Takes note of the scan that has just been put at position `at` of the trace. */
export function hearScan(signal: Signal, at: number): void {
  const { trace } = signal;
  signal.unscreened++;
  if (at > 0 && trace.counter[at] - trace.counter[at - 1] > 1) signal.skipScan = trace.scan[at];
  hearNoise(signal.signalNoise, trace.signal[at]);
  if (!Number.isNaN(trace.deformation[at])) hearNoise(signal.deformationNoise, trace.deformation[at]);
}

function mend(
  signal: Signal,
  of: "signal" | "deformation",
  i: number,
  scans: number,
  specimen: Specimen,
  events: CycleEvent[],
): void {
  const values = signal.trace[of];
  const size = values[i] - values[i - 1];
  const { high, low } = signal[`${of}Screen`];
  const usual = (of === "signal" ? specimen.norm.size : specimen.norm.stroke) || high - low;
  bridge(values, i, scans);
  // The first few readings have nothing to be held against.
  if (signal.trace.scan[i] < T.rhythm) return;
  if (!(usual > 0 && Math.abs(size) > Math.max(T.minor * usual, T.clearOfNoise * signal[`${of}Noise`].sigma)))
    return;
  signal.glitchScan = signal.trace.scan[i];
  events.push({ kind: "fault", timeUs: specimen.nowUs, fault: "glitch", of, size });
}

/** A deformation that steps while the load goes on as before is a sensor that slipped or was moved. */
function reseat(signal: Signal, i: number, specimen: Specimen, events: CycleEvent[]): void {
  const { trace } = signal;
  const { norm, broken } = specimen;
  const size = trace.deformation[i] - trace.deformation[i - 1];
  const earlier = trace.signal[Math.max(0, i - Math.round(T.several))];
  const lost = Math.abs(earlier) - Math.abs(trace.signal[trace.length - 1]);
  const mayBeBreak =
    lost > T.ripple * norm.size && Math.abs(trace.signal[trace.length - 1]) < T.beyond * norm.highest;
  // Before the first cycle there is no stroke to hold it against, and any flicker would be a step.
  const least = T.minor * norm.stroke || T.clearOfNoise * signal.deformationNoise.sigma;
  if (broken || mayBeBreak || kindOf(specimen) !== "fatigue" || !(Math.abs(size) > least)) return;
  for (let at = i; at < trace.length; at++) trace.deformation[at] -= size;
  signal.shift += size;
  signal.shiftScan = trace.scan[i];
  events.push({ kind: "fault", timeUs: specimen.nowUs, fault: "shifted", of: "deformation", size });
}

/** False while more scans are needed to tell what the jump into position `i` was. */
function screenJumps(
  signal: Signal,
  i: number,
  specimen: Specimen,
  events: CycleEvent[],
  suspicious: boolean,
): boolean {
  const { trace, signalScreen, deformationScreen } = signal;
  const judge = (screen: Screen, values: Float64Array): Jump | undefined =>
    isJump(screen, values, i) ? judgeJump(screen, values, i, trace.length) : undefined;
  const inSignal = judge(signalScreen, trace.signal);
  const inDeformation = judge(deformationScreen, trace.deformation);
  if (inSignal === "unknown" || inDeformation === "unknown") return false;
  const everywhere = typeof inDeformation === "number" || Number.isNaN(trace.deformation[i]);
  if (typeof inSignal === "number" && everywhere && specimen.norm.size === 0 && mayBePulse(trace.signal, i)) {
    expectPulse(signalScreen, trace.signal, i);
    expectPulse(deformationScreen, trace.deformation, i);
  }
  if (typeof inSignal === "number") mend(signal, "signal", i, inSignal, specimen, events);
  if (typeof inDeformation === "number") mend(signal, "deformation", i, inDeformation, specimen, events);
  else if (inDeformation === "step" && inSignal === undefined && !suspicious)
    reseat(signal, i, specimen, events);
  return true;
}

export const needsScreening = (
  { trace, signalScreen, deformationScreen, signalNoise }: Signal,
  i: number,
): boolean =>
  signalNoise.sigma === Infinity ||
  i === 0 ||
  isJump(signalScreen, trace.signal, i) ||
  isJump(deformationScreen, trace.deformation, i);

/**
 * Mends what is wrong at position `i`. False while the scan must wait for later ones. `suspicious` says that
 * there are signs of a break, which explain any step.
 */
export function screen(
  signal: Signal,
  i: number,
  specimen: Specimen,
  events: CycleEvent[],
  suspicious: boolean,
): boolean {
  if (signal.signalNoise.sigma === Infinity && signal.unscreened < MOST_UNSCREENED) return false;
  if (i === 0)
    for (const of of ["signal", "deformation"] as const) screenStart(signal.trace[of], signal.trace.length);
  // Where the machine logged only some cycles, the signal leaps from one to the next.
  return (
    i === 0 || signal.skipScan >= signal.trace.scan[i] || screenJumps(signal, i, specimen, events, suspicious)
  );
}

/** At the end of a record, leaves out the scans from position `i` on if they are no readings. */
export function dropFooter(signal: Signal, i: number, { nowUs }: Specimen, events: CycleEvent[]): boolean {
  const { trace, signalScreen, signalNoise } = signal;
  if (!isFooter(signalScreen, trace.signal[i], signalNoise.sigma)) return false;
  const size = trace.signal[i] - trace.signal[i - 1];
  events.push({ kind: "fault", timeUs: nowUs, fault: "glitch", of: "signal", size });
  [trace.length, signal.unscreened] = [i, 0];
  return true;
}

export function passScan(signal: Signal, i: number): void {
  passScreen(signal.signalScreen, signal.trace.signal, i);
  passScreen(signal.deformationScreen, signal.trace.deformation, i);
  signal.unscreened--;
}

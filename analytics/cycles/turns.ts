import { indexOfScan, type Trace } from "./trace.ts";

/** An extreme is a turn once the signal has come back by this share of the leg that led to it. */
const LEG_SHARE = 0.25;
/** Smaller swings than that are watched down to this share, in case a block of small cycles began. */
const RIPPLE_SHARE = 0.04;
const RIPPLES_OF_A_NEW_BLOCK = 8;

/** Finds the turning points of a trace, with a gate that follows the signal's own size. */
export interface Turns {
  /** The scan to look at next, as a position in the trace. */
  cursor: number;
  /** 1 while the signal rises, −1 while it falls, 0 before it has moved. */
  direction: number;
  turnValue: number;
  turnScan: number;
  turnDeformation: number;
  /** The furthest point since the last turn, which may become the next. */
  extremeValue: number;
  extremeScan: number;
  extremeDeformation: number;
  /** Where the signal last made real progress. */
  stallValue: number;
  stallScan: number;
  rippleDirection: number;
  rippleValue: number;
  ripplesInStall: number;
  /** All ripples so far. A machine's cycle has next to none, a wandering signal many. */
  ripples: number;
  relaxed: boolean;
  /** The sign of the deformation's change as the signal rises, or 0 while it is not known to follow. */
  coupling: number;
}

export const startTurns = (): Turns => ({
  cursor: 0,
  direction: 0,
  turnValue: NaN,
  turnScan: 0,
  turnDeformation: NaN,
  extremeValue: NaN,
  extremeScan: 0,
  extremeDeformation: NaN,
  stallValue: NaN,
  stallScan: 0,
  rippleDirection: 0,
  rippleValue: NaN,
  ripplesInStall: 0,
  ripples: 0,
  relaxed: false,
  coupling: 0,
});

function setExtreme(turns: Turns, trace: Trace, i: number): void {
  turns.extremeValue = trace.signal[i];
  turns.extremeScan = trace.scan[i];
  turns.extremeDeformation = trace.deformation[i];
}

function setProgress(turns: Turns, trace: Trace, i: number): void {
  turns.stallValue = turns.rippleValue = trace.signal[i];
  turns.stallScan = trace.scan[i];
  turns.rippleDirection = turns.direction;
  turns.ripplesInStall = 0;
}

/** Makes the extreme the last turn, and heads the other way from scan `i`. */
function reverse(turns: Turns, trace: Trace, i: number): void {
  turns.turnValue = turns.extremeValue;
  turns.turnScan = turns.extremeScan;
  turns.turnDeformation = turns.extremeDeformation;
  turns.direction = Math.sign(trace.signal[i] - turns.extremeValue);
  turns.relaxed = false;
  setExtreme(turns, trace, i);
  setProgress(turns, trace, i);
}

/** Call after `nextTurn` gave true, once the turn at the extreme has been used. */
export const passTurn = (turns: Turns, trace: Trace): void => reverse(turns, trace, turns.cursor - 1);

/** The load dips while the specimen is pushed further, as when a nail lets go: that is no reversal. */
function stillAdvancing(turns: Turns, deformation: number): boolean {
  const advance = (deformation - turns.extremeDeformation) * turns.coupling * turns.direction;
  return advance > 0.1 * Math.abs(turns.extremeDeformation - turns.turnDeformation);
}

function followRipple(turns: Turns, trace: Trace, value: number, gate: number): void {
  const back = (turns.rippleValue - value) * turns.rippleDirection;
  if (back < 0) turns.rippleValue = value;
  if (!(back > gate)) return;
  turns.rippleValue = value;
  turns.rippleDirection = -turns.rippleDirection;
  turns.ripples++;
  if (++turns.ripplesInStall < RIPPLES_OF_A_NEW_BLOCK || turns.relaxed) return;
  // Go back to where the small cycles began, so that none of them is lost.
  turns.ripples -= turns.ripplesInStall;
  turns.relaxed = true;
  const stall = indexOfScan(trace, turns.stallScan);
  setExtreme(turns, trace, stall);
  setProgress(turns, trace, stall);
  turns.cursor = stall + 1;
}

/**
 * Reads on from the cursor to just before `end`. Stops early, with true, when the extreme proves
 * to be a turn. `floor` is the smallest swing that is not noise.
 */
export function nextTurn(turns: Turns, trace: Trace, end: number, floor: number): boolean {
  while (turns.cursor < end) {
    const i = turns.cursor++;
    const value = trace.signal[i];
    if (turns.direction === 0) {
      if (Number.isNaN(turns.extremeValue)) setExtreme(turns, trace, i);
      else if (Math.abs(value - turns.extremeValue) > floor / 2) reverse(turns, trace, i);
      continue;
    }
    const leg = (turns.extremeValue - turns.turnValue) * turns.direction;
    const back = (turns.extremeValue - value) * turns.direction;
    const rippleGate = Math.max(floor, RIPPLE_SHARE * leg);
    if (back < 0) {
      setExtreme(turns, trace, i);
      if ((value - turns.stallValue) * turns.direction > rippleGate / 2) setProgress(turns, trace, i);
    } else if (back > (turns.relaxed ? rippleGate : Math.max(floor, LEG_SHARE * leg))) {
      if (turns.relaxed || !stillAdvancing(turns, trace.deformation[i])) return true;
    }
    followRipple(turns, trace, value, rippleGate);
  }
  return false;
}

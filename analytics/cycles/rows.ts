import { measureExtremes } from "./measures.ts";
import { areAlike, type Norm } from "./norm.ts";
import { FAILURE_RULES } from "./outcome.ts";
import type { Reading } from "./readings.ts";
import { type CycleEvent, countCycle, declareBreak, hold, noteLoad, type Specimen } from "./specimen.ts";
import { bareSwing, type Swing, strokeOf } from "./swing.ts";
import { THRESHOLDS as T } from "./thresholds.ts";

/** One cycle as a machine sums it up, with NaN for what it does not give. */
export interface CycleRow {
  timeUs: number;
  counter: number;
  load: [max: number, min: number];
  deformation: [max: number, min: number];
}

/** The channels that a row's values belong to. */
export interface RowChannels {
  load?: string;
  deformation?: string;
}

function readingOf({ load, deformation }: RowChannels, loadValue: number, deformationValue: number): Reading {
  const reading: Reading = {};
  if (load !== undefined && Number.isFinite(loadValue)) reading[load] = loadValue + 0;
  if (deformation !== undefined && Number.isFinite(deformationValue))
    reading[deformation] = deformationValue + 0;
  return reading;
}

function swingOfRow(row: CycleRow, channels: RowChannels, { norm, held, settings }: Specimen): Swing {
  const { load, deformation, timeUs } = row;
  // A file may give the peaks alone. Their range is then taken from zero.
  const [max, min] = settings.hasForce ? load : deformation;
  const [peak, valley] = max + min < 0 ? [1, 0] : [0, 1];
  const swing = bareSwing(measureExtremes(load, deformation), [max, min][peak], [max, min][valley] || 0);
  const before = held.at(-1) ?? norm.last;
  swing.counter = settings.segments ? Math.ceil(row.counter / 2) : Math.round(row.counter);
  // Many machines start their count again in each step of the programme, or log only some cycles.
  swing.skipped = true;
  swing.endUs = timeUs;
  swing.durationUs = before ? (timeUs - before.endUs) / (swing.counter - before.counter || 1) : 0;
  swing.atPeak = readingOf(channels, load[peak], deformation[peak]);
  swing.atValley = readingOf(channels, load[valley], deformation[valley]);
  return swing;
}

const ROWS_REMEMBERED = 1024;

/** Whether the counter has gone back to a row of late that had the same readings. It remembers this one. */
function isCopy({ counter, load, deformation }: CycleRow, specimen: Specimen): boolean {
  specimen.lateRows ??= { prints: new Float64Array(ROWS_REMEMBERED).fill(NaN), count: 0 };
  const { lateRows } = specimen;
  const print = [counter, ...load, ...deformation].reduce((sum, value) => Math.PI * sum + (value || 0));
  const isKnown = counter < specimen.numbering.counter && lateRows.prints.includes(print);
  lateRows.prints[lateRows.count++ % ROWS_REMEMBERED] = print;
  return isKnown;
}

/** From one row to the next, the load fell short while the stroke did not, or the deformation leapt out. */
function isBroken(swing: Swing, norm: Norm): boolean {
  const { forceMax, forceMin, deformationMax, deformationMin } = swing.measures;
  const last = norm.last?.measures;
  if (!last) return false;
  const beyond = Math.max(deformationMax - last.deformationMax, last.deformationMin - deformationMin);
  if (Number.isNaN(forceMax)) return beyond > T.runaway * norm.stroke;
  const most = Math.max(norm.tension, norm.compression);
  const shares = [forceMax / norm.tension, -forceMin / norm.compression];
  const left = Math.min(
    ...shares.filter((_, side) => [norm.tension, norm.compression][side] > T.minor * most),
  );
  const fullStroke = strokeOf(swing) > (1 - 2 * T.beyond) * strokeOf(norm.last ?? swing);
  return (
    (left < 1 - T.fadeLoss && fullStroke) ||
    (beyond > T.runaway * norm.stroke &&
      (left < 1 - T.beyond || !areAlike(strokeOf(swing), norm.stroke)) &&
      left < 1 + T.beyond)
  );
}

/** With no stroke to tell a break from a machine that gave up, a load that goes leaves a doubt. True where none is left. */
function isUnloaded(swing: Swing, specimen: Specimen): boolean {
  const { norm, programme, numbering, settings } = specimen;
  const isBlind = settings.hasForce && norm.stroke === 0 && settings.drives !== "deformation";
  if (!isBlind || programme.cycles < T.several) return false;
  const load = Math.abs(swing.peak);
  // Against the last rows, so that a lower block soon ends the doubt.
  const isGone = load < T.gone * Math.max(norm.tension || 0, norm.compression || 0);
  if (swing.counter !== numbering.counter) specimen.doubt = isGone ? "load-fell" : undefined;
  return isGone && load < T.ripple * norm.highest;
}

function failByRows(specimen: Specimen, events: CycleEvent[]): void {
  const [first] = specimen.held;
  const rule = specimen.settings.hasForce ? "ran-on" : "ran-away";
  const load = specimen.norm.last?.peak ?? NaN;
  declareBreak(specimen, { rule, load, pull: 0, scans: 0, counter: first.counter }, events);
}

/** Takes in one row. Every row is a cycle, since the machine says so; the question is only whether it was carried. */
export function countRow(specimen: Specimen, row: CycleRow, channels: RowChannels): CycleEvent[] {
  const events: CycleEvent[] = [];
  const { held, norm, programme } = specimen;
  const swing = swingOfRow(row, channels, specimen);
  specimen.nowUs = row.timeUs;
  if (Number.isNaN(swing.peak)) return events;
  swing.row = isCopy(row, specimen) ? "copy" : "new";
  if (!specimen.broken && isUnloaded(swing, specimen)) return events;
  const broken = programme.cycles >= T.several && isBroken(swing, norm);
  if (specimen.broken) {
    const carried =
      specimen.broken.rule !== "stiffness-limit" &&
      swing.fall > (1 - T.doubtLoss) * norm.largest &&
      areAlike(strokeOf(swing) || 0, norm.stroke);
    specimen.carriedRows = carried ? specimen.carriedRows + 1 : 0;
    if (specimen.carriedRows < T.several) {
      // A specimen that has only faded is still in the machine, and its rows belong in the table.
      if (FAILURE_RULES[specimen.broken.rule].cause === "stiffness-loss") countCycle(specimen, swing, events);
      return events;
    }
    specimen.broken = undefined;
    specimen.carriedRows = held.length = 0;
    events.push({ kind: "withdrawn", timeUs: row.timeUs });
  } else if (
    broken &&
    !(held.length > 0 && areAlike(swing.fall, norm.size) && areAlike(strokeOf(swing), norm.stroke))
  ) {
    hold(specimen, swing);
    if (held.length >= T.several) failByRows(specimen, events);
    // An engineer may have overruled it.
    if (held.length >= T.several && !specimen.broken)
      for (const cycle of held.splice(0)) countCycle(specimen, cycle, events);
    return events;
  }
  for (const cycle of [...held.splice(0), swing]) {
    if (specimen.settings.hasForce) noteLoad(specimen, cycle.peak);
    countCycle(specimen, cycle, events);
  }
  return events;
}

/** The last rows of a file are often those of the break. */
export function finishRows(specimen: Specimen, timeUs: number): CycleEvent[] {
  const events: CycleEvent[] = [];
  specimen.nowUs = timeUs;
  if (!specimen.broken && specimen.held.length > 0) failByRows(specimen, events);
  return events;
}

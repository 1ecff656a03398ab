/** Tells a sensor's own troubles from the structure's, by the days that it gives. */

import type { SensorFault } from "../../core/findings/rules.ts";
import { isErrorMark } from "../error-marks.ts";
import { spreadOf } from "./regression.ts";

const RECENT_DAYS = 60;
/** It is dead after this many of its usual waits with no reading, and never under three days. */
const DEAD = { waits: 5, leastDays: 3 };
/** A run of equal days is frozen once it is this long, and this unlikely for how often the sensor repeats itself. */
const FROZEN = { leastDays: 7, leastDaysOfCause: 14, chance: 1e-4 };
/** In usual changes from day to day: a leap after which two equal days mean that the sensor has let go. */
const [LEAP_TO_REST, SELDOM_REPEATS] = [8, 0.1];
/** So many leaps of so many usual changes, each against the one before, within so many readings. */
const JUMPING = { leaps: 6, size: 8, readings: 20 };

export interface SensorRecord {
  /** The last days that differed from the day before. */
  recent: number[];
  lastDay: number;
  /** The usual days between readings. */
  waitDays: number;
  /** The run of equal days that it is in. */
  run: { fromDay: number; days: number; beganWithLeap: boolean };
  /** Of the sound days so far, and how many of them repeated the day before. */
  days: number;
  repeats: number;
  fault: { kind: SensorFault; fromDay: number } | null;
}

export const startSensorRecord = (): SensorRecord => ({
  recent: [],
  lastDay: Number.NaN,
  waitDays: Number.NaN,
  run: { fromDay: 0, days: 0, beganWithLeap: false },
  days: 0,
  repeats: 0,
  fault: null,
});

const changesOf = (values: number[]): number[] => values.slice(1).map((value, i) => value - values[i]);

function isJumping({ recent, fault }: SensorRecord): boolean {
  const changes = changesOf(recent);
  if (changes.length < JUMPING.readings) return false;
  const limit = JUMPING.size * spreadOf(changes, 0.75);
  const leaps = changes.slice(-JUMPING.readings).filter((change) => Math.abs(change) > limit);
  const turns = leaps.filter((leap, i) => i === 0 || leap * leaps[i - 1] < 0).length;
  return turns >= (fault?.kind === "jumping" ? 2 : JUMPING.leaps);
}

function isFrozen({ run, days, repeats }: SensorRecord, isCause: boolean): boolean {
  if (isCause && run.days < FROZEN.leastDaysOfCause) return false;
  const share = (repeats + 1) / (days + 2);
  if (run.beganWithLeap && share < SELDOM_REPEATS) return run.days >= 2;
  return run.days >= FROZEN.leastDays && share ** (run.days - 1) < FROZEN.chance;
}

function followRun(sensor: SensorRecord, day: number, value: number, isFlat: boolean): void {
  const { recent, run, fault } = sensor;
  const last = recent[recent.length - 1];
  if (value === last && isFlat) {
    run.days++;
    return;
  }
  if (fault?.kind === "frozen") recent.pop();
  else if (run.days > 0)
    Object.assign(sensor, { days: sensor.days + run.days, repeats: sensor.repeats + run.days - 1 });
  const beganWithLeap =
    recent.length >= JUMPING.readings && Math.abs(value - last) > LEAP_TO_REST * spreadOf(changesOf(recent));
  sensor.run = { fromDay: day, days: 1, beganWithLeap };
  if (value !== last && recent.push(value) > RECENT_DAYS) recent.shift();
}

/**
 * Takes a day's median, which is NaN if there was no reading, and whether all the day's readings were equal.
 * `canRest` is for such as rain, which reads the same for weeks. Gives whether the value is to be believed.
 */
export function screenDay(
  sensor: SensorRecord,
  day: number,
  value: number,
  { isFlat = true, canRest = false, isCause = false } = {},
): boolean {
  const note = (kind: SensorFault | undefined, fromDay = day): void => {
    if (kind !== sensor.fault?.kind) sensor.fault = kind ? { kind, fromDay } : null;
  };
  const waitedDays = day - sensor.lastDay;
  if (Number.isNaN(value)) {
    if (waitedDays >= Math.max(DEAD.leastDays, DEAD.waits * sensor.waitDays))
      note("dead", sensor.lastDay + 1);
    return false;
  }
  // An outage says little of the pace, so it can only raise the usual wait by a part.
  sensor.waitDays =
    0.8 * sensor.waitDays + 0.2 * Math.min(waitedDays, DEAD.waits * sensor.waitDays) || waitedDays;
  sensor.lastDay = day;
  if (isErrorMark(value, sensor.recent.at(-1) ?? Number.NaN)) {
    note("error-mark");
    return false;
  }
  followRun(sensor, day, value, isFlat);
  if (!canRest && isFrozen(sensor, isCause)) note("frozen", sensor.run.fromDay);
  else note(!canRest && isJumping(sensor) ? "jumping" : undefined);
  return sensor.fault?.kind !== "frozen";
}

import type { LoadStepFinding } from "../../core/findings/model.ts";
import type { Emit } from "../engine/step.ts";
import type { Model, Readings } from "../models/model.ts";
import { measuredBy } from "./comparison.ts";
import { inChannelUnit, type Scan, type SensorBinding } from "./sensors.ts";

/** The load is steady within this share of the largest so far, or of half of full scale. */
const BAND = 0.01;
/** A jack leaks and the specimen creeps, so a held load may sink by this share. */
const RELAXATION = 0.05;
/** Longer than the pause between two strokes of a pump. */
const SHORTEST_HOLD_S = 5;
const FEWEST_SCANS = 4;
/** A hold moves this many times slower than the load that led to it, which no ramp or sine does. */
const SLOWER = 5;
const MOST_KEPT = 500;
/** The end of a hold is looked for among this many of its latest scans, each this share of its length apart. */
const LATE_SCANS = 20;
const LATE_SPACING = 0.01;

interface Moment {
  readings: Readings;
  load: number;
  timeUs: number;
}

/** The stretch of scans, since the load last moved on, that may turn out to be a hold. */
export interface HoldState {
  largest: number;
  start: Moment;
  end: Moment;
  late: (Moment & { paceS: number })[];
  scans: number;
  first: number;
  lowest: number;
  fromS: number;
  toS: number;
  /** The signed rate of the load on its way here. */
  arrival: number;
  /** Whether the load is still moving the way that it came. */
  arriving: boolean;
  outside: number;
  count: number;
  kept: LoadStepFinding[];
}

const moment = (sensors: number): Moment => ({
  readings: new Float64Array(sensors),
  load: Number.NaN,
  timeUs: 0,
});

export const startHolds = ({ sensors }: Model): HoldState => ({
  largest: 0,
  start: moment(sensors.length),
  end: moment(sensors.length),
  late: [],
  scans: 0,
  first: 0,
  lowest: 0,
  fromS: 0,
  toS: 0,
  arrival: 0,
  arriving: false,
  outside: 0,
  count: 0,
  kept: [],
});

function take(into: Moment, { readings, load, timeUs }: Scan): void {
  for (let i = 0; i < readings.length; i++) into.readings[i] = readings[i];
  into.load = load;
  into.timeUs = timeUs;
}

/** The load leaves its band some way up the next ramp. The hold ended at the corner before that. */
function endAtCorner({ late, end }: HoldState, leaving: Scan): void {
  if (late.length === 0) return;
  const [oldest] = late;
  const slope = (leaving.load - oldest.load) / (leaving.paceS - oldest.paceS);
  const lag = ({ load, paceS }: HoldState["late"][number]): number =>
    Math.sign(slope) * (oldest.load + slope * (paceS - oldest.paceS) - load);
  const corner = late.reduce((a, b) => (lag(b) >= lag(a) ? b : a));
  // A dial that was not read in that scan keeps its last reading.
  for (const [i, reading] of corner.readings.entries()) if (!Number.isNaN(reading)) end.readings[i] = reading;
  end.load = corner.load;
  end.timeUs = corner.timeUs;
}

/** Finds the steps of a test that is loaded by hand: the stretches in which the load was held. */
export function holdFinder(model: Model, bindings: SensorBinding[]) {
  const isHold = ({ scans, fromS, toS, first, lowest, start, end, arrival }: HoldState): boolean =>
    scans >= FEWEST_SCANS &&
    toS - fromS >= SHORTEST_HOLD_S &&
    (SLOWER * (Math.max(first, start.load, end.load) - lowest)) / (toS - fromS) < Math.abs(arrival);

  function describe({ start, end, count }: HoldState, timeUs: number): LoadStepFinding {
    const readings = bindings.flatMap((binding, sensor) => {
      if (model.sensors[sensor].measures === "load") return [];
      const expectation = model.expectations.find((each) => each.sensor === sensor);
      const read = ({ readings }: Moment) =>
        expectation ? measuredBy(expectation, readings) : readings[sensor];
      const shown = (value = Number.NaN) => (Number.isNaN(value) ? null : inChannelUnit(binding, value));
      const predicted = shown(expectation?.expected?.(start.load, start.readings));
      return [
        [
          binding.channel,
          { start: shown(read(start)), end: shown(read(end)), predicted, unit: binding.unit },
        ],
      ];
    });
    return {
      type: "load-step",
      timeUs,
      step: count + 1,
      startUs: start.timeUs,
      seconds: (end.timeUs - start.timeUs) / 1e6,
      load: { start: start.load + 0, end: end.load + 0, unit: model.load.unit },
      readings: Object.fromEntries(readings),
    };
  }

  function stay(state: HoldState, scan: Scan): void {
    const { start, end } = state;
    state.arriving &&= (scan.load - end.load) * state.arrival > 0;
    if (state.arriving) take(start, scan);
    // A dial read by eye has a value in few scans: its first and its last in the hold stand for it.
    for (let i = 0; i < scan.readings.length; i++) {
      const reading = scan.readings[i];
      if (Number.isNaN(reading)) continue;
      if (Number.isNaN(start.readings[i])) start.readings[i] = reading;
      end.readings[i] = reading;
    }
    end.load = scan.load;
    end.timeUs = scan.timeUs;
    state.toS = scan.paceS;
    const { late } = state;
    const heldS = scan.paceS - state.fromS;
    if (heldS > SHORTEST_HOLD_S / 2 && !(scan.paceS - late[late.length - 1]?.paceS < LATE_SPACING * heldS)) {
      const { load, timeUs, paceS } = scan;
      if (late.push({ readings: Float64Array.from(scan.readings), load, timeUs, paceS }) > LATE_SCANS)
        late.shift();
    }
    if (scan.load < state.lowest) state.lowest = scan.load;
    state.outside = 0;
    state.scans++;
  }

  return {
    scan(state: HoldState, scan: Scan, emit: Emit): void {
      const { load } = scan;
      if (Number.isNaN(load)) return;
      const { start, end } = state;
      const band = BAND * Math.max(state.largest, model.load.fullScale / 2);
      const steady = load <= state.lowest + band && load >= end.load - band;
      if (steady && load >= state.first - Math.max(band, RELAXATION * Math.abs(state.first))) {
        stay(state, scan);
        return;
      }
      // One wild scan does not end a hold.
      if (state.scans >= FEWEST_SCANS && state.outside++ === 0) return;
      const jump = load - end.load;
      if (isHold(state)) {
        endAtCorner(state, scan);
        const finding = describe(state, scan.timeUs);
        if (state.count++ < MOST_KEPT) state.kept.push(finding);
        emit(finding);
      }
      const drift = Math.sign(load - state.first) * Math.max(band, Math.abs(load - state.first));
      state.arrival =
        Math.abs(jump) > band
          ? jump / (scan.paceS - state.toS)
          : state.scans > 0
            ? drift / (scan.paceS - state.fromS)
            : 0;
      take(start, scan);
      take(end, scan);
      state.largest = Math.max(state.largest, Math.abs(load));
      state.first = load;
      state.lowest = load;
      state.fromS = scan.paceS;
      state.toS = scan.paceS;
      state.arriving = true;
      state.outside = 0;
      state.scans = 1;
      state.late.length = 0;
    },

    /** With the hold that is still going on. */
    steps: (state: HoldState): LoadStepFinding[] =>
      isHold(state) ? [...state.kept, describe(state, state.end.timeUs)] : [...state.kept],
  };
}

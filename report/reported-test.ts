import { type Gaps, startGaps } from "../analytics/history/gaps.ts";
import { gapsOf, type TestHistory } from "../analytics/history/history.ts";
import type { Model } from "../analytics/models/model.ts";
import { isAtOneAmplitude, isStaticTest } from "../analytics/series/result.ts";
import { isStructure } from "../analytics/structure.ts";
import type { Calibration } from "../core/calibration/calibration.ts";
import type { Summary } from "../core/findings/finding.ts";
import type { Picture } from "../core/picture.ts";
import type { RecordedRig } from "../core/rig/schema.ts";
import { formatCount, formatMoment, type TimeKind } from "../core/text/format.ts";
import { DAY_US, type Span } from "../core/time.ts";
import type { ChannelRecord, ChannelRecords } from "./channel-records.ts";
import type { Changes } from "./words/changes.ts";

export interface ReportedFile {
  name: string;
  bytes: number;
  /** Absent while the file is being written. */
  sha256?: string;
}

export interface ReportedPhoto {
  /** When it was added. */
  timeUs: number;
  by?: string;
  caption: string;
  picture?: Picture;
  /** Why there is no picture, or what is amiss with it. */
  remark?: string;
}

/** All that is known of one test once it has been read. */
export interface ReportedTest {
  name: string;
  origin: "recording" | "file" | "database";
  rig: RecordedRig;
  isRigGuessed?: boolean;
  timeKind: TimeKind;
  /** Where elapsed time counts from in a plot. */
  timeOriginUs?: number;
  /** The part that was asked for. An open end is far beyond any date. */
  span?: Span;
  summary: Summary;
  signals: ChannelRecords;
  history: TestHistory;
  model?: Model;
  /** The model's schema, which knows each parameter's unit. */
  specimenSchema?: unknown;
  /** The reading that the evaluations take for no deformation, where the sensor was not zeroed. */
  deformationOrigin?: number;
  /** As it last stood. */
  calibration: Calibration;
  files: ReportedFile[];
  /** How it was read, and which lines were left out or mended. */
  guesses: string[];
  mends: string[];
  changes?: Changes;
  photos?: ReportedPhoto[];
}

const OPEN_END_US = 7e15;
const LONG_RECORD_US = 2 * DAY_US;

/** What the report covers: what was asked for, and at an open end the first or last scan. */
export function periodOf({ span, signals }: ReportedTest): Span {
  const asked = (timeUs = Number.NaN): number | undefined =>
    Math.abs(timeUs) < OPEN_END_US ? timeUs : undefined;
  return {
    fromUs: asked(span?.fromUs) ?? signals.firstUs,
    toUs: asked(span?.toUs) ?? signals.lastUs,
  };
}

export const deviceGaps = ({ history }: ReportedTest, device: string): Gaps =>
  gapsOf(history).get(device) ?? startGaps();

export type TestKind = "Fatigue test" | "Cyclic test" | "Load test" | "Monitoring" | "Measurement";

/** A fatigue test repeats one load, and a cyclic test varies it. */
export function kindOf(test: ReportedTest): TestKind {
  const { signals, history, timeKind, rig, model, summary } = test;
  const { fromUs, toUs } = periodOf(test);
  const isLong = timeKind !== "rows" && toUs - fromUs >= LONG_RECORD_US;
  if (isStructure(rig, model) || (isLong && (history.cycles.seen === 0 || !signals.load)))
    return "Monitoring";
  if (summary.kind === "fatigue" && isAtOneAmplitude(test)) return "Fatigue test";
  if (history.cycles.seen >= 2 && !isStaticTest(summary)) return "Cyclic test";
  return signals.load && signals.deformation ? "Load test" : "Measurement";
}

/** A column keeps the name that its file gave it. */
export const nameOf = ({ origin }: ReportedTest, { channel }: ChannelRecord): string =>
  (origin === "file" && channel.description) || channel.id;

export const withUnit = (name: string, unit: string | undefined): string =>
  unit ? `${name} (${unit})` : name;

export const labelOf = (test: ReportedTest, signal: ChannelRecord): string =>
  withUnit(nameOf(test, signal), signal.channel.unit);

/** Dates are in UTC, which the report says once. */
export const momentOf = ({ timeKind }: ReportedTest, timeUs: number): string =>
  Number.isFinite(timeUs)
    ? formatMoment(timeUs, timeKind)
        .replace(/T(.*)Z/, "\u00a0$1")
        .replace(" ", "\u00a0")
    : "–";

/** Whether the deformation starts far from zero, as a crosshead's absolute position does. */
export function startsUnzeroed(test: ReportedTest): boolean {
  const { deformation } = test.signals;
  if (!deformation || !isRisingLoad(test)) return false;
  const { first, low, high } = deformation;
  return Math.abs(first) > 0.1 * (high.value - low.value);
}

/** [deformation, load] in the order measured. A dial's readings are paired with their loads by the analysis. */
export const curveOf = ({ summary, signals }: ReportedTest): [number, number][] =>
  summary.evaluations?.byEye ?? signals.curve();

export const isRisingLoad = (test: ReportedTest): boolean =>
  ["Cyclic test", "Load test"].includes(kindOf(test));

export const plural = (count: number, noun: string): string =>
  `${formatCount(count)} ${noun}${count === 1 ? "" : "s"}`;

export const titleOf = ({ name, rig }: ReportedTest): string =>
  `${name}${rig.simulated ? " (simulated)" : ""}`;

export function outcomeInBrief({
  failed,
  outcome,
  residualStrength,
  unavailable,
}: ReportedTest["summary"]): string {
  if (failed) return "failed";
  if (unavailable.cycles) return "not analysed";
  if (residualStrength !== undefined) return "run-out, then broken";
  return outcome === "uncertain" ? "outcome uncertain" : "no failure found";
}

/** A file gives only a unit, and millimetres may as well be rain. */
export const quantityInWords = ({ isRigGuessed }: ReportedTest, { channel }: ChannelRecord): string =>
  isRigGuessed && channel.quantity === "displacement" ? "length" : channel.quantity;

/** Tests that share a name get their places in the list after it. */
export function toldApart(tests: ReportedTest[]): ReportedTest[] {
  const isShared = (name: string): boolean => tests.filter((test) => test.name === name).length > 1;
  return tests.map((test, i) => (isShared(test.name) ? { ...test, name: `${test.name} (${i + 1})` } : test));
}

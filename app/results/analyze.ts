/** The one way in which a finished test is analysed. */

import { Engine } from "../../analytics/engine/engine.ts";
import { type EngineState, startEngine } from "../../analytics/engine/state.ts";
import { addEntry, gapCountOf, startHistory, type TestHistory } from "../../analytics/history/history.ts";
import type { AnalyticsKinds, PipelineOptions } from "../../analytics/pipeline.ts";
import type { AlertFinding, Finding, Summary } from "../../core/findings/finding.ts";
import type { Block } from "../../core/log/block.ts";
import { countUpTo, sliceBlock } from "../../core/log/block.ts";
import { turnsOf } from "../../core/log/dropped.ts";
import { type Entry, isOnlyFindings } from "../../core/log/entry.ts";
import { evaluateSchema } from "../../core/rig/evaluations.ts";
import type { RecordedRig } from "../../core/rig/schema.ts";
import type { ChannelRecords } from "../../report/channel-records.ts";
import { builtInKinds } from "../kinds.ts";
import type { Source } from "../sources/source.ts";

const MAX_ALERTS = 10_000;

export type Analysable = Pick<Source, "entries" | "span" | "recording" | "epochs" | "course" | "timeKind">;

export interface Analysed extends Summary {
  /** Each time that a rule's condition came or went, up to the first 10,000. */
  alerts: AlertFinding[];
}

export interface AnalyzeOptions extends Pick<PipelineOptions, "evaluations" | "alsoFromFirstReading"> {
  kinds?: AnalyticsKinds;
  onFinding?(finding: Finding): void;
  onBlock?(block: Block): void;
  /** Gets the turning points that stand for dropped scans. */
  onTurns?(turns: Block): void;
}

/** What is gathered beside the engine. It survives `structuredClone`. */
export interface Gathered {
  history: TestHistory;
  alerts: AlertFinding[];
  /** Scans from before the span, which are there only to be learned from. */
  scansBefore: number;
}

/** A fold that has come as far as entry `entry`, and has yet to take that one. */
export interface Resumed {
  entry: number;
  engine: EngineState;
}

const engineFor = (
  { epochs, course }: Analysable,
  { kinds = builtInKinds, evaluations, alsoFromFirstReading }: AnalyzeOptions = {},
  state = startEngine(epochs, course),
): Engine => new Engine({ ...kinds, evaluations, alsoFromFirstReading, withLimits: true }, state);

async function* foldedBy(
  engine: Engine,
  entries: AsyncIterable<Entry>,
  from = 0,
): AsyncGenerator<[Entry, Finding[]]> {
  for await (const entry of entries)
    if (!isOnlyFindings(entry) && !(entry.number < from)) yield [entry, engine.push(entry)];
}

/** Each entry, with the findings that it reveals now. Those that were recorded are passed over. */
export const findingsOf = (source: Analysable, from?: Resumed): AsyncGenerator<[Entry, Finding[]]> =>
  foldedBy(engineFor(source, {}, from?.engine), source.entries(from?.entry), from?.entry);

const SAID_OF_A_TEST: readonly string[] = ["note", "photo", "correction", "test-ended", "alert-action"];

/** After its end, a test is changed only by what people say of it, and not by the next specimen's set-up. */
async function* upToTheEnd(entries: AsyncIterable<Entry>, engine: Engine): AsyncGenerator<Entry> {
  const { events, seen } = engine.state.course;
  let endUs = events.slice(0, seen).findLast(({ type }) => type === "test-ended")?.timeUs ?? -Infinity;
  for await (const entry of entries) {
    const event = "event" in entry ? entry.event : undefined;
    if (event?.type === "test-ended") endUs = event.timeUs;
    // What the end itself reveals is logged after it.
    const isItsOwn =
      event && (SAID_OF_A_TEST.includes(event.type) || (event.type === "alert" && event.timeUs <= endUs));
    if (engine.phase !== "ended" || isItsOwn) yield entry;
  }
}

export const startGathered = ({ span, recording }: Pick<Source, "span" | "recording">): Gathered => ({
  history: startHistory({ span, isLogged: recording !== undefined }),
  alerts: [],
  scansBefore: 0,
});

/** Takes an entry that `engine` has just folded, with what it found. */
export function gatherEntry(
  gathered: Gathered,
  engine: Engine,
  [entry, findings]: [Entry, Finding[]],
  options: AnalyzeOptions,
): void {
  const { history, alerts } = gathered;
  const { fromUs } = history.span;
  if ("block" in entry) {
    const { length } = entry.block.timeUs;
    const before = entry.block.timeUs[0] < fromUs ? countUpTo(entry.block.timeUs, fromUs - 1) : 0;
    const block = before > 0 ? sliceBlock(entry.block, before, length) : entry.block;
    gathered.scansBefore += before;
    addEntry(history, { ...entry, block }, findings);
    if (before < length && options.onBlock)
      for (const part of engine.ownParts(block)) options.onBlock(engine.restated(part));
  } else addEntry(history, entry, findings);
  if ("findings" in entry && entry.dropped && options.onTurns)
    for (const part of engine.ownParts(turnsOf(entry.dropped)))
      if (part.timeUs.length > 0) options.onTurns(engine.restated(part));
  for (const finding of findings) {
    if (finding.type === "alert" && finding.timeUs >= fromUs && alerts.length < MAX_ALERTS)
      alerts.push(finding);
    options.onFinding?.(finding);
  }
}

/** Folds a whole test, or the rest of it, as the live service did or would have. It also tests the limits. */
export async function analyzeSource(
  source: Analysable,
  options: AnalyzeOptions = {},
  from?: Resumed & { gathered: Gathered },
): Promise<{ found: Analysed; history: TestHistory }> {
  const engine = engineFor(source, options, from?.engine);
  const gathered = from?.gathered ?? startGathered(source);
  for await (const folded of foldedBy(engine, upToTheEnd(source.entries(from?.entry), engine), from?.entry))
    gatherEntry(gathered, engine, folded, options);
  const { history, alerts, scansBefore } = gathered;
  const summary = engine.summary();
  // Rows with no time are set a second apart, which is no pace of the machine's.
  if (source.timeKind === "rows" && summary.forecast)
    summary.forecast = { ...summary.forecast, remainingS: undefined };
  // A file logs no gaps, so only its history knows of them.
  return {
    found: { ...summary, scans: Math.max(0, summary.scans - scansBefore), gaps: gapCountOf(history), alerts },
    history,
  };
}

/** The rig's own evaluations, or the envelope where it asks for none. */
export const usualEvaluations = (
  { fatigue }: RecordedRig,
  origin?: number,
): AnalyzeOptions["evaluations"] => ({
  evaluate: fatigue?.evaluate ?? evaluateSchema.parse({ envelope: {}, origin }),
});

/** Only the whole test shows whether its deformation was zeroed, so a report has it evaluated both ways. */
export const forReport = (rig: RecordedRig, signals: ChannelRecords): AnalyzeOptions => ({
  evaluations: usualEvaluations(rig),
  alsoFromFirstReading: !rig.fatigue?.evaluate,
  onBlock: (block) => signals.add(block),
  onTurns: (turns) => signals.addTurns(turns),
});

import { deformationChannel, loadChannel } from "../../analytics/engine/roles.ts";
import { gapEventsOf } from "../../analytics/history/history.ts";
import { InputError } from "../../core/errors/errors.ts";
import type { Entry } from "../../core/log/entry.ts";
import type { Channel } from "../../core/rig/channel.ts";
import { suggest } from "../../core/rig/messages.ts";
import { ALL_TIME, isWithin, type Span } from "../../core/time.ts";
import { BASELINE_COLUMNS, baselineRow, TREND_COLUMNS, trendRow } from "../../formats/export/baselines.ts";
import {
  alertEvent,
  cycleColumns,
  cycleRow,
  EVENT_COLUMNS,
  envelopeColumns,
  envelopeRows,
  eventRow,
  type LoopUnits,
  type Row,
} from "../../formats/export/findings.ts";
import { linedBatches, sampleBatches } from "../../formats/export/samples.ts";
import {
  batchOf,
  type ExportBatch,
  type ExportColumn,
  type ExportTable,
} from "../../formats/export/table.ts";
import { type FileFormat, WRITERS } from "../../formats/export/writers.ts";
import { entryBefore } from "../../recording/scans.ts";
import { scansWithin } from "../sources/range.ts";
import type { Source } from "../sources/source.ts";
import { channelsAsSampled, withSpanning } from "../sources/spanning.ts";
import { analyzeSource, findingsOf, usualEvaluations } from "./analyze.ts";
import { cyclesWithin } from "./cycle-table.ts";
import { unzeroedOrigin } from "./origin.ts";

export type Content = "samples" | "cycles" | "envelopes" | "events" | "baselines" | "trends";

type Rows = Pick<ExportTable, "columns" | "batches" | "hasMoreRowsThan">;

const ROWS_A_BATCH = 1000;

const loopUnits = ({ rig }: Source): LoopUnits => ({
  load: loadChannel(rig)?.unit ?? "",
  deformation: deformationChannel(rig)?.unit ?? "",
});

function tabulate(columns: ExportColumn[], rows: AsyncIterable<Row> | Row[], span?: Span): Rows {
  async function* batches(): AsyncGenerator<ExportBatch> {
    const batch: Row[] = [];
    for await (const row of rows) {
      if ((!span || isWithin(span, row.timeUs)) && batch.push(row) >= ROWS_A_BATCH)
        yield batchOf(columns, batch.splice(0));
    }
    yield batchOf(columns, batch);
  }
  return { columns, batches: batches() };
}

/** The device that `--time-base` names, by its own id or that of one of its channels. */
function deviceCalled(wanted: string, channels: Channel[]): string {
  const named = channels.find(({ device }) => device === wanted) ?? channels.find(({ id }) => id === wanted);
  if (named) return named.device;
  throw new InputError("no-such-device", {
    place: "--time-base",
    cause: `There is no device or channel "${wanted}"`,
    fix: suggest(wanted, [...new Set(channels.flatMap(({ device, id }) => [device, id]))]),
  });
}

export function samples(source: Source, span: Span, timeBase?: string): Rows {
  // A channel that a later edit took out of the rig was measured all the same.
  const rigs = [...(source.recording?.events("rig").map(({ rig }) => rig) ?? []), source.rig].reverse();
  const all = rigs.flatMap(channelsAsSampled);
  const allDevices = [...new Set(all.map(({ device }) => device))];
  const from = source.recording && entryBefore(source.recording, allDevices, span.fromUs);
  const entries = (): AsyncIterable<Entry> => withSpanning(source.entries(from));
  const channels = all.filter((channel) => all.find(({ id }) => id === channel.id) === channel);
  const base = timeBase === undefined ? undefined : deviceCalled(timeBase, channels);
  const devices = base === undefined ? allDevices : [base];
  return {
    columns: channels.map(({ id, unit }) => ({ name: id, unit, type: "number" })),
    batches:
      base === undefined
        ? sampleBatches(entries, devices, channels, span)
        : linedBatches(entries, base, channels, span),
    async hasMoreRowsThan(count) {
      let rows = 0;
      for await (const entry of scansWithin(source.entries(from), span)) {
        if ("block" in entry && devices.includes(entry.block.device)) rows += entry.block.timeUs.length;
        if (rows > count) return true;
      }
      return false;
    },
  };
}

async function* cycleRows(source: Source, span: Span): AsyncGenerator<Row> {
  for await (const cycle of cyclesWithin(source, span)) yield cycleRow(cycle);
}

/** A recording's own events. A foreign file has none, so it gets its gaps and the alerts that it would have raised. */
async function* eventRows(source: Source): AsyncGenerator<Row> {
  if (source.recording) {
    for await (const entry of source.rawEntries())
      if ("event" in entry && entry.event.type !== "mark") yield eventRow(entry.event);
    return;
  }
  const { found, history } = await analyzeSource(source);
  yield* [...found.alerts.map(alertEvent), ...gapEventsOf(history)]
    .sort((a, b) => a.timeUs - b.timeUs)
    .map(eventRow);
}

async function envelopes(source: Source, span: Span): Promise<Rows> {
  const part = { ...source, entries: () => scansWithin(source.entries(), span) };
  const { envelope = {}, ...others } =
    usualEvaluations(source.rig, await unzeroedOrigin(source))?.evaluate ?? {};
  const { found } = await analyzeSource(part, { evaluations: { evaluate: { ...others, envelope } } });
  const { evaluations, asOfUs, unavailable } = found;
  if (evaluations?.positive ?? evaluations?.negative)
    return tabulate(envelopeColumns(evaluations.units), envelopeRows(evaluations, asOfUs ?? 0));
  throw new InputError("no-envelope", {
    cause: `There is no envelope. ${unavailable.evaluations ?? (found.scans > 0 ? evaluations?.unavailable.envelope : undefined) ?? "The range is empty."}`,
  });
}

async function* baselineRows(source: Source): AsyncGenerator<Row> {
  for await (const [, findings] of findingsOf(source))
    yield* findings.filter((finding) => finding.type === "baseline").map(baselineRow);
}

async function trends(source: Source, { toUs }: Span): Promise<Rows> {
  const { found } = await analyzeSource({
    ...source,
    entries: () => scansWithin(source.entries(), { ...ALL_TIME, toUs }),
  });
  if (found.trends) return tabulate(TREND_COLUMNS, found.trends.map(trendRow));
  throw new InputError("no-baseline", {
    cause: "A trend comes from a baseline rule, and the rig has none",
    fix: 'Add one under "alerts", in a rig file given by --rig',
  });
}

/** Writes one kind of a test's rows in a file format, and gives how many there were. */
export async function exportTable(
  source: Source,
  {
    content,
    format,
    span,
    timeBase,
  }: { content: Content; format: FileFormat; span: Span; timeBase?: string },
  write: (bytes: Uint8Array) => Promise<void>,
): Promise<number> {
  const rowsOf: Record<Content, () => Rows | Promise<Rows>> = {
    samples: () => samples(source, span, timeBase),
    cycles: () => tabulate(cycleColumns(loopUnits(source)), cycleRows(source, span)),
    envelopes: () => envelopes(source, span),
    baselines: () => tabulate(BASELINE_COLUMNS, baselineRows(source), span),
    trends: () => trends(source, span),
    events: () => tabulate(EVENT_COLUMNS, eventRows(source), span),
  };
  const { rig, simulated } = source.rig;
  const table = { name: content, rig, simulated, timeKind: source.timeKind, ...(await rowsOf[content]()) };
  let rows = 0;
  async function* counted(): AsyncGenerator<ExportBatch> {
    for await (const batch of table.batches) {
      rows += batch.timeUs.length;
      yield batch;
    }
  }
  await (await WRITERS[format]())({ ...table, batches: counted() }, write);
  return rows;
}

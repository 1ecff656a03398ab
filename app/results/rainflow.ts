import { loadChannel } from "../../analytics/engine/roles.ts";
import { countRainflow, countResidue, gated, startRainflow } from "../../analytics/fatigue/rainflow.ts";
import { InputError } from "../../core/errors/errors.ts";
import type { Block } from "../../core/log/block.ts";
import { spansDevices } from "../../core/rig/channel.ts";
import { suggest } from "../../core/rig/messages.ts";
import { silent } from "../../core/text/logger.ts";
import { batchesOf } from "../../formats/import/batches.ts";
import { risesEachRow } from "../../formats/import/cycle-column.ts";
import { findColumn, numericColumns } from "../../formats/import/roles.ts";
import { isCycleTable } from "../../formats/import/trend-columns.ts";
import { isForeign, openForeign, readContext } from "../sources/foreign-file.ts";
import { withSource } from "../sources/open.ts";
import type { SourceOptions } from "../sources/source.ts";
import { analyzeSource } from "./analyze.ts";

export interface RainflowOptions extends SourceOptions {
  /** A file's column or a rig's channel. By default, the load. */
  column?: string;
  /** Smaller ranges are left out. */
  gate?: number;
}

/** Each counted range, in the order in which it closed. */
export interface RainflowCount {
  column: string;
  unit: string;
  ranges: number[];
  means: number[];
  counts: number[];
}

type Signal = Pick<RainflowCount, "column" | "unit">;
type Take = (values: Float64Array) => void;

function noColumn(wanted: string | undefined, known: string[]): InputError {
  const cause =
    wanted === undefined ? "It is not plain what to count" : `There is no channel "${wanted}" of numbers`;
  return new InputError("no-such-column", { place: "--column", cause, fix: suggest(wanted ?? "", known) });
}

const trendWarning = (name: string): string =>
  `Warning: Each row sums up a cycle, so this counts only how "${name}" wanders from row to row, and not the test's cycles. "creak cycles" lists those.`;

/** The count needs no times, so a file whose times are ambiguous is no obstacle. */
async function readColumn(path: string, asked: RainflowOptions, take: Take): Promise<Signal> {
  const { options, surveyed, table, roles } = await openForeign(path, asked);
  const signals = numericColumns(table).filter((column) => column !== roles.time);
  const usual = signals.length === 1 ? signals[0] : roles.force;
  const column = options.column === undefined ? usual : findColumn(table, options.column, "--column");
  if (column?.kind !== "number")
    throw noColumn(
      options.column,
      signals.map(({ name }) => name),
    );
  if (isCycleTable(roles) && risesEachRow(roles)) options.log?.(trendWarning(column.name));
  if (options.from !== undefined || options.to !== undefined)
    options.log?.(
      'Warning: Without --rig, all the rows are counted, whatever --from and --to say. Cut the part out with "creak export" first.',
    );
  // A channel with times of its own is counted as it was sampled, and not as it is interpolated.
  const own =
    table.lined?.others.find((other) =>
      other.table.columns.some(({ extremes }) => extremes === column.extremes),
    )?.table ?? table;
  const index = own.columns.find(({ extremes }) => extremes === column.extremes)?.index ?? column.index;
  for await (const batch of batchesOf(surveyed, own, readContext(options, silent)))
    take(batch.columns[index]);
  return { column: column.name, unit: column.unit };
}

const readChannel = (path: string, options: RainflowOptions, take: Take): Promise<Signal> =>
  withSource(path, options, async (source) => {
    const { rig } = source;
    const channels = rig.channels.filter((channel) => !spansDevices(channel));
    const channel = channels.find(({ id }) => id === (options.column ?? loadChannel(rig)?.id));
    if (!channel)
      throw noColumn(
        options.column,
        channels.map(({ id }) => id),
      );
    if (rig.fatigue?.minima) options.log?.(trendWarning(channel.id));
    // It is the signal that Miner's sum is made from, so a later calibration applies to all of it.
    const onBlock = ({ channels: { [channel.id]: column } }: Block): void => column && take(column.values);
    await analyzeSource(source, { onBlock, onTurns: onBlock });
    return { column: channel.id, unit: channel.unit };
  });

/** Counts one column of a file, or one channel of a recording, to ASTM E1049. */
export async function rainflow(path: string, options: RainflowOptions = {}): Promise<RainflowCount> {
  const [ranges, means, counts]: number[][] = [[], [], []];
  const add = gated(options.gate ?? 0, (from, to, count) => {
    ranges.push(Math.abs(to - from));
    means.push((from + to) / 2);
    counts.push(count);
  });
  const state = startRainflow();
  const read = !isForeign(path) || options.rig ? readChannel : readColumn;
  const signal = await read(path, options, (values) => countRainflow(state, values, add));
  countResidue(state, add);
  return { ...signal, ranges, means, counts };
}

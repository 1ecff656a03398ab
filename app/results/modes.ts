import { spectrumChart } from "../../analytics/history/service-charts.ts";
import { FEWEST_POINTS, identify } from "../../analytics/modes/identify.ts";
import { finish } from "../../analytics/modes/poles.ts";
import { addRow, interrupt, MOST_CHANNELS, startWindow } from "../../analytics/modes/window.ts";
import type { Chart } from "../../core/chart.ts";
import { InputError } from "../../core/errors/errors.ts";
import { modeRemarks } from "../../core/findings/mode-words.ts";
import type { LeftOutChannel, ModalAnalysis, RateSpan } from "../../core/findings/modes.ts";
import { countUpTo } from "../../core/log/block.ts";
import type { Channel } from "../../core/rig/channel.ts";
import { suggest } from "../../core/rig/messages.ts";
import { formatMoment, formatNumber } from "../../core/text/format.ts";
import type { Quantity } from "../../core/units/quantities.ts";
import { withSource } from "../sources/open.ts";
import type { Source, SourceOptions } from "../sources/source.ts";

export interface ModesOptions extends SourceOptions {
  /** A file's columns or a rig's channels. By default, the accelerations and strains. */
  column?: string[];
}

export interface ModesResult extends ModalAnalysis {
  simulated: boolean;
  /** What was left out, and what to doubt. */
  notes: string[];
}

/** The first of these that the source has. Columns with no unit are `other`. */
const VIBRATING: Quantity[][] = [
  ["acceleration", "velocity", "strain"],
  ["other", "voltage", "displacement", "rotation", "stress", "force", "mass"],
];

const nameOf = ({ isRigGuessed }: Source, { id, description }: Channel): string =>
  (isRigGuessed && description) || id;

function channelsOf(source: Source, wanted: string[] | undefined): Channel[] {
  const all = source.rig.channels.filter(({ device }) => device);
  const refuse = (cause: string, fix: string): never => {
    throw new InputError("no-such-column", { place: wanted ? "--column" : source.path, cause, fix });
  };
  const named = (name: string): Channel =>
    all.find((channel) => channel.id === name || nameOf(source, channel) === name) ??
    refuse(
      `There is no channel "${name}" of numbers`,
      suggest(
        name,
        all.map((channel) => nameOf(source, channel)),
      ),
    );
  const usual = VIBRATING.map((kinds) => all.filter(({ quantity }) => kinds.includes(quantity))).find(
    ({ length }) => length > 0,
  );
  const chosen = wanted
    ? [...new Set(wanted.map(named))]
    : (usual ?? refuse("No column is plainly an acceleration or a strain", "Name them with --column"));
  const together = chosen.filter(({ device }) => device === chosen[0].device);
  if (wanted && together.length < chosen.length)
    refuse("A shape needs channels that are scanned together", "Name those of one device");
  if (together.length > MOST_CHANNELS)
    refuse(
      `Modes are found from ${MOST_CHANNELS} channels at most, not ${together.length}`,
      "Name some with --column",
    );
  return together;
}

/** What the default choice passed over. */
const passedOver = (source: Source, taken: Channel[]): LeftOutChannel[] =>
  source.rig.channels
    .filter((channel) => !taken.includes(channel))
    .map((channel) => ({
      channel: nameOf(source, channel),
      cause: channel.device === taken[0].device ? "other-quantity" : "other-device",
    }));

function refuseRates({ path, timeKind }: Source, rates: RateSpan[]): never {
  const parts = rates.map(
    ({ rateHz, fromUs, toUs }) =>
      `${formatNumber(rateHz, 3)} a second from about ${formatMoment(fromUs, timeKind)} to ${formatMoment(toUs, timeKind)}`,
  );
  const [from, to] = [rates[0].fromUs, rates[0].toUs].map((timeUs) => formatMoment(timeUs, timeKind));
  throw new InputError("bad-time", {
    place: path,
    cause: `Modes need one scan rate, and there are ${parts.join(", and ")}`,
    fix: `Take one part, as with --from "${from}" --to "${to}"`,
  });
}

/** Finds the modes in a whole file or recording of ambient vibration, in flat memory. */
export const findModes = (path: string, { column, ...options }: ModesOptions = {}): Promise<ModesResult> =>
  withSource(path, { ...options, picksColumns: true }, async (source) => {
    if (source.timeKind === "rows")
      throw new InputError("bad-time", {
        place: source.path,
        cause: "A frequency needs times, and the file has none",
        fix: "Give its rows a second with --rate",
      });
    const channels = channelsOf(source, column);
    const window = startWindow(channels.length);
    for await (const entry of source.entries()) {
      if ("event" in entry && entry.event.type === "gap" && entry.event.device === channels[0].device)
        interrupt(window);
      if (!("block" in entry)) continue;
      const { timeUs, channels: own } = entry.block;
      const columns = channels.flatMap(({ id }) => own[id]?.values ?? []);
      if (columns.length < channels.length) continue;
      window.spacing.byArrival = entry.block.timeSource === "arrival";
      // A structure's source also gives the scans from before `from`.
      for (let row = countUpTo(timeUs, (source.span?.fromUs ?? -Infinity) - 1); row < timeUs.length; row++)
        addRow(window, timeUs[row], columns, row);
    }
    if (window.scans < FEWEST_POINTS)
      throw new InputError("too-short", {
        place: source.path,
        cause: `Modes need ${FEWEST_POINTS} scans at least, and there are ${window.scans}`,
        fix: "Record some hundreds of periods of the lowest mode",
      });
    const { modes, ...found } = finish(
      identify(
        window,
        channels.map((channel) => nameOf(source, channel)),
      ),
    );
    if (found.changedRates) refuseRates(source, found.changedRates);
    const leftOut = [...found.leftOut, ...(column ? [] : passedOver(source, channels))];
    const analysis = { modes: modes.map(({ share: _, ...mode }) => mode), ...found, leftOut };
    return { ...analysis, simulated: source.rig.simulated, notes: modeRemarks(analysis) };
  });

export function spectrumOf(result: ModesResult): Chart {
  const chart = spectrumChart(result);
  return result.simulated ? { ...chart, title: `${chart.title} (simulated)` } : chart;
}

import type { Model } from "../../analytics/models/model.ts";
import type { Command } from "../../core/commands.ts";
import type { RigEvent } from "../../core/events.ts";
import type { TimeKind } from "../../core/format.ts";
import { extentOf, type History, historyOf, type Span } from "../../core/recording/history.ts";
import type { Recording } from "../../core/recording/recording.ts";
import type { RecordedRig } from "../../core/rig/schema.ts";
import type { Status } from "../../core/status.ts";
import type { Chronicle } from "./chronicle.ts";

/** The test that the dashboard shows: a running one, or a replay as it stands at its playhead. */
export interface DashboardSource {
  recording: Recording;
  rig: RecordedRig;
  model?: Model;
  timeKind: TimeKind;
  /** What was guessed in reading another program's file. */
  notes: string[];
  /** In a replay, nothing after this may be shown. */
  knownUpToUs?: number;
  status(): Status;
  chronicle(): Promise<Chronicle>;
  command(command: Command): Promise<RigEvent>;
}

/** From the first scan to the last that is known. */
export function spanOfTest({
  rig,
  recording,
  knownUpToUs = Infinity,
}: Pick<DashboardSource, "rig" | "recording" | "knownUpToUs">): Span | undefined {
  const spans = rig.devices.flatMap(({ id }) => extentOf(recording, id) ?? []);
  const fromUs = Math.min(...spans.map((span) => span.fromUs));
  const toUs = Math.min(knownUpToUs, Math.max(...spans.map((span) => span.toUs)));
  return fromUs <= toUs ? { fromUs, toUs } : undefined;
}

/** As `historyOf`, with nothing from beyond a replay's playhead. */
export function knownHistory(source: DashboardSource, device: string, span: Span, points: number): History {
  const toUs = Math.min(span.toUs, Math.floor(source.knownUpToUs ?? Infinity));
  const share = (toUs - span.fromUs + 1) / (span.toUs - span.fromUs + 1);
  return historyOf(source.recording, device, { ...span, toUs }, Math.max(1, Math.ceil(share * points)));
}

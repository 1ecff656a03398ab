/** The library. All that is exported here keeps working in every later release, so it is kept small. */
import type { z } from "zod";
import { toDotPath } from "zod/v4/core";
import { InputError } from "../core/errors/errors.ts";
import type { Finding } from "../core/findings/finding.ts";
import { commandSchema } from "../core/log/commands.ts";
import type { RigEvent } from "../core/log/events.ts";
import type { Rig } from "../core/rig/schema.ts";
import type { Status } from "../core/status/status.ts";
import type { Log } from "../core/text/logger.ts";
import type { SerialBinding } from "../gateway/ports/serial.ts";
import { checked } from "./checked.ts";
import { checkDrivers, type Extensions, kindsWith, withModelsExpanded } from "./library/extensions.ts";
import type { Listeners } from "./library/files.ts";
import { throwInOptionNames } from "./library/option-names.ts";
import { loadRig as readRig, rigOfText } from "./rig-file.ts";

export { z } from "zod";
export type { Problem } from "../core/errors/errors.ts";
export type { CycleFinding, FailureFinding, ForecastFinding, Interval } from "../core/findings/cycles.ts";
export type { AlertFinding, Summary } from "../core/findings/finding.ts";
export type { Trip } from "../core/rig/device.ts";
export type {
  Driver,
  DriverDevice,
  DriverHost,
  DriverKind,
  ScanDetails,
  ScanSink,
  SerialLine,
} from "../device/driver.ts";
export { defineDriver } from "../device/driver.ts";
export { type Analyzer, createAnalyzer } from "./library/analyzer.ts";
export { forecast, predict, type RainflowCycle, rainflow } from "./library/calculations.ts";
export type { UserModel } from "./library/extensions.ts";
export { defineModel } from "./library/extensions.ts";
export type { FileOptions, PartOptions } from "./library/file-options.ts";
export {
  analyzeFile,
  readCycles,
  readSamples,
  type Samples,
} from "./library/files.ts";
export type { Analysed } from "./results/analyze.ts";
export type { ForecastOptions, SeriesForecast, SeriesForecasts } from "./series/series.ts";
export type { Extensions, Finding, Listeners, Log, Rig, RigEvent, SerialBinding, Status };
export { InputError };

/** What `POST /api/commands` takes. */
export type Command = z.input<typeof commandSchema>;

/** Reads and checks a rig file, which may name the drivers and models given. */
export function loadRig(file: string, extensions: Extensions = {}): Rig {
  return withModelsExpanded(readRig(file, { kinds: kindsWith(extensions) }), extensions);
}

/** Checks what a rig file would hold. A series' folder counts from the working folder. */
export function defineRig(content: object, extensions: Extensions = {}): Rig {
  try {
    // With no channels there is only a specimen to predict, whose sensors name none.
    const options = { kinds: kindsWith(extensions), skipReferences: !("channels" in content) };
    return withModelsExpanded(
      rigOfText(JSON.stringify({ version: 1, ...content }), "rig", options),
      extensions,
    );
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const [first, ...rest] = error.problems.map(({ place, ...problem }) => ({
      ...problem,
      place: problem.path ? toDotPath(problem.path) : place,
    }));
    throw new InputError(error.code, first, ...rest);
  }
}

export interface RunOptions extends Pick<Extensions, "drivers">, Listeners {
  /** The recording's folder. */
  data: string;
  /** The dashboard's, and the embedded broker's. 0 picks a free one. */
  port?: number;
  mqttPort?: number;
  /** Opens the serial ports, in place of the system's: any binding for serialport, such as `MockBinding`. */
  binding?: SerialBinding;
  log?: Log;
}

export interface RunningRig {
  dashboardUrl: string;
  /** The embedded broker's, where the rig names none. It takes a free port if `mqttPort` is in use. */
  brokerUrl?: string;
  status(): Status;
  /** Takes what `POST /api/commands` does, and gives the event that was logged. */
  command(command: Command): Promise<RigEvent>;
  /** Records all that has come, and frees the ports and the folder. */
  stop(): Promise<void>;
}

/** Does what `creak run` does, in this process. The listeners are told once a thing is recorded. */
export async function runRig(
  rig: Rig,
  { data, port, mqttPort, drivers, binding, onFinding, onAlert, log }: RunOptions,
): Promise<RunningRig> {
  const openPort = (await import("../gateway/ports/open.ts")).portOpener(binding);
  const options = { data, port, mqttPort, onFinding, onAlert, log, openPort, kinds: kindsWith({ drivers }) };
  checkDrivers(rig, options.kinds);
  const { dashboardUrl, brokerUrl, status, command, stop } = await (await import("./live/start-rig.ts"))
    .startRig(rig, options)
    .catch(throwInOptionNames);
  return {
    dashboardUrl,
    brokerUrl,
    status,
    stop,
    command: async (asked) => command(checked(commandSchema, asked)),
  };
}

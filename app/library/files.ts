/** A finished test, for a program: its samples, its cycles and what creak finds in it. */
import type { CycleFinding } from "../../core/findings/cycles.ts";
import type { AlertFinding, Finding } from "../../core/findings/finding.ts";
import type { Span } from "../../core/time.ts";
import { checked } from "../checked.ts";
import { type Analysed, analyzeSource } from "../results/analyze.ts";
import type { Source, SourceOptions } from "../sources/source.ts";
import { type FileOptions, fileOptionsSchema, type PartOptions, partOptionsSchema } from "./file-options.ts";
import { throwInOptionNames, withOptionNames } from "./option-names.ts";

export interface Listeners {
  onFinding?(finding: Finding): void;
  /** Told each time that an alert comes, changes its level or goes. Plain limits are among them. */
  onAlert?(alert: AlertFinding): void;
}

/** Some rows in time order. A row is one device's scan, so other devices' channels are NaN in it, as bad values are. */
export interface Samples {
  timeUs: Float64Array;
  values: Record<string, Float64Array>;
  units: Record<string, string>;
}

async function open(
  path: string,
  { log, rig, ...options }: FileOptions & Pick<SourceOptions, "whole">,
): Promise<Source> {
  const { openSource } = await import("../sources/open.ts");
  const given = typeof rig === "object" ? { rig: rig.rig, loadedRig: rig } : { rig };
  return openSource(path, { ...options, ...given, log: log && ((line) => log(withOptionNames(line))) });
}

async function* reading<Item>(
  path: string,
  options: PartOptions,
  read: (source: Source, span: Span) => AsyncIterable<Item>,
): AsyncGenerator<Item> {
  const source = await open(path, { ...checked(partOptionsSchema, options), whole: true }).catch(
    throwInOptionNames,
  );
  try {
    yield* read(source, await (await import("../sources/range.ts")).spanOf(source, options));
  } catch (error) {
    throwInOptionNames(error);
  } finally {
    source.close();
  }
}

/** What `creak export` writes, a batch at a time. Memory stays flat. */
export const readSamples = (path: string, options: PartOptions = {}): AsyncGenerator<Samples> =>
  reading(path, options, async function* (source, span) {
    const { columns, batches } = (await import("../results/export.ts")).samples(source, span);
    const units = Object.fromEntries(columns.map(({ name, unit = "" }) => [name, unit]));
    for await (const { timeUs, columns: values } of batches)
      yield {
        timeUs,
        units,
        values: Object.fromEntries(columns.map(({ name }, i) => [name, values[i] as Float64Array])),
      };
  });

/** The cycles that stand at the test's end, as `creak cycles` lists them. */
export const readCycles = (path: string, options: PartOptions = {}): AsyncGenerator<CycleFinding> =>
  reading(path, options, async function* (source, span) {
    yield* (await import("../results/cycle-table.ts")).cyclesWithin(source, span);
  });

/** Does what `creak analyze FILE --json` does. */
export async function analyzeFile(
  path: string,
  { onFinding, onAlert, ...options }: FileOptions & Listeners = {},
): Promise<Analysed> {
  const source = await open(path, checked(fileOptionsSchema, options)).catch(throwInOptionNames);
  function tell(finding: Finding): void {
    onFinding?.(finding);
    if (finding.type === "alert") onAlert?.(finding);
  }
  const { found } = await analyzeSource(source, { onFinding: tell })
    .catch(throwInOptionNames)
    .finally(source.close);
  return found;
}

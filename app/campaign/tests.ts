/** The tests of a data folder: the one in the rig, and those that were moved aside for it. */
import { existsSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { lifeOf } from "../../analytics/series/result.ts";
import { InputError } from "../../core/errors/errors.ts";
import { fileError } from "../../core/errors/file-error.ts";
import type { Summary } from "../../core/findings/finding.ts";
import { type Course, PHASES, specimenNameOf } from "../../core/log/course.ts";
import { replaceFile } from "../../core/replace-file.ts";
import { suggest } from "../../core/rig/messages.ts";
import type { RecordedRig } from "../../core/rig/schema.ts";
import type { CampaignStanding, ListedTest, TestResult } from "../../core/status/campaign.ts";
import { keyOf } from "../../core/text/name-key.ts";
import { VERSION } from "../../core/version.ts";
import { RESULT_FILE } from "../../gateway/storage/test-files.ts";
import { Recording, segmentPaths } from "../../recording/recording.ts";
import { readCampaign, revisionOf } from "./table.ts";

export const ARCHIVE_PREFIX = "ended-";

/** It is worked out again from the recording where it is absent, so a file that is not whole counts as absent. */
const savedSchema = z.object({
  /** How many events of its course it rests on. */
  events: z.int(),
  result: z.looseObject({
    test: z.string(),
    name: z.string(),
    phase: z.enum(PHASES),
    corrections: z.array(z.unknown()),
  }),
});

export function resultOf(test: string, rig: RecordedRig, course: Course, summary?: Summary): TestResult {
  const { phase, specimen, startUs, ended, voided, corrections } = course;
  const { kind, outcome, peakLoad, loadUnit, failureMode } = summary ?? {};
  return {
    ...{ test, name: specimenNameOf(course) ?? `${rig.rig}-${test.slice(0, 4)}`, simulated: rig.simulated },
    ...{ phase, specimen, startUs, endUs: ended?.timeUs, voided: voided?.reason, corrections },
    ...{ kind, outcome, peakLoad, loadUnit, failureMode },
    cycles: summary && lifeOf({ summary }),
  };
}

export const saveResult = (folder: string, result: TestResult, events: number): Promise<void> =>
  replaceFile(join(folder, RESULT_FILE), `${JSON.stringify({ creak: VERSION, events, result }, null, 2)}\n`);

/** Before anything is added to a test at rest, so that no crash leaves a result that no longer holds. */
export const forgetResult = (folder: string): void => rmSync(join(folder, RESULT_FILE), { force: true });

export function savedResult(folder: string): { events: number; result: TestResult } | undefined {
  try {
    const saved = JSON.parse(readFileSync(join(folder, RESULT_FILE), "utf8"));
    return savedSchema.safeParse(saved).success ? saved : undefined;
  } catch {
    return undefined;
  }
}

/** What a recording says of itself with no analysis, unless its saved result still holds. */
function resultIn(folder: string): TestResult {
  const recording = Recording.open(folder);
  try {
    const [course, saved] = [recording.course(), savedResult(folder)];
    const holds = saved?.result.test === recording.test && saved.events === course.events.length;
    return holds ? saved.result : resultOf(recording.test, recording.rig(), course);
  } finally {
    recording.close();
  }
}

/** Oldest first. A folder that holds no readable test is passed over, so that it hides no other. */
export function archivedTests(data: string): ListedTest[] {
  let names: string[];
  try {
    names = readdirSync(data).filter((name) => name.startsWith(ARCHIVE_PREFIX));
  } catch (error) {
    throw fileError(data, error);
  }
  const tests = names.sort().flatMap((folder): ListedTest[] => {
    const path = join(data, folder);
    try {
      return segmentPaths(path).length > 0
        ? [{ ...(savedResult(path)?.result ?? resultIn(path)), folder }]
        : [];
    } catch {
      return [];
    }
  });
  return tests.sort((a, b) => (a.endUs ?? 0) - (b.endUs ?? 0));
}

/** A running gateway gives `present`, since it knows more of that test than the files say. */
export function listTests(data: string, present?: TestResult): ListedTest[] {
  const own = present ?? (existsSync(data) && segmentPaths(data).length > 0 ? resultIn(data) : undefined);
  const others = archivedTests(data).filter(({ test }) => test !== own?.test);
  return own ? [...others, { ...own, folder: "." }] : others;
}

/** The folders that hold a test which cannot be read. */
export const unlistedIn = (data: string, listed: ListedTest[]): string[] =>
  readdirSync(data)
    .filter((name) => name.startsWith(ARCHIVE_PREFIX) && statSync(join(data, name)).isDirectory())
    .filter(
      (name) => !listed.some(({ folder }) => folder === name) && segmentPaths(join(data, name)).length > 0,
    );

export function campaignIn(data: string, tests = listTests(data)): CampaignStanding {
  const table = readCampaign(data);
  return { ...table, revision: revisionOf(table), tests, unreadable: unlistedIn(data, tests) };
}

/** By its specimen's name, its folder or its id. Of several of one name, the one that is not void. */
export function findTest(wanted: string, tests: readonly ListedTest[]): ListedTest {
  const named = tests.filter(({ name }) => keyOf(name) === keyOf(wanted));
  const standing = named.filter(({ voided }) => !voided);
  const exact = tests.filter(({ test, folder }) => wanted === test || wanted === folder);
  const [found, ...others] = [exact, standing, named].find((each) => each.length > 0) ?? [];
  if (found && others.length === 0) return found;
  const names = tests.map(({ name }) => name);
  throw new InputError("no-such-test", {
    cause: found ? `${others.length + 1} tests are named "${wanted}"` : `There is no test "${wanted}"`,
    fix: found
      ? `Give its folder: ${[found, ...others].map(({ folder }) => folder).join(", ")}`
      : suggest(wanted, names),
  });
}

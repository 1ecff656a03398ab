/** What the command line does to a campaign: through the folder's gateway, or on its files where none runs. */

import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { InputError } from "../../core/errors/errors.ts";
import { type CommandOf, commandSchema } from "../../core/log/commands.ts";
import type { RigEvent } from "../../core/log/events.ts";
import type { Progress } from "../../core/progress.ts";
import type { CampaignStanding, ListedTest } from "../../core/status/campaign.ts";
import type { Log } from "../../core/text/logger.ts";
import { readText } from "../../core/text/text-file.ts";
import { checked } from "../checked.ts";
import { operator } from "../live/alerts.ts";
import { runningGateway } from "../live/running-gateway.ts";
import { type CampaignEdit, editCampaign, seriesFolderOf, TABLE_LIMIT } from "./table.ts";
import { campaignIn, findTest } from "./tests.ts";

const SETTLE_MS = 30_000;
const SILENT_MS = 3000;
const LOOK_EVERY_MS = 100;

async function liveOrAtRest<Result>(live: Promise<Result>, atRest: () => Promise<Result>): Promise<Result> {
  try {
    return await live;
  } catch (error) {
    if (error instanceof InputError && error.code === "not-running") return atRest();
    throw error;
  }
}

/** Also files an ended test, or brings its row up to date. */
async function analysed(data: string, { folder }: ListedTest, progress?: Progress): Promise<ListedTest> {
  const { conclude, conclusionOf } = await import("./conclude.ts");
  const path = join(data, folder);
  const conclusion = await conclusionOf(path, progress);
  const { result } = await conclude(path, seriesFolderOf(data, conclusion.rig), conclusion);
  return { ...result, folder };
}

export function campaignOf(data: string, progress?: Progress): Promise<CampaignStanding> {
  return liveOrAtRest(runningGateway(data).get("campaign"), async () => {
    const campaign = campaignIn(data);
    const tests: ListedTest[] = [];
    for (const test of campaign.tests) {
      const isOpen = test.phase === "ended" && (test.cycles === undefined || test.isFilingOwed);
      tests.push(isOpen ? await analysed(data, test, progress) : test);
    }
    return { ...campaign, tests };
  });
}

export async function changeCampaign(data: string, headings: CampaignEdit, file?: string): Promise<void> {
  const table = file === undefined ? undefined : readText(file, TABLE_LIMIT);
  // Read here first, so that a mistake is given with the file's name.
  if (table !== undefined)
    (await import("../../formats/series/specimen-table.ts")).parseSpecimenTable(table, file ?? "");
  const edit = { ...headings, table };
  await liveOrAtRest<unknown>(runningGateway(data).post("campaign", edit), () => editCampaign(data, edit));
}

export interface Meant {
  data: string;
  /** By default, the user who is logged in. */
  by?: string;
  /** A specimen's name, or a test's folder or id. By default, the test in the rig. */
  test?: string;
}

type Steering = CommandOf<"set-up" | "start-test" | "pause" | "resume" | "end-test">;

/** Gives the test in the rig as it stands afterwards. */
export async function steer(
  command: Steering,
  { data, by = operator(), test }: Meant,
  log?: Log,
): Promise<ListedTest> {
  const gateway = runningGateway(data);
  const tests = async (): Promise<ListedTest[]> => (await gateway.get<CampaignStanding>("campaign")).tests;
  const id = test === undefined ? undefined : findTest(test, await tests()).test;
  const waitMs = (await gateway.status()).summary ? SETTLE_MS : 0;
  await gateway.command(checked(commandSchema, { ...command, by, test: id }));
  // Analytics takes a moment to close the count, and the series another.
  let hasSaid = false;
  for (const startMs = performance.now(); ; await sleep(LOOK_EVERY_MS)) {
    const present = findTest(".", await tests());
    const isSettled =
      present.phase === "ended" ? present.isFiled !== undefined : present.cycles !== undefined;
    const waitedMs = performance.now() - startMs;
    if (isSettled || waitedMs > waitMs) return present;
    if (hasSaid || waitedMs < SILENT_MS) continue;
    hasSaid = true;
    log?.(
      `The command is recorded. Waiting up to ${SETTLE_MS / 1000} s for analytics to give the result, which "creak campaign" also shows.`,
    );
  }
}

export async function correct(
  { corrected, reason }: Pick<CommandOf<"correct">, "corrected" | "reason">,
  { data, by = operator(), test = "." }: Meant,
  progress?: Progress,
): Promise<RigEvent> {
  const listed = findTest(test, (await campaignOf(data, progress)).tests);
  const command = { type: "correct" as const, corrected, reason, by, test: listed.test };
  checked(commandSchema, command);
  return liveOrAtRest(runningGateway(data).command(command), async () => {
    const { correctAtRest } = await import("./at-rest.ts");
    const needsCount = listed.cycles === undefined && ["count", "failure"].includes(corrected.of);
    const result = needsCount ? await analysed(data, listed, progress) : listed;
    const isArchived = listed.folder !== ".";
    const event = await correctAtRest({ path: join(data, listed.folder), isArchived, result }, command);
    if (listed.phase === "ended") await analysed(data, listed, progress);
    return event;
  });
}

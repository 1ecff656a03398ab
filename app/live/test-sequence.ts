/** The tests that follow one another on a running rig. */

import { randomUUID } from "node:crypto";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import type { Mounted } from "../../core/campaign.ts";
import { InputError, messageOf } from "../../core/errors/errors.ts";
import type { Command, CommandOf } from "../../core/log/commands.ts";
import { courseOf } from "../../core/log/course.ts";
import type { RigEvent } from "../../core/log/events.ts";
import { type Rig, recordedRig } from "../../core/rig/schema.ts";
import type { Specimen } from "../../core/series.ts";
import type { ListedTest } from "../../core/status/campaign.ts";
import { type Log, silent } from "../../core/text/logger.ts";
import { keyOf } from "../../core/text/name-key.ts";
import { needsAnalytics } from "../../gateway/alerts/health.ts";
import { checkMeant, lifeCycleEvents } from "../../gateway/course/life-cycle.ts";
import type { Opening } from "../../gateway/gateway.ts";
import { Results } from "../campaign/results.ts";
import { rigWith } from "../campaign/rig-with.ts";
import { readCampaign, seriesFolderOf } from "../campaign/table.ts";
import { archivedTests, listTests } from "../campaign/tests.ts";
import { type AllKinds, builtInKinds } from "../kinds.ts";
import { leaveCarryOver, startWithCarryOver } from "./carry-over.ts";
import { archiveFolderOf, archiveTest, restoreTest } from "./next-test.ts";
import { RunningTest, type TestOptions } from "./running-test.ts";

type Beginning = CommandOf<"set-up" | "start-test">;

/** A series that the rig file names must be readable. The campaign's own may not keep a rig from recording. */
async function seriesOf(rig: Rig, { data, log = silent }: TestOptions): Promise<Specimen[] | undefined> {
  const [folder, isNamed] = [seriesFolderOf(data, rig), rig.fatigue?.series !== undefined];
  if (!isNamed && !existsSync(folder)) return undefined;
  try {
    return (await import("../series/earlier.ts")).earlierSpecimens(folder);
  } catch (error) {
    if (isNamed) throw error;
    log(`Warning: The forecast cannot learn from the earlier specimens. ${messageOf(error)}`);
    return undefined;
  }
}

/** The rig file may have been edited since the specimen went in, and its test has to be recorded all the same. */
function rigWithOrWithout(
  rig: Rig,
  specimen: Mounted,
  { kinds = builtInKinds, log = silent }: TestOptions,
): Rig {
  try {
    return rigWith(rig, specimen, kinds.models);
  } catch (error) {
    log(`Warning: ${messageOf(error)} The test goes on with the rig file's own specimen.`);
    return rig;
  }
}

export class TestSequence {
  test: RunningTest;
  /** Set while a test or a specimen makes way for the next. It never rejects. */
  changing?: Promise<unknown>;
  /** As its file has it. */
  #rig: Rig;
  readonly #options: TestOptions;
  readonly #kinds: AllKinds;
  readonly #log: Log;
  readonly #results: Results;
  #series?: Specimen[];
  #dashboardUrl?: string;
  #isStopping = false;

  static async open(rig: Rig, options: TestOptions): Promise<TestSequence> {
    const series = await seriesOf(rig, options);
    const rigWith = (specimen: Mounted): Rig => rigWithOrWithout(rig, specimen, options);
    return new TestSequence(rig, options, await RunningTest.open(rig, options, { rigWith }), series);
  }

  private constructor(rig: Rig, options: TestOptions, test: RunningTest, series?: Specimen[]) {
    const { data, kinds = builtInKinds, log = silent } = options;
    this.test = test;
    this.#rig = rig;
    this.#options = options;
    this.#kinds = kinds;
    this.#log = log;
    this.#series = series;
    const onChange = (): void => void this.#learnAgain().catch((error) => log(messageOf(error)));
    this.#results = new Results({ data, series: () => seriesFolderOf(data, this.#rig), log, onChange });
  }

  async start(dashboardUrl: string): Promise<void> {
    this.#dashboardUrl = dashboardUrl;
    await this.#begin();
    void this.#results.catchUp({ refiles: true });
  }

  async command(asked: Command): Promise<RigEvent> {
    while (this.changing) await this.changing;
    const { gateway } = this.test;
    if (this.#isStopping || gateway.answerTo(asked)) return gateway.command(asked);
    if (asked.type === "correct" && asked.test !== undefined && asked.test !== gateway.journal.test)
      return this.#correctEarlier(asked);
    if (asked.type !== "set-up" && asked.type !== "start-test") return gateway.command(asked);
    return this.#change(this.#mount(asked));
  }

  get rig(): Rig {
    return this.#rig;
  }

  /** Goes on with the same test under an edited rig file. If that cannot start, the rig goes on as it was. */
  async edit(edited: Rig, by?: string): Promise<void> {
    while (this.changing) await this.changing;
    if (this.#isStopping) throw new InputError("command-refused", { cause: "creak is stopping" });
    const { specimen } = this.test.gateway.courseLog.course;
    // The page listens where it did, and with the same passwords.
    const inFile = { ...edited, dashboard: this.#rig.dashboard };
    const rig = specimen ? rigWith(inFile, specimen, this.#kinds.models) : inFile;
    await this.#change(this.#reopen(rig, { editedBy: by }, { inFile }));
  }

  async list(): Promise<ListedTest[]> {
    await this.changing;
    return listTests(this.#options.data, this.#results.present(this.test));
  }

  async stop(): Promise<void> {
    this.#isStopping = true;
    await this.changing;
    await this.#results.close();
    await this.test.stop();
  }

  #change<Result>(work: Promise<Result>): Promise<Result> {
    this.changing = Promise.allSettled([work]).then(() => {
      this.changing = undefined;
    });
    return work;
  }

  async #begin(opening?: Opening): Promise<void> {
    this.#results.follow(this.test);
    await startWithCarryOver(this.test.gateway, () =>
      this.test.start(this.#series, this.#dashboardUrl, opening),
    );
  }

  async #learnAgain(): Promise<void> {
    this.#series = await seriesOf(this.#rig, this.#options);
    await this.changing;
    this.test.learnFrom(this.#series);
  }

  #correctEarlier(asked: CommandOf<"correct">): Promise<RigEvent> {
    const { data } = this.#options;
    return this.#results.amend(async () => {
      const result = archivedTests(data).find(({ test }) => test === asked.test);
      if (!result)
        throw new InputError("command-refused", { cause: `There is no test "${asked.test}" in ${data}` });
      const { correctAtRest } = await import("../campaign/at-rest.ts");
      return correctAtRest({ path: join(data, result.folder), isArchived: true, result }, asked);
    });
  }

  /** A start takes the row of its set-up anew, since sizes are often measured and typed in between. */
  #nameIn(asked: Beginning): string | undefined {
    const { phase, specimen } = this.test.gateway.courseLog.course;
    if (asked.specimen !== undefined || phase !== "set-up" || !specimen) return asked.specimen;
    const { specimens } = readCampaign(this.#options.data);
    return specimens.find(({ name }) => keyOf(name) === keyOf(specimen.name))?.name;
  }

  async #rowFor(asked: Beginning): Promise<Mounted | undefined> {
    const name = this.#nameIn(asked);
    if (name === undefined) return undefined;
    const { data } = this.#options;
    const tests = listTests(data, this.#results.present(this.test)).filter(({ phase }) => phase === "ended");
    const { mount } = await import("../campaign/mount.ts");
    return mount(name, { data, rig: this.#rig, kinds: this.#kinds, tests });
  }

  async #mount(asked: Beginning): Promise<RigEvent> {
    const { test } = this;
    const { gateway } = test;
    const { course } = gateway.courseLog;
    checkMeant(asked, gateway.journal.test, course);
    const archive = archiveFolderOf(gateway);
    const before = archive ? { course: courseOf([]) } : { course, summary: gateway.summary };
    // The load of the next specimen may rest on the strength of this one.
    if (archive) await this.#results.settle(test);
    const specimen = await this.#rowFor(asked);
    lifeCycleEvents(asked, { timeUs: 0 }, { ...before, specimen });
    const rig = specimen
      ? rigWith(this.#rig, specimen, this.#kinds.models)
      : archive
        ? this.#rig
        : gateway.rig;
    if (!archive && isDeepStrictEqual(recordedRig(rig), recordedRig(gateway.rig)))
      return gateway.command(asked, specimen);
    // With an id, the new gateway remembers the answer that it gave as it opened.
    const command = { ...asked, id: asked.id ?? randomUUID() };
    await this.#reopen(rig, { command, specimen, summary: before.summary }, { archive });
    return this.test.gateway.command(command);
  }

  /** Gives the open ports to a new gateway: on a new test where there is an `archive`, and otherwise on the same. */
  async #reopen(
    rig: Rig,
    opening: Opening,
    { archive, inFile = this.#rig }: { archive?: string; inFile?: Rig },
  ): Promise<void> {
    const { data } = this.#options;
    // The specimen that has just ended may have joined the series.
    const learned = await seriesOf(inFile, this.#options);
    const before = this.test;
    const { gateway } = before;
    const { fault } = gateway.journal;
    if (fault)
      throw new InputError("command-refused", { cause: `The recording cannot be written: ${fault}` });
    // Times cannot run back while the ports are open, so a test that must take an earlier time opens them again.
    const reopensPorts = !!archive && gateway.clock.isStuckAhead;
    if (archive) await leaveCarryOver(gateway, archive, { reopensPorts });
    await this.#results.release();
    const { endEntry = 0 } = archive ? gateway.store.recording.course() : {};
    const acquisition = reopensPorts ? undefined : gateway.handOver(rig);
    const again = { ...this.#options, mqttPort: before.broker && Number(new URL(before.broker.url).port) };
    const kept = { rig: this.#rig, series: this.#series };
    try {
      await before.stop();
      if (archive) archiveTest(gateway, join(data, archive));
      const former = archive ? gateway.store.checkpoint : undefined;
      this.test = await RunningTest.open(rig, again, { acquisition, former });
      if (archive) this.#log("A new test begins.");
      [this.#rig, this.#series] = [inFile, learned];
      await this.#begin(opening);
    } catch (error) {
      if (archive && this.test !== before) throw error;
      // As on a full disk, or with an output whose secret is missing. Recording must go on, so the rig before does.
      try {
        [this.#rig, this.#series] = [kept.rig, kept.series];
        this.test.gateway.giveBack();
        if (this.test !== before) await this.test.stop();
        if (archive) restoreTest(join(data, archive), data);
        acquisition?.rewire(gateway.rig);
        this.test = await RunningTest.open(gateway.rig, again, { acquisition });
      } catch (lasting) {
        await acquisition?.closePorts();
        throw lasting;
      }
      await this.#begin();
      throw error;
    }
    // A worker follows only the test in the rig.
    if (needsAnalytics(gateway.rig) && gateway.store.checkpoint.analysedEntry < endEntry) {
      const { health, clock } = this.test.gateway;
      const message = `The test in ${archive} made way before analytics had reached its end, so its last alerts and findings were not sent`;
      health.incident("unanalysed", message, clock.nowUs());
    }
    void this.#results.catchUp();
  }
}

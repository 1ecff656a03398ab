import { expect, test } from "vitest";
import { manualTimers } from "../../test/support/timers.ts";
import { Committer } from "./committer.ts";
import { FlushBudget } from "./flush-budget.ts";

/** Runs a rig for some seconds. Gives its commits, and the longest that a scan waited for the disk and for its readers. */
async function run({ rateHz, seconds, flushEvery, fatigue, plan, eventAtMs }) {
  const timers = manualTimers();
  const budget = new FlushBudget({ recording: { flushEvery }, fatigue, plan }, timers);
  const [commitsMs, waited, since] = [[], { disk: 0, readers: 0 }, {}];
  function reach(place) {
    waited[place] = Math.max(waited[place], timers.nowMs() - (since[place] ?? timers.nowMs()));
    since[place] = undefined;
    return true;
  }
  const committer = new Committer({
    budget,
    timers,
    hasScans: () => since.disk !== undefined,
    commit: async () => commitsMs.push(timers.nowMs()) && reach("disk") && reach("readers"),
    show: () => reach("readers"),
    skip() {},
  });
  if (eventAtMs) timers.after(eventAtMs, () => committer.soon());
  for (let scan = 0; scan < rateHz * seconds; scan++) {
    for (const place of ["disk", "readers"]) since[place] ??= timers.nowMs();
    budget.addScans("daq", 1);
    committer.routinely();
    // The outputs' cursors move after each scan, and are saved too.
    timers.after(900, () => committer.routinely());
    await timers.advance(1000 / rateHz);
  }
  return { commitsMs, ...waited };
}

test.each([16, 1, 0.1])(
  "at %d scans a second the disk is flushed once a minute, and readers do not wait for it",
  async (rateHz) => {
    const { commitsMs, disk, readers } = await run({ rateHz, seconds: 600 });
    expect(commitsMs.length).toBeLessThanOrEqual(16);
    expect(disk).toBeLessThanOrEqual(60_000);
    expect(readers).toBeLessThanOrEqual(500);
  },
);

test.each([
  { rateHz: 1 / 60, seconds: 3600 },
  { rateHz: 1 / 30, seconds: 3600 },
  { rateHz: 80, seconds: 20 },
  { rateHz: 10, seconds: 60, fatigue: {} },
  { rateHz: 10, seconds: 60, plan: {} },
  { rateHz: 10, seconds: 60, flushEvery: 0.1 },
])("with %j, each scan is flushed within a tenth of a second", async (rig) => {
  expect((await run(rig)).disk).toBeLessThanOrEqual(100);
});

test("a stated interval holds for a fast rig too", async () => {
  const { commitsMs, disk } = await run({ rateHz: 50, seconds: 100, flushEvery: 10 });
  expect(commitsMs.length).toBeLessThanOrEqual(16);
  expect(disk).toBeLessThanOrEqual(10_000);
});

test("an event is flushed at once, whatever the budget", async () => {
  const { commitsMs } = await run({ rateHz: 16, seconds: 60, eventAtMs: 45_010 });
  expect(commitsMs.find((ms) => ms >= 45_010)).toBeLessThanOrEqual(45_110);
});

test("a routine figure waits with the scans, and a stage never does", () => {
  const budget = new FlushBudget({ recording: {} }, manualTimers());
  expect(budget.mayWait([{ type: "margin" }])).toBe(false);
  for (let flush = 0; flush < 5; flush++) budget.flushed("routine");
  expect(budget.mayWait([{ type: "margin" }])).toBe(true);
  expect(budget.mayWait([{ type: "margin" }, { type: "stage" }])).toBe(false);
});

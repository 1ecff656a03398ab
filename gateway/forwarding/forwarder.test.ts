import fc from "fast-check";
import { expect, test } from "vitest";
import { RetryLater } from "../../core/log/backoff.ts";
import { manualTimers } from "../../test/support/timers.ts";
import { boundedPage } from "../storage/tail.ts";
import { Forwarder } from "./forwarder.ts";

/** A forwarder over a log of notes, to a peer that answers as `peer.answer` says. An entry is 100 bytes. */
function rigUp(sink = {}, { old = 0, owed } = {}) {
  const [timers, entries, logged, taken, triedMs] = [manualTimers(), [], [], [], []];
  const append = () => entries.push({ number: entries.length + 1, event: { type: sink.only ?? "note" } });
  while (entries.length < old) append();
  const journal = {
    test: "a-test",
    firstLive: old + 1,
    get lastEntry() {
      return entries.length;
    },
    page: (from, limits) => boundedPage(entries, from, limits),
  };
  const peer = { answer: (_numbers) => {} };
  async function send(batch) {
    const numbers = batch.map(({ number }) => number);
    triedMs.push(timers.nowMs());
    await peer.answer(numbers);
    taken.push(...numbers);
    return 100 * batch.length;
  }
  const forwarder = new Forwarder(
    { id: "out", window: 2, batchValues: 1, lingerMs: 0, send, close: async () => {}, ...sink },
    { journal, owed, timers, nowUs: () => timers.nowMs() * 1000, log: (line) => logged.push(line) },
  );
  function add() {
    append();
    forwarder.pump();
    return timers.advance();
  }
  return { forwarder, timers, entries, journal, peer, add, taken, triedMs, logged };
}

const down = () => Promise.reject(new Error("down"));

test.each([{}, { only: "notice" }])("%j is well again as soon as its peer is", async (sink) => {
  const { forwarder, timers, peer, add, logged } = rigUp(sink);
  peer.answer = down;
  await add();
  await timers.advance(20_000);
  expect(forwarder.status()).toMatchObject({ backlog: 1, fault: { sinceUs: 0, cause: "down" } });
  peer.answer = () => {};
  await timers.advance(5000);
  expect(forwarder.status()).toMatchObject({ backlog: 0, fault: undefined, bytesSent: 100 });
  expect(logged).toEqual(["out: down. Its data waits in the recording.", "out: working again"]);
});

test("pauses double up to 5 s, unless the peer names one", async () => {
  const { timers, peer, add, triedMs } = rigUp();
  peer.answer = () => (triedMs.length < 8 ? down() : Promise.reject(new RetryLater("busy", 60_000)));
  await add();
  await timers.advance(80_000);
  expect(triedMs.slice(1).map((ms, i) => ms - triedMs[i])).toEqual([
    250, 500, 1000, 2000, 4000, 5000, 5000, 60_000,
  ]);
});

test("a fault stands while one entry is refused, though later ones pass", async () => {
  const { forwarder, timers, journal, peer, add, taken, logged } = rigUp();
  peer.answer = (numbers) => numbers.includes(1) && down();
  await add();
  journal.firstLive = 2;
  for (let second = 0; second < 3; second++) await add().then(() => timers.advance(1000));
  expect([taken, logged.length]).toEqual([[2, 3, 4], 1]);
  expect(forwarder.status()).toMatchObject({ backlog: 1, fault: { sinceUs: 0 } });
});

test("live entries go before the backlog, and wait to fill a batch", async () => {
  const { timers, add, taken } = rigUp({ batchValues: 1000, lingerMs: 500 }, { old: 3 });
  await add();
  await add();
  await timers.advance(499);
  expect(taken).toEqual([4, 1, 2, 3]);
  await timers.advance(1);
  expect(taken).toEqual([4, 1, 2, 3, 5]);
});

test("numbers that a power cut took back are owed again", async () => {
  const { add, taken } = rigUp({}, { old: 3, owed: [[6, Number.MAX_SAFE_INTEGER]] });
  await add();
  expect(taken).toEqual([4]);
});

test("a month's cost leaves out the backlog", async () => {
  const { forwarder, timers, add } = rigUp({}, { old: 500 });
  forwarder.pump();
  await timers.advance(1);
  expect(forwarder.status()).toMatchObject({ backlog: 0, bytesPerMonth: undefined });
  for (let minute = 0; minute < 10; minute++) await timers.advance(60_000).then(add);
  // 100 bytes a minute for 30 days.
  expect(forwarder.status().bytesPerMonth / 4.32e6).toBeCloseTo(1, 2);
});

test("a logger's days that come at once are priced by their own times", async () => {
  const { forwarder, timers, entries } = rigUp();
  await timers.advance(5000);
  for (let day = 0; day < 10; day++) {
    const timeUs = Float64Array.of(day * 86_400e6, (day + 1) * 86_400e6);
    entries.push({ number: day + 1, block: { device: "logger", timeUs, channels: {} } });
  }
  forwarder.pump();
  await timers.advance(100);
  // 100 bytes a day for 30 days.
  expect(forwarder.status()).toMatchObject({ backlog: 0, bytesPerMonth: 3000 });
});

test("whatever fails or is slow, each entry arrives once, and no fault is left", async () => {
  const answers = fc.array(fc.record({ fails: fc.boolean(), delayMs: fc.nat(3000) }), { maxLength: 30 });
  const arrives = fc.asyncProperty(
    answers,
    fc.nat(20),
    fc.integer({ min: 1, max: 200 }),
    async (script, old, batchValues) => {
      const { forwarder, timers, peer, add, taken } = rigUp({ window: 4, batchValues }, { old });
      const left = [...script];
      peer.answer = async () => {
        const { fails, delayMs = 0 } = left.shift() ?? {};
        await new Promise((done) => timers.after(delayMs, done));
        if (fails) await down();
      };
      for (let i = 0; i < 10; i++) await add().then(() => timers.advance(700));
      await timers.advance(600_000);
      expect(taken.sort((a, b) => a - b)).toEqual(Array.from({ length: old + 10 }, (_, i) => i + 1));
      expect(forwarder.status()).toMatchObject({ backlog: 0, fault: undefined });
    },
  );
  await fc.assert(arrives, { seed: 1 });
});

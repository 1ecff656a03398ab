import { appendFileSync, existsSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { readRecording } from "../support/audit.ts";
import { creakJson, eventually, scratch } from "../support/cli.ts";
import { frameOnPty } from "../support/frame.ts";
import { guardedRig } from "../support/guarded-rig.ts";
import { mosquitto, pty, rigFile, startRig, subscriber } from "../support/peers.ts";
import { httpStandIn } from "../support/stand-ins.ts";

test("the next test takes none of the last one's rows or alerts, and asking twice begins only one", async () => {
  const [broker, log] = [await mosquitto(), join(scratch(), "machine.txt")];
  writeFileSync(log, "1\n60\n61\n62\n");
  const rig = await startRig(
    rigFile({
      devices: [{ id: "daq", driver: "text", port: `file:${log}`, timeout: 600 }],
      channels: [
        { id: "force", device: "daq", input: 0, quantity: "force", unit: "kN", quality: { wild: false } },
      ],
      alerts: [{ id: "overload", channel: "force", above: 50 }],
      outputs: { mqtt: { url: broker.url } },
    }),
  );
  const heard = await subscriber(broker.url, "creak/bench/alerts/overload");
  await eventually(() => expect(heard.messages.at(-1)).toMatchObject({ active: true }));
  const { timeUs } = await rig.command({ type: "end-test" });

  // With a file in the way of the subfolder, the ended test goes on.
  const { test: ended } = await rig.status();
  const obstacle = join(
    rig.data,
    `ended-${new Date(timeUs / 1000).toISOString().slice(0, 19).replaceAll(":", "")}Z-${ended.slice(0, 4)}`,
  );
  writeFileSync(obstacle, "");
  expect(await rig.command({ type: "start-test" })).toEqual({ error: expect.stringContaining(obstacle) });
  await rig.until(({ test, devices }) => test === ended && devices[0].state !== "absent");
  rmSync(obstacle);

  const start = { type: "start-test", id: "once", details: { specimen: "B2" } };
  const [first, second] = await Promise.all([rig.command(start), rig.command(start)]);
  expect(second).toEqual(first);
  await eventually(() => expect(heard.messages.at(-1)).not.toHaveProperty("active"));

  appendFileSync(log, "2\n3\n4\n");
  await rig.until(({ devices }) => devices[0].scans >= 3);
  expect(await rig.stop()).toBe(0);
  const shelves = readdirSync(rig.data).filter((name) => name.startsWith("ended-"));
  const held = [...shelves.map((name) => join(rig.data, name)), rig.data].map((folder) =>
    creakJson("inspect", folder),
  );
  expect(held).toMatchObject([
    { rows: 4, columns: [{ first: 1, last: 62 }] },
    { rows: 3, columns: [{ first: 2, last: 4 }] },
  ]);
});

test("between two tests no scan is lost or unwatched, and what an output is owed follows later", async () => {
  let isDown = true;
  const [port, influx] = [await pty(), await httpStandIn(() => [isDown ? 503 : 204])];
  const guarded = guardedRig(port, { outputs: { influx: { url: influx.url } } });
  guarded.channels.push({ id: "n", device: "daq", input: 1, quantity: "count", unit: "count" });
  const file = rigFile(guarded);
  const rig = await startRig(file);
  const sent = { count: 0, overloads: 0 };
  const sender = setInterval(() => port.write(`${sent.overloads-- > 0 ? 50 : 1},${sent.count++}\n`), 2);
  onTestFinished(() => clearInterval(sender));
  await rig.until(({ devices }) => devices[0].scans > 100);
  await rig.command({ type: "end-test" });

  // The subfolder appears once the old test has stopped, and before the new one has started.
  const ended = () => readdirSync(rig.data).find((name) => name.startsWith("ended-"));
  const started = rig.command({ type: "start-test" });
  while (!ended()) await sleep(1);
  sent.overloads = 1;
  await started;
  await eventually(() => expect(port.received()).toContain("STOP"), 5000);
  clearInterval(sender);
  const { alerts, outputs } = await rig.until(({ channels }) => channels[1].value !== null);
  expect(alerts).toMatchObject([{ id: "travel", value: 50 }]);
  expect(outputs[0].fault).toBeDefined();
  await sleep(100);
  await rig.stop();

  const archive = join(rig.data, ended());
  const tests = [archive, rig.data].map(readRecording);
  const all = Array.from({ length: sent.count }, (_, n) => n);
  expect(tests.flatMap((each) => each.values("n"))).toEqual(all);
  expect(tests[1].blocks[0].firstScan).toBe(0);
  expect(tests[1].events("trip")).toMatchObject([{ tripped: true }]);

  isDown = false;
  const again = await startRig(file, { data: rig.data });
  await again.until((status) => status.outputs[0].backlog === 0);
  const written = influx.requests.filter(({ status }) => status === 204).map(({ body }) => body);
  const stored = [...written.join("").matchAll(/^samples.*\bn=(\d+)/gm)].map(([, n]) => Number(n));
  expect(stored.sort((a, b) => a - b)).toEqual(all);
  await eventually(() => expect(existsSync(join(archive, "unsent.json"))).toBe(false));
});

test("a kill between two tests leaves the second with its calibration and its zero", async () => {
  const port = await pty();
  const file = rigFile(guardedRig(port));
  const rig = await startRig(file);
  await rig.command({ type: "calibration", channel: "mid", scale: 2, offset: 0 });
  await port.write("3\n");
  await rig.until(({ channels }) => channels[0].value === 6);
  await rig.command({ type: "zero" });
  await rig.command({ type: "end-test" });
  const isMoved = () =>
    readdirSync(rig.data, { recursive: true }).some((name) => /^ended-.*\.creak$/.test(name));
  rig.command({ type: "start-test" }).catch(() => {});
  while (!isMoved()) await sleep(1);
  await rig.stop("SIGKILL");

  const again = await startRig(file, { data: rig.data });
  await port.write("5\n");
  expect((await again.until(({ channels }) => channels[0].raw === 5)).channels[0].value).toBe(4);
  expect(existsSync(join(rig.data, "next-test.json"))).toBe(false);
});

test("a broker that was down gets an ended test's scans and digests under that test's id", async () => {
  const [broker, port] = await Promise.all([mosquitto(), pty()]);
  await broker.kill();
  const data = scratch();
  const start = (thin) =>
    startRig(rigFile(guardedRig(port, { outputs: { mqtt: { url: broker.url, thin } } })), { data });
  const ended = [];
  for (const [thin, value] of [
    [undefined, 7],
    [60, 8],
  ]) {
    const rig = await start(thin);
    await port.write(`${value}\n`);
    ended.push((await rig.until(({ devices }) => devices[0].scans > 0)).test);
    await rig.command({ type: "end-test" });
    await rig.command({ type: "start-test" });
    await rig.stop();
  }
  await broker.start();
  const heard = await subscriber(broker.url);
  const full = await start();
  const scans = { test: ended[0], scans: [{ mid: 7 }] };
  await eventually(() => expect(heard.on(/backlog\/samples/)).toMatchObject([scans]), 15_000);
  await full.stop();
  await start(60);
  const digests = () => heard.on(/digest$/).filter(({ test }) => test === ended[1]);
  await eventually(() => expect(digests()).toMatchObject([{ summaries: [{ mean: 8 }] }]), 15_000);
});

test("a page that looks while the next test begins, or while creak stops, is refused nothing", async () => {
  const machine = await frameOnPty();
  const rig = await startRig(machine.file);
  const refusals = new Set();
  let isStopping = false;
  /** As fast as it is answered, until the server is gone. */
  async function keepAsking(route) {
    for (;;) {
      const response = await fetch(`${rig.url}/api/${route}`, { headers: { connection: "close" } }).catch(
        () => undefined,
      );
      if (!response) return isStopping;
      const text = await response.text().catch(() => "");
      if (!response.ok) refusals.add(`${route}: ${text}`);
    }
  }
  const routes = ["status", "layout", "test", "trends", "curves", "campaign", "history?device=daq"];
  const asking = Promise.all(routes.map(keepAsking));
  for (let i = 0; i < 5; i++) {
    expect(await rig.command({ type: "start-test" })).toMatchObject({ type: "test-started" });
    await rig.until(({ devices }) => devices[0].scans > 0);
    expect(await rig.command({ type: "end-test" })).toMatchObject({ type: "test-ended" });
  }
  isStopping = true;
  expect(await rig.stop()).toBe(0);
  expect(await asking, "answered until the stop").not.toContain(false);
  expect([...refusals]).toEqual([]);
});

test.each([
  ["gateway", ["system:unanalysed"]],
  ["run", []],
])(
  "under creak %s with no worker, the next test tells whether the last was analysed",
  async (command, ids) => {
    const rig = await startRig((await frameOnPty()).file, { command });
    for (const type of ["start-test", "end-test", "start-test"])
      expect(await rig.command({ type })).not.toHaveProperty("error");
    const { alerts } = await rig.status();
    expect(alerts.map(({ id }) => id).filter((id) => /analy/.test(id))).toEqual(ids);
  },
);

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { filesReplaced } from "../../core/replace-file.ts";
import { routesOf } from "../../core/rig/notify.ts";
import { outputsSchema } from "../../core/rig/outputs.ts";
import { onCleanUp } from "../../test/support/clean-up.ts";
import { eventually, scratch } from "../../test/support/cli.ts";
import { mosquitto, subscriber } from "../../test/support/peers.ts";
import { GatewayWatchdog } from "./gateway-watchdog.ts";
import { shardOf } from "./service.ts";

const [route] = routesOf(outputsSchema.parse({ notify: [{ id: "office", mqtt: true, gather: 0 }] }));
const ROOF = "system:gateway:roof";
const ROOFS_SHARD = { index: shardOf("roof", 2), count: 2 };
const OTHER_SHARD = { index: 3 - ROOFS_SHARD.index, count: 2 };

function worker(url, { file = join(scratch(), "outbox.json"), shard = undefined } = {}) {
  const notices = [];
  const transport = { deliver: async (notice) => notices.push(notice), async close() {} };
  const routes = [{ route, transport }];
  const watchdog = new GatewayWatchdog({ mqtt: { url }, shard, routes, silentAfterS: 0.1, file, log() {} });
  let stopped: Promise<void>;
  const stop = () => (stopped ??= watchdog.stop().then(filesReplaced));
  onCleanUp(stop);
  const told = (id) => notices.filter(({ alerts }) => alerts[0].id === id).map(({ kind }) => kind);
  return { file, stop, told, stored: () => JSON.parse(readFileSync(file, "utf8")) };
}

async function broker() {
  const { url } = await mosquitto();
  const { client, on } = await subscriber(url);
  const retain = (name, content) =>
    client.publishAsync(`creak/${name}`, content ? JSON.stringify({ v: 1, ...content }) : "", {
      qos: 1,
      retain: true,
    });
  const alarms = () => on(/roof\/alerts\/system:gateway$/).map(({ level }) => level ?? "emptied");
  return { url, retain, alarms };
}

/** The gateway of "roof" is dead, and the worker that said so has been stopped. */
async function afterAlarm() {
  const site = await broker();
  await site.retain("roof/rig", { rig: "roof" });
  await site.retain("roof/state", { online: false });
  const first = worker(site.url);
  await eventually(() => {
    expect([first.told(ROOF), site.alarms()]).toEqual([["raised"], ["alarm"]]);
    expect(first.stored().outbox).toEqual([]);
  });
  await first.stop();
  return { ...site, file: first.file };
}

/** Once it has reported a later death, a worker has had its time to drop an alarm. */
async function expectKept(site, again, shard = { index: 1, count: 1 }) {
  const rigs = [..."abcdefghij"].filter((rig) => shardOf(rig, shard.count) === shard.index);
  for (const rig of [rigs[0], rigs[1]]) {
    await site.retain(`${rig}/state`, { online: false });
    await eventually(() => expect(again.told(`system:gateway:${rig}`)).toEqual(["raised"]));
  }
  expect(again.told(ROOF)).toEqual([]);
  expect(again.stored().alerts).toHaveProperty([ROOF]);
}

test("the alarm of a rig that was retired while its worker was down is cleared", async () => {
  const { url, retain, alarms, file } = await afterAlarm();
  await retain("roof/state", undefined);
  const again = worker(url, { file });
  await eventually(() => expect([again.told(ROOF), alarms()]).toEqual([["cleared"], ["alarm", "emptied"]]));
});

test.each([
  ["its own", undefined],
  ["a moved", OTHER_SHARD],
])("a broker that has lost its messages leaves %s rig's alarm, until it is back", async (_, shard) => {
  const [{ file }, empty] = await Promise.all([afterAlarm(), broker()]);
  const again = worker(empty.url, { file, shard });
  await expectKept(empty, again, shard);
  await empty.retain("roof/state", { online: true, every: 3600 });
  await eventually(() => expect(again.told(ROOF)).toEqual(["cleared"]));
});

test("a moved rig's alarm stands until its new worker raises one, and goes with no all-clear", async () => {
  const site = await afterAlarm();
  const former = worker(site.url, { file: site.file, shard: OTHER_SHARD });
  await expectKept(site, former, OTHER_SHARD);
  worker(site.url, { shard: ROOFS_SHARD });
  await eventually(() => {
    const { alerts, routes, outbox } = former.stored();
    expect([alerts[ROOF], routes.office.told[ROOF], outbox]).toEqual([undefined, undefined, []]);
  });
  await former.stop();
  expect(former.told(ROOF)).toEqual([]);
  const late = await subscriber(site.url, "creak/roof/alerts/#");
  await eventually(() => expect(late.messages).toMatchObject([{ retained: true, level: "alarm" }]));
});

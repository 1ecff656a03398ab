import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { expect, test } from "vitest";
import { MqttConnection } from "../../link/mqtt/connection.ts";
import { GatewayLink } from "../../link/mqtt/gateway-link.ts";
import { readRecording, scansHeard } from "../support/audit.ts";
import { onCleanUp } from "../support/clean-up.ts";
import { eventually, scratch, startCreak } from "../support/cli.ts";
import { mosquitto, pty, rigFile, startRig, subscriber } from "../support/peers.ts";

const EXAMPLE_ACL = readFileSync(new URL("../../examples/deploy/mosquitto.acl", import.meta.url), "utf8");

const rigOn = (port, mqtt, more) =>
  rigFile({
    devices: [{ id: "daq", port: port.path, driver: "text" }],
    channels: [{ id: "n", device: "daq", input: 0, quantity: "force", unit: "N" }],
    ...more,
    outputs: { mqtt, ...more?.outputs },
  });

/** Mosquitto takes any user's name without a password, and `setAcl` changes its rules while it runs. */
async function brokerUnder(acl) {
  const file = join(scratch(), "acl");
  writeFileSync(file, acl);
  const broker = await mosquitto(`allow_anonymous true\nacl_file ${file}`);
  function setAcl(mended) {
    writeFileSync(file, mended);
    broker.program.child.kill("SIGHUP");
  }
  return { url: broker.url, setAcl, viewer: await subscriber(broker.url, "creak/#", { username: "viewer" }) };
}

test("what the ACL denies is a fault with a backlog, and arrives once the ACL is mended", async () => {
  const [{ url, setAcl, viewer }, port] = await Promise.all([brokerUnder(EXAMPLE_ACL), pty()]);
  const more = {
    alerts: [{ id: "high", channel: "n", above: 2 }],
    outputs: { notify: [{ id: "desk", mqtt: true, gather: 0 }] },
  };
  const rig = await startRig(rigOn(port, { url, username: "lab" }, more));
  await port.write("1\n2\n3\n");
  const denied = {
    backlog: expect.toSatisfy((count) => count > 0),
    fault: { cause: expect.stringMatching(/not authorized.*"lab"/) },
  };
  await eventually(async () => expect((await rig.status()).outputs).toMatchObject([denied, denied]));
  expect(viewer.messages).toEqual([]);

  setAcl(`${EXAMPLE_ACL}\nuser lab\ntopic readwrite creak/bench/#\n`);
  await rig.until(({ outputs }) => outputs.every(({ backlog, fault }) => backlog === 0 && !fault));
  await eventually(() => {
    expect(scansHeard(viewer, "daq").map(({ n }) => n)).toEqual([1, 2, 3]);
    for (const topic of [/\/rig$/, /\/state$/, /alerts\/high$/, /notices\/desk$/])
      expect(viewer.on(topic)).not.toEqual([]);
  });
});

test("a denied state is a fault too, though every entry passes", async () => {
  const [{ url }, port] = await Promise.all([
    brokerUnder(`${EXAMPLE_ACL}\nuser bench\ntopic deny creak/bench/summary\n`),
    pty(),
  ]);
  const rig = await startRig(rigOn(port, { url, username: "bench" }));
  await port.write("1\n");
  await rig.until(
    ({ outputs: [{ backlog, fault }] }) => backlog === 0 && /bench\/summary/.test(fault?.cause),
  );
});

test("a denied alarm of a silent gateway is logged, and the example ACL then lets it through", async () => {
  const { url, setAcl, viewer } = await brokerUnder(EXAMPLE_ACL.replace(/.*system:gateway\n/, ""));
  const gateway = await subscriber(url, "creak/roof/pull", { username: "roof" });
  await gateway.client.publishAsync("creak/roof/state", '{"v":1,"online":false}', { qos: 1, retain: true });
  const analytics = startCreak([
    "analytics",
    "--mqtt",
    url,
    "--mqtt-user",
    "analytics",
    "--data",
    scratch(),
    "--silent-after",
    "1 s",
  ]);
  await analytics.printed(/refused a message on creak\/roof\/alerts\/system:gateway/);
  setAcl(EXAMPLE_ACL);
  await eventually(() => expect(viewer.on(/alerts\/system:gateway$/)).toMatchObject([{ level: "alarm" }]));
});

test.each(["max_packet_size", "message_size_limit"])(
  "blocks over a broker's %s go in parts, live and pulled",
  async (limit) => {
    const [broker, port] = await Promise.all([mosquitto(`allow_anonymous true\n${limit} 8000`), pty()]);
    const listener = await subscriber(broker.url, "creak/+/#");
    const gateway = await startRig(rigOn(port, { url: broker.url }), { command: "gateway" });
    const values = Array.from({ length: 3000 }, (_, i) => i);
    await port.write(`${values.join("\n")}\n`);
    await gateway.until(({ devices, outputs }) => devices[0].scans === 3000 && outputs[0].backlog === 0);
    const heard = () => listener.on(/samples/).flatMap(({ scans }) => scans.map(({ n }) => n));
    await eventually(() => expect([...new Set(heard())].sort((a, b) => a - b)).toEqual(values));
    expect(listener.on(/samples/).some(({ part }) => part)).toBe(true);
    startCreak(["analytics", "--mqtt", broker.url, "--data", scratch()]);
    await gateway.until(({ summary }) => summary?.scans === 3000);
    await gateway.stop();
    expect(readRecording(gateway.data).values("n")).toEqual(values);
  },
);

test("a broker that hangs up on MQTT 5 is spoken to in 3.1.1", async () => {
  const broker = await mosquitto();
  const versions = [];
  const old = createServer((near) =>
    near.once("data", (hello) => {
      versions.push(hello[hello.indexOf("MQTT") + 4]);
      if (versions.at(-1) === 5) return near.destroy();
      const far = connect(broker.port, "127.0.0.1");
      for (const socket of [near, far]) socket.on("error", () => {});
      far.write(hello);
      near.pipe(far).pipe(near);
    }),
  );
  await once(old.listen(0, "127.0.0.1"), "listening");
  const settings = { url: `mqtt://127.0.0.1:${old.address().port}` };
  const connection = new MqttConnection({ settings, subscriptions: [], onMessage() {}, log() {} });
  onCleanUp(() => connection.close().then(() => old.close()));
  await connection.tried;
  await connection.publish("creak/bench/events", "{}");
  expect(versions).toEqual([5, 4]);
});

test("a gateway on a cluster sends its state again after a stale last will", async () => {
  const { url } = await mosquitto();
  const viewer = await subscriber(url, "creak/roof/state");
  // Its clock moves by microseconds, so no regular state falls due.
  let timeUs = 0;
  const status = () => ({ test: "t", timeUs: timeUs++, devices: [], outputs: [], disk: {}, alerts: [] });
  const link = new GatewayLink({ url, otherUrls: [url] }, { rig: { rig: "roof" }, status }, () => {});
  onCleanUp(() => link.close());
  const statesAre = (...expected) =>
    eventually(() => {
      link.announce(status());
      expect(viewer.messages.map(({ online }) => online)).toEqual(expected);
    });
  await statesAre(true);
  await viewer.client.publishAsync("creak/roof/state", '{"v":1,"online":false,"rig":"roof"}', { qos: 1 });
  await statesAre(true, false, true);
});

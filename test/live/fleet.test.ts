import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { act, expectAccessible, PHONE, region, sees, useBrowser } from "../support/browser.ts";
import { eventually, scratch, startCreak } from "../support/cli.ts";
import { mosquitto, rigFile, startRig, subscriber } from "../support/peers.ts";

const open = useBrowser();

const PASSWORD = "for-the-broker";

/** With the example's access rules, under which each gateway may touch its own rig alone. */
function guardedBroker(...users) {
  const file = join(scratch(), "users");
  writeFileSync(file, "", { mode: 0o600 });
  for (const user of users) execFileSync("mosquitto_passwd", ["-b", file, user, PASSWORD]);
  const acl = join(scratch(), "acl");
  writeFileSync(
    acl,
    `${readFileSync(new URL("../../examples/deploy/mosquitto.acl", import.meta.url))}\nuser stray\ntopic readwrite #\n`,
  );
  return mosquitto(`password_file ${file}\nacl_file ${acl}`);
}

const env = { ...process.env, CREAK_MQTT_PASSWORD: PASSWORD };

const dialRig = (rig, url) =>
  startRig(
    rigFile({
      rig,
      devices: [{ id: "eye", driver: "manual" }],
      channels: [{ id: "sag", device: "eye", input: 0, quantity: "displacement", unit: "mm" }],
      alerts: [{ id: "too-low", channel: "sag", above: 12, level: "alarm" }],
      outputs: { mqtt: { url, username: rig, password: { env: "CREAK_MQTT_PASSWORD" } } },
    }),
    { env },
  );

test("the fleet puts the worst first, and acknowledges through the broker alone", async () => {
  const broker = await guardedBroker("roof", "bridge", "operator", "stray");
  const [roof, bridge] = await Promise.all(["roof", "bridge"].map((name) => dialRig(name, broker.url)));
  const { client } = await subscriber(broker.url, "nothing", { username: "stray", password: PASSWORD });
  const retain = (topic, content) =>
    client.publishAsync(topic, typeof content === "string" ? content : JSON.stringify({ v: 1, ...content }), {
      retain: true,
      qos: 1,
    });
  await retain("creak/a-quiet/state", { online: true, simulated: true });
  await retain("creak/a-quiet/summary", { cycles: "many", failed: false });
  await retain("creak/not-json/state", "{");
  await retain("creak/<b>/state", { online: true });
  await retain("creak/wrong-shape/state", { online: true, alerts: [{ level: 7 }] });

  const fleet = startCreak(["fleet", "--mqtt", broker.url, "--mqtt-user", "operator", "--port", "0"], {
    env,
  });
  const [, url] = await fleet.printed(/Dashboard: (\S+)/);
  const page = await open(url, PHONE);
  const order = (...names) =>
    eventually(async () => expect(await page.locator(".rig h2").allInnerTexts()).toEqual(names));
  await order("a-quiet", "bridge", "roof");
  await sees(region(page, "a-quiet"), "simulated");

  for (const sag of [20, 21, 22]) await roof.command({ type: "reading", values: { sag } });
  await bridge.stop("SIGKILL");
  await order("roof", "bridge", "a-quiet");
  await sees(region(page, "bridge"), "Offline");
  await expectAccessible(page);

  await act(page, "Acknowledge too-low on roof", "Acknowledge", {
    Note: "Snow",
    "Your name, for the record": "Ada",
  });
  expect((await roof.status()).alerts).toMatchObject([
    { state: "acknowledged", acknowledged: { by: "Ada", note: "Snow" } },
  ]);
  await sees(region(page, "roof"), "Acknowledged by Ada");

  await broker.kill();
  await sees(page.getByRole("alert"), /The broker at .* cannot be reached/);
  await page.close();
  expect(await fleet.stop()).toBe(0);
});

test("a test's end that analytics is not there to answer is said to be recorded", async () => {
  const [broker, data] = [await mosquitto(), scratch()];
  const file = rigFile({
    devices: [{ id: "eye", driver: "manual" }],
    channels: [{ id: "force", device: "eye", input: 0, quantity: "force", unit: "kN" }],
    outputs: { mqtt: { url: broker.url } },
  });
  const gateway = await startRig(file, { command: "gateway", data });
  const analytics = startCreak(["analytics", "--mqtt", broker.url, "--data", scratch()]);
  await gateway.until(({ summary }) => summary);
  await analytics.stop();
  const end = startCreak(["test", "end", "--data", data]);
  await end.printed(/The command is recorded\. Waiting up to 30 s for analytics/);
  expect((await gateway.api("campaign")).tests).toMatchObject([{ phase: "ended" }]);
});

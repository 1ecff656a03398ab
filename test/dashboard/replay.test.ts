import { createHash } from "node:crypto";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { Recording } from "../../dist/recording/recording.js";
import { downloaded, expectAccessible, PHONE, press, region, sees, useBrowser } from "../support/browser.ts";
import { creak, eventually, scratch, startCreak } from "../support/cli.ts";
import { apiAt, mosquitto, subscriber } from "../support/peers.ts";

const open = useBrowser();

/** The demo beam's recording, and what analytics found while it ran. */
let folder = "";
let live = [];
beforeAll(() => {
  folder = mkdtempSync(join(tmpdir(), "creak-"));
  expect(
    creak("demo", "--speed", "max", "--exit", "--port", "0", "--mqtt-port", "0", "--data", folder).status,
  ).toBe(0);
  const recording = Recording.open(folder);
  live = [...recording.findings()];
  recording.close();
  return () => rmSync(folder, { recursive: true });
});

async function startReplay(...args) {
  const program = startCreak(["replay", ...args, "--port", "0"]);
  const [, url] = await program.printed(/Dashboard: (\S+)/);
  return Object.assign(program, { url, api: apiAt(url) });
}

test("a replay shows each part of the live page, jumps, and knows nothing of what came later", async () => {
  const replay = await startReplay(folder, "--at-cycle", "150", "--paused");
  const page = await open(replay.url);
  await sees(region(page, "Stage"), "Folding");
  await sees(region(page, "Life left"), /90% interval/);
  await sees(region(page, "Life left"), /from the life curve of glulam beams/);
  for (const name of [
    "Specimen",
    "Signals",
    "Load and deformation",
    "Forecast",
    "Loops",
    "Section at 1350 mm",
    "Stiffness",
    "Residual deformation",
  ])
    await region(page, name).waitFor();
  expect(await page.title()).toContain("timber-beam · simulated · replay");
  await expectAccessible(page);

  const csv = await downloaded(page, "Save Stiffness as CSV");
  const [header, first] = csv.bytes.toString().split("\n");
  expect(csv.name).toBe("timber-beam-stiffness-simulated-replay.csv");
  expect(header).toBe('series,Cycle [simulated] [replay],"Stiffness, kN/mm [simulated] [replay]"');
  expect(first).toBe(`secant stiffness,1,${live.find(({ type }) => type === "cycle").stiffness}`);
  const image = await downloaded(page, "Save Forecast as an image");
  expect(image.name).toBe("timber-beam-forecast-simulated-replay.png");
  expect([image.bytes.toString("latin1", 1, 4), image.bytes.readUInt32BE(16)]).toEqual(["PNG", 1148]);

  await page.getByLabel("Speed").selectOption("max");
  await press(page, "Play");
  await sees(region(page, "Life left"), /failed after \d+ whole cycles/);
  await page.getByLabel("Go to cycle").fill("20");
  await page.keyboard.press("Enter");
  await sees(region(page, "Life left"), /^20$/);
  const { timeUs } = live.find(({ type, cycle }) => type === "cycle" && cycle === 20);
  expect(await replay.api("status")).toMatchObject({
    timeUs,
    replay: true,
    alerts: [{ id: "stage-2" }],
    summary: { cycles: 20, failed: false },
  });
  expect((await replay.api("history?device=daq")).endUs.at(-1)).toBe(timeUs);
  expect((await replay.api("trends")).cycles.at(-1).cycle).toBe(20);
  expect(Math.max(...(await replay.api("test")).events.map((event) => event.timeUs))).toBeLessThanOrEqual(
    timeUs,
  );

  const after = async (button) => {
    const { jumps } = await replay.api("replay");
    await press(page, button);
    await eventually(async () => expect((await replay.api("replay")).jumps).toBeGreaterThan(jumps));
    const { summary, devices } = await replay.api("status");
    return [summary.cycles, devices[0].scans];
  };
  const [, scans] = await after("On a cycle");
  expect([await after("On a scan"), await after("Back a scan")]).toEqual([
    [21, scans + 1],
    [21, scans],
  ]);
  expect((await after("Back a cycle"))[0]).toBe(20);
  // These scans came in a burst, and are dated before the event that their port had opened.
  await replay.api("replay", { cycle: 3 });
  expect((await replay.api("status")).devices[0]).toMatchObject({ state: "streaming" });

  await page.getByLabel("Go to alert").selectOption({ index: 2 });
  await sees(region(page, "Alerts"), "Deformation is running away");
  expect(await replay.api("replay", { cycle: 9999 })).toEqual({
    error: expect.stringMatching(/no cycle 9,999: this test has \d+/),
  });
  expect(await replay.api("commands", { type: "note", text: "x" })).toEqual({
    error: "A replay cannot be changed.",
  });

  await press(page, "Switch between light and dark");
  await expectAccessible(page);
  await page.close();
  const phone = await open(replay.url, PHONE);
  await region(phone, "Stiffness").waitFor();
  await expectAccessible(phone);
  await phone.close();
});

test("a dropped file opens, and its one spike is there from the whole test down to the scan", async () => {
  const rows = Array.from(
    { length: 200_000 },
    (_, i) => `${i / 1000},${i === 123_456 ? 99 : (i % 7) / 100},${(i % 5) / 10}`,
  );
  const replay = await startReplay("--speed", "max");
  const page = await open(replay.url, { expected: /status of 422/ });
  await sees(page, "Drop a test here");
  await expectAccessible(page);
  const drop = async (name, text) => {
    const dataTransfer = await page.evaluateHandle(
      ([name, text]) => {
        const transfer = new DataTransfer();
        transfer.items.add(new File([text], name));
        return transfer;
      },
      [name, text],
    );
    await page.dispatchEvent("body", "drop", { dataTransfer });
  };
  await drop("../../<b>letter.txt", "Dear colleague,\nthe data follows.\n");
  await sees(page.getByRole("alert"), /^_\.\.__b_letter\.txt: /);
  await press(page, "Dismiss");
  await drop("tension.csv", `Time (s),Force (kN),Displacement (mm)\n${rows.join("\n")}\n`);
  await press(page, "Open the test");
  await sees(region(page, "Data"), "200,000");

  await page.getByRole("link", { name: "History" }).click();
  const lane = page.locator('[data-channel="force"]');
  await sees(lane, "0 to 99");
  await expectAccessible(page);
  const { x, y, width } = await lane.locator(".u-over").boundingBox();
  await page.mouse.move(x + 0.6 * width, y + 20);
  await sees(page.locator('[data-channel="displacement"] .value'), /^0\.[12]/);
  await page.mouse.down();
  await page.mouse.move(x + 0.65 * width, y + 20, { steps: 2 });
  await page.mouse.up();
  await sees(region(page, "History"), /^(9\.\d|10|11) s$/);
  await page.keyboard.press("-");
  await sees(region(page, "History"), /^(2[89]|3[0-2]) s$/);

  await page.goto(`${replay.url}/#from=123450000&to=123460000&channel=displacement`);
  await sees(page, "Each point is one scan.");
  expect(await page.locator(".lane h3").first().innerText()).toBe("displacement");
  const { bytes } = await downloaded(page, "Save force as CSV");
  expect(bytes.toString().split("\n")).toContain("123.456,123.456,1,99,99,99");
  await page.close();

  const headers = { "content-type": "application/octet-stream", "content-length": 2 ** 30 + 1 };
  const refused = await new Promise((resolve) =>
    request(`${replay.url}/api/replay/file`, { method: "POST", headers }, resolve).flushHeaders(),
  );
  expect(refused.statusCode).toBe(413);
  refused.destroy();

  const cut = request(`${replay.url}/api/replay/file?name=cut.csv`, {
    method: "POST",
    headers: { ...headers, "content-length": 1e6 },
  });
  cut.on("error", () => {}).write("Time (s),Force (kN)\n0,1\n1,2\n");
  await eventually(async () =>
    expect((await replay.api("replay/choices", { table: 9 })).error).toMatch(/Another file/),
  );
  cut.destroy();
  await eventually(async () =>
    expect(await replay.api("replay/choices", {})).toMatchObject({ name: "tension" }),
  );
});

test("the page settles how a file is read, picks its specimen, and saves a profile", async () => {
  const profiles = scratch();
  const program = startCreak(["replay", "--speed", "max", "--port", "0"], {
    env: { ...process.env, CREAK_PROFILES: profiles },
  });
  const [, url] = await program.printed(/Dashboard: (\S+)/);
  const page = await open(url, { expected: /status of 422/ });
  const rows = (name, count, top) =>
    Array.from(
      { length: count },
      (_, i) => `${name},03/04/2024 12:00:${10 + i},${i},${i === count - 1 ? top : i}\n`,
    ).join("");
  const buffer = Buffer.from(`Specimen,Stamp,A,B\n${rows("<b>oak", 7, 41)}${rows("ash", 9, 73)}`);
  await page.locator("input[type=file]").setInputFiles({ name: "two.csv", mimeType: "text/csv", buffer });
  await sees(page.getByRole("alert"), /day or the month/);
  await page.getByLabel("03/04/2024 is").selectOption("3 April");
  await page.getByLabel("Load", { exact: true }).selectOption("B");
  await page.getByLabel("Load unit").fill("kN");
  await page.getByLabel("Save as a profile").fill("press");
  await expectAccessible(page);
  await press(page, "Open the test");

  const status = () => apiAt(url)("status");
  const hasEndedAt = (value, second) =>
    eventually(async () =>
      expect(await status()).toMatchObject({
        timeUs: 1000 * Date.UTC(2024, 3, 3, 12, 0, second),
        channels: expect.arrayContaining([expect.objectContaining({ id: "b", value })]),
      }),
    );
  await hasEndedAt(41, 16);
  expect(readFileSync(join(profiles, "press.yaml"), "utf8")).toContain("B=kN");
  await page.getByRole("combobox", { name: "Specimen" }).selectOption("ash");
  await hasEndedAt(73, 18);
  await sees(page, /73(\.0+)?\s*kN/);
  await expectAccessible(page);
  await page.close();
});

test("on MQTT a replay is another rig, marked, with the live findings, and it calls nobody out", async () => {
  const checksums = () =>
    readdirSync(folder)
      .filter((name) => name.endsWith(".creak"))
      .map((name) =>
        createHash("sha256")
          .update(readFileSync(join(folder, name)))
          .digest("hex"),
      );
  const before = checksums();
  const broker = await mosquitto("allow_anonymous true\nmax_queued_messages 0");
  const heard = await subscriber(broker.url);
  const replay = startCreak([
    "replay",
    folder,
    "--speed",
    "max",
    "--exit",
    "--port",
    "0",
    "--mqtt",
    broker.url,
  ]);
  expect(await replay.exited).toBe(0);
  await eventually(() =>
    expect(heard.messages.at(-1)).toEqual({ topic: "creak/timber-beam-replay/state", retained: false }),
  );

  const payloads = heard.messages.filter(({ v }) => v);
  expect(
    new Set(payloads.map(({ topic, replay, simulated }) => `${topic.split("/")[1]} ${replay} ${simulated}`)),
  ).toEqual(new Set(["timber-beam-replay true true"]));
  expect(heard.on(/alerts|command/)).toEqual([]);
  const scans = heard.on(/samples/).flatMap((message) => message.scans);
  expect(scans.length).toBe(JSON.parse(creak("inspect", folder, "--json").stdout).rows);
  expect(heard.on(/findings/).flatMap(({ findings }) => findings)).toEqual(live);
  expect(checksums()).toEqual(before);

  expect(creak("replay", folder, "--mqtt", broker.url, "--as", "timber-beam")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("the rig's own name"),
  });
});

test("a file with no scans, or a place that is not there, is refused by name", () => {
  const empty = join(scratch(), "empty.csv");
  writeFileSync(empty, "");
  expect(creak("replay", empty)).toMatchObject({ status: 2, stderr: expect.stringContaining("empty.csv") });
  expect(creak("replay", folder, "--port", "0", "--at-alert", "stage3")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('"stage-3"'),
  });
});

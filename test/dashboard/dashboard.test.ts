import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { Recording } from "../../dist/recording/recording.js";
import {
  act,
  downloaded,
  expectAccessible,
  PHONE,
  press,
  region,
  sees,
  useBrowser,
} from "../support/browser.ts";
import { eventually, scratch } from "../support/cli.ts";
import { guardedRig } from "../support/guarded-rig.ts";
import { pty, rigFile, startRig } from "../support/peers.ts";

const open = useBrowser();
const HOSTILE = "<img src=x onerror=alert(1)>";

/** A load cell on a real pty, which sends `raw` until it is changed, and a dial gauge that is read by eye. */
async function bench(options) {
  const port = await pty();
  const cell = { raw: 100 };
  const timer = setInterval(() => cell.raw !== undefined && port.write(`${cell.raw}\n`), 20);
  onTestFinished(() => clearInterval(timer));
  const quality = { stuck: false, wild: false };
  const file = rigFile({
    devices: [
      { id: "daq", driver: "text", port: port.path, timeout: 600 },
      { id: "eye", driver: "manual" },
    ],
    channels: [
      { id: "force", device: "daq", input: 0, quantity: "force", unit: "kN", scale: 0.01, quality },
      { id: "dial", device: "eye", input: 0, quantity: "displacement", unit: "mm" },
    ],
    trips: [{ id: "pump", device: "daq", output: "STOP\n" }],
    alerts: [{ id: "overload", channel: "force", above: 50, level: "alarm", trip: "pump" }],
  });
  const rig = await startRig(file, options);
  return { port, cell, file, rig };
}

const reads = (rig, kn) => rig.until(({ channels }) => Math.abs(channels[0].value - kn) < 1e-6);
const eventsIn = (folder, type) => {
  const recording = Recording.open(folder);
  onTestFinished(() => recording.close());
  return recording.events(type);
};

test("an operator runs a whole test, and then the next, from the page", async () => {
  const { port, cell, rig } = await bench();
  const page = await open(rig.url, { expected: /status of 422/ });
  await sees(region(page, "Data"), "Coming in");
  await act(page, "Start test", "Start test", { Specimen: HOSTILE, "Your name, for the record": "Ada" });
  await sees(page.getByRole("banner"), HOSTILE);

  // 100 counts are 0 kN and 1100 are 20 kN, so a count is 0.02 kN.
  await press(page, "Calibrate");
  for (const [row, [raw, known]] of [
    [100, "0"],
    [1100, "20,0"],
  ].entries()) {
    cell.raw = raw;
    await rig.until(({ channels }) => channels[0].raw === raw);
    await page.getByLabel("Known value, kN").fill(known);
    await page.keyboard.press("Enter");
    await page.getByRole("button", { name: `Remove point ${row + 1}` }).waitFor();
  }
  await press(page, "Review the fit");
  await sees(page, /raw × 0.02 − 2 kN/);
  await expectAccessible(page);
  expect((await rig.status()).channels[0].value).toBeCloseTo(11);
  await press(page, "Apply");
  await reads(rig, 20);

  await act(page, "Zero", "Zero");
  await reads(rig, 0);
  await act(page, "Reading", "Record", { dial: "1,25" });
  await act(page, "Note", "Crack heard");

  cell.raw = 5000;
  await sees(region(page, "Alerts"), "The trip “pump” is open");
  expect(await page.title()).toMatch(/^\(1\) bench/);
  await eventually(() => expect(port.received()).toContain("STOP"));
  await press(page, "Reset trip pump");
  await press(page.getByRole("dialog"), "Reset trip");
  await sees(page.getByRole("dialog"), 'Alert "overload" still holds this trip open');
  await page.keyboard.press("Escape");
  await act(page, "Acknowledge overload", "Acknowledge", { Note: "Seen" });
  await sees(region(page, "Alerts"), "Acknowledged by Ada");
  await act(page, "Shelve overload", "Shelve");
  await act(page, "Reset trip pump", "Reset trip");
  expect(await rig.status()).toMatchObject({ trips: [{ tripped: false }], alerts: [{ state: "shelved" }] });
  cell.raw = 1600;
  await reads(rig, 10);

  await page.getByRole("link", { name: "Log" }).click();
  for (const text of ["Crack heard", "dial: 1.25", "overload: Seen", `specimen: ${HOSTILE}`])
    await sees(region(page, "Log"), text);
  await act(page, "End test", "End test");
  const report = await downloaded(page, "Report");
  expect(report.name).toBe("img-src-x-onerror-alert-1-report.html");
  expect(report.bytes.toString()).toContain("Crack heard");

  const before = await rig.status();
  await act(page, "Next test", "Start test", { Specimen: "B2" });
  await sees(page.getByRole("banner"), "B2");
  // The calibration and the zero have come along.
  const after = await reads(rig, 10);
  expect(after.test).not.toBe(before.test);
  expect(after.alerts).toEqual([]);
  await page.close();
  expect(await rig.stop()).toBe(0);
  const [archive, ...others] = readdirSync(rig.data).filter((name) => name.startsWith("ended-"));
  expect(others).toEqual([]);
  expect(eventsIn(join(rig.data, archive), "test-started")).toMatchObject([
    { by: "Ada", details: { specimen: HOSTILE } },
  ]);
  expect(eventsIn(join(rig.data, archive), "note").map(({ text }) => text)).toEqual([
    "Calibrated force by a line: 100 = 0, 1100 = 20",
    "Crack heard",
  ]);
  expect(eventsIn(rig.data, "test-started")).toMatchObject([{ details: { specimen: "B2" } }]);
});

test("a lost connection greys the page and shows its age, and the page recovers with the gap drawn", async () => {
  const { file, rig } = await bench();
  const page = await open(rig.url, { expected: /net::ERR_/, ...PHONE });
  await sees(region(page, "Data"), "Coming in");
  await rig.stop("SIGKILL");
  await sees(page, /Connection lost. These figures are \d+ s old/);
  await sees(region(page, "Data"), "Not known");
  expect(await page.locator(".answers").evaluate((element) => getComputedStyle(element).filter)).toBe(
    "grayscale(1)",
  );
  expect(await page.getByRole("button", { name: "Zero" }).isDisabled()).toBe(true);
  await expectAccessible(page);

  const again = await startRig(file, { data: rig.data, flags: ["--port", new URL(rig.url).port] });
  await sees(region(page, "Data"), "Coming in");
  await page.getByRole("link", { name: "Health" }).click();
  await sees(region(page, "Devices").getByRole("row", { name: /^daq/ }), /^1$/);
  await expectAccessible(page);

  // Within the gap, no pixel of the line is drawn, and beside it some are.
  const [{ fromUs, timeUs }] = (await again.api("test")).gaps;
  const lineIn = async (from, to) => {
    await page.goto(`${rig.url}/#from=${Math.round(from)}&to=${Math.round(to)}&channel=force`);
    await page.reload();
    await sees(page, /Each point/);
    return eventually(async () => {
      const columns = await page.locator('[data-channel="force"] canvas').evaluate((canvas) => {
        const { data, width } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
        const blue = new Set();
        for (let at = 0; at < data.length; at += 4)
          if (data[at + 2] > data[at] + 80) blue.add((at / 4) % width);
        return [...blue].sort((a, b) => a - b);
      });
      expect(columns.length).toBeGreaterThan(0);
      return columns;
    });
  };
  const lengthUs = timeUs - fromUs;
  const columns = await lineIn(fromUs - lengthUs / 2, timeUs + lengthUs / 2);
  const widestHole = Math.max(...columns.slice(1).map((column, i) => column - columns[i]));
  expect(widestHole).toBeGreaterThan(0.4 * (columns.at(-1) - columns[0]));
  await page.close();
});

test("a viewer sees all and can change nothing", async () => {
  const env = {
    ...process.env,
    CREAK_VIEWER_PASSWORD: "only-looking",
    CREAK_OPERATOR_PASSWORD: "may-operate",
  };
  const { rig } = await bench({ env, data: scratch() });
  const page = await open(rig.url, { expected: /status of 40[13]/, ...PHONE });
  async function signIn(password) {
    await page.getByLabel("Your name").fill("Vi");
    await page.getByLabel("Password").fill(password);
    await press(page, "Sign in");
  }
  await signIn("not the password");
  await sees(page.getByRole("alert"), "That is not this dashboard's password");
  await expectAccessible(page);
  await signIn("only-looking");
  await sees(region(page, "Data"), "Coming in");
  expect(await page.locator(".actions").innerText()).toBe("Report");
  expect(await page.locator(".account").innerText()).toMatch(/^Vi\s+View only/i);
  expect(await page.getByRole("link", { name: "Set-up" }).count()).toBe(0);

  await press(page, "Operate");
  await signIn("may-operate");
  await act(page, "Note", "Crack heard");
  await page.getByRole("link", { name: "Log" }).tap();
  await sees(region(page, "Log"), "Vi");
  await expectAccessible(page);
  await press(page, "Sign out");
  await sees(page, "Sign in to creak");
  await page.close();
});

test("an alarm that has eased unseen is still shown as an alarm, with how it stands now", async () => {
  const port = await pty();
  const alerts = [{ id: "sag", channel: "mid", above: 12, alarmAbove: 18, advice: "Clear the roof." }];
  const rig = await startRig(rigFile(guardedRig(port, { alerts, trips: [] })));
  await port.write("19\n13\n");
  const list = region(await open(rig.url), "Alerts");
  await sees(list, "Since eased to warning: mid is 13 mm");
  expect(await list.innerText()).toMatch(/Alarm\s+mid is 19 mm, above its limit of 18 mm\n/);
  await port.write("1\n");
  await sees(list, /^Gone/);
  expect(await list.innerText()).toMatch(/Alarm\s+mid is 19 mm/);
});

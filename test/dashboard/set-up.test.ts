import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { bootloader } from "../support/avr/bootloader.ts";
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
import { scratch, startCreak } from "../support/cli.ts";
import { frameOnPty } from "../support/frame.ts";
import { runsLongTrials } from "../support/long-trials.ts";
import { pty, rigAt } from "../support/peers.ts";
import { textOf } from "../support/report-text.ts";
import { httpStandIn } from "../support/stand-ins.ts";

const open = useBrowser();

async function inEmptyFolder(options) {
  const folder = scratch();
  const env = { ...process.env, CREAK_SENSORS: join(scratch(), "sensors.yaml") };
  const program = startCreak(["run", "--port", "0", "--mqtt-port", "0"], { cwd: folder, env });
  const [, url] = await program.printed(/Dashboard: (\S+)/);
  return { folder, env, rig: rigAt(program, url), page: await open(url, options) };
}

const group = (page, name) => page.getByRole("group", { name, exact: true });
const field = (within, label) => within.getByLabel(label, { exact: true });
async function fill(within, fields) {
  for (const [label, text] of Object.entries(fields)) await field(within, label).fill(text);
}

test("an unknown instrument on a pty becomes a running, calibrated test with a forecast, by the page alone", async () => {
  const machine = await frameOnPty({ rawOf: (kn) => 300 + 50 * kn });
  const hook = await httpStandIn(() => [200]);
  const { folder, env, rig, page } = await inEmptyFolder();

  await fill(page, { "Name of the rig": "bench", "Or another port": machine.port.path });
  await press(page, "Listen");
  await sees(region(page, "What it sends"), 'Read by the "text" driver');
  await sees(region(page, "Inputs, table"), /^(299\.|300)/);
  await press(page, "Use this instrument");
  await press(page, "Next");

  await field(group(page, "channel 1"), "What it is").selectOption("Load, in units or to be calibrated");
  await field(group(page, "channel 2"), "What it is").selectOption(
    "Displacement, in units or to be calibrated",
  );
  await field(group(page, "channel 2"), "Unit").fill("kN");
  await sees(group(page, "channel 2"), '"kN" measures force');
  await expectAccessible(page);
  await fill(group(page, "channel 2"), { Unit: "mm", Name: "mid" });
  await press(page, "Save and go on");
  await sees(region(page, "Difference"), "id: mid");
  await fill(page, { "Your name, for the record": "Ada" });
  await press(page, "Write and start");

  await press(page, "Calibrate force");
  for (const [row, loadKn] of [0, 20].entries()) {
    await machine.hold(loadKn);
    await rig.until(
      ({ channels: [{ raw, movement }] }) => !movement && Math.abs(raw - 300 - 50 * loadKn) < 0.2,
    );
    await page.getByLabel("Known value, kN").fill(String(loadKn));
    await page.keyboard.press("Enter");
    await page.getByRole("button", { name: `Remove point ${row + 1}` }).waitFor();
  }
  await press(page, "Review the fit");
  await press(page, "Apply");
  await machine.hold(0);
  await sees(page, "calibrated, not yet in the rig file");
  await act(page, "Keep the sensor of force", "Keep", {
    "Its name": "Cell 100 kN",
    "Serial number": "U9-0042",
  });
  await press(page, "Next");

  await field(page, "Model").selectOption("timber-beam");
  await fill(page, { "Width, mm": "100", "Height, mm": "150", "Span, mm": "2.7 m", "Modulus, MPa": "18000" });
  await fill(page, {
    "Compressive strength, MPa": "49,25",
    "Critical strain, µε": "3600",
    "Tension strain limit, µε": "4500",
  });
  // The capacity of Gomon's beam, as docs/guides/static-test.md has it.
  await sees(region(page, "Prediction"), "58.48");
  await region(page, "Drawing").getByRole("img").waitFor();
  await press(page, "Next");

  await press(page, "Add a trip");
  await press(page, "Add stop criteria");
  await press(page, "Add a limit");
  await field(group(page, "limit 1"), "Above, kN").fill("55");
  await press(page, "Add a route");
  await field(page, "Webhook URL").fill(`${hook.url}/s3cret`);
  await press(page, "Send a test notice");
  await sees(page, "lab: sent to");
  expect(hook.requests).toHaveLength(1);
  await act(page, "Save and go on", "Apply");

  machine.insert({ cycling: [40, 60] });
  await machine.caughtUp(rig);
  await act(page, "Start test", "Start test", { Specimen: "B1" });
  await machine.run(30);
  await sees(region(page, "Life left"), /from the life curve of glulam beams/);
  await machine.run();
  await sees(region(page, "Alerts"), "The trip “stop” is open");
  await sees(region(page, "Life left"), "failed after 60 whole cycles");
  expect((await rig.status()).devices[0].gaps).toBe(0);

  const text = readFileSync(join(folder, "rig.yaml"), "utf8");
  expect(text).toMatch(/^# A trip stops the machine.*\ntrips:/m);
  expect(text).toContain("width: 100 # mm");
  const calibrated = { scale: expect.closeTo(1 / 50, 4), offset: expect.closeTo(-6, 1), serial: "U9-0042" };
  expect(parse(text).channels[0]).toMatchObject(calibrated);
  expect(parse(readFileSync(env.CREAK_SENSORS, "utf8")).sensors).toMatchObject([
    { id: "Cell 100 kN", ...calibrated },
  ]);
  expect((await rig.api("test")).events).toContainEqual(
    expect.objectContaining({
      type: "note",
      by: "Ada",
      text: expect.stringContaining("alerts.limit.above to 55"),
    }),
  );
}, 240_000);

test("a device's own spellings of units are typed as the hint has them", async () => {
  const machine = await frameOnPty({ rawOf: (kn) => kn });
  const { folder, page } = await inEmptyFolder();
  await fill(page, { "Name of the rig": "bench", "Or another port": machine.port.path });
  await press(page, "Listen");
  await press(page, "Use this instrument");
  await field(page, "Units").evaluate((input) => input.closest("details")?.setAttribute("open", ""));
  await fill(page, { Units: "microstrain" });
  await sees(page, "needs each spelling with its unit");
  await fill(page, { Units: "{ uStrn: bananas }" });
  await sees(page, "needs a unit that creak knows");
  await fill(page, { Units: "{ uStrn: microstrain }" });
  await press(page, "Next");
  for (const channel of ["channel 1", "channel 2"])
    await field(group(page, channel), "What it is").selectOption("Load, in units or to be calibrated");
  await act(page, "Save and go on", "Write and start", { "Your name, for the record": "Ada" });
  const [device] = parse(readFileSync(join(folder, "rig.yaml"), "utf8")).devices;
  expect(device.units).toEqual({ uStrn: "microstrain" });
});

test("a CSV with no names and ambiguous dates is asked about, opens on its result, and gives its report", async () => {
  const rows = Array.from({ length: 841 }, (_, i) => {
    const loadN = i > 810 ? 0 : 5000 - 4000 * Math.cos((Math.PI * i) / 10);
    const stamp = new Date(Date.UTC(2024, 3, 3, 12, 0, i)).toISOString().slice(11, 19);
    return `03/04/2024 ${stamp},${(i > 810 ? 9 : loadN / 4000).toFixed(4)},${loadN.toFixed(1)}`;
  });
  const { page } = await inEmptyFolder();
  await page.getByRole("link", { name: "Open a finished test" }).click();
  const buffer = Buffer.from(`t,CH1,CH2\n${rows.join("\n")}\n`);
  await page.locator("input[type=file]").setInputFiles({ name: "joint.csv", mimeType: "text/csv", buffer });
  await sees(page.getByRole("alert"), "either the day or the month may come first");
  expect(await page.getByRole("button", { name: "Open the test" }).isDisabled()).toBe(true);
  await field(page, "03/04/2024 is").selectOption("3 April");
  await field(page, "Load").selectOption("CH2");
  await field(page, "Displacement").selectOption("CH1");
  await fill(page, { "Load unit": "N", "Displacement unit": "mm", "Time zone": "Europe/Berlin" });
  await sees(region(page, "First rows, table"), "2024-04-03 12:00:05");
  await sees(page, "Read as fatigue, 40 cycles");
  await expectAccessible(page);
  await press(page, "Open the test");

  await sees(region(page, "Life left"), "failed after 40 whole cycles");
  await sees(region(page, "Time line"), "2024-04-03 12:14:00 UTC+2");
  await sees(region(page, "Signals"), "0 to 9000");
  const report = textOf((await downloaded(page, "Report")).bytes.toString());
  expect(report).toContain("Cycles 40 to failure");
  expect(report).toContain("2024-04-03");
});

test.runIf(runsLongTrials)(
  "on a phone, a bare board is wired and flashed, and takes a sensor that was kept",
  async () => {
    const port = await pty();
    const flash = bootloader(port);
    const { page, rig, folder } = await inEmptyFolder({ ...PHONE, colorScheme: "dark" });
    const sensor = { type: "load-cell", capacity: "50 kN", ratedOutput: 2 };
    await rig.api("set-up/sensors", { id: "Cell", quantity: "force", unit: "kN", sensor, serial: "U9-0042" });
    await fill(page, { "Or another port": port.path });
    await press(page, "A board to be flashed");
    await fill(page, { DOUT: "3, 4" });
    await page
      .getByRole("img", { name: "Arduino Uno to HX711: 5V to VCC; GND to GND; D2 to SCK; D4 to DOUT" })
      .waitFor();
    await press(page, "Flash the board");
    await sees(page, "The board has this firmware");
    expect(flash[0]).not.toBe(0xff);
    await expectAccessible(page);
    await press(page, "Next");
    await press(page, "Add a channel");
    await field(group(page, "channel 2"), "What it is").selectOption({
      label: `Cell (kept ${new Date().toISOString().slice(0, 10)})`,
    });
    await expectAccessible(page);
    await act(page, "Save and go on", "Write and start", { "Your name, for the record": "Ada" });
    expect(parse(readFileSync(join(folder, "rig.yaml"), "utf8")).channels[1]).toMatchObject({
      id: "force",
      input: 1,
      sensor,
      serial: "U9-0042",
    });
  },
);

test.runIf(runsLongTrials)(
  "the virtual instrument is labelled simulated, and every model's form gives a prediction",
  async () => {
    const { page, rig } = await inEmptyFolder();
    await page.getByRole("button", { name: "virtual:beam" }).click();
    await press(page, "Use this instrument");
    await press(page, "Next");
    await act(page, "Save and go on", "Write and start", { "Your name, for the record": "Ada" });
    await sees(page.getByRole("banner"), "simulated");
    await act(page, "Zero", "Zero");
    await press(page, "Next");
    const { examples } = await rig.api("set-up/forms");
    for (const model of [...Object.keys(examples), "timber-beam"]) {
      await field(page, "Model").selectOption("None");
      await region(page, "Prediction").waitFor({ state: "hidden" });
      await field(page, "Model").selectOption(model);
      await press(page, "Fill in an example");
      await region(page, "Prediction").waitFor();
    }
    await press(page, "Next");
    await act(page, "Save and go on", "Apply");
    await act(page, "Start test", "Start test", { Specimen: "B1" });
    await sees(region(page, "Life left"), "90% interval");
  },
  240_000,
);

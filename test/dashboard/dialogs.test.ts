import { expect, onTestFinished, test } from "vitest";
import { press, region, sees, useBrowser } from "../support/browser.ts";
import { eventually, startCreak } from "../support/cli.ts";
import { gaussian } from "../support/cycling.ts";
import { pty, rigFile, startRig } from "../support/peers.ts";

const open = useBrowser();

test("nonsense is refused until it is forced, and a dialog outlives a lost connection", async () => {
  const [port, noise, load] = [await pty(), gaussian(), { amplitude: 5, scans: 0 }];
  const next = () => 12 + load.amplitude * Math.sin(load.scans++ / 8) + 0.02 * noise();
  const timer = setInterval(() => port.write(`${next()}\n${next()}\n`), 20);
  onTestFinished(() => clearInterval(timer));
  const rig = await startRig(
    rigFile({
      devices: [
        { id: "daq", driver: "text", port: port.path, timeout: 600 },
        { id: "eye", driver: "manual" },
      ],
      channels: [
        { id: "force", device: "daq", input: 0, quantity: "force", unit: "kN" },
        { id: "dial", device: "eye", input: 0, quantity: "displacement", unit: "mm" },
      ],
    }),
  );
  const page = await open(rig.url, { expected: /status of 422|net::ERR_/ });
  const dialog = page.getByRole("dialog");
  const logged = async (type) => (await rig.api("test")).events.filter((event) => event.type === type);

  await press(page, "Zero");
  await sees(dialog, "moving");
  await press(dialog, "Zero");
  await sees(dialog, /Nothing was zeroed, since "force" has moved by/);
  await dialog.getByLabel("Force it").check();
  await press(dialog, "Zero");
  await dialog.waitFor({ state: "hidden" });
  expect(await logged("zero")).toMatchObject([{ despite: expect.stringContaining("has moved") }]);

  load.amplitude = 0;
  await press(page, "Calibrate");
  for (const [row, known] of ["0", "20"].entries()) {
    await dialog.getByLabel("Known value, kN").fill(known);
    await page.keyboard.press("Enter");
    await dialog.getByRole("button", { name: `Remove point ${row + 1}` }).waitFor();
  }
  const zero = startCreak(["zero", "--data", rig.data]);
  await press(dialog, "Review the fit");
  await sees(dialog, /The readings at 0 and at 20 differ by .* within their noise/);
  await press(dialog, "Cancel");
  expect([await zero.exited, zero.output]).toEqual([
    0,
    "force now reads 0.\nLeft as they were, having no fresh reading: dial.\n",
  ]);

  // The gateway stalls with the request in its socket.
  await press(page, "Note");
  await dialog.getByLabel("Note", { exact: true }).fill("Cancelled");
  rig.child.kill("SIGSTOP");
  await Promise.all([page.waitForRequest(/commands/), press(dialog, "Add note")]);
  await Promise.all([page.waitForEvent("requestfailed"), press(dialog, "Cancel")]);
  rig.child.kill("SIGCONT");
  await sees(region(page, "Data"), "Coming in");

  await press(page, "Note");
  await page.route(/commands/, async (route) => route.fetch().then(() => route.abort()), { times: 1 });
  await dialog.getByLabel("Note", { exact: true }).fill("A crak");
  await press(dialog, "Add note");
  await sees(dialog, "creak is back");
  await dialog.getByLabel("Note", { exact: true }).fill("A crack");
  await press(dialog, "Add note");
  await eventually(async () =>
    expect(await logged("note")).toMatchObject([{ text: "A crak" }, { text: "A crack" }]),
  );
});

test("a dialog that opens the moment after another has closed stays open", async () => {
  const devices = [{ id: "eye", driver: "manual" }];
  const channels = [{ id: "dial", device: "eye", input: 0, quantity: "displacement", unit: "mm" }];
  const page = await open((await startRig(rigFile({ devices, channels }))).url);
  await press(page, "Note");
  await sees(page.getByRole("dialog"), "Add a note");
  // A browser tells of a dialog's closing only later, and on a busy computer a click may come first.
  const titles = await page.evaluate(async () => {
    const button = (words) => [...document.querySelectorAll("button")].find((it) => it.textContent === words);
    const closing = document.querySelector("dialog");
    const closed = new Promise((resolve) => closing.addEventListener("close", resolve));
    button("Cancel").click();
    button("Zero").click();
    await closed;
    await new Promise(requestAnimationFrame);
    return [...document.querySelectorAll("dialog[open] h2")].map(({ textContent }) => textContent);
  });
  expect(titles).toEqual(["Zero these channels?"]);
});

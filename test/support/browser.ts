import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { afterAll, expect, onTestFinished } from "vitest";
import { launchChromium } from "./chromium.js";
import { onCleanUp } from "./clean-up.ts";

const AXE = readFileSync(createRequire(import.meta.url).resolve("axe-core/axe.min.js"), "utf8");

export const PHONE = { viewport: { width: 360, height: 740 }, hasTouch: true, isMobile: true };

/** One browser for a test file. Gives the way to open a page in it. */
export function useBrowser() {
  const browser = launchChromium();
  afterAll(async () => (await browser).close());

  /** The test fails if the page logs an error that `expected` does not match, or asks another origin for anything. */
  return async function open(url, { expected = /^$/, ...options } = {}) {
    const context = await (await browser).newContext({
      viewport: { width: 1280, height: 900 },
      timezoneId: "UTC",
      reducedMotion: "reduce",
      ...options,
    });
    context.setDefaultTimeout(60_000);
    const page = await context.newPage();
    const errors = [];
    page.on(
      "console",
      (message) => message.type() === "error" && errors.push(`${message.text()} ${message.location().url}`),
    );
    page.on("pageerror", (error) => errors.push(error.stack));
    page.on("request", (request) => {
      if (!/^(blob|data):/.test(request.url()) && new URL(request.url()).origin !== new URL(url).origin)
        errors.push(request.url());
    });
    // The page is closed before the servers that it was opened on, whose end it would log.
    let logged = [];
    onCleanUp(async () => {
      logged = errors.filter((error) => !expected.test(error));
      await context.close();
    });
    onTestFinished(() => expect(logged).toEqual([]));
    await page.goto(url);
    return page;
  };
}

export const region = (page, name) => page.getByRole("region", { name, exact: true });
export const press = (within, name) => within.getByRole("button", { name, exact: true }).click();
export const sees = (within, text) => within.getByText(text).first().waitFor();

/** Opens a dialog by its button, fills fields by their labels, confirms, and waits for it to close. */
export async function act(page, button, verb, fields = {}) {
  await press(page, button);
  const dialog = page.getByRole("dialog");
  for (const [label, text] of Object.entries(fields))
    await dialog.getByLabel(label, { exact: true }).fill(text);
  await press(dialog, verb);
  await dialog.waitFor({ state: "hidden" });
}

export async function downloaded(page, button) {
  const [download] = await Promise.all([page.waitForEvent("download"), press(page, button)]);
  return { name: download.suggestedFilename(), bytes: readFileSync(await download.path()) };
}

/** axe-core finds nothing, and nothing sticks out sideways. */
export async function expectAccessible(page) {
  await page.evaluate(`window.axe ? 0 : (0, eval)(${JSON.stringify(AXE)}), 0`);
  // Halfway from one theme to the other, a button has the contrast of neither.
  await page.evaluate(() => Promise.allSettled(document.getAnimations().map(({ finished }) => finished)));
  const { violations } = await page.evaluate(() =>
    window.axe.run({ preload: false, resultTypes: ["violations"] }),
  );
  expect(
    violations.flatMap(({ id, nodes }) =>
      nodes.map(({ html, failureSummary }) => `${id}: ${html} ${failureSummary}`),
    ),
  ).toEqual([]);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(
    page.viewportSize().width,
  );
}

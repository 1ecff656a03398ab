import events from "node:events";
import { readdirSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { expect, test } from "vitest";
import { downloaded, expectAccessible, PHONE, press, sees, useBrowser } from "../support/browser.ts";
import { rigFile, startRig } from "../support/peers.ts";
import { JPEG, PNG } from "../support/pictures.ts";
import { textOf } from "../support/report-text.ts";

const open = useBrowser();

const photosIn = (folder) => readdirSync(folder).filter((name) => name.startsWith("photo-"));

/** A drawing of 4,000 × 3,000 pixels, which a browser reads as it does a camera's picture. */
const LARGE = '<svg xmlns="http://www.w3.org/2000/svg" width="4000" height="3000"><circle r="900"/></svg>';

async function pick(page, button, buffer, mimeType) {
  const [chooser] = await Promise.all([page.waitForEvent("filechooser"), press(page, button)]);
  await chooser.setFiles({ name: "picture", mimeType, buffer: Buffer.from(buffer) });
  return chooser.element().getAttribute("capture");
}

test("a phone's photo stays with its test, and reaches the campaign's report", async () => {
  const rig = await startRig(
    rigFile({
      devices: [{ id: "eye", driver: "manual" }],
      channels: [{ id: "dial", device: "eye", input: 0, quantity: "displacement", unit: "mm" }],
    }),
  );
  const upload = async (path, body, type = "image/jpeg") => {
    const response = await fetch(`${rig.url}/api/${path}`, {
      method: "POST",
      headers: { "content-type": type },
      body,
    });
    return [response.status, await response.json()];
  };
  await rig.command({ type: "start-test", details: { specimen: "B1" } });
  const page = await open(rig.url, { ...PHONE, expected: /status of 422/ });
  const dialog = page.getByRole("dialog");

  await press(page, "Photo");
  await pick(page, "Choose a file", "no picture", "image/jpeg");
  await sees(dialog, "cannot read that file as a picture");
  expect(await pick(page, "Take a photo", LARGE, "image/svg+xml")).toBe("environment");
  await dialog.getByAltText("What will be added").waitFor();
  await dialog.getByLabel("Caption").fill("Crack at 1.2 m & on");
  await dialog.getByLabel("Your name").fill("Ada");
  await expectAccessible(page);
  await press(dialog, "Add photo");
  await dialog.waitFor({ state: "hidden" });
  await page.getByRole("link", { name: "Log", exact: true }).click();
  const sizeOf = (image) => image.decode().then(() => [image.naturalWidth, image.naturalHeight]);
  await page.getByAltText("Open it in full").scrollIntoViewIfNeeded();
  expect(await page.getByAltText("Open it in full").evaluate(sizeOf)).toEqual([2048, 1536]);

  const [once, again] = await Promise.all([1, 2].map(() => upload("photo?caption=Side", JPEG)));
  expect([once, again]).toEqual([[200, expect.objectContaining({ type: "photo", caption: "Side" })], once]);
  expect(await upload("photo", "<svg/>")).toEqual([
    422,
    { error: expect.stringContaining("not a JPEG or PNG") },
  ]);
  const tooLong = request(`${rig.url}/api/photo`, {
    method: "POST",
    headers: { "content-type": "image/jpeg", "content-length": 10 * 2 ** 20 + 1 },
  });
  tooLong.flushHeaders();
  expect((await events.once(tooLong, "response"))[0].statusCode).toBe(413);
  tooLong.on("error", () => {}).destroy();
  expect((await upload("photo", JPEG, "text/plain"))[0]).toBe(415);
  expect((await fetch(`${rig.url}/api/photo?file=../campaign.json`)).status).toBe(400);
  const stored = photosIn(rig.data);
  expect(stored).toHaveLength(2);

  // The next test begins while the camera is up.
  await press(page, "Photo");
  await pick(page, "Take a photo", PNG, "image/png");
  await rig.command({ type: "end-test" });
  await rig.command({ type: "start-test", details: { specimen: "B2" } });
  await sees(page, "B2");
  await dialog.getByAltText("What will be added").waitFor();
  await press(dialog, "Add photo");
  await dialog.getByRole("alert").waitFor();
  const archive = readdirSync(rig.data).find((name) => name.startsWith("ended-"));
  expect([photosIn(rig.data), photosIn(join(rig.data, archive))]).toEqual([[], stored]);
  await press(dialog, "Cancel");

  await page.getByRole("link", { name: "Campaign", exact: true }).click();
  await pick(page, "Add a logo", LARGE, "image/svg+xml");
  expect(await page.getByAltText("The report's logo").evaluate(sizeOf)).toEqual([900, 675]);
  const report = await downloaded(page, "Campaign report");
  const html = report.bytes.toString();
  expect(report.name).toBe("campaign-report.html");
  expect(html.match(/<img src="data:image\/\w+/g).map((tag) => tag.split("/")[1])).toEqual([
    "png",
    "jpeg",
    "jpeg",
  ]);
  expect(textOf(html)).toMatch(
    /Specimen B1 .*Photo 1\. Crack at 1\.2 m & on Added .* by Ada\..*Specimen B2 /,
  );
  await press(page, "Remove logo");
  await page.getByRole("button", { name: "Add a logo" }).waitFor();
  for (const name of ["B1", "B2"]) await page.getByRole("checkbox", { name }).check();
  await expectAccessible(page);
  const compared = (await downloaded(page, "Compare")).bytes.toString();
  expect([compared.includes("2 tests compared"), compared.includes("image/png")]).toEqual([true, false]);
  const refused = await fetch(`${rig.url}/api/campaign/report?tests=B1,B7`);
  expect([refused.status, (await refused.json()).error]).toEqual([
    422,
    expect.stringContaining('no test "B7"'),
  ]);
});

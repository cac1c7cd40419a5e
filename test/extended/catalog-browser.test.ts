import path from "node:path";
import { pathToFileURL } from "node:url";
import type { Browser } from "playwright-core";
import { afterAll, beforeAll, expect, test } from "vitest";
import { MARKUP, bookshop } from "../codegen/catalog/bookshop.js";
import { launchBrowser, serveFolder, type Site } from "../support/browser.js";
import { schemachain } from "../support/command.js";
import { folder, listFiles } from "../support/folders.js";

const cwd = folder(bookshop);
let browser: Browser;
let host: Site;

beforeAll(async () => {
  await schemachain(["catalog", "--out", "site"], { cwd });
  [browser, host] = await Promise.all([launchBrowser(), serveFolder(cwd)]);
});
afterAll(() => Promise.all([browser.close(), host.close()]));

test.each([
  ["a desktop, from disk", 1200, "light", () => `${pathToFileURL(cwd).href}/site/`],
  ["a phone in the dark, from a host with a strict policy", 360, "dark", () => `${host.url}site/`],
] as const)("the catalog works on %s", async (_, width, colorScheme, base) => {
  const page = await browser.newPage({ viewport: { width, height: 800 }, colorScheme });
  const faults: string[] = [];
  page.on("request", (request) => request.url().startsWith(base()) || faults.push(request.url()));
  page.on("console", (message) => faults.push(message.text()));
  page.on("requestfailed", (request) => faults.push(request.url()));

  await page.goto(`${base()}index.html`);
  await page.getByRole("link", { name: "book", exact: true }).click();
  await expect.poll(() => page.locator("svg .edge").count()).toBe(6);
  expect(await page.locator("svg .deprecated").textContent()).toContain("1.0.0");
  await page.locator("svg .current text").click();
  await page.waitForURL(/2\.0\.0/);
  expect(await page.locator("main").innerText()).toMatch(
    /Backward breaking.*\/price.*isbn.*deprecated.*"Emma".*type BookV2_0_0/s,
  );
  const red = await page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.body).backgroundColor)));
  expect(red < 128).toBe(colorScheme === "dark");

  for (const file of listFiles(path.join(cwd, "site")).filter((it) => it.endsWith(".html"))) {
    await page.goto(base() + file.split("/").map(encodeURIComponent).join("/"));
    expect(await page.evaluate(() => document.documentElement.scrollWidth), file).toBeLessThanOrEqual(width);
    expect(await page.locator("script, img").count(), file).toBe(0);
    if (file === "types/order/1/index.html") expect(await page.locator("main > .prose").textContent()).toBe(MARKUP);
  }
  expect(faults).toEqual([]);
});

import path from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { launchBrowser, serveFolder } from "../../support/browser.js";
import { start } from "../../support/command.js";
import { folder, projectRoot } from "../../support/folders.js";

test("the offline library goes from release 1 to 3 without a reload, and then works offline", async () => {
  const root = folder();
  const release = async (number: string) => {
    const cwd = path.join(projectRoot, "examples/offline-library");
    expect(await start(process.execPath, ["release.js", number, root], { cwd }).done).toMatchObject({ status: 0 });
  };
  await release("1");
  const [browser, server] = await Promise.all([launchBrowser(), serveFolder(root)]);
  onTestFinished(async () => void (await Promise.all([browser.close(), server.close()])));
  const page = await browser.newPage();
  await page.goto(server.url);
  await page.getByText("Version 1").waitFor();
  await page.getByLabel("Title").fill("Mine");
  await page.getByLabel("Author").fill("Ann & Bo");
  await page.getByRole("button").click();
  await page.getByText('author: "Ann & Bo"').waitFor();
  await page.evaluate(() => (document.title = "not reloaded"));

  await release("3");
  await page.getByText("Version 3").waitFor();
  expect(await page.title()).toBe("not reloaded");
  expect(await page.locator("h2").allTextContents()).toEqual(["books", "wishlist", "loans"]);
  const books = () => page.locator("section").first().locator("li").allTextContents();
  const upgraded = await books();
  expect(upgraded).toEqual([/Tides/, /Mine.*\["Ann","Bo"\]/, /Lichens/].map((it) => expect.stringMatching(it)));

  await server.close();
  await page.reload();
  await page.getByText("Version 3").waitFor();
  expect(await books()).toEqual(upgraded);
});

import path from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { BROWSERS, serveFolder, type Tab } from "../../support/browser.js";
import { start } from "../../support/command.js";
import { folder, projectRoot } from "../../support/folders.js";

const cwd = path.join(projectRoot, "examples/offline-library");

/** Waits until the elements that the selector finds have these texts. */
function shows(page: Tab, selector: string, ...texts: string[]) {
  const read = (it: string) => [...document.querySelectorAll(it)].map(({ textContent }) => textContent);
  const expected = texts.map((text) => expect.stringContaining(text));
  return expect.poll(() => page.evaluate(read, selector), { timeout: 60_000 }).toEqual(expected);
}

function submit(page: Tab, selector: string, fields: Record<string, string>) {
  return page.evaluate(
    ({ selector, fields }) => {
      const form = document.querySelector(selector) as HTMLFormElement;
      for (const [name, value] of Object.entries(fields))
        (form.elements.namedItem(name) as HTMLInputElement).value = value;
      form.requestSubmit();
    },
    { selector, fields },
  );
}

const click = (page: Tab, selector: string) =>
  page.evaluate((it) => document.querySelector<HTMLElement>(it)?.click(), selector);

test.each(Object.entries(BROWSERS))(
  "in %s, the offline library goes from release 1 to 3 in an open page, and works offline",
  async (_name, launch) => {
    const root = folder();
    const release = async (number: string) =>
      expect(await start(process.execPath, ["release.js", number, root], { cwd }).done).toMatchObject({ status: 0 });
    await release("1");
    const [browser, server] = await Promise.all([launch(), serveFolder(root)]);
    onTestFinished(async () => void (await Promise.all([browser.close(), server.close()])));
    const uncaught: Error[] = [];
    const profile = await browser.profile((error) => uncaught.push(error));
    const page = await profile.open(server.url);
    await shows(page, "#status", "Version 1");
    await submit(page, "#new-book", { title: "Mine", author: "Ann & Bo" });
    await submit(page, "#new-wish", { title: "Wanted" });
    await shows(page, "#books p, #wishes span", "Ann & Bo", "Wanted");
    await click(page, "#wishes button");
    await shows(page, "#wishes s", "Wanted");
    await page.evaluate(() => (document.title = "not reloaded"));

    await release("3");
    await shows(page, "#status", "Version 3");
    expect(await page.title()).toBe("not reloaded");
    await shows(page, "#books li, #wishes li", "MineAnn, Bo", "Wanted");
    await submit(page, "#new-loan", { book: "1", to: "Cy" });
    await shows(page, "#loans li", "with Cy");

    await server.close();
    const offline = await profile.open(server.url);
    await shows(offline, "#books h3, #loans li", "Mine", "Wanted", "with Cy");
    await click(offline, "#books button");
    await shows(offline, "#books h3, #loans li", "Wanted");
    expect(uncaught).toEqual([]);
  },
);

import path from "node:path";
import { buildSync } from "esbuild";
import type { Browser, BrowserContext } from "playwright-core";
import { afterAll, afterEach, beforeAll, beforeEach, expect } from "vitest";
import { launchBrowser, serveFolder, type Site } from "../../support/browser.js";
import { schemachain } from "../../support/command.js";
import { folder, projectRoot, writeFiles, type Files } from "../../support/folders.js";

declare global {
  /** Opens the database of a bundle that `publish` made, and keeps it as `db`. */
  function openBundle(name: string, options?: object): Promise<any>;
  /** What a promise rejects with, as a report would list it. */
  function failureOf(promise: Promise<unknown>): Promise<any>;
  /** All that the database holds, read without schemachain. */
  function contents(): Promise<{ number: number; stores: Record<string, any> }>;
  let db: any;
}

const PAGE_SCRIPT = `
import { openDB } from "idb";
import { openDatabase } from "schemachain/indexeddb";
globalThis.openDB = openDB;
globalThis.openBundle = async (name, options) => {
  const { default: bundle } = await import(new URL(name + ".js", location.href).href);
  return (globalThis.db = await openDatabase(bundle, options));
};
globalThis.failureOf = (promise) => promise.then(() => "no failure", (error) => error.toJSON());
globalThis.contents = async () => {
  const raw = await openDB("test");
  const stores = {};
  for (const name of raw.objectStoreNames) {
    const { keyPath, indexNames } = raw.transaction(name).store;
    stores[name] = { keyPath, indexes: [...indexNames], keys: await raw.getAllKeys(name), values: await raw.getAll(name) };
  }
  raw.close();
  return { number: raw.version, stores };
};`;

/** A site under a policy without `unsafe-eval`. Each test gets storage of its own, and fails on any uncaught error. */
export function site() {
  const root = folder({ "index.html": '<!doctype html><script type="module" src="page.js"></script>' });
  const stdin = { contents: PAGE_SCRIPT, resolveDir: projectRoot };
  buildSync({ stdin, bundle: true, format: "esm", outfile: path.join(root, "page.js") });
  let [browser, server, context] = [] as unknown as [Browser, Site, BrowserContext];
  let uncaught: string[] = [];
  beforeAll(async () => void ([browser, server] = await Promise.all([launchBrowser(), serveFolder(root)])));
  afterAll(() => Promise.all([browser.close(), server.close()]));
  beforeEach(async () => {
    uncaught = [];
    context = await browser.newContext();
    context.on("weberror", (error) => uncaught.push(String(error.error().stack)));
  });
  afterEach(async () => {
    await context.close();
    expect(uncaught).toEqual([]);
  });
  return {
    async publish(name: string, files: Files) {
      const cwd = folder();
      writeFiles(cwd, files);
      const result = await schemachain(["bundle", "--out", path.join(root, `${name}.js`)], { cwd });
      expect(result.stdout + result.stderr).toMatch(/^Wrote/);
      return cwd;
    },
    async tab() {
      const page = await context.newPage();
      await page.goto(server.url);
      return page;
    },
  };
}

import { copyFileSync, mkdtempSync } from "node:fs";
import path from "node:path";
import { buildSync } from "esbuild";
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect } from "vitest";
import { bundle } from "../../../src/codegen/bundle/bundle.js";
import { BROWSERS, serveFolder, type AnyBrowser, type Profile, type Site } from "../../support/browser.js";
import { folder, projectRoot, writeFiles, type Files } from "../../support/folders.js";

declare global {
  /** Opens the database of a bundle that `publish` made, and keeps it as `db`. */
  function openBundle(name: string, options?: object): Promise<any>;
  /** What a promise rejects with, as a report would list it. */
  function failureOf(promise: Promise<unknown>): Promise<any>;
  /** All that the database holds, read without schemachain. */
  function contents(): Promise<{ number: number; stores: Record<string, any> }>;
  function openDB(name: string, number?: number, callbacks?: object): Promise<any>;
  /** The database as the code from before a takeover declares it: the stores of each of its versions. */
  function dexie(versions: Record<number, Record<string, string>>): any;
  let db: any;
}

const PAGE_SCRIPT = `
import Dexie from "dexie";
import { openDB } from "idb";
import { openDatabase } from "schemachain/indexeddb";
globalThis.openDB = openDB;
globalThis.dexie = (versions) => {
  const database = new Dexie("test");
  for (const [number, stores] of Object.entries(versions)) database.version(Number(number)).stores(stores);
  return database;
};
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
  let [browser, server, profile] = [] as unknown as [AnyBrowser, Site, Profile];
  beforeAll(async () => void (server = await serveFolder(root)));
  afterAll(() => server.close());
  const repositories = new Map<string, string>();
  const serve = (name: string, file: string): void => copyFileSync(file, path.join(root, `${name}.js`));
  return {
    serve,
    /** Bundles a repository, once for all browsers, and gives its folder. */
    async publish(name: string, files: Files) {
      let cwd = repositories.get(JSON.stringify(files));
      if (cwd === undefined) {
        cwd = mkdtempSync(path.join(root, "repository-"));
        writeFiles(cwd, files);
        // Minifying would take most of these tests' time. The example's test runs minified bundles.
        expect(await bundle(cwd, { out: path.join(cwd, "bundle.mjs"), minify: false })).toMatchObject({
          ok: true,
          findings: [],
        });
        repositories.set(JSON.stringify(files), cwd);
      }
      serve(name, path.join(cwd, "bundle.mjs"));
      return cwd;
    },
    tab: () => profile.open(server.url),
    inEachBrowser(tests: () => void) {
      describe.each(Object.entries(BROWSERS))("%s", (_name, launch) => {
        let uncaught: string[] = [];
        beforeAll(async () => void (browser = await launch()));
        afterAll(() => browser.close());
        beforeEach(async () => {
          uncaught = [];
          profile = await browser.profile((error) => uncaught.push(`${error.message}\n${error.stack}`));
        });
        afterEach(async () => {
          await profile.close();
          // Firefox also reports what the policy has blocked, even where the page has caught the error.
          expect(uncaught.filter((it) => !it.startsWith("Content-Security-Policy"))).toEqual([]);
        });
        tests();
      });
    },
  };
}

/** The same upgrade of one store, by schemachain and by Dexie, in Chromium with its storage on disk. */
import { mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { buildSync } from "esbuild";
import { chromium } from "playwright-core";
import { launchOptions, serveFolder } from "../../../test/support/browser.js";
import { bin, compare, node, projectRoot, type Bench, type Contender } from "../bench.js";

/** Version 2 of the example adds a store, rewrites each book and moves an index to the new field. */
const PAGE = `
import Dexie from "dexie";
import { openDB } from "idb";
import { openDatabase } from "schemachain/indexeddb";
import bundle from "./bundle.js";

function dexie(version) {
  const database = new Dexie("offline-library");
  database.version(1).stores({ books: "++id, &isbn, author", wishes: "++id", searches: "words" });
  if (version === 1) return database.open();
  const change = (book) => {
    book.authors = book.author.split(/(?<=.) & (?=.)/);
    delete book.author;
    book.schemaVersion = "2";
  };
  const stores = { books: "++id, &isbn, *authors", loans: "book" };
  database.version(2).stores(stores).upgrade((transaction) => transaction.table("books").toCollection().modify(change));
  return database.open();
}

const contenders = { Dexie: dexie, schemachain: (version) => openDatabase(bundle, { to: String(version) }) };

globalThis.fill = async (name, count) => {
  (await contenders[name](1)).close();
  const raw = await openDB("offline-library");
  const transaction = raw.transaction("books", "readwrite");
  for (let n = 0; n < count; n++) {
    const [isbn, author] = [String(9780000000000 + n), "Author " + (n % 5000) + " & Author " + (n % 977)];
    transaction.store.add({ schemaVersion: "1", title: "The book of number " + n, author, isbn, added: new Date(n) });
  }
  await transaction.done;
  raw.close();
};

globalThis.upgrade = async (name) => {
  const start = performance.now();
  const database = await contenders[name](2);
  const time = performance.now() - start;
  database.close();
  return time;
};

globalThis.countUpgraded = async () => {
  const books = await (await openDB("offline-library")).getAll("books");
  return books.filter((book) => book.schemaVersion === "2" && book.authors.length === 2).length;
};`;

export default async function indexedDb({ folder, sized, rounds }: Bench): Promise<void> {
  const count = sized(100_000);
  const root = path.join(folder, "site");
  mkdirSync(root);
  const repository = path.join(projectRoot, "examples/offline-library");
  await node([bin, "bundle", "--repo", repository, "--out", path.join(root, "bundle.js")]);
  const stdin = { contents: PAGE, resolveDir: projectRoot };
  buildSync({ stdin, bundle: true, format: "esm", external: ["./bundle.js"], outfile: path.join(root, "page.js") });
  writeFileSync(path.join(root, "index.html"), '<!doctype html><script type="module" src="page.js"></script>');
  const site = await serveFolder(root);
  let profiles = 0;

  const contender = (name: string): Contender => {
    let context: Awaited<ReturnType<typeof chromium.launchPersistentContext>>;
    const inPage = async (expression: string): Promise<unknown> => context.pages()[0]?.evaluate(expression);
    return {
      name,
      async before() {
        context = await chromium.launchPersistentContext(path.join(folder, `profile-${profiles++}`), launchOptions());
        await context.pages()[0]?.goto(site.url);
        await inPage(`fill("${name}", ${count})`);
      },
      run: () => inPage(`upgrade("${name}")`),
      async check() {
        const upgraded = await inPage("countUpgraded()").finally(() => context.close());
        if (upgraded !== count) throw new Error(`${name} upgraded ${String(upgraded)} of ${count} records.`);
      },
    };
  };

  try {
    await compare(`IndexedDB: ${count} records to the next version`, rounds, ["schemachain", "Dexie"].map(contender));
  } finally {
    await site.close();
  }
}

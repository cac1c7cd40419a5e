/** The same upgrades of one store, by schemachain and by Dexie, in Chromium with its storage on disk. */
import { mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { buildSync } from "esbuild";
import { chromium, type BrowserContext } from "playwright-core";
import { launchOptions, serveFolder } from "../../../test/support/browser.js";
import { bin, compare, node, projectRoot, type Bench, type Contender } from "../bench.js";

/** The indexes of versions 1 and 2, as Dexie spells them: `&` is unique, and `*` multi-entry. */
const WORKLOADS: Record<string, [string[], string[]]> = {
  "no index": [[], []],
  "two indexes that stay": [
    ["&isbn", "title"],
    ["&isbn", "title"],
  ],
  "an index that moves to the new field": [
    ["&isbn", "author"],
    ["&isbn", "*authors"],
  ],
};

const CHANGE = `(book) => {
  book.authors = book.author.split(" & ");
  delete book.author;
  book.schemaVersion = "2";
  return book;
}`;

const pageScript = (indexes: string[][]): string => `
import Dexie from "dexie";
import { openDB } from "idb";
import { openDatabase } from "schemachain/indexeddb";
import bundle from "./bundle.js";

const [first, second] = ${JSON.stringify(indexes.map((list) => ({ books: ["++id", ...list].join() })))};

function dexie(version) {
  const database = new Dexie("bench");
  database.version(1).stores(first);
  const upgrade = (transaction) => transaction.table("books").toCollection().modify(${CHANGE});
  if (version === 2) database.version(2).stores(second).upgrade(upgrade);
  return database.open();
}

const contenders = { Dexie: dexie, schemachain: (version) => openDatabase(bundle, { to: String(version) }) };

globalThis.fill = async (name, count) => {
  (await contenders[name](1)).close();
  const raw = await openDB("bench");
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
  const books = await (await openDB("bench")).getAll("books");
  return books.filter((book) => book.schemaVersion === "2" && book.authors.length === 2).length;
};`;

function versionFiles(version: 1 | 2, indexes: string[]): Record<string, unknown> {
  const text = { type: "string", minLength: 1 };
  const shape = (properties: object) => ({
    ...(version === 2 && { previousVersion: "1" }),
    type: "object",
    required: ["schemaVersion", ...Object.keys(properties)],
    properties: { schemaVersion: { const: String(version) }, ...properties },
  });
  const authors = version === 1 ? { author: text } : { authors: { type: "array", items: text } };
  return {
    [`schemas/book/${version}/schema.json`]: {
      ...shape({ id: { type: "integer" }, title: text, isbn: { pattern: "^[0-9]{13}$" }, ...authors }),
      keyPath: "id",
      autoIncrement: true,
      indexes: indexes.map((index) => {
        const name = index.replace(/^\W/, "");
        return { name, keyPath: name, unique: index.startsWith("&"), multiEntry: index.startsWith("*") };
      }),
    },
    [`schemas/db/${version}/schema.json`]: {
      ...shape({ books: { type: "array", items: { $ref: `../../book/${version}/schema.json` } } }),
      database: "bench",
    },
  };
}

/** A repository, and beside it a page with both contenders. */
async function writeSite(root: string, indexes: [string[], string[]]): Promise<void> {
  const files = {
    ...versionFiles(1, indexes[0]),
    ...versionFiles(2, indexes[1]),
    current_version: "2",
    "upgrades/book/upgrade_v2_from_v1.js": `export default ${CHANGE};`,
    "upgrades/db/upgrade_v2_from_v1.json": [],
    "index.html": '<!doctype html><script type="module" src="page.js"></script>',
  };
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(path.dirname(path.join(root, name)), { recursive: true });
    writeFileSync(path.join(root, name), typeof content === "string" ? content : JSON.stringify(content));
  }
  await node([bin, "bundle", "--out", "bundle.js"], root);
  const stdin = { contents: pageScript(indexes), resolveDir: projectRoot };
  buildSync({ stdin, bundle: true, format: "esm", external: ["./bundle.js"], outfile: path.join(root, "page.js") });
}

export default async function indexedDb({ folder, sized, rounds }: Bench): Promise<void> {
  const count = sized(100_000);
  const site = await serveFolder(folder);
  let profiles = 0;

  const contender = (name: string, url: string): Contender => {
    let context: BrowserContext;
    const inPage = async (expression: string): Promise<unknown> => context.pages()[0]?.evaluate(expression);
    return {
      name,
      async before() {
        context = await chromium.launchPersistentContext(path.join(folder, `profile-${profiles++}`), launchOptions());
        await context.pages()[0]?.goto(url);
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
    for (const [number, [title, indexes]] of Object.entries(WORKLOADS).entries()) {
      await writeSite(path.join(folder, String(number)), indexes);
      const contenders = ["schemachain", "Dexie"].map((name) => contender(name, `${site.url}${number}/`));
      await compare(`IndexedDB: ${count} records to the next version, ${title}`, rounds, contenders);
    }
  } finally {
    await site.close();
  }
}

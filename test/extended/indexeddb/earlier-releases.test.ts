import path from "node:path";
import { expect, test } from "vitest";
import { projectRoot, readJson } from "../../support/folders.js";
import { library } from "./library.js";
import { site } from "./site.js";

const { publish, serve, tab, inEachBrowser } = site();

/** A tab whose database is as the fixture has it. */
async function withFixture(name: string) {
  const page = await tab();
  await page.evaluate(
    async ({ number, stores }) => {
      const upgrade = (raw: any) => {
        for (const [name, { keyPath, autoIncrement, unique = [], keys, values }] of Object.entries<any>(stores)) {
          const store = raw.createObjectStore(name, { keyPath, autoIncrement });
          for (const index of unique) store.createIndex(index, index, { unique: true });
          values.forEach((value: unknown, at: number) => store.add(value, keys?.[at]));
        }
      };
      (await openDB("test", number, { upgrade })).close();
    },
    readJson(projectRoot, `test/fixtures/${name}`),
  );
  return page;
}

/** `shop()`, and a version 3 whose step returns `{}`, as the first release bundled them. */
const FIRST_BUNDLE = path.join(projectRoot, "test/fixtures/indexeddb-1-takeover/bundle.mjs");

inEachBrowser(() => {
  test("a database of format 1 opens as it is, and keeps that format through an upgrade", async () => {
    await publish("v3", library(3));
    const page = await withFixture("indexeddb-1.json");
    const [before, opened, dump, upgraded] = await page.evaluate(async () => [
      await contents(),
      await openBundle("v3", { to: "1" }).then(contents),
      await (await openBundle("v3")).dump(),
      await contents(),
    ]);
    expect(opened).toEqual(before);
    expect(dump).toMatchObject({
      books: [{ id: 7, authors: ["Ann", "Bo"] }],
      wishlist: [{ title: "kept" }],
      loans: [],
    });
    expect(upgraded).toMatchObject({ number: 2, stores: { _schemachain: { values: [{ format: 1, version: "3" }] } } });
  });

  test("one that was taken over in format 1 keeps its records, and is guarded from then on", async () => {
    serve("first", FIRST_BUNDLE);
    const page = await withFixture("indexeddb-1-takeover/database.json");
    const [migrated, upgraded] = await page.evaluate(async () => {
      await openBundle("first", { to: "2" });
      const migrated = await contents();
      await dexie({ 2: { items: "++id, price" } }).items.add({ price: 7 });
      return [migrated, await (await openBundle("first")).getAll("items")];
    });
    const { _schemachain, items } = readJson(projectRoot, "test/fixtures/indexeddb-2.json").stores;
    expect(migrated.stores).toMatchObject({ _schemachain, items: { values: items.values } });
    expect(upgraded).toEqual([500, 900, 700].map((price, at) => ({ id: at + 1, price })));
  });

  test("a database of format 2 opens whole", async () => {
    serve("first", FIRST_BUNDLE);
    const page = await withFixture("indexeddb-2.json");
    const items = await page.evaluate(async () => (await openBundle("first")).getAll("items"));
    expect(items).toEqual([500, 900].map((price, at) => ({ id: at + 1, price })));
    const failure = await page.evaluate(async () => {
      await (await db.raw()).put("_schemachain", { format: 3 }, "state");
      return failureOf(openBundle("first"));
    });
    expect(failure).toMatchObject({ code: "UNKNOWN_VERSION", message: expect.stringContaining("a later release") });
  });
});

import { expect, test } from "vitest";
import { database, record, stepTo, storeOf } from "../../support/databases.js";
import { fillFirst, library } from "./library.js";
import { site } from "./site.js";

const { publish, tab, inEachBrowser } = site();

const fields = { id: { type: "integer" }, n: { type: "number" }, tag: { type: "string" } };
const keys = { keyPath: "id", autoIncrement: true, indexes: [{ name: "tag", keyPath: "tag" }] };
const items = (step: string, extra = {}) => ({
  current_version: "db 2\n1\n",
  ...record("item", 1, fields, keys),
  ...record("item", 2, fields, { ...keys, ...extra }),
  ...stepTo("item", 2, step),
  ...database(1, { items: storeOf("item", 1) }),
  ...database(2, { items: storeOf("item", 2) }),
  ...stepTo("db", 2, []),
});
const RAISE = "(item) => ({ ...item, n: item.n + 1 })";

async function withItems(bundle: string) {
  const page = await tab();
  await page.evaluate(async (name) => {
    await openBundle(name, { to: "1" });
    for (const tag of ["a", "b", "a"]) await db.add("items", { schemaVersion: "1", n: 0, tag });
  }, bundle);
  return page;
}
const storedVersions = async () => (await contents()).stores.items.values.map((it: any) => it.schemaVersion).join();

inEachBrowser(() => {
  test("a lazy store is upgraded on read, and catches up when it is no longer lazy", async () => {
    await publish("lazy", items(RAISE));
    const page = await withItems("lazy");
    const read = await page.evaluate(async () => {
      await openBundle("lazy", { lazy: ["items"] });
      await db.put("items", await db.get("items", 2));
      return [db.lazyStores, await db.getAllFromIndex("items", "tag", "a"), await db.get("items", 2)];
    });
    expect(read).toMatchObject([["items"], [{ n: 1, schemaVersion: "2" }, { n: 1 }], { n: 1 }]);
    expect(await page.evaluate(storedVersions)).toBe("1,2,1");
    expect(await page.evaluate(async () => (await openBundle("lazy")).getAll("items"))).toMatchObject(
      Array(3).fill({ n: 1 }),
    );
    expect(await page.evaluate(storedVersions)).toBe("2,2,2");
  });

  test.each([
    ["a step changes an indexed value", items("(item) => ({ ...item, tag: item.tag.toUpperCase() })")],
    ["an index is added", items(RAISE, { indexes: [...keys.indexes, { name: "n", keyPath: "n" }] })],
  ])("a store is not left behind where %s", async (_name, files) => {
    await publish("eager", files);
    const page = await withItems("eager");
    expect(await page.evaluate(async () => (await openBundle("eager", { lazy: ["items"] })).lazyStores)).toEqual([]);
    expect(await page.evaluate(storedVersions)).toBe("2,2,2");
  });

  test("a lazy read notices an indexed value that changes after all", async () => {
    await publish("rare", items('(item) => (item.id === 3 ? { ...item, tag: "c" } : item)'));
    const page = await withItems("rare");
    const failure = await page.evaluate(async () => {
      await openBundle("rare", { lazy: ["items"], batchSize: 1 });
      return failureOf(db.getAll("items"));
    });
    expect(failure).toMatchObject({ code: "STEP_FAILED", key: "items[3]" });
  });

  test("a patch swaps, copies and deletes stores, and each keeps its keys and its generator", async () => {
    const [plain, beside] = [storeOf("item", 1), storeOf("item", 1, { keyPath: null })];
    const move = (from: string, to: string, op = "move") => ({
      op,
      from: `/properties/${from}`,
      path: `/properties/${to}`,
    });
    const seeded = storeOf("item", 1, { default: [{ schemaVersion: "1", tag: "seed" }] });
    await publish("patch", {
      current_version: "db 2\n1\n",
      ...record("item", 1, fields, keys),
      ...database(1, { a: plain, b: beside, c: plain }),
      ...database(2, { a: beside, b: plain, copy: beside, seeded }),
      ...stepTo("db", 2, [
        { op: "remove", path: "/properties/c" },
        ...[move("a", "c"), move("b", "a"), move("c", "b"), move("a", "copy", "copy")],
        { op: "add", path: "/properties/seeded", value: seeded },
      ]),
    });
    const page = await tab();
    const { stores } = await page.evaluate(async () => {
      const item = { schemaVersion: "1" };
      await openBundle("patch", { to: "1" });
      await db.delete("a", await db.add("a", { ...item, id: 10 }));
      await db.delete("b", await db.add("b", item, 20));
      await db.add("b", item, "named");
      await openBundle("patch");
      for (const name of ["a", "b", "copy"]) await db.add(name, item);
      return contents();
    });
    // Reading the generator for the copy has used up one key of the original.
    expect(stores).toMatchObject({ a: { keys: [22, "named"] }, b: { keys: [11] }, copy: { keys: [21, "named"] } });
    expect([stores.c, stores.seeded.values]).toEqual([undefined, [{ schemaVersion: "1", tag: "seed", id: 1 }]]);
  });

  test.each([
    ["(dump) => dump", undefined],
    ['export const stores = ["items"]; export default (dump) => dump;', undefined],
    [
      'export const stores = []; export default (dump) => ({ ...dump, items: [{ schemaVersion: "1" }] });',
      /writes to "items"/,
    ],
    ["(dump) => ({ ...dump, settings: dump.settings.toReversed() })", /changes "settings", whose keys it cannot see/],
    ["({ items, ...dump }) => ({ ...dump, itmes: items })", /leaves the store "itmes"/],
  ])("a module step loses neither records nor keys: %s", async (step, message) => {
    const stores = { items: storeOf("item", 1), settings: storeOf("item", 1, { keyPath: null, autoIncrement: false }) };
    await publish("module", {
      current_version: "db 2\n1\n",
      ...record("item", 1, fields, keys),
      ...database(1, stores),
      ...database(2, stores),
      ...stepTo("db", 2, step),
    });
    const page = await withItems("module");
    const [before, failure, after] = await page.evaluate(async () => {
      for (const tag of ["x", "y"]) await db.put("settings", { schemaVersion: "1", tag }, tag);
      return [await contents(), await failureOf(openBundle("module")), await contents()];
    });
    expect(failure).toEqual(
      message ? expect.objectContaining({ message: expect.stringMatching(message) }) : "no failure",
    );
    expect([after.stores.items, after.stores.settings]).toEqual([before.stores.items, before.stores.settings]);
  });

  test("writes are validated, transactions are whole, and dumps come back", async () => {
    await publish("v1", library(1));
    await publish("v3", library(3));
    const page = await tab();
    await page.evaluate(fillFirst, 2);
    const found = await page.evaluate(async () => {
      const dump = await db.dump();
      await openBundle("v3");
      const id = await db.add("wishlist", { schemaVersion: "1", title: "new", made: new Date(1) });
      const wish = await db.get("wishlist", id);
      const failures = [
        await failureOf(db.put("books", dump.books[0])),
        await failureOf(db.add("books", { schemaVersion: "2", isbn: "i1" })),
        await failureOf(db.update("wishlist", wish)),
        await failureOf(db.update("wishlist", { ...wish, made: new Date(2) })),
        await failureOf(
          db.transaction(["wishlist"], "readwrite", (it: any) =>
            Promise.all([1, 2].map((time) => it.update("wishlist", { ...wish, id: 99, made: new Date(time) }))),
          ),
        ),
        await failureOf(db.get("wishes", 1)),
        await failureOf(db.get("books")),
        await failureOf(
          db.transaction(["books"], "readwrite", (it: any) => it.clear("books").then(() => it.put("books", {}))),
        ),
        await failureOf(db.restore({ ...dump, books: [dump.books[0], dump.books[0]] })),
      ].map((it) => it.code);
      await db.update("wishlist", { ...wish, title: "other", made: 0 }, { readOnly: "ignore" });
      const [updated, books] = [await db.get("wishlist", id), await db.count("books")];
      await db.restore(dump);
      const restored = await db.getAll("wishlist");
      db.close();
      return { failures, updated, books, restored, closed: (await failureOf(db.count("books"))).code };
    });
    expect(found).toMatchObject({
      failures: [
        "INVALID_INPUT",
        "DUPLICATE_KEY",
        undefined,
        "READ_ONLY",
        "READ_ONLY",
        "BAD_OPTION",
        "BAD_KEY",
        "INVALID_INPUT",
        "DUPLICATE_KEY",
      ],
      updated: { title: "other", made: new Date(1) },
      books: 2,
      restored: [{ title: "kept" }],
      closed: "STORE_FAILED",
    });
  });
});

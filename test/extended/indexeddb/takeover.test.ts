import { expect, test } from "vitest";
import { database, stepTo, storeOf } from "../../support/databases.js";
import { fillDexie, GENERATED, shop, unmarked } from "./shop.js";
import { site } from "./site.js";

declare const old: any;

const { publish, tab, inEachBrowser } = site();

async function filled(schema = "++id", items: unknown[] = [{ price: 5 }]) {
  const page = await tab();
  return { page, before: await page.evaluate(fillDexie, [schema, items] as [string, unknown[]]) };
}

const object = (properties: object, more: object = {}) => ({
  type: "object",
  properties: { id: {}, ...properties },
  ...GENERATED,
  ...more,
});
const byTitle = {
  required: ["schemaVersion", "title"],
  additionalProperties: false,
  indexes: [{ name: "title", keyPath: "title" }],
};
const renamed = shop(
  object({ name: { type: "string" } }, { required: ["name"] }),
  object({ schemaVersion: { const: "2" }, title: { type: "string" } }, byTitle),
  "({ name, ...it }) => ({ ...it, title: name })",
);

inEachBrowser(() => {
  test("a wrong description changes nothing, and the one that is printed fits", async () => {
    await publish("shop", shop());
    await publish("silent", { ...shop(), "schemas/db/type.json": {} });
    const { page, before } = await filled("++, &code, *tags, [a+b]");
    expect(await page.evaluate(() => failureOf(openBundle("silent")))).toMatchObject({ code: "NO_VERSION" });
    const { code, message } = await page.evaluate(() => failureOf(openBundle("shop")));
    expect([code, message]).toEqual(["BAD_REPOSITORY", expect.stringMatching(/keyPath null, not "id".*"code" too/)]);
    expect([await page.evaluate(() => contents()), await page.evaluate(() => old.isOpen())]).toEqual([before, true]);

    const { items } = JSON.parse(message.slice(message.indexOf("\n")));
    const open = { type: "object", properties: { code: {}, tags: {}, a: {}, b: {} }, ...items };
    await publish("mended", shop(open));
    expect(await page.evaluate(() => openBundle("mended").then(contents))).toMatchObject({
      stores: { items: { keys: [1], indexes: ["[a+b]", "code", "tags"], values: [{ price: 500 }] } },
    });
  });

  test("records are validated even where no step reads them, and unknown stores are left alone", async () => {
    await publish("shop", shop());
    const page = await tab();
    const found = await page.evaluate(async () => {
      const old = dexie({ 1: { items: "++id", theirs: "" } });
      await Promise.all([old.items.bulkAdd([{ price: 1 }, { price: "2" }]), old.theirs.add("kept", 1)]);
      const [before, failure] = [await contents(), await failureOf(openBundle("shop", { to: "1" }))];
      const after = await contents();
      await old.items.delete(2);
      return { before, failure, after, mended: await openBundle("shop", { to: "1" }).then(contents) };
    });
    expect(found.failure).toMatchObject({
      code: "INVALID_INPUT",
      key: "items[2]",
      message: expect.stringContaining("its number, 10"),
    });
    expect(found.after).toEqual(found.before);
    expect(found.mended.stores).toMatchObject({ items: { values: [{ price: 1 }] }, theirs: { values: ["kept"] } });
  });

  test.each([
    ["is optional", {}, "(it) => it"],
    ["is required", { required: ["id"] }, "async (it) => it"],
  ])("a key that was in no record moves into it, where it %s", async (_name, required, step) => {
    await publish("shop", shop({ type: "object", autoIncrement: true }, object({}, required), step));
    const { page } = await filled("++", [{ n: 1 }, { n: 2 }, { n: 3 }, { n: 4 }]);
    const found = await page.evaluate(async () => {
      await old.items.bulkDelete([1, 4]);
      old.close();
      await (await openBundle("shop")).add("items", { n: 5 });
      return db.getAll("items");
    });
    expect(found).toEqual([2, 3, 5].map((n) => ({ n, id: n })));
  });

  test("numbers tell which version a user has, also after Dexie has patched its schema", async () => {
    await publish("shop", shop());
    const page = await tab();
    const found = await page.evaluate(async () => {
      const prices = async (make: () => Promise<unknown>, options: object) => {
        await new Promise((resolve) => (indexedDB.deleteDatabase("test").onsuccess = resolve));
        await make();
        return openBundle("shop", options).then(
          async () => (await db.get("items", 1)).price,
          (error) => error.code,
        );
      };
      const atDexie =
        (number: number, patches = 0) =>
        async () => {
          const stores: Record<string, string> = {};
          for (let count = 0; count <= patches; count++) {
            const old = dexie({ [number]: Object.assign(stores, { items: "++id", [`extra${count}`]: "" }) });
            await old.items.put({ id: 1, price: 5 });
            old.close();
          }
        };
      const dexieVersions = { 1: "1", 2: "2" };
      return [
        await prices(atDexie(1), { dexieVersions }),
        await prices(atDexie(2), { dexieVersions }),
        await prices(atDexie(3), { dexieVersions }),
        await prices(atDexie(1, 1), { dexieVersions }),
        await prices(atDexie(1, 10), { dexieVersions }),
        "$meta" in (await contents()).stores,
        await prices(atDexie(2), { nativeVersions: { 10: "1", 20: "2" } }),
        await prices(atDexie(2), { dexieVersions, to: "1" }),
      ];
    });
    expect(found).toEqual([500, 5, "NO_VERSION", 500, 500, false, 5, "NEWER_VERSION"]);
  });

  test("a list of versions is told apart by the stores, and a repair step mends what was found", async () => {
    await publish("shop", {
      ...shop(),
      ...database(2, { items: storeOf("item", 2), tags: storeOf("item", 2) }),
      "schemas/db/type.json": { unversioned: ["1", "2"] },
      "upgrades/item/repair_v2.ts": "export default (it) => ({ ...it, price: Number(it.price) });",
    });
    const page = await tab();
    const found = await page.evaluate(async () => {
      await dexie({ 1: { items: "++id" } }).items.add({ price: 5 });
      const first = await (await openBundle("shop")).getAll("items");
      await new Promise((resolve) => (indexedDB.deleteDatabase("test").onsuccess = resolve));
      await dexie({ 1: { items: "++id", tags: "++id" } }).items.add({ price: "5" });
      return [first, (await openBundle("shop").then(contents)).stores.items.values];
    });
    expect(found).toEqual([500, 5].map((price) => [{ id: 1, price }]));
  });

  test("old code cannot make a step run twice, nor get a record past it", async () => {
    await publish("shop", shop());
    const { page } = await filled();
    const found = await page.evaluate(async () => {
      const stale = await old.items.get(1);
      await (await openBundle("shop")).add("items", { price: 900 });
      await old.items.add({ price: 7 });
      await old.items.update(2, { note: "edited" });
      await old.items.put(stale);
      const raw = await db.raw();
      await raw.add("items", { price: 100 });
      await (await raw.transaction("items", "readwrite").store.openCursor(4)).update({ id: 4, price: 200 });
      const first = await db.getAll("items");
      const later = dexie({ 1: { items: "++id" }, 2: { items: "++id, price" } });
      later.version(2).upgrade((it: any) => it.table("items").clear());
      await later.open();
      const idb = await openDB("test", 11).catch((error) => error.name);
      await (await openBundle("shop")).restore(await db.dump());
      return { first, idb, second: await db.getAll("items") };
    });
    const items = [
      { id: 1, price: 500 },
      { id: 2, price: 900, note: "edited" },
      { id: 3, price: 700 },
      { id: 4, price: 200 },
    ];
    expect(found).toEqual({ first: items, idb: "VersionError", second: items });
  });

  test("raw() shows no stamp on a current record, and an old one that it writes back stays old", async () => {
    await publish("shop", shop(object({ price: {} }, { indexes: [{ name: "price", keyPath: "price" }] })));
    const { page } = await filled("++id, price");
    const found = await page.evaluate(async () => {
      const raw = await (await openBundle("shop")).raw();
      const cursor = (key: number) => raw.transaction("items", "readwrite").store.openCursor(key);
      const shown = [
        await raw.get("items", 1),
        (await cursor(1)).value,
        ...(await raw.getAllFromIndex("items", "price")),
      ];
      await old.items.bulkAdd([2, 3, 4, 5].map((price) => ({ price })));
      await raw.put("items", { ...shown[0] });
      await raw.put("items", { ...(await raw.get("items", 2)) });
      await raw.put("items", (await raw.getAllFromIndex("items", "price", 3))[0]);
      await raw.put("items", (await cursor(4)).value);
      await (await cursor(5)).update({ id: 5, price: 5 });
      return [shown, (await db.getAll("items")).map((it: any) => it.price)];
    });
    expect(found).toEqual([Array(3).fill({ id: 1, price: 500 }), [500, 200, 300, 400, 500]]);
  });

  test("what is no dump does not empty the database, though the schema accepts it", async () => {
    await publish("shop", shop());
    const { page } = await filled();
    const found = await page.evaluate(async () => {
      await openBundle("shop");
      const outcomes = [];
      for (const it of [{}, { data: { items: [] } }, { schemaVersion: "2", price: 1 }, { schemaVersion: "2" }])
        outcomes.push(`${(await failureOf(db.restore(it))).code} ${await db.count("items")}`);
      return outcomes;
    });
    expect(found).toEqual([...Array(3).fill("INVALID_INPUT 1"), "undefined 0"]);
  });

  test("only a version before the current one hands out a bad record, to be mended", async () => {
    await publish("shop", shop());
    await publish("draft", { ...shop(), current_version: "1" });
    const { page } = await filled();
    const found = await page.evaluate(async () => {
      await openBundle("shop", { to: "1" });
      await old.items.put({ id: 1, price: "bad" });
      const mending = await db.get("items", 1);
      await db.delete("items", 1);
      await openBundle("draft", { to: "2" });
      await old.items.put(mending);
      return [mending.price, (await failureOf(db.get("items", 1))).code];
    });
    expect(found).toEqual(["bad", "INVALID_INPUT"]);
  });

  test("a new database is out of old code's reach too, and one that has lost its state is refused", async () => {
    await publish("shop", shop());
    const page = await tab();
    const found = await page.evaluate(async () => {
      await (await openBundle("shop")).add("items", { price: 500 });
      await dexie({ 9: { items: "++id" } }).items.add({ price: 7 });
      const prices = (await db.getAll("items")).map((it: any) => it.price);
      await (await db.raw()).clear("_schemachain");
      const cleared = await failureOf(openBundle("shop"));
      const upgrade = (raw: IDBDatabase) => raw.deleteObjectStore("_schemachain");
      (await openDB("test", (await contents()).number + 1, { upgrade })).close();
      return [prices, cleared.code, (await failureOf(openBundle("shop"))).code];
    });
    expect(found).toEqual([[500, 700], "NO_VERSION", "NO_VERSION"]);
  });

  test("a read upgrades what old code wrote, and refuses or sets aside what fits no version", async () => {
    await publish("shop", renamed);
    const { page } = await filled("++id", [{ name: "a" }, { name: "b" }]);
    const found = await page.evaluate(async () => {
      await openBundle("shop");
      await old.items.add({ name: "c" });
      const [read, listed] = [await db.get("items", 3), await db.getFromIndex("items", "title", "c")];
      await old.items.update(1, { name: "mixed" });
      const refused = await failureOf(db.getAll("items"));
      await openBundle("shop", { onBadRecord: () => "setAside" });
      const inWrite = await failureOf(db.transaction(["items"], "readwrite", (it: any) => it.get("items", 1)));
      const page = await db.getAll("items", undefined, 2);
      return { read, listed, refused, inWrite, page, count: await db.count("items"), aside: await db.getSetAside() };
    });
    const [bad, third] = [
      { code: "INVALID_INPUT", key: "items[1]" },
      { schemaVersion: "2", id: 3, title: "c" },
    ];
    expect(found).toMatchObject({ read: third, listed: third, refused: bad, inWrite: bad, count: 2 });
    expect(found).toMatchObject({
      page: [{ id: 2 }, third],
      aside: [{ key: 1, value: { name: "mixed" }, error: bad }],
    });
  });

  test("an index does not answer with a record that only its old value matches", async () => {
    await publish("shop", shop(object({ price: {} }, { indexes: [{ name: "price", keyPath: "price" }] })));
    const { page } = await filled("++id, price", [{ price: 5 }]);
    const found = await page.evaluate(async () => {
      await openBundle("shop");
      await old.items.put({ id: 0, price: 500 });
      return [await db.getFromIndex("items", "price", 500), await db.getFromIndex("items", "price", 50000)];
    });
    expect(found).toMatchObject([{ id: 1 }, { id: 0 }]);
  });

  test("what old code wrote goes through later upgrades once, also under a new name", async () => {
    const third = (items: object, step: string | object[]) => ({
      current_version: "db 3\n2",
      ...database(3, items),
      ...stepTo("db", 3, step),
    });
    const move = [{ op: "move", from: "/properties/items", path: "/properties/goods" }];
    await publish("renamed", { ...shop(), ...third({ goods: storeOf("item", 2) }, move) });
    await publish("module", {
      ...shop(),
      ...unmarked(3, object({})),
      ...stepTo("item", 3, "(it) => ({ ...it, price: it.price + 1 })"),
      ...third({ items: storeOf("item", 3) }, "(dump) => dump"),
    });
    const page = await tab();
    const found = await page.evaluate(async () => {
      const prices: number[][] = [];
      for (const [bundle, store] of [
        ["module", "items"],
        ["renamed", "goods"],
      ] as const) {
        await new Promise((resolve) => (indexedDB.deleteDatabase("test").onsuccess = resolve));
        const old = dexie({ 1: { items: "++id" } });
        await old.items.add({ price: 5 });
        await openBundle(bundle, { to: "2" });
        await old.items.add({ price: 7 });
        old.close();
        prices.push((await (await openBundle(bundle)).getAll(store)).map((it: any) => it.price));
      }
      return prices;
    });
    expect(found).toEqual([
      [501, 701],
      [500, 700],
    ]);
  });

  test("a key-value store is upgraded, dumped and restored with its keys", async () => {
    const step = `(value, { key }) => (key === 'items["theme"]' ? { name: value } : value?.wrapped ?? value)`;
    await publish("patch", shop({}, {}, step));
    await publish("module", shop({}, {}, step, "(it) => ({ ...it })"));
    const page = await tab();
    const found = await page.evaluate(async () => {
      const raw = await openDB("test", 1, { upgrade: (it: IDBDatabase) => it.createObjectStore("items") });
      const values = {
        date: new Date(5),
        file: new Blob(["a"]),
        long: 2n ** 70n,
        no: undefined,
        null: null,
        o: { wrapped: 0 },
        theme: "dark",
      };
      for (const [key, value] of Object.entries(values)) await raw.put("items", value, key);
      raw.close();
      const shown = async () => {
        const { keys, values } = (await contents()).stores.items;
        const texts = values.map((it: any) =>
          it instanceof Blob ? it.text() : typeof it === "object" ? JSON.stringify(it) : String(it),
        );
        return [keys.join(), (await Promise.all(texts)).join()];
      };
      const [dump, keyless] = [
        await (await openBundle("patch", { to: "1" })).dump(),
        await db.dump({ omitKeys: true }),
      ];
      const upgraded = await openBundle("patch").then(shown);
      await (await openBundle("module")).clear("items");
      await db.restore(dump);
      const faulty = [keyless, { ...dump, items: [1] }, { ...dump, schemaVersion: "2" }, { ...dump, itmes: [1] }];
      const failures = [];
      for (const it of faulty) failures.push((await failureOf(db.restore(it))).code);
      return { upgraded, failures, restored: await shown() };
    });
    const upgraded = [
      "date,file,long,no,null,o,theme",
      `"1970-01-01T00:00:00.005Z",a,${2n ** 70n},undefined,null,0,{"name":"dark"}`,
    ];
    expect(found).toEqual({ upgraded, restored: upgraded, failures: ["BAD_KEY", ...Array(3).fill("INVALID_INPUT")] });
  });
});

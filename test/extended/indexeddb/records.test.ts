import { expect, test } from "vitest";
import { database, record, stepTo, storeOf } from "../../support/databases.js";
import { GENERATED } from "./shop.js";
import { site } from "./site.js";

const { publish, tab, inEachBrowser } = site();

const fields = {
  id: { type: "integer" },
  text: { type: "string" },
  list: { uniqueItems: true },
  code: { validKey: true },
};
const rules = { ...GENERATED, required: ["id", "text"] };
const stores = (version: number, more = {}) => ({ notes: storeOf("note", version, more), drafts: storeOf("note", 1) });

/** The page steers the records' step through `hook`. Version 2 makes texts unique. */
const notes = (step: string | object[] = []) => ({
  current_version: "2",
  ...record("note", 1, fields, rules),
  ...record("note", 2, fields, rules),
  ...stepTo("note", 2, "(note) => globalThis.hook?.(note) ?? note"),
  ...database(1, stores(1)),
  ...database(2, stores(2, { indexes: [{ name: "text", keyPath: "text", unique: true }] })),
  ...stepTo("db", 2, step),
});

declare function note(text: unknown, more?: object): any;

async function withNotes(files = notes(), texts = ["a"]) {
  await publish("notes", files);
  const page = await tab();
  await page.evaluate(async (texts) => {
    (globalThis as any).note = (text: unknown, more = {}) => ({ schemaVersion: "1", text, ...more });
    await openBundle("notes", { to: "1" });
    for (const text of texts) await db.add("notes", note(text));
    await db.add("drafts", note("only copy"));
  }, texts);
  return page;
}

inEachBrowser(() => {
  test.each([
    ["", "({ notes }) => ({ notes: [{ schemaVersion: '1', text: 'new' }, ...notes] })"],
    [
      "export const stores = ['notes'];",
      "(it) => (delete it.drafts, it.notes.push({ schemaVersion: '2', text: 'new' }), it)",
    ],
  ])("a store that a step leaves out stays, and a new record gets its key: %s %s", async (listed, step) => {
    const page = await withNotes(notes(`${listed} export default ${step};`));
    const [upgraded, restored] = await page.evaluate(async () => {
      await db.delete("notes", await db.add("notes", note("gone")));
      const backup = await db.dump();
      const upgraded = await (await openBundle("notes")).dump();
      await db.restore(backup);
      return [upgraded, await db.dump()];
    });
    const dump = (id: number) => ({ notes: [{ id: 1 }, { id, text: "new" }], drafts: [{ id: 1, text: "only copy" }] });
    expect([upgraded, restored]).toMatchObject([dump(3), dump(4)]);
  });

  test("a step that drops a key renumbers nothing, and a generator that is used up stays so", async () => {
    const optional = { ...notes(), ...record("note", 2, fields, GENERATED) };
    const page = await withNotes(optional, ["a", "b"]);
    const found = await page.evaluate(async () => {
      await db.delete("notes", 1);
      await db.add("notes", note("last", { id: 2 ** 53 }));
      (globalThis as any).hook = ({ id, ...rest }: any) => rest;
      const keys = await (await openBundle("notes")).getAllKeys("notes");
      return [keys, await db.add("notes", { schemaVersion: "2" }).catch(() => "refused")];
    });
    expect(found).toEqual([[2, 2 ** 53], "refused"]);
  });

  test("a module step that drops every key is refused", async () => {
    const step = "({ notes }) => ({ notes: notes.map(({ text }) => ({ schemaVersion: '2', text })) })";
    const page = await withNotes({ ...notes(step), ...record("note", 2, fields, GENERATED) }, ["a", "b"]);
    expect(await page.evaluate(() => failureOf(openBundle("notes")))).toMatchObject({ code: "BAD_KEY" });
  });

  test("a transaction is whole, whatever is awaited", async () => {
    const page = await withNotes();
    const found = await page.evaluate(async () => {
      const works = [
        async (it: any) => void it.put("notes", note(5, { id: 1 })),
        async (it: any) => void it.add("notes", note(5)),
        async (it: any) => void it.update("notes", note(5, { id: 1 })),
        async (it: any) => void it.delete("notes", {}),
        async (it: any) => void [1, 1, 2].map((id) => it.add("notes", note("x", { id }))),
        (it: any) => it.put("notes", note(5)).catch(() => it.put("notes", note("instead"))),
        () => new Promise((resolve) => setTimeout(resolve, 500)),
        () => db.count("notes"),
      ];
      const codes = [];
      for (const work of works) {
        const failure = await failureOf(
          db.transaction(["notes"], "readwrite", (it: any) => (it.clear("notes"), work(it))),
        );
        codes.push(`${failure.code} ${await db.getAllKeys("notes")}`);
      }
      await db.transaction(["notes"], "readwrite", async (it: any) => {
        const reused = note("changed", { id: 1 });
        it.update("notes", reused);
        it.delete("notes", 1);
        for (const id of [7, 8]) it.update("notes", Object.assign(reused, { id }));
      });
      return [...codes, await db.getAllKeys("notes")];
    });
    const codes = [
      ...Array(3).fill("INVALID_INPUT"),
      "BAD_KEY",
      "DUPLICATE_KEY",
      "INVALID_INPUT",
      "STORE_FAILED",
      "STORE_FAILED",
    ];
    expect(found).toEqual([...codes.map((code) => `${code} 1`), [7, 8]]);
  });

  test("what is validated is what structured clone stores", async () => {
    const page = await withNotes();
    const found = await page.evaluate(`(async () => {
      class Hidden { schemaVersion = "1"; #text = "private"; get text() { return this.#text; } }
      class Open { schemaVersion = "1"; text = "open"; inner = new Hidden(); }
      const add = async (value) => (await failureOf(db.add("notes", value))).code ?? "stored";
      const [open, blob] = [Object.freeze(new Open()), new Blob(["a"])];
      const lists = [[new Date(1), new Date(2)], [blob, new Blob(["b"])], [NaN, null], [new Date(1), new Date(1)], [blob, blob], [{ a: 1 }, { a: 1 }]];
      const codes = [await add(new Hidden()), await add(open), await add(new Proxy(note("proxy"), {})), await add(note("big", { code: [5n] }))];
      for (const [at, list] of lists.entries()) codes.push(await add(note("list " + at, { list })));
      globalThis.hook = (it) => Object.assign(new Hidden(), { id: it.id });
      codes.push((await failureOf(openBundle("notes"))).code);
      globalThis.hook = undefined;
      return [codes.join(" "), await (await openBundle("notes")).get("notes", 2)];
    })()`);
    expect(found).toEqual([
      "INVALID_INPUT stored stored BAD_KEY stored stored stored INVALID_INPUT INVALID_INPUT INVALID_INPUT INVALID_OUTPUT",
      { schemaVersion: "2", id: 2, text: "open", inner: { schemaVersion: "1" } },
    ]);
  });

  test("what is no key is refused", async () => {
    const page = await withNotes();
    const codes = await page.evaluate(async () => {
      await openBundle("notes");
      const calls = [{}, { id: 1 }, { count: 1 }, true, NaN, 1n, [{}], new Date(NaN)].flatMap((key) => [
        ...["get", "getAll", "getAllKeys", "count", "delete"].map((call) => db[call]("notes", key)),
        ...["getFromIndex", "getAllFromIndex"].map((call) => db[call]("notes", "text", key)),
      ]);
      return [...new Set((await Promise.all(calls.map(failureOf))).map((it) => it.code))];
    });
    expect(codes).toEqual(["BAD_KEY"]);
  });

  test.each([
    ["a patch", []],
    ["a module", "(dump) => dump"],
  ])("bad records are set aside as they were, once, and only with the upgrade: %s", async (_name, step) => {
    const page = await withNotes(notes(step), ["a", "throws", "a", "b"]);
    const found = await page.evaluate(async () => {
      await (await db.raw()).put("notes", note(5, { id: 5 }));
      await db.put("notes", note("throws", { id: 2, at: new Date(1) }));
      (globalThis as any).hook = (it: any) => {
        it.at?.setTime(2);
        if (it.text === "throws") throw new Error("No");
      };
      const choosy = ({ error }: any) => (error.code === "DUPLICATE_KEY" ? "fail" : "setAside");
      const refused = [(await failureOf(openBundle("notes", { onBadRecord: choosy }))).code, await db.getSetAside()];
      const asked: number[] = [];
      await openBundle("notes", { batchSize: 2, onBadRecord: ({ key }: any) => (asked.push(key), "setAside") });
      const aside = await db.getSetAside();
      await db.restore(await db.dump());
      await db.deleteSetAside(aside[0].id);
      return {
        refused,
        asked: asked.sort(),
        aside: aside.map((it: any) => `${it.store} ${it.key} ${it.error.code} ${it.value.at?.getTime()}`).sort(),
        left: [await db.getAllKeys("notes"), (await db.getSetAside()).length],
      };
    });
    expect(found).toEqual({
      refused: ["DUPLICATE_KEY", []],
      asked: [2, 3, 5],
      aside: ["notes 2 STEP_FAILED 1", "notes 3 DUPLICATE_KEY undefined", "notes 5 INVALID_INPUT undefined"],
      left: [[1, 4], 2],
    });
  });
});

import { beforeAll, expect, test } from "vitest";
import { openRepository } from "../../../src/index.js";
import { fillFirst, library } from "./library.js";
import { site } from "./site.js";

const { publish, tab, inEachBrowser } = site();
let newest: string;
beforeAll(async () => {
  for (const release of [1, 2, 3]) newest = await publish(`v${release}`, library(release));
});

async function filled(books = 3) {
  const page = await tab();
  const before = await page.evaluate(fillFirst, books);
  return { page, before };
}

inEachBrowser(() => {
  test("the policy forbids eval, and a schema with minLength works under it", async () => {
    const page = await tab();
    const [evaluated, failure] = await page.evaluate(async () => {
      await openBundle("v1");
      const evaluate = async () => new Function("return 1")();
      return [
        await evaluate().catch((error) => error.name),
        await failureOf(db.add("wishes", { schemaVersion: "1", title: "😀" })),
      ];
    });
    expect(evaluated).toBe("EvalError");
    expect(failure).toMatchObject({ code: "INVALID_INPUT", pointer: "/title" });
    expect(await page.evaluate(() => db.count("wishes"))).toBe(0);
  });

  test("1 to 3 in one open gives what the library makes of a dump", async () => {
    const { page } = await filled(5);
    const old = await page.evaluate(() => db.dump());
    const { dump, progress, byAuthor, nextWish } = await page.evaluate(async () => {
      const progress: any[] = [];
      await openBundle("v3", { batchSize: 2, onProgress: (it: any) => progress.push(it) });
      const [dump, byAuthor] = [await db.dump(), await db.getAllFromIndex("books", "author", "Bo")];
      return { dump, progress, byAuthor, nextWish: await db.add("wishlist", { schemaVersion: "1" }) };
    });
    expect(dump).toEqual((await openRepository(newest)).upgrade(old, { type: "db" }));
    expect(dump).toMatchObject({ wishlist: [{ title: "kept" }], loans: [{ id: 2, title: "lent" }] });
    expect([byAuthor.length, nextWish]).toEqual([5, 4]);
    expect(progress.slice(0, 3)).toEqual(
      [2, 4, 5].map((done) => ({ from: "1", to: "3", store: "books", done, total: 5 })),
    );
    expect(Object.keys((await page.evaluate(() => contents())).stores)).toEqual([
      "_schemachain",
      "books",
      "loans",
      "wishlist",
    ]);
  });

  test("Dates, Blobs and other cloneable values survive", async () => {
    const page = await tab();
    const found = await page.evaluate(async () => {
      await openBundle("v1");
      const extra = {
        date: new Date(5),
        blob: new Blob(["cover"], { type: "text/plain" }),
        file: new File(["x".repeat(300_000)], "a.txt"),
        bytes: new Uint8Array([1, 2]),
        map: new Map([[1, new Set(["a"])]]),
        others: [5n, 2n ** 70n, NaN, -Infinity, -0, undefined, /a/g],
      };
      await db.add("books", { schemaVersion: "1", author: "Ann", extra });
      await openBundle("v3");
      const { date, blob, file, bytes, map, others } = (await db.get("books", 1)).extra;
      const texts = [await blob.text(), blob.type, file.name, (await file.text()).length];
      return [date.getTime(), ...texts, bytes.join(), map.get(1).has("a"), others];
    });
    const others = [5n, 2n ** 70n, NaN, -Infinity, -0, undefined, /a/g];
    expect(found).toEqual([5, "cover", "text/plain", "a.txt", 300_000, "1,2", true, others]);
  });

  test.each([
    [
      "throws on the second record",
      "if (book.id === 2) throw new Error('No'); return book",
      "STEP_FAILED",
      /failed: No/,
    ],
    [
      "rejects later",
      "return new Promise((yes, no) => setTimeout(() => book.id > 1 ? no('No') : yes(book), 20))",
      "STEP_FAILED",
      /No/,
    ],
    [
      "gives an invalid record",
      "return book.id === 2 ? { ...book, isbn: 5 } : book",
      "INVALID_OUTPUT",
      /isbn must be string/,
    ],
    [
      "makes a unique index clash",
      "return { ...book, isbn: 'same' }",
      "DUPLICATE_KEY",
      /books\[1\] and books\[2\].*"isbn"/,
    ],
    ["makes keys clash", "return { ...book, id: 7 }", "DUPLICATE_KEY", /books\[1\] and books\[2\] both have the key 7/],
  ])("a step that %s leaves version 1 whole", async (_name, body, code, message) => {
    const { page, before } = await filled();
    await page.evaluate(`void (globalThis.hook = (book) => { ${body} })`);
    for (const [release, batchSize] of [
      ["v2", 1],
      ["v2", 100],
    ] as const) {
      const failure = await page.evaluate(([it, batchSize]) => failureOf(openBundle(it, { batchSize })), [
        release,
        batchSize,
      ] as const);
      expect(failure).toMatchObject({ code, key: "books[2]", message: expect.stringMatching(message) });
      expect(await page.evaluate(() => contents())).toEqual(before);
    }
    expect(await page.evaluate(() => failureOf(openBundle("v3")))).toMatchObject({ code });
    expect(await page.evaluate(() => contents())).toEqual(before);
    expect(await page.evaluate(async () => [db.version, await db.count("books")])).toEqual(["1", 3]);
  });

  test("a step may await a timer, but not for ever", async () => {
    const { page, before } = await filled();
    const failure = await page.evaluate(() => {
      (globalThis as any).hook = () => new Promise(() => undefined);
      return failureOf(openBundle("v2", { stepTimeout: 100 }));
    });
    expect(failure).toMatchObject({ code: "STEP_FAILED", message: expect.stringContaining("100 ms") });
    expect(await page.evaluate(() => contents())).toEqual(before);
    const books = await page.evaluate(async () => {
      (globalThis as any).hook = (book) => new Promise((resolve) => setTimeout(resolve, 30, book));
      return (await openBundle("v3", { batchSize: 2 })).getAll("books");
    });
    expect(books.map((book: any) => book.authors)).toEqual(Array(3).fill(["Ann", "Bo"]));
  });

  test("two records may swap a unique value, and keys are not handed out again", async () => {
    const { page } = await filled();
    const found = await page.evaluate(async () => {
      await db.delete("books", 3);
      (globalThis as any).hook = (book) => ({ ...book, isbn: `i${3 - book.id}` });
      await openBundle("v2");
      return [(await db.getFromIndex("books", "isbn", "i1")).id, await db.add("books", { schemaVersion: "2" })];
    });
    expect(found).toEqual([2, 4]);
  });

  test("an old tab is told and closes, and then writes nothing", async () => {
    const [{ page: old }, fresh] = [await filled(), await tab()];
    await old.evaluate(() =>
      openBundle("v1", { onVersionChange: () => (document.title = "told") }).then(() => undefined),
    );
    expect(await fresh.evaluate(async () => (await openBundle("v3")).version)).toBe("3");
    expect(await old.title()).toBe("told");
    const after = await fresh.evaluate(() => contents());
    const outdated = { code: "UNKNOWN_VERSION", message: expect.stringMatching(/at version 3.*for 1.*reload/) };
    expect(await old.evaluate(() => failureOf(db.add("wishes", { schemaVersion: "1" })))).toMatchObject(outdated);
    expect(await old.evaluate(() => failureOf(openBundle("v1")))).toMatchObject(outdated);
    expect(await old.evaluate(() => failureOf(openBundle("v3", { to: "2" })))).toMatchObject({ code: "NEWER_VERSION" });
    expect(await fresh.evaluate(() => contents())).toEqual(after);
  });

  test("a tab that does not close blocks the new one, which can try again", async () => {
    const [{ page: old, before }, fresh] = [await filled(), await tab()];
    await old.evaluate('openDB("test").then((raw) => void (globalThis.stubborn = raw))');
    const attempt = () =>
      failureOf(openBundle("v3", { blockedTimeout: 1500, onBlocked: () => (document.title = "blocked") }));
    expect(await fresh.evaluate(attempt)).toMatchObject({ code: "BLOCKED" });
    expect(await fresh.title()).toBe("blocked");
    expect(await fresh.evaluate(attempt)).toMatchObject({ code: "BLOCKED" });
    await old.evaluate("stubborn.close()");
    expect(await old.evaluate(() => contents())).toEqual(before);
    expect(await fresh.evaluate(async () => (await openBundle("v3")).count("books"))).toBe(3);
  });

  test("tabs that open at once upgrade once, and wait for each other", async () => {
    const [{ page }, other] = [await filled(), await tab()];
    const race = async (release: string) => {
      let calls = 0;
      (globalThis as any).hook = (book: any) => new Promise((resolve) => setTimeout(resolve, 2500, (calls++, book)));
      await openBundle(release, { blockedTimeout: 1000 });
      return calls;
    };
    const calls = await Promise.all([page.evaluate(race, "v3"), other.evaluate(race, "v3")]);
    expect(calls.sort()).toEqual([0, 3]);
  });

  test("a tab that is closed mid-upgrade leaves version 1 whole", async () => {
    const [{ page, before }, doomed] = [await filled(50), await tab()];
    await doomed.evaluate(
      () =>
        new Promise<void>((halfWay) => {
          (globalThis as any).hook = (book: any) => (book.id < 30 ? book : new Promise(() => halfWay()));
          void openBundle("v2", { batchSize: 10 });
        }),
    );
    await doomed.close();
    expect(await page.evaluate(() => contents())).toEqual(before);
    expect(await page.evaluate(async () => (await openBundle("v3")).count("books"))).toBe(50);
  });

  test("an upgrade that the browser aborts is reported, and leaves version 1 whole", async () => {
    const { page, before } = await filled(5);
    const failure = await page.evaluate(() => {
      const { add } = IDBObjectStore.prototype;
      IDBObjectStore.prototype.add = function (book) {
        const request = add.call(this, book);
        if (book.isbn === "i3") request.onsuccess = () => this.transaction.abort();
        return request;
      };
      return failureOf(openBundle("v2"));
    });
    expect(failure).toMatchObject({ code: "STORE_FAILED", message: expect.stringContaining("was undone") });
    expect(await page.evaluate(() => contents())).toEqual(before);
  });

  test("100,000 records", { timeout: 600_000 }, async () => {
    const page = await tab();
    const found = await page.evaluate(async () => {
      const transaction = (await (await openBundle("v1")).raw()).transaction("books", "readwrite");
      for (let n = 1; n <= 100_000; n++)
        transaction.store.add({ schemaVersion: "1", isbn: `i${n}`, author: `A & b${n}` });
      await transaction.done;
      await openBundle("v2");
      const books = await db.getAll("books");
      return [books.length, books.every((it: any) => it.authors[1] === `b${it.id}` && it.schemaVersion === "2")];
    });
    expect(found).toEqual([100_000, true]);
  });
});

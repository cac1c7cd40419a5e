import { describe, expect, it } from "vitest";
import { schemachain } from "../../support/command.js";
import { read } from "../../support/folders.js";
import { BOTH, STOCKED, bookstore, both, claiming, early, stocked } from "./bookstore.js";

const lines = (...books: object[]) => books.map((book) => `${JSON.stringify(book)}\n`).join("");

function shop(books: object[], more = {}, extra = {}) {
  const cwd = bookstore({ "books.ndjson": lines(...books), ...more }, extra);
  return {
    run: async (command: string, ...flags: string[]) =>
      (await schemachain([command, "books.ndjson", "--json", ...flags], { cwd })).json,
    stored: () => read(cwd, "books.ndjson"),
    cwd,
  };
}

it("writes the list, once, and can be undone", async () => {
  const { run, stored, cwd } = shop([both, claiming(stocked, BOTH)]);
  expect(await run("validate")).toMatchObject({
    failures: [{ code: "NO_VERSION" }, { code: "FALSE_CLAIM", pointer: "/isbn" }],
  });
  expect(await run("views", "--write")).toMatchObject({ upgraded: 2, failed: 0 });
  expect(stored()).toBe(lines(claiming(both, BOTH), claiming(stocked, STOCKED)));
  expect(await run("views", "--write")).toMatchObject({ upgraded: 0, current: 2 });
  await schemachain(["undo"], { cwd });
  expect(stored()).toBe(lines(both, claiming(stocked, BOTH)));
});

it("counts supported versions, and what is deprecated", async () => {
  const old = { deprecated: true, properties: { bookTitle: {}, isbn: { deprecated: true } } };
  const { run } = shop([claiming(both, BOTH), claiming(stocked, STOCKED)], {}, { ProjectISBN: old });
  const { supported, deprecated } = await run("status");
  expect(supported).toEqual({
    book: { X: 2, ProjectISBN: 1, "ISBN-FIX": 2, ProjectSellBooks: 1, ProjectInventory: 1 },
  });
  expect(deprecated).toEqual({ book: { ProjectISBN: 1, "/isbn": 1 } });
});

describe("--support", () => {
  it("runs upgrades and downgrades, and merges their results", async () => {
    const { run, stored } = shop([early, stocked]);
    const flags = ["--support", "ProjectISBN,ProjectSellBooks", "--support", "ProjectInventory"];
    expect(await run("views", ...flags)).toMatchObject({ upgraded: 2, losses: [] });
    await run("views", ...flags, "--write");
    const all = [...BOTH, "ProjectSellBooks", "ProjectInventory"];
    const zeros = { cost: 0, price: 0, countOnHand: 0, countOnOrder: 0 };
    expect(stored()).toBe(lines(claiming({ ...both, ...zeros }, all), claiming({ ...stocked, isbn: "1" }, all)));
  });

  it("fails a document with the path and both versions", async () => {
    const shout = {
      "upgrades/book/upgrade_vProjectSellBooks_from_vISBN-FIX.js":
        'export default (it) => ({ ...it, bookTitle: "A!", cost: 0, price: 0 });',
    };
    const { run, stored } = shop([both], shout);
    const { failures } = await run("views", "--support", "ISBN-FIX,ProjectSellBooks", "--write");
    expect(failures).toMatchObject([{ code: "VIEW_CONFLICT", pointer: "/bookTitle" }]);
    expect(failures[0].message).toContain('ISBN-FIX wants "A" and ProjectSellBooks wants "A!"');
    expect(stored()).toBe(lines(both));
  });
});

describe("--retire", () => {
  it("says what would go, removes only that, and never the only copy", async () => {
    const books = [{ ...both, note: "mine" }, early, { schemaVersion: "ProjectISBN", ...both }];
    const { run, stored } = shop(books);
    expect(await run("views", "--retire", "ProjectISBN")).toMatchObject({
      removed: { book: { "/isbn": 2 } },
      failures: [{ key: "books.ndjson:2", code: "DATA_LOSS", message: expect.stringContaining("--support ISBN-FIX") }],
    });
    expect(stored()).toBe(lines(...books));
    await run("views", "--retire", "ProjectISBN", "--support", "ISBN-FIX", "--write");
    const { isbn: _, ...fixed } = both;
    const after = [{ ...fixed, note: "mine" }, fixed, { schemaVersion: "ISBN-FIX", ...fixed }];
    expect(stored()).toBe(lines(...after.map((book) => claiming(book, ["X", "ISBN-FIX"]))));
  });

  it("refuses an unknown version, and one that is to stay as well", async () => {
    const { cwd } = shop([both]);
    for (const [flags, words] of [
      [["--retire", "Y"], "no version"],
      [["--retire", "X", "--support", "X"], "both"],
    ] as const) {
      expect(await schemachain(["views", "books.ndjson", ...flags], { cwd })).toMatchObject({
        status: 2,
        stderr: expect.stringContaining(words),
      });
    }
  });
});

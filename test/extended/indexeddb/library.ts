import { database, record, stepTo, storeOf } from "../../support/databases.js";
import type { Files } from "../../support/folders.js";

const generated = { keyPath: "id", autoIncrement: true, required: ["id"] };
const id = { type: "integer" };
const byIsbn = { name: "isbn", keyPath: "isbn", unique: true };

/** The page can steer the step through `hook`. */
const BOOK_STEP = `({ author, ...book }) => {
  const result = { ...book, authors: author.split(" & ") };
  return globalThis.hook ? globalThis.hook(result) : result;
}`;

const first = { books: storeOf("book", 1), wishes: storeOf("wish", 1), searches: storeOf("wish", 1) };
const second = { ...first, books: storeOf("book", 2), loans: storeOf("wish", 1) };

const VERSIONS: Files[] = [
  {
    ...record(
      "book",
      1,
      { id, isbn: { type: "string" }, author: { type: "string" } },
      { ...generated, indexes: [byIsbn] },
    ),
    ...record("wish", 1, { id, title: { type: "string", minLength: 2 }, made: { readOnly: true } }, generated),
    ...database(1, first),
  },
  {
    ...record(
      "book",
      2,
      { id, isbn: { type: "string" }, authors: { type: "array" } },
      { ...generated, indexes: [byIsbn, { name: "author", keyPath: "authors", multiEntry: true }] },
    ),
    ...stepTo("book", 2, BOOK_STEP),
    ...database(2, second),
    ...stepTo("db", 2, [
      { op: "replace", path: "/properties/books/items/$ref", value: second.books.items.$ref },
      { op: "add", path: "/properties/loans", value: second.loans },
    ]),
  },
  {
    ...database(3, { books: second.books, wishlist: first.wishes, loans: second.loans }),
    ...stepTo(
      "db",
      3,
      `({ searches, wishes, loans, ...rest }) => ({
        ...rest,
        wishlist: wishes.filter((wish) => !wish.lent),
        loans: [...loans, ...wishes.filter((wish) => wish.lent)],
      })`,
    ),
  },
];

/** The repository as it was at a release. Version 2 changes records and adds a store; 3 deletes, renames and moves. */
export const library = (release: number): Files =>
  Object.assign({ current_version: `db ${release}\n1\n` }, ...VERSIONS.slice(0, release));

/** Runs in the page: version 1, with this many books. */
export async function fillFirst(books: number) {
  await openBundle("v1");
  await db.transaction(["books", "wishes", "searches"], "readwrite", async (it: any) => {
    const book = (n: number) => ({ schemaVersion: "1", isbn: `i${n + 1}`, author: "Ann & Bo" });
    await Promise.all(Array.from({ length: books }, (_, n) => it.add("books", book(n))));
    await it.add("wishes", { schemaVersion: "1", title: "kept" });
    await it.add("wishes", { schemaVersion: "1", title: "lent", lent: true });
    await it.delete("wishes", await it.add("wishes", { schemaVersion: "1", title: "gone" }));
    await it.add("searches", { schemaVersion: "1" });
  });
  return contents();
}

import { expect, test } from "vitest";
import { schemachain } from "../../support/command.js";
import { database, record, stepTo, storeOf } from "../../support/databases.js";
import { folder, read, writeFiles } from "../../support/folders.js";

const keys = {
  keyPath: "id",
  indexes: [
    { name: "isbn", keyPath: "isbn", unique: true },
    { name: "codes", keyPath: "codes", unique: true, multiEntry: true },
  ],
};
const bookFields = {
  id: {},
  isbn: { type: "string" },
  codes: { type: "array" },
  shelf: { validKey: true },
  authors: { type: "array", items: { anyOf: [{ type: "integer", references: "authors" }, { type: "string" }] } },
};
const cwd = folder({
  current_version: "book 2\n1\n",
  ...record("author", 1, { id: { type: "integer" } }, { keyPath: "id", autoIncrement: true }),
  ...record("book", 1, bookFields, keys),
  ...record("book", 2, bookFields, keys),
  ...stepTo("book", 2, '(book) => ({ ...book, isbn: book.isbn?.replaceAll("-", "") })'),
  ...database(1, { books: storeOf("book", 1), authors: storeOf("author", 1) }),
});

const book = (fields: object) => ({ schemaType: "book", schemaVersion: "1", ...fields });
const author = (fields: object) => ({ schemaType: "author", schemaVersion: "1", ...fields });
let count = 0;

async function run(command: string, documents: (object | string)[]) {
  const name = `${++count}.ndjson`;
  writeFiles(cwd, { [name]: documents.map((it) => `${typeof it === "string" ? it : JSON.stringify(it)}\n`).join("") });
  const { status, json } = await schemachain([command, name, "--json"], { cwd });
  const failures = json.failures.map(({ key, code, pointer }: any) => `${key.split(":")[1]} ${code} ${pointer}`);
  return { name, status, json, failures };
}

test("keys are present, valid and unique, and a clash names both documents", async () => {
  const { name, status, json, failures } = await run("validate", [
    book({ id: 1, isbn: "a", codes: ["x", "x", null] }),
    book({ id: "1", codes: [null] }),
    book({ id: 1 }),
    book({}),
    book({ id: true }),
    book({ id: 2, isbn: "a" }),
    book({ id: 3, codes: ["y", "x"] }),
    book({ id: [1, "2"], shelf: [{}] }),
    author({ id: 1 }),
    author({}),
  ]);
  expect(failures).toEqual([
    "3 DUPLICATE_KEY /id",
    "4 BAD_KEY /id",
    "5 BAD_KEY /id",
    "6 DUPLICATE_KEY /isbn",
    "7 DUPLICATE_KEY /codes",
    "8 BAD_KEY /shelf",
  ]);
  expect(json.failures[0].message).toContain(`${name}:1 and ${name}:3 both have the key 1`);
  expect([status, json.failed]).toEqual([1, 6]);
});

test("long keys are told apart by all their digits", async () => {
  const long = (id: string) => `{"schemaType":"book","schemaVersion":"1","id":${id}}`;
  const ids = ["3791411052119578828", "3791411052119578829", "3791411052119578828"];
  expect((await run("validate", ids.map(long))).failures).toEqual(["3 DUPLICATE_KEY /id"]);
});

test("a reference may come before its target, and counts only in its own branch", async () => {
  const { failures } = await run("validate", [book({ id: 1, authors: [7, "anonymous", 8] }), author({ id: 7 })]);
  expect(failures).toEqual(["1 BROKEN_REFERENCE /authors/2"]);
});

test("references to a type that the source lacks are said to be unchecked", async () => {
  const { status, json } = await run("validate", [book({ id: 1, authors: [7] })]);
  expect(status).toBe(0);
  expect(JSON.stringify(json)).toContain("References to author were not checked");
});

test("a rehearsal reports the clash that the upgrade would create", async () => {
  const documents = [book({ id: 1, isbn: "1-2" }), book({ id: 2, isbn: "12", schemaVersion: "2" })];
  expect((await run("validate", documents)).status).toBe(0);
  const { name, status, failures } = await run("upgrade", documents);
  expect([status, failures]).toEqual([1, ["2 DUPLICATE_KEY /isbn"]]);
  expect(read(cwd, name)).toContain("1-2");
});

test("a dump is checked within itself", async () => {
  const books = [book({ id: 1, authors: [7] }), book({ id: 1 })];
  const dump = (authors: object[]) => ({ schemaType: "db", schemaVersion: "1", books, authors });
  const { json, failures } = await run("validate", [dump([author({ id: 7 })]), dump([])]);
  expect(failures).toEqual([
    "1 DUPLICATE_KEY /books/1/id",
    "2 DUPLICATE_KEY /books/1/id",
    "2 BROKEN_REFERENCE /books/0/authors/0",
  ]);
  expect(json.failures[0].message).toContain("/books/0 and /books/1");
});

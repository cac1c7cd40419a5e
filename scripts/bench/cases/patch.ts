/** One step as a patch and in TypeScript, through the library, validation included. */
import { deepStrictEqual } from "node:assert";
import { mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import type * as Library from "../../../src/index.js";
import { compare, projectRoot, type Bench, type Contender } from "../bench.js";

const PATCH = [
  { op: "move", from: "/properties/name", path: "/properties/title" },
  { op: "remove", path: "/properties/legacy" },
  { op: "add", path: "/properties/language", value: { default: "en" } },
  { op: "replace", path: "/properties/binding/enum/0", value: "hardcover" },
  {
    op: "move",
    from: "/properties/authors/items/properties/surname",
    path: "/properties/authors/items/properties/family",
  },
];

const MODULE = `export default ({ name, legacy, ...book }: any) => {
  book.title = name;
  book.language ??= "en";
  if (book.binding === "hard") book.binding = "hardcover";
  book.authors = book.authors.map(({ given, surname }: any) => ({ given, family: surname }));
  return book;
};`;

function schema(title: string, family: string, binding: string, more: object): object {
  const text = { type: "string" };
  const authors = { type: "array", items: { type: "object", properties: { given: text, [family]: text } } };
  const properties = { [title]: text, legacy: {}, binding: { enum: [binding, "paper"] }, authors };
  return { type: "object", required: ["schemaVersion", title], properties, ...more };
}

function writeRepository(root: string, extension: string, step: string): string {
  const files = {
    current_version: "book 2\n",
    "schemas/book/1/schema.json": JSON.stringify(schema("name", "surname", "hard", {})),
    "schemas/book/2/schema.json": JSON.stringify(schema("title", "family", "hardcover", { previousVersion: "1" })),
    [`upgrades/book/upgrade_v2_from_v1.${extension}`]: step,
  };
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(path.dirname(path.join(root, name)), { recursive: true });
    writeFileSync(path.join(root, name), content);
  }
  return root;
}

export default async function bench({ folder, sized, rounds }: Bench): Promise<void> {
  const { openRepository } = (await import(
    pathToFileURL(path.join(projectRoot, "dist/esm/index.js")).href
  )) as typeof Library;
  const books = Array.from({ length: 1000 }, (_, id) => ({
    schemaVersion: "1",
    id,
    name: `Book ${id}`,
    legacy: true,
    binding: id % 2 ? "hard" : "paper",
    authors: Array.from({ length: 1 + (id % 3) }, (_, at) => ({ given: "Ada", surname: `Author ${at}` })),
    tags: ["fiction", "new"],
  }));
  const count = sized(500_000);
  const results: unknown[] = [];
  const contender = async (name: string, extension: string, step: string): Promise<Contender> => {
    const repository = await openRepository<object>(writeRepository(path.join(folder, extension), extension, step));
    results.push(books.map((book) => repository.upgrade(book)));
    const run = (): number => {
      const before = process.cpuUsage();
      for (let index = 0; index < count; index++) repository.upgrade(books[index % books.length]);
      return process.cpuUsage(before).user / 1000;
    };
    return { name, run };
  };
  const contenders = [
    await contender("patch", "json", JSON.stringify(PATCH)),
    await contender("TypeScript", "ts", MODULE),
  ];
  deepStrictEqual(results[0], results[1]);
  await compare(`Processor time to upgrade ${count} books`, rounds, contenders);
}

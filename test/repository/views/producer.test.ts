import { describe, expect, it } from "vitest";
import { openRepository } from "../../../src/index.js";
import { openFolder } from "../../../src/repository/folders/open-folder.js";
import { checkViews } from "../../../src/checks/check/producers.js";
import { writeProducer } from "../../../src/cli/authoring/producer.js";
import { schemachain } from "../../support/command.js";
import { folder, read, readJson, writeFiles } from "../../support/folders.js";
import { schema } from "../../support/repositories.js";
import { BOTH, bookstore, both, claiming } from "./bookstore.js";

const FILE = "producers/book/1/schema.json";
const produce = (root: string, support: string[], type = "book") => writeProducer(openFolder(root), type, support);
const findings = (root: string) => checkViews(openFolder(root));

it("writes a closed schema and its type, with versions of its own", async () => {
  const cwd = bookstore();
  const { json } = await schemachain(["producer", "book", "--support", BOTH.join(), "--json"], { cwd });
  expect(json).toMatchObject({ version: "1", created: true, files: [FILE, "producers/book/1/type.ts"] });
  expect(read(cwd, "producers/book/1/type.ts")).toMatch(/type BookProducerV1 = [^]*isbn13: string/);
  expect(await produce(cwd, BOTH.toReversed())).toMatchObject({ version: "1", created: false });
  expect(await produce(cwd, ["X"])).toMatchObject({ version: "2", created: true });
  expect(findings(cwd)).toEqual([]);

  const repo = await openRepository<object>(cwd);
  const fault = (book: object) => {
    const result = repo.validate(book, { producer: "1" });
    return result.ok ? undefined : result.error.pointer;
  };
  const books = [
    both,
    claiming(both, BOTH),
    { ...both, price: 1 },
    { ...both, isbn: undefined },
    claiming(both, ["X"]),
  ];
  expect(books.map(fault)).toEqual([undefined, undefined, "/price", "/isbn", "/jsonSchemaVersions"]);
  expect(repo.validate({ bookTitle: "A" }, { producer: true })).toMatchObject({ ok: true, version: "2" });
});

describe("check", () => {
  it.each([
    [
      "a field made optional",
      (it: any) => (it.required = it.required.filter((name: string) => name !== "isbn")),
      ["ProjectISBN"],
    ],
    ["a type widened", (it: any) => (it.properties.bookTitle.type = ["string", "null"]), BOTH],
    [
      "a field added and one narrowed",
      (it: any) => Object.assign(it.properties, { shelf: {}, isbn: { const: "1" } }),
      [],
    ],
  ])("names the consumers that an edit breaks: %s", async (_, edit, broken) => {
    const root = bookstore();
    await produce(root, BOTH);
    const edited = readJson(root, FILE);
    edit(edited);
    writeFiles(root, { [FILE]: edited });
    const expected = broken.map((label) => ({
      code: "BROKEN_CONSUMER",
      file: FILE,
      message: expect.stringContaining(`book ${label}:`),
    }));
    expect(findings(root)).toMatchObject(expected);
  });

  it("reports views that name nothing, the unknown or the deprecated", async () => {
    const root = bookstore(
      { [FILE]: {}, "producers/book/2/schema.json": { "x-supports": ["Y"] }, "producers/boko/1/schema.json": {} },
      { X: { deprecated: true } },
    );
    await produce(root, ["X"]);
    expect(findings(root).map(({ code }) => code)).toEqual([
      "UNKNOWN_TYPE",
      "BAD_PRODUCER",
      "BAD_PRODUCER",
      "DEPRECATED_VIEW",
    ]);
  });
});

describe("views with depth", () => {
  const tree = (version: string, previous: string | undefined, properties: object) =>
    schema(version, previous, {
      required: ["root"],
      additionalProperties: false,
      properties: { root: { $ref: "#/definitions/node" } },
      definitions: {
        node: {
          type: "object",
          additionalProperties: false,
          required: Object.keys(properties),
          properties: { ...properties, kids: { type: "array", items: { $ref: "#/definitions/node" } } },
        },
      },
    });
  const trees = (second: object) =>
    folder({
      current_version: "2",
      "schemas/tree/1/schema.json": tree("1", undefined, { name: { type: "string", maxLength: 3 } }),
      "schemas/tree/2/schema.json": tree("2", "1", second),
    });

  it("are combined at every level, and proved", async () => {
    const root = trees({
      name: { type: "string", maxLength: 5 },
      size: { anyOf: [{ type: "integer" }, { type: "null" }] },
    });
    await produce(root, ["1", "2"], "tree");
    expect(findings(root)).toEqual([]);
    const repo = await openRepository<object>(root);
    const node = { name: "a", size: 1 };
    const accepts = (kid: object) => repo.validate({ root: { ...node, kids: [kid] } }, { producer: true }).ok;
    expect([node, { ...node, name: "long" }, { name: "a" }, { ...node, x: 1 }].map(accepts)).toEqual([
      true,
      false,
      false,
      false,
    ]);
  });

  it("are refused where no value can serve both", async () => {
    await expect(produce(trees({ name: { type: "object" } }), ["1", "2"], "tree")).rejects.toMatchObject({
      code: "VIEW_CONFLICT",
      pointer: "/root/name",
    });
  });
});

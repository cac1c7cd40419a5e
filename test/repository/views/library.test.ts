import { describe, expect, expectTypeOf, it } from "vitest";
import { openRepository } from "../../../src/index.js";
import { failure } from "../../support/failure.js";
import { folder } from "../../support/folders.js";
import { counter, schema } from "../../support/repositories.js";
import { BOTH, STOCKED, bookstore, both, claiming, early, stocked } from "./bookstore.js";

describe.each([
  ["open", {}],
  ["closed", { additionalProperties: false }],
])("the bookstore with %s schemas", async (_, closing) => {
  const repo = await openRepository<object>(bookstore({}, { "*": closing }));

  it("says which versions a document supports", () => {
    expect(repo.supports(both)).toEqual(BOTH);
    expect(repo.supports({ ...stocked, schemaVersion: "anything" })).toEqual(STOCKED);
    expect([repo.supports({ ...both, isbn: 1 }), repo.supports({}), repo.supports(null)]).toEqual([
      ["X", "ISBN-FIX"],
      [],
      [],
    ]);
  });

  it("gives a consumer its own fields, converting from the nearest later version if it must", async () => {
    expect(repo.readAs(claiming(both, BOTH), "ProjectISBN")).toEqual(early);
    expect(repo.readAs(stocked, "ProjectISBN")).toEqual(early);
    expect(await repo.readAsAsync(early, "ISBN-FIX")).toEqual({ bookTitle: "A", isbn10: "1", isbn13: "9781" });
    expect(failure(() => repo.readAs({}, "X", { key: "k" }))).toMatchObject({
      code: "NO_VERSION",
      pointer: "/bookTitle",
      key: "k",
    });
  });

  it("upgrades by the claims, keeps both branches' values, and leaves the claims true", () => {
    const upgraded = repo.upgrade(claiming({ ...stocked, note: "mine" }, STOCKED));
    expect(upgraded).toMatchObject({
      ...stocked,
      note: "mine",
      author: "",
      jsonSchemaVersions: [...STOCKED, "Book2.0"],
    });
    expect(repo.upgrade(upgraded)).toEqual(upgraded);
    expect(repo.validate(upgraded)).toEqual({ ok: true, type: "book", version: "Book2.0" });
    expect(repo.upgrade(claiming(early, ["X", "ProjectISBN"]), { to: "ISBN-FIX" }).jsonSchemaVersions).toEqual([
      "X",
      "ISBN-FIX",
    ]);
  });

  it("downgrades by the claims", () => {
    const downgraded = repo.downgrade(claiming(stocked, ["ISBN-FIX"]), { to: "ProjectISBN" });
    expect(downgraded).toMatchObject({ ...early, price: 3, jsonSchemaVersions: ["X", "ProjectISBN"] });
  });

  it.each([
    [["X", "ProjectISBN"], "/isbn", "/isbn is required"],
    [["X", "ISBNFIX"], "/jsonSchemaVersions/1", 'Did you mean "ISBN-FIX"?'],
    [{}, "/jsonSchemaVersions", "must be a list"],
  ])("refuses the claims %j", (claims, pointer, words) => {
    const expected = { code: "FALSE_CLAIM", pointer, message: expect.stringContaining(words) };
    expect(repo.validate(claiming(stocked, claims))).toMatchObject({ ok: false, error: expected });
    expect(failure(() => repo.upgrade(claiming(stocked, claims)))).toMatchObject(expected);
  });
});

it("holds each object to its required list, or else to all that it declares", async () => {
  const person = { properties: { name: {}, born: {} }, additionalProperties: false };
  const body = {
    properties: {
      optional: {},
      author: { $ref: "#/definitions/person" },
      editors: { items: { allOf: [{ $ref: "#/definitions/person" }], required: ["name"] } },
      tags: { additionalProperties: { $ref: "#/definitions/person" } },
      free: { type: "object" },
    },
    required: ["author"],
    if: { properties: { kind: { const: "x" }, absent: {} }, required: ["kind"] },
    then: { required: ["x"] },
    definitions: { person },
  };
  const repo = await openRepository<object>(
    folder({ current_version: "1", "schemas/doc/1/schema.json": schema("1", undefined, body) }),
  );
  const author = { name: "n", born: 1 };
  const extra = { ...author, extra: true };
  const document = {
    author: extra,
    editors: [{ name: "e", extra: true }],
    tags: { a: extra },
    free: extra,
    extra: true,
  };
  expect(repo.supports(document)).toEqual(["1"]);
  expect(repo.readAs(document, "1")).toEqual({
    schemaVersion: "1",
    author,
    editors: [{ name: "e" }],
    tags: { a: author },
    free: extra,
  });
  for (const change of [{ author: { name: "n" } }, { editors: [{}] }, { kind: "x" }]) {
    expect(repo.supports({ ...document, ...change })).toEqual([]);
  }
});

it("does not let a claim that fits by shape alone skip a step", async () => {
  const repo = await openRepository<object>(folder(counter()));
  expect(repo.upgradeText('{"jsonSchemaVersions":["1","2"],"schemaVersion":"1","id":3791411052119578828,"n":1}')).toBe(
    '{"jsonSchemaVersions":["1","2"],"schemaVersion":"2","id":3791411052119578828,"n":2}',
  );
});

it("serves schemas that require the claims, from a document that has none yet", async () => {
  const version = (previousVersion: string | undefined, name: string) => ({
    previousVersion,
    properties: { [name]: {}, jsonSchemaVersions: { type: "array", minItems: 1 } },
    required: [name, "jsonSchemaVersions"],
  });
  const repo = await openRepository<{
    doc: { current: { b: number }; versions: { "1": { a: number }; "2": { b: number } } };
  }>(
    folder({
      current_version: "2",
      "schemas/doc/1/schema.json": version(undefined, "a"),
      "schemas/doc/2/schema.json": version("1", "b"),
      "upgrades/doc/upgrade_v2_from_v1.json": [{ op: "move", from: "/properties/a", path: "/properties/b" }],
    }),
  );
  expect(repo.upgrade(claiming({ a: 1 }, ["1"]))).toEqual(claiming({ b: 1, schemaVersion: "2" }, ["2"]));
  const read = repo.readAs({ a: 1 }, "2");
  expect(read.b).toBe(1);
  expectTypeOf(read).toEqualTypeOf<{ b: number }>();
});

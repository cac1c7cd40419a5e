import { describe, expect, test } from "vitest";
import { openRepository } from "../../../src/index.js";
import { schemachain } from "../../support/command.js";
import { folder, type Files } from "../../support/folders.js";
import { chain, schema } from "../../support/repositories.js";

const DRAFT_04 = "http://json-schema.org/draft-04/schema#";
const DRAFT_2020 = "https://json-schema.org/draft/2020-12/schema";

const withProperty = (x: unknown, extra: object = {}, more: Files = {}) =>
  folder({ ...chain(), "schemas/doc/1/schema.json": schema("1", undefined, { properties: { x }, ...extra }), ...more });

/** A function that gives "ok" or the error for a value of the property `x`. */
async function judge(...parts: Parameters<typeof withProperty>) {
  const repo = await openRepository(withProperty(...parts));
  return (x: unknown) => {
    const result = repo.validate({ schemaVersion: "1", x });
    return result.ok ? "ok" : result.error;
  };
}

/** What stops a schema from being used, however the library hands it over. */
async function fault(...parts: Parameters<typeof withProperty>) {
  const repo = await openRepository(withProperty(...parts));
  try {
    return repo.upgrade({ schemaVersion: "1" });
  } catch (error) {
    return error;
  }
}

const broken = (text: string) => ({ code: "BAD_REPOSITORY", message: expect.stringContaining(text) });

test("foreign keywords and formats load, and check warns of what has no effect", async () => {
  const parts = [
    { format: "isbn", requried: ["a"] },
    { version: 3, self: { name: "x" }, "x-owner": "me" },
  ] as const;
  expect((await judge(...parts))("anything")).toBe("ok");
  const { json } = await schemachain(["check", "--json", "--repo", withProperty(...parts)]);
  expect(json.findings.map((it: any) => [it.severity, it.code, it.pointer]).sort()).toEqual([
    ["warning", "LIKELY_TYPO", "/properties/x/requried"],
    ["warning", "UNCHECKED_FORMAT", "/properties/x/format"],
  ]);
});

test("keywords that mean something to Ajv alone, or that are names of properties, do no harm", async () => {
  const x = {
    $async: true,
    discriminator: { propertyName: "k" },
    id: "x",
    properties: { $ref: { type: "string" }, $id: { type: "integer" }, nullable: { const: 1 } },
  };
  const valid = await judge(x);
  expect([valid({ $ref: "a", $id: 1, nullable: 1 }), valid({ $id: "a" })]).toMatchObject(["ok", { pointer: "/x/$id" }]);
});

test("the dialect is chosen per schema", async () => {
  const old = { n: { minimum: 0, exclusiveMinimum: true }, t: { items: [{ type: "string" }], additionalItems: false } };
  const modern = { n: { exclusiveMinimum: 1 }, t: { prefixItems: [{ type: "string" }], items: false } };
  const repo = await openRepository(
    folder({
      ...chain("(doc) => doc"),
      "schemas/doc/1/schema.json": schema("1", undefined, { $schema: DRAFT_04, properties: old }),
      "schemas/doc/2/schema.json": schema("2", "1", { $schema: DRAFT_2020, properties: modern }),
    }),
  );
  const codes = [{ n: 2, t: ["a"] }, { n: 0 }, { t: ["a", "b"] }, { n: 1 }].map(
    (it) => (repo.tryUpgrade({ schemaVersion: "1", ...it }) as any).error?.code,
  );
  expect(codes).toEqual([undefined, "INVALID_INPUT", "INVALID_INPUT", "INVALID_OUTPUT"]);
});

test("type.json names the dialect of a foreign $schema, and turns formats off", async () => {
  const x = { prefixItems: [{ format: "date", type: "string" }] };
  const foreign = { $schema: "https://example.com/ours#" };
  const settings = (it: object) => judge(x, foreign, { "schemas/doc/type.json": it });
  expect((await settings({}))([1])).toBe("ok");
  expect((await settings({ dialect: "2020-12" }))(["2021-02-29"])).toMatchObject({ pointer: "/x/0" });
  expect((await settings({ dialect: "2020-12", formats: false }))(["2021-02-29"])).toBe("ok");
});

test("validation never adds, removes or coerces", async () => {
  const x = {
    required: ["a"],
    properties: { a: { type: "integer", default: 1 }, b: { default: 2 } },
    additionalProperties: false,
  };
  const valid = await judge(x);
  expect([{}, { a: "1" }, { a: 1, c: 1 }].map(valid)).toMatchObject(
    ["/x/a", "/x/a", "/x/c"].map((pointer) => ({ pointer })),
  );
  const document = { schemaVersion: "1", x: { a: 1 } };
  expect((await openRepository(withProperty(x))).upgrade(document)).toEqual(document);
});

test("names that every object inherits are not mistaken for properties", async () => {
  const valid = await judge({ required: ["constructor"], properties: { toString: { type: "string" } } });
  expect([valid({}), valid({ constructor: 1 })]).toMatchObject([{ pointer: "/x/constructor" }, "ok"]);
});

test("what patterns, unions and conditions have evaluated counts as evaluated", async () => {
  const text = { type: "string" };
  const anyOf = [{ properties: { b: text }, required: ["b"] }, { required: ["a"] }];
  const x = { patternProperties: { "^a": text }, anyOf, if: { properties: { c: text } }, unevaluatedProperties: false };
  const valid = await judge(x, { $schema: DRAFT_2020 });
  expect([{ a: "x" }, { b: "x", c: "x" }, { a: "x", c: 1 }].map(valid)).toMatchObject([
    "ok",
    "ok",
    { pointer: "/x/c" },
  ]);
});

test("numbers are judged as decimals", async () => {
  expect([19.99, 19.999].map(await judge({ multipleOf: 0.01 }))).toMatchObject(["ok", { pointer: "/x" }]);
  expect((await judge({ uniqueItems: true }))([3791411052119578828n, 3791411052119578829n])).toBe("ok");
});

describe("a pattern from another language", () => {
  test.each([
    [String.raw`^\d{3}\-\d{2}\_\@\:\ \#\'\"\<$`, "123-45_@: #'\"<", "123-45"],
    [String.raw`^[\w-.]+$`, "a-b.c", "a,b"],
    [String.raw`^[\w\-\_\.]+\.[+-\d]$`, "a-_.+", "a.,"],
    [String.raw`\Aab\Z`, "ab", "AabZ"],
    [String.raw`^{[a-z]+}$`, "{ab}", "ab"],
    [String.raw`^a{,2}]$`, "aa]", "aaa]"],
    [String.raw`^(?P<q>['"]).*(?P=q)$`, "'a'", "'a\""],
    [String.raw`^[]a]+\-$`, "]a-", "b-"],
    [String.raw`^\p{L}+\-.$`, "é-😀", "p{L}-a"],
    [String.raw`^[\000-\177]+$`, "abc", "é"],
    [String.raw`^(?=a)?\w\-$`, "b-", "bb"],
    [String.raw`^\a\e$`, "\x07\x1b", "ae"],
    [String.raw`^\Q1+1\E$`, "1+1", "Q11E"],
    [String.raw`^\x{e9}\pL$`, "éa", "é1"],
  ])("%s works as meant", async (pattern, good, bad) => {
    const valid = await judge({ pattern, patternProperties: { [pattern]: false } });
    expect([good, bad, { [good]: 1 }, { [bad]: 1 }].map((it) => valid(it) === "ok")).toEqual([
      true,
      false,
      false,
      true,
    ]);
  });

  test.each(["(?i)abc", "a++", "(?>a)", "^[[:alpha:]]+$", "[a-z&&[^b]]", String.raw`\h`, "(a"])(
    "%s is refused by name",
    async (pattern) => {
      expect(await fault({ pattern })).toMatchObject(broken(pattern));
    },
  );
});

describe("$ref", () => {
  const name = { type: "string" };

  test.each<[string, Files]>([
    ["../../_shared/name.json", { "schemas/_shared/name.json": name }],
    [
      "../../_shared/mes%20d%C3%A9fs.json#/definitions/a~1b",
      { "schemas/_shared/mes défs.json": { definitions: { "a/b": name } } },
    ],
    ["beside.json", { "schemas/doc/1/beside.json": name }],
    [
      "https://example.com/a/name.json",
      { "schemas/_shared/other.json": { $id: "https://example.com/a/name.json#", ...name } },
    ],
    ["https://example.com/a/name.json", { "schemas/_shared/a/name.json": name }],
    [
      "urn:example:all#it",
      { "schemas/_shared/all.json": { $id: "urn:example:all", definitions: { a: { $id: "#it", ...name } } } },
    ],
    [
      "http://example.com/old",
      { "schemas/_shared/old.json": { $schema: DRAFT_04, id: "http://example.com/old", ...name } },
    ],
  ])("%s is found among the files", async ($ref, files) => {
    const valid = await judge({ $ref }, { $id: "https://example.com/doc.json" }, files);
    expect([valid("a"), valid(1)]).toMatchObject(["ok", { pointer: "/x" }]);
  });

  test("may lead to a file that refers back", async () => {
    const files = { "schemas/_shared/list.json": { type: "array", items: { $ref: "../doc/1/schema.json" } } };
    const valid = await judge({ $ref: "../../_shared/list.json" }, {}, files);
    expect(valid([{ schemaVersion: "1", x: [{}] }])).toMatchObject({ pointer: "/x/0/x/0/schemaVersion" });
  });

  test.each([DRAFT_04, "http://json-schema.org/draft-07/schema", DRAFT_2020])(
    "may name the meta-schema %s",
    async ($ref) => {
      const valid = await judge({ $ref });
      expect([valid(name), valid({ properties: { a: { minLength: -1 } } })]).toMatchObject([
        "ok",
        { pointer: "/x/properties/a/minLength" },
      ]);
    },
  );

  test("does not hide the keywords beside it", async () => {
    const valid = await judge(
      { $ref: "#/definitions/name", maxLength: 1 },
      { $schema: DRAFT_04, definitions: { name } },
    );
    expect([valid("a"), valid("ab")]).toMatchObject(["ok", { pointer: "/x" }]);
  });

  test.each(["https://example.com/absent.json", "../absent.json", "#/definitions/absent"])(
    "%s is named as missing",
    async ($ref) => {
      expect(await fault({ $ref })).toMatchObject(broken(`"${$ref}" is missing`));
    },
  );

  test("that only leads to itself is refused, and overflows no stack", async () => {
    const definitions = { a: { $ref: "#/definitions/b" }, b: { allOf: [{ $ref: "#/definitions/a" }] } };
    expect(await fault({ $ref: "#/definitions/a" }, { definitions })).toMatchObject(broken("/definitions/a"));
  });
});

test("two versions with one $id each validate by their own schema", async () => {
  const version = (label: string, previous: string | undefined, type: string) =>
    schema(label, previous, {
      $id: "https://example.com/doc",
      definitions: { x: { type } },
      properties: { x: { $ref: "https://example.com/doc#/definitions/x" } },
    });
  const repo = await openRepository(
    folder({
      ...chain("(doc) => ({ ...doc, x: String(doc.x) })"),
      "schemas/doc/1/schema.json": version("1", undefined, "integer"),
      "schemas/doc/2/schema.json": version("2", "1", "string"),
    }),
  );
  expect(repo.upgrade({ schemaVersion: "1", x: 1 })).toEqual({ schemaVersion: "2", x: "1" });
});

test.each<[unknown, string]>([
  [{ type: "text" }, "/properties/x/type"],
  [{ type: "string", required: true }, "/properties/x/required"],
  [{ minimum: "5" }, "/properties/x/minimum"],
  [{ properties: [{ a: {} }] }, "/properties/x/properties"],
  [{ oneOf: { type: "string" } }, "/properties/x/oneOf"],
  [{ not: [{ type: "string" }] }, "/properties/x/not"],
  [{ enum: "a" }, "/properties/x/enum"],
  [{ multipleOf: 0 }, "/properties/x/multipleOf"],
  ["string", "/properties/x"],
])("the malformed schema %j is refused at its place", async (x, place) => {
  expect(await fault(x)).toMatchObject(broken(`at ${place}:`));
});

describe("one wrong field in a large union", () => {
  const branches = (describe: (index: number) => object) =>
    Array.from({ length: 30 }, (_, index) => ({ type: "object", additionalProperties: false, ...describe(index) }));
  const size = { properties: { size: { items: { type: "integer" } } } };

  test("is named in the branch that its tag chose", async () => {
    const oneOf = branches((i) => ({
      required: ["kind", `p${i}`],
      properties: { [`p${i}`]: size, kind: { const: `k${i}` } },
    }));
    const valid = await judge({ items: { oneOf } });
    expect(valid([{ kind: "k17", p17: { size: [1, "2"] } }])).toMatchObject({
      pointer: "/x/0/p17/size/1",
      message: expect.stringContaining("must be integer"),
    });
    expect(valid([{ kind: "k17" }])).toMatchObject({ pointer: "/x/0/p17" });
    expect(valid([{ kind: "k99", p17: {} }])).toMatchObject({ pointer: "/x/0/kind" });
  });

  test("is named without a tag too", async () => {
    const valid = await judge({ anyOf: branches((i) => ({ required: [`p${i}`], properties: { [`p${i}`]: size } })) });
    expect(valid({ p17: { size: [1.5] } })).toMatchObject({ pointer: "/x/p17/size/0" });
  });

  test("is named where it is no deeper than what the other branches miss", async () => {
    const valid = await judge({
      oneOf: branches((i) => ({ required: [`p${i}`], properties: { [`p${i}`]: { type: "integer" } } })),
    });
    expect(valid({ p17: "a" })).toMatchObject({ pointer: "/x/p17" });
  });
});

test("a broken schema harms only the documents that need it", async () => {
  const files = { ...chain(), current_version: "1\n", "schemas/other/1/schema.json": { $ref: "absent.json" } };
  expect((await openRepository(folder(files))).validate({ schemaVersion: "1" }, { type: "doc" })).toMatchObject({
    ok: true,
  });
});

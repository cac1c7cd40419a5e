import { Ajv } from "ajv";
import { expect, test } from "vitest";
import { openFolder } from "../../../src/repository/folders/open-folder.js";
import { checkStorage } from "../../../src/repository/constraints/check.js";
import { schemachain } from "../../support/command.js";
import { database, record, stepTo, storeOf } from "../../support/databases.js";
import { folder, projectRoot, readJson, type Files } from "../../support/folders.js";

const fields = {
  id: { type: "integer" },
  name: { type: "string" },
  done: { type: "boolean" },
  tags: { type: "array", items: { type: "string" } },
  "first name": { type: "string" },
  owner: { anyOf: [{ type: "object", properties: { id: { type: "string" } } }, { type: "null" }] },
};
const repository = (files: Files) => folder({ current_version: "1\n", ...files });
const findings = (files: Files) => openFolder(repository(files)).types.flatMap(checkStorage);
const index = (keyPath: unknown, extra = {}) => ({ indexes: [{ name: "it", keyPath, ...extra }] });

test.each([
  [{ keyPath: "first name" }, /not well formed/],
  [{ keyPath: "owner..id" }, /not well formed/],
  [{ keyPath: "nmae" }, /does not exist.*Did you mean "name"/],
  [{ keyPath: ["id", "owner.name"] }, /"owner.name" does not exist/],
  [{ keyPath: "done" }, /boolean, which is never a valid key/],
  [{ keyPath: "id", type: ["object", "string"] }, /holds objects/],
  [{ keyPath: "", autoIncrement: true }, /no empty or array key path/],
  [{ keyPath: ["id"], autoIncrement: true }, /no empty or array key path/],
  [{ keyPath: "name", autoIncrement: true }, /generates numbers/],
  [{ keyPath: [] }, /at least 1 items/],
  [{ keyPath: 5 }, /keyPath must be/],
  [{ additionalProperties: { type: "array", keyPath: "id" } }, /has no effect here/],
  [
    { allOf: [{ properties: { name: { unique: true } } }] },
    /"unique" has no effect.*"keyPath": "name", "unique": true/,
  ],
  [{ allOf: [{ properties: { id: { autoIncrement: true } } }] }, /"autoIncrement" has no effect.*"keyPath": "id"/],
  [{ keypath: "id" }, /Did you mean "keyPath"/],
  [index(["name", "tags"], { multiEntry: true }), /"multiEntry" goes with no array key path/],
  [index("tag"), /In the index "it".*does not exist/],
  [index("tags", { uniqe: true }), /uniqe is not a property/],
  [{ indexes: [...index("id").indexes, ...index("name").indexes] }, /Two indexes are named "it"/],
  [{ keyPath: "id", allOf: [{ properties: { id: { references: "itme" } } }] }, /no type and no store.*"item"/],
  [{ keyPath: "id", if: true, then: { properties: { id: { validKey: true } } } }, /no effect under a condition/],
])("%j is a fault", (keywords, message) => {
  const found = findings(record("item", 1, fields, keywords));
  expect(found.map((it) => it.message)).toContainEqual(expect.stringMatching(message));
  expect(found[0]?.file).toBe("schemas/item/1/schema.json");
});

test.each([
  { keyPath: "id", autoIncrement: true, ...index("tags", { multiEntry: true, unique: true }) },
  { keyPath: ["owner.id", "name"], ...index("name.length") },
  { autoIncrement: true },
  { indexes: ["another", ["vocabulary"]], references: ["https://example.org"], generated: "2020-01-01" },
])("%j is sound", (keywords) => {
  expect(findings(record("item", 1, fields, keywords))).toEqual([]);
});

test("a database's stores are pinned arrays, and it keeps its name", () => {
  const found = findings({
    ...record("item", 1, fields),
    ...database(1, { loose: { type: "array", items: { type: "string" } }, _schemachain: storeOf("item", 1) }),
    ...database(2, { items: storeOf("item", 1, { keyPath: "missing", minItems: 1 }) }, { database: "other" }),
  });
  expect(found.map(({ code, pointer }) => `${code} ${pointer}`)).toEqual([
    "BAD_DATABASE /properties/loose",
    "BAD_DATABASE /properties/_schemachain",
    "BAD_DATABASE /database",
    "BAD_DATABASE /properties/items",
    "BAD_KEY_PATH /properties/items/keyPath",
  ]);
});

test("the command reports storage faults, and takes no keyword for a typo", async () => {
  const marked = { ...fields, id: { type: "integer", generated: true, validKey: true, references: "items" } };
  const files = (keyPath: string) => ({
    ...record("item", 1, marked, { keyPath, autoIncrement: true, ...index("name") }),
    ...database(1, {}),
    ...database(2, { items: storeOf("item", 1) }),
    ...stepTo("db", 2, [{ op: "add", path: "/properties/items", value: storeOf("item", 1) }]),
  });
  const sound = await schemachain(["check", "--json"], { cwd: repository(files("id")) });
  expect(sound.json.findings).toEqual([]);
  const broken = await schemachain(["check", "--json"], { cwd: repository(files("di")) });
  expect([broken.status, broken.json.findings]).toMatchObject([1, [{ code: "BAD_KEY_PATH", pointer: "/keyPath" }]]);
});

test("the published meta-schema judges whole schemas", () => {
  const accepts = new Ajv({ strict: false }).compile(
    readJson(projectRoot, "src/repository/constraints/meta-schema.json"),
  );
  expect(accepts(readJson(projectRoot, "examples/offline-library/schemas/book/2/schema.json"))).toBe(true);
  expect(accepts({ properties: { a: { items: { references: 1 } } } })).toBe(false);
});

test.each([
  [{}, [{}], /have no keys/],
  [{ keyPath: "id" }, [{}], /key at \/id is missing/],
  [{ keyPath: "id" }, [{ id: 1 }, { id: 1 }], /default\/0 and \/default\/1 both have the key 1/],
])("a store with %j cannot start with %j", (keys, seed, message) => {
  const files = {
    ...record("item", 1, fields),
    ...database(1, { items: storeOf("item", 1, { ...keys, default: seed }) }),
  };
  expect(findings(files)).toMatchObject([{ code: "BAD_DATABASE", message: expect.stringMatching(message) }]);
});

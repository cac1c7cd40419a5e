import { describe, expect, it } from "vitest";
import { failure } from "../../support/failure.js";
import { schema } from "../../support/repositories.js";
import { STEP, add, move, object, patched, remove, replace } from "./patched.js";

const thing = { $ref: "#/definitions/thing" };
const body = {
  ...object({
    name: { enum: ["a"] },
    list: { items: object({ x: {} }) },
    either: { oneOf: [object({ x: { enum: [1] } }), { type: "object" }] },
    tagged: { anyOf: [thing, object({ y: {} })] },
  }),
  definitions: { thing: object({ x: {} }) },
};

describe("a patch whose meaning is ambiguous", () => {
  it.each([
    ["inside oneOf", remove("/properties/either/oneOf/0/properties/x")],
    ["an enum inside oneOf", replace("/properties/either/oneOf/0/properties/x/enum/0", 2)],
    ["out of an array", move("/properties/list/items/properties/x", "/properties/x")],
    ["into an array", move("/properties/name", "/properties/list/items/properties/name")],
    ["an array's items to a property", move("/properties/list/items", "/properties/item")],
    ["a property to a definition", move("/properties/name", "/definitions/name")],
    ["a definition used among other objects", remove("/definitions/thing/properties/x")],
  ])("is refused: %s", async (_, operation) => {
    const { findings, up } = await patched(body, [add("/title", "Doc"), operation]);
    expect(findings).toMatchObject([{ severity: "error", code: "AMBIGUOUS_PATCH", pointer: "/1" }]);
    expect(findings[0]?.message).toMatch(/^Operation 2 .*module/);
    expect(failure(() => up({}))).toMatchObject({ code: "BAD_REPOSITORY", step: STEP });
  });

  it("does not include one that leaves documents alone there", async () => {
    const { findings } = await patched(body, [add("/properties/either/oneOf/0/properties/y", {})]);
    expect(findings).toEqual([]);
  });
});

describe("a patch that does not apply", () => {
  it.each([
    [[remove("/properties/nmae")], 'Did you mean "name"?'],
    [[remove("/name")], "did you mean /properties/name?"],
    [[remove("/properties/constructor")], "which the schema does not have"],
    [[remove("/properties/tagged/anyOf/0/properties/x")], "does not follow $ref"],
    [[{ op: "rename", path: "/properties/name" }], 'no known "op"'],
    [[{ op: "move", path: "/properties/name" }], 'needs "from"'],
    [[{ op: "add", path: "/properties/x" }], 'needs a "value"'],
    [[add("/required/9", "x")], "does not apply"],
    [[{ op: "test", path: "/type", value: "array" }], 'expects "array" at /type'],
    [[null], "must be an object"],
    [{ op: "remove" }, "A patch is a list"],
    ["[{},]", "trailing comma"],
  ])("is reported: %j", async (patch, words) => {
    const { findings, repo } = await patched(body, [], { [`upgrades/doc/${STEP}`]: patch });
    expect(findings).toMatchObject([{ code: "BAD_PATCH", file: `upgrades/doc/${STEP}` }]);
    expect(findings[0]?.message).toContain(words);
    expect(repo.validate({ schemaVersion: "1" }).ok).toBe(true);
  });
});

it.each([
  [move("/properties/name", "/properties/titel"), { properties: { title: {} } }, 'Did you mean "title"?'],
  [remove("/properties/name"), { properties: { name: {} } }, "still has /properties/name"],
  [remove("/properties/name"), { required: ["name"] }, 'still names "name"'],
  [replace("/properties/name/enum/0", "b"), { properties: { name: { enum: ["c"] } } }, 'has no "b"'],
  [add("/properties/n", { default: 1 }), { properties: { n: { default: 2 } } }, "the patch fills in 1"],
])("holds %j against the new schema", async (operation, next, words) => {
  const { findings } = await patched(body, [operation], { "schemas/doc/2/schema.json": schema("2", "1", next) });
  expect(findings).toMatchObject([{ code: "PATCH_MISMATCH", message: expect.stringContaining(words) }]);
});

describe("a patch that rewrites what the new schema still has", () => {
  const fields = {
    ...object({ s: { enum: ["a", "b"] }, box: object({ x: {} }) }),
    definitions: { box: object({ x: {} }) },
  };
  const inserted = [replace("/properties/s/enum/1", "c"), add("/properties/s/enum/2", "b")];

  it.each([
    [inserted, "RENAMES_KEPT_VALUE"],
    [[...inserted, move("/properties/s", "/properties/t")], "RENAMES_KEPT_VALUE"],
    [[remove("/properties/s"), add("/properties/s", {})], "REMOVES_KEPT_PROPERTY"],
    [[remove("/properties/s"), add("/allOf", [object({ s: {} })])], "REMOVES_KEPT_PROPERTY"],
    [[remove("/properties/box/properties"), add("/properties/box/$ref", "#/definitions/box")], "REMOVES_KEPT_PROPERTY"],
  ])("is warned of, unless that is intended: %j", async (patch, code) => {
    expect((await patched(fields, patch)).findings).toMatchObject([{ severity: "warning", code, pointer: "/0" }]);
    expect(
      (
        await patched(
          fields,
          patch.map((it) => ({ ...it, intended: true })),
        )
      ).findings,
    ).toEqual([]);
  });
});

describe("a property that leaves a definition", () => {
  const fields = {
    ...object({ a: thing, list: { items: thing }, other: object({ x: {} }) }),
    definitions: body.definitions,
  };
  const beside = { allOf: [thing], properties: { x: {} } };
  const codes = async (...rest: object[]) =>
    (await patched(fields, [remove("/definitions/thing/properties/x"), ...rest])).findings.map((it) => it.code);

  it.each([
    [[replace("/properties/a", beside)]],
    [[replace("/properties/list/items", object({ x: {} }))]],
    [[move("/properties/a", "/properties/b"), replace("/properties/b", beside)]],
    [[add("/allOf", [object({ a: object({ x: {} }) })])]],
  ])("is warned of where a use of that declares it: %j", async (rest) => {
    expect(await codes(...rest)).toEqual(["REMOVES_KEPT_PROPERTY"]);
  });

  it("is not taken for a namesake in another object", async () => expect(await codes()).toEqual([]));
});

it("takes a module beside a patch for a duplicate", async () => {
  const { findings, up } = await patched(body, [], {
    "upgrades/doc/upgrade_v2_from_v1.ts": "export default (d) => d;",
  });
  expect(findings).toMatchObject([{ code: "DUPLICATE_STEP" }]);
  expect(failure(() => up({})).message).toContain("Keep one");
});

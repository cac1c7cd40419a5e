import path from "node:path";
import { describe, expect, test } from "vitest";
import { draftPatch } from "../../../src/repository/drafts/draft-patch.js";
import { fileSubjects } from "../../../src/repository/compare/subjects.js";
import { compilePatch } from "../../../src/repository/patches/compile.js";
import { listChanges } from "../../../src/schemas/diff/changes/list-changes.js";
import { folder, writeFiles } from "../../support/folders.js";

const string = { type: "string" };
const object = (properties: object, more = {}) => ({ type: "object", properties, ...more });
const tagged = (kind: string, properties = {}, more = {}) => object({ kind: { const: kind }, ...properties }, more);
const list = (items: object) => ({ type: "array", items });
const ref = (name: string) => ({ $ref: `#/definitions/${name}` });
const [withA, withoutA] = [object({ a: string }), object({})];

/** What `diff` says of the properties called `a`, and what its patch does to documents. */
function compared(before: object, after: object) {
  const root = folder({ before, after });
  const subjects = fileSubjects(path.join(root, "before"), path.join(root, "after"), {});
  const { operations } = draftPatch(subjects);
  writeFiles(root, { patch: operations });
  const { patched, forward } = compilePatch(subjects.from.files, subjects.from.file, path.join(root, "patch"));
  expect(patched).toEqual(after);
  const all = listChanges(subjects.from.linked, subjects.to.linked, []);
  const changes = all.filter((it) => it.path.endsWith("/a"));
  const kinds = [...new Set(changes.map((it) => it.kind))];
  return { all, changes, kinds, effects: forward.operations.map((it) => it.op) };
}

describe.each<[string, object, object]>([
  ["a oneOf", withA, { type: "object", oneOf: [withA, object({ b: string })] }],
  [
    "each branch of a union that was there",
    object({ a: string }, { oneOf: [tagged("x"), tagged("y")] }),
    object({}, { oneOf: [tagged("x", { a: string }), tagged("y", { a: string })] }),
  ],
  ["an anyOf, from a nested object", object({ p: withA }), object({ p: withoutA }, { anyOf: [object({ p: withA })] })],
  [
    "a union of unions, behind $ref and allOf",
    object({ p: withA }),
    object({ p: withoutA }, { allOf: [ref("u")], definitions: { u: { oneOf: [{ anyOf: [object({ p: withA })] }] } } }),
  ],
  [
    "the second branch of a schema that became a union",
    object({ p: object({ a: string, b: string }) }),
    { oneOf: [object({ p: object({ b: string }) }), object({ p: withA })] },
  ],
  [
    "the items of a branch, from a definition",
    object({ owners: list(ref("owner")) }, { definitions: { owner: withA } }),
    object(
      { owners: ref("owner") },
      { definitions: { owner: { type: "array", oneOf: [list(withA), { maxItems: 0 }] } } },
    ),
  ],
  [
    "a branch that was split off its own",
    { anyOf: [ref("d"), { type: "null" }], definitions: { d: object({ a: string, b: string }) } },
    { anyOf: [ref("d"), { type: "null" }, withA], definitions: { d: object({ b: string }) } },
  ],
  [
    "a condition",
    object({ a: string }, { if: { required: ["b"] }, then: withoutA }),
    object({}, { if: { required: ["b"] }, then: withA }),
  ],
])("a property that moves into %s", (_, outside, inside) => {
  test("is not called removed, and keeps its data", () => {
    const { changes, kinds, effects } = compared(outside, inside);
    expect({ kinds, effects }).toEqual({ kinds: ["property-moved"], effects: [] });
    expect(changes.map((it) => it.message)).toContainEqual(expect.stringMatching(/^property moved/));
  });

  test("is not called added or removed on its way back", () => {
    expect(compared(inside, outside)).toMatchObject({ kinds: ["property-moved"], effects: [] });
  });
});

test("a move is told in its direction", () => {
  const outside = object({ p: withA }, { oneOf: [tagged("x", { p: withoutA })] });
  const inside = object({ p: withoutA }, { oneOf: [tagged("x", { p: withA })] });
  const told = (before: object, after: object) => compared(before, after).changes.map((it) => it.message);
  expect(told(outside, inside)).toEqual(["property moved into a branch"]);
  expect(told(inside, outside)).toEqual(["property moved out of a branch"]);
});

test.each<[string, object, object]>([
  [
    "another branch has always had one of that name",
    { oneOf: [tagged("x", { a: string }), tagged("y", { a: string })] },
    { oneOf: [tagged("x"), tagged("y", { a: string })] },
  ],
  [
    "only a new branch with another tag has it",
    tagged("x", { a: string }),
    { oneOf: [tagged("x"), tagged("y", { a: string })] },
  ],
  [
    "its branch is closed",
    object({ a: string }, { oneOf: [tagged("x", { a: string }, { additionalProperties: false })] }),
    object({ a: string }, { oneOf: [tagged("x", {}, { additionalProperties: false })] }),
  ],
  [
    "only the other outcome of its condition has it",
    { if: { required: ["b"] }, then: withA, else: withA },
    { if: { required: ["b"] }, then: withoutA, else: withA },
  ],
  [
    "a branch has it at another place",
    object({ p: withA }),
    object({ p: withoutA }, { oneOf: [object({ q: withA })] }),
  ],
])("a property is removed though %s", (_, before, after) => {
  expect(compared(before, after).kinds).toEqual(["property-removed"]);
});

test.each([
  ["allOf", "property-removed"],
  ["oneOf", "property-removed,property-moved"],
])("the draft leaves a definition's property in documents while one use keeps it through %s", (keyword, kinds) => {
  const before = object({ p: ref("d"), q: ref("d") }, { definitions: { d: withA } });
  const after = object(
    { p: ref("d"), q: { allOf: [ref("d"), { [keyword]: [withA] }] } },
    { definitions: { d: withoutA } },
  );
  expect(compared(before, after)).toMatchObject({
    kinds: kinds.split(","),
    effects: [],
  });
});

describe("the whole list of changes", () => {
  const closed = { additionalProperties: false };
  const kinds = (...values: string[]) => ({ kind: { enum: values } });
  const address = (...names: string[]) => ({ p: object(Object.fromEntries(names.map((name) => [name, string]))) });
  const inEach = (properties: object) => ({ oneOf: [tagged("x", properties), tagged("y", properties)] });
  const when = (kind: string, then: object) => ({ if: tagged(kind), then });

  test.each<[string, object, object, string[], string[]?]>([
    [
      "what an object loses as it is hoisted",
      object(kinds("x", "y"), inEach(address("a", "b"))),
      object({ ...kinds("x", "y"), ...address("b") }, inEach({})),
      [
        '/p/a optional property removed (alternative kind = "x")',
        '/p/a optional property removed (alternative kind = "y")',
      ],
    ],
    [
      "what an object loses as it moves into branches",
      object({ ...kinds("x", "y"), ...address("a", "b") }),
      object(kinds("x", "y"), inEach(address("b"))),
      [
        '/p/a optional property removed (alternative kind = "x")',
        '/p/a optional property removed (alternative kind = "y")',
      ],
    ],
    [
      "no loss where branches share an object out",
      object({ ...kinds("x", "y"), ...address("a", "b") }),
      object(kinds("x", "y"), { oneOf: [tagged("x", address("a")), tagged("y", address("b"))] }),
      [],
    ],
    [
      "the new type of a moved property",
      object({ ...kinds("x", "y"), a: string }),
      object(kinds("x", "y"), { oneOf: [tagged("x", { a: { type: "integer" } }), tagged("y")] }),
      ['/a type changed from string to integer (alternative kind = "x")'],
    ],
    [
      "no change in what is required of every branch, and then of the object",
      object(kinds("x", "y"), { oneOf: ["x", "y"].map((it) => tagged(it, { a: string }, { required: ["a"] })) }),
      object({ ...kinds("x", "y"), a: string }, { ...inEach({}), required: ["a"] }),
      [],
    ],
    ...["anyOf", "allOf"].map((keyword): [string, object, object, string[], string[]] => [
      `a property in an ${keyword} that its parent shuts out`,
      object({ a: string }, closed),
      object({}, { ...closed, [keyword]: [withA] }),
      ["/a optional property removed"],
      ["remove"],
    ]),
    [
      "a property that every branch forbids",
      object({ ...kinds("x", "y"), a: string }),
      object(kinds("x", "y"), { oneOf: [tagged("x", { a: false }), tagged("y", { a: { not: {} } })] }),
      ["/a optional property removed"],
      ["remove"],
    ],
    [
      "a property that only a new kind has",
      object({ ...kinds("x"), a: string }),
      object(kinds("x", "y"), { oneOf: [tagged("x"), tagged("y", { a: string })] }),
      ["/a optional property removed", '/kind now also allows "y"'],
    ],
    [
      "what a flattened union leaves behind",
      object(kinds("x", "y"), { oneOf: [tagged("x", { a: string, b: string }), tagged("y")] }),
      object({ ...kinds("x", "y"), b: string }),
      ['/a optional property removed (alternative kind = "x")'],
    ],
    [
      "what a flattened condition leaves behind",
      object(kinds("x", "y"), when("x", object({ a: string, b: string }))),
      object({ ...kinds("x", "y"), b: string }),
      [' schema for "if" removed', ' schema for "then" removed', '/a optional property removed (in "then")'],
    ],
    [
      "a property that leaves one of two conditions",
      object(kinds("x", "y"), { allOf: [when("x", withA), when("y", withA)] }),
      object(kinds("x", "y"), { allOf: [when("y", withA), when("x", withoutA)] }),
      ['/a optional property removed (in "then" for kind = "x")'],
    ],
    [
      "no lost tag where an object is split",
      list(object({ ...kinds("x", "y"), a: string, b: string })),
      list({ oneOf: [tagged("x", { a: string }), tagged("y", { b: string })] }),
      [],
    ],
    [
      "the tag that a split does lose",
      object(kinds("x", "y", "z")),
      inEach({}),
      ['/kind no longer allows "z" (alternative kind = "x")'],
    ],
    ...["x", "y"].map((loser): [string, object, object, string[]] => [
      `a property that part ${loser} of a split refuses`,
      object({ ...kinds("x", "y"), a: string }, closed),
      { oneOf: ["x", "y"].map((it) => tagged(it, it === loser ? {} : { a: string }, closed)) },
      [`/a optional property removed (alternative kind = "${loser}")`],
    ]),
    [
      "the new type of a property that a pattern takes over",
      withA,
      object({}, { patternProperties: { "^a": { type: "integer" } } }),
      [" schema for names matching ^a added", "/a type changed from string to integer"],
    ],
  ])("has %s", (_, before, after, expected, effects = []) => {
    const result = compared(before, after);
    const news = result.all.filter(({ kind }) => !/^branch-|^property-moved$/.test(kind));
    expect(news.map((it) => `${it.path} ${it.message}`)).toEqual(expected);
    expect(result.effects).toEqual(effects);
  });
});

test("a recursive property that moves into every branch does not repeat the changes of the whole", () => {
  const [tags, next] = [["x", "y", "z"], { $ref: "#" }];
  const kind = { enum: tags };
  const after = object({ kind }, { oneOf: tags.map((it) => tagged(it, { next })) });
  const { all } = compared(object({ kind, next, a: string }), after);
  expect(all.filter((it) => it.path !== "").map((it) => `${it.kind} ${it.path}`)).toEqual([
    "property-removed /a",
    "property-moved /next",
  ]);
});

import { describe, expect, it } from "vitest";
import { failure } from "../../support/failure.js";
import { STEP, add, move, object, patched, remove, replace } from "./patched.js";

const text = { type: "string" };

describe("moving and copying", () => {
  it("keeps a renamed key in its place, and the rest of the text as it was", async () => {
    const { repo } = await patched(object({ a: {}, b: {}, c: {} }), [move("/properties/b", "/properties/x")]);
    expect(repo.upgradeText('{\n\t"schemaVersion": "1",\n\t"a": 1.0,\n\t"b": 3791411052119578828,\n\t"c": 3\n}')).toBe(
      '{\n\t"schemaVersion": "2",\n\t"a": 1.0,\n\t"x": 3791411052119578828,\n\t"c": 3\n}',
    );
  });

  it("moves between levels, making objects only for values that are there", async () => {
    const { up } = await patched(object({ a: {}, inner: object({ b: {} }) }), [
      add("/properties/meta", object({})),
      move("/properties/a", "/properties/meta/properties/a"),
      move("/properties/inner/properties/b", "/properties/b"),
    ]);
    expect(up({ a: null, inner: { b: false } })).toEqual({ meta: { a: null }, inner: {}, b: false });
    expect(up({})).toEqual({});
  });

  it("copies deeply", async () => {
    const { up } = await patched(object({ a: object({ x: {} }) }), [
      { op: "copy", from: "/properties/a", path: "/properties/b" },
      move("/properties/b/properties/x", "/properties/b/properties/y"),
      add("/properties/a/properties/z", { default: 0 }),
    ]);
    expect(up({ a: { x: 1 } })).toEqual({ a: { x: 1, z: 0 }, b: { y: 1 } });
  });

  it("fails the document whose destination is occupied, at that element", async () => {
    const { up } = await patched(object({ list: { items: object({ a: {} }) } }), [
      move("/properties/list/items/properties/a", "/properties/list/items/properties/b"),
    ]);
    expect(up({ list: [{ a: 1 }, { b: 2 }] })).toEqual({ list: [{ b: 1 }, { b: 2 }] });
    expect(failure(() => up({ list: [{ a: 1 }, { a: 1, b: null }] }))).toMatchObject({
      code: "STEP_FAILED",
      step: STEP,
      pointer: "/list/1/b",
    });
  });

  it("treats names of keywords, and of what objects inherit, as plain names", async () => {
    const { repo } = await patched(object({ items: object({ properties: {} }), "a/b": {}, toString: {} }), [
      move("/properties/items/properties/properties", "/properties/enum"),
      move("/properties/a~1b", "/properties/valueOf"),
      move("/properties/toString", "/properties/x"),
    ]);
    expect(repo.upgradeText('{"schemaVersion":"1","__proto__":{"p":1},"items":{"properties":1},"a/b":2}')).toBe(
      '{"schemaVersion":"2","__proto__":{"p":1},"enum":1,"items":{},"valueOf":2}',
    );
  });
});

describe("adding and removing", () => {
  it("fills in a default where the value is absent, and deletes what is removed", async () => {
    const body = { ...object({ old: {}, inner: object({}) }), definitions: { tags: { default: ["new"] } } };
    const { up } = await patched(body, [
      remove("/properties/old"),
      add("/properties/note", { default: null }),
      add("/properties/plain", text),
      add("/properties/inner/properties/tags", { $ref: "#/definitions/tags" }),
    ]);
    expect(up({ old: 1 })).toEqual({ note: null });
    expect(up({ note: 0, inner: {} })).toEqual({ note: 0, inner: { tags: ["new"] } });
    up({ inner: {} }).inner.tags.push("changed");
    expect(up({ inner: {} }).inner.tags).toEqual(["new"]);
  });

  it("keeps a long default exact", async () => {
    const value = '{"default":{"id":3791411052119578828,"huge":1e400}}';
    const { repo } = await patched(object({}), [add("/properties/a", {})], {
      [`upgrades/doc/${STEP}`]: `[{"op":"add","path":"/properties/a","value":${value}},{"op":"copy","from":"/properties/a","path":"/properties/b"}]`,
    });
    const filled = '{"id":3791411052119578828,"huge":1e400}';
    expect(repo.upgradeText('{"schemaVersion":"1"}')).toBe(`{"schemaVersion":"2","a":${filled},"b":${filled}}`);
  });

  it("leaves documents alone for other keywords, and for []", async () => {
    const body = object({ a: { type: "string", enum: ["x", "y"] } }, { required: ["a"] });
    const others = [
      remove("/required/1"),
      add("/properties/a/default", "y"),
      add("/properties/a/enum/-", "z"),
      replace("/properties/schemaVersion/const", "2"),
      { op: "test", path: "/properties/a/type", value: "string" },
    ];
    for (const patch of [others, []]) {
      const { up, down, findings } = await patched(body, patch);
      expect([up({ a: "x" }), down({ a: "x" }), findings]).toEqual([{ a: "x" }, { a: "x" }, []]);
    }
  });
});

describe("enums", () => {
  it("renames at once, so that values can swap", async () => {
    const { up, down } = await patched(object({ tags: { items: { enum: ["a", "b", null, 1] } } }), [
      replace("/properties/tags/items/enum/0", "b"),
      move("/properties/tags", "/properties/labels"),
      replace("/properties/labels/items/enum/1", "a"),
      replace("/properties/labels/items/enum/2", "none"),
    ]);
    expect(up({ tags: ["a", "b", null, 1] })).toEqual({ labels: ["b", "a", "none", 1] });
    expect(down({ labels: ["b", "a", "none", 1] })).toEqual({ tags: ["a", "b", null, 1] });
  });

  it("renames once where a definition applies twice over", async () => {
    const size = { $ref: "#/$defs/size" };
    const body = {
      ...object({ a: { allOf: [size, size] } }, { allOf: [object({ a: size })] }),
      $defs: { size: { enum: [1, 2] } },
    };
    const { up } = await patched(body, [replace("/$defs/size/enum/1", 3), replace("/$defs/size/enum/0", 2)]);
    expect(up({ a: 1 })).toEqual({ a: 2 });
  });
});

describe("definitions", () => {
  const node = { $ref: "#/definitions/node" };
  const definitions = { node: object({ name: text, children: { items: node } }) };

  it("applies wherever one is used: recursion, maps, tuples and beside null", async () => {
    const uses = {
      root: node,
      other: object({ name: text }),
      map: { properties: { own: {} }, patternProperties: { "^x-": {} }, additionalProperties: node },
      byId: { patternProperties: { "^\\d+$": node } },
      pair: { items: [{}, node] },
      maybe: { anyOf: [node, { type: "null" }] },
    };
    const { up, down, findings } = await patched({ ...object(uses), definitions }, [
      move("/definitions/node/properties/children", "/definitions/node/properties/kids"),
      move("/definitions/node/properties/name", "/definitions/node/properties/title"),
    ]);
    const [name, title] = [{ name: "n" }, { title: "n" }];
    const before = {
      root: { children: [{ name: "a", children: [name] }] },
      other: name,
      map: { own: name, "x-a": name, any: name },
      byId: { 7: name, z: name },
      pair: [name, name, name],
      maybe: name,
    };
    expect(up(before)).toEqual({
      root: { kids: [{ title: "a", kids: [title] }] },
      other: name,
      map: { own: name, "x-a": name, any: title },
      byId: { 7: title, z: name },
      pair: [name, title, name],
      maybe: title,
    });
    expect([down(up(before)), up({ maybe: null }), findings]).toEqual([before, { maybe: null }, []]);
  });

  it("follows a definition that has moved before its references do", async () => {
    const { up } = await patched(
      { ...object({ a: { $ref: "#/definitions/x" } }), definitions: { x: object({ p: {} }) } },
      [
        move("/definitions/x", "/definitions/y"),
        move("/definitions/y/properties/p", "/definitions/y/properties/q"),
        replace("/properties/a/$ref", "#/definitions/y"),
      ],
    );
    expect(up({ a: { p: 1 } })).toEqual({ a: { q: 1 } });
  });

  it("changes and marks the documents inside a recursive root", async () => {
    const { up, down } = await patched(object({ a: {}, parts: { items: { $ref: "#" } } }), [
      move("/properties/a", "/properties/b"),
    ]);
    const before = { a: 1, parts: [{ schemaVersion: "1", a: 2 }] };
    expect(up(before)).toEqual({ b: 1, parts: [{ schemaVersion: "2", b: 2 }] });
    expect(down(up(before))).toEqual(before);
  });
});

import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { failure } from "../../support/failure.js";
import { STEP, add, closed, move, object, patched, remove, replace } from "./patched.js";

describe("a patch that loses something", () => {
  it.each([
    ["removes a property", remove("/properties/a")],
    ["merges two values", replace("/properties/b/enum/0", "y")],
    ["moves onto a declared property", move("/properties/b", "/properties/a")],
  ])("has no downgrade, and the error names the file: %s", async (_, operation) => {
    const { down } = await patched(object({ a: {}, b: { enum: ["x", "y"] } }), [operation]);
    const error = failure(() => down({}));
    expect([error.code, error.message]).toEqual(["NO_PATH", expect.stringContaining("downgrade_v1_from_v2")]);
  });
});

describe("a derived downgrade", () => {
  const patch = [add("/properties/lang", { default: "en" })];

  it("keeps a value that is no longer the default, or fails where that has no place", async () => {
    expect((await patched(object({}), patch)).down({ lang: "de" })).toEqual({ lang: "de" });
    const { down } = await patched(closed({}), patch);
    expect(down({ lang: "en" })).toEqual({});
    expect(failure(() => down({ lang: "de" }))).toMatchObject({
      code: "DATA_LOSS",
      pointer: "/lang",
      step: `${STEP} (reversed)`,
    });
  });

  it("gives way to a written one", async () => {
    const { down } = await patched(closed({}), patch, {
      "upgrades/doc/downgrade_v1_from_v2.json": [remove("/properties/lang")],
    });
    expect(down({ lang: "de" })).toEqual({});
  });

  it("makes a flattened object again", async () => {
    const { up, down } = await patched(closed({ meta: closed({ a: {} }) }, { required: ["meta"] }), [
      move("/properties/meta/properties/a", "/properties/a"),
      remove("/required/1"),
      remove("/properties/meta"),
    ]);
    expect(up({ meta: { a: 1 } })).toEqual({ a: 1 });
    expect([down({ a: 1 }), down({})]).toEqual([{ meta: { a: 1 } }, { meta: {} }]);
  });
});

it("gives back the document, for any patch that loses nothing", async () => {
  const fields = () => ({ free: {}, other: {}, size: { enum: ["s", "m", "l"] } });
  const node = { $ref: "#/definitions/node" };
  const body = {
    ...closed({ ...fields(), list: { items: closed(fields()) }, tree: node }),
    definitions: { node: closed({ ...fields(), kids: { items: node } }) },
  };
  const values = { free: fc.jsonValue({ maxDepth: 1 }), other: fc.string(), size: fc.constantFrom("s", "m", "l") };
  const some = (more = {}) => fc.record({ ...values, ...more }, { requiredKeys: [] });
  const tree = some({ kids: fc.array(some({ kids: fc.array(some(), { maxLength: 2 }) }), { maxLength: 2 }) });
  const documents = fc.array(some({ list: fc.array(some(), { maxLength: 3 }), tree }), { minLength: 10 });
  const kinds = fc.constantFrom("rename", "nest", "copy", "add", "swap");
  const edits = fc.array(
    fc.tuple(fc.constantFrom("", "/properties/list/items", "/definitions/node"), kinds, fc.nat(2)),
    { minLength: 1, maxLength: 7 },
  );

  await fc.assert(
    fc.asyncProperty(edits, documents, async (chosen, samples) => {
      const places = new Map<string, string[]>();
      const patch = chosen.flatMap(([owner, kind, which], index): object[] => {
        const at = places.get(owner) ?? ["free", "other", "size"].map((name) => `${owner}/properties/${name}`);
        places.set(owner, at);
        const [from, fresh] = [at[which]!, `${owner}/properties/new${index}`];
        if (kind === "rename") return [move(from, (at[which] = fresh))];
        if (kind === "nest") return [add(fresh, closed({})), move(from, (at[which] = `${fresh}/properties/inner`))];
        if (kind === "copy") return [{ op: "copy", from, path: fresh }];
        if (kind === "add") return [add(fresh, { default: [index] })];
        return ["m", "l", "s"].map((_, entry, all) => ({
          ...replace(`${at[2]}/enum/${entry}`, all[(entry + index) % 3]),
          intended: true,
        }));
      });
      const { up, down, findings } = await patched(body, patch);
      expect(findings).toEqual([]);
      for (const document of samples) expect(down(up(document))).toEqual(document);
    }),
    { seed: 6, numRuns: 40 },
  );
});

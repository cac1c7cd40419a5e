import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { checkPatches } from "../../../src/checks/check/patches.js";
import { openRepository } from "../../../src/index.js";
import { openFolder } from "../../../src/repository/folders/open-folder.js";
import { failure } from "../../support/failure.js";
import { folder } from "../../support/folders.js";
import { add, move, object, patched, remove, replace } from "./patched.js";
import { unionSample } from "./union-samples.js";

it("changes the values of a branch and no others, however the union is written, and changes them back", async () => {
  await fc.assert(
    fc.asyncProperty(unionSample, async ({ files, before, after, isLossy }) => {
      const root = folder(files);
      const repo = await openRepository<object>(root);
      const upgraded = repo.upgrade(before);
      expect(upgraded).toEqual(after);
      expect(repo.validate(upgraded).ok).toBe(true);
      if (isLossy) expect(failure(() => repo.downgrade(after, { to: "1" })).code).toBe("NO_PATH");
      else expect(repo.downgrade(after, { to: "1" })).toEqual(before);
      expect(checkPatches(openFolder(root).type("doc"))).toEqual([]);
    }),
    { seed: 19, numRuns: 40 },
  );
});

describe("check", () => {
  const branch = (tag: string, extra = {}) =>
    object({ kind: { enum: [tag] }, x: {} }, { required: ["kind"], ...extra });
  const body = object({
    u: { oneOf: [branch("a"), branch("b")] },
    loose: { anyOf: [branch("a", { required: [] }), branch("b", { required: [] })] },
    e: { anyOf: [{ enum: ["a", "b"] }, { enum: ["a", "c"] }] },
    big: { if: { minProperties: 2 }, then: object({ x: {} }) },
    when: { if: object({ x: { enum: [1] } }), then: { required: ["y"] } },
  });
  const first = "/properties/u/oneOf/0/properties";

  it.each([
    [[remove("/properties/loose/anyOf/0/properties/x")], "needs a required property that tells them apart"],
    [[remove("/properties/big/then/properties/x")], 'can follow an "if" that asks only for'],
    [[replace("/properties/when/if/properties/x/enum/0", 2)], 'inside "if"'],
    [[replace("/properties/u/oneOf", [branch("b"), branch("a")]), remove(`${first}/x`)], "put this operation before"],
    [[move(`${first}/x`, "/properties/u/oneOf/1/properties/y")], 'into or out of "oneOf"'],
  ])("says what to do where a branch cannot be told: %j", async (patch, words) => {
    const { findings } = await patched(body, patch);
    expect(findings).toMatchObject([{ code: "AMBIGUOUS_PATCH", message: expect.stringContaining(words) }]);
  });

  it.each([
    [[remove(`${first}/x`)], []],
    [[remove(`${first}/x`), add("/properties/u/properties", { x: {} })], ["REMOVES_KEPT_PROPERTY"]],
    [[replace("/properties/e/anyOf/0/enum/0", "z")], ["RENAMES_KEPT_VALUE"]],
    [
      [replace(`${first}/kind/enum/0`, "b"), replace("/properties/u/oneOf/1/properties/kind/enum/0", "c")],
      ["RENAMES_KEPT_VALUE"],
    ],
  ])("warns only of what the same values still have: %j", async (patch, codes) => {
    expect((await patched(body, patch)).findings.map((it) => it.code)).toEqual(codes);
  });

  it("says how to move a property that is not declared", async () => {
    const step = { "upgrades/doc/upgrade_v2_from_v1.json": [move("/properties/x:size", "/properties/size")] };
    expect((await patched(body, [], step)).findings[0]?.message).toContain('"add" it first');
    const { up, findings } = await patched(body, [
      add("/properties/x:size", {}),
      move("/properties/x:size", "/properties/size"),
    ]);
    expect([up({ "x:size": 3 }), findings]).toEqual([{ size: 3 }, []]);
  });
});

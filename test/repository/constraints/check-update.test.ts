import fc from "fast-check";
import { expect, test } from "vitest";
import { openRepository } from "../../../src/index.js";
import { record, stepTo } from "../../support/databases.js";
import { folder } from "../../support/folders.js";

const fields = (created: string) => ({
  id: { type: "integer", minimum: 1 },
  token: { type: "string", generated: true },
  [created]: { type: "string", readOnly: true },
  title: { type: "string" },
  meta: { type: "object", properties: { owner: { readOnly: true } } },
  parts: { type: "array", items: { $ref: "#/definitions/part" } },
});
const part = {
  type: "object",
  properties: { serial: { readOnly: true }, parts: { type: "array", items: { $ref: "#/definitions/part" } } },
};
const keywords = { keyPath: "id", autoIncrement: true, required: ["id", "token", "title"], definitions: { part } };
const repo = await openRepository<{ doc: { current: any; versions: any } }>(
  folder({
    current_version: "doc 2\n",
    ...record("doc", 1, fields("made"), keywords),
    ...record("doc", 2, fields("created"), keywords),
    ...stepTo("doc", 2, "({ made, ...doc }) => ({ ...doc, created: made })"),
  }),
);
const stored = {
  schemaVersion: "2",
  id: 4,
  token: "t",
  created: "today",
  title: "a",
  meta: { owner: { name: "Ann", id: 1 } },
  parts: [{ serial: 1 }, { serial: 2, parts: [{ serial: 3 }] }],
};

test.each([
  [{ id: 5 }, "/id"],
  [{ token: "u" }, "/token"],
  [{ created: undefined }, "/created"],
  [{ meta: { owner: { name: "Bo", id: 1 } } }, "/meta/owner"],
  [{ meta: undefined }, "/meta/owner"],
  [{ parts: [{ serial: 9 }, stored.parts[1]] }, "/parts/0/serial"],
  [{ parts: [{ serial: 1 }, { serial: 2, parts: [{ serial: 9 }] }] }, "/parts/1/parts/0/serial"],
])("%j is refused or ignored, as the caller chooses", (change, pointer) => {
  const update = { ...stored, ...change, title: "b" };
  const copy = structuredClone(update);
  expect(() => repo.checkUpdate(update, { stored, key: "4" })).toThrow(
    expect.objectContaining({ code: "READ_ONLY", pointer, key: "4" }),
  );
  expect(repo.checkUpdate(update, { stored, readOnly: "ignore" })).toEqual({ ...stored, title: "b" });
  expect(update).toEqual(copy);
});

test("items may be reordered, added and removed", () => {
  for (const parts of [stored.parts.toReversed(), [{}, ...stored.parts, { serial: 7 }], stored.parts.slice(1), []]) {
    expect(repo.checkUpdate({ ...stored, parts }, { stored }).parts).toEqual(parts);
  }
});

test("what was read passes, also where the stored document is older or newer", () => {
  const parts = fc.array(fc.record({ serial: fc.jsonValue({ maxDepth: 1 }) }, { requiredKeys: [] }));
  const owner = fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.bigInt());
  const old = fc.record({ made: fc.string(), meta: fc.record({ owner }), parts }, { requiredKeys: [] });
  fc.assert(
    fc.property(old, (rest) => {
      const first = { schemaVersion: "1", id: 1, token: "t", title: "a", ...rest };
      const second = repo.upgrade(first);
      expect(repo.checkUpdate(second, { stored: first })).toEqual(second);
      expect(repo.checkUpdate(first, { stored: second })).toEqual(second);
    }),
    { seed: 9, numRuns: 100 },
  );
});

test("generated fields may be absent on create, and nothing else that is required", () => {
  const fresh = { schemaVersion: "2", title: "a", created: "now" };
  expect(repo.checkUpdate(fresh)).toEqual(fresh);
  expect(repo.validate(fresh).ok).toBe(false);
  expect(() => repo.checkUpdate({ schemaVersion: "2" })).toThrow(/title is required/);
  expect(() => repo.checkUpdate({ ...fresh, id: 0 })).toThrow(/id must be >= 1/);
  expect(() => repo.checkUpdate({ ...stored, title: 1 }, { stored })).toThrow(/title must be string/);
});

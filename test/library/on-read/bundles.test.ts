/* A bundle has its own copy of the engine, perhaps of an earlier release, and the runtime must get along with it. */
import { cpSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { describe, expect, test, vi } from "vitest";
import { bundle } from "../../../src/codegen/bundle/bundle.js";
import { SchemachainError, upgradeOnRead, type Body, type Write } from "../../../src/runtime.js";
import { record, stepTo } from "../../support/databases.js";
import { folder, projectRoot, writeFiles } from "../../support/folders.js";
import { compileErrors, linkPackage, ts } from "../../support/typescript.js";

const require = createRequire(import.meta.url);
const fields = { title: { type: "string" }, n: { type: "integer" }, even: { type: "integer", multipleOf: 2 } };
const root = folder({
  current_version: "doc 3",
  ...record("doc", 1, { name: fields.title, n: fields.n }),
  ...record("doc", 2, { title: fields.title, n: fields.n }),
  ...record("doc", 3, fields),
  ...stepTo("doc", 2, [{ op: "move", from: "/properties/name", path: "/properties/title" }]),
  ...stepTo(
    "doc",
    3,
    "({ price, ...doc }) => (globalThis.pricesSeen?.push(price), { ...doc, n: doc.n + 1, cost: price })",
  ),
});
await bundle(root, { out: path.join(root, "new/repository.mjs") });
// Release 1.0.0 made this of the same versions and steps.
cpSync(path.join(projectRoot, "test/fixtures/bundle-1"), path.join(root, "old"), { recursive: true });

const OLD = '{ "schemaVersion": "1", "name": "A", "id": 3791411052119578829, "n": 0, "price": 7.50 }';
const NEW = '{ "schemaVersion": "3", "title": "A", "id": 3791411052119578829, "n": 1, "cost": 7.50 }';

function setUp(age: string, body: Body) {
  const bodies = new Map([["a", body]]);
  const store = {
    id: "memory",
    read: async (key: string) => (bodies.has(key) ? { key, body: bodies.get(key)! } : undefined),
    write: async (writes: readonly Write[]) =>
      writes.map(({ key, body }) => (bodies.set(key, body), "written" as const)),
  };
  const { default: repository, SchemachainError: OwnError } = require(path.join(root, age, "repository.mjs"));
  return { docs: upgradeOnRead(repository, store, { writeBack: true }), bodies, OwnError };
}

describe.each(["old", "new"])("with the %s bundle", (age) => {
  test("documents are read, written back, updated and stored", async () => {
    const { docs, bodies } = setUp(age, OLD);
    expect(await docs.get("a")).toEqual({ schemaVersion: "3", title: "A", id: 3791411052119578829n, n: 1, cost: 7.5 });
    expect(bodies.get("a")).toBe(NEW);
    bodies.set("a", OLD);
    await docs.update("a", (doc) => ({ ...doc, title: "B" }));
    await docs.put("b", { schemaVersion: "3" });
    expect([...bodies.values()]).toEqual([NEW.replace('"A"', '"B"'), '{"schemaVersion":"3"}']);
  });

  test("errors are instances of the bundle's, the runtime's and the root's class", async () => {
    const { docs, OwnError } = setUp(age, "{");
    const errors = await Promise.all(
      [docs.get("a"), docs.put("b", { schemaVersion: "3", n: "x" })].map((it) => it.catch((error) => error)),
    );
    expect(errors).toMatchObject([
      { code: "BAD_JSON", key: "a" },
      { code: "INVALID_INPUT", key: "b", pointer: "/n" },
    ]);
    const built = ["esm/index.js", "cjs/index.js", "cjs/runtime.js"].map(
      (file) => require(path.join(projectRoot, "dist", file)).SchemachainError,
    );
    const classes = [OwnError, SchemachainError, ...built];
    for (const Class of classes) for (const error of errors) expect(error instanceof Class).toBe(true);
    for (const Class of classes) expect(new Error() instanceof Class).toBe(false);
  });
});

test("numbers that no double holds pass between bundle and runtime, and are validated exactly", async () => {
  const { docs, bodies } = setUp("new", OLD.replace("7.50", "1e400"));
  await docs.put("b", (await docs.get("a"))!);
  expect([...bodies.values()]).toEqual([NEW.replace("7.50", "1e400"), expect.stringContaining('"cost":1e400')]);
  await expect(docs.put("c", { schemaVersion: "3", even: 2n ** 70n + 1n })).rejects.toMatchObject({ pointer: "/even" });
});

test("the old bundle fails on such a number, and never rounds it", async () => {
  const text = OLD.replace("7.50", "0.12345678901234567890123");
  const { docs, bodies } = setUp("old", text);
  await expect(docs.get("a")).rejects.toThrow(RangeError);
  await expect(docs.update("a", (doc) => doc)).rejects.toThrow(RangeError);
  expect(bodies.get("a")).toBe(text);
});

test("a bundle's step is given no made-up number", async () => {
  const seen: unknown[] = [];
  vi.stubGlobal("pricesSeen", seen);
  await setUp("new", OLD).docs.get("a").finally(vi.unstubAllGlobals);
  expect(seen).toEqual([7.5]);
});

test("where there is no zlib, gzip goes through the web's streams", async ({ onTestFinished }) => {
  onTestFinished(vi.spyOn(process, "getBuiltinModule").mockReturnValue(undefined).mockRestore);
  const { docs, bodies } = setUp("new", gzipSync(OLD));
  await docs.get("a");
  await docs.settled();
  expect(gunzipSync(bodies.get("a")!).toString()).toBe(NEW);
  await expect(setUp("new", gzipSync(OLD).subarray(0, 30)).docs.get("a")).rejects.toMatchObject({ code: "BAD_JSON" });
});

test("the runtime type-checks with a bundle's declarations, and no others", () => {
  linkPackage(root);
  const start = (age: string) => `import { upgradeOnRead, SchemachainError, type Store } from "schemachain/runtime";
    import repository from "./${age}/repository.mjs";
    declare const store: Store;
    export const code = (error: unknown) => error instanceof SchemachainError && error.code;
    const docs = upgradeOnRead(repository, store, { type: "doc" });`;
  writeFiles(root, {
    "old.mts": `${start("old")} export const title: unknown = (await docs.get("a"))?.title;`,
    "new.mts": `${start("new")}
      export const title: string | undefined = (await docs.get("a"))?.title;
      // @ts-expect-error
      await docs.put("a", { schemaVersion: "3", title: 5 });
      // @ts-expect-error
      upgradeOnRead(repository, store, { type: "dog" });
      // @ts-expect-error
      upgradeOnRead(Promise.resolve(repository), store);`,
  });
  const options = { skipLibCheck: false, skipDefaultLibCheck: true, target: ts.ScriptTarget.ES2023 };
  expect(compileErrors(root, ["old.mts", "new.mts"], options)).toEqual([]);
});

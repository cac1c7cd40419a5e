import path from "node:path";
import type { StandardSchemaV1 } from "@standard-schema/spec";
import { describe, expect, expectTypeOf, test } from "vitest";
import { bundle } from "../../src/codegen/bundle/bundle.js";
import type { StandardSchema } from "../../src/index.js";
import { record, stepTo } from "../support/databases.js";
import { failure } from "../support/failure.js";
import { folder, projectRoot } from "../support/folders.js";
import { openedAndBundled } from "../support/library.js";
import { compileErrors } from "../support/typescript.js";

const fields = {
  title: { type: "string" },
  at: { type: "string", format: "date-time" },
  lines: { type: "array", items: { type: "object", additionalProperties: { type: "integer" } } },
};
const files = {
  current_version: "doc 2\nmended 1\n",
  ...record("doc", 1, fields, { required: ["title"] }),
  ...record("doc", 2, { ...fields, words: { type: "integer" } }, { required: ["words"] }),
  ...record("doc", 3, {}),
  ...stepTo(
    "doc",
    2,
    `(doc, { refuse, upgrade }) => {
      if (doc.title === "throws") throw new Error("A secret");
      if (doc.title === "refused") refuse("That title is reserved");
      if (doc.title === "child") upgrade({ schemaVersion: "1", title: 5 }, { type: "doc" });
      const result = { ...doc, words: doc.title === "wrong" ? "many" : 1 };
      return doc.title === "later" ? Promise.resolve(result) : result;
    }`,
  ),
  ...record("mended", 1, { n: { type: "integer" } }),
  "upgrades/mended/repair_v1.ts": "export default (doc) => ({ ...doc, n: Number(doc.n) || doc.n });",
};

describe.each(await openedAndBundled(files))("%s", (_, repo) => {
  const { validate, ...standard } = repo.schema("doc")["~standard"];
  const titled = (title: unknown) => validate({ schemaVersion: "1", title });

  test("validate upgrades, and gives a promise only where a step does", async () => {
    expect(standard).toEqual({ version: 1, vendor: "schemachain" });
    expect(titled("a")).toEqual({ value: { schemaVersion: "2", title: "a", words: 1 } });
    await expect(titled("later")).resolves.toMatchObject({ value: { words: 1 } });
    const outside = repo.schema("doc", { from: 1 })["~standard"];
    expect(outside.validate({ title: "a" }).value.words).toBe(1);
    expect(outside.validate({}).issues).toEqual([{ message: "/title is required, but is missing", path: ["title"] }]);
  });

  test("each violation is an issue with its path", () => {
    expect(validate({ schemaVersion: "1", title: 5, lines: [{}, { 0: "x", "a/b": 1.5 }] }).issues).toEqual([
      { message: "/title must be string, but is 5", path: ["title"] },
      { message: '/lines/1/0 must be integer, but is "x"', path: ["lines", 1, "0"] },
      { message: "/lines/1/a~1b must be integer, but is 1.5", path: ["lines", 1, "a/b"] },
    ]);
  });

  test.each([
    [{ title: "a" }, ["schemaVersion"], "one of the versions 2, 1"],
    [{ schemaVersion: "9" }, ["schemaVersion"], "one of the versions 2, 1"],
    [{ schemaVersion: "3" }, [], "one of the versions 2, 1"],
    [null, [], "must be an object"],
    ['{"schemaVersion":"1"}', [], "must be an object"],
    [undefined, [], "is not valid"],
    [{ schemaVersion: "1", title: NaN }, ["title"], "is not valid"],
    [{ schemaVersion: "1", title: "a", at: "2024-01-01T10:00:00" }, ["at"], "date-time"],
    [{ schemaVersion: "1", title: "refused" }, [], "That title is reserved"],
    [JSON.parse("[".repeat(1001) + "]".repeat(1001)), [], "nested too deeply"],
  ])("an issue is fit for the client (%#)", (value, path, words) => {
    const { issues } = validate(value);
    expect(issues).toEqual([{ message: expect.stringContaining(words), path }]);
    expect(issues[0].message).not.toMatch(/\.ts|\.json|--|schemachain|Mend|step|bundle/);
  });

  test("a fault of the server's is thrown", () => {
    const codes = ["throws", "wrong", "child"].map((title) => failure(() => titled(title)).code);
    expect(codes).toEqual(["STEP_FAILED", "INVALID_OUTPUT", "INVALID_INPUT"]);
    const draft = repo.schema("doc", { to: "3" })["~standard"];
    expect(failure(() => draft.validate({ schemaVersion: "2", words: 1 })).code).toBe("NO_PATH");
    expect(failure(() => repo.schema("dco")).code).toBe("NO_TYPE");
    for (const options of [{ to: "9" }, { from: 9 }])
      expect(failure(() => repo.schema("doc", options)).code).toBe("UNKNOWN_VERSION");
  });

  test("what a repair cannot mend is the client's", () => {
    const mend = (n: unknown) => repo.schema("mended")["~standard"].validate({ schemaVersion: "1", n });
    expect(mend("5").value.n).toBe(5);
    expect(mend("1.5").issues).toEqual([{ message: '/n must be integer, but is "1.5"', path: ["n"] }]);
  });
});

test("the declarations fit the specification's own, a bundle's too", async () => {
  expectTypeOf<StandardSchema<{ n: 1 }>>().toExtend<StandardSchemaV1<unknown, { n: 1 }>>();
  const spec = JSON.stringify(path.join(projectRoot, "node_modules/@standard-schema/spec/dist/index.js"));
  const root = folder({
    ...files,
    "app.mts": `import type { StandardSchemaV1 } from ${spec};
      import repository from "./repository.mjs";
      const schema = repository.schema("doc", { keepObjects: true }) satisfies StandardSchemaV1;
      export const words = (doc: StandardSchemaV1.InferOutput<typeof schema>): number => doc.words;
      // @ts-expect-error
      repository.schema("dco");
      export const text: string = repository.upgradeText(new Uint8Array());`,
  });
  await bundle(root, { out: path.join(root, "repository.mjs"), minify: false });
  expect(compileErrors(root, ["app.mts"])).toEqual([]);
});

import { rmSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { schemachain } from "../../support/command.js";
import { folder, listFiles, read, writeFiles } from "../../support/folders.js";
import { chain, schema } from "../../support/repositories.js";
import { compileErrors, linkPackage } from "../../support/typescript.js";

const text = { type: "string" };
const needs = (name: string) => ({ required: [name], properties: { [name]: text } });
const types = (cwd: string, ...flags: string[]) => schemachain(["types", ...flags], { cwd });

const nested = (major: number, extra: object) => ({
  previousVersion: major > 1 ? `${major - 1}.0` : undefined,
  type: "object",
  required: ["meta"],
  properties: {
    meta: {
      type: "object",
      required: ["major", "minor"],
      properties: { major: { type: "integer" }, minor: { type: "integer" } },
    },
  },
  allOf: [extra],
});
const holding = (version: string) => ({
  required: ["lines"],
  properties: {
    lines: {
      type: "array",
      items: {
        type: "object",
        required: ["book"],
        properties: { book: { $ref: `../../book/${version}/schema.json` } },
      },
    },
  },
});

const LIBRARY = {
  "package.json": { type: "module" },
  current_version: "book 2\nnested 3.0\norder 2\nshape 2\n",
  "schemas/book/1/schema.json": schema("1", undefined, { ...needs("name"), deprecated: true }),
  "schemas/book/2/schema.json": schema("2", "1", {
    required: ["title"],
    properties: { schemaVersion: text, title: text, old: { deprecated: true } },
  }),
  "schemas/nested/type.json": { versionAt: ["/meta/major", "/meta/minor"] },
  "schemas/nested/1.0/schema.json": nested(1, {}),
  "schemas/nested/2.0/schema.json": nested(2, needs("a")),
  "schemas/nested/3.0/schema.json": nested(3, { properties: { meta: needs("owner") } }),
  "schemas/order/1/schema.json": schema("1", undefined, holding("1")),
  "schemas/order/2/schema.json": schema("2", "1", holding("2")),
  "schemas/shape/1/schema.json": schema("1"),
  "schemas/shape/2/schema.json": schema("2", "1", { oneOf: [needs("radius"), needs("side")] }),
};

test("steps are typed, with no package installed beside the repository", async () => {
  const root = folder({
    ...LIBRARY,
    "steps.ts": `import type * as B from "./generated/book.js";
      import type * as N from "./generated/nested.js";
      import type * as O from "./generated/order.js";
      import type * as S from "./generated/shape.js";
      type Book = B.Step<B.BookV1, B.BookV2>;
      export const spreads: Book = (book) => ({ ...book, title: book.name });
      export const unmarked: Book = () => ({ title: "" });
      export const waits: Book = async (book, context) => ({ title: book.name + context.to });
      // @ts-expect-error
      export const forgets: Book = (book) => ({ ...book });
      // @ts-expect-error
      export const forgetsLater: Book = async (book) => book;
      // @ts-expect-error
      export const mistypes: Book = () => ({ title: 1 });
      // @ts-expect-error
      export const returnsNothing: Book = () => {};

      export const keepsOld: N.Step<N.NestedV1_0, N.NestedV2_0> = (doc) => ({ ...doc, a: "" });
      export const noHolder: N.Step<N.NestedV1_0, N.NestedV2_0> = () => ({ a: "" });
      export const owner: N.Step<N.NestedV2_0, N.NestedV3_0> = (doc) => ({ meta: { ...doc.meta, owner: "" } });
      // @ts-expect-error
      export const noOwner: N.Step<N.NestedV2_0, N.NestedV3_0> = (doc) => doc;

      export const carried: O.Step<O.OrderV1, O.OrderV2> = (order) => order;
      export const byHand: O.Step<O.OrderV1, O.OrderV2> = ({ lines }, context) => ({
        lines: lines.map(({ book }) => ({ book: context.upgrade<B.BookV2>(book) })),
      });
      // @ts-expect-error
      export const noBook: O.Step<O.OrderV1, O.OrderV2> = () => ({ lines: [{ book: {} }] });

      export const circle: S.Step<S.ShapeV1, S.ShapeV2> = (shape) => ({ ...shape, radius: "" });
      // @ts-expect-error
      export const neither: S.Step<S.ShapeV1, S.ShapeV2> = (shape) => shape;

      export const narrows = (book: B.AnyBook): string => (book.schemaVersion === "1" ? book.name : book.title);`,
  });
  expect((await types(root)).status).toBe(0);
  expect(compileErrors(root, ["steps.ts", "generated/index.ts"], { noUnusedLocals: true })).toEqual([]);
  expect(read(root, "generated/book.ts")).toMatch(
    /@deprecated\n \*\/\nexport type BookV1 [^]*@deprecated\n {3}\*\/\n {2}old\?/,
  );
});

test("repo.upgrade is typed with no cast", async () => {
  const root = folder({
    ...LIBRARY,
    "app.ts": `import { openRepository, type StepContext } from "schemachain";
      import type { StepContext as Restated } from "./generated/book.js";
      import type { Book, RepositoryTypes } from "./generated/index.js";
      const repo = await openRepository();
      export const book: Book = repo.upgrade({}, { type: "book" });
      export const name: string = repo.upgrade({}, { type: "book", to: "1" }).name;
      export const title: string = (await openRepository<RepositoryTypes>()).upgrade({}, { type: "book" }).title;
      // @ts-expect-error
      repo.upgrade({}, { type: "bok" });
      export const context = (given: StepContext): Restated => given;
      export const restated = (given: Restated): StepContext => given;`,
  });
  linkPackage(root);
  await types(root);
  expect(compileErrors(root, ["app.ts"])).toEqual([]);
});

test("names never clash, and never come from a title or an $id", async () => {
  const same = {
    title: "Book",
    $id: "https://example.com/Other",
    properties: { at: { $ref: "#/definitions/Address" } },
    definitions: { Address: { type: "object" } },
  };
  const awkward = ["index", "step", "3d", "a-b", "a_b", "promise-like", "bücher", "any-book"];
  const root = folder({
    current_version: "1\nbook 1.0.a\n",
    "schemas/book/1.0-a/schema.json": schema("1.0-a", undefined, same),
    "schemas/book/1.0.a/schema.json": schema("1.0.a", "1.0-a", same),
    ...Object.fromEntries(awkward.map((name) => [`schemas/${name}/1/schema.json`, schema("1")])),
  });
  await types(root);
  expect(listFiles(path.join(root, "generated"))).toHaveLength(awkward.length + 2);
  expect(compileErrors(root, ["generated/index.ts"])).toEqual([]);
  expect(read(root, "generated/book.ts")).toContain("BookV1_0_a | BookV1_0_a_2;");
});

test("--check fails on missing, stale and obsolete files, but not on line ends", async () => {
  const root = folder({ ...chain("(doc) => doc"), "schemas/gone/1/schema.json": schema("1") });
  expect(await types(root, "--check")).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("doc.ts is missing"),
  });
  await types(root);
  writeFiles(root, {
    "generated/doc.ts": read(root, "generated/doc.ts").replaceAll("\n", "\r\n"),
    "generated/mine.ts": "1",
  });
  expect((await types(root, "--check")).status).toBe(0);
  rmSync(path.join(root, "schemas/gone"), { recursive: true });
  const { files } = (await types(root, "--check", "--json")).json;
  expect(files.map(({ state }: any) => state)).toEqual(["current", "stale", "obsolete"]);
  await types(root);
  expect(listFiles(path.join(root, "generated"))).toEqual(["doc.ts", "index.ts", "mine.ts"]);
});

test("it keeps a file that it did not write", async () => {
  const root = folder({ ...chain(), "src/index.ts": "export {};" });
  expect(await types(root, "--out", "src")).toMatchObject({ status: 2, stderr: expect.stringContaining("index.ts") });
  expect(read(root, "src/index.ts")).toBe("export {};");
});

test("a broken type is named, and the others are written, in either language", async () => {
  const root = folder({ ...chain(), "schemas/bad/1/schema.json": { $ref: "absent.json" } });
  expect(await types(root)).toMatchObject({ status: 1, stdout: expect.stringContaining("absent.json") });
  await types(root, "--lang", "py");
  expect(listFiles(path.join(root, "generated"))).toEqual(["__init__.py", "doc.py", "doc.ts", "index.ts"]);
});

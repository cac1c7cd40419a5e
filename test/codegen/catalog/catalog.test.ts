import { existsSync, rmSync } from "node:fs";
import path from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { Ajv } from "ajv";
import { beforeAll, expect, test } from "vitest";
import { schemachain } from "../../support/command.js";
import { folder, listFiles, read, readJson, writeFiles } from "../../support/folders.js";
import { counter, schema } from "../../support/repositories.js";
import { bookshop } from "./bookshop.js";

const cwd = folder(bookshop);
const site = path.join(cwd, "site");

beforeAll(async () => {
  expect((await schemachain(["catalog", "--out", "site", "--json"], { cwd })).json).toMatchObject({
    types: 2,
    versions: 8,
  });
});

test("index.json lists every version with its state and verdicts, and every file", () => {
  const { format, types, files } = readJson(site, "index.json");
  expect([format, types[0].name, types[0].current]).toEqual([1, "book", "2.0.0"]);
  expect(types[0].versions[0]).toMatchObject({
    version: "1.0.0",
    deprecated: true,
    schema: "schemas/book/1.0.0/schema.json",
  });
  expect(types[0].versions.at(-1)).toMatchObject({
    draft: true,
    compatibility: [{ from: "2.0.0", backward: "compatible", forward: "breaking" }],
  });
  expect([...files, "index.json"].sort()).toEqual(listFiles(site));
  expect(files).not.toContain("schemas/_shared/internal.json");
});

test("a validator that knows nothing of the repository can follow the references", async () => {
  const loadSchema = async (url: string) => readJson(fileURLToPath(url));
  const $ref = pathToFileURL(path.join(site, "schemas/order/1/schema.json")).href;
  const validate = await new Ajv({ strict: false, loadSchema }).compileAsync({ $ref });
  const order = (name: unknown) => ({
    schemaVersion: "1",
    book: { schemaVersion: "2.0.0", title: "Emma", price: 1, authors: [{ name: "A", mentor: { name } }] },
  });
  expect([validate(order("B")), validate(order(2))]).toEqual([true, false]);
});

test("a schema that refers to no other file is published as it is", () => {
  expect(read(site, "schemas/book/1.0.0/schema.json")).toBe(read(cwd, "schemas/book/1.0.0/schema.json"));
});

test("every link leads to a file of the site, and text stays text", () => {
  for (const page of listFiles(site).filter((file) => file.endsWith(".html"))) {
    const text = read(site, page);
    expect(text).not.toMatch(/<script|<img/);
    for (const [, link] of text.matchAll(/href="([^"]*)"/g)) {
      const url = new URL(link, pathToFileURL(path.join(site, page)));
      expect(existsSync(fileURLToPath(url)), `${link} in ${page}`).toBe(true);
      if (url.hash) expect(text).toContain(`id="${url.hash.slice(1)}"`);
    }
  }
});

test("a later run removes what is gone, and touches nothing that it did not write", async () => {
  const cwd = folder({ ...counter(), current_version: "doc 1\n", "site/CNAME": "kept", "other/style.css": "mine" });
  const run = (out: string) => schemachain(["catalog", "--out", out], { cwd });
  await run("site");
  const index = readJson(cwd, "site/index.json");
  writeFiles(cwd, { "site/index.json": { ...index, files: [...index.files, "../current_version"] } });
  rmSync(path.join(cwd, "schemas/doc/2"), { recursive: true });
  const [again, other] = await Promise.all([run("site"), run("other")]);
  expect([again.status, read(cwd, "site/CNAME"), read(cwd, "current_version")]).toEqual([0, "kept", "doc 1\n"]);
  expect(existsSync(path.join(cwd, "site/types/doc/2"))).toBe(false);
  expect([other.status, listFiles(path.join(cwd, "other"))]).toEqual([2, ["style.css"]]);
});

test("pages offer no impossible alternative, mark the witness's place, and tell added fields from removed ones", async () => {
  const either = { oneOf: [{ type: "number" }, { type: "string" }, { enum: [7, "seven"] }] };
  const version = (label: string, previous: string | undefined, properties: object) =>
    schema(label, previous, {
      properties,
      allOf: [{ properties: { id: either } }, { properties: { id: { type: "string" } } }],
    });
  const root = folder({
    current_version: "doc 3",
    "schemas/doc/1/schema.json": version("1", undefined, {}),
    "schemas/doc/2/schema.json": version("2", "1", { note: { type: "string" } }),
    "schemas/doc/3/schema.json": version("3", "2", {}),
  });
  await schemachain(["catalog", "--out", "site"], { cwd: root });
  const page = (label: string) => read(root, "site/types/doc", label, "index.html");
  const fields = /id="fields".*?<\/section>/s.exec(page("1"))![0];
  expect(fields).toContain("one of: string");
  expect(fields).not.toMatch(/number|<code>7</);
  expect(page("2")).toMatch(/<mark>(?:&quot;|&#34;)note/);
  expect(page("")).toMatch(/badge bad">1 field removed.*badge good">1 field added/s);
});

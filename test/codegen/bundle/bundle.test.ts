import { existsSync, symlinkSync } from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { distance } from "fastest-levenshtein";
import { describe, expect, test } from "vitest";
import { distance as smallDistance } from "../../../src/engine/errors/distance.js";
import { openRepository } from "../../../src/index.js";
import { formats } from "../../../src/schemas/linking/formats.js";
import { schemachain } from "../../support/command.js";
import { database, record, stepTo, storeOf } from "../../support/databases.js";
import { folder, projectRoot, read, readJson, listFiles, writeFiles } from "../../support/folders.js";
import { chain } from "../../support/repositories.js";
import { compileErrors } from "../../support/typescript.js";

/** Minifying takes most of the time, so a test that is about something else gives `--no-minify`. */
async function bundled(repo: string, ...flags: string[]) {
  const file = path.join(folder(), "out/repository.mjs");
  const { status, json } = await schemachain(["bundle", "--json", "--repo", repo, "--out", file, ...flags]);
  expect([status, json.findings]).toEqual([0, []]);
  return { file, report: json, code: read(file), bundle: (await import(pathToFileURL(file).href)).default };
}

async function outcome(work: () => unknown) {
  try {
    const value: any = await work();
    return value?.ok === false ? { ...value, error: value.error.toJSON() } : { value };
  } catch (error: any) {
    return { thrown: error.toJSON(), name: error.name };
  }
}

/** A bundle gives only the first violation unless it is asked for all, and less advice. */
function lean(result: any) {
  const { errors, code, message, ...rest } = result.thrown ?? result.error ?? {};
  const said = /VERSION$|INVALID_INPUT/.test(code) ? message.split(/\. (?=[A-Z"])/)[0] : message;
  return code ? { ...result, thrown: undefined, error: { ...rest, code, said, hasErrors: !!errors } } : result;
}

const fields = {
  id: { type: "integer", minimum: 1 },
  title: { type: "string", minLength: 2, maxLength: 200 },
  email: { type: "string", format: "email" },
  created: { type: "string", format: "date-time" },
  price: { type: "number", multipleOf: 0.01 },
  status: { enum: ["draft", "live", "gone"] },
  tags: { type: "array", items: { type: "string", pattern: "^[a-z]+$" }, uniqueItems: true },
  address: { type: "object", required: ["city"], properties: { city: { type: "string" }, zip: { type: "string" } } },
};
const ordinary = folder({
  current_version: "doc 5\n",
  ...record("doc", 1, fields, { required: ["title"] }),
  ...record("doc", 2, { ...fields, language: { type: "string", default: "en" } }, { required: ["title"] }),
  ...record("doc", 3, { ...fields, words: { type: "integer" } }, { required: ["title", "words"] }),
  ...record("doc", 4, { ...fields, slug: { type: "string", maxLength: 9 } }, { required: ["title", "slug"] }),
  ...record("doc", 5, { ...fields, city: { type: "string" } }, { required: ["title"] }),
  ...stepTo("doc", 2, [{ op: "add", path: "/properties/language", value: { type: "string", default: "en" } }]),
  ...stepTo("doc", 3, '(doc) => ({ ...doc, words: doc.title.split(" ").length })'),
  ...stepTo("doc", 4, 'import { slug } from "./slug.js"; export default (doc) => ({ ...doc, slug: slug(doc.title) });'),
  "upgrades/doc/slug.ts": 'export const slug = (text: string) => text.toLowerCase().replaceAll(" ", "-");',
  ...stepTo(
    "doc",
    5,
    `(doc) => {
      if (doc.status === "gone") throw "It is gone";
      return doc.status === "draft" ? Promise.resolve(doc) : { ...doc, city: doc.address?.city };
    }`,
  ),
});

const usual = await bundled(ordinary);

describe("one type of five ordinary versions", () => {
  const { bundle, code, report } = usual;

  test("fits 20 kB gzipped, and needs nothing from outside", () => {
    expect(gzipSync(code).length).toBe(report.gzipped);
    expect(report.gzipped).toBeLessThanOrEqual(20_000);
    expect(code).not.toMatch(/\bimport\s*[({"*]|\brequire\(|\beval\(|\bFunction\(|node:|\bprocess\.|\bBuffer\b/);
    expect(code).not.toContain(projectRoot);
    expect(code).not.toContain("urn:uuid");
  });

  test("gives the library's results, errors included", async () => {
    const library: any = await openRepository(ordinary);
    const mostly = (...good: unknown[]) =>
      fc.oneof({ weight: 20, arbitrary: fc.constantFrom(...good) }, fc.jsonValue({ maxDepth: 1 }));
    const documents = fc.record(
      {
        schemaVersion: mostly("1", "1", "2", "3", "4", "5", "9"),
        title: mostly("Ab", "A b c", "A long title", "😀"),
        id: mostly(1, 2, 3791411052119578828n),
        email: mostly("a@example.org"),
        created: mostly("2024-02-29T10:00:00Z", "2024-02-29T10:00:00Z", "2023-02-29T10:00:00Z"),
        price: mostly(19.99, 7.5),
        status: mostly("draft", "live", "live", "gone"),
        tags: mostly(["a", "b"], [], ["a", "a"]),
        address: mostly({ city: "Oslo" }),
      },
      { requiredKeys: ["title", "schemaVersion"] },
    );
    const codes = new Set();
    for (const doc of fc.sample(documents, { seed: 9, numRuns: 300 })) {
      const text = JSON.stringify(doc, (_, it) => (typeof it === "bigint" ? `<${it}>` : it), "\t").replace(
        /"<|>"/g,
        "",
      );
      const calls: [string, ...unknown[]][] = [
        ["upgrade", doc, { key: "k" }],
        ["upgradeAsync", doc],
        ["tryUpgrade", doc, { to: "3" }],
        ["upgradeText", text],
        ["upgradeText", text.replace(/\s*\n\s*|(?<=":) /g, "").replace("7.5", "7.50")],
        ["upgrade", doc, { type: "dco" }],
        ["downgrade", doc, { to: "1" }],
        ["validate", doc],
        ["checkUpdate", doc, { stored: { ...doc, id: 1 } }],
      ];
      for (const [method, ...args] of calls) {
        const expected = await outcome(() => library[method](...args));
        expect(lean(await outcome(() => bundle[method](...args)))).toEqual(lean(expected));
        codes.add(expected.thrown?.code);
      }
    }
    const wanted = "INVALID_INPUT INVALID_OUTPUT STEP_FAILED ASYNC_STEP UNKNOWN_VERSION NO_VERSION NO_PATH";
    expect([...codes]).toEqual(expect.arrayContaining([undefined, ...wanted.split(" ")]));
  });
});

test("the root repository's examples come out as from the library", async () => {
  const { bundle } = await bundled(projectRoot);
  const library: any = await openRepository(projectRoot);
  const schemas = path.join(projectRoot, "schemas");
  const examples = listFiles(schemas).filter((name) => name.includes("/examples/"));
  expect(examples.length).toBeGreaterThan(3);
  for (const name of examples) {
    const call = (repo: any) => outcome(() => repo.upgrade(readJson(schemas, name), { type: name.split("/")[0] }));
    expect(await call(bundle)).toEqual(await call(library));
  }
});

test("consumer views come with --views, and their absence is explained", async () => {
  const [{ bundle }, { bundle: plain }] = [await bundled(ordinary, "--views"), usual];
  const library: any = await openRepository(ordinary);
  const doc = { title: "Ab", words: 1, jsonSchemaVersions: ["1", "3"] };
  const calls = (repo: any) => [repo.supports(doc), repo.readAs(doc, "4"), repo.upgrade(doc)];
  expect(calls(bundle)).toEqual(calls(library));
  expect(() => plain.supports(doc)).toThrow(/--views/);
});

test("the small Levenshtein distance is the library's", () => {
  const word = fc.string({ unit: fc.constantFrom("a", "b", "c", "😀") });
  fc.assert(
    fc.property(word, word, (a, b) => smallDistance(a, b) === distance(a, b)),
    { seed: 9, numRuns: 500 },
  );
});

test("each format is judged as the library judges it", async () => {
  const names = Object.keys(formats);
  const properties = Object.fromEntries(names.map((format) => [format, { format }]));
  const repo = folder({ current_version: "1", ...record("doc", 1, properties) });
  const [{ bundle, code }, library] = await Promise.all([bundled(repo), openRepository(repo)]);
  expect(code).not.toContain("fastFormats");
  const values = ["2024-02-29", "10:00:00Z", "2024-02-29T10:00:00Z", "P1D", "a@b.org", "http://a.org", "(", "/a", 1.5];
  for (const doc of names.flatMap((name) => values.map((value) => ({ schemaVersion: "1", [name]: value })))) {
    expect(bundle.validate(doc).ok).toBe(library.validate(doc).ok);
  }
});

test.each([
  ["ts", 'import { readFileSync } from "node:fs"; export default () => readFileSync("a");', /imports node:fs/],
  ["ts", "(doc) => ({ ...doc, a: process.env.HOME })", /uses process/],
  ["ts", '(doc) => ({ ...doc, a: Buffer.from("a").length })', /uses Buffer/],
  ["ts", "(doc) => new Function(doc.code)()", /makes code from text/],
  ["ts", "(doc) => eval(doc.code)", /makes code from text/],
  ["ts", "(doc) => import(doc.name)", /decides at run time/],
  ["ts", 'import "./missing.js"; export default (doc) => doc;', /cannot be bundled.*missing/],
  ["ts", "export const upgrade = (doc) => doc;", /no default export/],
  ["py", "def upgrade(doc):\n    return doc\n", /not JavaScript/],
])("a step that cannot run there is named: %s %s", async (extension, step, message) => {
  const name = `upgrades/doc/upgrade_v2_from_v1.${extension}`;
  const { "upgrades/doc/upgrade_v2_from_v1.ts": module, ...files } = chain(step);
  const cwd = folder({ ...files, [name]: extension === "ts" ? module : step });
  const { status, json } = await schemachain(["bundle", "--out", "a.js", "--json"], { cwd });
  expect([status, json.findings]).toMatchObject([1, [{ file: name, message: expect.stringMatching(message) }]]);
  expect(existsSync(path.join(cwd, "a.js"))).toBe(false);
});

test("local names, guarded globals, Python twins and our own error class are no obstacle", async () => {
  const step = `import { SchemachainError } from "schemachain";
    const process = (doc) => ({ ...doc, word: "Buffer.from", node: typeof Buffer !== "undefined" && Buffer.name });
    export default (doc) => { if (doc.bad) throw new SchemachainError("DATA_LOSS", "No"); return process(doc); };`;
  const repo = folder({ ...chain(step), "upgrades/doc/upgrade_v2_from_v1.py": "", "node_modules/.keep": "" });
  symlinkSync(projectRoot, path.join(repo, "node_modules/schemachain"), "junction");
  const { bundle } = await bundled(repo, "--no-minify");
  expect(bundle.upgrade({ schemaVersion: "1" }).word).toBe("Buffer.from");
  expect(bundle.tryUpgrade({ schemaVersion: "1", bad: true }).error.cause.code).toBe("DATA_LOSS");
});

test("--type takes embedded types along, and the declarations need no package", async () => {
  const keys = { keyPath: "id", autoIncrement: true, required: ["id", "n"], indexes: [{ name: "byN", keyPath: "n" }] };
  const repo = folder({
    current_version: "1",
    ...record("record", 1, { id: { type: "integer" }, n: { type: "number" } }, keys),
    ...record("other", 1, {}),
    ...database(1, { records: storeOf("record", 1) }),
  });
  const { file, report, bundle } = await bundled(repo, "--type", "db", "--no-minify");
  const fresh = { schemaType: "record", schemaVersion: "1", n: 1 };
  expect(bundle.checkUpdate(fresh)).toEqual(fresh);
  expect(() => bundle.checkUpdate({ ...fresh, id: 2 }, { stored: { ...fresh, id: 1 } })).toThrow(
    /id, which is read-only/,
  );
  expect(report.types).toEqual(["db", "record"]);
  const cwd = path.dirname(file);
  const api = JSON.stringify(path.join(projectRoot, "src/library/indexeddb/index.js"));
  writeFiles(cwd, {
    "alone.mts": `import repository, { SchemachainError, type Record } from "./repository.mjs";
      export const record: Record = repository.upgrade({}, { type: "record" });
      // @ts-expect-error
      export const text: string = record.n;
      // @ts-expect-error
      repository.upgrade({}, { type: "other" });
      export const code = (error: unknown) => error instanceof SchemachainError && error.code === "NO_PATH";`,
    "page.mts": `import repository from "./repository.mjs";
      import { openDatabase } from ${api};
      const database = await openDatabase(repository, { lazy: ["records"] });
      const key: number = await database.add("records", { schemaVersion: "1", n: 1 });
      export const n: number | undefined = (await database.get("records", key))?.n;
      await database.transaction(["records"], "readonly", (it) => it.getAllFromIndex("records", "byN", 1));
      // @ts-expect-error
      await database.put("records", { schemaVersion: "1", n: "one" });
      // @ts-expect-error
      await database.getAllFromIndex("records", "byM");
      // @ts-expect-error
      await database.count("recrods");`,
  });
  expect(compileErrors(cwd, ["alone.mts"], { skipLibCheck: false, skipDefaultLibCheck: true })).toEqual([]);
  expect(compileErrors(cwd, ["page.mts"], { lib: ["lib.es2023.d.ts", "lib.dom.d.ts"] })).toEqual([]);
});

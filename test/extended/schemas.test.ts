import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import fastGlob from "fast-glob";
import { expect, test } from "vitest";
import { openRepository } from "../../src/index.js";
import { link } from "../../src/schemas/linking/link.js";
import { SchemaDocument } from "../../src/schemas/linking/resources.js";
import { SchemaFiles } from "../../src/schemas/linking/schema-files.js";
import { compileValidator } from "../../src/schemas/linking/validator.js";
import { schemachain } from "../support/command.js";
import { corpus, folder, listFiles, readJson } from "../support/folders.js";

const require = createRequire(import.meta.url);
const slow = { timeout: 600_000 };

test("all 357 CycloneDX documents get their labelled verdict", slow, async () => {
  const files = listFiles(corpus("cyclonedx/schema")).map((name) => {
    const version = /^bom-(.*)\.schema/.exec(name)?.[1];
    return [
      version ? `schemas/bom/${version}/schema.json` : `schemas/_shared/${name}`,
      readFileSync(corpus("cyclonedx/schema", name)),
    ];
  });
  const repo = folder({
    ...Object.fromEntries(files),
    current_version: "1.7\n",
    "schemas/bom/type.json": { versionAt: "/specVersion" },
  });
  let total = 0;
  for (const version of ["1.2", "1.3", "1.4", "1.5", "1.6", "1.7"]) {
    const cwd = corpus("cyclonedx/samples", version);
    const { json } = await schemachain(["validate", ".", "--as", version, "--repo", repo, "--json"], { cwd });
    const refused = json.failures.map(({ key }: any) => path.basename(key)).sort();
    expect(refused).toEqual(listFiles(cwd).filter((name) => name.startsWith("invalid")));
    total += json.total;
  }
  expect(total).toBe(357);
});

test("all 325 Iglu schemas load", slow, async () => {
  const names = listFiles(corpus("iglu-central/schemas"));
  const parts = names
    .map((name) => name.split("/"))
    .map(([vendor, name, , version]) => [`${vendor}.${name}`, version] as const);
  const files = parts.flatMap(([type, version], index) => [
    [`schemas/${type}/${version}/schema.json`, readFileSync(corpus("iglu-central/schemas", names[index]!))],
    [`schemas/${type}/type.json`, { dialect: "draft-04" }],
  ]);
  const repo = await openRepository(folder({ ...Object.fromEntries(files), current_version: "" }));
  const codes = parts.map(([type, as]) => (repo.validate({}, { type, as }) as any).error?.code ?? "valid");
  expect(codes).toHaveLength(325);
  expect(new Set(codes)).toEqual(new Set(["valid", "INVALID_INPUT"]));
});

function attempt<T>(act: () => T) {
  try {
    return act();
  } catch {
    return undefined;
  }
}

test.each([
  ["draft4", "draft-04", "ajv-draft-04", 617],
  ["draft6", "draft-06", "ajv", 838],
  ["draft7", "draft-07", "ajv", 926],
  ["draft2019-09", "2019-09", "ajv/dist/2019", 1255],
  ["draft2020-12", "2020-12", "ajv/dist/2020", 1288],
] as const)(
  "in the JSON Schema Test Suite for %s, all that plain Ajv passes is passed",
  slow,
  (name, dialect, module, passed) => {
    const remotes = corpus("json-schema-test-suite/remotes");
    const files = new SchemaFiles(remotes);
    const served = listFiles(remotes)
      .filter((it) => !it.startsWith("draft") || it.startsWith(`${name}/`))
      .map((it) => [readJson(remotes, it), `http://localhost:1234/${it}`]);
    // The required tests treat formats as notes.
    const ours = (schema: unknown) =>
      compileValidator(
        link(files, new SchemaDocument(path.join(remotes, "test", "case.json"), schema, dialect), false).schema,
      );
    const theirs = (schema: unknown) => {
      const ajv = new (require(module))({
        strict: false,
        validateFormats: false,
        validateSchema: false,
        logger: false,
      });
      if (name === "draft6") ajv.addMetaSchema(require("ajv/dist/refs/json-schema-draft-06.json"));
      for (const [remote, address] of served) attempt(() => ajv.addSchema(remote, address));
      return ajv.compile(schema);
    };

    const count = { total: 0, ours: 0, ajv: 0 };
    const [onlyAjv, neither]: string[][] = [[], []];
    for (const file of fastGlob
      .sync("*.json", { cwd: corpus("json-schema-test-suite/tests", name), absolute: true })
      .sort()) {
      for (const group of readJson(file)) {
        const validators = [ours, theirs].map((compile) => attempt(() => compile(group.schema)));
        for (const { data, valid, description } of group.tests) {
          const [we, ajv] = validators.map((validate) => attempt(() => validate(data)) === valid);
          count.total++;
          count.ours += Number(we);
          count.ajv += Number(ajv);
          if (!we) (ajv ? onlyAjv : neither)!.push(`${path.basename(file)}: ${group.description}: ${description}`);
        }
      }
    }
    console.log(name, count, neither);
    expect(onlyAjv).toEqual([]);
    expect(count.ours).toBeGreaterThanOrEqual(passed);
  },
);

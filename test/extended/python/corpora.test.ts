import { cpSync, readdirSync } from "node:fs";
import path from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { start } from "../../support/command.js";
import { corpus, folder, listFiles, read, readJson, writeFiles, type Files } from "../../support/folders.js";
import { withPythonTypes } from "../../support/python-types.js";
import { disagreements, python, verdictsInPython } from "../../support/python.js";

const DIALECTS = {
  draft4: "draft-04",
  draft6: "draft-06",
  draft7: "draft-07",
  "draft2019-09": "2019-09",
  "draft2020-12": "2020-12",
};

const jsonFiles = (place: string) => readdirSync(place).filter((name) => name.endsWith(".json"));

function realSchemas() {
  const files: Files = { current_version: "" };
  for (const name of jsonFiles(corpus("cyclonedx/schema"))) {
    const version = /^bom-(.*)\.schema/.exec(name)?.[1];
    files[version ? `schemas/bom/${version}/schema.json` : `schemas/_shared/${name}`] = read(
      corpus("cyclonedx/schema"),
      name,
    );
  }
  for (const name of jsonFiles(corpus("nbformat/schemas"))) {
    files[`schemas/notebook/${name.slice(10, -12)}/schema.json`] = read(corpus("nbformat/schemas"), name);
  }
  return folder(files);
}

/** The document with one value, somewhere, replaced. */
function damaged(document: any, seed: number) {
  const copy = structuredClone(document);
  const slots: [any, string][] = [];
  JSON.stringify(copy, function (key, value) {
    if (key !== "") slots.push([this, key]);
    return value;
  });
  const choice = fc.tuple(
    fc.constantFrom(...slots),
    fc.constantFrom<unknown>(undefined, null, -1.5, "?", [], { a: 1 }),
  );
  const [[holder, key], value] = fc.sample(choice, { seed, numRuns: 1 })[0]!;
  holder[key] = value;
  return JSON.parse(JSON.stringify(copy));
}

const withDamage = (documents: unknown[]) => documents.flatMap((it, at) => [it, damaged(it, at), damaged(it, -at - 1)]);

test.each(Object.entries(DIALECTS))("Python passes the JSON Schema test suite for %s", async (name, dialect) => {
  const tests = corpus("json-schema-test-suite/tests", name);
  const root = folder({ current_version: "", "schemas/case/type.json": { dialect, formats: false } });
  cpSync(corpus("json-schema-test-suite/remotes"), path.join(root, "schemas/_shared"), { recursive: true });
  const jobs = jsonFiles(tests).flatMap((file) =>
    readJson(tests, file).map((group: any, index: number) => {
      writeFiles(root, { [`schemas/case/${file}-${index}/schema.json`]: JSON.stringify(group.schema) });
      return {
        root,
        as: `${file}-${index}`,
        about: group.description,
        tests: group.tests,
        documents: group.tests.map((it: any) => it.data),
      };
    }),
  );
  const verdicts = await verdictsInPython(jobs);
  const wrong = jobs.filter(({ tests }, job) =>
    tests.some((it: any, at: number) => it.valid !== (verdicts[job]![at] === "valid")),
  );
  // On purpose, in both runners: `$vocabulary` is not read, and keywords beside `$ref` apply in every dialect.
  const onPurpose = /^vocabulary|ref overrides any sibling/;
  expect(wrong.map(({ as, about }) => `${as}: ${about}`).filter((it) => !onPurpose.test(it))).toEqual([]);
});

test("both runners judge real documents, whole and damaged, alike", async () => {
  const root = realSchemas();
  const inFolder = (place: string, names = jsonFiles(place)) => names.map((name) => readJson(place, name));
  const boms = readdirSync(corpus("cyclonedx/samples")).map((as) => {
    return { root, type: "bom", as, documents: withDamage(inFolder(corpus("cyclonedx/samples", as))) };
  });
  const notebooks = inFolder(corpus("nbformat/inputs"), listFiles(corpus("nbformat/inputs"))).map((it) => {
    const as = it.nbformat === 3 ? "3" : `4.${it.nbformat_minor}`;
    return { root, type: "notebook", as, documents: withDamage([it]) };
  });
  const found = await disagreements([...boms, ...notebooks]);
  expect(found.map(({ document, ...rest }) => rest)).toEqual([]);
});

test("mypy and Python accept the TypedDicts of CycloneDX and nbformat", async () => {
  const root = withPythonTypes(realSchemas());
  expect((await python(["-c", "import generated.bom, generated.notebook"], { cwd: root })).stderr).toBe("");
  expect((await start("mypy", ["--strict", "generated"], { cwd: root }).done).stdout).toMatch(/^Success/);
});

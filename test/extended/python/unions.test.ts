import fc from "fast-check";
import jsonPatch from "fast-json-patch";
import { expect, test } from "vitest";
import { openRepository } from "../../../src/index.js";
import { STEP, move, replace } from "../../repository/patches/patched.js";
import { unionSample } from "../../repository/patches/union-samples.js";
import { corpus, folder, listFiles, readJson } from "../../support/folders.js";
import { python } from "../../support/python.js";

interface Job {
  root: string;
  /** Each document, with what it is to become. */
  pairs: [before: unknown, after: unknown][];
  isLossy?: boolean;
}

const CONVERT = `
import json, sys, schemachain
def convert(job):
    repo = schemachain.open_repository(job["root"])
    back = lambda it: repo.downgrade(it, to="1")
    return [[before if job.get("isLossy") else back(after), repo.upgrade(before)] for before, after in job["pairs"]]
json.dump(list(map(convert, json.load(sys.stdin))), sys.stdout)`;

async function expectInPython(jobs: Job[]) {
  const { json, stderr } = await python(["-X", "utf8", "-c", CONVERT], { input: JSON.stringify(jobs) });
  expect(json, stderr).toEqual(jobs.map(({ pairs }) => pairs));
}

test("Python changes the values of a branch and no others, and changes them back", async () => {
  const samples = fc.sample(unionSample, { seed: 20, numRuns: 30 });
  await expectInPython(
    samples.map(({ files, before, after, isLossy }) => ({ root: folder(files), pairs: [[before, after]], isLossy })),
  );
});

/** Holds both runners to `change`, which edits a document by hand. */
async function expectOf(schema: any, patch: any[], documents: any[], change: (it: any) => void, more = {}) {
  const marked = (body: any, version: string) => ({
    ...body,
    $id: undefined,
    properties: { ...body.properties, schemaVersion: { const: version } },
  });
  const next = jsonPatch.applyPatch(structuredClone(schema), structuredClone(patch)).newDocument;
  const beside = (version: string) => Object.entries(more).map(([name, it]) => [`schemas/doc/${version}/${name}`, it]);
  const root = folder({
    current_version: "doc 2\n",
    "schemas/doc/1/schema.json": marked(schema, "1"),
    "schemas/doc/2/schema.json": { ...marked(next, "2"), previousVersion: "1" },
    ...Object.fromEntries([...beside("1"), ...beside("2")]),
    [`upgrades/doc/${STEP}`]: patch,
  });
  const repo = await openRepository<object>(root);
  const valid = documents.map((it) => ({ ...it, schemaVersion: "1" })).filter((it) => repo.validate(it).ok);
  const pairs = valid.map((before): [object, object] => {
    const after = { ...structuredClone(before), schemaVersion: "2" };
    change(after);
    return [before, after];
  });
  const changed = pairs.filter(
    ([before, after]) => JSON.stringify({ ...before, schemaVersion: "2" }) !== JSON.stringify(after),
  );
  expect(changed.length).toBeGreaterThan(3);
  expect(valid.length).toBeGreaterThan(documents.length * 0.9);
  expect(pairs.map(([before, after]) => [repo.downgrade(after, { to: "1" }), repo.upgrade(before)])).toEqual(pairs);
  await expectInPython([{ root, pairs }]);
}

function rekey(object: any, old: string, key: string): void {
  if (!(old in object)) return;
  object[key] = object[old];
  Reflect.deleteProperty(object, old);
}

/** Renames a property of the schema at `pointer`, also among those that it requires. */
function renaming(schema: object, pointer: string, old: string, name: string): object[] {
  const index = jsonPatch.getValueByPointer(schema, pointer).required?.indexOf(old) ?? -1;
  return [
    move(`${pointer}/properties/${old}`, `${pointer}/properties/${name}`),
    ...(index < 0 ? [] : [replace(`${pointer}/required/${index}`, name)]),
  ];
}

const documentsIn = (root: string, name: RegExp): unknown[] =>
  listFiles(root)
    .filter((it) => name.test(it))
    .map((it) => readJson(root, it));

test("a patch reaches into the cells and outputs of real notebooks", async () => {
  const schema = readJson(corpus("nbformat/schemas/nbformat.v4.5.schema.json"));
  const patch = [
    replace("/definitions/markdown_cell/properties/cell_type/enum/0", "prose"),
    ...["raw", "markdown", "code"].flatMap((it) => renaming(schema, `/definitions/${it}_cell`, "cell_type", "kind")),
    ...renaming(schema, "/definitions/code_cell", "source", "code"),
    ...renaming(schema, "/definitions/execute_result", "data", "result"),
  ];
  await expectOf(schema, patch, documentsIn(corpus("nbformat/expected"), /\.(?:ipynb|json)$/), (notebook) => {
    for (const cell of notebook.cells) {
      rekey(cell, "cell_type", "kind");
      if (cell.kind === "markdown") cell.kind = "prose";
      if (cell.kind === "code") rekey(cell, "source", "code");
      for (const output of cell.outputs ?? [])
        if (output.output_type === "execute_result") rekey(output, "data", "result");
    }
  });
});

test("a patch reaches into the licences and lifecycles of real bills of materials", async () => {
  const [schema, spdx, jsf] = ["bom-1.6", "spdx", "jsf-0.82"].map((it) =>
    readJson(corpus(`cyclonedx/schema/${it}.schema.json`)),
  );
  const patch = [
    ...renaming(schema, "/definitions/license", "url", "link"),
    ...renaming(schema, "/definitions/licenseChoice/oneOf/1/items/0", "expression", "spdx"),
    replace("/definitions/metadata/properties/lifecycles/items/oneOf/0/properties/phase/enum/2", "compile"),
  ];
  const change = (value: any): void => {
    if (typeof value !== "object" || value === null) return;
    for (const choice of value.licenses ?? []) {
      if (choice.license) rekey(choice.license, "url", "link");
      else rekey(choice, "expression", "spdx");
    }
    if (value.phase === "build") value.phase = "compile";
    Object.values(value).forEach(change);
  };
  const more = { "spdx.schema.json": { ...spdx, $id: undefined }, "jsf-0.82.schema.json": { ...jsf, $id: undefined } };
  await expectOf(schema, patch, documentsIn(corpus("cyclonedx/samples/1.6"), /^valid/), change, more);
});

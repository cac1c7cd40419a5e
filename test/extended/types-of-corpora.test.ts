import path from "node:path";
import { expect, test } from "vitest";
import { schemachain } from "../support/command.js";
import { corpus, folder, listFiles, read, readJson, writeFiles, type Files } from "../support/folders.js";
import { compileErrors } from "../support/typescript.js";

/** A type whose versions follow each other in the given order. */
function typeOf(name: string, versions: [label: string, file: string][]): Files {
  return Object.fromEntries(
    versions.map(([label, file], index) => [
      `schemas/${name}/${label}/schema.json`,
      { ...readJson(file), previousVersion: versions[index - 1]?.[0] },
    ]),
  );
}

/** Generates the types, and assigns each sample to its type as a literal, so that undeclared properties count too. */
async function errorsOf(files: Files, module: string, samples: [type: string, file: string][]) {
  const root = folder(files);
  expect((await schemachain(["types", "--json"], { cwd: root })).json.failures).toEqual([]);
  const sources = samples.map(([type, file]) => [
    `${type}-${path.basename(file)}.ts`,
    `import type { ${type} } from "./generated/${module}.js";\nexport const sample: ${type} = ${read(file)};`,
  ]);
  writeFiles(root, Object.fromEntries(sources));
  return compileErrors(root, ["generated/index.ts", ...sources.map(([name]) => name!)]);
}

test("CycloneDX", async () => {
  const labels = ["1.2", "1.3", "1.4", "1.5", "1.6", "1.7"];
  const shared = listFiles(corpus("cyclonedx/schema")).filter((name) => !name.startsWith("bom-"));
  const files = {
    current_version: "1.7",
    "schemas/bom/type.json": { versionAt: "/specVersion" },
    ...typeOf(
      "bom",
      labels.map((label) => [label, corpus(`cyclonedx/schema/bom-${label}.schema.json`)]),
    ),
    ...Object.fromEntries(shared.map((name) => [`schemas/_shared/${name}`, read(corpus("cyclonedx/schema", name))])),
  };
  const samples = labels.flatMap((label) =>
    listFiles(corpus("cyclonedx/samples", label))
      .filter((name) => name.startsWith("valid"))
      .map((name): [string, string] => [`BomV${label.replace(".", "_")}`, corpus("cyclonedx/samples", label, name)]),
  );
  expect(samples.length).toBeGreaterThan(200);
  expect(await errorsOf(files, "bom", samples)).toEqual([]);
});

test("nbformat", async () => {
  const labels = ["3.0", "4.0", "4.1", "4.2", "4.3", "4.4", "4.5"];
  const fileOf = (label: string) => corpus(`nbformat/schemas/nbformat.v${label.replace("3.0", "3")}.schema.json`);
  const files = {
    current_version: "4.5",
    "schemas/notebook/type.json": { versionAt: ["/nbformat", "/nbformat_minor"] },
    ...typeOf(
      "notebook",
      labels.map((label) => [label, fileOf(label)]),
    ),
  };
  const samples = readJson(corpus("nbformat/manifest.json"))
    .filter(({ valid }: any) => valid)
    .map(({ input }: any) => {
      const { nbformat, nbformat_minor } = readJson(corpus("nbformat", input));
      return [`NotebookV${nbformat}_${nbformat_minor}`, corpus("nbformat", input)];
    });
  expect(samples).toHaveLength(98);
  expect(await errorsOf(files, "notebook", samples)).toEqual([]);
});

test("Iglu", async () => {
  const all = listFiles(corpus("iglu-central/schemas"));
  const files: Files = { current_version: "" };
  for (const group of new Set(all.map((file) => path.dirname(file)))) {
    const name = group.split("/").slice(0, 2).join(".");
    const versions = all.filter((file) => path.dirname(file) === group);
    Object.assign(
      files,
      typeOf(
        name,
        versions.map((file) => [path.basename(file), corpus("iglu-central/schemas", file)]),
      ),
    );
    files[`schemas/${name}/type.json`] = { dialect: "draft-04" };
  }
  const root = folder(files);
  const { json } = await schemachain(["types", "--json"], { cwd: root });
  expect(all).toHaveLength(325);
  expect(json.failures).toEqual([]);
  expect(compileErrors(root, ["generated/index.ts"])).toEqual([]);
}, 300_000);

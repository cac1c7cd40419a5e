import path from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { equal } from "../../src/engine/json/value.js";
import { openFolder } from "../../src/repository/folders/open-folder.js";
import { Documents } from "../../src/schemas/generated-documents/documents.js";
import { drafted } from "../support/drafts.js";
import { corpus, folder, listFiles, read, readJson, type Files } from "../support/folders.js";
import { succeed } from "../support/packed.js";

const TIMEOUT = 600_000;

/** The versions of a type, each following the one before. */
function versions(type: string, labels: string[], schemaOf: (label: string) => object): Files {
  const file = (label: string, at: number) => [
    `schemas/${type}/${label}/schema.json`,
    { ...schemaOf(label), previousVersion: labels[at - 1] },
  ];
  return Object.fromEntries(labels.map(file));
}

/** Counts what drafts make of documents, against the right results. */
function tally() {
  const counts = { right: 0, failed: 0, wrong: [] as string[] };
  const add = (name: string, upgrade: () => unknown, right: unknown) => {
    try {
      if (equal(upgrade(), right)) counts.right++;
      else counts.wrong.push(name);
    } catch (error: any) {
      expect(error.code, `${name}: ${error.message}`).toMatch(/^(?:REFUSED|INVALID_OUTPUT)$/);
      counts.failed++;
    }
  };
  return { counts, add };
}

function told(name: string, drafts: Awaited<ReturnType<typeof drafted>>["drafts"], counts: object) {
  const patches = [...drafts.values()].filter(({ kind }) => kind === "patch").length;
  console.log(name, JSON.stringify({ steps: drafts.size, patches, ...counts }));
}

test("CycloneDX documents reach the next version as they are, or fail", { timeout: TIMEOUT }, async () => {
  const labels = ["1.2", "1.3", "1.4", "1.5", "1.6", "1.7"];
  const shared = listFiles(corpus("cyclonedx/schema")).filter((name) => !name.startsWith("bom-"));
  const { repository, drafts } = await drafted({
    current_version: "1.7",
    "schemas/bom/type.json": { versionAt: "/specVersion" },
    ...versions("bom", labels, (label) => readJson(corpus(`cyclonedx/schema/bom-${label}.schema.json`))),
    ...Object.fromEntries(shared.map((name) => [`schemas/_shared/${name}`, read(corpus("cyclonedx/schema", name))])),
  });
  const { counts, add } = tally();
  for (const [at, to] of labels.slice(1).entries()) {
    const samples = corpus("cyclonedx/samples", labels[at]!);
    for (const name of listFiles(samples).filter((it) => it.startsWith("valid"))) {
      const document = readJson(samples, name);
      add(name, () => repository.upgrade(document, { to }), { ...document, specVersion: to });
    }
  }
  told("CycloneDX", drafts, counts);
  expect(counts.wrong).toEqual([]);
  expect(counts).toMatchObject({ right: 157, failed: 0 });
});

test(
  "notebooks pass the steps that change nothing, and fail at the two that need code",
  { timeout: TIMEOUT },
  async () => {
    const labels = ["3.0", "4.0", "4.1", "4.2", "4.3", "4.4", "4.5"];
    const { repository, drafts } = await drafted({
      current_version: "4.5",
      "schemas/notebook/type.json": { versionAt: ["/nbformat", "/nbformat_minor"] },
      ...versions("notebook", labels, (label) =>
        readJson(corpus(`nbformat/schemas/nbformat.v${label.replace("3.0", "3")}.schema.json`)),
      ),
    });
    const { counts, add } = tally();
    for (const { input } of readJson(corpus("nbformat/manifest.json")).filter((it: any) => it.valid)) {
      const notebook = readJson(corpus("nbformat", input));
      if (notebook.nbformat === 3) add(input, () => repository.upgrade(notebook, { to: "4.0" }), "needs code");
      else {
        add(input, () => repository.upgrade(notebook, { to: "4.4" }), { ...notebook, nbformat_minor: 4 });
        const right = notebook.cells.length === 0 ? { ...notebook, nbformat_minor: 5 } : "needs ids";
        add(input, () => repository.upgrade(notebook), right);
      }
    }
    told("nbformat", drafts, counts);
    expect(counts.wrong).toEqual([]);
    expect(counts).toMatchObject({ right: 36, failed: 98 });
  },
);

/** Model-labelled from the two schemas. */
const RENAMED_IN_IGLU: Record<string, Record<string, string>> = {
  "com.snowplowanalytics.snowplow.badrows/loader_runtime_error": { event: "payload", error: "failure" },
};

test("documents generated for Iglu's schemas keep their values, or fail", { timeout: TIMEOUT }, async () => {
  const pairs = readJson(corpus("iglu-central/pairs.json"));
  const files: Files = { current_version: "2" };
  for (const [at, { type, from, to }] of pairs.entries()) {
    const schemaOf = (label: string) =>
      readJson(corpus("iglu-central/schemas", type, "jsonschema", label === "1" ? from : to));
    Object.assign(files, versions(`t${at}`, ["1", "2"], schemaOf), {
      [`schemas/t${at}/type.json`]: { versionOutside: true },
    });
  }
  const { root, repository, drafts } = await drafted(files);
  const { counts, add } = tally();
  for (const type of openFolder(root).types) {
    const documents = fc.sample(new Documents(type.linked(type.version("1")).schema), { seed: 1, numRuns: 20 });
    const draft = drafts.get(`${type.name} 2`)!;
    const failedBefore = counts.failed;
    const names = RENAMED_IN_IGLU[pairs[type.name.slice(1)].type] ?? {};
    for (const document of documents) {
      const right = Object.entries(document as object).map(([key, value]) => [names[key] ?? key, value]);
      const upgrade = () => repository.upgrade(document, { type: type.name, from: "1" });
      add(type.name, upgrade, Object.keys(names).length > 0 ? Object.fromEntries(right) : document);
    }
    if (draft.decisions.length === 0) expect.soft(counts.failed, type.name).toBe(failedBefore);
  }
  told("Iglu", drafts, counts);
  expect(counts.wrong).toEqual([]);
});

/** The rules whose names changed in Biome 1.9, model-labelled from the two schemas. Every other keeps its name. */
const RENAMED: Record<string, string> = {
  noDuplicateJsonKeys: "noDuplicateObjectKeys",
  noUnknownPseudoClassSelector: "noUnknownPseudoClass",
  noUnknownSelectorPseudoElement: "noUnknownPseudoElement",
  useConsistentGridAreas: "noInvalidGridAreas",
};

test("each rule of Biome 1.8 goes where 1.9 has it, or fails", { timeout: TIMEOUT }, async () => {
  const labels = ["1.8.3", "1.9.4"];
  const place = folder({ "package.json": {} });
  const packages = labels.map((label) => `v${label}@npm:@biomejs/biome@${label}`);
  await succeed("npm", ["install", "--ignore-scripts", "--omit=optional", "--no-audit", ...packages], place);
  const schemaOf = (label: string) => readJson(path.join(place, `node_modules/v${label}/configuration_schema.json`));
  const [old, now] = labels.map(schemaOf).map(({ definitions }) =>
    Object.entries<any>(definitions.Rules.properties).flatMap(([group, { anyOf }]) => {
      const names = Object.keys(definitions[anyOf?.[0].$ref.split("/").at(-1)]?.properties ?? {});
      return names.filter((name) => name !== "all" && name !== "recommended").map((name) => ({ group, name }));
    }),
  );
  const { repository, drafts } = await drafted({
    current_version: "1.9.4",
    "schemas/biome/type.json": { versionOutside: true },
    ...versions("biome", labels, schemaOf),
  });
  const configuration = (rules: object) => ({
    linter: { rules },
    overrides: [{ linter: { rules: structuredClone(rules) } }],
  });
  const [stayed, moved, renamed] = [tally(), tally(), tally()];
  for (const { group, name } of old!) {
    const heir = now!.find((it) => it.name === (RENAMED[name] ?? name))!;
    const upgrade = () => repository.upgrade(configuration({ [group]: { [name]: "warn" } }), { from: "1.8.3" });
    const kind = name in RENAMED ? renamed : heir.group === group ? stayed : moved;
    kind.add(name, upgrade, configuration({ [group]: {}, [heir.group]: { [heir.name]: "warn" } }));
  }
  const counts = { stayed: stayed.counts, moved: moved.counts, renamed: renamed.counts };
  told("Biome", drafts, counts);
  expect(counts).toMatchObject({
    stayed: { failed: 0, wrong: [] },
    moved: { right: 37, failed: 0, wrong: [] },
    renamed: { right: 3, failed: 1, wrong: [] },
  });
});

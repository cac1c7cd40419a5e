import { expect, test } from "vitest";
import { openRepository } from "../../../src/index.js";
import { openFolder } from "../../../src/repository/folders/open-folder.js";
import { languagesFileFindings, missingTwins } from "../../../src/checks/check/languages.js";
import { parseLanguages } from "../../../src/repository/steps/languages.js";
import { folder, projectRoot, read } from "../../support/folders.js";
import { pythonChain } from "../../support/python.js";
import { chain } from "../../support/repositories.js";

const STEP = "upgrades/doc/upgrade_v2_from_v1";
const { [`${STEP}.ts`]: _, ...schemas } = chain("");

/** The protocol's own example, which any machine that runs these tests can start. */
const example = /```js\n(.*?)```/s.exec(read(projectRoot, "docs/step-protocol.md"))![1]!;

const foreign = (source: string, program = process.execPath) => ({
  ...schemas,
  "upgrades/languages.json": { version: 1, commands: { ".step": [program] } },
  [`${STEP}.step`]: source,
});

async function outcomes(files: Record<string, unknown>, ...fields: object[]) {
  const repo = await openRepository<any>(folder(files));
  return Promise.all(fields.map((it) => repo.upgradeAsync({ schemaVersion: "1", ...it }).catch((error) => error)));
}

test("a repository's command runs a step over the documented protocol", async () => {
  expect(await outcomes(foreign(example), { name: "a" }, {}, { name: "b" })).toMatchObject([
    { schemaVersion: "2", title: "A" },
    { code: "STEP_FAILED", step: "upgrade_v2_from_v1.step", message: expect.stringContaining("toUpperCase") },
    { schemaVersion: "2", title: "B" },
  ]);
});

test("a stray line costs one document", async () => {
  const noisy = example.replace("try {", 'if (document.noise) console.log("debug");\ntry {');
  expect(await outcomes(foreign(noisy), { name: "a", noise: true }, { name: "b" })).toMatchObject([
    { code: "STEP_FAILED", message: expect.stringContaining('wrote "debug"') },
    { title: "B" },
  ]);
});

test("a missing program and a later protocol are named", async () => {
  const [missing] = await outcomes(foreign("", "/no/program"), {});
  expect(missing.message).toMatch(/\/no\/program was not found.*upgrades\/languages\.json/);
  const [later] = await outcomes(foreign("console.log('{\"protocol\": 2}')"), {});
  expect(later.message).toMatch(/speaks protocol 2/);
});

test.each([
  [{ ".rb": ["ruby"] }, /must have the form/],
  [{ version: 2, commands: {} }, /reads only 1/],
  [{ commands: { ".rb": "ruby" } }, /must be a list/],
  [{ commands: { ".py": ["python3"] } }, /built in/],
  ["{,}", /^Bad JSON/],
])("the languages file %j is refused", (content, words) => {
  const repository = openFolder(folder({ ...schemas, "upgrades/languages.json": content }));
  expect(languagesFileFindings(repository)).toMatchObject([{ message: expect.stringMatching(words) }]);
});

test("each link that lacks a language is reported, and a patch serves all", () => {
  const files = { ...chain("", "", "", ""), ...pythonChain("", "", "", "") };
  for (const name of ["v2_from_v1.py", "v3_from_v2.ts", "v4_from_v3.ts", "v4_from_v3.py"]) {
    delete files[`upgrades/doc/upgrade_${name}`];
  }
  const repository = openFolder(folder({ ...files, "upgrades/doc/upgrade_v4_from_v3.json": [] }));
  expect(missingTwins(repository.type("doc"), parseLanguages("js, py", repository))).toMatchObject([
    { file: `${STEP}.ts`, message: expect.stringContaining("Write upgrade_v2_from_v1.py") },
    { code: "MISSING_TWIN", message: expect.stringContaining("Write upgrade_v3_from_v2.ts") },
  ]);
  expect(() => parseLanguages("ts,ruby", repository)).toThrow(/"ruby" is not a language/);
});

test("a Python step gives way to a TypeScript twin, and is refused by the synchronous call", async () => {
  const files = pythonChain("return {**doc, 'by': 'py'}");
  const twins = await openRepository<any>(folder({ ...files, ...chain("(doc) => ({ ...doc, by: 'ts' })") }));
  expect(twins.upgrade({ schemaVersion: "1" }).by).toBe("ts");
  const alone = await openRepository<any>(folder(files));
  expect(alone.tryUpgrade({ schemaVersion: "1" })).toMatchObject({ error: { code: "ASYNC_STEP" } });
});

test("a missing Python is named", async () => {
  const repo = await openRepository<any>(folder(pythonChain("return doc")), { python: "/no/python" });
  await expect(repo.upgradeAsync({ schemaVersion: "1" })).rejects.toThrow(
    /upgrade_v2_from_v1\.py cannot be run: \/no\/python was not found\. Give --python/,
  );
});

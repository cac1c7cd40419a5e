import path from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { openRepository } from "../../../src/index.js";
import { openFolder } from "../../../src/repository/folders/open-folder.js";
import { languagesFileFindings, missingTwins } from "../../../src/checks/check/languages.js";
import { parseLanguages } from "../../../src/repository/steps/languages.js";
import { schemachain } from "../../support/command.js";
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

test("through the command, a Python step changes only the marker, and a hang costs one line", async () => {
  const number = fc.stringMatching(/^-?(0|[1-9]\d{0,22})(\.\d{1,22})?([eE][+-]?\d{1,3})?$/);
  const printed = fc.tuple(fc.double({ noNaN: true, noDefaultInfinity: true }), fc.integer({ min: 1, max: 21 }));
  const value = fc.oneof(
    number,
    printed.map(([it, digits]) => it.toPrecision(digits)),
    fc.json({ maxDepth: 2, stringUnit: "binary" }),
  );
  const bodies = fc.sample(fc.array(value), { seed: 1, numRuns: 600 }).map((it) => `"b":1,"7":[${it.join(", ")}]`);
  const lines = (version: number) =>
    bodies.map((body) => `{"schemaVersion":"${version}",${body}}`).toSpliced(9, 0, '{"schemaVersion":"1","hang":1}');
  const files = pythonChain("while 'hang' in doc: pass\nreturn doc");
  const root = folder({ ...files, "in.ndjson": lines(1).join("\n") });
  const args = ["upgrade", "in.ndjson", "--out", "out.ndjson", "--step-timeout", "3", "--json"];
  const { json } = await schemachain(args, { cwd: root });
  expect(json.failures).toMatchObject([{ key: "in.ndjson:10", message: expect.stringContaining("timed out") }]);
  expect(read(path.join(root, "out.ndjson")).split("\n")).toEqual(lines(2));
});

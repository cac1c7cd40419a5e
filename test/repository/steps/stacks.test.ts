import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { openRepository } from "../../../src/index.js";
import { schemachain } from "../../support/command.js";
import { folder, read, type Files } from "../../support/folders.js";
import { chain } from "../../support/repositories.js";

const STEP = "upgrades/doc/upgrade_v2_from_v1";
const HELPER = "upgrades/doc/a (b) 5% é/help";

/** A step whose line 4 calls a helper, which throws in its line 5. */
function throwing(head = "", extension = "ts"): Files {
  const files = chain("");
  Reflect.deleteProperty(files, `${STEP}.ts`);
  return {
    ...files,
    "node_modules/old/index.js": "module.exports = () => { throw new Error('In a package'); };",
    "node_modules/only/package.json": { type: "module", exports: { import: "./index.js" } },
    "node_modules/only/index.js": "export default 1;",
    [`${STEP}.${extension}`]: `import { help } from "./a (b) 5% é/help.js";\n${head}\nexport default (doc) => {\n  help(doc);\n};`,
    [`${HELPER}.${extension}`]: `// One\n// Two\n\nexport function help(doc) {\n  throw new TypeError("No");\n}`,
  };
}

const places = (stack: string) => [...stack.matchAll(/ \((.*:\d+):\d+\)$/gm)].map(([, place]) => place);
const failureOf = async (root: string, document: object = { schemaVersion: "1" }) =>
  (await openRepository(root)).upgradeAsync(document).catch((error) => error) as any;

test.each([
  ["compiled ahead", "", "ts"],
  ["compiled ahead", "", "js"],
  ["loaded by tsx", 'import old from "old"; void old;', "ts"],
  ["loaded by tsx", 'import old from "old"; void old;', "js"],
  ["compiled with its packages", 'import only from "only"; String(only);', "ts"],
  ["that awaits as it loads", "await 1;", "ts"],
])("the library locates a step %s (%#)", async (_, head, extension) => {
  const root = folder(throwing(head, extension));
  // Files that have only just been written are not cached.
  await sleep(30);
  const expected = [`${HELPER}.${extension}:5`, `${STEP}.${extension}:4`];
  for (const error of [await failureOf(root), await failureOf(root)]) {
    expect(places(error.cause.stack).slice(0, 2)).toEqual(expected.map((it) => path.join(root, it)));
    expect(places(error.toJSON().stack)).toEqual(expected);
    expect(error.stepStack).toMatch(/^TypeError: No\n {4}at help /);
  }
});

test("repairs, rejections, causes and the steps of embedded documents are located", async () => {
  const root = folder({
    ...chain(`async (doc, { upgradeAsync }) => {
      if (doc.child) return upgradeAsync(doc.child);
      const cause = new Error("Inner");
      await 1;
      throw new Error("Outer", { cause });
    }`),
    "schemas/doc/2/schema.json": { previousVersion: "1", required: ["n"], properties: { schemaVersion: {} } },
    "upgrades/doc/repair_v2.ts": "\nexport default (doc) => doc.n.x;",
  });
  const { cause, stepStack } = await failureOf(root, { schemaVersion: "1", child: { schemaVersion: "1" } });
  expect(places(stepStack)).toEqual([`${STEP}.ts:5`]);
  expect(places(cause.cause.stack)[0]).toBe(path.join(root, `${STEP}.ts:3`));
  expect(places((await failureOf(root, { schemaVersion: "2" })).stepStack)).toEqual(["upgrades/doc/repair_v2.ts:2"]);
});

test("what has no line in a step gets none", async () => {
  const steps = ['() => { throw "text"; }', "() => { throw null; }", "(doc) => {{", '() => import("missing")'];
  for (const step of steps) {
    const error = await failureOf(folder(chain(step)));
    expect(error.code).toBe("STEP_FAILED");
    expect(places(error.stepStack ?? "").filter((it) => !it?.startsWith(STEP))).toEqual([]);
  }
});

test("runs, verify and check say where", async () => {
  const old = '{"schemaVersion":"1"}';
  const cwd = folder({ ...throwing(), "a.ndjson": `${old}\n${old}\n`, "schemas/doc/1/examples/a.json": old });
  const run = (words: string) => schemachain(words.split(" "), { cwd });
  const [text, json, verified, checked] = await Promise.all(
    ["upgrade a.ndjson", "upgrade a.ndjson --json --failures failed", "verify --runs 1", "check"].map(run),
  );
  for (const it of [text, verified, checked]) expect(it?.stdout).toContain(`failed: No. Thrown at ${HELPER}.ts:5.`);
  const { failures, causes } = json!.json;
  for (const { stack } of [...failures, ...causes, JSON.parse(read(cwd, "failed").split("\n")[0] ?? "")])
    expect(places(stack)).toEqual([`${HELPER}.ts:5`, `${STEP}.ts:4`]);
});

test("check locates a step that throws as it loads, in a package, or in a timer", async () => {
  const cwd = folder({
    ...throwing(),
    ...chain(
      "// One\nconst table = JSON.parse('');\nexport default () => table;",
      'import old from "old";\n\nold();\nexport default (doc) => doc;',
      "\n\n\nsetTimeout(() => null.x);\nexport default (doc) => doc;",
    ),
  });
  const { findings } = (await schemachain(["check", "--json"], { cwd })).json;
  expect(findings.map(({ message }: any) => /Thrown at upgrades\/doc\/(.*)\.$/.exec(message)?.[1])).toEqual([
    "upgrade_v2_from_v1.ts:2",
    "upgrade_v3_from_v2.ts:3",
    "upgrade_v4_from_v3.ts:4",
  ]);
});

import { describe, expect, test } from "vitest";
import { schemachain } from "../../support/command.js";
import { folder, listFiles, projectRoot, readJson, type Files } from "../../support/folders.js";
import { chain, schema } from "../../support/repositories.js";

const UP = "upgrades/doc/upgrade_v2_from_v1";
const DOWN = "upgrades/doc/downgrade_v1_from_v2.ts";
const text = { type: "string" };
const one = { schemaVersion: "1" };

function repository(step: string, before: any = {}, after: any = {}, more: Files = {}) {
  return folder({
    ...chain(step),
    "schemas/doc/1/schema.json": schema("1", undefined, { properties: before }),
    "schemas/doc/2/schema.json": schema("2", "1", { properties: after }),
    ...more,
  });
}

async function verify(root: string, ...flags: string[]) {
  const { status, json } = await schemachain(["verify", "--repo", root, "--json", "--runs", "10", ...flags]);
  expect(status).toBe(json.ok ? 0 : 1);
  return json;
}

test("the project's own repository passes", async () => {
  const { status, stdout } = await schemachain(["verify", "--fail-on-loss", "--runs", "20"], { cwd: projectRoot });
  expect(stdout).toMatch(/Verified \d+ steps/);
  expect(status).toBe(0);
});

describe("verify finds, with the smallest document,", () => {
  test("each place where a step throws, and an invalid result", async () => {
    const step = `(doc) => {
      if (doc.tags) doc.tags[0].length;
      if (doc.kind === "rare") throw new Error("unknown kind");
      return { ...doc, n: (doc.n ?? 1) - 1 };
    }`;
    const n = { type: "integer", minimum: 0 };
    const root = repository(
      step,
      { tags: { type: "array", items: text }, kind: { enum: ["a", "b", "rare"] }, n },
      { n },
    );
    const { failures } = await verify(root);
    expect(failures).toMatchObject([
      { code: "STEP_FAILED", type: "doc", version: "1", step: "upgrade_v2_from_v1.ts" },
      { code: "INVALID_OUTPUT", pointer: "/n" },
      { code: "STEP_FAILED", message: expect.stringContaining("unknown kind") },
    ]);
    expect(failures.map((it: any) => it.document)).toEqual([
      { ...one, tags: [] },
      { ...one, n: 0 },
      { ...one, kind: "rare" },
    ]);
  });

  test.each([
    ["today's date", "export default (doc) => ({ ...doc, x: new Date().toISOString().slice(0, 10) });"],
    ["a counter", "let n = 0; export default (doc) => ({ ...doc, x: n++ });"],
    ["chance at load time", "const x = Math.random(); export default (doc) => ({ ...doc, x });"],
  ])("a result that depends on %s", async (_, step) => {
    const { failures } = await verify(repository(step));
    expect(failures).toMatchObject([{ code: "NOT_DETERMINISTIC", pointer: "/x", document: one }]);
  });

  test("twins that round halves differently", async () => {
    const python = "def upgrade(doc, context):\n    return {**doc, 'n': round(doc.get('n', 0))}\n";
    const n = { type: "number", minimum: 0 };
    const root = repository(
      "(doc) => ({ ...doc, n: Math.round(doc.n ?? 0) })",
      { n, s: text },
      {},
      { [`${UP}.py`]: python },
    );
    const { failures, steps } = await verify(root);
    expect(steps[0].twins).toEqual(["upgrade_v2_from_v1.py"]);
    expect(failures).toMatchObject([{ code: "TWINS_DIFFER", pointer: "/n", document: { ...one, n: 0.5 } }]);
    expect(failures[0].message).toMatch(/\.ts gives 1 and .*\.py gives 0/);
  });
});

describe("a round trip", () => {
  const fields = { name: text, note: text };
  const renames =
    'export const consumes = ["/note", "/name"]; export default ({ name, note, ...doc }) => ({ ...doc, title: name });';
  const back = (name: string) => ({ [DOWN]: `export default ({ title, ...doc }) => ({ ...doc, name: ${name} });` });

  test("may lose what the upgrade consumes", async () => {
    const report = await verify(repository(renames, fields, { title: text }, back("title")));
    expect(report).toMatchObject({ ok: true, steps: [{ undoneBy: "downgrade_v1_from_v2.ts" }, {}] });
  });

  test("may not spoil a consumed value that the upgrade carried over", async () => {
    const { failures } = await verify(repository(renames, fields, { title: text }, back("title?.trim()")));
    expect(failures).toMatchObject([{ code: "NO_ROUND_TRIP", pointer: "/name", document: { ...one, name: " " } }]);
  });

  test("must restore all else", async () => {
    const { failures } = await verify(
      repository("({ name, ...doc }) => ({ ...doc, title: name })", fields, {}, back("undefined")),
    );
    expect(failures).toMatchObject([{ code: "NO_ROUND_TRIP", step: "downgrade_v1_from_v2.ts", pointer: "/name" }]);
  });
});

describe("a step that", () => {
  test("prints leaves the report whole", async () => {
    const step = 'import fs from "node:fs"; export default (doc) => (console.log("a"), fs.writeSync(1, "b"), doc);';
    expect(await verify(repository(step))).toMatchObject({ ok: true });
  });

  test.each([
    ["loops for ever", "for (;;);", /did not finish in time/],
    ["never settles", "return new Promise(() => {});", /did not finish in time/],
    ["exits", "process.exit(0);", /ended its process \(status 0\)/],
  ])("%s is reported, and the next step still runs", async (_, body, message) => {
    const root = folder({
      ...chain(`(doc) => { if (doc.flag) ${body} return doc; }`, "(doc) => doc"),
      "schemas/doc/1/schema.json": schema("1", undefined, { properties: { flag: { const: true } } }),
    });
    const { failures, steps } = await verify(root, "--step-timeout", "2");
    expect(failures).toMatchObject([
      { code: "STEP_FAILED", message: expect.stringMatching(message), document: { flag: true } },
    ]);
    expect(steps[1].random).toBe(10);
  });

  test("does not load, or is missing, does not pass", async () => {
    const files = chain("export const nothing = 1;", "(doc) => doc");
    delete files["upgrades/doc/upgrade_v3_from_v2.ts"];
    const { failures } = await verify(folder(files));
    expect(failures).toMatchObject([{ code: "NO_PATH" }, { message: expect.stringContaining("no default export") }]);
  });
});

test("a schema without documents does not pass", async () => {
  const impossible = schema("1", undefined, {
    required: ["s"],
    properties: { s: { ...text, pattern: "^a$", minLength: 2 } },
  });
  const { failures } = await verify(repository("(doc) => doc", {}, {}, { "schemas/doc/1/schema.json": impossible }));
  expect(failures).toMatchObject([{ code: "CANNOT_GENERATE", message: expect.stringContaining("/s") }]);
});

test("a loss is a warning, and a failure with --fail-on-loss", async () => {
  const root = repository("({ note, ...doc }) => doc", { note: text });
  expect(await verify(root)).toMatchObject({ ok: true, losses: [{ step: "upgrade_v2_from_v1.ts", pointer: "/note" }] });
  const { failures } = await verify(root, "--fail-on-loss");
  expect(failures).toMatchObject([{ code: "DATA_LOSS", pointer: "/note", document: { ...one, note: "a" } }]);
});

test("--save makes the document an example, once", async () => {
  const root = repository("(doc) => ({ ...doc, n: doc.s.length })", { s: text });
  const { failures } = await verify(root, "--save");
  expect(readJson(root, failures[0].saved)).toEqual(one);
  expect((await verify(root, "--save")).steps[0].examples).toBe(1);
  expect(listFiles(root).filter((name) => name.includes("examples"))).toEqual([failures[0].saved]);
});

test("examples run along the whole chain, and against their expected results", async () => {
  const examples = "schemas/doc/1/examples";
  const root = folder({
    ...chain("(doc) => ({ ...doc, n: 1 })", '(doc) => { if (doc.name === "odd") throw "no"; return doc; }'),
    [`${examples}/a.json`]: '{ "schemaVersion": "1", "id": 3791411052119578828 }',
    [`${examples}/a.expected.json`]: '{ "n": 1, "schemaVersion": "3", "id": 3791411052119578828 }',
    [`${examples}/a.expected.2.json`]: '{ "n": 1, "schemaVersion": "2", "id": 3791411052119578829 }',
    [`${examples}/b.json`]: { ...one, name: "odd", other: [1, 2] },
    [`${examples}/c.json`]: {},
    [`${examples}/d.expected.json`]: {},
  });
  expect((await verify(root)).failures).toMatchObject([
    { code: "INVALID_INPUT", key: `${examples}/c.json` },
    { code: "STEP_FAILED", key: `${examples}/b.json`, version: "2" },
    { code: "UNEXPECTED_RESULT", key: `${examples}/a.expected.2.json`, pointer: "/id" },
    { code: "BAD_REPOSITORY", key: `${examples}/d.expected.json` },
  ]);
});

test("markers that a schema leaves open are generated right, in embedded documents too", async () => {
  const open = (previousVersion?: string, properties = {}) => ({
    previousVersion,
    type: "object",
    properties: { schemaVersion: text, ...properties },
  });
  const root = folder({
    current_version: "2\n",
    "schemas/order/1/schema.json": open(undefined, { buyer: { $ref: "../../person/1/schema.json" } }),
    "schemas/order/2/schema.json": open("1", { buyer: { $ref: "../../person/2/schema.json" } }),
    "upgrades/order/upgrade_v2_from_v1.ts": "export default (doc) => doc;",
    "upgrades/order/upgrade_v2_from_v1.py": "def upgrade(doc, context):\n    return doc\n",
    "schemas/person/1/schema.json": open(undefined, { fax: text }),
    "schemas/person/2/schema.json": open("1"),
    "upgrades/person/upgrade_v2_from_v1.ts":
      'export const consumes = ["/fax"]; export default ({ fax, ...doc }) => doc;',
  });
  expect(await verify(root, "order")).toMatchObject({ failures: [], losses: [], steps: [{ type: "order" }] });
});

test.each([
  [["dok"], /Did you mean "doc"/],
  [["--runs", "many"], /whole number/],
])("%s cannot run", async (flags, message) => {
  const { status, stderr } = await schemachain(["verify", ...flags], { cwd: folder(chain("(doc) => doc")) });
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
});

import { describe, expect, test } from "vitest";
import { schemachain } from "../../support/command.js";
import { record, stepTo, storeOf } from "../../support/databases.js";
import { folder, listFiles, projectRoot, readJson } from "../../support/folders.js";
import { withoutPython } from "../../support/python.js";
import { chain, schema } from "../../support/repositories.js";
import { one, openMarkers, repository, text, verify } from "./repositories.js";

const DOWN = "upgrades/doc/downgrade_v1_from_v2.ts";

test("the project's own repository passes, less its Python twins", async () => {
  const cwd = withoutPython(projectRoot);
  const { status, stdout } = await schemachain(["verify", "--fail-on-loss", "--strict", "--runs", "20"], { cwd });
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
      { code: "STEP_FAILED", message: expect.stringContaining("unknown kind") },
      { code: "INVALID_OUTPUT", pointer: "/n" },
    ]);
    expect(failures.map((it: any) => it.document)).toEqual([
      { ...one, tags: [] },
      { ...one, kind: "rare" },
      { ...one, n: 0 },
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

  test("through a patch's reverse needs no downgrade of what is embedded, but a written one does", async () => {
    const files = {
      current_version: "2",
      ...record("item", 1, {}),
      ...record("item", 2, {}),
      ...stepTo("item", 2, "(item) => item"),
      ...record("list", 1, { items: storeOf("item", 1) }),
      ...record("list", 2, { items: storeOf("item", 2) }),
      ...stepTo("list", 2, []),
    };
    expect(await verify(folder(files))).toMatchObject({ ok: true });
    const { failures } = await verify(folder({ ...files, "upgrades/list/downgrade_v1_from_v2.json": [] }));
    expect(failures.map(({ code }) => code)).toContain("NO_ROUND_TRIP");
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
  const root = folder(openMarkers());
  expect(await verify(root, "order")).toMatchObject({ failures: [], losses: [], steps: [{ type: "order" }] });
});

test.each([
  [["dok"], /Did you mean "doc"/],
  [["--runs", "many"], /whole number/],
])("%s cannot run", async (flags, message) => {
  const { status, stderr } = await schemachain(["verify", ...flags], { cwd: folder(chain("(doc) => doc")) });
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
});

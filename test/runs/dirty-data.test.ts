import { expect, test } from "vitest";
import { read, writeFiles } from "../support/folders.js";
import { chain, counter, schema } from "../support/repositories.js";
import { project, v1, v2 } from "../support/runs.js";

const numbers = { properties: { n: { type: "number" }, m: { type: "number" } } };
const strict = { ...counter(), "schemas/doc/1/schema.json": schema("1", undefined, numbers) };
const BAD = '{"schemaVersion":"1","n":null}';
const REPAIR = "upgrades/doc/repair_v1.ts";
const mends = 'export const consumes = ["/n"]; export default (doc) => ({ ...doc, n: doc.n ?? 0 });';

test("a repaired document is counted, written and undone", async () => {
  const before = `${v1(1)}\n${BAD}\n`;
  const { root, run } = project({ ...strict, [REPAIR]: mends, "d.ndjson": before });
  expect((await run("upgrade d.ndjson --write --json")).json).toMatchObject({ upgraded: 2, repaired: 1, failed: 0 });
  expect(read(root, "d.ndjson")).toBe(`${v2(2)}\n${v2(1)}\n`);
  await run("undo");
  expect(read(root, "d.ndjson")).toBe(before);
});

test("a report lists every violation, and keeps causes apart", async () => {
  const documents = [
    v1(1, ',"m":"a"'),
    '{"schemaVersion":"1","n":"b","m":"c"}',
    '{"schemaVersion":"7"}',
    '{"schemaVersion":"8"}',
  ];
  const { run } = project({ ...strict, "d.ndjson": documents.join("\n") });
  const { failures, causes, violations } = (await run("validate d.ndjson --json")).json;
  expect(failures[1].errors.map((it: any) => it.pointer)).toEqual(["/n", "/m"]);
  expect(causes.map((it: any) => it.count)).toEqual([1, 1, 1, 1]);
  expect(violations).toEqual([
    { pointer: "/m", message: "/m must be number", count: 2, keys: ["d.ndjson:1", "d.ndjson:2"] },
    { pointer: "/n", message: "/n must be number", count: 1, keys: ["d.ndjson:2"] },
  ]);
});

test("steps get the key and the settings, and may refuse", async () => {
  const step = '(doc, c) => (doc.n ? { ...doc, id: c.key + c.settings.a + c.settings.b } : c.refuse("n is 0"))';
  const { run } = project({ ...chain(step), "d.ndjson": `${v1(1)}\n${v1(0)}\n` });
  const { stdout, stderr, status } = await run("upgrade --set a=x=y d.ndjson --set b= --out -");
  expect([stdout, status]).toEqual([`${v2(1, ',"id":"d.ndjson:1x=y"')}\n${v1(0)}\n`, 1]);
  expect(stderr).toContain("REFUSED: upgrade_v2_from_v1.ts refuses the document: n is 0");
});

test("foreign values stay, also in a copy with rejects", async () => {
  const files = { "schemas/doc/type.json": { match: { required: ["n"] } }, "d.json": `[{"a":1},${v1(1)},{"n":1}]` };
  const { root, run } = project({ ...counter(), ...files, "f/a.json": '{"a":1}', "f/b.json": v1(1) });
  const { json } = await run("upgrade d.json --skip-foreign --out o.json --rejects r.json --json");
  expect(json).toMatchObject({ total: 2, upgraded: 1, failed: 1, foreign: 1 });
  expect([read(root, "o.json"), read(root, "r.json")]).toEqual([`[{"a":1},${v2(2)}]`, '[{"n":1}]']);
  expect((await run("upgrade f --skip-foreign --out g")).status).toBe(0);
  expect(read(root, "g/a.json")).toBe('{"a":1}');
});

test("a list of documents, or one that was encoded twice, is not foreign", async () => {
  const files = { "schemas/doc/type.json": { match: { type: "object", required: ["n"] } } };
  const { run } = project({ ...counter(), ...files, "d.ndjson": `{}\n[${v1(1)}]\n${JSON.stringify(v1(1))}\n"x"\n` });
  expect((await run("status d.ndjson --skip-foreign --json")).json).toMatchObject({ failed: 2, foreign: 2 });
});

test("verify tries a repair step on damaged documents and on the examples, and freeze records it", async () => {
  const { root, run } = project({ ...strict, [REPAIR]: mends, "schemas/doc/1/examples/bad.json": BAD });
  const [repair] = (await run("verify --runs 20 --json")).json.steps;
  expect(repair).toMatchObject({ step: "repair_v1.ts", examples: 1 });
  expect(repair.edgeCases + repair.random).toBeGreaterThan(repair.refused);
  expect((await run("freeze --json")).json.changes).toContainEqual({ kind: "added", file: REPAIR });
  writeFiles(root, { [REPAIR]: "export default (doc) => ({ ...doc, n: Math.random() });" });
  expect((await run("verify --runs 0 --json")).json.failures[0].code).toBe("NOT_DETERMINISTIC");
  writeFiles(root, { [REPAIR]: "export default (doc) => doc;" });
  const codes = (await run("check --json")).json.findings.map((it: any) => it.code);
  expect(codes).toEqual(["FROZEN_EDITED", "INVALID_EXAMPLE"]);
});

test.each([
  ['(doc, c) => (doc.n > 5 ? c.refuse("too many") : doc)', []],
  ['(doc, c) => c.refuse("no")', ["REFUSED"]],
])("verify counts what %s refuses", async (step, codes) => {
  const { run } = project({ ...strict, "upgrades/doc/upgrade_v2_from_v1.ts": `export default ${step};` });
  const { steps, failures } = (await run("verify --runs 20 --json")).json;
  expect(steps[0].refused).toBeGreaterThan(0);
  expect(failures.map((it: any) => it.code)).toEqual(codes);
});

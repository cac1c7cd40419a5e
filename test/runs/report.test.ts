import path from "node:path";
import { expect, test } from "vitest";
import { openRepository, statusOf, undoRun, upgradeAll, type Progress } from "../../src/index.js";
import { read } from "../support/folders.js";
import { chain, counter, schema } from "../support/repositories.js";
import { lines, project, v1, v2 } from "../support/runs.js";

const strict = {
  ...counter(),
  "schemas/doc/1/schema.json": schema("1", undefined, { properties: { n: { type: "integer" } } }),
};

test("failures of one kind are one line, the report lists 1,000, and --failures gets them all", async () => {
  const { root, run } = project({ ...strict, "a.ndjson": lines(3000, (i) => `{"schemaVersion":"1","n":"word ${i}"}`) });
  const { json } = await run("validate a.ndjson --failures all.ndjson --json");
  expect([json.failed, json.failures.length, json.upgraded]).toEqual([3000, 1000, undefined]);
  expect(json.causes).toMatchObject([{ code: "INVALID_INPUT", pointer: "/n", count: 3000 }]);
  expect(JSON.parse(read(root, "all.ndjson").trim().split("\n")[2999]!).key).toBe("a.ndjson:3000");
  expect((await run("validate a.ndjson")).stdout.match(/INVALID_INPUT/g)).toHaveLength(1);
});

test("validate --as ignores the marker's choice of schema", async () => {
  const { run } = project({ ...counter(), "a.ndjson": `${v1(1)}\n${v2(1)}\n` });
  const { json } = await run("validate a.ndjson --as 2 --json");
  expect(json).toMatchObject({ failed: 1, versions: { doc: { 1: 1, 2: 1 } }, failures: [{ key: "a.ndjson:1" }] });
});

test("status draws the counts and names the old versions that nothing uses", async () => {
  const { run } = project({ ...chain("(d) => d", "(d) => d"), "a.ndjson": lines(3, v2) });
  const { stdout } = await run("status a.ndjson");
  expect(stdout).toMatch(/doc 2 +3 +█/);
  expect(stdout).toContain("No document here uses doc 1 any more");
});

test("a rehearsal reports a lost value, and --fail-on-loss keeps it in a write run", async () => {
  const step = "(doc) => ({ ...doc, items: Object.fromEntries(doc.items.map((item) => [item.id, item])) })";
  const input = v1(1, ',"items":[{"t":"a"},{"t":"b"}]');
  const { root, run } = project({ ...chain(step), "a.json": input });
  const rehearsal = await run("upgrade a.json --json");
  expect([rehearsal.status, rehearsal.json.losses]).toEqual([
    0,
    [{ step: "upgrade_v2_from_v1.ts", pointer: "/items/*/t", count: 1 }],
  ]);
  expect((await run("upgrade a.json --write --fail-on-loss --json")).json.failures).toMatchObject([
    { code: "DATA_LOSS" },
  ]);
  expect(read(root, "a.json")).toBe(input);
});

test("--limit changes that many documents, and the same command then does the next ones", async () => {
  const { root, run } = project({ ...counter(), "a.ndjson": lines(10, v1) });
  expect((await run("upgrade a.ndjson --write --limit 3 --json")).json).toMatchObject({
    total: 3,
    upgraded: 3,
    stopped: "limit",
  });
  await run("upgrade a.ndjson --write --limit 3");
  expect(read(root, "a.ndjson")).toBe(lines(10, (i) => (i < 6 ? v2(i + 1) : v1(i))));
});

test("a run that failures hold back does not promise to resume", async () => {
  const { run } = project({ ...counter(), "a.ndjson": `{}\n{}\n${v1(1)}\n` });
  expect((await run("upgrade a.ndjson --write --limit 2")).stdout).toContain("keep --limit above 2");
  expect((await run("upgrade a.ndjson --write --limit 3 --json")).json).toMatchObject({ upgraded: 1 });
  expect((await run("upgrade a.ndjson --write --max-failures 1")).stdout).toContain("Mend what failed");
});

test("text from a document cannot steer the terminal", async () => {
  const { run } = project({ ...chain("(doc) => { throw doc.s; }"), "a.json": v1(1, ',"s":"\\u001b[2J"') });
  const { stdout } = await run("upgrade a.json");
  expect(stdout).toContain("\\u001b[2J");
  expect(stdout).not.toContain("\u001b");
});

test("the library runs, reports progress, stops on a signal, resumes and undoes", async () => {
  const files = Object.fromEntries(Array.from({ length: 60 }, (_, i) => [`data/${i}.json`, v1(0)]));
  const { root } = project({ ...counter(), ...files });
  const [repo, data] = [await openRepository(root), path.join(root, "data")];
  const controller = new AbortController();
  const seen: Progress[] = [];
  const onProgress = (progress: Progress) => seen.push(progress) && controller.abort();
  const first = await upgradeAll(repo, data, { write: true, rate: 100, signal: controller.signal, onProgress });
  expect(first).toMatchObject({ stopped: "signal", upgraded: 10 });
  expect(seen[0]).toEqual({ total: 10, changed: 10, failed: 0, fraction: 10 / 60 });
  expect(await upgradeAll(repo, data, { write: true })).toMatchObject({ run: first.run, upgraded: 50, current: 10 });
  expect(await undoRun(repo)).toMatchObject({ restored: 60, failed: 0 });
  expect((await statusOf(repo, data)).versions).toEqual({ doc: { 1: 60 } });
});

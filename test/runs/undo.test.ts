import { appendFileSync, cpSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { listFiles, projectRoot, read, writeFiles } from "../support/folders.js";
import { counter } from "../support/repositories.js";
import { project, v1, v2 } from "../support/runs.js";

const data = {
  "data/a.json": Buffer.from(`\ufeff${v1(1)}\r\n`, "utf16le"),
  "data/b.json": v1(1, ',"x":1.0'),
  "data/c.ndjson.gz": gzipSync(`${v1(1)}\n`, { level: 1 }),
};
const bytes = (root: string) => Object.keys(data).map((file) => readFileSync(path.join(root, file)));
const logOf = (root: string) =>
  path.join(
    root,
    listFiles(root).find((file) => file.endsWith(".log"))!,
  );

async function upgraded() {
  const { root, run } = project({ ...counter(), ...data });
  const before = bytes(root);
  const { json } = await run("upgrade data --write --json");
  expect(json.upgraded).toBe(3);
  return { root, run, before, id: json.run };
}

test("undo restores byte for byte, passes over a later run that changed nothing, and can be repeated", async () => {
  const { root, run, before, id } = await upgraded();
  await run("upgrade data --write");
  expect((await run("undo --json")).json).toEqual({ run: id, restored: 3, unchanged: 0, failed: 0, failures: [] });
  expect(bytes(root)).toEqual(before);
  expect((await run(`undo ${id} --json`)).json).toMatchObject({ restored: 0, unchanged: 3, failed: 0 });
});

test("undo leaves and reports a document that was edited since", async () => {
  const { root, run } = await upgraded();
  writeFiles(root, { "data/b.json": v2(99) });
  const { json, status } = await run("undo --json");
  expect([status, json.restored, read(root, "data/b.json")]).toEqual([1, 2, v2(99)]);
  expect(json.failures).toMatchObject([{ key: path.join(root, "data/b.json"), code: "CONFLICT" }]);
});

test("a log that a crash cut short is read up to there, and a damaged one is refused", async () => {
  const { root, run, before } = await upgraded();
  const whole = readFileSync(logOf(root));
  writeFileSync(logOf(root), Buffer.from(whole).fill("?", 30, 31));
  const refused = await run("undo");
  expect([refused.status, read(root, "data/b.json")]).toEqual([2, v2(2, ',"x":1.0')]);
  expect(refused.stderr).toContain("is damaged");
  writeFileSync(logOf(root), whole);
  appendFileSync(logOf(root), whole.subarray(0, 40));
  expect([(await run("undo")).status, bytes(root)]).toEqual([0, before]);
});

test("runs lists and prunes journals, and --no-journal keeps none", async () => {
  const { root, run, id } = await upgraded();
  expect((await run("runs --json")).json.runs).toMatchObject([{ run: id, state: "finished", command: "upgrade" }]);
  expect((await run("runs --prune --keep 1 --json")).json.pruned).toEqual([]);
  expect((await run("runs --prune --json")).json).toMatchObject({ runs: [], pruned: [{ run: id }] });
  writeFiles(root, data);
  expect((await run("upgrade data --write --no-journal --json")).json).not.toHaveProperty("run");
  expect(existsSync(path.join(root, ".schemachain"))).toBe(false);
});

test.each(["1", "2", "2-packed"])("a journal of format %s is undone", async (format) => {
  const { root, run } = project(counter());
  cpSync(path.join(projectRoot, `test/fixtures/journal-${format}`), root, { recursive: true });
  const { json } = await run("undo --journal-dir journal --source after --moved --json");
  expect(json).toMatchObject({ restored: 2, failed: 0 });
  for (const file of ["one.json", "many.ndjson"]) expect(read(root, "after", file)).toBe(read(root, "before", file));
});

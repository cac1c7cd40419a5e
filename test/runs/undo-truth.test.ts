import { cpSync, renameSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import path from "node:path";
import Database from "libsql";
import { expect, test } from "vitest";
import { openRepository, undoRun, upgradeAll } from "../../src/index.js";
import { schemachain } from "../support/command.js";
import { folder, listFiles, read, readJson, writeFiles } from "../support/folders.js";
import { counter } from "../support/repositories.js";
import { lines, project, v1, v2 } from "../support/runs.js";

const write = { write: true, jobs: 1 };

async function opened(files: Record<string, unknown> = {}) {
  const { root, run } = project({ ...counter(), ...files });
  return { root, run, repo: await openRepository(root), at: (name: string) => path.join(root, name) };
}

test("a run that has something left is not undone, and the next undo goes on with it", async () => {
  const { root, run, repo, at } = await opened({ "a.json": v1(1), "b/1.json": v1(1), "b/2.json": v1(1) });
  await upgradeAll(repo, at("a.json"), write);
  const second = await upgradeAll(repo, at("b"), write);
  writeFiles(root, { "b/2.json": v2(9) });
  const first = await run("undo");
  expect([first.status, first.stderr]).toEqual([1, `Undoing run ${second.run} in ${at("b")}\n`]);
  expect((await run("runs --prune --json")).json.runs).toMatchObject([{ run: second.run, state: "partly undone" }]);
  writeFiles(root, { "b/1.json": v1(5), "b/2.json": v2(2) });
  expect(await undoRun(repo, { force: true })).toEqual({
    run: second.run,
    restored: 1,
    unchanged: 1,
    failed: 0,
    failures: [],
  });
  expect(["a.json", "b/1.json", "b/2.json"].map((file) => read(root, file))).toEqual([v2(2), v1(5), v1(1)]);
});

test("a retry goes on with a run that was named, although a later one exists", async () => {
  const { root, repo, at } = await opened({ "a.json": v1(1), "b.json": v1(1) });
  const { run } = await upgradeAll(repo, at("a.json"), write);
  await upgradeAll(repo, at("b.json"), write);
  writeFiles(root, { "a.json": v2(9) });
  await undoRun(repo, { run });
  expect(await undoRun(repo)).toMatchObject({ run, failed: 1 });
  expect(read(root, "b.json")).toBe(v2(2));
});

test("force restores over edits, keeps them for a further undo, and makes nothing that was deleted", async () => {
  const before = { "d/a.json": v1(1), "d/b.ndjson": lines(3, v1), "d/c.json": v1(1) };
  const edits = { "d/a.json": v2(7), "d/b.ndjson": lines(2, v2) };
  const { root, repo, at } = await opened(before);
  await upgradeAll(repo, at("d"), write);
  writeFiles(root, edits);
  rmSync(at("d/c.json"));
  const forced = await undoRun(repo, { force: true });
  expect(forced).toMatchObject({
    restored: 2,
    overwritten: { count: 2 },
    failures: [{ message: expect.stringContaining("deleted") }],
  });
  expect(listFiles(at("d")).map((file) => read(root, "d", file))).toEqual([v1(1), lines(3, v1)]);
  expect(await undoRun(repo)).toMatchObject({ run: forced.run, restored: 0, failed: 1 });
  expect(await undoRun(repo, { run: forced.overwritten!.run })).toMatchObject({ restored: 2, failed: 0 });
  expect(Object.keys(edits).map((file) => read(root, file))).toEqual(Object.values(edits));
});

test("the originals of files can be written out when the store is gone, and never over anything", async () => {
  const { root, repo, at } = await opened({
    "d/x/a.json": v1(1, ',"p":1.50'),
    "d/b.ndjson": lines(3, v1),
    "one.json": v1(4),
  });
  await upgradeAll(repo, at("d"), write);
  rmSync(at("d"), { recursive: true });
  expect(await undoRun(repo, { out: at("back") })).toMatchObject({ exported: 2, restored: 0 });
  expect([read(root, "back/x/a.json"), read(root, "back/b.ndjson")]).toEqual([v1(1, ',"p":1.50'), lines(3, v1)]);
  await upgradeAll(repo, at("one.json"), write);
  await expect(undoRun(repo, { out: at("one.json") })).rejects.toMatchObject({ code: "BAD_OPTION" });
  await undoRun(repo, { out: at("first.json") });
  expect([read(root, "first.json"), read(root, "one.json")]).toEqual([v1(4), v2(5)]);
});

test.each([1, 2])("in a copy of the project, undo of format %i asks which data is meant", async (format) => {
  const { root, repo, at } = await opened({ "d.json": v1(1) });
  const manifest = `.schemachain/runs/${(await upgradeAll(repo, at("d.json"), write)).run}/run.json`;
  const { home, identity, repository, ...rest } = readJson(root, manifest);
  if (format === 1) writeFiles(root, { [manifest]: { ...rest, format } });
  const copy = folder();
  cpSync(root, copy, { recursive: true });
  const refused = await schemachain(["undo"], { cwd: copy });
  expect([refused.status, refused.stderr]).toEqual([2, expect.stringContaining(path.join(copy, "d.json"))]);
  await undoRun(await openRepository(copy), { source: path.join(copy, "d.json") });
  expect([read(copy, "d.json"), read(root, "d.json")]).toEqual([v1(1), v2(2)]);
});

test("another folder is restored only as a copy or as moved, also behind the same link", async () => {
  const { root, repo, at } = await opened({ "blue/a.json": v1(1) });
  symlinkSync("blue", at("live"));
  await upgradeAll(repo, at("live"), write);
  cpSync(at("blue"), at("green"), { recursive: true });
  await expect(undoRun(repo, { source: at("green") })).rejects.toThrow(/--moved.*--copy/);
  symlinkSync("green", at("next"));
  renameSync(at("next"), at("live"));
  await expect(undoRun(repo)).rejects.toThrow(/no longer leads/);
  expect(await undoRun(repo, { copy: true })).toMatchObject({ restored: 1 });
  expect([read(root, "green/a.json"), read(root, "blue/a.json")]).toEqual([v1(1), v2(2)]);
  expect(await undoRun(repo, { source: at("blue") })).toMatchObject({ restored: 1 });
});

test("a folder that was renamed needs only its new name", async () => {
  const { root, repo, at } = await opened({ "old/a.json": v1(1) });
  await upgradeAll(repo, at("old"), write);
  renameSync(at("old"), at("new"));
  await undoRun(repo, { source: at("new") });
  expect(read(root, "new/a.json")).toBe(v1(1));
});

test("undo changes the file that is named, and no other beside it", async () => {
  const { root, repo, at } = await opened({ "a.ndjson": lines(1, v1) });
  await upgradeAll(repo, at("a.ndjson"), write);
  cpSync(at("a.ndjson"), at("b.ndjson"));
  await expect(undoRun(repo, { source: at("b.ndjson") })).rejects.toThrow(/--copy/);
  await undoRun(repo, { source: at("b.ndjson"), copy: true });
  expect([read(root, "a.ndjson"), read(root, "b.ndjson")]).toEqual([`${v2(1)}\n`, lines(1, v1)]);
  renameSync(at("a.ndjson"), at("c.ndjson"));
  await expect(undoRun(repo)).rejects.toThrow(/is gone.*--source/);
  await undoRun(repo, { source: at("c.ndjson") });
  expect(read(root, "c.ndjson")).toBe(lines(1, v1));
});

test("trying a wrong place first keeps nothing from being restored in the right one", async () => {
  const { root, repo, at } = await opened({ "data/a.json": v1(1), "other/a.json": v2(7) });
  const { run } = await upgradeAll(repo, at("data"), write);
  renameSync(at("data"), at("moved"));
  cpSync(at("moved"), at("backup"), { recursive: true });
  await expect(undoRun(repo, { source: at("other"), force: true })).rejects.toThrow(/--moved/);
  expect(await undoRun(repo, { source: at("other") })).toMatchObject({ failed: 1 });
  await undoRun(repo, { source: at("backup") });
  expect(await undoRun(repo, { run, source: at("moved"), moved: true })).toMatchObject({ restored: 1 });
  expect([read(root, "moved/a.json"), read(root, "other/a.json")]).toEqual([v1(1), v2(7)]);
});

test.each([
  ["BEFORE UPDATE ON docs WHEN new.id = 2 BEGIN SELECT RAISE(ABORT, 'no'); END", "refused"],
  ["BEFORE UPDATE ON docs WHEN new.id = 2 BEGIN SELECT RAISE(IGNORE); END", "skipped"],
  [
    "AFTER UPDATE ON docs WHEN new.id = 2 BEGIN UPDATE docs SET body = old.body WHERE id = 2; END",
    "kept the old value",
  ],
])("a row that the store turns down fails, and undo does not ask after it: %s", async (trigger, words) => {
  const { repo, at } = await opened();
  const database = new Database(at("app.db"));
  database.exec(`CREATE TABLE docs (id INTEGER PRIMARY KEY, body);
    INSERT INTO docs VALUES (1, '${v1(1)}'), (2, '${v1(1)}'); CREATE TRIGGER guard ${trigger}`);
  const report = await upgradeAll(repo, { source: `sqlite:${at("app.db")}`, table: "docs" }, write);
  expect(report).toMatchObject({ upgraded: 1, failures: [{ key: "2", message: expect.stringContaining(words) }] });
  database.exec(`DROP TRIGGER guard; UPDATE docs SET body = '${v1(9)}' WHERE id = 2`);
  expect(await undoRun(repo, { force: true })).toMatchObject({ restored: 1, failed: 0 });
  expect(database.prepare("SELECT body FROM docs").pluck().all([])).toEqual([v1(1), v1(9)]);
});

test("keys that only an index's collation tells apart are refused", async () => {
  const { repo, at } = await opened();
  new Database(at("app.db")).exec(`CREATE TABLE docs (id TEXT COLLATE NOCASE NOT NULL, body);
    CREATE UNIQUE INDEX exact ON docs (id COLLATE BINARY); INSERT INTO docs VALUES ('a', '${v1(1)}'), ('A', '${v1(1)}')`);
  await expect(upgradeAll(repo, { source: `sqlite:${at("app.db")}`, table: "docs", key: "id" })).rejects.toThrow(
    /not unique/,
  );
});

test("a run that is resumed after its step was edited says so", async () => {
  const { root, repo, at } = await opened({ "d/a.json": v1(1), "d/b.json": "{", "d/c.json": v1(1) });
  const { run } = await upgradeAll(repo, at("d"), { ...write, maxFailures: 1 });
  writeFileSync(at("upgrades/doc/upgrade_v2_from_v1.ts"), "export default (d) => ({ ...d, n: 100 })");
  const resumed = await upgradeAll(await openRepository(root), at("d"), write);
  expect(resumed).toMatchObject({ run, notes: [expect.stringMatching(/upgrade_v2_from_v1.ts changed.*undo/)] });
});

test("what an SQLite trigger made of a row is undone, and rows are written out with their keys", async () => {
  const { root, repo, at } = await opened();
  const database = new Database(at("app.db"));
  database.exec(`CREATE TABLE docs (id INTEGER PRIMARY KEY, body TEXT);
    INSERT INTO docs VALUES (1, '${v1(1, ',\n"p":1.50')}'), (2, '${v1(1)}');
    CREATE TRIGGER stamp AFTER UPDATE ON docs BEGIN UPDATE docs SET body = json_set(body, '$.at', random()) WHERE id = new.id; END`);
  const report = await upgradeAll(repo, { source: `sqlite:${at("app.db")}`, table: "docs" }, write);
  expect(report.notes).toEqual([expect.stringContaining("changed 2 of the values")]);
  await undoRun(repo, { out: at("rows.ndjson") });
  expect(read(root, "rows.ndjson")).toBe(
    `{"key":"1","document":${v1(1, ', "p":1.50')}}\n{"key":"2","document":${v1(1)}}\n`,
  );
  expect(await undoRun(repo)).toMatchObject({ restored: 2, failed: 0, notes: [expect.stringContaining("trigger")] });
  expect(database.prepare("SELECT body ->> 'n' FROM docs").pluck().all([])).toEqual([1, 1]);
  expect(await undoRun(repo, { run: report.run })).toMatchObject({ unchanged: 2, failed: 0 });
});

test("a key that two rows have come to share keeps only those from being restored", async () => {
  const { repo, at } = await opened();
  const database = new Database(at("app.db"));
  database.exec(`CREATE TABLE docs (id, body); INSERT INTO docs VALUES (1, '${v1(1)}'), (2, '${v1(1)}')`);
  await upgradeAll(repo, { source: `sqlite:${at("app.db")}`, table: "docs", key: "id" }, write);
  database.exec(`INSERT INTO docs VALUES (2, '${v2(2)}')`);
  expect(await undoRun(repo, { force: true })).toMatchObject({ failures: [{ key: "2", code: "DUPLICATE_KEY" }] });
  expect(database.prepare("SELECT body FROM docs").pluck().all([])).toEqual([v1(1), v2(2), v2(2)]);
});

import { cpSync, readFileSync, symlinkSync } from "node:fs";
import path from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import Database from "libsql";
import { expect, onTestFinished, test } from "vitest";
import { openRepository, undoRun, upgradeAll, type Store } from "../../src/index.js";
import { KeyIndex } from "../../src/runs/journal/key-index.js";
import { sqliteStore } from "../../src/stores/sqlite.js";
import { folder, read, writeFiles, type Files } from "../support/folders.js";
import { RAISE, chain, unmarked } from "../support/repositories.js";
import { lines, project } from "../support/runs.js";
import { startS3 } from "../support/servers-s3.js";

const n = (value: number) => `{"n":${value}}`;
const many = (value: number) => lines(3, () => n(value));
const given = { from: "1", jobs: 1 };
const write = { ...given, write: true };

async function opened(files: Files, repository = unmarked(RAISE)) {
  const { root, run } = project({ ...repository, ...files });
  const [repo, at] = [await openRepository(root), (name: string) => path.join(root, name)];
  return {
    root,
    run,
    repo,
    at,
    upgrade: (name: string, options = {}) => upgradeAll(repo, at(name), { ...write, ...options }),
  };
}

test("a second run leaves what the first wrote, under whichever name, until that is undone", async () => {
  const { root, run, repo, at, upgrade } = await opened({ "d/a.json": n(0), "d/x/b.ndjson": many(0) });
  const first = await upgrade("d");
  writeFiles(root, { "d/new.json": n(0) });
  symlinkSync("d", at("link"));
  for (const source of ["d/a.json", "d/x", "link/**/*.ndjson"])
    expect(await upgrade(source, { from: "v1" })).toMatchObject({ total: 0, alreadyWritten: 1 });
  await run("runs --prune");
  const { stdout, status } = await run("upgrade d --from 1 --write");
  expect(status).toBe(0);
  expect(stdout).toMatch(
    new RegExp(`Not stepped again: 2 .*schemachain undo ${first.run}.*1 upgraded.*2 left as already`, "s"),
  );
  await undoRun(repo, { run: first.run });
  expect(await upgrade("d")).toMatchObject({ upgraded: 4, alreadyWritten: 1 });
  expect(["a.json", "new.json", "x/b.ndjson"].map((file) => read(root, "d", file))).toEqual([n(1), n(1), many(1)]);
});

test("a rehearsal and a copy heed the journal too, as does a copy of the project", async () => {
  const { root, at, upgrade } = await opened({ "d/a.json": n(0), "d/b.ndjson": many(0), "d/c.json": n(0) });
  expect(await upgrade("d", { limit: 2 })).toMatchObject({ upgraded: 4, stopped: "limit" });
  expect(await upgrade("d", { write: false })).toMatchObject({ upgraded: 1, alreadyWritten: 2 });
  await upgrade("d", { write: false, out: at("out") });
  expect(["a.json", "b.ndjson", "c.json"].map((file) => read(root, "out", file))).toEqual([n(1), many(1), n(1)]);
  const copy = folder();
  cpSync(root, copy, { recursive: true });
  expect(await upgradeAll(await openRepository(copy), path.join(copy, "d"), write)).toMatchObject({
    alreadyWritten: 2,
  });
});

test("results that gained a marker do not contradict the next run", async () => {
  const { upgrade } = await opened({ "d/a.json": n(0) }, chain(RAISE));
  await upgrade("d");
  expect(await upgrade("d")).toMatchObject({ failed: 0, alreadyWritten: 1 });
});

test("what was edited since fails, and what a backup put back is stepped", async () => {
  const { root, run, upgrade } = await opened({ "d/a.json": n(0), "d/b.ndjson": many(0), "d/c.ndjson": many(0) });
  const first = await upgrade("d");
  writeFiles(root, { "d/a.json": n(7), "d/b.ndjson": many(7), "d/c.ndjson": many(0) });
  const failure = { code: "CONFLICT", message: expect.stringContaining(`runs --prune ${first.run}`) };
  expect(await upgrade("d")).toMatchObject({ upgraded: 3, failures: [failure, failure] });
  await run(`runs --prune ${first.run}`);
  expect(await upgrade("d")).toMatchObject({ upgraded: 4, alreadyWritten: 1, failed: 0 });
});

test("the documents of a file move together, or not at all", async () => {
  const mixed = `${many(0)}{"n":"x"}\n`;
  const { root, upgrade } = await opened({ "a.ndjson": mixed });
  const report = await upgrade("a.ndjson");
  expect(report).toMatchObject({ total: 4, upgraded: 0, current: 0, failed: 4 });
  expect(report.failures.map(({ code }) => code)).toEqual(["INVALID_INPUT", "CONFLICT"]);
  expect([report.run, read(root, "a.ndjson")]).toEqual([undefined, mixed]);
});

test("other places in a file, and other versions, are other matters", async () => {
  const { root, upgrade } = await opened({ "a.json": `{"x":[${n(0)}],"y":[${n(0)}]}` }, unmarked(RAISE, RAISE));
  for (const at of ["/x/*", "/y/*"]) expect(await upgrade("a.json", { at, to: "2" })).toMatchObject({ upgraded: 1 });
  expect(await upgrade("a.json", { at: "/y/0" })).toMatchObject({ upgraded: 0, alreadyWritten: 1 });
  await upgrade("a.json", { at: "/*/0", from: "2" });
  expect(read(root, "a.json")).toBe(`{"x":[${n(2)}],"y":[${n(2)}]}`);
});

test("a version that a run only went through is not believed, in either direction", async () => {
  const down = (to: number) => `upgrades/doc/downgrade_v${to}_from_v${to + 1}.ts`;
  const lower = "export default (doc) => ({ ...doc, n: doc.n - 1 });";
  const { root, run, upgrade } = await opened(
    { "a.json": n(0), "b.json": n(3), [down(1)]: lower, [down(2)]: lower, [down(3)]: lower },
    unmarked(RAISE, RAISE, RAISE),
  );
  await upgrade("a.json", { to: "3" });
  const past = { code: "CONFLICT", message: expect.stringContaining("took it past version 2") };
  expect((await upgrade("a.json", { from: "2" })).failures).toMatchObject([past]);
  expect(await upgrade("a.json", { from: "3" })).toMatchObject({ upgraded: 1 });
  await run("downgrade b.json --from 4 --to 2 --write");
  expect((await run("downgrade b.json --from 3 --to 1 --write")).stdout).toContain("took it past version 3");
  expect([read(root, "a.json"), read(root, "b.json")]).toEqual([n(3), n(1)]);
});

test("nor is a version behind the one at which a run started", async () => {
  const down = (to: number) => `upgrades/doc/downgrade_v${to}_from_v${to + 1}.ts`;
  const lower = "export default (doc) => ({ ...doc, n: doc.n - 10 });";
  const { root, run, upgrade } = await opened(
    { "a.json": n(0), "b.json": n(30), "c.json": n(0), [down(1)]: lower, [down(2)]: lower },
    unmarked(RAISE, RAISE),
  );
  await upgrade("a.json", { from: "2" });
  const past = { code: "CONFLICT", message: expect.stringContaining("took it past version 1") };
  expect((await upgrade("a.json")).failures).toMatchObject([past]);
  await run("downgrade a.json --from 3 --to 1 --write");
  expect(await upgrade("a.json")).toMatchObject({ upgraded: 1 });

  await run("downgrade b.json --from 2 --to 1 --write");
  expect((await run("downgrade b.json --from 3 --to 1 --write")).stdout).toContain("took it past version 3");

  // What the second run found is the first one's result, and no restored backup of version 1.
  await upgrade("c.json", { to: "2" });
  await upgrade("c.json", { from: "2" });
  writeFiles(root, { "c.json": n(1) });
  expect(await upgrade("c.json")).toMatchObject({ upgraded: 0, alreadyWritten: 1 });
  expect(["a.json", "b.json", "c.json"].map((file) => read(root, file))).toEqual([n(-17), n(20), n(1)]);
});

test("a step that leaves a value as it is does not stop the next run", async () => {
  const { root, upgrade } = await opened({ "a.json": n(0) }, unmarked(RAISE, "(doc) => doc", RAISE));
  for (const from of [1, 2, 3]) await upgrade("a.json", { from: `${from}`, to: `${from + 1}` });
  expect(read(root, "a.json")).toBe(n(2));
});

test("a run without the journals is refused", async () => {
  const { root, at, upgrade } = await opened({ "d/a.json": n(0), "e/a.json": n(0) });
  await expect(upgrade("d", { journal: false })).rejects.toThrow("Leave out --no-journal");
  await upgrade("d");
  await expect(upgrade("d", { journalDir: at("other") })).rejects.toThrow("keep the journal there");
  await upgrade("e", { journalDir: at("other") });
  expect([read(root, "d/a.json"), read(root, "e/a.json")]).toEqual([n(1), n(1)]);
});

async function table() {
  const project = await opened({});
  const database = new Database(project.at("app.db"));
  database.exec(
    `CREATE TABLE docs (id INTEGER PRIMARY KEY, body TEXT); INSERT INTO docs VALUES (1, '${n(0)}'), (2, '${n(0)}')`,
  );
  const store = sqliteStore({ database, table: "docs", key: "id", column: "body" });
  const withWrite = (write: Store["write"]): Store =>
    Object.assign(Object.create(store), { write, isTransient: () => true });
  return {
    ...project,
    database,
    store,
    withWrite,
    bodies: (of = database) => of.prepare("SELECT body FROM docs").pluck().all([]),
  };
}

test("a journal table is found although it is not named", async () => {
  const { repo, store, bodies } = await table();
  await upgradeAll(repo, store, { ...write, journalTable: "kept", limit: 1 });
  for (const journalTable of [undefined, "other"])
    await expect(upgradeAll(repo, store, { ...write, journalTable })).rejects.toThrow("journal is in the table kept");
  await upgradeAll(repo, store, { ...write, journalTable: "kept" });
  expect(bodies()).toEqual([n(1), n(1)]);
});

test("runs with and without a version column do not step each other's results", async () => {
  const { repo, store, database, bodies } = await table();
  database.exec("ALTER TABLE docs ADD COLUMN version TEXT DEFAULT '1'");
  const withColumn = sqliteStore({ database, table: "docs", key: "id", column: "body", versionColumn: "version" });
  await upgradeAll(repo, store, { ...write, limit: 1 });
  const report = await upgradeAll(repo, withColumn, { write: true, jobs: 1 });
  expect(report).toMatchObject({ upgraded: 1, failures: [{ key: "1", code: "CONFLICT" }] });
  await expect(upgradeAll(repo, store, write)).rejects.toThrow("with --version-column version");
  expect(bodies()).toEqual([n(1), n(1)]);
});

test.each([undefined, "1"])("another version column is refused, unless for other documents (from %s)", async (from) => {
  const { repo, database, bodies } = await table();
  for (const column of ["v TEXT DEFAULT '1'", "w TEXT DEFAULT '1'", `other TEXT DEFAULT '${n(0)}'`])
    database.exec(`ALTER TABLE docs ADD COLUMN ${column}`);
  const upgrade = (column: string, versionColumn: string) =>
    upgradeAll(repo, sqliteStore({ database, table: "docs", key: "id", column, versionColumn }), { ...write, from });
  await upgrade("body", "v");
  await expect(upgrade("body", "w")).rejects.toThrow("with --version-column v");
  expect(await upgrade("body", "V")).toMatchObject({ upgraded: 0 });
  expect(await upgrade("other", "w")).toMatchObject({ upgraded: 2 });
  expect(bodies()).toEqual([n(1), n(1)]);
});

test("after a conflict, an application's edit is stepped, and another run's result is not", async () => {
  const { repo, database, store, withWrite, bodies } = await table();
  let raced = false;
  const racing = withWrite(async (writes) => {
    if (!raced) {
      raced = true;
      await upgradeAll(repo, store, { ...write, limit: 1 });
      database.exec(`UPDATE docs SET body = '${n(10)}' WHERE id = 2`);
    }
    return store.write(writes);
  });
  expect(await upgradeAll(repo, racing, write)).toMatchObject({ upgraded: 1, alreadyWritten: 1, failed: 0 });
  expect(bodies()).toEqual([n(1), n(11)]);
});

test("a write whose answer got lost is not made twice", async () => {
  const { repo, store, withWrite, bodies } = await table();
  let lost = 0;
  const losing = withWrite((writes) =>
    store.write(writes).then((it) => (lost++ ? it : Promise.reject(new Error("lost")))),
  );
  expect(await upgradeAll(repo, losing, write)).toMatchObject({ alreadyWritten: 2, failed: 0 });
  expect(bodies()).toEqual([n(1), n(1)]);
});

test("a copy of a database is made with what is known of the original", async () => {
  const { repo, at, store, bodies } = await table();
  await upgradeAll(repo, store, { ...write, limit: 1 });
  await upgradeAll(repo, store, { ...given, out: at("copy.db") });
  expect([bodies(), bodies(new Database(at("copy.db")))]).toEqual([
    [n(1), n(0)],
    [n(1), n(1)],
  ]);
});

test("objects are known under any prefix, and keep their form in a copy", async () => {
  const server = await startS3();
  onTestFinished(server.close);
  await server.put("in/x/a.json", n(0));
  await server.put("in/x/b.gz", gzipSync(many(0)));
  await server.put("in/c.json", n(0));
  const { root, repo, at } = await opened({});
  const under = (prefix: string) => ({ source: `s3://${server.bucket}/${prefix}`, endpoint: server.endpoint });
  await upgradeAll(repo, under("in/x"), write);
  expect(await upgradeAll(repo, under("in"), write)).toMatchObject({ upgraded: 1, alreadyWritten: 2 });
  await upgradeAll(repo, under("in"), { ...given, out: at("out") });
  expect(read(root, "out/x/a.json")).toBe(n(1));
  expect(String(gunzipSync(readFileSync(at("out/x/b.gz"))))).toBe(many(1));
});

test("the index finds every frame of every key, however it grows", () => {
  const index = new KeyIndex();
  const keys = Array.from({ length: 5000 }, (_, at) => `key ${at}`);
  for (const round of [0, 5000]) keys.forEach((key, at) => index.add(key, round + at));
  expect(keys.map((key) => index.framesOf(key).sort((a, b) => a - b))).toEqual(keys.map((_, at) => [at, at + 5000]));
  expect(index.framesOf("another")).toEqual([]);
});

test("a file fails where an earlier run has stepped only some of the documents that are meant now", async () => {
  const { root, upgrade } = await opened({ "a.json": `{"x":[${n(0)}],"y":[${n(0)}]}` });
  await upgrade("a.json", { at: "/x/*" });
  expect((await upgrade("a.json", { at: "/*/*" })).failures).toMatchObject([{ code: "CONFLICT" }]);
  expect(await upgrade("a.json", { at: "/x/0" })).toMatchObject({ failed: 0, upgraded: 0 });
  expect(read(root, "a.json")).toBe(`{"x":[${n(1)}],"y":[${n(0)}]}`);
});

test("an edited result that comes back after undo --force is not stepped again", async () => {
  const { root, repo, run, upgrade } = await opened({ "a.json": n(0) });
  await upgrade("a.json");
  writeFiles(root, { "a.json": n(5) });
  const { overwritten } = await undoRun(repo, { force: true });
  expect(await upgrade("a.json", { write: false })).toMatchObject({ upgraded: 1 });
  await undoRun(repo, { run: overwritten!.run });
  await run("runs --prune");
  expect((await upgrade("a.json")).failures).toMatchObject([{ code: "CONFLICT" }]);
  expect(read(root, "a.json")).toBe(n(5));
});

import path from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { openRepository, statusOf, undoRun, upgradeAll, upgradeOnRead, validateAll } from "../../src/index.js";
import { openStore } from "../../src/stores/open-store.js";
import type { StoreAddress } from "../../src/stores/store.js";
import { read, type Files } from "../support/folders.js";
import { RAISE, counter, unmarked } from "../support/repositories.js";
import { project, v1, v2 } from "../support/runs.js";

export const PART = "our's; --";
export const pair = (index: number) => JSON.stringify([["x", 'x","', "é,\\"][index % 3], String(index)]);
export const inPart = (index: number) => JSON.stringify([PART, String(index)]);

/** A database with no table `docs`, reached as an application would reach it. */
export interface Database {
  source: string;
  /** The type of a column for bytes, and a value for one. */
  bytes: string;
  literal(bytes: Uint8Array): string;
  exec(sql: string): unknown;
  rows(sql: string): Promise<any[][]>;
}

const write = { write: true, jobs: 1 };

/** What must hold for tables in every database. */
export function tableTests(create: () => Promise<Database>) {
  async function setUp(sql: string, address: Partial<StoreAddress> = {}, files: Files = unmarked(RAISE)) {
    const database = await create();
    await database.exec(sql.replace("BYTES", database.bytes));
    const { root, run } = project(files);
    const [repo, source] = [await openRepository<any>(root), { source: database.source, table: "docs", ...address }];
    return {
      ...database,
      root,
      repo,
      source,
      command: (name: string, ...flags: string[]) =>
        run([name, database.source, "--table", "docs", "--json", ...flags]),
      undo: (options = {}) => undoRun(repo, { source: database.source, ...options }),
    };
  }

  const TENANTS = `CREATE TABLE docs (id integer, tenant text, body text, PRIMARY KEY (tenant, id));
    INSERT INTO docs VALUES (1, 'a', '${v1(0)}'), (2, 'a', '{'), (1, 'b,"', '${v1(0)}')`;
  const BODIES = "SELECT body FROM docs ORDER BY tenant, id";

  test("a primary key of several columns is the default, and its keys are JSON", async () => {
    const { command, rows, undo, root } = await setUp(TENANTS, {}, counter());
    expect((await command("upgrade", "--write")).json).toMatchObject({ upgraded: 2, failures: [{ key: '["a","2"]' }] });
    expect((await rows(BODIES)).flat()).toEqual([v2(1), "{", v2(1)]);
    await undo({ source: undefined, out: path.join(root, "rows.ndjson") });
    expect(read(root, "rows.ndjson")).toContain(JSON.stringify({ key: JSON.stringify(['b,"', "1"]) }).slice(0, -1));
    expect(await undo()).toMatchObject({ restored: 2, failed: 0 });
    expect((await rows(BODIES)).flat()).toEqual([v1(0), "{", v1(0)]);
  });

  test("a name with a comma is one column, and can be one of several", async () => {
    const sql = `CREATE TABLE docs (a integer, b integer, "a,b" integer, body text);
      INSERT INTO docs VALUES (1, 2, 3, '{')`;
    const { repo, source } = await setUp(sql);
    for (const [key, spelled] of [
      ["a,b", "3"],
      ['"a","b"', '["1","2"]'],
      ["b, a", '["2","1"]'],
      ['"a,b",b', '["3","2"]'],
    ]) {
      const store = await openStore({ ...source, key, column: "body" });
      await store.close!();
      expect((await statusOf(repo, { ...store.address, source: source.source })).failures).toMatchObject([
        { key: spelled },
      ]);
    }
  });

  test("--where takes a value as text, and makes a key unique in its part", async () => {
    const { command, rows, undo } = await setUp(TENANTS, {}, counter());
    const none = await command("upgrade", "--where", "tenant=a' OR '1'='1", "--write");
    expect(none.json).toMatchObject({ total: 0, notes: [expect.stringContaining("fits --where")] });
    const { json } = await command("upgrade", "--key", "id", "--where", 'tenant=b,"', "--write");
    expect(json).toMatchObject({ total: 1, upgraded: 1 });
    expect((await rows(BODIES)).flat()).toEqual([v1(0), "{", v2(1)]);
    expect(await undo()).toMatchObject({ restored: 1, failed: 0 });
    expect((await command("status", "--where", "tenant=a", "--where", "id=1")).json).toMatchObject({ total: 1 });
  });

  test("rows that the write itself takes out of --where are undone", async () => {
    const sql = `CREATE TABLE docs (id integer PRIMARY KEY, body jsonb, v text GENERATED ALWAYS AS (body ->> 'schemaVersion') STORED);
      INSERT INTO docs (id, body) VALUES (1, '${v1(0)}')`;
    const { repo, source, undo } = await setUp(sql, { where: { v: "1" } }, counter());
    expect(await upgradeAll(repo, source, write)).toMatchObject({ upgraded: 1 });
    expect(await undo()).toMatchObject({ restored: 1, failed: 0 });
  });

  test.each([
    [{ key: "id" }, "not unique"],
    [{ key: "id,tenant,ID" }, "twice"],
    [{ key: "id,tenat" }, 'Did you mean "tenant"?'],
    [{ where: { body: "{}" }, column: "body" }, "--where and --column both name"],
    [{ where: { tenant: undefined } }, "a string or a number"],
    [{ where: "tenant=a" }, "a string or a number"],
    [{ versionColumn: "id" }, "--key and --version-column both name"],
  ])("%o is refused", async (address: any, message) => {
    const { repo, source } = await setUp(TENANTS, address);
    await expect(statusOf(repo, source)).rejects.toThrow(message);
  });

  const versioned = (type: string, ...rows: [version: string, body: string][]) =>
    `CREATE TABLE docs (id integer PRIMARY KEY, v ${type}, body text);
    INSERT INTO docs VALUES ${rows.map(([version, body], at) => `(${at + 1}, ${version}, '${body}')`).join()}`;
  const ROWS = "SELECT v, body FROM docs ORDER BY id";
  const [N0, N1] = ['{"n":0}', '{"n":1}'];
  const inColumn = { versionColumn: "v" };

  test.each([
    ["integer", Number],
    ["real", Number],
    ["text", String],
  ])("a version column of %s is read, written and undone with the document", async (type, as) => {
    const sql = versioned(type, ["'1'", N0], ["'2'", N0], ["'1'", '{"same":1}'], ["'7'", N0], ["'1'", v2(0)]);
    const steps = unmarked("(doc) => (doc.same ? doc : { n: doc.n + 1 })");
    const { repo, source, command, rows, undo } = await setUp(sql, inColumn, steps);
    const before = await rows(ROWS);
    const failures = [
      { key: "4", code: "UNKNOWN_VERSION" },
      { key: "5", code: "NO_VERSION" },
    ];
    expect(await validateAll(repo, source)).toMatchObject({ versions: { doc: { 1: 2, 2: 1 } }, failures });
    expect(await upgradeAll(repo, source)).toMatchObject({ upgraded: 2, current: 1, failures });
    expect((await command("upgrade", "--version-column", "v", "--write")).json).toMatchObject({ upgraded: 2 });
    expect(await rows(ROWS)).toEqual([[as(2), N1], [as(2), N0], [as(2), '{"same":1}'], ...before.slice(3)]);
    expect(await upgradeAll(repo, source, write)).toMatchObject({ upgraded: 0, current: 3 });
    expect(await undo()).toMatchObject({ restored: 2, failed: 0 });
    expect(await rows(ROWS)).toEqual(before);
  });

  test("a NULL version is told by the document, or by --from, and is filled in", async () => {
    const sql = versioned("integer", ["NULL", N0], ["NULL", v2(5)], ["2", N0]);
    const { repo, source, rows, undo } = await setUp(sql, inColumn);
    const failures = [{ key: "1", message: expect.stringMatching(/column is NULL.*--from/) }];
    expect(await upgradeAll(repo, source, write)).toMatchObject({ upgraded: 1, failures });
    expect(await upgradeAll(repo, source, { ...write, from: "1" })).toMatchObject({ upgraded: 1, current: 2 });
    expect(await rows(ROWS)).toEqual([
      [2, N1],
      [2, v2(5)],
      [2, N0],
    ]);
    await undo();
    await undo();
    expect(await rows(ROWS)).toEqual([
      [null, N0],
      [null, v2(5)],
      [2, N0],
    ]);
  });

  test("an edit of the version alone is a conflict for undo, and --force keeps it", async () => {
    const { repo, root, source, rows, exec, undo } = await setUp(versioned("text", ["'1'", N0]), inColumn);
    await upgradeAll(repo, source, write);
    await undo({ source: undefined, out: path.join(root, "rows.ndjson") });
    expect(read(root, "rows.ndjson")).toBe(`{"key":"1","version":"1","document":${N0}}\n`);
    const without = { ...source, versionColumn: undefined, column: "body" };
    expect(await undo({ source: without, copy: true })).toMatchObject({ failures: [{ code: "BAD_OPTION" }] });
    await exec("UPDATE docs SET v = '3'");
    expect(await undo()).toMatchObject({ restored: 0, failures: [{ code: "CONFLICT" }] });
    const { overwritten } = await undo({ force: true });
    expect(await rows(ROWS)).toEqual([["1", N0]]);
    await undo({ run: overwritten!.run });
    expect(await rows(ROWS)).toEqual([["3", N1]]);
  });

  const labelled = (...labels: string[]): Files =>
    Object.fromEntries([
      ["current_version", `doc ${labels.at(-1)}\n`],
      ...labels.map((it, at) => [`schemas/doc/${it}/schema.json`, { type: "object", previousVersion: labels[at - 1] }]),
      ...labels
        .slice(1)
        .map((it, at) => [`upgrades/doc/upgrade_v${it}_from_v${labels[at]}.ts`, `export default ${RAISE}`]),
    ]);

  test.each([
    ["integer", ["1.0", "2.0"], { upgraded: 1 }, [2, N1]],
    ["integer", ["1", "1.5"], { failures: [{ code: "INVALID_OUTPUT" }] }, [1, N0]],
    ["integer", ["1", "2.0.0"], { failures: [{ code: "INVALID_OUTPUT" }] }, [1, N0]],
    ["real", ["1", "1.1", "1.10"], { failures: [{ code: "INVALID_OUTPUT" }] }, [1, N0]],
  ])("a column of %s takes the last of %j only if it would read back", async (type, labels, report, row) => {
    const { repo, source, rows } = await setUp(versioned(type, ["1", N0]), inColumn, labelled(...labels));
    expect(await upgradeAll(repo, source, write)).toMatchObject(report);
    expect(await rows(ROWS)).toEqual([row]);
  });

  test("bytes, zipped or not, move with their version, and are copied as lines", async () => {
    const sql = "CREATE TABLE docs (id integer PRIMARY KEY, v integer, body BYTES)";
    const { repo, root, source, exec, literal, rows, undo } = await setUp(sql, inColumn);
    const bodies = [Buffer.from(N0), gzipSync(N0), gzipSync(`${N0}\n{"n":"x"}\n`)];
    await exec(`INSERT INTO docs VALUES ${bodies.map((it, at) => `(${at}, 1, ${literal(it)})`).join()}`);
    const copy = await upgradeAll(repo, source, { out: path.join(root, "out.ndjson") });
    expect(read(root, "out.ndjson")).toBe(`${N1}\n${N1}\n${N1}\n{"n":"x"}\n`);
    expect(copy.notes).toEqual([expect.stringContaining("old documents among the new")]);
    expect(await upgradeAll(repo, source, write)).toMatchObject({ upgraded: 2, failed: 2 });
    const [plain, zipped, mixed] = await rows(ROWS);
    expect([plain, zipped![0], String(gunzipSync(zipped![1])), mixed]).toEqual([
      [2, Buffer.from(N1)],
      2,
      N1,
      [1, bodies[2]],
    ]);
    await undo();
    expect(await rows(ROWS)).toEqual(bodies.map((it) => [1, it]));
  });

  test("on read, a tenant's rows are got, put and updated with their versions", async () => {
    const sql = `CREATE TABLE docs (tenant text, id integer, v integer, body text, PRIMARY KEY (tenant, id));
      INSERT INTO docs VALUES ('a', 1, 1, '${N0}'), ('a', 2, 1, '${N0}'), ('a', 3, NULL, '${v2(0)}'), ('b', 1, 1, '${N0}')`;
    const { repo, source, rows } = await setUp(sql, { ...inColumn, where: { tenant: "a" } });
    const store = await openStore(source);
    const docs = upgradeOnRead<any, any>(repo, store, { writeBack: true });
    for (const key of [["a", 1], '["a", 1]']) expect(await docs.get(key)).toEqual({ n: 1 });
    await docs.get(["a", 3]);
    await docs.update(["a", 2], (doc: any) => ({ n: doc.n + 10 }));
    await docs.put(["a", 4], { n: 4 });
    expect(await docs.get(["b", 1])).toBeUndefined();
    for (const id of [1, 5])
      await expect(docs.put(["b", id], { n: 9 })).rejects.toMatchObject({ code: "STORE_FAILED" });
    await expect(docs.put(["a", 4], JSON.parse(v1(0)))).rejects.toThrow("Upgrade it first");
    await expect(docs.get("1")).rejects.toThrow('["tenant","id"]');
    await docs.settled();
    await store.close!();
    expect(await rows("SELECT v, body FROM docs ORDER BY tenant, id")).toEqual([
      [2, N1],
      [2, '{"n":11}'],
      [2, v2(0)],
      [2, '{"n":4}'],
      [1, N0],
    ]);
  });

  test("--from steps no row twice, whichever part of the table a run takes", async () => {
    const sql = `CREATE TABLE docs (tenant text, id integer, state text, v text, body text, PRIMARY KEY (tenant, id));
      INSERT INTO docs VALUES ('a', 1, 'open', NULL, '${N0}'), ('b', 1, 'shut', NULL, '${N0}'), ('c', 1, 'shut', NULL, '${N0}')`;
    const { repo, source, exec, rows, undo } = await setUp(sql, { column: "body" });
    const upgrade = (address: object) => upgradeAll(repo, { ...source, ...address }, { ...write, from: "1" });
    await upgrade({ key: "id", where: { tenant: "a" } });
    expect(await upgrade({ key: "id", where: { tenant: "b" } })).toMatchObject({ upgraded: 1, failed: 0 });
    await expect(upgrade({ key: "id,tenant" })).rejects.toThrow(/same --key/);
    await undo();
    await undo();
    await upgrade({ where: { state: "open" } });
    await exec("UPDATE docs SET state = 'shut'");
    expect(await upgrade({ where: { state: "shut" } })).toMatchObject({ upgraded: 2, alreadyWritten: 1 });
    await exec("UPDATE docs SET v = '1' WHERE tenant = 'a'");
    expect(await upgrade(inColumn)).toMatchObject({ upgraded: 0, failed: 3 });
    expect((await rows(BODIES)).flat()).toEqual([N1, N1, N1]);
  });

  test("--from knows a part under another spelling, and refuses the whole after it", async () => {
    const sql = `CREATE TABLE docs (tenant integer, id integer, body text, PRIMARY KEY (tenant, id));
      INSERT INTO docs VALUES (1, 1, '${N0}')`;
    const { repo, source } = await setUp(sql);
    const upgrade = (address: object) => upgradeAll(repo, { ...source, ...address }, { ...write, from: "1" });
    await upgrade({ key: "id", where: { tenant: 1 } });
    expect(await upgrade({ key: "id", where: { tenant: "01" } })).toMatchObject({ upgraded: 0, alreadyWritten: 1 });
    await expect(upgrade({})).rejects.toThrow(/same --key/);
  });
}

import { createReadStream, existsSync, linkSync, symlinkSync } from "node:fs";
import path from "node:path";
import { Writable } from "node:stream";
import Database from "libsql";
import { expect, test } from "vitest";
import { openRepository, undoRun, upgradeAll } from "../../src/index.js";
import { bin, start } from "../support/command.js";
import { folder, listFiles, read, writeFiles, type Files } from "../support/folders.js";
import { chain, counter } from "../support/repositories.js";
import { lines, project, v1, v2 } from "../support/runs.js";

const BAD = '{"schemaVersion":"9"}';
const STEP = "upgrades/doc/upgrade_v2_from_v1.ts";
type Paths = Partial<Record<"out" | "rejects" | "failures" | "journalDir", string>>;

async function setUp(files: Files, links: Record<string, string> = {}) {
  const root = folder({ ...counter(), ...files });
  for (const [link, target] of Object.entries(links)) symlinkSync(target, path.join(root, link));
  const repository = await openRepository(root);
  const at = (name: string) => `${root}/${name}`;
  const upgrade = (source: string, paths: Paths, write = false) => {
    const options = Object.fromEntries(Object.entries(paths).map(([flag, name]) => [flag, at(name)]));
    return upgradeAll(repository, at(source), { ...options, write, jobs: 1 });
  };
  const contents = () => listFiles(root).map((file) => [file, read(root, file)]);
  return { root, repository, at, upgrade, contents };
}

test.each<[string, Paths, string]>([
  ["data/a.json", { out: "data" }, "part of the source"],
  ["data/a.json", { out: "o.json", rejects: "alias" }, "part of the source"],
  ["data/a.json", { out: "hard.json" }, "the source itself"],
  ["data/a.json", { out: "inner/../a.json" }, "the source itself"],
  ["data", { out: "." }, "part of the source"],
  ["data", { out: "archive" }, "part of the source"],
  ["data/**/*.json", { failures: "archive/linked.json" }, "the source itself"],
  ["data/a.json", { out: "o/", rejects: "o/a.json" }, "a path each"],
  ["data/a.json", { out: "new.json", rejects: "dangling" }, "a path each"],
  ["data/a.json", { out: "o", rejects: "o/r.json" }, "a path each"],
  ["data", { out: "o", rejects: "o/data" }, "a path each"],
  ["data", { out: "o", failures: "o/a.json" }, "a path each"],
  ["data", { out: "folded" }, "two files"],
  ["data/a.json", { out: "schemas/doc/1/schema.json" }, "part of a repository"],
  ["data/a.json", { out: "o.json", rejects: STEP }, "part of a repository"],
  ["data/a.json", { out: "current_version" }, "part of a repository"],
  ["data/a.json", { out: "lib/table.json" }, "part of a repository"],
  ["data/a.json", { failures: "schemas/doc/type.json" }, "part of a repository"],
  ["data/a.json", { failures: ".schemachain/runs/f" }, "among the journals"],
  ["data/a.json", { failures: "j", journalDir: "j" }, "a path each"],
  ["data/a.json", { failures: "lib/log.ndjson" }, "not an earlier list of failures"],
])("%s with %j is refused, and nothing is written", async (source, paths, words) => {
  const { at, upgrade, contents } = await setUp(
    {
      "data/a.json": v1(1),
      "data/data/a.json": BAD,
      "archive/linked.json": v1(1),
      "folded/keep": "",
      "lib/table.json": "{}",
      "lib/log.ndjson": '{"key":"a","code":"E","message":"m","user":7}\n',
      [STEP]: 'import table from "../../lib/table.json"; export default (doc) => ({ ...doc, table });',
    },
    { alias: "data", inner: "data/data", dangling: "new.json", "data/linked.json": "../archive/linked.json" },
  );
  linkSync(at("data/a.json"), at("hard.json"));
  const before = contents();
  if (paths.out === "folded") symlinkSync(".", at("folded/data"));
  await expect(upgrade(source, paths)).rejects.toThrow(words);
  if (paths.out !== "folded") expect(contents()).toEqual(before);
});

test("outputs may share a folder, go through a dangling link, and make an example", async () => {
  const { root, upgrade } = await setUp({ "data/a.json": v1(1), "data/b.json": BAD }, { link: "far/copy.json" });
  await upgrade("data", { out: "o", rejects: "o/rejects", failures: "o/failures.ndjson" });
  expect(listFiles(path.join(root, "o"))).toEqual(["a.json", "failures.ndjson", "rejects/b.json"]);
  await upgrade("data/a.json", { out: "link" });
  await upgrade("data/a.json", { out: "schemas/doc/2/examples/a.json" });
  expect([read(root, "far/copy.json"), read(root, "schemas/doc/2/examples/a.json")]).toEqual([v2(2), v2(2)]);
});

test("--failures replaces its earlier list, also one that a kill cut short", async () => {
  const { root, upgrade } = await setUp({ "a.json": BAD, f: "" });
  await upgrade("a.json", { failures: "f" });
  const list = read(root, "f");
  writeFiles(root, { f: list + list + list.slice(0, 20) });
  await upgrade("a.json", { failures: "f" });
  expect(read(root, "f")).toBe(list);
});

test("files of an earlier run are named and kept", async () => {
  const files = { "data/a.json": v1(1), "data/b.json": BAD, "r/a.json": BAD, "r/gone.json": BAD, "o/b.json": v2(2) };
  const { root, upgrade } = await setUp(files);
  expect((await upgrade("data", { out: "o", rejects: "r" })).notes).toEqual([
    expect.stringMatching(/^This run did not write .*: \S+o\/b.json\. /),
    expect.stringMatching(/^This run did not write .*: \S+r\/a.json, \S+r\/gone.json\. /),
  ]);
  expect(read(root, "r/gone.json")).toBe(BAD);
});

test("a journal is no place for output and holds no documents, wherever it is kept", async () => {
  const { at, repository, upgrade } = await setUp({ "data/a.json": v1(1) });
  const { run } = await upgrade("data", { journalDir: "data/j" }, true);
  await expect(upgrade("data/a.json", { out: `data/j/runs/${run}/run.json` })).rejects.toThrow("part of a journal");
  const out = at(`data/j/runs/${run}/more.log`);
  await expect(undoRun(repository, { journalDir: at("data/j"), out })).rejects.toThrow("part of a journal");
  expect(await upgrade("data", {})).toMatchObject({ total: 1, failed: 0 });
});

test("the files beside an SQLite database are part of it", async () => {
  const { at, repository } = await setUp({ "old.db-wal": "log" }, { link: "app" });
  const database = new Database(at("app"));
  database.exec("CREATE TABLE docs (id INTEGER PRIMARY KEY, body TEXT)");
  database.close();
  const refused = (options: object) =>
    expect(upgradeAll(repository, { source: `sqlite:${at("link")}`, table: "docs" }, options)).rejects;
  for (const name of ["app", "app-wal", "app-shm", "app-journal"])
    await refused({ failures: at(name) }).toThrow("the source itself");
  await refused({ out: at("copy.db"), failures: at("copy.db-journal") }).toThrow("a path each");
  await refused({ out: at("old.db") }).toThrow("old.db-wal exists");
});

test("a program's streams are judged by their files, and by their last write", async () => {
  const { at, repository } = await setUp({ "a.json": v1(1) });
  const input = createReadStream(at("a.json"));
  await expect(upgradeAll(repository, input, { out: at("a.json") })).rejects.toThrow("the source itself");
  input.destroy();
  const out = new Writable({ write: (_chunk, _encoding, done) => void setTimeout(done, 20, new Error("full")) });
  await expect(upgradeAll(repository, at("a.json"), { out })).rejects.toThrow("cut short: full");
});

const shell = (root: string, line: string) =>
  start("sh", ["-c", `sc() { "${process.execPath}" "${bin}" "$@"; }; ${line}`], { cwd: root }).done;

test.skipIf(process.platform !== "linux").each([
  ["sc upgrade - --out a.ndjson < a.ndjson", "the source itself"],
  ["sc upgrade a.ndjson --out - >> a.ndjson", "Standard output leads to"],
  ["sc status a.ndjson 2>> a.ndjson", "Standard error leads to"],
  ["sc upgrade a.ndjson --out - --failures f > f", "a path each"],
  [`sc diff doc 1 2 --patch >> ${STEP}`, "part of a repository"],
])("%s is refused", async (line, words) => {
  const { root } = project({ ...counter(), "a.ndjson": v1(1) });
  const { status, stdout, stderr } = await shell(root, line);
  expect(stdout + stderr).toContain(words);
  expect([status, read(root, "a.ndjson"), read(root, STEP)]).toEqual([2, v1(1), counter()[STEP]]);
});

test.skipIf(process.platform !== "linux").each(["--out -", "--to 2 --json"])(
  "a short write of upgrade %s is an error",
  async (flags) => {
    const { root } = project({ ...counter(), "a.ndjson": lines(100, (n) => (n % 2 ? v1(n) : BAD)) });
    const { status, stderr } = await shell(root, `ulimit -f 1; sc upgrade a.ndjson ${flags} > o`);
    expect([status, stderr]).toEqual([2, expect.stringContaining("cut short: EFBIG")]);
  },
);

test("generated code does not replace a step or its helper", async () => {
  const { root, run } = project({
    ...chain('import { k } from "../../lib/k.js"; export default (doc) => ({ ...doc, k });'),
    "lib/k.js": "export const k = 1;",
    "upgrades/doc/index.ts": "// Generated by schemachain types\n",
    "upgrades/doc/doc.ts": "export const mine = 1;",
  });
  for (const line of [
    "bundle --out lib/k.js",
    "bundle --out upgrades/doc/upgrade_v2_from_v1.mjs",
    "types --out upgrades/doc",
  ])
    expect((await run(line)).stderr).toContain("part of a repository");
  expect(existsSync(path.join(root, "lib/k.d.ts"))).toBe(false);
});

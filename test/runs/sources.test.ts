import { chmodSync, lstatSync, readFileSync, statSync, symlinkSync } from "node:fs";
import path from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import Database from "libsql";
import { expect, test } from "vitest";
import { listFiles, read } from "../support/folders.js";
import { chain, counter } from "../support/repositories.js";
import { project, v1, v2 } from "../support/runs.js";

test("a rehearsal runs everything, shows a sample and writes nothing", async () => {
  const { root, run } = project({ ...counter(), "a.ndjson": `${v1(1)}\n${v2(5)}\n` });
  const before = listFiles(root);
  const { json, status } = await run("upgrade a.ndjson --json");
  expect(json).toMatchObject({ total: 2, upgraded: 1, current: 1, failed: 0, versions: { doc: { 1: 1, 2: 1 } } });
  expect(json.samples).toMatchObject([
    { key: "a.ndjson:1", from: "1", to: "2", diff: expect.stringContaining('+  "n": 2') },
  ]);
  expect([status, listFiles(root), read(root, "a.ndjson")]).toEqual([0, before, `${v1(1)}\n${v2(5)}\n`]);
});

test("NDJSON keeps blank lines, line ends and bad lines, and the report's line numbers are true", async () => {
  const bad = Buffer.from('{"schemaVersion":"1","n":1,"s":"caf\xe9"}\r\n', "latin1");
  const file = (doc: typeof v1, n: number) =>
    Buffer.concat([Buffer.from(`\ufeff${doc(n)}\r\n\r\n{"schemaV\r\n`), bad, Buffer.from(`  ${doc(n)} `)]);
  const { root, run } = project({ ...counter(), "a.JSONL": file(v1, 1) });
  const { json, status } = await run("upgrade a.JSONL --write --json");
  expect(status).toBe(1);
  expect(json.failures).toMatchObject([
    { key: "a.JSONL:3", code: "BAD_JSON" },
    { key: "a.JSONL:4", code: "BAD_JSON", message: expect.stringContaining("UTF-8 at byte 35") },
  ]);
  expect(readFileSync(path.join(root, "a.JSONL"))).toEqual(file(v2, 2));
});

test("a folder is upgraded at any depth in every form, and a second run touches nothing", async () => {
  const utf16 = (text: string) => Buffer.from(`\ufeff${text}`, "utf16le");
  const array = (version: number, n: number) => `[\n\t{\n\t\t"schemaVersion": "${version}",\n\t\t"n": ${n}\n\t}\n]`;
  const { root, run } = project({
    ...counter(),
    "dätä [1]/one.JSON": utf16(v1(1)),
    "dätä [1]/a/b/array.json": array(1, 1),
    "dätä [1]/zipped.ndjson.gz": gzipSync(`${v1(1)}\n`),
    "dätä [1]/notes.txt": "not a document",
  });
  const data = path.join(root, "dätä [1]");
  expect((await run(["upgrade", "dätä [1]", "--write", "--json"])).json).toMatchObject({ total: 3, upgraded: 3 });
  expect(readFileSync(path.join(data, "one.JSON"))).toEqual(utf16(v2(2)));
  expect(read(data, "a/b/array.json")).toBe(array(2, 2));
  expect(gunzipSync(readFileSync(path.join(data, "zipped.ndjson.gz"))).toString()).toBe(`${v2(2)}\n`);
  const inodes = () => listFiles(data).map((file) => statSync(path.join(data, file)).ino);
  const before = inodes();
  const again = await run(["upgrade", "dätä [1]/**/*.{JSON,json,gz}", "--write", "--json"]);
  expect([again.json.current, again.json.run, inodes()]).toEqual([3, undefined, before]);
});

test("permissions and symbolic links survive, and a file reached twice is upgraded once", async () => {
  const { root, run } = project({ ...counter(), "data/a.json": v1(1), "elsewhere/b.ndjson": v1(1) });
  chmodSync(path.join(root, "data/a.json"), 0o640);
  symlinkSync("a.json", path.join(root, "data/again.json"));
  symlinkSync("../elsewhere/b.ndjson", path.join(root, "data/b.ndjson"));
  symlinkSync(".", path.join(root, "data/loop"));
  expect((await run("upgrade data --write --json")).json).toMatchObject({ total: 2, upgraded: 2, skippedFiles: 2 });
  expect([read(root, "data/a.json"), read(root, "elsewhere/b.ndjson")]).toEqual([v2(2), v2(2)]);
  expect(statSync(path.join(root, "data/a.json")).mode & 0o777).toBe(0o640);
  expect(["again.json", "b.ndjson"].map((name) => lstatSync(path.join(root, "data", name)).isSymbolicLink())).toEqual([
    true,
    true,
  ]);
});

test("--out mirrors a glob, with failed and damaged files as they were", async () => {
  const cut = gzipSync(`${v1(1)}\n`.repeat(50)).subarray(0, 30);
  const files = { "in/a.doc": v1(1), "in/x/bad.doc": "{,}", "in/x/cut.doc": cut, "in/x/open.doc": `[${v1(1)},` };
  const { root, run } = project({ ...counter(), ...files });
  expect((await run("upgrade in/**/*.doc --out copy --json")).json).toMatchObject({ total: 4, upgraded: 1, failed: 3 });
  expect(listFiles(path.join(root, "copy"))).toEqual(["a.doc", "x/bad.doc", "x/cut.doc", "x/open.doc"]);
  expect([read(root, "copy/a.doc"), read(root, "copy/x/bad.doc"), read(root, "copy/x/open.doc")]).toEqual([
    v2(2),
    "{,}",
    `[${v1(1)},`,
  ]);
  expect(readFileSync(path.join(root, "copy/x/cut.doc"))).toEqual(cut);
});

test.each([
  ["a.json", `[{}, ${v1(1)}, 7, ${v1(2)}]\n`, `[ ${v2(2)}, ${v2(3)}]\n`, "[{}, 7]\n"],
  ["a.ndjson", `{}\n${v1(1)}\n7\n${v1(2)}\n`, `${v2(2)}\n${v2(3)}\n`, "{}\n7\n"],
])("--rejects diverts what fails in %s, in the same form", async (name, input, kept, rejected) => {
  const { root, run } = project({ ...counter(), [name]: input });
  expect((await run(`upgrade ${name} --out kept --rejects rejected`)).status).toBe(1);
  expect([read(root, "kept"), read(root, "rejected"), read(root, name)]).toEqual([kept, rejected, input]);
});

test("on standard output there are documents only, whatever a step prints", async () => {
  const noisy = `import fs from "node:fs";
    export default (doc) => { console.log("log"); process.stdout.write("write"); fs.writeSync(1, "raw"); return doc; };`;
  const { run } = project(chain(noisy));
  const { stdout, stderr, status } = await run("upgrade - --json", { input: `${v1(1)}\n` });
  expect([stdout, status]).toEqual([`${v2(1)}\n`, 0]);
  expect(stderr).toMatch(/^log\nwriteraw\{\s+"total": 1/);
});

test("a document past a limit fails, stays as it was, and the run goes on", async () => {
  const big = v1(1, `,"s":"${"x".repeat(900_000)}"`);
  const deep = (doc: typeof v1, n: number, depth: number) => doc(n, `,"d":${"[".repeat(depth)}${"]".repeat(depth)}`);
  const input = [big, deep(v1, 1, 5000), deep(v1, 1, 900), v1(1)];
  const { root, run } = project({ ...counter(), "a.ndjson": input.join("\n"), "deep.json": input[1] });
  const { json } = await run("upgrade a.ndjson --write --max-size 100kB --json");
  expect(json.failures).toMatchObject([1, 2].map((line) => ({ key: `a.ndjson:${line}`, code: "TOO_LARGE" })));
  expect(read(root, "a.ndjson")).toBe([big, input[1], deep(v2, 2, 900), v2(2)].join("\n"));
  expect((await run("upgrade deep.json --max-depth 6000 --out -")).stdout).toBe(deep(v2, 2, 5000));
});

test.each([
  ["upgrade nothing/*.json", "Nothing matches"],
  ["status missing.json", "no file or folder missing.json"],
  ["upgrade a.json --type dox", 'Did you mean "doc"'],
  ["upgrade a.json --to 22", 'Did you mean "2"'],
  ["upgarde a.json", 'Did you mean "upgrade"'],
  ["upgrade a.json --wirte", "wirte"],
  ["upgrade a.json --out a.json", "is the source itself"],
  ["upgrade a.json --failures a.json", "is the source itself"],
  ["upgrade a.json --write --out b.json", "Choose --write"],
  ["upgrade a.json --limit many", "--limit takes"],
  ["upgrade a.json b.json", "put a glob in quotes"],
  ["upgrade a.json --out b --out c", "--out is given more than once"],
  ["upgrade -", "no documents"],
  ["undo", "no run to undo"],
])("%s cannot run, and says why", async (line, words) => {
  const { root, run } = project({ ...counter(), "a.json": v1(1) });
  const { status, stdout, stderr } = await run(line);
  expect([status, stdout, read(root, "a.json")]).toEqual([2, "", v1(1)]);
  expect(stderr).toContain(words);
});

test("an SQLite source is copied as a database, or as lines", async () => {
  const { root, run } = project(counter());
  const open = (name: string) => new Database(path.join(root, name));
  open("app.db").exec(`PRAGMA journal_mode = WAL; CREATE TABLE docs (id INTEGER PRIMARY KEY, body TEXT);
    INSERT INTO docs VALUES (7, '${v1(1)}'), (9, '{}')`);
  const rows = (name: string) => open(name).prepare("SELECT * FROM docs").raw().all();
  expect((await run("upgrade sqlite:app.db --table docs --out copy.db --json")).json).toMatchObject({
    upgraded: 1,
    failed: 1,
  });
  expect(rows("copy.db")).toEqual([
    [7, v2(2)],
    [9, "{}"],
  ]);
  expect(rows("app.db")).toEqual([
    [7, v1(1)],
    [9, "{}"],
  ]);
  expect((await run("upgrade sqlite:app.db --table docs --out -")).stdout).toBe(`${v2(2)}\n{}\n`);
  expect(listFiles(root).filter((file) => file.includes("schemachain"))).toEqual([]);
});

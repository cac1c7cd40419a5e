import { appendFileSync, readFileSync } from "node:fs";
import path from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { openRepository, upgradeAll } from "../../src/index.js";
import { indented, layouts, tokens, type Layout, type Tokens } from "../engine/json/texts.js";
import { listFiles, read, writeFiles } from "../support/folders.js";
import { BARE_ARRAYS, chain, counter } from "../support/repositories.js";
import { appears, gatedStep, lines, project, v1, v2 } from "../support/runs.js";
import { startSchemachain } from "../support/command.js";

const object = (members: Record<string, Tokens>): Tokens => ({
  members: Object.entries(members).map(([name, it]) => [`"${name}"`, it]),
});
const oneLine: Layout = (it) => indented("", "")(it);

test.each([undefined, "/rows/*/doc"])("in every form, an identity step changes only the marker (at %s)", async (at) => {
  const FORMS: Record<string, (values: Tokens[], print: Layout) => string> = {
    json: ([first], print) => print(first!),
    array: (values, print) => print(values),
    lines: (values) => `${values.map(oneLine).join("\r\n")}\n`,
    row: (values, print) => values.map(print).join(""),
    pretty: (values) => `${values.map(indented("  ")).join("\n")}\n`,
  };
  const storing = fc.constantFrom(
    (text: string) => Buffer.from(text),
    (text: string) => Buffer.from(`\ufeff${text}`, "utf16le"),
    (text: string) => gzipSync(text),
  );
  const file = fc.tuple(fc.constantFrom(...Object.values(FORMS)), fc.array(tokens, { minLength: 1 }), layouts, storing);
  const samples = fc.sample(file, { seed: 3, numRuns: Number(process.env.FUZZ_RUNS ?? 150) });
  const files = (version: string) =>
    samples.map(([form, list, print, store]) => {
      const docs = list.map((a) => object({ a, schemaVersion: `"${version}"` }));
      const wrap = (doc: Tokens, id: number) => object({ n: list[0]!, rows: [object({ id: `${id}.0`, doc })] });
      return store(form(at ? docs.map(wrap) : docs, print));
    });
  const { root } = project(chain("(doc) => doc"));
  writeFiles(root, Object.fromEntries(files("1").map((bytes, index) => [`in/${index}`, bytes])));
  const options = { at, include: ["*"], out: path.join(root, "out") };
  expect((await upgradeAll(await openRepository(root), path.join(root, "in"), options)).failures).toEqual([]);
  const plain = (bytes: Buffer) => (bytes[0] === 0x1f ? gunzipSync(bytes) : bytes).toString("latin1");
  files("2").forEach((bytes, index) => expect(plain(readFileSync(`${root}/out/${index}`))).toBe(plain(bytes)));
});

test("the content tells the form; a damaged line fails alone, and a broken value in a row stops its file", async () => {
  const broken = `${v1(1)}{"a":[${v1(1)}${v1(1)}`;
  const files = (doc: typeof v1, n: number) => ({
    "data/broken.json": broken,
    "data/lines.json": `{"cut\n${doc(n)}\n{"a":1,\n${doc(n)}\n`,
    "data/one.json": `${doc(n)}\n`,
    "data/row.json": `${doc(n)}{"n":NaN}${doc(n)}`,
  });
  const { root, run } = project({ ...counter(), ...files(v1, 1) });
  const contents = () => Object.fromEntries(Object.keys(files(v1, 1)).map((name) => [name, read(root, name)]));
  const { json } = await run("upgrade data --write --json");
  expect(json).toMatchObject({ upgraded: 5, failed: 4 });
  expect(json.failures.map(({ key }: any) => key.slice(5))).toEqual([
    "broken.json",
    "lines.json:1",
    "lines.json:3",
    "row.json[1]",
  ]);
  expect(contents()).toEqual(files(v2, 2));
  appendFileSync(path.join(root, "data/lines.json"), `${v2(7)}\n`);
  expect((await run("undo --json")).json).toMatchObject({ restored: 3, failed: 0 });
  expect(contents()).toEqual({ ...files(v1, 1), "data/lines.json": `${files(v1, 1)["data/lines.json"]}${v2(7)}\n` });
});

test.each([
  ["", `{\n}\n${v1(1)}\n{}\n`, `${v2(2)}\n`, "{\n}\n{}\n"],
  [
    " --at /hits/*/doc",
    `{"hits":[{"id":1,"doc":{}},{"id":2,"doc":${v1(1)}},{"id":3}],"n":3}`,
    `{"hits":[{"id":2,"doc":${v2(2)}},{"id":3}],"n":3}`,
    '{"hits":[{"id":1,"doc":{}}],"n":3}',
  ],
  [" --at /doc", `{"doc":${v1(1)}}\n{"id":2,"doc":7}\n{"cut\n`, `{"doc":${v2(2)}}\n`, '{"id":2,"doc":7}\n{"cut\n'],
  [" --at /u/*", `{"u":{"a":${v1(1)}}}\n{"u":{"b":7}}\n`, `{"u":{"a":${v2(2)}}}\n{"u":{}}\n`, '{"u":{"b":7}}\n'],
])("--rejects%s diverts what fails in %j, with what belongs to it", async (flags, input, kept, rejected) => {
  const { root, run } = project(counter());
  const { status, stdout } = await run(`upgrade - --rejects rejected${flags}`, { input });
  expect([status, stdout, read(root, "rejected")]).toEqual([1, kept, rejected]);
});

test("--at keeps to a limit, names what it did not find, and is undone", async () => {
  const file = (a: string, b: string) => `{"users":{"ann":${a},"bob":${b},"eve":null}}`;
  const { root, run } = project({ ...counter(), "a.json": file(v1(1), v1(1)) });
  await run("upgrade a.json --at /users/* --write --limit 1");
  expect(read(root, "a.json")).toBe(file(v2(2), v1(1)));
  await run("upgrade a.json --at /users/* --write");
  const { json } = await run("status a.json --at /users/* --json");
  expect([json.versions, json.unused, json.skippedFiles]).toEqual([{ doc: { 2: 2 } }, undefined, undefined]);
  expect(json.notes).toEqual([expect.stringContaining("a.json#/users/eve")]);
  await run("undo");
  expect(read(root, "a.json")).toBe(file(v2(2), v1(1)));
});

test("an interrupted run is resumed only by a command that reads the source in the same way", async () => {
  const files = { "data/a.json": `{"d":${v1(1)}}`, "data/b.json": `{"d":${v1(1, ',"gate":true')}}` };
  const { root, run } = project({ ...chain(gatedStep), ...files, "data/c.json": v1(1) });
  const command = "upgrade data --at /d --write --json";
  const { child, done } = startSchemachain(command.split(" "), { cwd: root });
  await appears(path.join(root, "reached"));
  child.kill("SIGINT");
  const { run: id } = (await done).json;
  writeFiles(root, { go: "" });
  expect((await run("upgrade data --write --json")).json.run).not.toBe(id);
  expect((await run(command)).json).toMatchObject({ run: id, upgraded: 1, current: 1 });
});

test("keys count on from one piece of a file to the next", async () => {
  const pad = `,"s":"${"x".repeat(300)}"`;
  const text = lines(3000, (index) => (index === 2900 ? "{}" : v1(1, pad)));
  const { run } = project({ ...counter(), "data/a.json": text, "data/b.json": text.replaceAll("\n", "") });
  const { failures } = (await run("validate data --json")).json;
  expect(failures).toMatchObject([{ key: "data/a.json:2901" }, { key: "data/b.json[2900]" }]);
});

test("an array is one document where no item can be one", async () => {
  const long = JSON.stringify(Array.from({ length: 50_000 }, (_, x) => ({ x })));
  const files = { "data/a.json": "[]", "data/b.json.gz": gzipSync("[1]"), "data/c.json": long };
  const { root, run } = project({ ...BARE_ARRAYS, ...files });
  const { json } = await run("upgrade data --write --json");
  expect(json).toMatchObject({ total: 3, upgraded: 3 });
  expect(json.notes).toBeUndefined();
  expect(JSON.parse(read(root, "data/a.json"))).toEqual({ items: [], schemaVersion: "2" });
  expect(read(root, "data/c.json")).toBe(`{"items":${long},"schemaVersion":"2"}`);
  expect((await run("upgrade -", { input: "[1]" })).json).toEqual({ items: [1], schemaVersion: "2" });
});

test.each(["[[1],[2]]", '[{},{"schemaVersion":"2"}]'])(
  "%s is read by items, with a note on --form json",
  async (text) => {
    const { run } = project({ ...BARE_ARRAYS, "a.json": text });
    const { json } = await run("upgrade a.json --json");
    expect(json).toMatchObject({ total: 2, notes: [expect.stringContaining("--form json")] });
    expect((await run("upgrade a.json --form json --json")).json).toMatchObject({ total: 1, upgraded: 1 });
  },
);

test("a file that is gzipped twice is called that", async () => {
  const { run } = project({ ...counter(), "a.gz": gzipSync(gzipSync(v1(1))) });
  expect((await run("upgrade a.gz --json")).json.failures[0].message).toContain("gzipped twice");
});

test.each([
  ["--at /user/*", "--at /user/* matches nothing: the way ends at a.json"],
  ["--at users", "--at takes a JSON Pointer"],
  ["--form ndjson", '"lines"'],
  ["--exclude *.json", "this source is one file"],
])("%s is refused, and no copy appears", async (flags, words) => {
  const { root, run } = project({ ...counter(), "a.json": `{"users":[${v1(1)}]}` });
  const { status, stderr } = await run(`upgrade a.json --out copy.json ${flags}`);
  expect([status, listFiles(root).includes("copy.json")]).toEqual([2, false]);
  expect(stderr).toContain(words);
});

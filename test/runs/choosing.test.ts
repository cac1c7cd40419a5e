import path from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import Database from "libsql";
import { expect, onTestFinished, test } from "vitest";
import { openRepository, statusOf } from "../../src/index.js";
import { counter } from "../support/repositories.js";
import { project, v1, v2 } from "../support/runs.js";
import { startS3 } from "../support/servers-s3.js";

const names = ["a.json", "part-0", "old/b.json", "x/old/c.json", "x/.d.txt", "x/README.md", "x/package.json"];

test.each([
  // The options; how many are read and passed over; whether version 1 is called unused.
  [{}, 3, 4, false],
  [{ include: ["*"], exclude: ["*.md"] }, 5, 2, true],
  [{ include: ["*.json", "*.txt", "part-*"] }, 5, 2, true],
  [{ include: ["*.json"], exclude: ["old"] }, 1, 6, false],
  [{ include: ["*"], exclude: ["./old/", "*.md"] }, 4, 3, false],
  [{ include: ["x/old", "package.json"] }, 2, 5, false],
  [{ include: ["data/x/old", "pack*.json"] }, 1, 6, false],
  [{ include: ["package*.json"] }, 1, 6, false],
  [{ exclude: ["data/old"] }, 2, 5, false],
  [{ exclude: ["../data/*.json"] }, 2, 5, false],
])("%j reads %i files of a folder, and passes over %i", async (options, total, skippedFiles, isUnused) => {
  const { root } = project({ ...counter(), ...Object.fromEntries(names.map((it) => [`data/${it}`, v2(1)])) });
  const report = await statusOf(await openRepository(root), path.join(root, "data"), options);
  expect(report).toMatchObject({ total, skippedFiles, failed: 0 });
  expect(report.unused).toEqual(isUnused ? { doc: ["1"] } : undefined);
});

test("a glob that fits nothing is named, and one that reads in two ways leaves files alone", async () => {
  const { run } = project({ ...counter(), "d/a.json": v1(1), "d/old/b.json": v1(1), "d/d/c.json": v1(1) });
  const { json } = await run("status d --exclude d/old --exclude drafts --include *.json --include *.csv --json");
  expect(json.total).toBe(2);
  expect(json.notes.join().match(/--\w+ \S+(?= fits nothing)/g)).toEqual(["--include *.csv", "--exclude drafts"]);
  expect((await run("status d --include d/*.json --json")).json.total).toBe(1);
});

test("a bucket is chosen from as a folder is, and its objects are read by their content", async () => {
  const server = await startS3();
  onTestFinished(server.close);
  const objects = {
    "fh/2024/stream-1": v1(1) + v1(1),
    "fh/2024/stream-2": gzipSync(`${v1(1)}\n${v1(1)}\n`),
    "fh/part.json": `${v1(1)}\n${v1(1)}\n`,
    "fh/_SUCCESS": "",
    "fh/cover.png": "PNG",
    "odd[1]/a.json": `{"rows":[${v1(1)}]}`,
  };
  for (const [name, body] of Object.entries(objects)) await server.put(name, body);
  const bytes = async (name: string) => Buffer.from(await (await server.get(name)).Body!.transformToByteArray());
  const { run } = project(counter());
  const on = (command: string, place: string) =>
    run(`${command.replace(" ", ` s3://${server.bucket}/${place} `)} --endpoint ${server.endpoint}`);

  expect((await on("upgrade --write --json", "fh/*/stream-?")).json).toMatchObject({ total: 4, upgraded: 4 });
  expect(gunzipSync(await bytes("fh/2024/stream-2")).toString()).toBe(`${v2(2)}\n${v2(2)}\n`);
  const some = (await on("status --json --include stream-*", "fh")).json;
  expect([some.total, some.skippedFiles, some.unused]).toEqual([4, 3, undefined]);
  expect((await on("upgrade --write --json --exclude *.png", "fh")).json).toMatchObject({ upgraded: 2, failed: 0 });
  const all = (await on("status --json --exclude *.png", "fh")).json;
  expect([all.skippedFiles, all.unused, all.notes.at(-1)]).toEqual([
    2,
    { doc: ["1"] },
    "Passed over by --exclude: cover.png.",
  ]);
  const { notes } = (await on("status --json --exclude *.png --exclude drafts", "fh")).json;
  expect(notes.at(-1)).toMatch(/^--exclude drafts fits nothing/);
  for (const restored of [1, 2]) expect((await run("undo --json")).json).toMatchObject({ restored, failed: 0 });
  expect((await bytes("fh/2024/stream-1")).toString()).toBe(objects["fh/2024/stream-1"]);

  expect((await on("upgrade --write --json --at /rows/*", "odd[1]")).json).toMatchObject({ upgraded: 1 });
  expect((await bytes("odd[1]/a.json")).toString()).toBe(`{"rows":[${v2(2)}]}`);
  expect((await on("status --include *.csv", "fh")).stderr).toContain("all that is there was passed over");
});

test("a table takes none of the flags for files", async () => {
  const { root, run } = project(counter());
  new Database(path.join(root, "app.db")).exec("CREATE TABLE docs (id INTEGER PRIMARY KEY, body TEXT)");
  const { status, stderr } = await run("status sqlite:app.db --table docs --at /doc");
  expect([status, stderr]).toEqual([2, expect.stringContaining("--at is for files and buckets")]);
});

import { randomBytes } from "node:crypto";
import { appendFileSync, closeSync, openSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { bin, start, startSchemachain } from "../support/command.js";
import { listFiles, read, writeFiles } from "../support/folders.js";
import { chain, counter } from "../support/repositories.js";
import { appears, gatedStep, lines, project, v1, v2 } from "../support/runs.js";

const gate = ',"gate":true';
const strays = (root: string) => listFiles(root).filter((file) => file.endsWith(".tmp"));

/** Starts a write run, and resolves while it is held between its read and its write. */
async function held(source: string, files: Record<string, string>) {
  const { root, run } = project({ ...chain(gatedStep), ...files });
  const { child, done } = startSchemachain(["upgrade", source, "--write", "--json"], { cwd: root });
  await appears(path.join(root, "reached"));
  return { root, run, child, done, release: () => (writeFiles(root, { go: "" }), done) };
}

test.each(["data", "data/a.json"])("an edit between the read and the write of %s survives", async (source) => {
  const { root, release } = await held(source, { "data/a.json": v1(1, gate) });
  writeFiles(root, { "data/a.json": v1(7, gate) });
  expect((await release()).json).toMatchObject({ total: 1, upgraded: 1 });
  expect(read(root, "data/a.json")).toBe(v2(8, gate));
});

test("lines that are appended during the run are upgraded, and those appended after it survive undo", async () => {
  const { root, run, release } = await held("a.ndjson", { "a.ndjson": `${v1(1, gate)}\n` });
  appendFileSync(path.join(root, "a.ndjson"), `${v1(5)}\n`);
  expect((await release()).json).toMatchObject({ total: 2, upgraded: 2 });
  expect(read(root, "a.ndjson")).toBe(`${v2(2, gate)}\n${v2(6)}\n`);
  appendFileSync(path.join(root, "a.ndjson"), `${v2(9)}\n`);
  expect((await run("undo")).status).toBe(0);
  expect(read(root, "a.ndjson")).toBe(`${v1(1, gate)}\n${v1(5)}\n${v2(9)}\n`);
});

test("no line is lost to an application that appends all the time", async () => {
  const { root, run } = project({ ...counter(), "a.ndjson": lines(20_000, (i) => v1(0, `,"id":${i}`)) });
  let count = 20_000;
  const writer = setInterval(() => appendFileSync(path.join(root, "a.ndjson"), `${v1(0, `,"id":${count++}`)}\n`), 1);
  const { status } = await run("upgrade a.ndjson --write").finally(() => clearInterval(writer));
  const documents = read(root, "a.ndjson")
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  expect([status, documents.length, new Set(documents.map(({ id }) => id)).size]).toEqual([0, count, count]);
  expect(documents[19_999]).toEqual({ schemaVersion: "2", n: 1, id: 19_999 });
});

test("a log that a process holds open is refused on Linux, where that can be seen", async () => {
  const { root, run } = project({ ...counter(), "a.ndjson": `${v1(1)}\n` });
  const descriptor = openSync(path.join(root, "a.ndjson"), "a");
  const { json } = await run("upgrade a.ndjson --write --json").finally(() => closeSync(descriptor));
  const refused = process.platform === "linux";
  expect(json.failures).toMatchObject(refused ? [{ code: "CONFLICT" }] : []);
  expect(read(root, "a.ndjson")).toBe(`${refused ? v1(1) : v2(2)}\n`);
});

test.each([
  ["SIGKILL", null],
  ["SIGINT", 130],
] as const)(
  "after %s the file is whole, and the same command finishes and leaves nothing behind",
  async (signal, status) => {
    const input = `${v1(1)}\n${v1(1, gate)}\n`;
    const { root, run, child, done } = await held("a.ndjson", { "a.ndjson": input });
    child.kill(signal);
    expect([(await done).status, read(root, "a.ndjson")]).toEqual([status, input]);
    writeFiles(root, { go: "" });
    expect((await run("upgrade a.ndjson --write")).status).toBe(0);
    expect([read(root, "a.ndjson"), strays(root)]).toEqual([`${v2(2)}\n${v2(2, gate)}\n`, []]);
  },
);

test.each([
  ["data", "--no-journal", 1],
  ["data/a.json", "--no-journal", 1],
  ["data", "--journal", 2],
])(
  "when there is no room to write %s (%s), the original is whole and the cause is named",
  async (source, flag, expected) => {
    const input = v1(1, `,"s":"${randomBytes(50_000).toString("hex")}"`);
    const { root } = project({ ...counter(), "data/a.json": input });
    // A limit on file size fails a write half-way, as a full disk does, and needs no privileges.
    const script = `trap "" XFSZ; ulimit -f 50; exec "$@"`;
    const args = ["-c", script, "sh", process.execPath, bin, "upgrade", source, "--write", flag];
    const { status, stdout, stderr } = await start("sh", args, { cwd: root }).done;
    expect([status, read(root, "data/a.json") === input, strays(root)]).toEqual([expected, true, []]);
    expect(stdout + stderr).toContain("EFBIG");
  },
);

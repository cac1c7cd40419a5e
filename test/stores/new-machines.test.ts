import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { folder } from "../support/folders.js";
import { counter } from "../support/repositories.js";
import { lines, project, v1 } from "../support/runs.js";
import { journalTableTests } from "./journal-table.js";
import { newMachineTests } from "./new-machines.js";
import { s3, sqlite, type Rig } from "./rigs.js";

let bucket: Rig;
beforeAll(async () => void (bucket = await s3()));
afterAll(() => bucket.close());

describe("a journal on a shared volume", () =>
  newMachineTests(async (texts) => {
    const flags = ["--journal-dir", folder()];
    return { data: await (await sqlite()).fill(texts), journal: { run: flags, undo: flags } };
  }));

describe("a journal in a table of an SQLite file", () => journalTableTests(sqlite));

describe("a journal among the objects that its run changes", () =>
  newMachineTests(async (texts) => {
    const data = await bucket.fill(texts);
    const [source, ...endpoint] = data.args;
    const flags = ["--journal-dir", `${source}journals`];
    const all = async () => Promise.all(texts.map((_, index) => data.read(index)));
    return { data: { ...data, all }, journal: { run: flags, undo: [...flags, ...endpoint] } };
  }));

test("a streamed file is journalled in a bucket, in a fraction of its size", async () => {
  const [source, ...endpoint] = (await bucket.fill([])).args;
  const text = lines(200_000, (index) => v1(index));
  const { run } = project({ ...counter(), "d.ndjson": text });
  const flags = ["--journal-dir", source!, ...endpoint];
  expect((await run(["upgrade", "d.ndjson", "--write", ...flags])).status).toBe(0);
  expect((await run(["runs", "--json", ...flags])).json.runs[0].bytes).toBeLessThan(text.length / 4);
  expect((await run(["undo", "--json", ...flags])).json.restored).toBe(1);
  expect((await run("upgrade d.ndjson --limit 1 --json")).json.upgraded).toBe(1);
});

test.each(["gs://b/j", "postgres://me:hunter2@localhost/j", "s3:/b"])("--journal-dir %s is refused", async (url) => {
  const { status, stderr } = await project({ ...counter(), "a.json": v1(1) }).run(
    `upgrade a.json --write --journal-dir ${url}`,
  );
  expect([status, stderr]).toEqual([2, expect.stringMatching(/^(?!.*hunter2).*a folder or s3:/)]);
});

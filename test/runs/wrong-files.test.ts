import { cpSync, rmSync, symlinkSync } from "node:fs";
import { Readable } from "node:stream";
import { expect, test } from "vitest";
import { openRepository, statusOf, undoRun, upgradeAll } from "../../src/index.js";
import { reachedFrom } from "../../src/repository/folders/reached-files.js";
import { folder, listFiles, read, type Files } from "../support/folders.js";
import { counter } from "../support/repositories.js";

const OLD = '{"schemaVersion":"1","n":1}';

async function setUp(files: Files) {
  const root = folder({ ...counter(), ...files });
  return { root, repository: await openRepository(root), at: (name: string) => `${root}/${name}` };
}

test("a stream that is damaged as a whole leaves no copy", async () => {
  const { root, repository, at } = await setUp({});
  const stream = Readable.from([Buffer.from(`[${OLD},{`)]);
  await expect(upgradeAll(repository, stream, { out: at("o"), rejects: at("r") })).rejects.toThrow("damaged");
  expect(listFiles(root).filter((it) => it.length === 1)).toEqual([]);
});

test("undo leaves a file that a link has come to lead to, and one that a copy shares with the run", async () => {
  const { root, repository, at } = await setUp({ "ext/a.json": OLD, "data/x.txt": "", "copy/x.txt": "" });
  for (const link of ["data/l", "copy/l"]) symlinkSync(at("ext"), at(link));
  await upgradeAll(repository, at("data"), { write: true });
  expect(await undoRun(repository, { source: at("copy"), copy: true })).toMatchObject({ restored: 0, failed: 1 });
  cpSync(at("ext"), at("new"), { recursive: true });
  rmSync(at("data/l"));
  symlinkSync(at("new"), at("data/l"));
  expect(await undoRun(repository)).toMatchObject({ restored: 0, failed: 1 });
  expect(await undoRun(repository, { moved: true })).toMatchObject({ restored: 1, failed: 0 });
  expect(read(root, "new/a.json")).toBe(OLD);
});

test.each(["data", "data/*/*.json", "data/{sub,gone}/*.json"])(
  "%s calls nothing unused beside a dangling link",
  async (source) => {
    const { repository, at } = await setUp({ "data/sub/a.json": '{"schemaVersion":"2"}' });
    symlinkSync("nowhere", at("data/gone"));
    const { unused, skippedFiles } = await statusOf(repository, at(source));
    expect([unused, skippedFiles]).toEqual([undefined, 1]);
  },
);

test("a mirror does not replace a manifest", async () => {
  const { root, repository, at } = await setUp({ "data/composer.json": OLD, "composer.json": "{}" });
  await expect(upgradeAll(repository, at("data"), { out: root })).rejects.toThrow("manifest");
});

test("what steps use is the repository's, and what their comments mention is not", () => {
  const root = folder({
    "upgrades/t/a.ts": '// from "../../a.json"\nimport "../../lib"; new URL("../../m.json", import.meta.url);',
    "upgrades/t/b.py": "from lib.h import V",
    "lib/package.json": { main: "i.js" },
    ...Object.fromEntries(["a.json", "m.json", "lib/i.js", "lib/h.py"].map((name) => [name, ""])),
  });
  const used = [...reachedFrom(root)].flatMap(([file, by]) => (by ? file.split("/").slice(-1) : []));
  expect(used.sort()).toEqual(["h.py", "i.js", "m.json"]);
});

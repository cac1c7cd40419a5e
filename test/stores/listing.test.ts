import { linkSync, symlinkSync, writeFileSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { openRepository, statusOf, upgradeAll } from "../../src/index.js";
import { FileStore } from "../../src/stores/files/file-store.js";
import { OwnFiles } from "../../src/stores/files/own-files.js";
import { folder, listFiles, read, type Files } from "../support/folders.js";
import { counter, schema } from "../support/repositories.js";
import { v1, v2 } from "../support/runs.js";

function layout(files: Files, links: Record<string, string> = {}) {
  const root = folder({ ...counter(), ...files });
  for (const [link, target] of Object.entries(links)) symlinkSync(target, path.join(root, link));
  const list = async (source: string) => {
    const store = new FileStore(`${root}/${source}`);
    store.passOver(new OwnFiles(root));
    await store.prepare({ write: false });
    return { keys: store.keys, ...Object.fromEntries(store.listing.passedOver) };
  };
  return { root, list };
}

const linked = () =>
  layout(
    { "data/z.json": v1(1), "archive/2023/a.json": v1(1), "archive/2024/a.json": v1(1) },
    {
      "data/again.json": "z.json",
      "data/current": "../archive/2024",
      "data/history": "../archive",
      "data/here": ".",
      "data/up": "..",
      "data/gone.json": "nowhere",
      "data/volume": "nowhere",
      "data/self.json": "self.json",
    },
  );

test.each([
  ["data", "history/2024"],
  ["data/**/*.json", "history/2024/a.json"],
])("in %s every file is listed once, or passed over for a reason", async (source, secondName) => {
  expect(await linked().list(source)).toEqual({
    keys: ["current/a.json", "history/2023/a.json", "self.json", "z.json"],
    "second name": ["again.json", secondName],
    loop: ["here", "up"],
    dangling: ["gone.json", "volume"],
  });
});

test("a run names what it passes over, fails a looping link alone, and copies a file under each name", async () => {
  const { root } = linked();
  const report = await upgradeAll(await openRepository(root), `${root}/data`, { out: `${root}/o` });
  expect(report).toMatchObject({ upgraded: 3, failures: [{ key: `${root}/data/self.json` }], skippedFiles: 6 });
  expect(report.notes).toContain(
    `Passed over as a link that leads nowhere: ${root}/data/gone.json, ${root}/data/volume.`,
  );
  expect(listFiles(`${root}/o`)).toEqual(["again.json", "current/a.json", "history/2023/a.json", "z.json"]);
  expect(read(root, "o/again.json")).toBe(v2(2));
});

test("a copy that has the source's links already keeps them", async () => {
  const { root } = layout(
    { "data/a.json": v1(1), "o/a.json": v1(1) },
    { "data/b.json": "a.json", "o/b.json": "a.json" },
  );
  await upgradeAll(await openRepository(root), `${root}/data`, { out: `${root}/o` });
  expect(read(root, "o/b.json")).toBe(v2(2));
});

test.skipIf(process.platform !== "linux").each(["data", "data/*.json"])(
  "in %s a name in Latin-1 is named",
  async (source) => {
    const { root, list } = layout({ "data/a.json": v1(1) });
    writeFileSync(Buffer.concat([Buffer.from(root), Buffer.from("/data/caf\xe9.json", "latin1")]), v1(1));
    expect(await list(source)).toEqual({ keys: ["a.json"], garbled: ["caf\ufffd.json"] });
  },
);

test("hard links are each upgraded once, since a rewrite parts them", async () => {
  const { root } = layout({ "data/a.json": v1(1) });
  linkSync(`${root}/data/a.json`, `${root}/data/b.json`);
  await upgradeAll(await openRepository(root), `${root}/data`, { write: true });
  expect([read(root, "data/a.json"), read(root, "data/b.json")]).toEqual([v2(2), v2(2)]);
});

test("a path that goes up from a link means what it means to the system", async () => {
  const { list } = layout({ "far/a.json": v1(1), "far/inner/keep": "" }, { link: "far/inner" });
  expect((await list("link/../*.json")).keys).toEqual(["a.json"]);
});

const crowded = () =>
  layout(
    {
      "schemas/doc/1/schema.json": schema("1", undefined, { properties: { a: { $ref: "../../../api/a.json#/x" } } }),
      "schemas/doc/1/examples/one.json": v1(1),
      "upgrades/doc/fixtures/one.json": v1(1),
      "api/a.json": { x: {} },
      "shared/other/1/schema.json": schema("1"),
      "nested/current_version": "",
      "nested/schemas/t/type.json": {},
      "app/package.json": {},
      "app/tsconfig.build.json": {},
      "app/composer.json": {},
      "app/node_modules/x/a.json": {},
      "env/pyvenv.cfg": "",
      "env/a.json": {},
      "data/composer.json": v1(1),
      "data/schemas/a.json": v1(1),
    },
    { "schemas/other": "../shared/other", "data/into": "../schemas/doc", "data/p.json": "../app/package.json" },
  );

test.each([".", "**/*.json"])("%s takes no file of a repository, a package or a tool", async (source) => {
  expect((await crowded().list(source)).keys).toEqual(["data/composer.json", "data/schemas/a.json"]);
});

test.each([
  ["app/package.json", ["package.json"]],
  ["a*/package.json", ["app/package.json"]],
  ["schemas/doc/1/examples", ["one.json"]],
  ["schemas/*/*/examples/*.json", ["doc/1/examples/one.json"]],
  ["upgrades/doc/fixtures", ["one.json"]],
  ["schemas/doc", []],
])("%s is the user's choice as far as it is named", async (source, keys) => {
  expect((await crowded().list(source)).keys).toEqual(keys);
});

test("a source of which all is passed over says so", async () => {
  const { root } = layout({});
  await expect(statusOf(await openRepository(root), root)).rejects.toThrow("Passed over as part of a repository");
});

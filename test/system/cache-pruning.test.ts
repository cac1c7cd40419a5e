import { truncateSync, utimesSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { sha256 } from "../../src/system/cache.js";
import { pruneCache } from "../../src/system/cache-pruning.js";
import { folder, listFiles, writeFiles } from "../support/folders.js";
import { counter } from "../support/repositories.js";
import { project, v1 } from "../support/runs.js";

const STAMP = "schemachain-pruned";
const daysAgo = (days: number) => Date.now() / 1000 - days * 86_400;

function put(root: string, name: string, { written = 0, used = written, megabytes = 0, text = sha256("") }: any) {
  writeFiles(root, { [name]: text });
  if (megabytes) truncateSync(path.join(root, name), megabytes * 2 ** 20);
  utimesSync(path.join(root, name), daysAgo(used), daysAgo(written));
  return name;
}

test("removes what is long unused and what a killed process left, and nothing of others", () => {
  const root = folder();
  put(root, sha256("old"), { written: 31 });
  put(root, "cli-upgrade-v20.19.0-x64-1000-12345", { written: 31 });
  put(root, `${sha256("left")}.k3j2h`, { written: 1 });
  const kept = [
    put(root, sha256("used"), { written: 300, used: 2 }),
    put(root, `${sha256("under way")}.k3j2h`, {}),
    put(root, sha256("of another program"), { written: 99, text: "its own" }),
    put(root, "notes.txt", { written: 99 }),
  ];
  pruneCache(root);
  expect(listFiles(root)).toEqual([...kept, STAMP].sort());
});

test("keeps the most recently used that fit, and looks once an hour", () => {
  const root = folder();
  const names = [1, 2, 3].map((used) => put(root, sha256(`${used}`), { written: 9, used, megabytes: 100 }));
  put(root, STAMP, { written: 0.01 });
  pruneCache(root);
  expect(listFiles(root)).toHaveLength(4);
  put(root, STAMP, { written: 0.1 });
  pruneCache(root);
  expect(listFiles(root)).toEqual([names[0], names[1], STAMP].sort());
});

test("commands prune all that they have cached, side by side", async () => {
  const [cache, { root, run }] = [folder(), project({ ...counter(), "a.json": v1(0) })];
  const upgrade = () => run("upgrade a.json --json", { env: { SCHEMACHAIN_CACHE_DIR: cache } });
  await upgrade();
  const entries = listFiles(cache);
  for (const name of entries) utimesSync(path.join(cache, name), daysAgo(40), daysAgo(40));
  pruneCache(cache);
  expect([entries.length > 3, listFiles(cache)]).toEqual([true, [STAMP]]);
  const old = put(cache, sha256(root), { written: 40 });
  put(cache, STAMP, { written: 1 });
  for (const { json } of await Promise.all([upgrade(), upgrade()])) expect(json.upgraded).toBe(1);
  expect(listFiles(cache)).not.toContain(old);
});

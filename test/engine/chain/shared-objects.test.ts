import { describe, expect, test } from "vitest";
import { openRepository } from "../../../src/index.js";
import { folder, read } from "../../support/folders.js";
import { chain } from "../../support/repositories.js";
import { lines, project, v1 } from "../../support/runs.js";

const KEPT = 'const D = { lang: "en", inner: {} }; const TAGS = ["new"]; let last;';
const stepOf = (step: string) => chain(`${KEPT} export default ${step};`);
const open = (step: string) => openRepository<object>(folder(stepOf(step)));
const ann = { schemaVersion: "1", user: "ann", prefs: { email: "ann@example.com" }, tags: ["ann's"] };
const bob = { schemaVersion: "1", user: "bob", tags: [] };
const caught = (pointer: string) => ({ code: "STEP_FAILED", pointer, message: expect.stringContaining("several") });

const LEAKS = [
  ["Object.assign(D, d)", ""],
  ["({ ...d, prefs: Object.assign(D, d.prefs) })", "/prefs"],
  ["((d.prefs = Object.assign(D, d.prefs)), d)", "/prefs"],
  ["(Object.assign(D.inner, d.prefs), { ...D, user: d.user })", "/inner"],
  ["(TAGS.push(...d.tags), { ...d, tags: TAGS })", "/tags"],
  ["({ ...d, prefs: (last = d.prefs ?? last) })", "/prefs"],
];

describe("a step that changes an object which it returns for several documents", () => {
  test.each([
    ...LEAKS,
    ["((D.email ??= d.prefs?.email), { ...d, prefs: D })", "/prefs"],
    ["(d.tags.forEach((it) => TAGS.includes(it) || TAGS.push(it)), { ...d, tags: TAGS })", "/tags"],
  ])("fails from the second on: %s", async (body, pointer) => {
    const repo = await open(`(d) => ${body}`);
    expect(repo.tryUpgrade(ann).ok).toBe(true);
    for (const next of [bob, bob]) expect(repo.tryUpgrade(next)).toMatchObject({ error: caught(pointer) });
  });

  test.each(LEAKS)("fails all that ran side by side: %s", async (body) => {
    const repo = await open(`async (d) => { await null; return ${body}; }`);
    const results = await Promise.allSettled([ann, bob].map((it) => repo.upgradeAsync(it)));
    expect(results).toMatchObject(Array(2).fill({ reason: caught(expect.any(String)) }));
  });

  test("is noticed in a branch that few documents take", async () => {
    const repo = await open("(d) => (d.user ? { ...d, prefs: Object.assign(D, d.prefs) } : { ...d, prefs: {} })");
    const others = () => Array.from({ length: 300 }, () => repo.upgrade({ schemaVersion: "1" }));
    expect([others(), repo.tryUpgrade(ann).ok, others()][1]).toBe(true);
    expect(repo.tryUpgrade(bob)).toMatchObject({ error: caught("/prefs") });
  });

  test("has a run write no document that returned early with another's data", async () => {
    const step =
      "async (d) => { Object.assign(D, d); await new Promise((go) => setTimeout(go, d.n * 200)); return D; }";
    const { root, run } = project({ ...stepOf(step), "a.ndjson": lines(2, v1) });
    expect((await run("upgrade a.ndjson --write --json")).json).toMatchObject({ upgraded: 0, failed: 2 });
    expect(read(root, "a.ndjson")).toBe(lines(2, v1));
  });
});

test.each(["", "async"])("constants that a step never changes stay as they are (%s)", async (kind) => {
  const repo = await open(`${kind} (d) => Object.assign(d, { a: D, b: D, c: TAGS.sort(), keys: Object.keys(D) })`);
  const D = { lang: "en", inner: {} };
  for (let round = 0; round < 2; round++) {
    const results = await Promise.all([ann, bob, bob].map((it) => repo.upgradeAsync(it)));
    expect(results).toMatchObject(Array(3).fill({ a: D, b: D, c: ["new"], keys: ["lang", "inner"] }));
  }
});

test("inherited properties are not copied", async () => {
  const repo = await open("(d) => Object.assign(Object.create(D), d, { prefs: Object.create(D) })");
  const input = Object.assign(Object.create({ admin: true }), bob);
  expect(repo.upgrade(input)).toEqual({ ...bob, schemaVersion: "2", prefs: {} });
});

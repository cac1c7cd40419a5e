import { expect, test } from "vitest";
import { read } from "../support/folders.js";
import { chain, counter } from "../support/repositories.js";
import { lines, project, v1, v2 } from "../support/runs.js";

const padding = `,"s":"${"é".repeat(100)}"`;
const mixed = lines(20_000, (i) =>
  i % 97 === 0 ? "{" : i % 89 === 0 ? "" : i % 5 === 0 ? v2(i) : v1(i, `,"x":5.0${padding}`),
);

test.each(["", " --max-failures 150"])(
  "one thread and many give the same bytes and the same report%s",
  async (flags) => {
    const { root, run } = project({ ...counter(), "a.ndjson": mixed });
    const one = await run(`upgrade a.ndjson --out one --jobs 1 --json${flags}`);
    const many = await run(`upgrade a.ndjson --out many --jobs 4 --json${flags}`);
    expect(one.json.failed).toBe(flags ? 150 : 207);
    expect(one.json.failures[3].key).toBe("a.ndjson:292");
    expect(many.json).toEqual(one.json);
    expect(read(root, "many") === read(root, "one")).toBe(true);
    expect(read(root, "one").split("\n")).toHaveLength(20_001);
  },
);

test.concurrent.each([
  ["loops for ever", "for (;;);", "took more than"],
  ["never answers", "return new Promise(() => {});", "took more than"],
  ["loops after an await", "return Promise.resolve().then(() => { for (;;); });", "took more than"],
  ["exits", "process.exit(3);", "process.exit(3)"],
  ["throws from a timer", "return new Promise(() => setTimeout(() => { throw new Error('late'); }));", "late"],
])("a step that %s fails one document, not the run", async (_, code, words) => {
  const step = `(doc) => { if (doc.n === 2) { ${code} } return doc; }`;
  const { root, run } = project({ ...chain(step), "a.ndjson": lines(5, v1) });
  const { json } = await run("upgrade a.ndjson --write --step-timeout 1 --json");
  expect(json).toMatchObject({ upgraded: 4, failed: 1, versions: { doc: { 1: 5 } } });
  expect(json.failures).toMatchObject([
    { key: "a.ndjson:3", code: "STEP_FAILED", step: "upgrade_v2_from_v1.ts", message: expect.stringContaining(words) },
  ]);
  expect(read(root, "a.ndjson")).toBe(lines(5, (i) => (i === 2 ? v1(i) : v2(i))));
});

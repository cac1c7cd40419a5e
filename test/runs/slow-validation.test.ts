import { expect, test } from "vitest";
import { read } from "../support/folders.js";
import { chain, schema } from "../support/repositories.js";
import { project, v1, v2 } from "../support/runs.js";

const pattern = "^([a-z]+ ?)*$";
const slow = `,"s":"${"word".repeat(20)}!"`;
const backtracking = (version: string, previous?: string) => ({
  ...chain("(doc) => doc"),
  [`schemas/doc/${version}/schema.json`]: schema(version, previous, { properties: { s: { pattern } } }),
});

function expectPatternNamed(failure: any, version: string) {
  expect(failure.code).toBe("VALIDATION_TIMEOUT");
  expect(failure.step).toBeUndefined();
  expect(failure.message).toContain(`schemas/doc/${version}/schema.json`);
  expect(failure.message).toContain(pattern);
}

test.each([
  ["input", "1", undefined],
  ["result", "2", "1"],
])("a pattern that backtracks on a step's %s fails that document, and is named", async (_, version, previous) => {
  const { root, run } = project({ ...backtracking(version, previous), "a.ndjson": `${v1(1, slow)}\n${v1(2)}\n` });
  const { json } = await run("upgrade a.ndjson --write --step-timeout 300ms --json");
  expect(json.failures).toMatchObject([{ key: "a.ndjson:1" }]);
  expectPatternNamed(json.failures[0], version);
  expect(read(root, "a.ndjson")).toBe(`${v1(1, slow)}\n${v2(2)}\n`);
});

test("verify names the pattern that backtracks on an example", async () => {
  const { run } = project({ ...backtracking("1"), "schemas/doc/1/examples/a.json": v1(1, slow) });
  const { json } = await run("verify --runs 0 --step-timeout 1 --json");
  expect(json.failures).toMatchObject([{ key: "schemas/doc/1/examples/a.json" }]);
  expectPatternNamed(json.failures[0], "1");
});

test("the time after a step has returned is not the step's", async () => {
  const slowToCopy =
    "class { toJSON() { return Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1500); } }";
  const step = `(doc) => ({ ...doc, n: new (${slowToCopy})() })`;
  const { run } = project({ ...chain(step), "a.ndjson": v1(1) });
  expect((await run("upgrade a.ndjson --step-timeout 1 --json")).json).toMatchObject({ upgraded: 1, failed: 0 });
});

test("a time limit of 0 is refused in words", async () => {
  const { status, stderr } = await project(chain()).run("upgrade a.ndjson --step-timeout 0");
  expect([status, stderr.trim()]).toEqual([
    2,
    expect.stringMatching(/^schemachain: --step-timeout takes .* --help\.$/),
  ]);
});

import { describe, expect, test } from "vitest";
import { schemachain } from "../../support/command.js";
import { folder } from "../../support/folders.js";
import { schema } from "../../support/repositories.js";

const string = { type: "string" };
const cwd = folder({
  current_version: "book 1.10\n",
  "schemas/book/1.9/schema.json": schema("1.9", undefined, { properties: { isbn: string } }),
  "schemas/book/1.10/schema.json": schema("1.10", "1.9", { properties: { isbn: string }, required: ["isbn"] }),
  "schemas/book/1.11/schema.json": schema("1.11", "1.10", {
    properties: { isbn: string, note: string },
    required: ["isbn"],
  }),
});
const diff = (...args: string[]) => schemachain(["diff", ...args], { cwd });

describe.concurrent("diff", () => {
  test("reports changes and verdicts, with a witness that has its own marker", async () => {
    const { status, json } = await diff("book", "v1.9", "1.10", "--json");
    expect(status).toBe(0);
    expect(json).toMatchObject({
      changes: [{ kind: "required-added", pointer: "/properties/isbn", path: "/isbn" }],
      backward: { verdict: "breaking", witness: { schemaVersion: "1.9" }, pointer: "/isbn" },
      forward: { verdict: "compatible" },
      bump: "major",
    });
  });

  test("says plainly that an optional property breaks an open object only in theory", async () => {
    const { stdout, status } = await diff("book", "--require", "backward");
    expect(stdout).toMatch(/1\.10 → 1\.11.*optional property added.*breaking in theory.*--declared-only.*not met/s);
    expect(status).toBe(1);
  });

  test("an added optional property looks unlike a removed one", async () => {
    expect((await diff("book", "1.10", "1.11")).stdout).toContain("  + /note  optional property added");
    expect((await diff("book", "1.11", "1.10")).stdout).toMatch(/ {2}- \/note {2}optional.*its values stay in them/s);
  });

  test("--declared-only lets it through the gate, and --all-earlier looks further back", async () => {
    const near = await diff("book", "--require", "full", "--declared-only", "--json");
    expect([near.status, near.json.bump]).toEqual([0, "minor"]);
    const far = await diff("book", "--require", "backward", "--declared-only", "--all-earlier", "--json");
    expect([far.status, far.json.earlier]).toMatchObject([1, [{ from: "1.9", backward: { verdict: "breaking" } }]]);
  });

  test("compares files without a repository, across dialects and references", async () => {
    const place = folder({
      "1-0-0": { $schema: "http://example.com/self-desc#", properties: { n: { maximum: 5, exclusiveMaximum: true } } },
      "new/b.json": { $schema: "https://json-schema.org/draft/2020-12/schema", properties: { n: { $ref: "n.json" } } },
      "new/n.json": { maximum: 5 },
    });
    const { json } = await schemachain(["diff", "1-0-0", "new/b.json", "--json"], { cwd: place });
    expect(json).toMatchObject({ backward: { verdict: "compatible" }, forward: { witness: { n: 5 } } });
    expect(json.changes).toContainEqual(expect.objectContaining({ file: "n.json", keyword: "maximum", path: "/n" }));
  });

  test.each([
    [["book", "1.9", "1.12"], 'no version "1.12"'],
    [["bok", "1.9", "1.10"], 'Did you mean "book"'],
    [["book", "1.9"], "No version comes before 1.9"],
    [["a.json", "b.json"], "There is no file a.json"],
    [["book", "--require", "both"], "backward"],
  ])("%j cannot run", async (args, message) => {
    expect(await diff(...args)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  });
});

import { describe, expect, test } from "vitest";
import { check } from "../../../src/checks/check/check.js";
import { freeze } from "../../../src/checks/freeze/freeze.js";
import { writeDrafts } from "../../../src/cli/authoring/draft.js";
import { newVersion } from "../../../src/cli/authoring/new-version.js";
import { fileSubjects } from "../../../src/repository/compare/subjects.js";
import { draftPatch } from "../../../src/repository/drafts/draft-patch.js";
import { openFolder } from "../../../src/repository/folders/open-folder.js";
import { compilePatch } from "../../../src/repository/patches/compile.js";
import { schemachain } from "../../support/command.js";
import { folder, listFiles, read, writeFiles } from "../../support/folders.js";
import { schema } from "../../support/repositories.js";

const [MODULE, PATCH] = ["upgrades/doc/upgrade_v2_from_v1.ts", "upgrades/doc/upgrade_v2_from_v1.json"];
const version = (label: string, name: string, previous: unknown = label === "1" ? undefined : "1") => ({
  [`schemas/doc/${label}/schema.json`]: schema(label, previous, { properties: { [name]: { type: "string" } } }),
});
const FILES = { current_version: "doc 1", ...version("1", "first_name"), ...version("2", "firstName") };
const draft = (root: string, label?: string, module = false) => writeDrafts(openFolder(root), "doc", label, { module });
const steps = (root: string) => listFiles(root).filter((file) => file.startsWith("upgrades/"));

const SCAFFOLD_OF_FIRST_RELEASE = `import type { DocV1, DocV2, Step } from "../../generated/doc.js";

/** Pointers to the input that this step drops or rewrites on purpose, such as "/isbn". */
export const consumes: string[] = [];

// The runner sets the version marker, and validates what goes in and what comes out.
const upgrade: Step<DocV1, DocV2> = (document) => ({ ...document });
export default upgrade;
`;

describe("draft", () => {
  test("replaces scaffolds, and then its own drafts as the schema changes", async () => {
    const cwd = folder({ current_version: "doc 1", ...version("1", "first_name") });
    await newVersion(openFolder(cwd), "doc", "2", { languages: "ts,py" });
    writeFiles(cwd, version("2", "firstName"));
    await draft(cwd);
    expect([steps(cwd), (await check(cwd)).findings]).toEqual([[PATCH], []]);
    writeFiles(cwd, { ...version("2", "given"), [PATCH]: JSON.parse(read(cwd, PATCH)) });
    const { status, stdout } = await schemachain(["draft", "doc"], { cwd });
    expect([status, steps(cwd)]).toEqual([0, [MODULE]]);
    expect(stdout).toMatch(/in place of.*\.json.*Left to decide.*\/first_name is gone, and may have become \/given/s);
    expect(read(cwd, "generated/doc.ts")).toContain("given?");
    writeFiles(cwd, { ...version("2", "firstName"), [MODULE]: read(cwd, MODULE).replaceAll("\n", "\r\n") });
    expect((await draft(cwd)).steps).toMatchObject([{ file: PATCH, replaced: [MODULE] }]);
  });

  test("knows the scaffold of the first release", async () => {
    const root = folder({ ...FILES, [MODULE]: SCAFFOLD_OF_FIRST_RELEASE });
    await draft(root);
    expect(steps(root)).toEqual([PATCH]);
  });

  test.each([
    [MODULE, (text: string) => `${text}// mine\n`],
    [PATCH, (text: string) => text.replace('"move"', '"copy"')],
  ])("leaves %s once it is edited", async (file, edit) => {
    const root = folder(FILES);
    await draft(root, "2", file === MODULE);
    const edited = edit(read(root, file));
    writeFiles(root, { [file]: edited });
    await expect(draft(root)).rejects.toThrow("edited by hand");
    expect([steps(root), read(root, file)]).toEqual([[file], edited]);
  });

  test("leaves a step that is frozen", async () => {
    const root = folder({ ...FILES, current_version: "doc 2", [MODULE]: SCAFFOLD_OF_FIRST_RELEASE });
    await freeze(openFolder(root));
    await expect(draft(root)).rejects.toThrow("is frozen");
  });

  test("drafts each branch of a merge that has no step of its own", async () => {
    const root = folder({ ...FILES, ...version("3", "firstName") });
    await expect(draft(root)).rejects.toThrow("several newest versions: 2, 3");
    await expect(draft(root, "1")).rejects.toThrow("No version comes before");
    writeFiles(root, { ...version("4", "firstName", ["2", "3"]), "upgrades/doc/upgrade_v4_from_v2.json": [] });
    expect(await draft(root)).toMatchObject({
      steps: [{ from: "3" }],
      warnings: [expect.stringContaining("from_v2.json")],
    });
  });
});

test("diff --patch renames no tag on a guess", () => {
  const version = (tag: string) => ({
    oneOf: [{ $ref: "#/definitions/a" }, { properties: { kind: { const: "cash" } }, required: ["kind"] }],
    definitions: { a: { properties: { kind: { const: tag } }, required: ["kind"] } },
  });
  const root = folder({ a: version("card"), b: version("loan") });
  const subjects = fileSubjects(`${root}/a`, `${root}/b`, {});
  const { operations, gaps } = draftPatch(subjects);
  writeFiles(root, { patch: operations });
  expect(compilePatch(subjects.from.files, subjects.from.file, `${root}/patch`).forward.operations).toEqual([]);
  expect(gaps).toMatchObject([{ message: 'The document, where kind is "card", is no longer allowed.' }]);
});

test("diff --patch applies what is sure, and lists the rest", async () => {
  const text = { type: "string" };
  const cwd = folder({
    "a.json": { properties: { first_name: text, name: text, code: text } },
    "b.json": { properties: { firstName: text, title: text, code: { ...text, maxLength: 3 } } },
  });
  const { json, stderr } = await schemachain(["diff", "a.json", "b.json", "--patch"], { cwd });
  expect(json.filter((it: any) => it.op === "move" || it.op === "remove")).toMatchObject([
    { from: "/properties/first_name" },
  ]);
  expect(stderr).toMatch(
    /Review operation 1.*Not covered: \/name is gone.*Not covered: \/code must now meet maxLength 3/s,
  );
});

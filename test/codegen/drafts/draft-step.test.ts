import { beforeAll, describe, expect, test } from "vitest";
import { checkPatches } from "../../../src/checks/check/patches.js";
import { writeTypes } from "../../../src/codegen/types/write-types.js";
import { openFolder } from "../../../src/repository/folders/open-folder.js";
import { drafted } from "../../support/drafts.js";
import { failure } from "../../support/failure.js";
import { read, writeFiles, type Files } from "../../support/folders.js";
import { schema } from "../../support/repositories.js";
import { compileErrors } from "../../support/typescript.js";
import { KINDS } from "./kinds.js";

const kinds = Object.entries(KINDS).map(([title, kind], index) => ({ title, type: `t${index}`, ...kind }));
const files: Files = { current_version: "2" };
for (const { type, old, now } of kinds) {
  files[`schemas/${type}/1/schema.json`] = schema("1", undefined, old);
  files[`schemas/${type}/2/schema.json`] = schema("2", "1", now);
}

type Drafted = Awaited<ReturnType<typeof drafted>>;
let [chosen, modules] = [] as unknown as [Drafted, Drafted];
beforeAll(async () => {
  [chosen, modules] = [await drafted(files), await drafted(files, { module: true })];
});

test.each(kinds)("$title", ({ type, as, passes = [], refuses = [], decides = [], notes = [] }) => {
  const draft = chosen.drafts.get(`${type} 2`)!;
  expect(draft.decisions.map((it) => it.path)).toEqual(decides);
  expect(draft.notes.map((it) => it.path)).toEqual(notes);
  if (as) expect(draft.kind).toBe(as);
  for (const { repository } of draft.kind === "patch" ? [chosen, modules] : [modules]) {
    const upgrade = (document: object) => repository.upgrade({ schemaVersion: "1", ...document }, { type });
    for (const [document, result = document] of passes)
      expect(JSON.stringify(upgrade(document))).toBe(JSON.stringify({ schemaVersion: "2", ...result }));
    for (const document of refuses)
      expect(failure(() => upgrade(document)).code, JSON.stringify(document)).toBe("REFUSED");
  }
});

test("check finds nothing in the patches", () => {
  expect(openFolder(chosen.root).types.flatMap(checkPatches)).toEqual([]);
});

test("a module has one compile error for each decision, and none once they are taken", async () => {
  const { root, drafts } = modules;
  await writeTypes(openFolder(root));
  const steps = kinds.map(({ type }) => `upgrades/${type}/upgrade_v2_from_v1.ts`);
  const taken = steps.map((step) => step.replace(/\.ts$/, ".taken.ts"));
  steps.forEach((step, at) => writeFiles(root, { [taken[at]!]: read(root, step).replaceAll(" satisfies never", "") }));
  const strictest = { noUnusedLocals: true, noUnusedParameters: true, noUncheckedIndexedAccess: true };
  const errors = compileErrors(root, [...steps, ...taken], strictest).filter((it) => it.startsWith("upgrades/"));
  expect(errors.filter((it) => !it.includes("expected type 'never'"))).toEqual([]);
  expect(steps.map((step) => errors.filter((it) => it.startsWith(step)).length)).toEqual(
    kinds.map(({ type }) => drafts.get(`${type} 2`)!.decisions.length),
  );
});

describe.each([{ module: false }, { module: true }])("with %j", (options) => {
  const string = { type: "string" };

  test("embedded documents and those of the type's own kind are converted once", async () => {
    const folder = (label: string, previous: string | undefined, name: string) =>
      schema(label, previous, {
        properties: {
          [name]: string,
          owner: { $ref: `../../user/${label}/schema.json` },
          inside: { type: "array", items: { anyOf: [{ $ref: "#" }, { type: "null" }] } },
        },
      });
    const { repository, drafts } = await drafted(
      {
        current_version: "2",
        "schemas/user/1/schema.json": schema("1", undefined, { properties: { user_id: string } }),
        "schemas/user/2/schema.json": schema("2", "1", { properties: { userId: string } }),
        "schemas/folder/1/schema.json": folder("1", undefined, "long_name"),
        "schemas/folder/2/schema.json": folder("2", "1", "longName"),
      },
      options,
    );
    expect(drafts.get("folder 2")!.decisions).toEqual([]);
    const document = (schemaVersion: string, name: string, id: string) => ({
      schemaVersion,
      [name]: "a",
      inside: [null, { schemaVersion, [name]: "b", owner: { schemaVersion, [id]: "c" } }],
    });
    expect(repository.upgrade(document("1", "long_name", "user_id"), { type: "folder" })).toEqual(
      document("2", "longName", "userId"),
    );
  });

  test("a marker that moves is left to the runner", async () => {
    const meta = { type: "object", properties: { v: { const: "2" } }, required: ["v"] };
    const { repository, drafts } = await drafted(
      {
        current_version: "2",
        "schemas/doc/1/schema.json": schema("1", undefined, { additionalProperties: false }),
        "schemas/doc/2/schema.json": {
          previousVersion: "1",
          versionAt: "/meta/v",
          properties: { meta },
          required: ["meta"],
        },
      },
      options,
    );
    expect(drafts.get("doc 2")).toMatchObject({ edits: [], decisions: [] });
    expect(repository.upgrade({ schemaVersion: "1" })).toEqual({ meta: { v: "2" } });
  });
});

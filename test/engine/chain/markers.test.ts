import { describe, expect, it } from "vitest";
import { openRepository } from "../../../src/index.js";
import { failure } from "../../support/failure.js";
import { folder, type Files } from "../../support/folders.js";
import { counter, schema } from "../../support/repositories.js";

const open = (files: Files) => openRepository<object>(folder(files));

/** Two versions with an idle step. The schemas say nothing, unless `files` do. */
const pair = (from: string, to: string, files: Files = {}) =>
  open({
    current_version: to,
    [`schemas/doc/${from}/schema.json`]: {},
    [`schemas/doc/${to}/schema.json`]: { previousVersion: from },
    [`upgrades/doc/upgrade_v${to}_from_v${from}.json`]: [],
    ...files,
  });

describe("reading the marker", async () => {
  const repo = await open(counter());

  it.each([[{ n: 1 }], [{ schemaVersion: null }], [{ schemaVersion: ["1"] }], [[]], ["1"], [null]])(
    "finds none in %j",
    (document) => {
      expect(failure(() => repo.upgrade(document))).toMatchObject({ code: "NO_VERSION", pointer: "/schemaVersion" });
    },
  );

  it.each(["9.0.0", "constructor", ""])("names the unknown version %j and the newest", (schemaVersion) => {
    const { code, message } = failure(() => repo.upgrade({ schemaVersion }));
    expect([code, message]).toEqual([
      "UNKNOWN_VERSION",
      expect.stringMatching(`"${schemaVersion}".*newest known is 2.*out of date`),
    ]);
  });

  it("takes a document without one as the unversioned version, and runs its steps", async () => {
    const legacy = await open({
      ...counter(),
      "schemas/doc/type.json": { unversioned: "1" },
      "schemas/doc/1/schema.json": {},
    });
    expect(legacy.upgrade({ n: 1 })).toEqual({ n: 2, schemaVersion: "2" });
  });

  it("ignores a v before a digit, in folders, file names and markers", async () => {
    const decorated = await open({
      current_version: "doc v1.1.0",
      "schemas/doc/v1.0.7/schema.json": {},
      "schemas/doc/1.1.0/schema.json": schema("v1.1.0", "v1.0.7"),
      "upgrades/doc/upgrade_v1.1.0_from_v.1.0.7.json": [],
    });
    expect(decorated.upgrade({ schemaVersion: "v.1.0.7" })).toEqual({ schemaVersion: "v1.1.0" });
  });
});

describe("writing the marker", () => {
  it("keeps a number a number, unless the schema or the label says otherwise", async () => {
    const repo = await pair("3", "4");
    expect([3, "3"].map((schemaVersion) => repo.upgrade({ schemaVersion }).schemaVersion)).toEqual([4, "4"]);
    expect((await pair("3", "3.10")).upgrade({ schemaVersion: 3 })).toEqual({ schemaVersion: "3.10" });
    const spelled = await pair("3", "4", { "schemas/doc/4/schema.json": schema("4", "3") });
    expect(spelled.upgrade({ schemaVersion: 3 })).toEqual({ schemaVersion: "4" });
  });

  it("writes one that has several parts, at any depth", async () => {
    const repo = await pair("3.0", "4.5", { "schemas/doc/type.json": { versionAt: ["/major", "/meta/minor"] } });
    expect(repo.upgrade({ major: 3, meta: { minor: 0 } })).toEqual({ major: 4, meta: { minor: 5 } });
    expect(failure(() => repo.upgrade({ major: 3 }))).toMatchObject({ code: "NO_VERSION", pointer: "/meta/minor" });
  });

  it("takes it away on the way back to the unversioned version", async () => {
    const repo = await pair("1", "2", { "schemas/doc/type.json": { unversioned: "1" } });
    expect(repo.downgrade(repo.upgrade({ n: 1 }), { to: "1" })).toEqual({ n: 1 });
  });
});

it("tells the type from the caller, then schemaType, then match", async () => {
  const type = (name: string): Files => ({
    [`schemas/${name}/1/schema.json`]: {},
    [`schemas/${name}/type.json`]: { match: { required: [name] } },
  });
  const repo = await open({ current_version: "1", ...type("book"), ...type("film") });
  const typeOf = (document: object, type?: string) => {
    const result = repo.validate({ schemaVersion: "1", ...document }, { type });
    return result.ok ? result.type : result.error.code;
  };
  expect(typeOf({ schemaType: "book", book: 1 }, "film")).toBe("film");
  expect(typeOf({ schemaType: "film", book: 1 })).toBe("film");
  expect(typeOf({ book: 1 })).toBe("book");
  expect([typeOf({}), typeOf({ book: 1, film: 1 }), typeOf({ schemaType: "song" })]).toEqual([
    "NO_TYPE",
    "NO_TYPE",
    "NO_TYPE",
  ]);
});

it("judges each document by its own version, even where the versions share an $id", async () => {
  const version = (label: string, previous: string | undefined, type: string) =>
    schema(label, previous, {
      $id: "https://example.com/doc",
      properties: { language: { $ref: "https://example.com/doc#/definitions/language" } },
      definitions: { language: { type } },
    });
  const repo = await open({
    current_version: "2",
    "schemas/doc/1/schema.json": version("1", undefined, "object"),
    "schemas/doc/2/schema.json": version("2", "1", "string"),
    "upgrades/doc/upgrade_v2_from_v1.js": "export default (doc) => ({ language: doc.language.code });",
  });
  expect(repo.upgrade({ schemaVersion: "1", language: { code: "en" } })).toEqual({
    schemaVersion: "2",
    language: "en",
  });
  expect(failure(() => repo.upgrade({ schemaVersion: "1", language: "en" }))).toMatchObject({
    code: "INVALID_INPUT",
    pointer: "/language",
  });
  expect(failure(() => repo.upgrade({ schemaVersion: "2", language: {} })).code).toBe("INVALID_INPUT");
  expect(repo.validate({ schemaVersion: "1", language: "en" }, { as: "2" })).toMatchObject({
    error: { pointer: "/schemaVersion" },
  });
});

import { expect, it } from "vitest";
import { checkMarkers } from "../../../src/checks/check/markers.js";
import { openFolder } from "../../../src/repository/folders/open-folder.js";
import { folder } from "../../support/folders.js";
import { schema } from "../../support/repositories.js";

function errors(first: object, second: object, settings = {}, label = "2") {
  const root = folder({
    current_version: label,
    "schemas/doc/type.json": { dialect: "2020-12", ...settings },
    "schemas/doc/1/schema.json": first,
    [`schemas/doc/${label}/schema.json`]: { ...second, previousVersion: "1" },
  });
  return checkMarkers(openFolder(root).type("doc")).flatMap((it) => (it.severity === "error" ? it.code : []));
}

const closed = (name: string) => ({ properties: { [name]: {} }, required: [name], additionalProperties: false });

it.each([
  [{ anyOf: [closed("a"), closed("b")] }],
  [{ type: "array" }],
  [{ properties: { a: {} }, unevaluatedProperties: false }],
  [{ propertyNames: { maxLength: 2 } }],
  [{ required: ["a"], maxProperties: 1 }],
  [{ properties: { meta: { type: "string" } } }],
])("reports that %j cannot hold a marker", (second) => {
  expect(errors({ required: ["a"] }, second, { unversioned: "1", versionAt: "/meta/version" })).toEqual([
    "WRONG_MARKER",
  ]);
});

it("does not take unions of closed objects for consumer views", () => {
  const union = { anyOf: [closed("a"), closed("b")] };
  expect(errors(union, union)).toEqual(["WRONG_MARKER", "WRONG_MARKER"]);
});

it("reports a number that cannot spell its label", () => {
  expect(errors(schema(1), schema(1.1), {}, "1.10")).toEqual(["WRONG_MARKER"]);
});

it("reports unversioned beside a schema that requires the marker", () => {
  expect(errors(schema("1"), schema("2"), { unversioned: "1" })).toEqual(["UNVERSIONED_NEEDS_MARKER"]);
  expect(errors({}, schema("2"), { unversioned: "1" })).toEqual([]);
});

import { expect, test } from "vitest";
import { shapesOf } from "../../../src/codegen/types/shapes.js";
import { rootPlace, visitFields } from "../../../src/engine/constraints/fields.js";
import { fieldRules } from "../../../src/repository/constraints/field-rules.js";
import type { SchemaObject } from "../../../src/schemas/linking/linked.js";

test("a mark in a branch holds for its own tag only, though a shared base lists all tags", () => {
  const branch = (kind: string, price: SchemaObject) => ({
    allOf: [{ $ref: "#/$defs/base" }, { properties: { kind: { const: kind }, price } }],
  });
  const base = { properties: { kind: { enum: ["sold", "offered"] } } };
  const rules = fieldRules(
    { oneOf: [branch("sold", { readOnly: true }), branch("offered", {})], $defs: { base } },
    () => undefined,
  );
  const readOnlyIn = (document: object): string[] => {
    const paths: string[] = [];
    visitFields(rootPlace(rules, document), document, (found, _, path) => {
      if (found.some((rule) => rule.readOnly)) paths.push(path.join("/"));
    });
    return paths;
  };
  expect(readOnlyIn({ kind: "sold", price: 1 })).toEqual(["price"]);
  expect(readOnlyIn({ kind: "offered", price: 1 })).toEqual([]);
});

test("the type of an integer leaves out the fractions that its enum lists", () => {
  expect(shapesOf({ type: "integer", enum: [1, 1.5] }, "Count").get("Count")).toEqual({ enum: [1] });
});

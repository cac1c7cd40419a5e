import type { Test } from "../../engine/chain/places.js";
import { constrains } from "../linking/keywords.js";
import type { Schema, SchemaObject } from "../linking/linked.js";
import type { Kind } from "../reading/json-types.js";
import { isPart } from "../reading/part.js";
import { all, among, any, at, forEach, not } from "./tests.js";

/** The test that exactly the values of an `if` pass; undefined where that asks for more than kinds, keys and listed values. */
export function conditionTest(schema: Schema, around: Schema[] = []): Test | undefined {
  if (!isPart(schema)) return schema;
  if (around.includes(schema)) return undefined;
  const inner = (it: Schema): Test | undefined => conditionTest(it, [...around, schema]);
  const tests = forEach(Object.keys(schema).filter(constrains), (keyword) => keywordTest(schema, keyword, inner));
  return tests && all(tests);
}

function keywordTest(
  part: SchemaObject,
  keyword: string,
  inner: (schema: Schema) => Test | undefined,
): Test | undefined {
  const joining = <Item>(join: (tests: Test[]) => Test, items: Item[], testOf: (item: Item) => Test | undefined) => {
    const tests = forEach(items, testOf);
    return tests && join(tests);
  };
  switch (keyword) {
    case "const":
      return among([part.const]);
    case "enum":
      return among(part.enum);
    case "type": {
      const types = [part.type ?? []].flat();
      return types.length === 0 || (types.includes("integer") ? undefined : { kinds: types as Kind[] });
    }
    case "required":
      return any([not({ kinds: ["object"] }), all((part.required ?? []).map((key) => at(key, true)))]);
    case "properties":
      return joining(all, Object.entries(part.properties ?? {}), ([key, schema]) => {
        const test = inner(schema);
        return test === undefined ? test : not(at(key, not(test)));
      });
    case "not":
      return joining((tests) => not(all(tests)), [part.not ?? false], inner);
    case "allOf":
    case "anyOf":
      return joining(keyword === "allOf" ? all : any, part[keyword] ?? [], inner);
    default:
      return undefined;
  }
}

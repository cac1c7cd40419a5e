import { isObject, member } from "../../../engine/json/value.js";
import { listedValues, type Schema, type SchemaObject } from "../../linking/linked.js";
import type { Formula } from "./formula.js";
import type { Translator } from "./translate.js";
import { partsInPlace, uncovered, type Cover, type Part } from "./unevaluated.js";

/** The documents in which every object that the schema describes has only properties that it declares. */
export function declaredOnly(translator: Translator): Formula {
  const { logic } = translator;
  const numbers = new Map<SchemaObject, number>();

  const at = (candidates: (Schema | undefined)[]): Formula => {
    const schemas = [...new Set(candidates.filter((it) => typeof it === "object"))];
    if (schemas.length === 0) return logic.true;
    for (const schema of schemas) if (!numbers.has(schema)) numbers.set(schema, numbers.size);
    const name = schemas.map((schema) => numbers.get(schema)).sort();
    return logic.later(`declared${name.join()}`, () => {
      const parts = schemas.flatMap((schema) => partsInPlace(translator, schema));
      const [objects, arrays] = [logic.is("object"), logic.is("array")];
      return logic.and([logic.implies(objects, object(parts)), logic.implies(arrays, array(parts))]);
    });
  };

  const saysSomething = (schema: Schema | undefined): boolean =>
    schema !== false && translator.formula(schema) !== logic.true;

  const coverOf = ({ schema, when }: Part): Cover => ({
    when,
    listed: [
      ...Object.keys({ ...schema.properties, ...schema.dependentSchemas }),
      ...(schema.required ?? []),
      ...Object.entries(schema.dependentRequired ?? {}).flat(2),
    ],
    patterns: Object.keys(schema.patternProperties ?? {}),
    all:
      [schema.additionalProperties, schema.unevaluatedProperties, schema.propertyNames].some(saysSomething) ||
      (listedValues(schema) ?? []).some(isObject),
  });

  const object = (parts: Part[]): Formula => {
    const schemas = parts.map((part) => part.schema);
    const keys = [...new Set(schemas.flatMap((schema) => Object.keys(schema.properties ?? {})))];
    const unnamed = (schema: SchemaObject): (Schema | undefined)[] => [
      ...Object.values(schema.patternProperties ?? {}),
      schema.additionalProperties,
      schema.unevaluatedProperties,
    ];
    const describing = (key: string): (Schema | undefined)[] =>
      schemas.flatMap((schema) => [member(schema.properties, key) as Schema | undefined, ...unnamed(schema)]);
    const described = schemas.some(
      (it) => [it.type].flat().includes("object") || it.properties || it.patternProperties,
    );
    return logic.and([
      (described && uncovered(logic, parts.map(coverOf), logic.false)) || logic.true,
      ...keys.map((key) => logic.member(key, at(describing(key)))),
      logic.every(logic.not(logic.among(keys)), at(schemas.flatMap(unnamed))),
    ]);
  };

  const array = (parts: Part[]): Formula => {
    const item = (index: number): Formula =>
      at(parts.flatMap(({ schema: it }) => [it.prefixItems?.[index] ?? it.items ?? it.unevaluatedItems, it.contains]));
    const length = Math.max(0, ...parts.map(({ schema }) => schema.prefixItems?.length ?? 0));
    return logic.and([
      ...Array.from({ length }, (_, i) => logic.member(i, item(i))),
      logic.items(length, item(length)),
    ]);
  };

  return at([translator.root]);
}

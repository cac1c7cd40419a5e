import { isObject } from "../../../engine/json/value.js";
import type { Schema, SchemaObject } from "../../linking/linked.js";
import { isPart, itemIn, listedValues, namedIn } from "../../reading/part.js";
import { keysIn } from "../../reading/reading.js";
import { numbering } from "../../reading/walks.js";
import type { Formula } from "./formula.js";
import type { Translator } from "./translate.js";
import { partsInPlace, uncovered, type Cover, type Part } from "./unevaluated.js";

/** The documents in which every object that the schema describes has only properties that it declares. */
export function declaredOnly(translator: Translator): Formula {
  const { logic } = translator;
  const numberOf = numbering();

  const at = (candidates: (Schema | undefined)[]): Formula => {
    const schemas = [...new Set(candidates.filter(isPart))];
    if (schemas.length === 0) return logic.true;
    const name = schemas.map(numberOf).sort();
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
    const keys = keysIn(schemas, "properties");
    const unnamed = (schema: SchemaObject): (Schema | undefined)[] => [
      ...Object.values(schema.patternProperties ?? {}),
      schema.additionalProperties,
      schema.unevaluatedProperties,
    ];
    const describing = (key: string): (Schema | undefined)[] =>
      schemas.flatMap((schema) => [namedIn(schema, key), ...unnamed(schema)]);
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
      at(parts.flatMap(({ schema: it }) => [itemIn(it, index) ?? it.unevaluatedItems, it.contains]));
    const length = Math.max(0, ...parts.map(({ schema }) => schema.prefixItems?.length ?? 0));
    return logic.and([
      ...Array.from({ length }, (_, i) => logic.member(i, item(i))),
      logic.items(length, item(length)),
    ]);
  };

  return at([translator.root]);
}

import type * as Ajv from "ajv/dist/2020.js";
import { TAG } from "../../engine/chain/explain.js";
import { load } from "../../system/modules.js";
import { forAjv, type Tag } from "./for-ajv.js";
import { formats } from "./formats.js";
import type { SchemaObject } from "./linked.js";

const INHERITED_NAME = new RegExp(`"(?:${Object.getOwnPropertyNames(Object.prototype).join("|")})"`);

/**
 * Has Ajv write the validator of a linked schema: the body of a function that takes `runtime` (chain/runtime.ts) and
 * `formats`, and returns the validator. Code can be cached and bundled, so Ajv itself is loaded only to write it.
 *
 * @param listsAll goes on after a violation, and gives errors in the form that chain/violations.ts reads
 */
export function generateValidator(linked: SchemaObject, listsAll = false): string {
  const { Ajv2020, _ } = load("ajv/dist/2020.js") as typeof Ajv;
  const standalone = load("ajv/dist/standalone/index.js") as (ajv: Ajv.Ajv2020, validator: unknown) => string;
  const schema = forAjv(linked, listsAll);
  const ajv = new Ajv2020({
    strict: false,
    allErrors: listsAll,
    strictNumbers: true,
    meta: false,
    validateSchema: false,
    messages: false,
    logger: false,
    inlineRefs: 8,
    // Slower, and needed only where a schema names a property that every object inherits.
    ownProperties: INHERITED_NAME.test(JSON.stringify(schema)),
    formats,
    code: { source: true, formats: _`formats` },
  });
  // Ajv2020 always tracks what was evaluated, in code that is slower and throws on "patternProperties" beside a union.
  ajv.opts.unevaluated = JSON.stringify(schema).includes('"unevaluated');
  ajv.addKeyword({
    keyword: TAG,
    type: "object",
    error: { message: "", params: ({ schemaCode }) => _`${schemaCode}` },
    code(cxt) {
      const { key, values } = cxt.schema as Tag;
      const tag = cxt.gen.const("tag", _`${cxt.data}[${key}]`);
      cxt.fail(values.reduce<Ajv.Code>((all, it) => _`${all} && ${tag} !== ${it as string}`, _`${tag} !== undefined`));
    },
  });
  // Ajv's own two work on doubles: 19.99 would be no multiple of 0.01, and two long ids would be equal.
  ajv.removeKeyword("multipleOf").addKeyword({
    keyword: "multipleOf",
    type: "number",
    schemaType: "number",
    error: { message: "", params: ({ schemaCode }) => _`{limit: ${schemaCode}}` },
    code(cxt) {
      const { data, schemaCode, it } = cxt;
      cxt.pass(_`runtime.isMultiple(${data}, ${schemaCode}, ${it.parentData}, ${it.parentDataProperty})`);
    },
  });
  ajv.removeKeyword("uniqueItems").addKeyword({
    keyword: "uniqueItems",
    type: "array",
    schemaType: "boolean",
    error: { message: "", params: ({ data }) => _`{index: runtime.firstRepeat(${data})}` },
    code(cxt) {
      if (cxt.schema) cxt.fail(_`runtime.firstRepeat(${cxt.data}) >= 0`);
    },
  });
  for (const keyword of listsAll ? ["anyOf", "oneOf", "contains"] : []) {
    const definition = ajv.getKeyword(keyword) as Ajv.CodeKeywordDefinition;
    const params = ({ errsCount, params: { passing } }: Ajv.KeywordCxt): Ajv.Code =>
      _`{since: runtime.counted(errors - ${errsCount}), passingSchemas: ${passing ?? null}}`;
    ajv.removeKeyword(keyword).addKeyword({ ...definition, keyword, error: { message: "", params: params as never } });
  }
  const code = standalone(ajv, ajv.compile(schema)).replace(
    /require\("ajv\/dist\/runtime\/(\w+)"\)\.default/g,
    "runtime.$1",
  );
  return code.replace(/^"use strict";module\.exports = (\w+);module\.exports\.default = \1;(.*)$/s, "$2;return $1;");
}

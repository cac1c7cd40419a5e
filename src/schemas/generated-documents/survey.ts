import type { Validator } from "../../engine/chain/model.js";
import { subschemas } from "../linking/keywords.js";
import { DEFS, deref, type Schema, type SchemaObject } from "../linking/linked.js";
import { standalone } from "../linking/standalone.js";
import { compileValidator } from "../linking/validator.js";
import { numbering } from "../reading/walks.js";

/** Keywords that the generator meets by trial: it draws a value, and asks a validator. */
const BY_TRIAL = [
  ...["oneOf", "not", "if", "contains", "dependentSchemas", "propertyNames"],
  ...["unevaluatedItems", "unevaluatedProperties", "enum", "const"],
];

/** What the generator needs to know of a linked schema as a whole. */
export class Survey {
  readonly id = numbering();
  private readonly heights = new Map<string, number>();
  private readonly measured = new Map<Schema, number>();
  private readonly tried = new Map<SchemaObject, string>();
  private validator: Validator | undefined;

  constructor(readonly root: SchemaObject) {
    this.findTried(root, true);
    const refs = ["#", ...Object.keys(root.$defs ?? {}).map((name) => DEFS + name)];
    for (let changed = true; changed;) {
      changed = false;
      for (const ref of refs) {
        const height = this.measure(deref(root, ref));
        changed ||= height < (this.heights.get(ref) ?? Infinity);
        this.heights.set(ref, height);
      }
    }
  }

  /** How deep the shallowest value of a schema is. Taking the lowest branch ends a recursion. */
  height(schema: Schema): number {
    const height = this.measured.get(schema) ?? this.measure(schema);
    this.measured.set(schema, height);
    return height;
  }

  private measure(schema: Schema | undefined): number {
    if (typeof schema !== "object") return schema === false ? Infinity : 0;
    const { $ref, allOf = [], anyOf, oneOf, required = [], properties = {}, minItems = 0, type = "object" } = schema;
    const inner = required.map((name) => (Object.hasOwn(properties, name) ? properties[name] : true));
    if (minItems > 0) inner.push(schema.prefixItems?.[0] ?? schema.items);
    const mayBeScalar = [type].flat().some((name) => name !== "object" && name !== "array");
    return Math.max(
      $ref === undefined ? 0 : (this.heights.get($ref) ?? Infinity),
      ...allOf.map((part) => this.measure(part)),
      ...[anyOf, oneOf].map((branches) => (branches ? Math.min(...branches.map((it) => this.measure(it))) : 0)),
      ...(mayBeScalar ? [] : inner.map((part) => 1 + this.measure(part))),
    );
  }

  /** Whether `value` passes `schema`. It is true, unasked, for a schema that the generator meets by construction. */
  passes(schema: SchemaObject, value: unknown): boolean {
    const key = this.tried.get(schema);
    return key === undefined || (this.validator ??= this.compile())({ [key]: value });
  }

  private findTried(schema: unknown, isRoot = false): void {
    if (typeof schema !== "object" || schema === null) return;
    const node = schema as SchemaObject;
    const listsScalars = (keyword: string): boolean =>
      (keyword === "enum" || keyword === "const") &&
      [node[keyword]].flat().every((it) => typeof it !== "object" || !it);
    if (isRoot || BY_TRIAL.some((keyword) => keyword in node && !listsScalars(keyword))) {
      this.tried.set(node, `at${this.tried.size}`);
    }
    for (const [, child] of subschemas(node)) this.findTried(child);
  }

  /** One validator serves all, each schema under a property of its own: compiling each would repeat what they share. */
  private compile(): Validator {
    const properties = [...this.tried].map(
      ([schema, key]) => [key, schema === this.root ? { $ref: "#" } : schema] as const,
    );
    return compileValidator(standalone(this.root, { properties: Object.fromEntries(properties) }));
  }
}

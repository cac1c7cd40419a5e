import { formatSamples } from "../../patterns/formats.js";
import { deref, type Schema, type SchemaObject, type TypeName } from "../../linking/linked.js";
import type { Kind } from "../../reading/json-types.js";
import { Union } from "../../reading/union.js";
import type { Formula, Logic } from "./formula.js";
import { essence, identities } from "./identities.js";
import { unevaluatedItems, unevaluatedProperties } from "./unevaluated.js";

/** Translators for several linked schemas, which give one formula for whatever the schemas have in common. */
export function translators<Roots extends SchemaObject[]>(
  logic: Logic,
  roots: [...Roots],
): { [K in keyof Roots]: Translator } {
  const targets = new Map<number, Formula>();
  const numbers = identities(roots);
  const made = roots.map((root, side) => new Translator(logic, root, (ref) => numbers[side]?.get(ref) ?? -1, targets));
  return made as { [K in keyof Roots]: Translator };
}

const given = <T>(value: T | undefined, make: (value: T) => Formula): Formula[] =>
  value === undefined ? [] : [make(value)];

/** Turns the parts of one linked schema into formulas. */
export class Translator {
  private readonly done = new Map<SchemaObject, Formula>();

  constructor(
    readonly logic: Logic,
    readonly root: SchemaObject,
    private readonly identity: (ref: string) => number,
    private readonly targets: Map<number, Formula>,
  ) {}

  get whole(): Formula {
    return this.reference("#");
  }

  formula(schema: Schema = true): Formula {
    const { logic } = this;
    if (typeof schema === "boolean") return schema ? logic.true : logic.false;
    let formula = this.done.get(schema);
    if (formula) return formula;
    const on = (kind: Kind, claims: Formula[]): Formula[] => claims.map((it) => logic.implies(logic.is(kind), it));
    formula = logic.and([
      ...this.general(schema),
      ...on("number", this.number(schema)),
      ...on("string", this.string(schema)),
      ...on("array", this.array(schema)),
      ...on("object", this.object(schema)),
    ]);
    this.done.set(schema, formula);
    return formula;
  }

  /** Stands for a keyword of `schema` that the logic cannot express. */
  opaque(on: Kind, schema: SchemaObject, reason: string): Formula {
    return this.logic.atom({ op: "opaque", on, identity: essence(schema, this.identity), reason });
  }

  /** These keywords look through references, at schemas whose translation may have led here. */
  private deferred(keyword: (translator: Translator, owner: SchemaObject) => Formula, owner: SchemaObject): Formula {
    return this.logic.later(keyword.name + essence(owner, this.identity), () => keyword(this, owner));
  }

  private reference(ref: string): Formula {
    const { logic, targets } = this;
    const identity = this.identity(ref);
    const target = (): Formula => targets.get(identity) ?? logic.true;
    if (!targets.has(identity)) {
      targets.set(identity, logic.later(`ref${identity}`, target));
      targets.set(identity, this.formula(deref(this.root, ref)));
    }
    return target();
  }

  private general(schema: SchemaObject): Formula[] {
    const { logic } = this;
    const each = (schemas: Schema[] = []): Formula[] => schemas.map((it) => this.formula(it));
    const type = (name: TypeName): Formula => (name === "integer" ? this.multiple(1) : logic.is(name));
    return [
      // The validators read an empty `type` as none.
      ...(schema.type?.length ? [logic.or([schema.type].flat().map(type))] : []),
      ...given(schema.enum, (values) => logic.among(values)),
      ...given(schema.const, (value) => logic.among([value])),
      ...given(schema.$ref, (ref) => this.reference(ref)),
      ...each(schema.allOf),
      ...given(schema.anyOf, (branches) => logic.or(each(branches))),
      ...given(schema.oneOf, (branches) =>
        logic.and([logic.or(each(branches)), logic.or([this.tagged(branches), this.atMostOne(each(branches))])]),
      ),
      ...given(schema.not, (inner) => logic.not(this.formula(inner))),
      ...given(schema.if, (test) => logic.implies(this.formula(test), this.formula(schema.then))),
      ...given(schema.if, (test) => logic.or([this.formula(test), this.formula(schema.else)])),
    ];
  }

  /** The objects with a property that keeps them out of all branches but one. It saves the solver trying each pair. */
  private tagged(branches: Schema[]): Formula {
    const { discriminator } = new Union(this.root, branches);
    return discriminator ? this.logic.has(discriminator.property) : this.logic.false;
  }

  /** By halves, since a claim for each pair would be too many for a long list. */
  private atMostOne(branches: Formula[]): Formula {
    const { logic } = this;
    if (branches.length < 2) return logic.true;
    const halves = [branches.slice(0, branches.length >> 1), branches.slice(branches.length >> 1)];
    const inBoth = logic.and(halves.map((half) => logic.or(half)));
    return logic.and([logic.not(inBoth), ...halves.map((half) => this.atMostOne(half))]);
  }

  private multiple(of: number): Formula {
    return of === 0 ? this.logic.among([0]) : this.logic.atom({ op: "multiple", on: "number", of: Math.abs(of) });
  }

  private number(schema: SchemaObject): Formula[] {
    const { logic } = this;
    const above = (limit: number, orEqual: boolean): Formula =>
      logic.atom({ op: "above", on: "number", limit, orEqual });
    return [
      ...given(schema.minimum, (limit) => above(limit, true)),
      ...given(schema.exclusiveMinimum, (limit) => above(limit, false)),
      ...given(schema.maximum, (limit) => logic.not(above(limit, false))),
      ...given(schema.exclusiveMaximum, (limit) => logic.not(above(limit, true))),
      ...given(schema.multipleOf, (of) => this.multiple(of)),
      ...(schema.format === "int32" || schema.format === "int64" ? [this.multiple(1)] : []),
      ...(schema.format === "int32" ? [above(-(2 ** 31), true), logic.not(above(2 ** 31, true))] : []),
    ];
  }

  private sized(on: Kind, least: number | undefined, most: number | undefined): Formula[] {
    const { logic } = this;
    return [
      ...given(least, (it) => logic.size(on, it)),
      ...given(most, (it) => logic.not(logic.size(on, Math.floor(it) + 1))),
    ];
  }

  private string({ minLength, maxLength, pattern, format = "" }: SchemaObject): Formula[] {
    const { logic } = this;
    return [
      ...this.sized("string", minLength, maxLength),
      ...given(pattern, (it) => logic.names([], [it])),
      ...(formatSamples(format).length > 0 ? [logic.atom({ op: "format", on: "string", format })] : []),
    ];
  }

  private array(schema: SchemaObject): Formula[] {
    const { logic } = this;
    const { prefixItems = [], contains, minContains = 1, maxContains } = schema;
    const containing = (least: number): Formula => logic.count(0, least, this.formula(contains));
    return [
      ...this.sized("array", schema.minItems, schema.maxItems),
      ...prefixItems.map((item, index) => logic.member(index, this.formula(item))),
      ...given(schema.items, (item) => logic.items(prefixItems.length, this.formula(item))),
      ...(contains === undefined
        ? []
        : [containing(minContains), ...given(maxContains, (it) => logic.not(containing(it + 1)))]),
      ...(schema.uniqueItems ? [logic.atom({ op: "unique", on: "array" })] : []),
      ...given(schema.unevaluatedItems, () => this.deferred(unevaluatedItems, schema)),
    ];
  }

  private object(schema: SchemaObject): Formula[] {
    const { logic } = this;
    const { properties = {}, patternProperties = {}, dependentRequired = {}, dependentSchemas = {} } = schema;
    const all = (keys: string[]): Formula => logic.and(keys.map((key) => logic.has(String(key))));
    const others = (): Formula => logic.not(logic.names(Object.keys(properties), Object.keys(patternProperties)));
    return [
      ...this.sized("object", schema.minProperties, schema.maxProperties),
      ...given(schema.required, all),
      ...Object.entries(properties).map(([key, it]) => logic.member(key, this.formula(it))),
      ...Object.entries(patternProperties).map(([key, it]) => logic.every(logic.names([], [key]), this.formula(it))),
      ...given(schema.additionalProperties, (it) => logic.every(others(), this.formula(it))),
      ...given(schema.propertyNames, (it) => logic.every(logic.not(this.formula(it)), logic.false)),
      ...Object.entries(dependentRequired).map(([key, needs]) => logic.implies(logic.has(key), all(needs))),
      ...Object.entries(dependentSchemas).map(([key, it]) => logic.implies(logic.has(key), this.formula(it))),
      ...given(schema.unevaluatedProperties, () => this.deferred(unevaluatedProperties, schema)),
    ];
  }
}

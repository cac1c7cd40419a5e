import { equal } from "../../engine/json/value.js";
import { ANNOTATIONS } from "../../schemas/linking/keywords.js";
import { deref, listedValues, type Schema, type SchemaObject, type TypeName } from "../../schemas/linking/linked.js";

/** TypeScript does not tell integers from other numbers. */
export type Kind = Exclude<TypeName, "integer">;

const OF_OBJECTS = ["properties", "required", "patternProperties", "additionalProperties", "unevaluatedProperties"];
const OF_ARRAYS = ["items", "prefixItems", "unevaluatedItems"];
const SHAPING = [...OF_OBJECTS, ...OF_ARRAYS, "propertyNames", "enum", "const", "not"];

function kindOf(value: unknown): Kind {
  return value === null ? "null" : Array.isArray(value) ? "array" : (typeof value as Kind);
}

export function acceptsAll(schema: Schema | undefined): boolean {
  return typeof schema === "object" ? Object.keys(schema).every((it) => ANNOTATIONS.has(it)) : schema === true;
}

/** The values that a schema lists, where it says nothing else. */
export function onlyValues(schema: Schema | undefined): unknown[] | undefined {
  if (typeof schema !== "object") return undefined;
  const values = listedValues(schema);
  const { const: _const, enum: _enum, type, ...rest } = schema;
  const fits = (value: unknown): boolean => type === undefined || [type].flat().includes(kindOf(value));
  return acceptsAll(rest) && values?.every(fits) ? values : undefined;
}

/** Schemas that all apply to one value, with `$ref` and `allOf` unfolded. */
export class Conjunction {
  readonly parts: readonly SchemaObject[];
  private readonly refused: boolean;

  /** @param settled the choices (see choices.ts) from which a branch is among the schemas already */
  constructor(
    readonly root: SchemaObject,
    schemas: readonly Schema[],
    readonly settled: ReadonlySet<object> = new Set(),
  ) {
    const found = new Set<Schema>();
    const visit = (schema: Schema): void => {
      if (found.has(schema)) return;
      found.add(schema);
      if (typeof schema !== "object") return;
      if (schema.$ref !== undefined) visit(deref(root, schema.$ref));
      schema.allOf?.forEach(visit);
    };
    schemas.forEach(visit);
    this.parts = [...found].filter((schema) => typeof schema === "object");
    this.refused = found.has(false) || this.parts.some((part) => acceptsAll(part.not));
  }

  /** This conjunction where `branch` was taken from `choice`. */
  taking(choice: object, branch: readonly Schema[]): Conjunction {
    return new Conjunction(this.root, [...this.parts, ...branch], new Set([...this.settled, choice]));
  }

  /** The parts that say more than `type` of what a TypeScript type can express. */
  get shaping(): SchemaObject[] {
    return this.parts.filter((part) => SHAPING.some((keyword) => keyword in part));
  }

  /** Undefined for any kind. Where no `type` is given, `properties` is taken to mean an object, and `items` an array. */
  get kinds(): Kind[] | undefined {
    const uses = (keywords: string[]): boolean => this.parts.some((part) => keywords.some((it) => it in part));
    const implied: Kind[] = [];
    if (uses(OF_OBJECTS)) implied.push("object");
    if (uses(OF_ARRAYS)) implied.push("array");
    return this.declaredKinds ?? (implied.length > 0 ? implied : undefined);
  }

  /** Undefined unless `const` or `enum` lists them. */
  get values(): unknown[] | undefined {
    const [first, ...others] = this.parts.map(listedValues).filter((values) => values !== undefined);
    const barred = this.parts.flatMap((part) => onlyValues(part.not) ?? []);
    return first?.filter((value) => {
      const isIn = (list: unknown[]): boolean => list.some((other) => equal(value, other));
      return others.every(isIn) && !isIn(barred) && (this.declaredKinds?.includes(kindOf(value)) ?? true);
    });
  }

  /** Whether the only numbers that fit are integers. */
  get isWhole(): boolean {
    return this.parts.some(({ type }) => type !== undefined && ![type].flat().includes("number"));
  }

  get required(): string[] {
    return [...new Set(this.parts.flatMap((part) => part.required ?? []))];
  }

  /** Whether plainly no value fits. */
  get isEmpty(): boolean {
    return this.refused || this.declaredKinds?.length === 0 || this.values?.length === 0;
  }

  /** As `isEmpty`, but it also looks at required properties, which is what tells the branches of a union apart. */
  get isImpossible(): boolean {
    if (this.isEmpty) return true;
    return this.kinds?.join() === "object" && this.required.some((key) => this.property(key).isEmpty);
  }

  property(key: string): Conjunction {
    return new Conjunction(
      this.root,
      this.parts.flatMap((part) => schemasOfProperty(part, key)),
    );
  }

  private get declaredKinds(): Kind[] | undefined {
    const [first, ...others] = this.parts
      .flatMap(({ type }) => (type === undefined ? [] : [[type].flat()]))
      .map((types) => types.map((type): Kind => (type === "integer" ? "number" : type)));
    return first && [...new Set(first)].filter((kind) => others.every((kinds) => kinds.includes(kind)));
  }
}

function schemasOfProperty(part: SchemaObject, key: string): Schema[] {
  const { properties = {}, patternProperties = {}, additionalProperties } = part;
  const schemas = Object.entries(patternProperties).flatMap(([pattern, schema]) =>
    new RegExp(pattern, "u").test(key) ? [schema] : [],
  );
  if (Object.hasOwn(properties, key)) schemas.unshift(properties[key] ?? true);
  return schemas.length > 0 || additionalProperties === undefined ? schemas : [additionalProperties];
}

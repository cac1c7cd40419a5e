import { DEFS, type Schema, type SchemaObject } from "../../schemas/linking/linked.js";
import { KEYWORDS_OF, alternatives, meantKinds, openChoices } from "../../schemas/reading/alternatives.js";
import type { Kind } from "../../schemas/reading/json-types.js";
import { Reading } from "../../schemas/reading/reading.js";
import { numbering } from "../../schemas/reading/walks.js";
import { arrayMembers, objectMembers } from "./members.js";
import { NameScope, pascalCase } from "./names.js";

/**
 * The part of JSON Schema that json-schema-to-typescript translates faithfully. A shape is one thing at a time: a
 * name, a list of values, a union, or one kind of value.
 */
export interface Shape {
  tsType?: string;
  enum?: unknown[];
  anyOf?: Shape[];
  type?: Kind;
  /** For languages that tell integers from other numbers. */
  whole?: true;
  properties?: Record<string, Shape>;
  required?: string[];
  additionalProperties?: Shape | false;
  items?: Shape | Shape[];
  additionalItems?: Shape | false;
  minItems?: number;
  description?: string;
}

export interface ShapeOptions {
  /** A schema that applies to the root beside its own. */
  narrowing?: Schema;
  /** The name of a definition that is declared elsewhere, by its `$ref`. */
  imported?: (ref: string) => string | undefined;
  scope?: NameScope;
}

/** A shape for the root of a linked schema, called `name`, and one for each definition that it uses. */
export function shapesOf(root: SchemaObject, name: string, options: ShapeOptions = {}): Map<string, Shape> {
  return new Shaper(root, name, options).shapes();
}

class Shaper {
  private readonly scope: NameScope;
  private readonly refs = new Map<Schema, string>();
  private readonly idOf = numbering();
  /** By the `$ref` of a definition, or by the identity of merged parts. */
  private readonly names = new Map<string, string>();
  private readonly declared = new Map<string, () => Shape>();

  constructor(
    private readonly root: SchemaObject,
    private readonly rootName: string,
    private readonly options: ShapeOptions,
  ) {
    this.scope = options.scope ?? new NameScope();
    this.refs.set(root, "#");
    for (const [key, schema] of Object.entries(root.$defs ?? {})) this.refs.set(schema, DEFS + key);
    this.names.set("#", rootName);
    this.declared.set(rootName, () => this.definition(root, rootName, options.narrowing));
  }

  shapes(): Map<string, Shape> {
    const shapes = new Map<string, Shape>();
    for (const [name, make] of this.declared) shapes.set(name, make());
    return shapes;
  }

  private definition(schema: SchemaObject, name: string, narrowing: Schema = true): Shape {
    const whole = new Reading(this.root, [schema, narrowing]);
    const shape = this.union(whole, schema, (alternative) => this.spelledOut(alternative, name));
    return described(shape, [schema], schema.deprecated === true);
  }

  /** The shape of a property or an item. */
  private inner(value: Reading, hint: string): Shape {
    return this.union(value, undefined, (alternative) => {
      const nests =
        !alternative.values && meantKinds(alternative)?.some((kind) => kind === "object" || kind === "array");
      if (!nests || !alternative.parts.some((part) => this.refs.has(part))) return this.spelledOut(alternative, hint);
      // A definition that is merged with something else may lead back here, so the result needs a name.
      const key = [meantKinds(alternative), ...shaping(alternative).map(this.idOf).sort()].join();
      return { tsType: this.declare(key, hint, (name) => this.spelledOut(alternative, name)) };
    });
  }

  private union(whole: Reading, self: Schema | undefined, shape: (alternative: Reading) => Shape): Shape {
    const equivalent = (it: Reading) => it.parts.find((part) => part !== self && this.standsFor(part, it));
    return unionOf(
      alternatives(whole, (it) => equivalent(it) !== undefined).map((alternative) => {
        const definition = equivalent(alternative);
        return definition ? { tsType: this.nameOf(definition) } : shape(alternative);
      }),
    );
  }

  /** Whether `part` is a definition to which the rest of `whole` adds nothing that a type could show. */
  private standsFor(part: SchemaObject, whole: Reading): boolean {
    if (!this.refs.has(part)) return false;
    const alone = new Reading(this.root, [part]);
    const [own, all] = [openChoices(alone), openChoices(whole)];
    return (
      meantKinds(alone)?.toSorted().join() === meantKinds(whole)?.toSorted().join() &&
      shaping(alone).length === shaping(whole).length &&
      own.length === all.length &&
      own.every(({ fork }) => !whole.settled.has(fork))
    );
  }

  private nameOf(definition: SchemaObject): string {
    const ref = this.refs.get(definition) ?? "#";
    const wanted = this.rootName + pascalCase(ref.slice(DEFS.length));
    return this.options.imported?.(ref) ?? this.declare(ref, wanted, (name) => this.definition(definition, name));
  }

  private declare(key: string, wanted: string, make: (name: string) => Shape): string {
    const known = this.names.get(key);
    if (known !== undefined) return known;
    const name = this.scope.claim(wanted === this.rootName ? `${wanted}_` : wanted);
    this.names.set(key, name);
    this.declared.set(name, () => make(name));
    return name;
  }

  private spelledOut(value: Reading, hint: string): Shape {
    const [values, kinds] = [value.values, meantKinds(value)];
    if (values) return unionOf(values.map(literal));
    const ofKind = (type: Kind): Shape => {
      if (type === "object") return this.object(value, hint);
      if (type === "array") return this.array(value, hint);
      return type === "number" && !value.types?.includes("number") ? { type, whole: true } : { type };
    };
    return kinds ? unionOf(kinds.map(ofKind)) : { tsType: "unknown" };
  }

  private object(value: Reading, hint: string): Shape {
    const { properties, rest } = objectMembers(value);
    const shapes = [...properties].map(([key, property]): [string, Shape] => {
      const own = property.parts.filter((part) => !this.refs.has(part));
      const deprecated = property.parts.some((part) => part.deprecated === true);
      return [key, described(this.inner(property, hint + (pascalCase(key) || "_")), own, deprecated)];
    });
    // With neither properties nor an index signature, the type would be `{}`, which is anything but null.
    const additionalProperties = rest.isEmpty && shapes.length > 0 ? false : this.inner(rest, `${hint}Value`);
    return { type: "object", properties: Object.fromEntries(shapes), required: value.required, additionalProperties };
  }

  /** Only `prefixItems` makes a tuple. One made from `minItems` would refuse the result of every `map`. */
  private array(value: Reading, hint: string): Shape {
    const { prefix, rest, shortest } = arrayMembers(value);
    const others = this.inner(rest, `${hint}Item`);
    if (prefix.length === 0) return { type: "array", items: others };
    const items = prefix.map((item) => this.inner(item, `${hint}Item`));
    const tuple = (length: number): Shape => {
      const additionalItems = length === items.length && !rest.isEmpty && others;
      return length === 0
        ? { tsType: "[]" }
        : { type: "array", items: items.slice(0, length), minItems: length, additionalItems };
    };
    return unionOf(Array.from({ length: items.length - shortest + 1 }, (_, extra) => tuple(shortest + extra)));
  }
}

/** The parts that say more than `type` of what a TypeScript type can express. */
function shaping({ parts }: Reading): SchemaObject[] {
  const keywords = [...KEYWORDS_OF.object, ...KEYWORDS_OF.array, "propertyNames", "enum", "const", "not"];
  return parts.filter((part) => keywords.some((keyword) => keyword in part));
}

function literal(value: unknown): Shape {
  if (typeof value === "number" && !Number.isFinite(value)) return { type: "number" };
  // Left in an enum, an object would be searched for `$ref`s.
  return typeof value === "object" && value !== null ? { tsType: JSON.stringify(value) } : { enum: [value] };
}

function unionOf(shapes: Shape[]): Shape {
  const members = shapes.flatMap((shape) => shape.anyOf ?? [shape]).filter((shape) => shape.tsType !== "never");
  if (members.some((shape) => shape.tsType === "unknown")) return { tsType: "unknown" };
  const distinct = [...new Map(members.map((shape) => [JSON.stringify(shape), shape])).values()];
  return distinct.length > 1 ? { anyOf: distinct } : (distinct[0] ?? { tsType: "never" });
}

function described(shape: Shape, parts: readonly SchemaObject[], deprecated: boolean): Shape {
  const text = parts.map((part) => part.description).find((it) => typeof it === "string");
  const description = [text?.replace(/\r\n?/g, "\n").trim(), deprecated && "@deprecated"].filter(Boolean).join("\n\n");
  return description === "" ? shape : { ...shape, description };
}

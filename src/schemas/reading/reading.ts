import { equal } from "../../engine/json/value.js";
import type { Schema, SchemaObject, TypeName } from "../linking/linked.js";
import { forksIn, type Fork } from "./forks.js";
import { allows, kindOf, kindsOf, typeOf, type Kind } from "./json-types.js";
import { acceptsAll, alongside, isPart, itemIn, listedValues, namedIn, onlyValues, propertyIn } from "./part.js";
import { reach } from "./walks.js";

/** What applies to one value under a linked schema, however that is factored into `$ref` and `allOf`. */
export class Reading {
  /** The schema objects that always apply. Each comes before those that it takes in. */
  readonly parts: readonly SchemaObject[];
  /** Whether `false` is among the schemas that always apply. */
  readonly isForbidden: boolean;
  /** Remembered, because each branch of a union is held against every other. */
  #tags?: Map<string, unknown[]>;

  /**
   * @param written the schemas that are given for the value: by default, it is the document
   * @param settled the forks of which a branch is among those
   */
  constructor(
    readonly root: SchemaObject,
    readonly written: readonly Schema[] = [root],
    readonly settled: ReadonlySet<Fork> = new Set(),
  ) {
    const found = new Set<Schema>();
    const unfold = (schema: Schema): void => {
      if (found.has(schema)) return;
      found.add(schema);
      if (isPart(schema)) alongside(root, schema).forEach(unfold);
    };
    written.forEach(unfold);
    this.parts = [...found].filter(isPart);
    this.isForbidden = found.has(false);
  }

  /** The parts, such that what is said of the value itself comes before what its definitions say. */
  get nearestFirst(): SchemaObject[] {
    return reach(this.written.filter(isPart), (part) => alongside(this.root, part).filter(isPart));
  }

  /** The value of a keyword in each part that has it. */
  all<Keyword extends string>(keyword: Keyword): Exclude<SchemaObject[Keyword], undefined>[] {
    return this.parts.map((part) => part[keyword]).filter((it) => it !== undefined) as never;
  }

  /** The tightest of the lower limits that a keyword sets. */
  atLeast(keyword: string, otherwise = 0): number {
    return Math.max(otherwise, ...this.all(keyword).filter((it) => typeof it === "number"));
  }

  /** The tightest of the upper limits that a keyword sets. */
  atMost(keyword: string): number {
    return Math.min(...this.all(keyword).filter((it) => typeof it === "number"));
  }

  /** What every `type` allows; undefined where there is none. The validators read an empty list as none. */
  get types(): TypeName[] | undefined {
    const lists = this.all("type").flatMap((type) => (type.length > 0 ? [[type].flat()] : []));
    if (lists.length === 0) return undefined;
    return [...new Set(lists.flat())].filter((type) => lists.every((list) => allows(list, type)));
  }

  /** The kinds of the listed values, or else of the types; undefined where the schema has neither. */
  get kinds(): Kind[] | undefined {
    const types = this.values?.map(kindOf) ?? this.types;
    return types && kindsOf(types);
  }

  /** What every `enum` and `const` lists; undefined where there is neither. */
  get listed(): unknown[] | undefined {
    const [first, ...others] = this.parts.map(listedValues).filter((list) => list !== undefined);
    return first?.filter((value) => others.every((list) => list.some((it) => equal(it, value))));
  }

  /** The listed values, less those that `type` or `not` plainly bar. */
  get values(): unknown[] | undefined {
    const { types } = this;
    const barred = this.all("not").flatMap((it) => onlyValues(it) ?? []);
    return this.listed?.filter((value) => allows(types, typeOf(value)) && !barred.some((it) => equal(it, value)));
  }

  /** Whether plainly no value fits. */
  get isEmpty(): boolean {
    return this.isForbidden || this.all("not").some(acceptsAll) || this.kinds?.length === 0;
  }

  get required(): string[] {
    return [...new Set(this.all("required").flat())];
  }

  /** The properties that are declared by name. */
  get names(): string[] {
    return keysIn(this.parts, "properties");
  }

  /** The declared properties whose values are listed, with those values. They tell the branches of a union apart. */
  get tags(): Map<string, unknown[]> {
    if (this.#tags) return this.#tags;
    const lists = this.names.map((name) => [name, this.declared([name]).listed] as const);
    return (this.#tags = new Map(lists.flatMap(([name, values]) => (values ? [[name, values]] : []))));
  }

  /** How many items are described by their position. */
  get tupleLength(): number {
    return Math.max(0, ...this.all("prefixItems").map((list) => list.length));
  }

  /** What is declared at a path of property names. Patterns and `additionalProperties` do not count. */
  declared(path: readonly string[]): Reading {
    return path.reduce<Reading>((holder, key) => holder.below((part) => namedIn(part, key)), this);
  }

  /** What applies to a property, whether or not it is declared. */
  property(key: string): Reading {
    return this.below((part) => propertyIn(part, key));
  }

  item(index: number): Reading {
    return this.below((part) => itemIn(part, index));
  }

  /** The reading of the schemas that `pick` finds in the parts. */
  below(pick: (part: SchemaObject) => Schema | Schema[] | undefined): Reading {
    const written = this.parts.flatMap<Schema>((part) => pick(part) ?? []);
    return new Reading(this.root, written);
  }

  /** The forks of which no branch has been taken. */
  get forks(): Fork[] {
    return this.parts.flatMap(forksIn).filter((fork) => !this.settled.has(fork));
  }

  /** The same value, once it is known that `branch` applies at `fork`. */
  taking(fork: Fork, branch: readonly Schema[]): Reading {
    return new Reading(this.root, [...this.parts, ...branch], new Set([...this.settled, fork]));
  }

  /** The parts, and all that may apply with them. `follow` chooses the branches that count. */
  possible(follow = (fork: Fork): Schema[] => fork.branches): SchemaObject[] {
    return reach(this.parts, (part) => new Reading(this.root, forksIn(part).flatMap(follow)).parts);
  }
}

/** The names, patterns or indexes under which any of the parts has a schema in that keyword. */
export function keysIn(parts: readonly SchemaObject[], keyword: string): string[] {
  return [...new Set(parts.flatMap((part) => Object.keys(part[keyword] ?? {})))];
}

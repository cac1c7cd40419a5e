import { formatPointer, valueAt } from "../../engine/json/pointer.js";
import { member } from "../../engine/json/value.js";
import { subschemas } from "../linking/keywords.js";
import { deref, type LinkedSchema, type Origin, type Schema, type SchemaObject } from "../linking/linked.js";
import { isPossible } from "./alternatives.js";
import { forksIn, type Fork } from "./forks.js";
import { isPart, matches } from "./part.js";
import { keysIn, Reading } from "./reading.js";

export function within({ file, pointer }: Origin, ...keys: string[]): Origin {
  return { file, pointer: pointer + formatPointer(keys) };
}

/** Where each part of a linked schema was written. */
export function originsOfParts({ schema: root, origins }: LinkedSchema): Map<SchemaObject, Origin> {
  const found = new Map<SchemaObject, Origin>();
  const add = (schema: Schema, origin: Origin): unknown => isPart(schema) && found.set(schema, origin);
  for (const [ref, origin] of origins) add(deref(root, ref), origin);
  for (const [part, origin] of found) {
    for (const [keys, inner] of subschemas(part))
      if (keys[0] !== "$defs") add(inner as Schema, within(origin, ...keys));
  }
  return found;
}

export type Condition = Record<"if" | "then" | "else", LocatedReading>;

/** A reading that knows where its schemas were written, for reports to people. */
export class LocatedReading extends Reading {
  override readonly parts = this.nearestFirst;
  /** Where each of `written` stands. */
  readonly origins: Origin[];

  /** By default, the reading of the document. */
  constructor(
    readonly linked: LinkedSchema,
    written = [targetOf(linked, "#")],
    private readonly originOf = originsOfParts(linked),
  ) {
    const schemas = written.map(([schema]) => schema);
    super(linked.schema, schemas);
    this.origins = written.map(([, origin]) => origin);
  }

  /** The same for two readings of the same place. */
  get identity(): string {
    return this.origins.map(({ file, pointer }) => `${file}#${pointer}`).join(" ");
  }

  /** The definition that it refers to, by name, and without what stands beside the reference. */
  get definition(): { name: string; value: LocatedReading } | undefined {
    const ref = member(this.written[0], "$ref") as string | undefined;
    return ref
      ? { name: ref.slice(ref.lastIndexOf("/") + 1), value: this.read([targetOf(this.linked, ref)]) }
      : undefined;
  }

  /** The parts that have a keyword, each by its origin and with that keyword's value. */
  owners(keyword: string): [value: unknown, owner: Origin][] {
    return this.parts.flatMap((part) => (keyword in part ? [[part[keyword], this.originOf.get(part) as Origin]] : []));
  }

  /** What a keyword that holds one schema says. For one that holds several, give the name or index too. */
  inner(keyword: string, ...keys: string[]): LocatedReading {
    const found = this.owners(keyword).map(([value, owner]) => [valueAt(value, keys), within(owner, keyword, ...keys)]);
    return this.read(found.filter((it): it is Written => it[0] !== undefined));
  }

  /** The branches of every union, or of those with one keyword. */
  branches(keywords = ["oneOf", "anyOf"]): LocatedReading[] {
    return keywords.flatMap((keyword) =>
      this.owners(keyword).flatMap(([list, owner]) =>
        (list as Schema[]).map((branch, index) => this.read([[branch, within(owner, keyword, String(index))]])),
      ),
    );
  }

  /** Those of `branches` that a value can take, given what else applies to it here and `around`. */
  viableBranches(keywords?: string[], around: LocatedReading[] = []): LocatedReading[] {
    const { parts } = this.with(around);
    const settled = new Set(parts.flatMap(forksIn));
    return this.branches(keywords).filter(({ written }) =>
      isPossible(new Reading(this.root, [...parts, ...written], settled)),
    );
  }

  /** The branches of every fork, at any depth, that `follow` chooses. */
  possibleBranches(follow = (fork: Fork): Schema[] => fork.branches): LocatedReading[] {
    const branches = new Set(this.possible(follow).flatMap(forksIn).flatMap(follow).filter(isPart));
    return [...branches].map((it) => this.read([[it, this.originOf.get(it) as Origin]]));
  }

  /** Each `if`, with its own outcomes. */
  get conditions(): Condition[] {
    return this.parts.flatMap((part) => {
      const origin = this.originOf.get(part) as Origin;
      const at = (key: keyof Condition): LocatedReading =>
        this.read(part[key] === undefined ? [] : [[part[key], within(origin, key)]]);
      return part.if === undefined ? [] : [{ if: at("if"), then: at("then"), else: at("else") }];
    });
  }

  /** The reading of a place for which the schema has nothing. */
  get nothing(): LocatedReading {
    return this.read([]);
  }

  /** What `patternProperties` says of a name. */
  matched(name: string): LocatedReading {
    const patterns = keysIn(this.parts, "patternProperties").filter((it) => matches(it, name));
    return this.nothing.with(patterns.map((it) => this.inner("patternProperties", it)));
  }

  /** The same value, where the others apply as well. */
  with(others: LocatedReading[]): LocatedReading {
    const all = [this, ...others].flatMap(({ written, origins }) => written.map((it, at) => [it, origins[at]]));
    return this.read([...new Map(all as Written[])]);
  }

  private read(written: Written[]): LocatedReading {
    return new LocatedReading(this.linked, written, this.originOf);
  }
}

/** `true` and `false` have no identity by which their origin could be looked up, so it goes with them. */
type Written = [Schema, Origin];

function targetOf({ schema, origins }: LinkedSchema, ref: string): Written {
  return [deref(schema, ref), origins.get(ref) ?? { file: "", pointer: "" }];
}

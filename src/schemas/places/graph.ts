import { formatPointer, parsePointer, valueAt } from "../../engine/json/pointer.js";
import { isObject, type JsonObject } from "../../engine/json/value.js";
import { subschemas } from "../linking/keywords.js";
import { unicodePattern } from "../linking/pattern.js";
import type { SchemaFiles, Target } from "../linking/schema-files.js";

/** One schema object as it is written, and those that apply to its value or to what is inside that. */
export class Part {
  /** Through `$ref` and `allOf`. */
  readonly conjuncts: Part[] = [];
  /** Branches of a union that a value's JSON type alone selects. */
  readonly branches: Part[] = [];
  /** Those that apply to some values and not to others. */
  readonly doubtful: [keyword: string, part: Part][] = [];
  readonly properties = new Map<string, Part>();
  readonly patternProperties = new Map<string, Part>();
  readonly prefixItems: Part[] = [];
  additionalProperties: Part | undefined;
  items: Part | undefined;

  constructor(
    readonly target: Target,
    readonly schema: JsonObject,
  ) {}

  /** Those that surely apply somewhere in the value. */
  get certain(): Part[] {
    const inside = [...this.properties.values(), ...this.patternProperties.values(), ...this.prefixItems];
    return [...this.conjuncts, ...this.branches, ...inside, this.additionalProperties, this.items].filter((it) => !!it);
  }

  /** This, and all that applies with it unconditionally. */
  get whole(): Part[] {
    const found = new Set<Part>([this]);
    for (const part of found) for (const other of part.conjuncts) found.add(other);
    return [...found];
  }
}

/** Finds the target of a `$ref` that stands at `from`. */
export type Resolve = (ref: string, from: Target) => Target | undefined;

export function resolveIn(files: SchemaFiles): Resolve {
  return (ref, from) => files.resolve(ref, from.document.resourceAt(from.pointer));
}

/** All the parts that a schema reaches, its root first. The inside of a part that `isOpaque` is not looked at. */
export function schemaGraph(root: Target, resolve: Resolve, isOpaque?: (target: Target) => boolean): Part[] {
  const parts = new Map<string, Part>();
  const partAt = (target: Target): Part => {
    const key = `${target.document.file}#${target.pointer}`;
    let part = parts.get(key);
    if (!part) {
      const written = valueAt(target.document.content, parsePointer(target.pointer));
      parts.set(key, (part = new Part(target, isObject(written) ? written : {})));
    }
    return part;
  };
  partAt(root);
  const unions: Union[] = [];
  for (const part of parts.values()) if (!isOpaque?.(part.target)) connect(part, partAt, resolve, unions);
  for (const union of unions) sortBranches(union);
  return [...parts.values()];
}

interface Union {
  part: Part;
  keyword: string;
  branches: Part[];
}

function connect(part: Part, partAt: (target: Target) => Part, resolve: Resolve, unions: Union[]): void {
  const { target, schema } = part;
  for (const ref of [schema.$ref, schema.$dynamicRef, schema.$recursiveRef]) {
    const found = typeof ref === "string" && resolve(ref, target);
    if (found) part.conjuncts.push(partAt(found));
  }
  const own = { oneOf: [] as Part[], anyOf: [] as Part[] };
  for (const [path] of subschemas(schema)) {
    const [keyword = "", key] = path;
    if (keyword === "definitions" || keyword === "$defs") continue;
    const child = partAt({ ...target, pointer: target.pointer + formatPointer(path) });
    if (keyword === "allOf") part.conjuncts.push(child);
    else if (keyword === "oneOf" || keyword === "anyOf") own[keyword].push(child);
    else if (keyword === "properties") part.properties.set(key ?? "", child);
    else if (keyword === "patternProperties") part.patternProperties.set(unicodePattern(key ?? "") ?? "(?!)", child);
    else if (keyword === "additionalProperties") part.additionalProperties = child;
    else if (keyword === "prefixItems" || (keyword === "items" && key !== undefined)) part.prefixItems.push(child);
    else if (keyword === "items") part.items = child;
    else if (keyword !== "additionalItems") part.doubtful.push([keyword, child]);
    else if (Array.isArray(schema.items)) part.items = child;
  }
  for (const [keyword, branches] of Object.entries(own)) unions.push({ part, keyword, branches });
}

function sortBranches({ part, keyword, branches }: Union): void {
  const types = branches.map(typesOf);
  branches.forEach((branch, index) => {
    const own = types[index] ?? (branch.whole.some((it) => it.properties.size > 0) ? ["object"] : undefined);
    const alone = types.every((other, at) => at === index || (own && other?.every((type) => !own.includes(type))));
    if (alone) part.branches.push(branch);
    else part.doubtful.push([keyword, branch]);
  });
}

/** The JSON types that a part allows; undefined where it does not say. */
function typesOf(part: Part): string[] | undefined {
  for (const { schema } of part.whole) {
    if (schema.type !== undefined)
      return ([schema.type].flat() as string[]).map((it) => (it === "integer" ? "number" : it));
    const listed = "const" in schema ? [schema.const] : schema.enum;
    if (Array.isArray(listed)) return listed.map(typeOf);
  }
  return undefined;
}

function typeOf(value: unknown): string {
  if (value === null) return "null";
  if (Array.isArray(value)) return "array";
  return isObject(value) || typeof value === "string" || typeof value === "boolean" ? typeof value : "number";
}

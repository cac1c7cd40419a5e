import { formatPointer } from "../../engine/json/pointer.js";
import { isObject, member } from "../../engine/json/value.js";
import type { SchemaDraft } from "./schema-draft.js";
import { Refusal, type PatchOperation } from "./patch-file.js";
import type { Action } from "../../engine/patches/program.js";
import { documentKeys, endOf, pointerTo, readSchemaPath, type Descent, type SchemaPath } from "./schema-path.js";

/** What an operation on the schema means for the documents. */
export interface Effect {
  /** The schema at whose places the actions run. */
  owner: Descent[];
  forward?: Action;
  /** `lossy` where nothing can take it back. */
  backward?: Action | "lossy";
}

/** The schema before the whole patch, before this operation, and after it. */
export interface Schemas {
  original: SchemaDraft;
  before: SchemaDraft;
  after: SchemaDraft;
  /** Whether the objects under the schema at `holder` may have a value of the old version under this name. */
  holds: (holder: string, name: string) => boolean;
}

export function ambiguous(problem: string, remedy?: string): Refusal {
  const advice = remedy ? `${remedy} Otherwise, write this step as a module.` : "Write this step as a module instead.";
  return new Refusal(`${problem}, so its meaning for the documents is ambiguous. ${advice}`, "AMBIGUOUS_PATCH");
}

/** The effects of any operation but the `replace` of an enum entry. */
export function meaningOf(operation: PatchOperation, schemas: Schemas): Effect[] {
  const path = readSchemaPath(operation.path);
  if (operation.op === "replace" || operation.op === "test") return [];
  if (operation.op === "remove") return propertiesAt(path, schemas.before).map((it) => removal(it, schemas));
  if (operation.op === "move" || operation.op === "copy") {
    const from = readSchemaPath(operation.from);
    if (operation.from === operation.path) return [];
    if (isAllProperties(path) || isAllProperties(from)) throw ambiguous(`${verb(operation.op)} a whole "properties"`);
    if (endOf(from) !== "definition") return transfer(operation.op, from, path, schemas);
  }
  return propertiesAt(path, schemas.after).map((property) => addition(property, schemas));
}

const verb = (op: "move" | "copy"): string => (op === "move" ? "moves" : "copies");
const isAllProperties = ({ rest }: SchemaPath): boolean => rest.join("/") === "properties";
const nameOf = (property: Descent[]): string => property.at(-1)?.keys[1] ?? "";

/** The properties that a path names: one, or all in a `properties`. */
export function propertiesAt(path: SchemaPath, schema: SchemaDraft): Descent[][] {
  if (endOf(path) === "property") return [path.descents];
  const value = schema.at(`${pointerTo(path.descents)}/properties`);
  const names = isAllProperties(path) && isObject(value) ? Object.keys(value) : [];
  return names.map((name) => [...path.descents, { kind: "property", keys: ["properties", name] }]);
}

function isClosed(schema: unknown): boolean {
  const refuses = member(schema, "additionalProperties") ?? member(schema, "unevaluatedProperties");
  return refuses === false && member(schema, "patternProperties") === undefined;
}

function isRequired(property: Descent[], { original, before }: Schemas): boolean {
  return [original, before]
    .map((schema) => schema.at(`${pointerTo(property.slice(0, -1))}/required`))
    .some((names) => Array.isArray(names) && names.includes(nameOf(property)));
}

function removal(property: Descent[], schemas: Schemas): Effect {
  const schema = schemas.before.at(pointerTo(property));
  const path = [nameOf(property)];
  const isEmptied =
    isClosed(schema) &&
    member(schema, "type") === "object" &&
    Object.keys(member(schema, "properties") ?? {}).length === 0;
  const remade = isRequired(property, schemas) ? ({ op: "fill", path, json: "{}" } as const) : undefined;
  return { owner: property.slice(0, -1), forward: { op: "remove", path }, backward: isEmptied ? remade : "lossy" };
}

function addition(property: Descent[], { before, after, holds }: Schemas): Effect {
  const owner = property.slice(0, -1);
  const pointer = pointerTo(property);
  const path = [nameOf(property)];
  const filled = after.defaultAt(pointer);
  const forward = filled === undefined ? undefined : ({ op: "fill", path, json: filled } as const);
  // Afterwards a default that was filled in cannot be told from a value that the old version held.
  const wasThere = { owner, forward, backward: forward && ("lossy" as const) };
  if (before.at(pointer) !== undefined) return wasThere;
  const closed = isClosed(before.at(pointerTo(owner)));
  const json = filled ?? (after.at(`${pointer}/type`) === "object" ? "{}" : undefined);
  if (json !== undefined && holds(pointerTo(owner), nameOf(property))) return wasThere;
  return { owner, forward, backward: json !== undefined || closed ? { op: "retract", path, json, closed } : undefined };
}

function transfer(op: "move" | "copy", source: SchemaPath, target: SchemaPath, schemas: Schemas): Effect[] {
  const ends = [endOf(source), endOf(target)];
  if (!ends.includes("property") || (op === "copy" && ends[1] === "definition")) return [];
  if (ends[0] !== ends[1]) throw ambiguous(`${verb(op)} between a property and something that is not one`);
  let shared = 0;
  const keysAt = ({ descents }: SchemaPath): string => formatPointer(descents[shared]?.keys ?? []);
  while (shared < source.descents.length && keysAt(source) === keysAt(target)) shared++;
  // A property may leave its branch for the schema around the union. That concerns only the values of the branch.
  const level = source.descents.findIndex(({ kind }, at) => at >= shared && kind !== "same" && kind !== "branch");
  const branch = source.descents.findLastIndex(({ kind }, at) => at < level && kind === "branch");
  const owner = source.descents.slice(0, Math.max(shared, branch + 1));
  const ways = [source.descents.slice(owner.length), target.descents.slice(shared)];
  const [from, path] = ways.map(documentKeys);
  if (!from || !path) {
    const crossed = ways.flat().find((it) => !documentKeys([it]));
    throw ambiguous(`${verb(op)} a property into or out of "${crossed?.keys[0]}"`);
  }
  const [fromText, pathText] = [`${formatPointer(from)}/`, `${formatPointer(path)}/`];
  if (fromText === pathText) return [];
  if (fromText.startsWith(pathText) || pathText.startsWith(fromText)) {
    throw ambiguous(`${verb(op)} between a property and one inside it`);
  }
  const { before } = schemas;
  const prune = optionalHolders(target.descents, shared, schemas);
  const closed = isClosed(before.at(pointerTo(target.descents.slice(0, -1))));
  const backward: Action =
    op === "move" ? { op, from: path, path: from, prune } : { op: "retract", path, from, closed, prune };
  const holder = pointerTo(path.length === 1 ? owner : target.descents.slice(0, -1));
  const overwrites =
    before.at(pointerTo(target.descents)) !== undefined || schemas.holds(holder, nameOf(target.descents));
  const effect: Effect = { owner, forward: { op, from, path }, backward: overwrites ? "lossy" : backward };
  // The reverse runs last to first. It would take a value that has come to stand under the old name for the moved one.
  return op === "move" ? [effect, { owner, backward: { op: "retract", path: from, closed: true } }] : [effect];
}

/** How many of the objects around a property, from the innermost up to the `outermost` descent, may be absent. */
function optionalHolders(property: Descent[], outermost: number, schemas: Schemas): number {
  let count = 0;
  for (let end = property.length - 1; end > outermost; end--) {
    if (property[end - 1]?.kind !== "property") continue;
    if (isRequired(property.slice(0, end), schemas)) break;
    count++;
  }
  return count;
}

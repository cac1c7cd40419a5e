import { SchemachainError } from "../../../engine/errors/error.js";
import { formatPointer } from "../../../engine/json/pointer.js";
import { equal, member, preview } from "../../../engine/json/value.js";
import { ANNOTATIONS, constrains, redirected } from "../../../schemas/linking/keywords.js";
import { DEFS, deref, type Schema, type SchemaObject } from "../../../schemas/linking/linked.js";
import { kindsOf } from "../../../schemas/reading/json-types.js";
import { listedValues, mapValues, matchedIn, namedIn } from "../../../schemas/reading/part.js";
import { Reading, keysIn } from "../../../schemas/reading/reading.js";
import { areDisjoint } from "../../../schemas/reading/union.js";
import { numbering } from "../../../schemas/reading/walks.js";

/** A consumer view: a version's label, and its `viewSchema`. */
export interface NamedView {
  label: string;
  schema: SchemaObject;
}

/** A schema within a view. */
interface Piece<S = Schema | undefined> {
  view: NamedView;
  schema: S;
}

/** Keywords whose meanings depend on each other, and that must stay side by side. */
const GROUPS = [
  ["if", "then", "else"],
  ["contains", "minContains", "maxContains"],
  ["prefixItems", "items"],
];
const MERGED = ["allOf", "properties", "required", "patternProperties", "additionalProperties"];

/** The closed schema of the documents that support all these views, and hold nothing else. */
export function combineViews(views: NamedView[]): SchemaObject {
  const combiner = new Combiner();
  const schema = combiner.combine(
    views.map((view) => ({ view, schema: view.schema })),
    [],
  ) as SchemaObject;
  const { $defs } = combiner;
  return Object.keys($defs).length > 0 ? { ...schema, $defs } : schema;
}

class Combiner {
  readonly $defs: Record<string, Schema> = {};
  private readonly numberOf = numbering();
  /** Definitions' names, by what they stand for. */
  private readonly names = new Map<string, string>();

  combine(pieces: Piece[], path: string[]): Schema {
    if (pieces.some(({ schema }) => schema === false)) return false;
    const parts = pieces.flatMap(({ view, schema }) =>
      new Reading(view.schema, [schema ?? true]).parts.map((it) => ({ view, schema: it })),
    );
    assertCompatible(parts, path);
    const ref = parts.find(({ schema }) => schema.$ref)?.schema.$ref;
    const body = (): SchemaObject => ({
      ...this.keywords(parts),
      ...this.members(parts, path),
      ...this.elements(parts, path),
    });
    // What comes by reference may recur, so it stays a definition.
    if (!ref || path.length === 0) return body();
    return { $ref: this.define(String(parts.map(({ schema }) => this.numberOf(schema))), ref, body) };
  }

  private keywords(parts: Piece<SchemaObject>[]): SchemaObject {
    const combined: SchemaObject = {};
    const allOf: SchemaObject[] = [];
    for (const { view, schema } of parts) {
      const keywords = Object.keys(schema).filter((it) => counts(it) && !(it === "items" && !schema.prefixItems));
      for (const group of new Set(keywords.map((keyword) => GROUPS.find((it) => it.includes(keyword)) ?? [keyword]))) {
        const written = Object.fromEntries(group.filter((it) => it in schema).map((it) => [it, schema[it]]));
        const rule = this.open(view, written) as SchemaObject;
        const isFree = !group.includes("items") && group.every((it) => !(it in combined));
        const isNew = group.some((it) => !equal(combined[it], rule[it])) && !allOf.some((it) => equal(it, rule));
        if (isFree) Object.assign(combined, rule);
        else if (isNew && !ANNOTATIONS.has(group[0] ?? "")) allOf.push(rule);
      }
    }
    return allOf.length > 0 ? { ...combined, allOf } : combined;
  }

  private members(parts: Piece<SchemaObject>[], path: string[]): SchemaObject {
    const possible = parts.flatMap(({ view, schema }) => new Reading(view.schema, [schema]).possible());
    const required = [...new Set(parts.flatMap(({ schema }) => schema.required ?? []))];
    const [declared, patterns] = [keysIn(possible, "properties"), keysIn(possible, "patternProperties")];
    const names = declared.length > 0 ? [...new Set([...declared, ...required])] : [];
    const below = (key: string, pick: (schema: SchemaObject) => unknown): [string, Schema] => [
      key,
      this.combine(
        parts.map(({ view, schema }) => ({ view, schema: pick(schema) as Schema | undefined })),
        [...path, key],
      ),
    ];
    const isMap = possible.some(mapValues);
    const properties = names.map((name) => below(name, (it) => namedIn(it, name) ?? unnamed(it, name)));
    const patterned = patterns.map((key) => below(key, (it) => member(it.patternProperties, key) ?? mapValues(it)));
    return {
      ...(names.length > 0 && { properties: Object.fromEntries(properties) }),
      ...(patterns.length > 0 && { patternProperties: Object.fromEntries(patterned) }),
      ...(required.length > 0 && { required }),
      ...((isMap || names.length + patterns.length > 0) && { additionalProperties: isMap && below("*", mapValues)[1] }),
    };
  }

  private elements(parts: Piece<SchemaObject>[], path: string[]): SchemaObject {
    const lists = parts.filter(({ schema }) => schema.items !== undefined && !schema.prefixItems);
    const items = lists.map(({ view, schema }) => ({ view, schema: schema.items }));
    return items.length > 0 ? { items: this.combine(items, [...path, "*"]) } : {};
  }

  /** A schema that applies to some values only, such as a branch. It stays open, as its view has it. */
  private open(view: NamedView, schema: Schema): Schema {
    return redirected(schema, (ref) =>
      this.define(view.label + ref, ref, () => this.open(view, deref(view.schema, ref))),
    );
  }

  private define(key: string, ref: string, make: () => Schema): string {
    let name = this.names.get(key);
    if (name === undefined) {
      const base = ref.slice(DEFS.length).replace(/^the-|-\w+$/g, "");
      name = base;
      for (let count = 2; name in this.$defs; count++) name = `${base}_${count}`;
      this.names.set(key, name);
      this.$defs[name] = true;
      this.$defs[name] = make();
    }
    return DEFS + name;
  }
}

function counts(keyword: string): boolean {
  return !MERGED.includes(keyword) && (constrains(keyword) || ANNOTATIONS.has(keyword));
}

/** What a schema asks of a member that it does not name, and that no pattern of its own covers. */
function unnamed(schema: SchemaObject, name: string): Schema | undefined {
  return matchedIn(schema, name).length > 0 ? undefined : mapValues(schema);
}

/** Refuses two views that no one value can satisfy, where their types or their listed values show it. */
function assertCompatible(parts: Piece<SchemaObject>[], path: string[]): void {
  const types = ({ type }: SchemaObject) => type && kindsOf([type].flat());
  for (const allowed of [types, listedValues]) {
    const wishes = parts.flatMap(({ view, schema }) => {
      const values: unknown[] | undefined = allowed(schema);
      return values ? { label: view.label, values } : [];
    });
    for (const first of wishes) {
      const second = wishes.find(({ values }) => areDisjoint(values, first.values));
      if (!second) continue;
      const [ours, theirs] = [first, second].map((it) => `${it.label} wants ${it.values.map(preview).join(" or ")}`);
      const pointer = formatPointer(path);
      const advice = "No document can serve both: give each its own property, or leave one of them out.";
      throw new SchemachainError("VIEW_CONFLICT", `At ${pointer || "the root"}, ${ours} and ${theirs}. ${advice}`, {
        pointer,
      });
    }
  }
}

import { CLAIMS } from "../../engine/chain/claims.js";
import { parsePointer } from "../../engine/json/pointer.js";
import { setMember } from "../../engine/json/value.js";
import { redirected, rewritten } from "../../schemas/linking/keywords.js";
import { DEFS, deref, type Schema, type SchemaObject } from "../../schemas/linking/linked.js";
import { Reading } from "../../schemas/reading/reading.js";

/** Keywords that hold a test, whose meaning must stay as it is. */
const TESTS = ["if", "not", "contains", "propertyNames"];
/** Keywords whose schemas describe the same value as the schema around them. */
const SAME_VALUE = ["allOf", "then", "else", "dependentSchemas"];
const CLOSING = ["additionalProperties", "unevaluatedProperties"];

/**
 * The linked schema of the documents that support a version: the marker and the claims are left aside, extra fields
 * are allowed, and an object without a `required` list requires all that it declares.
 */
export function viewSchema(linked: SchemaObject, versionAt: readonly string[]): SchemaObject {
  const root = structuredClone(linked);
  const paths = [[CLAIMS], ...versionAt.map(parsePointer)];
  for (const path of paths) setAside(root, path);
  return new Opener(
    root,
    paths.map((path) => path.at(-1)),
  ).open();
}

function setAside(root: SchemaObject, path: string[]): void {
  const key = path.at(-1) ?? "";
  for (const holder of new Reading(root).declared(path.slice(0, -1)).parts) {
    holder.required &&= holder.required.filter((name) => name !== key);
    if (holder.properties || holder.additionalProperties !== undefined)
      setMember((holder.properties ??= {}), key, true);
  }
}

class Opener {
  private readonly wanted = new Map<string, () => Schema>();

  constructor(
    private readonly root: SchemaObject,
    /** The names of the properties that have been set aside. */
    private readonly aside: (string | undefined)[],
  ) {}

  open(): SchemaObject {
    const schema = this.value(this.root, false) as SchemaObject;
    const $defs: Record<string, Schema> = {};
    for (const [name, make] of this.wanted) $defs[name] = make();
    return this.wanted.size > 0 ? { ...schema, $defs } : schema;
  }

  /** @param listed whether a schema around it, for the same value, has a `required` list */
  private value(schema: Schema, listed: boolean): Schema {
    const { parts } = new Reading(this.root, [schema]);
    const isListed = listed || parts.some(({ required }) => required);
    const opened = this.part(schema, isListed);
    if (isListed || typeof opened === "boolean") return opened;
    const isPromise = ([name, declared]: [string, Schema]): boolean =>
      declared !== false && name !== "schemaType" && !(declared === true && this.aside.includes(name));
    const declared = parts.flatMap(({ properties = {} }) => Object.entries(properties).filter(isPromise));
    return declared.length > 0 ? { ...opened, required: [...new Set(declared.map(([name]) => name))] } : opened;
  }

  private part(schema: Schema, listed: boolean): Schema {
    if (typeof schema === "boolean") return schema;
    const opened = rewritten(schema, (inner, keyword) => {
      if (TESTS.includes(keyword)) return this.test(inner);
      if (SAME_VALUE.includes(keyword)) return this.part(inner, listed);
      return this.value(inner, listed && (keyword === "oneOf" || keyword === "anyOf"));
    });
    for (const keyword of CLOSING) if (opened[keyword] === false) Reflect.deleteProperty(opened, keyword);
    if (opened.properties) delete opened.maxProperties;
    if (schema.$ref) opened.$ref = this.define(schema.$ref, listed ? "" : "-unlisted", (it) => this.part(it, listed));
    // Extra fields may make a second branch fit.
    if (!opened.oneOf) return opened;
    const { oneOf: anyOf, ...rest } = opened;
    return rest.anyOf ? { ...rest, allOf: [...(rest.allOf ?? []), { anyOf }] } : { ...rest, anyOf };
  }

  private test(schema: Schema): Schema {
    return redirected(schema, (ref) => this.define(ref, "-test", (it) => this.test(it)));
  }

  /** Linked names have no hyphen, so that these cannot clash with them. */
  private define(ref: string, suffix: string, convert: (schema: Schema) => Schema): string {
    const name = (ref === "#" ? "the-root" : ref.slice(DEFS.length)) + suffix;
    if (!this.wanted.has(name)) this.wanted.set(name, () => convert(deref(this.root, ref)));
    return DEFS + name;
  }
}

import { SchemachainError } from "../../engine/errors/error.js";
import { nearest } from "../../engine/errors/suggest.js";
import { formatPointer, parsePointer, valueAt } from "../../engine/json/pointer.js";
import { isObject, setMember, type JsonObject } from "../../engine/json/value.js";
import { shortPath } from "../../system/text-files.js";
import { isModern, type Dialect } from "./dialect.js";
import { endlessRef } from "./endless-ref.js";
import { isKnownFormat } from "./formats.js";
import { wantedForm } from "./keyword-forms.js";
import { ALL_KEYWORDS, SINCE_2019, STRUCTURAL, mapKeyword } from "./keywords.js";
import { DEFS, type LinkedSchema, type Note, type Origin, type Schema, type SchemaObject } from "./linked.js";
import { modernise } from "./modernise.js";
import { unicodePattern } from "./pattern.js";
import type { Resource, SchemaDocument } from "./resources.js";
import type { SchemaFiles, Target } from "./schema-files.js";
import { SCHEMA_NAMES } from "./schema-text.js";

/** The outermost dynamic anchor of each name on the way to a schema. */
type Scope = ReadonlyMap<string, Target>;

const KNOWN = new Set(ALL_KEYWORDS);

/**
 * Gathers a schema and all that it reaches into one 2020-12 schema. Everything that reads schemas works on this
 * form, so dialects, files and identifiers are understood in this one place. Dynamic references become plain ones:
 * a schema is copied for each dynamic scope in which it is reached.
 */
export function link(files: SchemaFiles, document: SchemaDocument, formats = true): LinkedSchema {
  return new Linker(files, formats).link(document);
}

class Linker {
  private readonly refs = new Map<string, string>();
  private readonly origins = new Map<string, Origin>();
  private readonly notes: Note[] = [];
  private readonly waiting: { ref: string; target: Target; scope: Scope }[] = [];

  constructor(
    private readonly files: SchemaFiles,
    private readonly formats: boolean,
  ) {}

  link(document: SchemaDocument): LinkedSchema {
    this.reference({ document, pointer: "" }, new Map());
    const [root, ...defs] = Array.from(this.drain());
    const body = root?.[1] ?? true;
    const schema: SchemaObject = typeof body === "object" ? body : body ? {} : { not: {} };
    if (defs.length > 0) schema.$defs = Object.fromEntries(defs);
    const endless = this.origins.get(endlessRef(schema, this.origins.keys()) ?? "");
    if (endless) {
      const problem = "it refers to itself with no property or item in between, so validation would never end";
      throw faultAt(endless, `${problem}. Remove one $ref of the circle`);
    }
    return { schema, origins: this.origins, notes: this.notes };
  }

  private *drain(): Generator<[name: string, schema: Schema]> {
    for (const { ref, target, scope } of this.waiting) {
      const written = valueAt(target.document.content, parsePointer(target.pointer));
      yield [ref.slice(DEFS.length), this.convert(written, target, scope)];
    }
  }

  private reference(target: Target, outer: Scope): string {
    const scope = enter(outer, target.document.resourceAt(target.pointer));
    const address = ({ document, pointer }: Target): string => `${document.file}#${pointer}`;
    const key = [target, ...scope.values()].map(address).sort().concat(address(target)).join("\n");
    let ref = this.refs.get(key);
    if (ref === undefined) {
      ref = this.refs.size === 0 ? "#" : this.freeName(target);
      this.refs.set(key, ref);
      this.origins.set(ref, { file: target.document.file, pointer: target.pointer });
      this.waiting.push({ ref, target, scope });
    }
    return ref;
  }

  private freeName({ document, pointer }: Target): string {
    const parts = document.file.split(/[\\/]/);
    const fileName = SCHEMA_NAMES.includes(parts.at(-1) ?? "")
      ? parts.slice(-3, -1).join("_")
      : parts.at(-1)?.split(".")[0];
    const name = (parsePointer(pointer).at(-1) ?? fileName ?? "").replace(/[^A-Za-z0-9]+/g, "_");
    const base = DEFS + (name in Object.prototype || name === "" ? `${name}_` : name);
    let ref = base;
    for (let count = 2; this.origins.has(ref); count++) ref = `${base}_${count}`;
    return ref;
  }

  private convert(written: unknown, at: Target, outer: Scope): Schema {
    if (typeof written === "boolean") return written;
    if (!isObject(written)) throw fault(at, "a schema must be an object, true or false");
    const resource = at.document.resourceAt(at.pointer);
    const scope = enter(outer, resource);
    const schema: JsonObject = {};
    for (const [keyword, value] of Object.entries(written)) {
      if (STRUCTURAL.has(keyword) || !this.applies(keyword, value, at, resource.dialect)) continue;
      const wanted = wantedForm(keyword, value);
      if (wanted) throw fault({ ...at, pointer: `${at.pointer}/${keyword}` }, `"${keyword}" must be ${wanted}`);
      const inner = (child: unknown, key?: string): unknown => {
        if (keyword === "dependencies" && Array.isArray(child)) return child;
        const pointer = at.pointer + formatPointer(key === undefined ? [keyword] : [keyword, key]);
        return this.convert(child, { ...at, pointer }, scope);
      };
      setMember(schema, keyword, mapKeyword(keyword, value, inner));
    }
    modernise(schema, written.nullable === true);
    respellPatterns(schema, at);
    const [ref, ...more] = ["$ref", "$dynamicRef", "$recursiveRef"]
      .filter((keyword) => keyword in written && (keyword === "$ref" || isModern(resource.dialect)))
      .map((keyword) => this.reference(this.follow(keyword, written[keyword], at, scope), scope));
    if (ref !== undefined) schema.$ref = ref;
    if (more.length > 0) schema.allOf = [...((schema as SchemaObject).allOf ?? []), ...more.map(($ref) => ({ $ref }))];
    return schema;
  }

  private follow(keyword: string, ref: unknown, at: Target, scope: Scope): Target {
    if (typeof ref !== "string") throw fault(at, `${keyword} must be a string`);
    const target = this.files.resolve(ref, at.document.resourceAt(at.pointer));
    if (!target) {
      const advice = ref.startsWith("#")
        ? "Check its spelling"
        : "Nothing is fetched: put that file under schemas/_shared, and refer to it by its path or its $id";
      throw fault(at, `the target of ${keyword} "${ref}" is missing. ${advice}`);
    }
    const anchor = ref.split("#")[1] ?? "";
    const dynamic = target.document.resourceAt(target.pointer).dynamicAnchors.get(anchor) === target.pointer;
    return keyword !== "$ref" && dynamic ? (scope.get(anchor) ?? target) : target;
  }

  /** Whether a keyword counts here. Notes those that look as if they did, and do not. */
  private applies(keyword: string, value: unknown, at: Target, dialect: Dialect): boolean {
    const note = (code: Note["code"], message: string): false => {
      this.notes.push({ code, file: at.document.file, pointer: at.pointer + formatPointer([keyword]), message });
      return false;
    };
    if ((SINCE_2019.has(keyword) && !isModern(dialect)) || (keyword === "prefixItems" && dialect !== "2020-12")) {
      return note("IGNORED_KEYWORD", `"${keyword}" has no effect in ${dialect}. Name a later dialect in "$schema".`);
    }
    if (keyword === "format") {
      if (!this.formats || isKnownFormat(value)) return this.formats;
      return note(
        "UNCHECKED_FORMAT",
        `The format ${JSON.stringify(value)} is not checked. Add a "pattern" to enforce it.`,
      );
    }
    const meant = KNOWN.has(keyword) || keyword.length < 4 ? undefined : likelyMeant(keyword);
    if (meant) note("LIKELY_TYPO", `"${keyword}" is not a keyword, so it has no effect. Did you mean "${meant}"?`);
    return true;
  }
}

function likelyMeant(keyword: string): string | undefined {
  if (/^(?:x-|name$|version$|self$|example$)/.test(keyword)) return undefined;
  const start = keyword.replace("$", "").charAt(0).toLowerCase();
  return nearest(
    keyword,
    ALL_KEYWORDS.filter((known) => known.replace("$", "").startsWith(start)),
  );
}

function enter(scope: Scope, { dynamicAnchors, document }: Resource): Scope {
  const added = [...dynamicAnchors].filter(([name]) => !scope.has(name));
  if (added.length === 0) return scope;
  return new Map([...scope, ...added.map(([name, pointer]) => [name, { document, pointer }] as const)]);
}

function respellPatterns(schema: JsonObject, at: Target): void {
  const respell = (pattern: string): string => {
    const legal = unicodePattern(pattern);
    if (legal !== undefined) return legal;
    throw fault(at, `JavaScript cannot run the pattern ${pattern} . Rewrite it without what its own flavour adds`);
  };
  if (typeof schema.pattern === "string") schema.pattern = respell(schema.pattern);
  if (isObject(schema.patternProperties)) {
    const entries = Object.entries(schema.patternProperties);
    schema.patternProperties = Object.fromEntries(entries.map(([pattern, value]) => [respell(pattern), value]));
  }
}

function fault({ document, pointer }: Target, problem: string): SchemachainError {
  return faultAt({ file: document.file, pointer }, problem);
}

function faultAt({ file, pointer }: Origin, problem: string): SchemachainError {
  const place = shortPath(file) + (pointer && `, at ${pointer}`);
  return new SchemachainError("BAD_REPOSITORY", `${place}: ${problem}.`);
}

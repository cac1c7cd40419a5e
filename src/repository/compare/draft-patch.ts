import { parse } from "../../engine/json/document.js";
import { formatPointer } from "../../engine/json/pointer.js";
import { equal, isObject, member, preview, stringify, type JsonObject } from "../../engine/json/value.js";
import { SchemaDraft } from "../patches/schema-draft.js";
import type { PatchOperation } from "../patches/patch-file.js";
import { documentKeys, readSchemaPath } from "../patches/schema-path.js";
import type { Change } from "../../schemas/diff/changes/change.js";
import { Comparison } from "../../schemas/diff/changes/list-changes.js";
import { assertWellFormed } from "../../schemas/diff/inclusion.js";
import type { Subjects } from "./subjects.js";
import { guessRenames, guessValueRenames, type Orphan } from "./renames.js";
import { readSchemaFile } from "../../schemas/linking/schema-text.js";

/** RFC 6902 has readers ignore members that it does not define, so `review` can stay in the step. */
type DraftedOperation = PatchOperation & { review?: string };

export interface DraftedPatch {
  /** Turns the old schema into the new one. */
  operations: DraftedOperation[];
  /** What the patch cannot do to documents. */
  gaps: string[];
}

/** The keywords that a patch step can see through: those with one schema, and those with a list or map of them. */
const HOLDS_ONE = ["items", "additionalItems", "additionalProperties"];
const HOLDS_MANY = ["definitions", "$defs", "patternProperties", "allOf", "prefixItems", "items"];

export function draftPatch(subjects: Subjects): DraftedPatch {
  const { from, to, versionAt } = subjects;
  [from, to].forEach(assertWellFormed);
  const comparison = new Comparison(versionAt);
  const changes = comparison.run(from.linked, to.linked);
  const kept = comparison.kept.filter(({ file }) => file === from.file).map(({ pointer }) => pointer);
  return new Drafter(subjects, changes, new Set(kept)).run();
}

const propertiesOf = (schema: unknown): JsonObject => {
  const properties = member(schema, "properties");
  return isObject(properties) ? properties : {};
};
const propertyAt = (pointer: string, keys: string[]): string =>
  pointer + formatPointer(keys.flatMap((key) => ["properties", key]));
const isWithin = (pointer: string, outer: string): boolean => `${pointer}/`.startsWith(`${outer}/`);

function losesType({ kind, before, after }: Change): boolean {
  if (kind !== "type-changed" || !Array.isArray(before) || !Array.isArray(after)) return false;
  return before.some((type) => !after.includes(type) && !(type === "integer" && after.includes("number")));
}

/**
 * Edits the old schema until it is the new one. Adding, removing and moving a property changes documents, so those are
 * used only for what the changes list; all else is a `replace`, which changes none.
 */
class Drafter {
  private readonly draft: SchemaDraft;
  private readonly operations: DraftedOperation[] = [];
  private readonly moves: { from: string; path: string }[] = [];
  private readonly handled = new Set<Change>();

  constructor(
    private readonly subjects: Subjects,
    private readonly changes: Change[],
    /** An operation on a definition acts wherever that is used, so what one use keeps is taken from none. */
    private readonly kept: Set<string>,
  ) {
    this.draft = new SchemaDraft(subjects.from.files, subjects.from.file);
  }

  run(): DraftedPatch {
    this.schema("", readSchemaFile(this.subjects.to.file, parse));
    return { operations: this.operations, gaps: this.changes.flatMap((change) => this.gap(change) ?? []) };
  }

  private gap(change: Change): string | undefined {
    const { kind, path, message, pointer, file, required } = change;
    if (this.handled.has(change)) return undefined;
    const isUnfilled = kind === "property-added" && required && (file ?? this.draft.defaultAt(pointer) === undefined);
    if (isUnfilled || kind === "required-added") return `${path}: ${message}, and the patch gives it no value`;
    const strandsValues = kind === "property-removed" || kind === "values-removed" || losesType(change);
    return strandsValues ? `${path}: ${message}, and the patch leaves such values as they are` : undefined;
  }

  private isMarker(pointer: string): boolean {
    const keys = documentKeys(readSchemaPath(pointer).descents);
    return keys !== undefined && this.subjects.versionAt.includes(formatPointer(keys));
  }

  private emit(operation: DraftedOperation): void {
    this.operations.push(operation);
    this.draft.apply("value" in operation ? { ...operation, value: parse(stringify(operation.value)) } : operation);
    if (operation.op === "move") this.moves.unshift(operation);
  }

  private set(path: string, value: unknown): void {
    const old = this.draft.at(path);
    if (value === undefined && old !== undefined) this.emit({ op: "remove", path });
    else if (!equal(old, value)) this.emit({ op: old === undefined ? "add" : "replace", path, value });
  }

  private schema(pointer: string, wanted: unknown): void {
    const old = this.draft.at(pointer);
    if (equal(old, wanted)) return;
    if (!isObject(old) || !isObject(wanted)) return this.set(pointer, wanted);
    this.properties(pointer, wanted);
    this.renameValues(pointer, member(old, "enum"), member(wanted, "enum"));
    for (const keyword of new Set([...Object.keys(old), ...Object.keys(wanted)])) {
      const [path, before, after] = [pointer + formatPointer([keyword]), member(old, keyword), member(wanted, keyword)];
      const areMaps = isObject(before) && isObject(after);
      const areLists = Array.isArray(before) && Array.isArray(after) && before.length === after.length;
      if (keyword === "properties") this.leaveDocuments(path, after);
      else if (areMaps && HOLDS_ONE.includes(keyword)) this.schema(path, after);
      else if ((areMaps || areLists) && HOLDS_MANY.includes(keyword)) {
        for (const key of new Set([...Object.keys(before), ...Object.keys(after)]))
          this.schema(path + formatPointer([key]), member(after, key));
      } else this.set(path, after);
    }
  }

  /** Makes a whole `properties` what it should be. It is added and removed only while it is empty. */
  private leaveDocuments(path: string, wanted: unknown): void {
    if ((this.draft.at(path) === undefined) !== (wanted === undefined)) this.set(path, {});
    this.set(path, wanted);
  }

  private properties(pointer: string, wanted: JsonObject): void {
    const differ = !equal(propertiesOf(this.draft.at(pointer)), propertiesOf(wanted));
    if (!differ) return;
    const isCertain = !this.draft.placesOf(pointer).doubt;
    if (isCertain) this.rename(pointer, wanted);
    for (const name of Object.keys({ ...propertiesOf(this.draft.at(pointer)), ...propertiesOf(wanted) })) {
      const [path, value] = [propertyAt(pointer, [name]), member(propertiesOf(wanted), name)];
      const removal = value === undefined && isCertain && this.change("property-removed", path);
      if (removal) {
        this.handled.add(removal);
        this.emit({ op: "remove", path, review: `This deletes ${preview(name)} from every document.` });
      } else if (this.draft.at(path) !== undefined) {
        if (value !== undefined) this.schema(path, value);
      } else if (isCertain && (this.change("property-added", path) ?? this.isMarker(path))) {
        if (this.draft.at(`${pointer}/properties`) === undefined) this.set(`${pointer}/properties`, {});
        this.set(path, value);
      }
    }
  }

  /** The change that took away, or brought, the property at `path` or an object around it that is moved or made here. */
  private change(kind: "property-removed" | "property-added", path: string): Change | undefined {
    const unmoved = this.moves.reduce(
      (it, move) => (isWithin(it, move.path) ? move.from + it.slice(move.path.length) : it),
      path,
    );
    const pointer = kind === "property-removed" ? unmoved : path;
    if (kind === "property-removed" && this.kept.has(pointer)) return undefined;
    return this.changes.find((it) => it.kind === kind && it.file === undefined && isWithin(pointer, it.pointer));
  }

  /** The properties below `own` that `other` lacks, at any depth that is reached through properties alone. */
  private orphans(
    kind: "property-removed" | "property-added",
    pointer: string,
    own: unknown,
    other: unknown,
    above: string[] = [],
  ): Orphan[] {
    return Object.entries(propertiesOf(own)).flatMap(([name, schema], position) => {
      const [keys, twin] = [[...above, name], member(propertiesOf(other), name)];
      const isOrphan = twin === undefined && this.change(kind, propertyAt(pointer, keys));
      return [...(isOrphan ? [{ keys, position, schema }] : []), ...this.orphans(kind, pointer, schema, twin, keys)];
    });
  }

  private rename(pointer: string, wanted: JsonObject): void {
    const old = this.draft.at(pointer);
    const guesses = guessRenames(
      this.orphans("property-removed", pointer, old, wanted),
      this.orphans("property-added", pointer, wanted, old),
    );
    for (const { from: source, to: target, grounds } of guesses) {
      const [from, path] = [propertyAt(pointer, source.keys), propertyAt(pointer, target.keys)];
      if (this.draft.at(from) === undefined || this.draft.at(path) !== undefined) continue;
      for (const change of [this.change("property-removed", from), this.change("property-added", path)])
        if (change) this.handled.add(change);
      target.keys.forEach((_, depth) => {
        const holder = propertyAt(pointer, target.keys.slice(0, depth));
        if (!isObject(this.draft.at(holder))) this.set(holder, { type: "object", properties: {} });
        else if (this.draft.at(`${holder}/properties`) === undefined) this.set(`${holder}/properties`, {});
      });
      const review = `Guessed rename of ${source.keys.join(".")} to ${target.keys.join(".")}: ${grounds}.`;
      this.emit({ op: "move", from, path, review });
    }
  }

  private renameValues(pointer: string, before: unknown, after: unknown): void {
    if (!Array.isArray(before) || !Array.isArray(after)) return;
    const change = this.changes.find((it) => it.kind === "values-removed" && !it.file && it.pointer === pointer);
    const wasMoved = this.moves.some(({ path }) => isWithin(pointer, path));
    if (this.isMarker(pointer) || !(change ?? wasMoved) || this.draft.placesOf(pointer).doubt) return;
    const renames = guessValueRenames(before, after);
    if (change && renames.length === (change.before as unknown[]).length) this.handled.add(change);
    for (const [index, value] of renames) {
      const review = `Guessed rename of the value ${preview(before[index])} to ${preview(value)}.`;
      this.emit({ op: "replace", path: `${pointer}/enum/${index}`, value, review });
    }
  }
}

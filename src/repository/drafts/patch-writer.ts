import { parse } from "../../engine/json/document.js";
import { formatPointer } from "../../engine/json/pointer.js";
import { equal, isObject, member, stringify, type JsonObject } from "../../engine/json/value.js";
import { isWithin } from "../patches/history.js";
import type { PatchOperation } from "../patches/patch-file.js";
import type { SchemaDraft } from "../patches/schema-draft.js";
import { documentKeys, readSchemaPath } from "../patches/schema-path.js";

/** RFC 6902 has readers ignore members that it does not define, so `review` can stay in the step. */
export type DraftedOperation = PatchOperation & { review?: string };

/** The keywords that a patch step can see through: those with one schema, and those with a list or map of them. */
const HOLDS_ONE = ["items", "additionalItems", "additionalProperties"];
const HOLDS_MANY = ["definitions", "$defs", "patternProperties", "allOf", "prefixItems", "items"];

export const propertyAt = (pointer: string, ...keys: string[]): string =>
  pointer + formatPointer(keys.flatMap((key) => ["properties", key]));

/** Edits a schema, and keeps the operations. Only those that are given to `emit` change documents. */
export class PatchWriter {
  readonly operations: DraftedOperation[] = [];

  constructor(
    readonly draft: SchemaDraft,
    private readonly versionAt: readonly string[],
  ) {}

  emit(operation: DraftedOperation): void {
    this.draft.apply("value" in operation ? { ...operation, value: parse(stringify(operation.value)) } : operation);
    this.operations.push(operation);
  }

  /** Where a part of the old schema stands by now. */
  whereIs(pointer: string): string {
    return this.operations.reduce(
      (at, it) => (it.op === "move" && isWithin(at, it.from) ? it.path + at.slice(it.from.length) : at),
      pointer,
    );
  }

  /** Makes what is missing for the property at `keys` below a schema to be added, and returns its pointer. */
  makeRoom(pointer: string, keys: readonly string[]): string {
    return keys.reduce((holder, key) => {
      if (!isObject(this.draft.at(holder))) this.set(holder, { type: "object", properties: {} });
      else if (this.draft.at(`${holder}/properties`) === undefined) this.set(`${holder}/properties`, {});
      return propertyAt(holder, key);
    }, pointer);
  }

  /**
   * Edits the schema at `pointer` until it is `wanted`. Adding a property tells the reverse patch that old documents
   * lack it, so that is done only for those that are `new`. All others come and go by `replace`.
   */
  become(pointer: string, wanted: unknown, isNew: (pointer: string) => boolean): void {
    const old = this.draft.at(pointer);
    if (equal(old, wanted)) return;
    if (!isObject(old) || !isObject(wanted)) return this.set(pointer, wanted);
    if (isObject(wanted.properties)) this.properties(pointer, wanted.properties, isNew);
    for (const keyword of new Set([...Object.keys(old), ...Object.keys(wanted)])) {
      const [path, before, after] = [pointer + formatPointer([keyword]), member(old, keyword), member(wanted, keyword)];
      const areMaps = isObject(before) && isObject(after);
      const areLists = Array.isArray(before) && Array.isArray(after) && before.length === after.length;
      if (keyword === "properties") this.leaveDocuments(path, after);
      else if (areMaps && HOLDS_ONE.includes(keyword)) this.become(path, after, isNew);
      else if ((areMaps || areLists) && HOLDS_MANY.includes(keyword)) {
        for (const key of new Set([...Object.keys(before), ...Object.keys(after)]))
          this.become(path + formatPointer([key]), member(after, key), isNew);
      } else this.set(path, after);
    }
  }

  private properties(pointer: string, wanted: JsonObject, isNew: (pointer: string) => boolean): void {
    // No JSON Patch may have this name in a path.
    for (const [name, schema] of Object.entries(wanted).filter(([it]) => it !== "__proto__")) {
      const path = propertyAt(pointer, name);
      if (this.draft.at(path) === undefined && isNew(path))
        this.addWithoutFilling(this.makeRoom(pointer, [name]), schema);
      if (this.draft.at(path) !== undefined) this.become(path, schema, isNew);
    }
  }

  /** `add` would fill a default in, so that comes only afterwards. */
  private addWithoutFilling(path: string, schema: unknown): void {
    const { default: _default, ...rest } = isObject(schema) ? schema : {};
    this.set(path, isObject(schema) ? rest : schema);
    if (!("$ref" in rest || "allOf" in rest) || this.draft.defaultAt(path) === undefined) return;
    this.operations.pop();
    this.emit({ op: "add", path, value: {} });
  }

  /** Makes a whole `properties` what it should be. It is added and removed only while it is empty. */
  private leaveDocuments(path: string, wanted: unknown): void {
    if ((this.draft.at(path) === undefined) !== (wanted === undefined)) this.set(path, {});
    this.set(path, wanted);
  }

  private set(path: string, value: unknown): void {
    const old = this.draft.at(path);
    if (value === undefined && old !== undefined) this.emit({ op: "remove", path });
    else if (!equal(old, value))
      this.emit({ op: old === undefined || this.mayBeTag(path) ? "add" : "replace", path, value });
  }

  /** To `replace` the `const` of a tag would rename its value in documents. */
  private mayBeTag(path: string): boolean {
    const { descents, rest } = readSchemaPath(path);
    return rest.join() === "const" && !this.versionAt.includes(formatPointer(documentKeys(descents) ?? []));
  }
}

/** An operation a line, with its numbers exact. */
export function patchText(operations: readonly object[]): string {
  return operations.length === 0 ? "[]" : `[\n${operations.map((it) => `  ${stringify(it)}`).join(",\n")}\n]`;
}

import { formatPointer, parsePointer, valueAt } from "../../engine/json/pointer.js";
import { isObject, setMember } from "../../engine/json/value.js";
import { wantedForm } from "../linking/keyword-forms.js";
import { HOLDS_SCHEMAS, MAPS_SCHEMAS, STRUCTURAL, mapKeyword } from "../linking/keywords.js";
import type { SchemaObject } from "../linking/linked.js";
import { modernise } from "../linking/modernise.js";
import { unicodePattern } from "../linking/pattern.js";
import type { SchemaFiles, Target } from "../linking/schema-files.js";

/**
 * A schema as it is written, in a form that can be read as a linked one. Unlike `link`, it passes over faults, as a
 * half-patched schema has them, and has exactly one part for each place in a file. References become `allOf`.
 */
export interface SchemaGraph {
  root: SchemaObject;
  /** All the parts that the root reaches, with where they stand. */
  targets: Map<SchemaObject, Target>;
}

/** Finds the target of a `$ref` that stands at `from`, or several of which any may apply. */
export type Resolve = (ref: string, from: Target) => Target | Target[] | undefined;

/** The same text for the same place in a file, in whichever graph. */
export const addressOf = ({ document, pointer }: Target): string => `${document.file}#${pointer}`;

export function resolveIn(files: SchemaFiles): (ref: string, from: Target) => Target | undefined {
  return (ref, from) => files.resolve(ref, from.document.resourceAt(from.pointer));
}

/** The schemas inside a part that `isOpaque` are left out. */
export function schemaGraph(start: Target, resolve: Resolve, isOpaque?: (target: Target) => boolean): SchemaGraph {
  const parts = new Map<string, SchemaObject>();
  const targets = new Map<SchemaObject, Target>();
  const partAt = (target: Target): SchemaObject => {
    const key = addressOf(target);
    const part = parts.get(key) ?? {};
    parts.set(key, part);
    targets.set(part, target);
    return part;
  };
  const root = partAt(start);
  for (const [part, target] of targets) {
    const written = valueAt(target.document.content, parsePointer(target.pointer));
    if (written === false) part.not = true;
    if (!isObject(written)) continue;
    const isOpen = !isOpaque?.(target);
    const referred = (isOpen ? [written.$ref, written.$dynamicRef, written.$recursiveRef] : [])
      .map((ref) => (typeof ref === "string" ? resolve(ref, target) : undefined))
      .flatMap<SchemaObject>((found) =>
        Array.isArray(found) ? { anyOf: found.map(partAt) } : found ? partAt(found) : [],
      );
    for (const [keyword, value] of Object.entries(written)) {
      const isHidden = !isOpen && (HOLDS_SCHEMAS.has(keyword) || MAPS_SCHEMAS.has(keyword));
      if (isHidden || STRUCTURAL.has(keyword) || wantedForm(keyword, value)) continue;
      const inner = (_: unknown, key?: string): SchemaObject =>
        partAt({ ...target, pointer: target.pointer + formatPointer(key === undefined ? [keyword] : [keyword, key]) });
      setMember(part, keyword, mapKeyword(keyword, value, inner));
    }
    modernise(part, written.nullable === true);
    if (referred.length > 0) part.allOf = [...referred, ...(part.allOf ?? [])];
    part.patternProperties &&= Object.fromEntries(
      Object.entries(part.patternProperties).map(([pattern, it]) => [unicodePattern(pattern) ?? "(?!)", it]),
    );
  }
  return { root, targets };
}

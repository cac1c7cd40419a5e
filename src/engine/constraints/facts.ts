import type { Failure } from "../errors/error.js";
import { formatPointer } from "../json/pointer.js";
import { preview } from "../json/value.js";
import { rootPlace, visitFields } from "./fields.js";
import { KEY_KINDS, indexKeys, keyText, pointerOf, valueAtKeyPath } from "./keys.js";
import type { FieldRule, KeyLayout, KeyPath, Reference } from "./layout.js";

/** The little that has to be known of a document to hold it against the others. It can be sent between threads. */
export interface Facts {
  /** The type or store within which its keys must be unique. */
  space: string;
  /** Its key and its entries in unique indexes. The key has no index. */
  claims: [key: string, pointer: string, index?: string][];
  references: [key: string, pointer: string, target: string][];
  /** What is wrong with the document on its own. */
  failures: Failure[];
}

export interface RecordRules {
  space: string;
  keys: KeyLayout | undefined;
  fields: FieldRule[] | undefined;
  /** The space in which a reference must resolve; undefined where it cannot be checked. */
  target(reference: Reference): string | undefined;
  /** Where fewer values are keys than in JSON, whose long integers are bigints. */
  isKey?(value: unknown): boolean;
}

export function recordFacts(record: unknown, rules: RecordRules): Facts {
  const facts: Facts = { space: rules.space, claims: [], references: [], failures: [] };
  if (rules.keys) addKeys(facts, record, rules.keys);
  visitFields(rootPlace(rules.fields, record), record, (marks, value, path) => {
    const reference = value === null ? undefined : marks.find((mark) => mark.references)?.references;
    if (!reference && !marks.some((mark) => mark.validKey)) return;
    const [key, pointer] = [rules.isKey?.(value) === false ? undefined : keyText(value), formatPointer(path)];
    const target = reference && rules.target(reference);
    if (key !== undefined && target !== undefined) facts.references.push([key, pointer, target]);
    if (key === undefined && !facts.failures.some((it) => it.pointer === pointer)) {
      facts.failures.push(badKey(pointer, value));
    }
  });
  return facts;
}

function addKeys(facts: Facts, record: unknown, { keyPath, autoIncrement, indexes }: KeyLayout): void {
  if (keyPath !== null) {
    const value = valueAtKeyPath(record, keyPath);
    const key = keyText(value);
    if (key !== undefined) facts.claims.push([key, pointerOf(keyPath)]);
    else if (value !== undefined || !autoIncrement) facts.failures.push(badKeyAt(record, keyPath));
  }
  for (const index of indexes) {
    if (!index.unique) continue;
    for (const key of indexKeys(record, index).keys()) facts.claims.push([key, pointerOf(index.keyPath), index.name]);
  }
}

function badKeyAt(record: unknown, keyPath: KeyPath): Failure {
  const path = [keyPath].flat().find((it) => keyText(valueAtKeyPath(record, it)) === undefined) ?? "";
  return badKey(pointerOf(path), valueAtKeyPath(record, path));
}

function badKey(pointer: string, value: unknown): Failure {
  const problem = value === undefined ? "is missing or null" : `is ${preview(value)}, which is not a valid key`;
  return { code: "BAD_KEY", pointer, message: `The key at ${pointer || "the root"} ${problem}. ${KEY_KINDS}` };
}

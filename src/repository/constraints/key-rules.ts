/* IndexedDB's own rules for keys and indexes, held against the schema of the records. */
import { suggest } from "../../engine/errors/suggest.js";
import type { Schema, SchemaObject } from "../../schemas/linking/linked.js";
import { unionBranches } from "../../schemas/reading/forks.js";
import { kindOf, kindsOf } from "../../schemas/reading/json-types.js";
import { listedValues, namedIn } from "../../schemas/reading/part.js";
import { Reading } from "../../schemas/reading/reading.js";
import { keysIn } from "../../engine/constraints/keys.js";
import type { KeyLayout, KeyPath } from "../../engine/constraints/layout.js";

export interface KeyFault {
  keyword: "keyPath" | "autoIncrement" | "indexes";
  message: string;
}

const IDENTIFIER = /^[$_\p{ID_Start}][$\p{ID_Continue}\u200c\u200d]*$/u;
/** What IndexedDB can read from a string, an array, a Blob or a File. */
const BUILT_IN = ["length", "size", "type", "name", "lastModified"];

export function keyFaults(record: SchemaObject, { keyPath, autoIncrement, indexes }: KeyLayout): KeyFault[] {
  const faults: KeyFault[] = [];
  const fault = (keyword: KeyFault["keyword"], ...messages: string[]): void => {
    faults.push(...messages.map((message) => ({ keyword, message })));
  };
  if (keyPath !== null) {
    fault("keyPath", ...pathFaults(record, keyPath, "The key path"));
    if (keyPath !== "" && typesAt(record, [])?.some((type) => type !== "object")) {
      fault("keyPath", 'A store with a key path holds objects. Give its records "type": "object", or drop "keyPath".');
    }
  }
  if (autoIncrement && (keyPath === "" || Array.isArray(keyPath))) {
    fault("autoIncrement", '"autoIncrement" goes with no empty or array key path. Name one property in "keyPath".');
  } else if (autoIncrement && typeof keyPath === "string") {
    if (typesAt(record, keysIn(keyPath))?.includes("number") === false) {
      fault(
        "autoIncrement",
        `"autoIncrement" generates numbers, which "${keyPath}" does not allow. Make it an integer.`,
      );
    }
  }
  for (const index of indexes) {
    fault("indexes", ...pathFaults(record, index.keyPath, `In the index "${index.name}", the key path`));
    if (index.multiEntry && Array.isArray(index.keyPath)) {
      fault("indexes", `In the index "${index.name}", "multiEntry" goes with no array key path. Name one property.`);
    }
  }
  return faults;
}

function pathFaults(record: SchemaObject, keyPath: KeyPath, subject: string): string[] {
  return [keyPath].flat().flatMap((path) => {
    const problem = pathProblem(record, keysIn(path));
    return problem === undefined ? [] : `${subject} ${JSON.stringify(path)} ${problem}`;
  });
}

function pathProblem(record: SchemaObject, keys: string[]): string | undefined {
  if (!keys.every((key) => IDENTIFIER.test(key))) {
    return 'is not well formed. Write JavaScript names joined by dots, such as "author.id".';
  }
  for (const [depth, key] of keys.entries()) {
    if (at(record, keys.slice(0, depth + 1)).written.length > 0) continue;
    const names = partsAt(record, keys.slice(0, depth)).flatMap((it) => Object.keys(it.properties ?? {}));
    if (names.length === 0 && depth === keys.length - 1 && BUILT_IN.includes(key)) return undefined;
    return `does not exist in the schema, which has no property "${key}" there. ${suggest(key, [...new Set(names)])}`;
  }
  const types = typesAt(record, keys);
  // Dates and binary data are objects to a schema; one that lists properties means a plain object.
  const opaque = !partsAt(record, keys).some((part) => part.properties);
  const holdsKey = (type: string): boolean => (type === "object" ? opaque : !["boolean", "null"].includes(type));
  if (types && !types.some(holdsKey)) {
    return `leads to a value of type ${types.join(" or ")}, which is never a valid key. Use a string or a number.`;
  }
  return undefined;
}

/** What any branch declares at a key path, as if it all applied at once. */
function at(record: SchemaObject, keys: readonly string[]): Reading {
  const key = keys.at(-1);
  if (key === undefined) return new Reading(record);
  const declared = partsAt(record, keys.slice(0, -1)).flatMap<Schema>((part) => namedIn(part, key) || []);
  return new Reading(record, declared);
}

function partsAt(record: SchemaObject, keys: readonly string[]): SchemaObject[] {
  return at(record, keys).possible(unionBranches);
}

/** The JSON types that any branch names at a key path; undefined where none says. */
function typesAt(record: SchemaObject, keys: readonly string[]): string[] | undefined {
  const types = partsAt(record, keys).flatMap((part) => part.type ?? listedValues(part)?.map(kindOf) ?? []);
  return types.length > 0 ? kindsOf(types) : undefined;
}

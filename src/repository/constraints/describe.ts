/* Reads the storage vocabulary out of a repository's schemas. What is malformed is passed over here: `check` names it. */
import { parsePointer } from "../../engine/json/pointer.js";
import { isObject, member, stringify } from "../../engine/json/value.js";
import { sha256 } from "../../system/cache.js";
import type { RepositoryFolder, TypeFolder, VersionFolder } from "../folders/type-folder.js";
import { ANNOTATIONS } from "../../schemas/linking/keywords.js";
import type { Origin, SchemaObject } from "../../schemas/linking/linked.js";
import { instantiate, validatorCode } from "../../schemas/linking/validator.js";
import { Reading } from "../../schemas/reading/reading.js";
import { fieldRules, reachable } from "./field-rules.js";
import { keysIn } from "../../engine/constraints/keys.js";
import type {
  IndexLayout,
  KeyLayout,
  KeyPath,
  Reference,
  StoreLayout,
  VersionStorage,
} from "../../engine/constraints/layout.js";
import { keepReadOnly } from "../../engine/constraints/read-only.js";

const MENTIONS_VOCABULARY = /"(?:keyPath|autoIncrement|database|validKey|references|generated|readOnly)":[^{]/;

interface Pin {
  type: TypeFolder;
  version: VersionFolder;
}

/** A root property of a database, with the version that its items are pinned to. */
export interface DeclaredStore {
  name: string;
  array: Reading;
  pin: Pin | undefined;
}

/** What a version's schema says about storage. */
export function versionStorage(type: TypeFolder, version: VersionFolder): VersionStorage {
  const { creating, ...storage } = describeStorage(type, version);
  const name = type.repository.relative(version.file);
  return {
    ...storage,
    ...(hasReadOnly(storage) && { keepReadOnly }),
    ...(creating && { creating: () => instantiate(validatorCode(creating, name)) }),
  };
}

export function hasReadOnly({ keys, fields = [] }: VersionStorage): boolean {
  return keys?.autoIncrement === true || fields.some((rule) => rule.readOnly);
}

/** As `versionStorage`, but plain data, with a schema in place of the validator for new documents. */
export function describeStorage(
  type: TypeFolder,
  version: VersionFolder,
): Pick<VersionStorage, "keys" | "fields" | "database"> & { creating?: SchemaObject } {
  const { schema } = type.linked(version);
  const name = databaseName(type, version);
  if (name !== undefined) {
    const typed = new Reading(schema).declared(["schemaType"]).parts.length > 0;
    return { database: { name, typed, stores: declaredStores(type, version).flatMap(storeLayout) } };
  }
  if (!MENTIONS_VOCABULARY.test(JSON.stringify(schema))) return {};
  const layout = keyLayout(new Reading(schema).parts);
  const keys = layout.keyPath !== null || layout.indexes.length > 0 ? layout : undefined;
  const fields = fieldRules(schema, (target) => resolveReference(type.repository, target));
  return { keys, fields, creating: creatingSchema(schema, layout) };
}

export function databaseName(type: TypeFolder, { file }: VersionFolder): string | undefined {
  const name = member(type.repository.schemas.content(file), "database");
  return typeof name === "string" ? name : undefined;
}

/** The names of a version's stores; undefined unless it is a database. */
export function storeNames(type: TypeFolder, label: string): string[] | undefined {
  const version = type.version(label);
  return databaseName(type, version) === undefined ? undefined : declaredStores(type, version).map(({ name }) => name);
}

/** The root properties of a database, less the marker and `schemaType`. */
export function declaredStores(type: TypeFolder, version: VersionFolder): DeclaredStore[] {
  const { schema, origins } = type.linked(version);
  const reserved = ["schemaType", ...version.versionAt.map((pointer) => parsePointer(pointer)[0])];
  const database = new Reading(schema);
  return database.names
    .filter((name) => !reserved.includes(name))
    .map((name) => {
      const array = database.declared([name]);
      const refs = array.below((part) => part.items).all("$ref");
      return { name, array, pin: refs.map((ref) => pinnedAt(type.repository, origins.get(ref))).find(Boolean) };
    });
}

/** The version whose whole schema a `$ref` leads to. */
export function pinnedAt(repository: RepositoryFolder, origin: Origin | undefined): Pin | undefined {
  const type = origin?.pointer === "" ? repository.typeAround(origin.file) : undefined;
  const version = type?.versions.find(({ file }) => file === origin?.file);
  return type && version && { type, version };
}

function storeLayout({ name, array, pin }: DeclaredStore): StoreLayout[] {
  if (!pin) return [];
  const { type, version } = pin;
  const { schema } = type.linked(version);
  const layout = keyLayout([...array.parts, ...new Reading(schema).parts]);
  const marked =
    type.settings.unversioned.includes(version.label) ||
    version.versionAt.every((pointer) => isRequired(schema, parsePointer(pointer)));
  const seed = array.all("default").find(Array.isArray);
  const indexed = indexedSum(schema, layout);
  return [{ name, type: type.name, version: version.label, ...layout, marked, indexed, ...(seed?.length && { seed }) }];
}

const isKeyPath = (value: unknown): value is KeyPath => [value].flat().every((path) => typeof path === "string");

/** The first of `parts` to say a thing decides it, so that a store can overrule the type of its records. */
export function keyLayout(parts: readonly SchemaObject[]): KeyLayout {
  const first = (keyword: string): unknown => parts.find((part) => keyword in part)?.[keyword];
  const indexes = new Map<string, IndexLayout>();
  for (const index of parts.flatMap((part): unknown[] => (Array.isArray(part.indexes) ? part.indexes : []))) {
    if (!isObject(index) || typeof index.name !== "string" || !isKeyPath(index.keyPath)) continue;
    const { name, keyPath, unique, multiEntry } = index;
    if (!indexes.has(name))
      indexes.set(name, { name, keyPath, unique: unique === true, multiEntry: multiEntry === true });
  }
  const keyPath = first("keyPath");
  return {
    keyPath: isKeyPath(keyPath) ? keyPath : null,
    autoIncrement: first("autoIncrement") === true,
    indexes: [...indexes.values()],
  };
}

/** `references` names a type, or a store of one of the repository's databases. */
export function resolveReference(repository: RepositoryFolder, name: string): Reference | undefined {
  if (repository.typeNames.includes(name)) return { name, type: name };
  for (const type of repository.types) {
    for (const version of type.versions.toReversed()) {
      if (databaseName(type, version) === undefined) continue;
      const pin = declaredStores(type, version).find((store) => store.name === name)?.pin;
      if (pin) return { name, type: pin.type.name };
    }
  }
  return undefined;
}

function isRequired(root: SchemaObject, path: readonly string[]): boolean {
  return path.every((key, depth) => new Reading(root).declared(path.slice(0, depth)).required.includes(key));
}

function indexedSum(root: SchemaObject, { keyPath, indexes }: KeyLayout): string {
  const paths = [keyPath ?? [], ...indexes.map((index) => index.keyPath)].flat().sort().map(keysIn);
  const rules = (schema: SchemaObject): unknown =>
    Object.fromEntries(Object.entries(schema).filter(([word]) => word === "default" || !ANNOTATIONS.has(word)));
  const partsAt = (path: string[]): SchemaObject[] => reachable(root, new Reading(root).declared(path).parts);
  const said = paths.map((path) => [path, isRequired(root, path), partsAt(path).map(rules)]);
  return sha256(stringify(said, true)).slice(0, 12);
}

/** The schema with no generated field required; undefined where that is the schema itself. */
function creatingSchema(linked: SchemaObject, { keyPath, autoIncrement }: KeyLayout): SchemaObject | undefined {
  const root = structuredClone(linked);
  let differs = false;
  const release = (holder: Reading, generated: (key: string) => boolean): void => {
    for (const part of holder.parts) {
      if (!part.required?.some(generated)) continue;
      part.required = part.required.filter((key) => !generated(key));
      differs = true;
    }
  };
  for (const holder of reachable(root, [root]).map((part) => new Reading(root, [part]))) {
    release(holder, (key) => holder.declared([key]).all("generated").includes(true));
  }
  if (autoIncrement && typeof keyPath === "string") {
    const path = keysIn(keyPath);
    release(new Reading(root).declared(path.slice(0, -1)), (key) => key === path.at(-1));
  }
  return differs ? root : undefined;
}

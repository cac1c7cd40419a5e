import type { Chain } from "../../engine/chain/chain.js";
import type { Version } from "../../engine/chain/lineage.js";
import { writeMarker } from "../../engine/chain/marker.js";
import { SchemachainError } from "../../engine/errors/error.js";
import { suggest } from "../../engine/errors/suggest.js";
import { setMember, type JsonObject } from "../../engine/json/value.js";
import { chainOf } from "../repository.js";
import { BUNDLE_FORMAT, storageOf, type DatabaseLayout, type StoreLayout } from "../../engine/constraints/layout.js";
import type { DatabaseOptions } from "./api.js";
import { RecordChain } from "./records/record-chain.js";

/** The database that the caller wants to have. */
export interface Target {
  chain: Chain;
  name: string;
  version: Version;
  options: DatabaseOptions;
}

export function targetOf(bundle: object, options: DatabaseOptions): Target {
  const { model } = chainOf(bundle);
  if ("format" in model && model.format !== BUNDLE_FORMAT) {
    const advice = "Build it with the release of schemachain that the page uses.";
    throw new SchemachainError("BAD_REPOSITORY", `The bundle has another format than ${BUNDLE_FORMAT}. ${advice}`);
  }
  if (options.batchSize !== undefined && !(Number.isInteger(options.batchSize) && options.batchSize > 0)) {
    throw new SchemachainError("BAD_OPTION", "batchSize must be a whole number above 0.");
  }
  const chain = new RecordChain(model);
  const version = chain.target(chain.type(options.type ?? onlyDatabase(chain)), options.to);
  if (options.nativeVersions && options.dexieVersions) {
    throw new SchemachainError("BAD_OPTION", "Give nativeVersions or dexieVersions. Dexie's 1 is the native 10.");
  }
  for (const name of options.lazy ?? []) storeOf(version, name);
  return { chain, name: options.name ?? layoutOf(version).name, version, options };
}

function onlyDatabase(chain: Chain): string {
  const names = chain.model.typeNames.filter((name) => chain.type(name).newest.some((it) => storageOf(it).database));
  if (names.length === 1) return names[0] ?? "";
  const problem =
    names.length > 0
      ? `has the databases ${names.join(" and ")}. Name one as "type"`
      : 'has no database. Bundle a type whose schema has "database"';
  throw new SchemachainError("NO_TYPE", `The bundle ${problem}.`);
}

export function layoutOf(version: Version): DatabaseLayout {
  const { database } = storageOf(version);
  if (database) return database;
  const advice = 'Give its schema the keyword "database", with the name that it has in the browser.';
  throw new SchemachainError("BAD_REPOSITORY", `${String(version)} is not a database. ${advice}`);
}

export function storeOf(version: Version, name: string): StoreLayout {
  const { stores } = layoutOf(version);
  const store = stores.find((it) => it.name === name);
  if (store) return store;
  const advice = suggest(
    name,
    stores.map((it) => it.name),
  );
  throw new SchemachainError("BAD_OPTION", `${String(version)} has no store "${name}". ${advice}`);
}

/** A document of a database's type, with these records in its stores. */
export function dumpOf(version: Version, records: ReadonlyMap<string, unknown[]>): JsonObject {
  const { stores, typed } = layoutOf(version);
  const dump: JsonObject = typed ? { schemaType: version.type.name } : {};
  writeMarker(dump, version, []);
  for (const { name } of stores) setMember(dump, name, records.get(name) ?? []);
  return dump;
}

/** The names under which a dump has records. */
export function filledStores(dump: JsonObject): string[] {
  return Object.keys(dump).filter((name) => Array.isArray(dump[name]) && dump[name].length > 0);
}

/** The first of these names that is no store of the version. */
export function strayStore(version: Version, names: readonly string[]): string | undefined {
  return names.find((name) => !layoutOf(version).stores.some((store) => store.name === name));
}

/* The code that a database had before its takeover lives on in open tabs and caches, and nothing can lock it out. */
import type { Lineage, Version } from "../../../engine/chain/lineage.js";
import { storageOf } from "../../../engine/constraints/layout.js";
import type { Target } from "../target.js";

/** The stores that such code knows, with each version of the records that it may write there. */
export type Legacy = { store: string; type: string; version: string }[];

/** The versions that type.json names as "unversioned". */
export function unversioned(type: Lineage): Version[] {
  const { markers, model } = type;
  return [...type.versions.values()].filter((it) => it.label === model.unversioned || markers?.isOptional(it));
}

/** The versions of the database that describe what other code makes. */
export function legacyVersions({ version: { type }, options }: Target): Version[] {
  const numbered = options.dexieVersions ?? options.nativeVersions;
  const versions = numbered ? Object.values(numbered).map((label) => type.version(label)) : unversioned(type);
  return [...new Set(versions)].filter((it) => storageOf(it).database);
}

/** @param found the version at which other code has left the database. Its earlier releases are gone by then. */
export function legacyOf(target: Target, found: Version | undefined): Legacy | undefined {
  const all = legacyVersions(target);
  const isLast = (version: Version): boolean => !all.some(({ ancestors }) => ancestors.has(version));
  const about = all.filter((it) => (found ? it === found || it.ancestors.has(found) : isLast(it)));
  const stores = about.flatMap((it) => storageOf(it).database?.stores ?? []);
  return all.length > 0 ? stores.map(({ name, type, version }) => ({ store: name, type, version })) : undefined;
}

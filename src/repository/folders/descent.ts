import type { TypeFolder, VersionFolder } from "./type-folder.js";

/** All versions that `previousVersion` links lead to from `version`. */
export function ancestorsOf(type: TypeFolder, version: VersionFolder): Set<VersionFolder> {
  const found = new Set([version]);
  for (const { previous } of found) for (const label of previous) found.add(type.find(label) ?? version);
  found.delete(version);
  return found;
}

/** The versions that no other follows; with `start`, only those that are `start` or descend from it. */
export function newestOf(type: TypeFolder, start?: VersionFolder): VersionFolder[] {
  const followed = new Set(type.versions.flatMap(({ previous }) => previous));
  return type.versions.filter(
    (it) => !followed.has(it.label) && (!start || it === start || ancestorsOf(type, it).has(start)),
  );
}

/** The current version, where there is one. */
export function currentOf(type: TypeFolder): VersionFolder | undefined {
  return type.current === undefined ? undefined : type.find(type.current);
}

import { CURRENT_VERSION } from "../../repository/folders/current-versions.js";
import { ancestorsOf } from "../../repository/folders/descent.js";
import { errorIn, warningIn, type Finding } from "../../repository/folders/finding.js";
import type { RepositoryFolder, TypeFolder, VersionFolder } from "../../repository/folders/type-folder.js";
import { isViewSet } from "./view-list.js";

export function checkTypesExist({ typeNames }: RepositoryFolder): Finding[] {
  const message = 'The repository has no types. Add one with "schemachain new <type> <version>".';
  return typeNames.length > 0 ? [] : [errorIn("schemas", "NO_TYPES", message)];
}

/** Whether the type has a current version, and each other version has a place before or after it. */
export function checkLinks(type: TypeFolder): Finding[] {
  const { name, repository, versions } = type;
  if (versions.length === 0) {
    const message = `There is no <version>/schema.json here. If ${name} is not a type, start the folder's name with _.`;
    return [errorIn(repository.relative(type.schemasFolder), "NO_VERSIONS", message)];
  }
  if (isViewSet(type)) return [];
  if (type.current === undefined) {
    const message = `${name} has no current version. Add a line such as "${name} ${versions.at(-1)?.label}".`;
    return [errorIn(CURRENT_VERSION, "NO_CURRENT_VERSION", message)];
  }
  const current = type.find(type.current);
  // A link that was dropped as broken would show here a second time.
  if (!current || type.faults.some(({ code }) => code !== "BAD_TYPE_SETTINGS")) return [];
  const released = ancestorsOf(type, current).add(current);
  const related = relatives(type, current);
  return versions.flatMap((version) => {
    const file = repository.relative(version.file);
    if (!related.has(version)) {
      const advice = 'Set "previousVersion" here, or in the version that follows this one.';
      const message = `No links join ${version.label} to the current version ${current.label}. ${advice}`;
      return [errorIn(file, "UNLINKED_VERSION", message)];
    }
    const isDeadEnd = !versions.some(({ previous }) => previous.includes(version.label));
    if (!isDeadEnd || released.has(version) || ancestorsOf(type, version).has(current)) return [];
    const advice = `List it in the "previousVersion" of a later version, if its documents are to be upgraded.`;
    return [warningIn(file, "UNMERGED_BRANCH", `${version.label} ends a branch beside ${current.label}. ${advice}`)];
  });
}

function relatives({ versions }: TypeFolder, start: VersionFolder): Set<VersionFolder> {
  const found = new Set([start]);
  for (const { label, previous } of found) {
    for (const other of versions)
      if (previous.includes(other.label) || other.previous.includes(label)) found.add(other);
  }
  return found;
}

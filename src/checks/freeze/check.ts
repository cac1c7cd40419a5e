import { attempt } from "../../engine/errors/attempt.js";
import { messageOf } from "../../engine/errors/error.js";
import { errorIn, warningIn, type Finding } from "../../repository/folders/finding.js";
import type { RepositoryFolder } from "../../repository/folders/type-folder.js";
import { changesSince, fileFinders, releasedVersions, type Change } from "./changes.js";
import { LOCK_FILE, readLock, type Lock } from "./lock.js";

/** What has happened to the frozen versions and steps since `freeze`. */
export function checkFrozen(repository: RepositoryFolder): Finding[] {
  let lock: Lock | undefined;
  try {
    lock = readLock(repository);
  } catch (error) {
    return [errorIn(LOCK_FILE, "BAD_LOCK", messageOf(error))];
  }
  if (!lock) return [];
  const { versions, coversSettings } = lock;
  const finders = repository.types.flatMap((type) => fileFinders(type, versions.get(type.name) ?? [], coversSettings));
  // Other rules report a schema or step that is broken.
  const present = finders.flatMap((find) => attempt(find) ?? []);
  const unfrozen = repository.types.flatMap((type) =>
    releasedVersions(type)
      .filter((label) => !versions.get(type.name)?.includes(label))
      .map(
        (label) =>
          `${type.name} ${label} was added to the released versions, and is not frozen. Run "schemachain freeze".`,
      ),
  );
  return [
    ...changesSince(lock, repository, present).map(findingFor),
    ...unfrozen.map((message) => warningIn(LOCK_FILE, "NOT_FROZEN", message)),
  ];
}

export function findingFor({ kind, file }: Change): Finding {
  const accept = `If this is meant, run "schemachain freeze${kind === "added" ? "" : ` --accept ${file}`}".`;
  if (/^schemas\/[^/]+\/type\.json$/i.test(file)) {
    const problem = `This file was ${kind} after a release. It decides which version stored documents have, and which are valid.`;
    return errorIn(file, `FROZEN_${kind.toUpperCase()}`, `${problem} ${accept}`);
  }
  const messages = {
    edited:
      "This file was edited after its release, and stored documents may rely on it. Undo that, and add a version.",
    removed: "This file was removed after its release, and stored documents may need it. Restore it.",
    added: "This file was added to versions that are released, and may change how their documents are converted.",
  };
  return errorIn(file, `FROZEN_${kind.toUpperCase()}`, `${messages[kind]} ${accept}`);
}

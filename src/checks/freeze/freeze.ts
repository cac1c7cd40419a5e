import path from "node:path";
import { SchemachainError } from "../../engine/errors/error.js";
import { suggest } from "../../engine/errors/suggest.js";
import type { Finding } from "../../repository/folders/finding.js";
import type { RepositoryFolder } from "../../repository/folders/type-folder.js";
import { changesSince, fileFinders, releasedVersions, type Change } from "./changes.js";
import { findingFor } from "./check.js";
import { checksumOf } from "./checksum.js";
import { dataFileWarnings } from "./data-files.js";
import { readLock, writeLock, type Lock } from "./lock.js";

export interface FreezeOptions {
  /** Frozen files whose edit or removal is meant. An empty list stands for all. */
  accept?: readonly string[];
}

export interface FreezeReport {
  ok: boolean;
  /** The frozen versions of each type. */
  versions: Record<string, string[]>;
  /** What went into the lock. */
  changes: Change[];
  /** What stands in the way. */
  findings: Finding[];
  /** What a frozen step relies on, and the lock cannot hold. */
  warnings: string[];
}

/** Records the released versions. A frozen file that has changed keeps its old checksum, unless it is accepted. */
export async function freeze(repository: RepositoryFolder, { accept }: FreezeOptions = {}): Promise<FreezeReport> {
  repository.assertSound();
  const old: Lock = readLock(repository) ?? { versions: new Map(), files: new Map(), coversSettings: true };
  const versions = new Map<string, string[]>();
  for (const type of repository.types) {
    // What was released stays so, even where current_version has been set back.
    const frozen = new Set([...(old.versions.get(type.name) ?? []), ...releasedVersions(type)]);
    const labels = type.versions.map(({ label }) => label).filter((label) => frozen.has(label));
    if (labels.length > 0) versions.set(type.name, labels);
  }
  const finders = [...versions].flatMap(([name, labels]) => fileFinders(repository.type(name), labels));
  const present = new Set(finders.flatMap((find) => find()));
  const all = changesSince(old, repository, [...present]);
  const named = accept?.map((file) => lockedPath(file, old, repository));
  const isMeant = ({ kind, file }: Change): boolean =>
    kind === "added" || (named !== undefined && (named.length === 0 || named.includes(file)));
  const [changes, refused] = [all.filter(isMeant), all.filter((change) => !isMeant(change))];

  const files = new Map<string, string>();
  for (const file of present) files.set(file, checksumOf(path.join(repository.root, file)) ?? "");
  for (const { file } of refused) files.set(file, old.files.get(file) ?? "");
  const writes = refused.length === 0 || changes.some(({ kind }) => kind !== "added");
  if (writes) await writeLock(repository, { versions, files, coversSettings: true });
  return {
    ok: refused.length === 0,
    versions: Object.fromEntries(writes ? versions : old.versions),
    changes: writes ? changes : [],
    findings: refused.map(findingFor),
    warnings: dataFileWarnings(repository, present),
  };
}

/** A path from the working folder or from the root, as the lock spells it. */
function lockedPath(given: string, { files }: Lock, repository: RepositoryFolder): string {
  const found = [path.resolve(given), path.resolve(repository.root, given)]
    .map((file) => repository.relative(file))
    .find((file) => files.has(file));
  if (found !== undefined) return found;
  throw new SchemachainError("BAD_OPTION", `${given} is not a frozen file. ${suggest(given, [...files.keys()])}`);
}

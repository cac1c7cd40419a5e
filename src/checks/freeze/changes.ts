import path from "node:path";
import { ancestorsOf, currentOf } from "../../repository/folders/descent.js";
import type { RepositoryFolder, TypeFolder, VersionFolder } from "../../repository/folders/type-folder.js";
import { importsOf } from "../../repository/steps/imports.js";
import { isFile } from "../../system/text-files.js";
import { checksumOf } from "./checksum.js";
import type { Lock } from "./lock.js";

export interface Change {
  kind: "edited" | "removed" | "added";
  file: string;
}

/** The labels of `newest`, by default the current version, and of all versions that lead to it. */
export function releasedVersions(type: TypeFolder, newest = currentOf(type)): string[] {
  const released = newest ? ancestorsOf(type, newest).add(newest) : new Set<VersionFolder>();
  return type.versions.filter((version) => released.has(version)).map(({ label }) => label);
}

/** One function for the settings, and one for each schema and step of these versions. It lists files, or throws. */
export function fileFinders(type: TypeFolder, labels: readonly string[], withSettings = true): (() => string[])[] {
  const { repository } = type;
  const versions = type.versions.filter(({ label }) => labels.includes(label));
  const steps = type.steps.filter(
    ({ from, to, extension }) => labels.includes(from) && labels.includes(to) && extension !== ".md",
  );
  const finders = [
    () => (withSettings && versions.length > 0 ? [type.settingsFile].filter(isFile) : []),
    ...versions.map((version) => () => [...type.linked(version).origins.values()].map(({ file }) => file)),
    ...steps.map((step) => () => importsOf(step).files),
  ];
  return finders.map(
    (find) => () =>
      find()
        .filter((file) => path.isAbsolute(file))
        .map((file) => repository.relative(file))
        .filter((file) => !file.startsWith("generated/")),
  );
}

/** How the locked files differ from those on disk. `present` are the files that belong in the lock now. */
export function changesSince(lock: Lock, repository: RepositoryFolder, present: readonly string[]): Change[] {
  const altered = [...lock.files].flatMap(([file, locked]): Change[] => {
    const checksum = checksumOf(path.join(repository.root, file));
    return checksum === locked ? [] : [{ kind: checksum === undefined ? "removed" : "edited", file }];
  });
  const added = [...new Set(present)].filter((file) => !lock.files.has(file)).sort();
  return [...altered, ...added.map((file): Change => ({ kind: "added", file }))];
}

import { existsSync, statSync } from "node:fs";
import path from "node:path";
import { labelParts } from "../../engine/chain/marker.js";
import { SchemachainError } from "../../engine/errors/error.js";
import { isPointer } from "../../engine/json/pointer.js";
import { shortPath } from "../../system/text-files.js";
import { CURRENT_VERSION } from "../folders/current-versions.js";
import { openFolder } from "../folders/open-folder.js";
import { markerSpelling } from "../folders/marker-spelling.js";
import type { RepositoryFolder, TypeFolder, VersionFolder } from "../folders/type-folder.js";
import type { Dialect } from "../../schemas/linking/dialect.js";
import { link } from "../../schemas/linking/link.js";
import type { LinkedSchema } from "../../schemas/linking/linked.js";
import { SchemaFiles } from "../../schemas/linking/schema-files.js";
import type { Side } from "../../schemas/diff/inclusion.js";
import { filesIn } from "../folders/entries.js";
import { SCHEMA_NAMES } from "../../schemas/linking/schema-text.js";

/** A schema to compare: a version of a type, or any file. */
export interface Subject extends Side {
  /** The version, or the path as it was given. */
  label: string;
  file: string;
  files: SchemaFiles;
  linked: LinkedSchema;
  /** The one that it stands in. */
  repository?: RepositoryFolder;
}

export interface Subjects {
  type?: string;
  from: Subject;
  to: Subject;
  versionAt: readonly string[];
  /** The other versions before `to`, the nearest first. */
  earlier(): Subject[];
}

export function versionSubject(type: TypeFolder, version: VersionFolder): Subject {
  const { label, file, versionAt } = version;
  const linked = type.linked(version);
  const parts = labelParts(label, versionAt.length);
  const marker = markerSpelling(type, version).marker.map((spelled, index) => {
    const part = parts[index] ?? "";
    return spelled !== null ? [spelled] : String(Number(part)) === part ? [part, Number(part)] : [part];
  });
  const { repository } = type;
  return {
    label,
    name: shortPath(file),
    file,
    files: repository.schemas,
    linked,
    schema: linked.schema,
    marker,
    repository,
  };
}

/** `to` is by default the newest version, and `from` the one before `to`. */
export function versionSubjects(type: TypeFolder, fromLabel?: string, toLabel?: string): Subjects {
  const [fault] = type.faults;
  if (fault) throw new SchemachainError("BAD_REPOSITORY", `${fault.file}: ${fault.message}`);
  const named = (label: string): VersionFolder => type.version(label);
  const only = (labels: string[], none: string, many: string): string => {
    if (labels.length === 1) return labels[0] ?? "";
    const problem = labels.length === 0 ? none : `${many}: ${labels.join(", ")}`;
    throw new SchemachainError("BAD_OPTION", `${problem}. Name the two versions to compare.`);
  };
  const newest = type.versions
    .map(({ label }) => label)
    .filter((it) => !type.versions.some(({ previous }) => previous.includes(it)));
  const to = named(toLabel ?? only(newest, `${type.name} has no versions`, `${type.name} has several newest versions`));
  const from = named(
    fromLabel ?? only(to.previous, `No version comes before ${to.label}`, `Several versions come before ${to.label}`),
  );
  const earlier = (): Subject[] => {
    const labels = new Set(to.previous);
    for (const label of labels) for (const previous of named(label).previous) labels.add(previous);
    return [...labels].filter((label) => label !== from.label).map((label) => versionSubject(type, named(label)));
  };
  const versionAt = [...new Set([...from.versionAt, ...to.versionAt])];
  // Where the marker moves, both places are left aside, whatever they hold.
  const subject = (version: VersionFolder): Subject => ({
    ...versionSubject(type, version),
    ...(String(from.versionAt) !== String(to.versionAt) && { marker: undefined }),
  });
  return { type: type.name, from: subject(from), to: subject(to), versionAt, earlier };
}

export interface FileOptions {
  versionAt?: readonly string[];
  dialect?: Dialect;
}

export function fileSubjects(from: string, to: string, options: FileOptions): Subjects {
  const bad = options.versionAt?.find((pointer) => !isPointer(pointer) || pointer === "");
  if (bad !== undefined)
    throw new SchemachainError("BAD_OPTION", `--version-at takes a JSON Pointer such as /version, not "${bad}".`);
  const [before, after] = [fileSubject(from, options), fileSubject(to, options)];
  const versionAt = options.versionAt ?? after.versionAt ?? before.versionAt ?? ["/schemaVersion"];
  const earlier = (): never => {
    throw new SchemachainError("BAD_OPTION", "Files have no earlier versions. Name a type to use --all-earlier.");
  };
  return { from: before, to: after, versionAt, earlier };
}

/** A file within a repository is read as the repository reads it. Any other finds its references beside itself. */
function fileSubject(label: string, { dialect }: FileOptions): Subject & FileOptions {
  const given = path.resolve(label);
  if (!existsSync(given))
    throw new SchemachainError(
      "BAD_OPTION",
      `There is no file ${label}. Name two schema files, or a type and two versions.`,
    );
  const file = statSync(given).isDirectory()
    ? (filesIn(given, SCHEMA_NAMES)[0] ?? path.join(given, "schema.json"))
    : given;
  const repository = repositoryAround(file);
  const settings = repository?.typeAround(file)?.settings;
  const files =
    repository && !dialect ? repository.schemas : new SchemaFiles(repository?.schemas.folder ?? path.dirname(file));
  const linked = link(files, files.document(file, dialect), settings?.formats);
  return { label, name: label, file, files, linked, schema: linked.schema, versionAt: settings?.versionAt, repository };
}

function repositoryAround(file: string): RepositoryFolder | undefined {
  for (let folder = path.dirname(file); folder !== path.dirname(folder); folder = path.dirname(folder)) {
    const root = path.dirname(folder);
    if (path.basename(folder) === "schemas" && existsSync(path.join(root, CURRENT_VERSION))) return openFolder(root);
  }
  return undefined;
}

/** What the words after `diff` name: two files, or a type with up to two versions. */
export function findSubjects(words: readonly string[], repo: string | undefined, options: FileOptions): Subjects {
  const [first = "", second, third] = words;
  if (words.length > 3)
    throw new SchemachainError("BAD_OPTION", "diff takes a type and two versions, or two schema files.");
  const isPath =
    /[\\/]|\.(?:jsonc?|ya?ml)$/i.test(first) || (words.length === 2 && existsSync(first) && statSync(first).isFile());
  if (isPath && second !== undefined && third === undefined) return fileSubjects(first, second, options);
  if (isPath) throw new SchemachainError("BAD_OPTION", `Name exactly one more schema file to compare ${first} with.`);
  if (options.versionAt || options.dialect)
    throw new SchemachainError(
      "BAD_OPTION",
      "--version-at and --dialect are for files. A type has these in its type.json.",
    );
  const type = openFolder(repo).type(first.normalize());
  return third === undefined ? versionSubjects(type, undefined, second) : versionSubjects(type, second, third);
}

import { createRequire } from "node:module";
import path from "node:path";
import { checksumOf } from "../checks/freeze/checksum.js";
import { attempt } from "../engine/errors/attempt.js";
import { member } from "../engine/json/value.js";
import { CURRENT_VERSION } from "../repository/folders/current-versions.js";
import type { StepFile } from "../repository/folders/step-files.js";
import type { RepositoryFolder, TypeFolder, VersionFolder } from "../repository/folders/type-folder.js";
import { importsOf, type Imports } from "../repository/steps/imports.js";
import { commandsOf } from "../repository/steps/languages.js";
import { statOf } from "../system/atomic-files/draft.js";
import { sha256 } from "../system/cache.js";
import { findFiles } from "../system/find-files.js";
import { readJsonFile, isFile } from "../system/text-files.js";
import { readTextFile } from "../system/text-files.js";

declare const VERSION: string;

/** A checksum for each part of a repository that decides what becomes of a document, by the name that users know. */
export type Fingerprint = Record<string, string>;

const NOT_CODE = ["**/__pycache__/**", "**/*.{test,spec}.*", "**/test_*.py", "**/*.md", "**/*~"];
const MAY_IMPORT = /\bimport\b(?! type \{)|\brequire\b|\bexport\s*(?:\*|\{[^}]*\}\s*from)/;
const MOST_NAMED = 5;

/** A repository as it was at one moment. */
export class Snapshot {
  readonly fingerprint: Fingerprint;
  private readonly stamps: [file: string, stamp: string][];

  constructor(private readonly folder: RepositoryFolder) {
    const below = (name: string, ignore: string[]): string[] =>
      findFiles(folder.root, `${name}/**`, ignore).map((file) => path.join(folder.root, file));
    const steps = folder.types.flatMap((type) => type.steps).map((step) => ({ step, ...needsOf(step, folder) }));
    // All of upgrades/ counts, for the tables that steps read without importing them.
    const code = [...new Set([...below("upgrades", NOT_CODE), ...steps.flatMap(({ files }) => files)])].sort();
    const watched = [path.join(folder.root, CURRENT_VERSION), ...below("schemas", ["**/examples/**"]), ...code];
    this.stamps = watched.map((file) => [file, stampOf(file)]);
    const parts: [string, unknown][] = [
      ["the release of schemachain", VERSION],
      [CURRENT_VERSION, folder.types.map(({ name, current }) => [name, current])],
      ...folder.types.flatMap((type): [string, unknown][] => [
        [`schemas/${type.name}/type.json`, type.settings],
        ...type.versions.map((it): [string, unknown] => [folder.relative(it.file), meaningOf(type, it)]),
      ]),
      ...code.map((file): [string, unknown] => [folder.relative(file), checksumOf(file, false) ?? null]),
      ...steps.flatMap(({ step, packages }) =>
        packages.map((name): [string, unknown] => [`the package ${name}`, versionOf(name, step.path)]),
      ),
    ];
    this.fingerprint = Object.fromEntries(
      parts.map(([name, content]) => [name.normalize(), sha256(JSON.stringify(content)).slice(0, 16)]),
    );
  }

  /** A file that has been touched since. Threads load steps late, so this is asked again and again. */
  get touched(): string | undefined {
    const [file] = this.stamps.find(([file, stamp]) => stampOf(file) !== stamp) ?? [];
    return file && this.folder.relative(file);
  }
}

/** With the script that hosts a step in a further language. A step that cannot be read is known by its own file. */
function needsOf(step: StepFile, folder: RepositoryFolder): Imports {
  try {
    // Following imports starts esbuild, which takes longer than a small run.
    const mayImport = readTextFile(step.path, (text) => MAY_IMPORT.test(text));
    const { files, packages } = mayImport ? importsOf(step) : { files: [step.path], packages: [] };
    const words = commandsOf(folder).get(step.extension) ?? [];
    const hosts = words.map((word) => path.join(folder.root, word)).filter(isFile);
    return { files: [...files, ...hosts], packages };
  } catch {
    return { files: [step.path], packages: [] };
  }
}

/** Null where the package is not installed. */
function versionOf(name: string, importer: string): unknown {
  const folders = createRequire(importer).resolve.paths(name) ?? [];
  const manifest = folders.map((folder) => path.join(folder, name, "package.json")).find(statOf);
  return manifest === undefined ? null : (member(readJsonFile(manifest), "version") ?? "");
}

function stampOf(file: string): string {
  const found = statOf(file);
  return `${found?.size} ${found?.mtimeMs}`;
}

/** With all that it refers to, wherever that is kept. One that cannot be linked fails its documents on any machine. */
function meaningOf(type: TypeFolder, version: VersionFolder): unknown {
  return attempt(() => [version.previous, type.linked(version).schema]) ?? [version.previous];
}

/** The parts in which two fingerprints differ, in words; undefined where there are none. */
export function differences(ours: Fingerprint, theirs: Fingerprint): string | undefined {
  const names = Object.keys({ ...ours, ...theirs }).filter((name) => ours[name] !== theirs[name]);
  if (names.length === 0) return undefined;
  const named = names
    .slice(0, MOST_NAMED)
    .map((name) => (name in ours ? (name in theirs ? name : `${name} (extra)`) : `${name} (missing)`));
  return named.join(", ") + (names.length > MOST_NAMED ? ` and ${names.length - MOST_NAMED} more` : "");
}

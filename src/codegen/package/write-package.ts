import { existsSync, readFileSync } from "node:fs";
import path from "node:path";
import { SchemachainError } from "../../engine/errors/error.js";
import { isObject, member } from "../../engine/json/value.js";
import { sha256 } from "../../system/cache.js";
import { realPath } from "../../system/real-path.js";
import { isFile, readJsonFile, shortPath } from "../../system/text-files.js";
import { CURRENT_VERSION } from "../../repository/folders/current-versions.js";
import { warningIn, type Finding } from "../../repository/folders/finding.js";
import { openFolder } from "../../repository/folders/open-folder.js";
import { OwnFiles } from "../../stores/files/own-files.js";
import type { Contents } from "../bundle/make-bundle.js";
import { OwnedFolder, STAMP } from "../owned-folder.js";
import { npmPackage } from "./npm-package.js";
import { pythonPackage } from "./python-package.js";

export interface PackageOptions extends Contents {
  out: string;
  name: string;
  /** By default the version that the package in `out` has, or else 1.0.0. */
  version?: string;
  /** For npm (the default) or Python. */
  lang?: "ts" | "py";
}

export interface PackageReport {
  ok: boolean;
  out: string;
  name: string;
  version: string;
  types: string[];
  /** An error keeps the package from being written. */
  findings: Finding[];
  files?: number;
  bytes?: number;
}

/** Lists what a run wrote. It is no part of what is published. */
const LIST = ".schemachain-package.json";

/** Git may have checked a file out with other line ends. */
const checksum = (content: string | Uint8Array): string => sha256(content.toString().replaceAll("\r\n", "\n"));

/** Writes a repository as a package that needs nothing of schemachain, over the one that an earlier run left. */
export async function writePackage(repository: string | undefined, options: PackageOptions): Promise<PackageReport> {
  const { name, lang = "ts" } = options;
  const kind = lang === "py" ? pythonPackage : npmPackage;
  if (!kind.isName(name)) throw new SchemachainError("BAD_OPTION", `--name must be ${kind.rules.name}.`);
  const folder = openFolder(repository);
  folder.assertSound();
  const out = path.resolve(options.out);
  const target = openTarget(out, lang, folder.root);
  const manifest = earlierManifest(target);
  const earlierVersion = member(manifest, "version") ?? member(target.earlier, "version");
  const version = options.version ?? (typeof earlierVersion === "string" ? earlierVersion : "1.0.0");
  if (!kind.isVersion(version)) throw new SchemachainError("BAD_OPTION", `--version must be ${kind.rules.version}.`);

  const made = await kind.make(folder, { ...options, version, manifest });
  const report = { out, name, version, types: made.types.map((it) => it.name), findings: made.findings };
  if (!made.files) return { ok: false, ...report };
  const files = new Map(made.files);
  const checksums = Object.fromEntries(kind.editable.map((file) => [file, checksum(files.get(file) ?? "")]));
  for (const [file, content] of editedIn(target, kind.editable)) {
    files.set(file, content);
    if (checksums[file] === member(member(target.earlier, "checksums"), file)) continue;
    const message = "You have edited this file, so it is kept, although it would now be written otherwise.";
    report.findings.push(
      warningIn(shortPath(path.join(out, file)), "EDITED_FILE", `${message} Delete it for a new one.`),
    );
  }
  const list = { ...STAMP, lang, version, checksums, files: [...files.keys()].sort() };
  target.write(new Map(files).set(LIST, `${JSON.stringify(list, undefined, 2)}\n`));
  const bytes = [...files.values()].reduce((sum, content) => sum + Buffer.byteLength(content), 0);
  return { ok: true, ...report, files: files.size, bytes };
}

function openTarget(out: string, lang: string, root: string): OwnedFolder {
  if (isFile(out)) throw new SchemachainError("BAD_OPTION", `${shortPath(out)} is a file. Name a folder with --out.`);
  if (isFile(path.join(out, CURRENT_VERSION)))
    throw new SchemachainError(
      "BAD_OPTION",
      `${out} is a repository. Give the package a folder of its own with --out.`,
    );
  new OwnFiles(root).assertNoneAt("--out", realPath(path.join(out, LIST)));
  const target = new OwnedFolder(out, LIST, "package");
  if ((member(target.earlier, "lang") ?? lang) === lang) return target;
  const message = `${shortPath(out)} holds a package for another language. Name another folder with --out.`;
  throw new SchemachainError("BAD_OPTION", message);
}

function earlierManifest(target: OwnedFolder): object {
  const file = path.join(target.folder, "package.json");
  const manifest = target.owns("package.json") && existsSync(file) ? readJsonFile(file) : undefined;
  return isObject(manifest) ? manifest : {};
}

/** Those of `files` that differ from what the last run made for them, with what they hold now. */
function editedIn(target: OwnedFolder, files: readonly string[]): (readonly [string, Uint8Array])[] {
  return files
    .filter((file) => target.owns(file) && existsSync(path.join(target.folder, file)))
    .map((file) => [file, readFileSync(path.join(target.folder, file))] as const)
    .filter(([file, content]) => checksum(content) !== member(member(target.earlier, "checksums"), file));
}

import { readFileSync } from "node:fs";
import path from "node:path";
import { stepName, toLabel } from "../../engine/chain/label.js";
import { checkMarker } from "../../checks/check/markers.js";
import { SchemachainError, messageOf } from "../../engine/errors/error.js";
import { nearest } from "../../engine/errors/suggest.js";
import { currentOf, newestOf } from "../../repository/folders/descent.js";
import { openFolder } from "../../repository/folders/open-folder.js";
import type { RepositoryFolder, TypeFolder, VersionFolder } from "../../repository/folders/type-folder.js";
import { validatorCode } from "../../schemas/linking/validator.js";
import { parseLanguages } from "../../repository/steps/languages.js";
import { pythonStepScaffold } from "../../codegen/types/python/scaffold.js";
import { RepositoryNames } from "../../codegen/types/names.js";
import { setCurrentVersion } from "./current-version.js";
import { NewFiles } from "./new-files.js";
import { nextSchema, type NextVersion } from "./next-schema.js";
import { regenerate } from "./regenerate.js";
import { assertSafeName } from "./safe-name.js";
import { stepScaffold } from "./templates.js";

export interface NewOptions {
  /** The versions that the new one follows. By default the newest after the current one. */
  from?: readonly string[];
  /** A file to take the schema from, in place of the previous version's. */
  schema?: string;
  /** A JSON Patch against the previous schema, which gives both the schema and the step. */
  patch?: string;
  /** A list such as `ts,py`. */
  languages?: string;
  /** Start a type even though its name is close to another's. */
  newType?: boolean;
}

export interface NewReport {
  type: string;
  version: string;
  previous: string[];
  /** Paths from the root. */
  files: string[];
  warnings: string[];
}

const misuse = (message: string): SchemachainError => new SchemachainError("BAD_OPTION", message);

/** Adds a version as a draft, with its steps; or a type, with its first version. If that fails, nothing is left. */
export async function newVersion(
  repository: RepositoryFolder,
  typeName: string,
  written: string,
  options: NewOptions = {},
): Promise<NewReport> {
  repository.assertSound();
  const next = plan(repository, typeName.normalize(), written.normalize(), options);
  const languages = options.languages === undefined ? ["ts"] : parseLanguages(options.languages, repository);
  const folder = next.type?.schemasFolder ?? path.join(repository.root, "schemas", next.typeName);
  const warnings: string[] = [];
  const added = await NewFiles.adding(async (files) => {
    const schema = nextSchema(next, options);
    files.add(path.join(folder, written, schema.name), schema.bytes);
    const type = openFolder(repository.root).type(next.typeName);
    warnings.push(...inspect(type, type.find(next.label) as VersionFolder, options.schema ?? options.patch));
    for (const { label } of next.previous) {
      for (const [extension, content] of stepsFrom(label, type, next.label, languages, options.patch)) {
        const exists = type.steps.some((it) => it.direction === "upgrade" && it.from === label && it.to === next.label);
        const name = `${stepName("upgrade", label, next.label)}.${extension}`;
        if (exists && options.patch === undefined)
          warnings.push(`A step from ${label} was there, so ${name} is not written.`);
        else files.add(path.join(type.stepsFolder, name), content);
      }
    }
    if (next.previous.length === 0) await setCurrentVersion(repository.root, next.typeName, next.label);
  });
  if (!next.type && repository.typeNames.length === 1) {
    warnings.push('With two types, a document needs a "schemaType", a "match" in its type.json, or --type.');
  }
  const generated = await regenerate(openFolder(repository.root), languages);
  return {
    type: next.typeName,
    version: next.label,
    previous: next.previous.map(({ label }) => label),
    files: [...added.map((file) => repository.relative(file)), ...generated.files],
    warnings: [...warnings, ...generated.warnings],
  };
}

function plan(repository: RepositoryFolder, typeName: string, name: string, options: NewOptions): NextVersion {
  const label = toLabel(name);
  const { typeNames } = repository;
  const type = typeNames.includes(typeName) || options.from || options.patch ? repository.type(typeName) : undefined;
  const meant = type || options.newType ? undefined : nearest(typeName, typeNames);
  if (meant) throw misuse(`There is no type "${typeName}". Did you mean "${meant}"? To start a type, add --new-type.`);
  if (!type) assertSafeName(typeName, "type", typeNames);
  if (type?.find(label)) throw misuse(`${typeName} has a version ${label} already. Choose another label.`);
  assertSafeName(label, "version", labelsOf(type));
  const parts = (type?.versions.at(-1) ?? type?.settings)?.versionAt.length ?? 1;
  if (label.split(".").length < parts)
    throw misuse(`A marker of ${typeName} has ${parts} parts: join as many with dots.`);
  const previous = type ? previousOf(type, options.from) : [];
  if (options.patch !== undefined && previous.length !== 1) throw misuse("A patch needs exactly one previous version.");
  return { typeName, type, label, name, previous };
}

function labelsOf(type: TypeFolder | undefined): string[] {
  return type?.versions.map(({ label }) => label) ?? [];
}

function previousOf(type: TypeFolder, from: readonly string[] | undefined): VersionFolder[] {
  const named = from?.map((label) => type.version(label));
  if (named) return [...new Set(named)];
  const newest = newestOf(type, currentOf(type));
  if (newest.length <= 1) return newest;
  const labels = newest.map(({ label }) => label);
  throw misuse(
    `${type.name} has several newest versions. Follow one with --from ${labels[0]}, or merge them with --from ${labels.join(",")}.`,
  );
}

/** Throws where the new schema does not compile, and warns where its marker could not be set. */
function inspect(type: TypeFolder, version: VersionFolder, source = "the previous version"): string[] {
  try {
    validatorCode(type.linked(version).schema, "It");
  } catch (cause) {
    const message = `Nothing was added: the schema made from ${source} is broken. ${messageOf(cause)}`;
    throw new SchemachainError("BAD_REPOSITORY", message, { cause });
  }
  const findings = checkMarker(type, version, type.linked(version).schema);
  return findings.filter(({ code }) => code === "WRONG_MARKER").map(({ message }) => message);
}

function stepsFrom(
  from: string,
  type: TypeFolder,
  to: string,
  languages: readonly string[],
  patch: string | undefined,
): [extension: string, content: string | Uint8Array][] {
  if (patch !== undefined) return [["json", readFileSync(patch)]];
  return languages.map((language) => {
    if (language === "py") return [language, pythonStepScaffold(type, "upgrade", from, to)];
    if (language === "ts") return [language, stepScaffold(new RepositoryNames(type.repository), type.name, from, to)];
    throw misuse(`There is a scaffold for ts and py only. Write the .${language} step yourself.`);
  });
}

import path from "node:path";
import { attempt } from "../../engine/errors/attempt.js";
import { SchemachainError, messageOf } from "../../engine/errors/error.js";
import { DEFAULT_MAX_DEPTH } from "../../engine/json/copy.js";
import { parsePointer, valueAt } from "../../engine/json/pointer.js";
import { parseTree } from "../../engine/json/tree.js";
import { matchSchema } from "../../repository/model/chain-model.js";
import { errorIn, warningIn, type Finding } from "../../repository/folders/finding.js";
import type { RepositoryFolder, TypeFolder, VersionFolder } from "../../repository/folders/type-folder.js";
import type { Dialect } from "../../schemas/linking/dialect.js";
import type { LinkedSchema } from "../../schemas/linking/linked.js";
import { validatorCode } from "../../schemas/linking/validator.js";
import { violationsOf } from "./meta-schema.js";
import { SCHEMA_NAMES, readSchemaFile } from "../../schemas/linking/schema-text.js";
import { notationOf } from "../../notations/notation.js";
import { filesIn } from "../../repository/folders/entries.js";

/** A version's linked schema, unless it is broken. `checkSchemas` says why. */
export function soundSchema(type: TypeFolder, version: VersionFolder): LinkedSchema | undefined {
  return compileFailure(type, version) === undefined ? type.linked(version) : undefined;
}

/** Whether each schema, and each file that it reaches, is well-formed, compiles and means what it seems to. */
export function checkSchemas(type: TypeFolder): Finding[] {
  const unreadable = type.faults.filter(({ code }) => code === "BAD_SCHEMA").map(({ file }) => file);
  const readable = type.versions.filter(({ file }) => !unreadable.includes(type.repository.relative(file)));
  const unread = type.versions.flatMap((version) => checkUnread(type, version));
  return [...unread, ...readable.flatMap((version) => checkVersion(type, version)), ...checkMatch(type)];
}

/** Two schemas of which neither is JSON keep the repository from opening, and are reported as that. */
function checkUnread({ repository }: TypeFolder, { folder, file }: VersionFolder): Finding[] {
  const others = notationOf(file) ? [] : filesIn(folder, SCHEMA_NAMES).slice(1);
  const message = "This file is not read, since the version has a schema.json. Keep one, or give this another name.";
  return others.map((other) => warningIn(repository.relative(other), "TWO_SCHEMAS", message));
}

function checkVersion(type: TypeFolder, version: VersionFolder): Finding[] {
  const { repository } = type;
  const linked = attempt(() => type.linked(version));
  const reached = [...(linked?.origins.values() ?? [])].map(({ file }) => file);
  const { dialect } = repository.schemas.document(version.file).root;
  const files = [...new Set([version.file, ...reached])].filter((file) => path.isAbsolute(file));
  const faults = files.flatMap((file) => checkFile(repository, file, dialect));
  const failure = compileFailure(type, version);
  // The meta-schema has said it already, and with a pointer.
  const isExplained = faults.some(
    ({ code, pointer }) => code === "BAD_SCHEMA" && (linked !== undefined || failure?.includes(`, at ${pointer}`)),
  );
  if (failure !== undefined && !isExplained)
    faults.push(errorIn(repository.relative(version.file), "BAD_SCHEMA", failure));
  const notes = (linked?.notes ?? []).filter(({ file }) => path.isAbsolute(file));
  return [...faults, ...notes.map((it) => warningIn(repository.relative(it.file), it.code, it.message, it.pointer))];
}

function checkFile(repository: RepositoryFolder, file: string, inherited: Dialect): Finding[] {
  const { content, root } = repository.schemas.document(file, inherited);
  const place = repository.relative(file);
  const violations = violationsOf(content, root.dialect).map(({ pointer, problem }) =>
    errorIn(place, "BAD_SCHEMA", `In ${root.dialect}, this value ${problem}. ${adviceOn(content, pointer)}`, pointer),
  );
  try {
    readSchemaFile(file, (text) => parseTree(text, DEFAULT_MAX_DEPTH));
    return violations;
  } catch (error) {
    const { cause } = error as Error;
    const pointer = cause instanceof SchemachainError ? cause.pointer : undefined;
    return [...violations, errorIn(place, "DUPLICATE_KEY", messageOf(cause), pointer)];
  }
}

function adviceOn(schema: unknown, pointer: string): string {
  const isKey = /\/type(?:\/\d+)?$/.test(pointer) && valueAt(schema, parsePointer(pointer)) === "key";
  return isKey
    ? 'For a value that must be a valid key, write "validKey": true in place of that type.'
    : 'Mend it, or name another "$schema".';
}

function checkMatch(type: TypeFolder): Finding[] {
  const { match, dialect } = type.settings;
  if (match === undefined) return [];
  const file = type.repository.relative(type.settingsFile);
  const faults = violationsOf(match, dialect).map(({ pointer, problem }) =>
    errorIn(file, "BAD_TYPE_SETTINGS", `In ${dialect}, this value ${problem}.`, `/match${pointer}`),
  );
  const failure = faults.length > 0 ? undefined : failureOf(() => validatorCode(matchSchema(type), '"match"'));
  return failure === undefined ? faults : [errorIn(file, "BAD_TYPE_SETTINGS", failure)];
}

function compileFailure(type: TypeFolder, version: VersionFolder): string | undefined {
  return failureOf(() => validatorCode(type.linked(version).schema, type.repository.relative(version.file)));
}

function failureOf(work: () => unknown): string | undefined {
  try {
    work();
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}

import { SchemachainError } from "../../engine/errors/error.js";
import { suggest } from "../../engine/errors/suggest.js";
import { parse } from "../../engine/json/document.js";
import { equal, isObject, preview } from "../../engine/json/value.js";
import { shortPath } from "../../system/text-files.js";
import { errorIn, type Finding } from "../../repository/folders/finding.js";
import { groupByLink, type StepFile } from "../../repository/folders/step-files.js";
import { isPatch, rivalOf } from "../../repository/model/step-plans.js";
import type { TypeFolder, VersionFolder } from "../../repository/folders/type-folder.js";
import { compilePatch } from "../../repository/patches/compile.js";
import { SchemaDraft } from "../../repository/patches/schema-draft.js";
import { Refusal, forEachOperation, type PatchOperation } from "../../repository/patches/patch-file.js";
import { endOf, pointerTo, readSchemaPath } from "../../repository/patches/schema-path.js";
import { patchAccidents } from "./patch-accidents.js";

/** Patches that do not apply to the old schema, are ambiguous, or do not lead to the new schema. */
export function checkPatches(type: TypeFolder): Finding[] {
  return groupByLink(type.steps).flatMap((twins) => {
    const patch = twins.find(isPatch);
    if (!patch) return [];
    const rival = rivalOf(patch, twins);
    if (!rival) return checkPatch(type, patch);
    const message = `${rival.name} is a step for the same link. Keep one.`;
    return errorIn(type.repository.relative(patch.path), "DUPLICATE_STEP", message);
  });
}

function checkPatch(type: TypeFolder, patch: StepFile): Finding[] {
  const { schemas } = type.repository;
  const file = type.repository.relative(patch.path);
  const [from, to] = [type.find(patch.from), type.find(patch.to)] as [VersionFolder, VersionFolder];
  const findings: Finding[] = [];
  try {
    const patched = new SchemaDraft(schemas, from.file, compilePatch(schemas, from.file, patch.path).patched);
    const next = new SchemaDraft(schemas, to.file);
    const operations: PatchOperation[] = [];
    forEachOperation(patch.path, (operation) => {
      const index = operations.push(operation);
      const pointer = `/${index - 1}`;
      for (const problem of mismatches(operation, patched, next)) {
        const message = `Operation ${index} does not fit version ${to.label}: ${problem}`;
        findings.push(errorIn(file, "PATCH_MISMATCH", message, pointer));
      }
    });
    const accidents = patchAccidents(file, operations, new SchemaDraft(schemas, from.file), next);
    findings.push(...accidents.filter(({ pointer }) => !findings.some((it) => it.pointer === pointer)));
  } catch (error) {
    if (!(error instanceof SchemachainError)) throw error;
    const code = error.cause instanceof Refusal ? error.cause.code : "BAD_PATCH";
    const message = error.message.replace(`${shortPath(patch.path)}: `, "").replace(/^operation|^a /, capitalised);
    findings.push(errorIn(file, code, message, error.pointer));
  }
  return findings;
}

const capitalised = (word: string): string => word.charAt(0).toUpperCase() + word.slice(1);

/** How the new schema differs from the patched one at an operation's paths, in what matters to documents. */
function mismatches(operation: PatchOperation, patched: SchemaDraft, next: SchemaDraft): string[] {
  if (operation.op === "test") return [];
  const pointers = operation.op === "move" ? [operation.from, operation.path] : [operation.path];
  return pointers.flatMap((pointer) => {
    const path = readSchemaPath(pointer);
    const owner = pointerTo(endOf(path) === "property" ? path.descents.slice(0, -1) : path.descents);
    // A later operation may have moved or removed all of it.
    if (patched.at(owner) === undefined) return [];
    if (endOf(path) === "property") return propertyMismatch(operation, pointer, owner, patched, next) ?? [];
    if (operation.op !== "replace" || path.rest[0] !== "enum" || path.rest.length !== 2) return [];
    const holds = (schema: SchemaDraft): boolean =>
      [schema.at(`${owner}/enum`)].flat().some((it) => equal(it, operation.value));
    if (!holds(patched) || holds(next)) return [];
    return `its schema has no ${preview(operation.value)} at ${owner}/enum. Mend the patch or the schema.`;
  });
}

function propertyMismatch(
  { op }: PatchOperation,
  pointer: string,
  owner: string,
  patched: SchemaDraft,
  next: SchemaDraft,
): string | undefined {
  const name = readSchemaPath(pointer).descents.at(-1)?.keys[1] ?? "";
  const declared = next.at(pointer) !== undefined;
  if (patched.at(pointer) === undefined) {
    if (declared) return `its schema still has ${pointer}. Mend the patch or the schema.`;
    const required = [next.at(`${owner}/required`)].flat().includes(name);
    return required
      ? `${owner}/required still names "${name}", which no document will have. Mend that list.`
      : undefined;
  }
  if (!declared) {
    const others = next.at(`${owner}/properties`);
    return `its schema has no ${pointer}. ${suggest(name, isObject(others) ? Object.keys(others) : [])}`;
  }
  const [filled, wanted] = [patched, next].map((schema) => schema.defaultAt(pointer));
  if (op !== "add" || wanted === undefined || (filled !== undefined && equal(parse(filled), parse(wanted))))
    return undefined;
  return `the default at ${pointer} is ${wanted} there, but the patch fills in ${filled ?? "nothing"}. Mend one of them.`;
}

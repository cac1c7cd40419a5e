import { stringify } from "../../engine/json/value.js";
import type { Found } from "../../schemas/places/find.js";
import type { Places } from "../../engine/chain/places.js";
import { shortPath } from "../../system/text-files.js";
import type { SchemaFiles } from "../../schemas/linking/schema-files.js";
import { SchemaDraft } from "./schema-draft.js";
import { ambiguous, meaningOf, type Effect } from "./meaning.js";
import { forEachOperation, type PatchOperation } from "./patch-file.js";
import type { Operation, Program } from "../../engine/patches/program.js";
import { mergesValues, movedBy, originOf, type Renaming } from "./renamings.js";
import { pointerTo, readSchemaPath, type Descent } from "./schema-path.js";

export interface CompiledPatch {
  forward: Program;
  /** Absent where the patch loses something. */
  backward: Program | undefined;
  /** The schema with the patch applied. Its numbers are exact. */
  patched: unknown;
}

/**
 * Works out what a patch against the schema in `schemaFile` does to documents. Throws `BAD_REPOSITORY`.
 *
 * @param nextFile the schema that it leads to, which may allow more values than the patch tells
 */
export function compilePatch(
  files: SchemaFiles,
  schemaFile: string,
  patchFile: string,
  nextFile?: string,
): CompiledPatch {
  const compiler = new Compiler(new SchemaDraft(files, schemaFile));
  forEachOperation(patchFile, (operation) => compiler.add(operation));
  return compiler.finish(nextFile === undefined ? undefined : () => new SchemaDraft(files, nextFile));
}

class Compiler {
  private readonly original: SchemaDraft;
  private readonly forward: Operation[] = [];
  private readonly backward: Operation[] = [];
  private readonly renamings: Renaming[] = [];
  /** By the enum's own array, which stays the same when its property moves. */
  private readonly openRenamings = new Map<unknown, Renaming>();
  private readonly applied: PatchOperation[] = [];
  private lossless = true;

  constructor(private readonly draft: SchemaDraft) {
    this.original = draft.snapshot();
  }

  add(operation: PatchOperation): void {
    const { draft } = this;
    draft.admit(operation);
    const { descents, rest } = readSchemaPath(operation.path);
    const entries = rest[0] === "enum" && rest.length === 2 ? draft.at(`${pointerTo(descents)}/enum`) : undefined;
    if (operation.op === "replace" && Array.isArray(entries)) {
      this.rename(descents, entries, Number(rest[1]), operation.value);
      draft.apply(operation);
      return;
    }
    // A later rename must not act before a copy, nor on entries whose positions have changed.
    if (operation.op === "copy") this.openRenamings.clear();
    else if (operation.op !== "test") this.openRenamings.delete(entries);
    const before = draft.snapshot();
    draft.apply(operation);
    this.applied.push(operation);
    for (const renaming of this.renamings) renaming.pointer = movedBy(operation, renaming.pointer);
    for (const effect of meaningOf(operation, { original: this.original, before, after: draft }))
      this.record(effect, before);
  }

  finish(next: (() => SchemaDraft) | undefined): CompiledPatch {
    for (const { before, after, forward, backward } of this.renamings) {
      const changed = before.flatMap((old, at): [string, string][] =>
        old === after[at] ? [] : [[old, after[at] ?? old]],
      );
      forward.push(...changed);
      backward.push(...changed.map(([old, renamed]): [string, string] => [renamed, old]));
      if (new Set(after).size < new Set(before).size) this.lossless = false;
    }
    if (this.renamings.length > 0 && mergesValues(this.renamings, this.original, [this.draft, next?.() ?? this.draft]))
      this.lossless = false;
    return {
      forward: { format: 1, operations: this.forward },
      backward: this.lossless ? { format: 1, operations: this.backward.toReversed() } : undefined,
      patched: this.draft.content,
    };
  }

  private record({ owner, forward, backward }: Effect, before: SchemaDraft): void {
    const places = forward ? certainPlaces(before, owner) : [];
    if (forward && places.length === 0) return;
    if (forward) this.forward.push({ ...forward, places });
    if (backward === "lossy") this.lossless = false;
    else if (backward) {
      const after = this.draft.placesOf(pointerTo(owner));
      if (after.doubt && forward) this.lossless = false;
      if (after.places.length > 0) this.backward.push({ ...backward, places: after.places });
    }
  }

  private rename(owner: Descent[], entries: unknown[], index: number, value: unknown): void {
    let renaming = this.openRenamings.get(entries);
    if (!renaming) {
      const places = certainPlaces(this.draft, owner);
      if (places.length === 0) return;
      const before = entries.map((entry) => stringify(entry));
      const pointer = pointerTo(owner);
      const origin = originOf(pointer, this.applied);
      renaming = { pointer, origin, before, after: [...before], forward: [], backward: [] };
      this.renamings.push(renaming);
      this.openRenamings.set(entries, renaming);
      this.forward.push({ op: "rename", values: renaming.forward, places });
      this.backward.push({ op: "rename", values: renaming.backward, places });
    }
    renaming.after[index] = stringify(value);
  }
}

function certainPlaces(draft: SchemaDraft, owner: Descent[]): Places {
  const inLastDefinition = owner.slice(owner.findLastIndex(({ kind }) => kind === "definition") + 1);
  const doubtful = inLastDefinition.find(({ kind }) => kind === "doubtful");
  if (doubtful) throw ambiguous(`has a path inside "${doubtful.keys[0]}"`);
  const { places, doubt } = draft.placesOf(pointerTo(owner));
  if (doubt) throw ambiguous(`changes a schema that is used inside "${doubt.keyword}" (${whereIs(doubt, draft)})`);
  return places;
}

function whereIs({ at }: NonNullable<Found["doubt"]>, draft: SchemaDraft): string {
  return at.document.file === draft.file ? at.pointer : `${shortPath(at.document.file)}#${at.pointer}`;
}

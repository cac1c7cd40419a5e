import { hasBranches } from "../../engine/chain/branch-walk.js";
import { groupBy } from "../../engine/group-by.js";
import { stringify } from "../../engine/json/value.js";
import type { Doubt } from "../../schemas/places/find.js";
import type { Places } from "../../engine/chain/places.js";
import { shortPath } from "../../system/text-files.js";
import type { SchemaFiles } from "../../schemas/linking/schema-files.js";
import { History, isWithin } from "./history.js";
import { SchemaDraft } from "./schema-draft.js";
import { ambiguous, meaningOf, type Effect } from "./meaning.js";
import { forEachOperation, type PatchOperation, type Refusal } from "./patch-file.js";
import type { Action, Operation, Program } from "../../engine/patches/program.js";
import { nameOf } from "../../engine/patches/run-branches.js";
import { mergesValues, type Renaming } from "./renamings.js";
import { pointerTo, readSchemaPath } from "./schema-path.js";
import { Sorter } from "./sorter.js";
import { followsRename, isInCondition, reassignsValues, renamesTag } from "./tags.js";
import { remedyFor } from "../../schemas/places/remedy.js";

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
 * @param formats whether the type's formats are asserted
 */
export function compilePatch(
  files: SchemaFiles,
  schemaFile: string,
  patchFile: string,
  nextFile?: string,
  formats = true,
): CompiledPatch {
  const history = new History(new SchemaDraft(files, schemaFile));
  forEachOperation(patchFile, (operation) => history.add(operation));
  const compiler = new Compiler(
    history,
    nextFile === undefined ? history.at(history.last) : new SchemaDraft(files, nextFile),
  );
  forEachOperation(patchFile, (operation, stage) => compiler.add(operation, stage));
  return compiler.finish(formats);
}

/** The operations of one direction, in the order of the patch. */
interface Direction {
  sorter: Sorter;
  operations: Operation[];
}

class Compiler {
  private readonly forward: Direction;
  private readonly backward: Direction;
  private readonly renamings: Renaming[] = [];
  /** Where the schemas that own operations came from. */
  private readonly owners: string[] = [];
  private lossless = true;
  /** The paths and stages of operations that take values to another branch, whose reverse would then act on them. */
  private readonly reassignments: [string, number][] = [];

  constructor(
    private readonly history: History,
    private readonly next: SchemaDraft,
  ) {
    this.forward = { sorter: Sorter.forward(history), operations: [] };
    this.backward = { sorter: Sorter.backward(history, next), operations: [] };
  }

  /** @param stage the one that the operation applies to */
  add(operation: PatchOperation, stage: number): void {
    const { history } = this;
    const isIdle = followsRename(operation, history.operations);
    if (operation.op === "test" || (!isIdle && operation.op === "replace" && this.rename(operation, stage))) return;
    for (const renaming of this.renamings) {
      const pointer = history.trace(renaming.pointer, stage, stage + 1);
      const paths = operation.op === "move" ? [operation.from, operation.path] : [operation.path];
      const isTouched =
        operation.path === renaming.pointer || paths.some((it) => isWithin(it, `${renaming.pointer}/enum`));
      // A later rename must not act before a copy, nor on entries whose positions have changed.
      if (operation.op === "copy" || pointer === undefined || isTouched) renaming.isOpen = false;
      renaming.pointer = pointer ?? renaming.pointer;
    }
    const schemas = { original: history.at(0), before: history.at(stage), after: history.at(stage + 1) };
    if (isIdle) return;
    const holds = (holder: string, name: string): boolean => history.holds(holder, name, stage);
    for (const effect of meaningOf(operation, { ...schemas, holds })) this.record(effect, stage);
    if (reassignsValues(history, stage, operation)) this.reassignments.push([operation.path, stage]);
  }

  finish(formats: boolean): CompiledPatch {
    for (const { before, after, forward, backward } of this.renamings) {
      const changed = before.flatMap((old, at): [string, string][] =>
        old === after[at] ? [] : [[old, after[at] ?? old]],
      );
      forward.push(...changed);
      backward.push(...changed.map(([old, renamed]): [string, string] => [renamed, old]));
      if (new Set(after).size < new Set(before).size) this.lossless = false;
    }
    const patched = this.history.at(this.history.last);
    if (mergesValues(this.renamings, this.history.at(0), [patched, this.next], formats)) this.lossless = false;
    if (this.reassignments.some((it) => this.forward.sorter.sortsAround(...it))) this.lossless = false;
    this.backward.operations.reverse();
    const repeats = this.repeatsItself();
    return {
      forward: programOf(this.forward, repeats),
      backward: this.lossless ? programOf(this.backward, repeats) : undefined,
      patched: patched.content,
    };
  }

  /** False where the forward action applies nowhere. */
  private record({ owner, forward, backward }: Effect, stage: number): boolean {
    const pointer = pointerTo(owner);
    const push = ({ operations }: Direction, action: Action, places: Places): unknown =>
      operations.push({ ...action, places, owner: this.ownerAt(pointer, stage) });
    if (forward) {
      const { places, doubt } = this.forward.sorter.placesOf(pointer, stage);
      if (doubt) throw refusalFor(doubt, this.history.at(stage));
      if (places.length === 0) return false;
      push(this.forward, forward, places);
    }
    if (backward === "lossy") this.lossless = false;
    else if (backward && this.lossless) {
      const { places, doubt } = this.backward.sorter.placesOf(pointer, stage + 1);
      if (doubt && forward) this.lossless = false;
      if (places.length > 0) push(this.backward, backward, places);
    }
    return true;
  }

  /** False where the `replace` is not one of a listed value. */
  private rename(operation: PatchOperation & { value: unknown }, stage: number): boolean {
    const { history } = this;
    const { descents: owner, rest } = readSchemaPath(operation.path);
    const [pointer, draft] = [pointerTo(owner), history.at(stage)];
    const isTag =
      rest.join() === "const" &&
      !isInCondition(operation) &&
      renamesTag(history, stage, operation) &&
      !this.forward.sorter.placesOf(pointer, stage).doubt;
    const entries = isTag
      ? [draft.at(operation.path)]
      : rest[0] === "enum" && rest.length === 2 && draft.at(`${pointer}/enum`);
    if (!Array.isArray(entries)) return false;
    let renaming = isTag ? undefined : this.renamings.find((it) => it.isOpen && it.pointer === pointer);
    if (!renaming) {
      const before = entries.map((entry) => stringify(entry));
      const origin = history.trace(pointer, stage, 0) ?? pointer;
      renaming = { pointer, origin, isOpen: !isTag, before, after: [...before], forward: [], backward: [] };
      const [forward, backward] = [renaming.forward, renaming.backward].map((values): Action => ({
        op: "rename",
        values,
      }));
      if (this.record({ owner, forward, backward }, stage)) this.renamings.push(renaming);
    }
    renaming.after[Number(rest[1] ?? 0)] = stringify(operation.value);
    return true;
  }

  /** Whether the patch says the same for two parts that apply to one value, as `allOf` and nullable values have them. */
  private repeatsItself(): boolean {
    const originOf = ({ owner }: Operation): string => this.owners[owner as number] as string;
    return [...groupBy(this.forward.operations, nameOf).values()].some((same) => {
      const origins = [...new Set(same.map(originOf))];
      return origins.slice(1).some((origin, index) => this.history.at(0).meets(origin, origins.slice(0, index + 1)));
    });
  }

  private ownerAt(pointer: string, stage: number): number {
    const origin = this.history.trace(pointer, stage, 0) ?? `new ${pointer}`;
    return this.owners.includes(origin) ? this.owners.indexOf(origin) : this.owners.push(origin) - 1;
  }
}

function programOf({ sorter, operations }: Direction, repeats: boolean): Program {
  if (repeats || operations.some(({ places }) => hasBranches(places)))
    return { format: 1, branches: sorter.branches, operations };
  return { format: 1, operations: operations.map(({ owner: _, ...operation }) => operation) };
}

function refusalFor(doubt: Doubt, draft: SchemaDraft): Refusal {
  const { document, pointer } = doubt.at;
  const where = document.file === draft.file ? pointer : `${shortPath(document.file)}#${pointer}`;
  return ambiguous(`changes a schema that is used inside "${doubt.keyword}" (${where})`, remedyFor(doubt));
}

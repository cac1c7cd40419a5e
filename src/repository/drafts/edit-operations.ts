import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { SchemachainError } from "../../engine/errors/error.js";
import { clone } from "../../engine/json/copy.js";
import { parse } from "../../engine/json/document.js";
import { equal, isObject } from "../../engine/json/value.js";
import type { Action } from "../../engine/patches/program.js";
import { onlyWayTo, type Place } from "../../schemas/step-plan/place.js";
import type { Edit, Remark } from "../../schemas/step-plan/remarks.js";
import type { Subjects } from "../compare/subjects.js";
import { compilePatch } from "../patches/compile.js";
import { Refusal } from "../patches/patch-file.js";
import { SchemaDraft } from "../patches/schema-draft.js";
import type { EditSites } from "./edit-sites.js";
import { PatchWriter, patchText, propertyAt } from "./patch-writer.js";

export interface Wanted {
  place: Place;
  edit: Edit;
  words: Remark;
}

/** The operations for some edits, and what they should compile to. */
export class EditOperations {
  readonly writer: PatchWriter;
  private readonly authors: Wanted[] = [];
  private readonly expected = new Map<Wanted, (action: Action) => boolean>();
  /** The schemas that moves have made for objects that are new. */
  private readonly made = new Map<Place, string[]>();

  constructor(
    private readonly subjects: Subjects,
    private readonly sites: EditSites,
  ) {
    this.writer = new PatchWriter(new SchemaDraft(subjects.from.files, subjects.from.file), subjects.versionAt);
  }

  /** False where the schema has no site for the edit. */
  write(wanted: Wanted): boolean {
    const { operations } = this.writer;
    try {
      const isCompiled = this.emit(wanted);
      if (isCompiled) this.expected.set(wanted, isCompiled);
      return isCompiled !== undefined;
    } catch (error) {
      if (error instanceof Refusal) return false;
      throw error;
    } finally {
      while (this.authors.length < operations.length) this.authors.push(wanted);
    }
  }

  /** Call it once the patch is whole, since what an operation means may depend on the schema that it ends with. */
  refusedByCompiler(): Wanted[] {
    if (this.expected.size === 0) return [];
    const { files, file } = this.subjects.from;
    const folder = mkdtempSync(path.join(tmpdir(), "schemachain-draft-"));
    try {
      const patch = path.join(folder, "patch.json");
      writeFileSync(patch, patchText(this.writer.operations));
      const { operations } = compilePatch(files, file, patch).forward;
      const isExpected = (action: Action): boolean => [...this.expected.values()].some((test) => test(action));
      if (!operations.every(isExpected)) return [...this.expected.keys()];
      return [...this.expected].flatMap(([wanted, isCompiled]) => (operations.some(isCompiled) ? [] : wanted));
    } catch (error) {
      if (!(error instanceof SchemachainError)) throw error;
      const author = this.authors[Number(error.pointer?.slice(1))];
      return author ? [author] : [...this.expected.keys()];
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  }

  /** Edits that share a site find the work done. */
  private emit({ place, edit, words: { message: review } }: Wanted): ((action: Action) => boolean) | undefined {
    const { writer, sites } = this;
    const { draft } = writer;
    const current = (pointers: string[]): string[] => pointers.map((it) => writer.whereIs(it));
    if ("source" in edit) {
      const found = sites.ofMove(place, edit);
      for (const { owner, property } of found) {
        const [from, path] = [writer.whereIs(property), writer.makeRoom(writer.whereIs(owner), edit.to)];
        if (from !== path) writer.emit({ op: "move", from, path, review });
        this.noteHolders(edit.target.holder, writer.whereIs(owner), edit.to.slice(0, -1));
      }
      if (found.length === 0) return undefined;
      return (it) => it.op === "move" && endsWith(edit.from, it.from) && endsWith(edit.to, it.path);
    }
    if ("value" in edit) {
      const holders = this.made.get(place) ?? current(sites.ofFill(place, edit));
      for (const path of holders.map((it) => writer.makeRoom(it, [edit.name]))) {
        const schema = draft.at(path);
        if (writer.operations.some((it) => it.op === "add" && it.path === path && it.review)) continue;
        writer.emit({
          op: "add",
          path,
          value: { ...(isObject(schema) && clone(schema)), default: edit.value },
          review,
        });
      }
      return holders.length > 0 ? (it) => it.op === "fill" && it.path[0] === edit.name : undefined;
    }
    if ("name" in edit) {
      const paths = current(sites.ofRemoval(place, edit)).map((it) => propertyAt(it, edit.name));
      for (const path of paths) if (draft.at(path) !== undefined) writer.emit({ op: "remove", path, review });
      return paths.length > 0 ? (it) => it.op === "remove" && it.path[0] === edit.name : undefined;
    }
    const lists = current(sites.ofRename(place, edit));
    for (const pointer of lists) {
      const index = [draft.at(`${pointer}/enum`)].flat().findIndex((it) => equal(it, edit.from));
      const path = index >= 0 ? `${pointer}/enum/${index}` : `${pointer}/const`;
      if (equal(draft.at(path), edit.from)) writer.emit({ op: "replace", path, value: edit.to, review });
    }
    if (lists.length === 0) return undefined;
    return (it) => it.op === "rename" && it.values.some((pair) => equal(pair.map(parse), [edit.from, edit.to]));
  }

  private noteHolders(holder: Place, owner: string, keys: string[]): void {
    const link = onlyWayTo(holder);
    if (!link || holder.old.readings.length > 0) return;
    this.made.set(holder, [...new Set([...(this.made.get(holder) ?? []), propertyAt(owner, ...keys)])]);
    this.noteHolders(link.from, owner, keys.slice(0, -1));
  }
}

const endsWith = (keys: string[], end: string[]): boolean => equal(keys.slice(-end.length), end);

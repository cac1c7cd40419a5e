import { attempt } from "../../engine/errors/attempt.js";
import { isPointer, parsePointer } from "../../engine/json/pointer.js";
import { member } from "../../engine/json/value.js";
import type { RepositoryFolder } from "../../repository/folders/type-folder.js";
import { forEachOperation } from "../../repository/patches/patch-file.js";
import type { DoubtKind } from "../changes/api.js";
import type { Passage } from "../changes/study.js";
import { covering } from "../losses/exemptions.js";

/** What a step exports to say that something is meant. */
export interface Declarations {
  consumes: readonly string[];
  intended?: unknown;
}

/** A patch does just what it says, so only what it says can be doubted. */
const OF_PATCHES: DoubtKind[] = ["unit", "crossed"];

/** The doubts that a step has answered. */
export class Intentions {
  private readonly patched: string[] | undefined;

  constructor(
    repository: RepositoryFolder,
    private readonly passage: Passage,
    private readonly declared: Declarations,
  ) {
    // The reverse of a patch is named after it, and has no file.
    if (!/\.json(?: |$)/i.test(passage.step)) return;
    const file = repository.type(passage.type).steps.find(({ name }) => passage.step.startsWith(name));
    const names: string[] = (this.patched = []);
    attempt(() =>
      forEachOperation(file?.path ?? "", (it) => {
        if (it.intended) names.push(...parsePointer(it.path + ("from" in it ? it.from : "")));
      }),
    );
  }

  covers(kind: DoubtKind, path: readonly string[]): boolean {
    if (this.patched)
      return !OF_PATCHES.includes(kind) || this.patched.includes(path.findLast((key) => key !== "*") ?? "");
    const { consumes, intended } = this.declared;
    const pointers = [member(intended, kind) ?? []].flat().filter(isPointer);
    // To name a property among those that go is to know of it.
    // Where `consumes` does not cover what is dropped, the loss report says so.
    if (kind === "dropped" && !covering(consumes)(path)) return true;
    const named =
      kind === "vanished" || kind === "dropped" ? consumes.filter((it) => parsePointer(it).length === path.length) : [];
    return covering([...pointers, ...named])(path);
  }

  /** How to answer one. */
  adviceFor(kind: DoubtKind, pointer: string): string {
    if (this.patched) return 'If it is meant, add "intended": true to the operation.';
    const list = JSON.stringify([pointer]);
    const { step } = this.passage;
    if (/\.[cm]?[jt]s$/i.test(step)) return `If it is meant: export const intended = { ${kind}: ${list} };`;
    return `If it is meant: intended = {"${kind}": ${list}}`;
  }
}

import type { Trail } from "../chain/walk.js";

/** What is known of one value while a patch runs. It is kept by place, since operations build objects anew. */
export class Notes {
  /** By the index of a branch in the program, whether the value belongs to it. */
  branches: boolean[] = [];
  /** The owner that has done an action here, by the action. */
  done: Map<string, number | undefined> | undefined;
  private below: Map<string | number, Notes> | undefined;

  /** @param isDefault a default is as the patch's author wants it, and so belongs to no branch */
  constructor(readonly isDefault = false) {}

  at(trail: Readonly<Trail>): Notes {
    return trail.reduce<Notes>(
      (notes, key) => notes.below?.get(key) ?? notes.set(key, new Notes(notes.isDefault)),
      this,
    );
  }

  /** Gives the value at `path` other notes. */
  put(path: readonly string[], notes: Notes): void {
    this.at(path.slice(0, -1)).set(path.at(-1) ?? "", notes);
  }

  copy(): Notes {
    const copy = new Notes(this.isDefault);
    copy.branches = this.branches.slice();
    copy.done = this.done && new Map(this.done);
    this.below?.forEach((notes, key) => copy.set(key, notes.copy()));
    return copy;
  }

  private set(key: string | number, notes: Notes): Notes {
    (this.below ??= new Map()).set(key, notes);
    return notes;
  }
}

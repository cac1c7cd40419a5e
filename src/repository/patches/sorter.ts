import type { Sorting } from "../../engine/patches/program.js";
import { equal, member } from "../../engine/json/value.js";
import type { Target } from "../../schemas/linking/schema-files.js";
import type { Found, Tell } from "../../schemas/places/find.js";
import { addressOf } from "../../schemas/places/graph.js";
import { areToldApart } from "../../schemas/reading/union.js";
import type { History } from "./history.js";
import type { SchemaDraft } from "./schema-draft.js";
import { pointerTo, readSchemaPath } from "./schema-path.js";

/**
 * Finds the places of the operations of one program. Halfway through a patch, documents fit no schema, so each branch is
 * traced to the schema that they fit when the program starts, and its test is taken from there.
 */
export class Sorter {
  readonly branches: Sorting[] = [];
  /** The addresses of the schemas whose branches it has told. */
  private readonly holders = new Set<string>();
  private readonly indexes = new Map<string, number>();

  /** @param trace where a branch of a stage stands in `start` */
  private constructor(
    private readonly history: History,
    private readonly start: SchemaDraft,
    private readonly trace: (pointer: string, stage: number) => string | undefined,
  ) {}

  static forward(history: History): Sorter {
    return new Sorter(history, history.at(0), (pointer, stage) => history.trace(pointer, stage, 0));
  }

  /** @param next the schema that the patch leads to, which may differ from the patched one */
  static backward(history: History, next: SchemaDraft): Sorter {
    return new Sorter(history, next, (pointer, stage) => {
      const last = history.trace(pointer, stage, history.last);
      return last && counterpart(last, history.at(history.last), next);
    });
  }

  /** Whether it has told the branches of a fork in which the part at `pointer` in a stage stands. */
  sortsAround(pointer: string, stage: number): boolean {
    const { start } = this;
    const { descents } = readSchemaPath(pointer);
    return [...descents.keys(), descents.length]
      .flatMap((end) => this.trace(pointerTo(descents.slice(0, end)), stage) ?? [])
      .some((outer) => start.usersOf(outer).some((it) => this.holders.has(start.addressOf(it))));
  }

  /** Where the schema at `pointer` in a stage applies. */
  placesOf(pointer: string, stage: number): Found {
    const { start } = this;
    const traced = (branch: Target): string => {
      if (branch.document.file !== this.history.at(0).file) return addressOf(branch);
      const pointer = this.trace(branch.pointer, stage);
      return pointer === undefined ? "" : start.addressOf(pointer);
    };
    const tell: Tell = (branch, siblings, isAlike) => {
      const { branchTests } = start;
      const [address, others] = [traced(branch), siblings.map(traced)];
      const fork = branchTests.forkOf(address);
      if (!fork) {
        // A branch that is only added to a union holds none of the values.
        const known = others.map((it) => branchTests.forkOf(it)).find(Boolean);
        return /\/\d+$/.test(branch.pointer) && known?.branches.every((it) => others.includes(it))
          ? false
          : "rewritten";
      }
      const test = branchTests.of(address, (rival) => siblings.some((it, at) => others[at] === rival && isAlike(it)));
      if (test === undefined) return "unclear";
      this.holders.add(addressOf(fork.holder));
      const key = JSON.stringify([addressOf(fork.holder), test]);
      if (!this.indexes.has(key))
        this.indexes.set(key, this.branches.push({ places: start.mayApply(fork.holder), test }) - 1);
      return this.indexes.get(key) as number;
    };
    return this.history.at(stage).placesOf(pointer, tell);
  }
}

/** The branch of the new schema that stands for one of the patched schema. Its author may have put them in another order. */
function counterpart(pointer: string, patched: SchemaDraft, next: SchemaDraft): string | undefined {
  const list = pointer.replace(/\/\d+$/, "");
  const [own, others] = [patched.at(list), next.at(list)];
  if (equal(own, others)) return pointer;
  const ref = member(patched.at(pointer), "$ref");
  if (!Array.isArray(own) || !Array.isArray(others)) return member(others, "$ref") === ref ? pointer : undefined;
  const pointers = others.map((_, index) => `${list}/${index}`);
  const named = pointers.filter((it) => ref !== undefined && member(next.at(it), "$ref") === ref);
  const fitting =
    named.length > 0 ? named : pointers.filter((it) => !areToldApart(patched.readingAt(pointer), next.readingAt(it)));
  if (fitting.length === 1) return fitting[0];
  return own.length === others.length && (fitting.length === 0 || fitting.includes(pointer)) ? pointer : undefined;
}

import type { Test } from "../../engine/chain/places.js";
import { subschemas } from "../linking/keywords.js";
import type { Schema, SchemaObject } from "../linking/linked.js";
import type { Target } from "../linking/schema-files.js";
import { forksIn, type Fork } from "../reading/forks.js";
import { isPart, sameValue } from "../reading/part.js";
import { Reading } from "../reading/reading.js";
import { conditionTest } from "./condition.js";
import { addressOf, type SchemaGraph } from "./graph.js";
import { Separator } from "./separate.js";
import { all, at, forEach, not } from "./tests.js";

/** How a value that is valid under a schema shows which branches of its forks apply to it. */
export class BranchTests {
  private readonly branches = new Map<string, { branch: SchemaObject; fork: Fork; holder: SchemaObject }>();
  /** The parts that take a part in for the same value; undefined for a use as the schema of another value. */
  private readonly users = new Map<Schema, (SchemaObject | undefined)[]>();
  private readonly surroundings = new Map<SchemaObject, SchemaObject[]>();
  private readonly readings = new Map<Schema, Reading>();
  private readonly separations = new Map<Schema, (Test | undefined)[]>();
  private readonly separator: Separator;

  /** @param unreliable the keys that must not serve as tags */
  constructor(
    private readonly graph: SchemaGraph,
    unreliable: readonly string[] = [],
  ) {
    this.separator = new Separator(unreliable);
    this.users.set(graph.root, [undefined]);
    for (const holder of graph.targets.keys()) {
      const same = new Set(sameValue(graph.root, holder));
      for (const [, inner] of subschemas(holder) as [unknown, Schema][])
        this.users.set(inner, [...(this.users.get(inner) ?? []), same.has(inner) ? holder : undefined]);
      for (const fork of forksIn(holder))
        for (const branch of fork.branches.filter(isPart))
          this.branches.set(this.address(branch), { branch, fork, holder });
    }
  }

  /** The schema that has this branch, and all the branches of that fork. */
  forkOf(address: string): { holder: Target; branches: string[] } | undefined {
    const found = this.branches.get(address);
    return (
      found && {
        holder: this.graph.targets.get(found.holder) as Target,
        branches: found.fork.branches.map((it) => this.address(it)),
      }
    );
  }

  /**
   * Undefined where a value could belong to this branch and to another.
   *
   * @param isAlike whether it makes no difference if a value of that other branch is taken for one of this
   */
  of(address: string, isAlike: (rival: string) => boolean): Test | undefined {
    const found = this.branches.get(address);
    if (!found) return undefined;
    const { branch, fork, holder } = found;
    if (fork.keyword === "dependentSchemas") return at(fork.property, true);
    if (fork.keyword === "if") {
      if (fork.test === undefined) return false;
      const test = conditionTest(fork.test);
      return test === undefined || branch === fork.then ? test : not(test);
    }
    const known =
      this.separations.get(branch) ??
      fork.branches.map((rival) =>
        rival === branch ? true : this.separator.branches(this.reading(branch, holder), this.reading(rival, holder)),
      );
    this.separations.set(branch, known);
    const tests = forEach(
      [...fork.branches.entries()],
      ([index, rival]) => known[index] ?? (isAlike(this.address(rival)) || undefined),
    );
    return tests && all(tests);
  }

  private address(part: Schema): string {
    return addressOf(this.graph.targets.get(part as SchemaObject) as Target);
  }

  /** A branch, with what stands around its union: that is often where the tag is required. */
  private reading(branch: Schema, holder: SchemaObject): Reading {
    let reading = this.readings.get(branch);
    if (!reading) {
      const around = this.around(holder);
      reading = new Reading(this.graph.root, [branch, ...around], new Set(around.flatMap(forksIn)));
      this.readings.set(branch, reading);
    }
    return reading;
  }

  /** The parts that apply wherever this one does. */
  private around(part: SchemaObject): SchemaObject[] {
    let parts = this.surroundings.get(part);
    if (parts) return parts;
    // A half-patched schema may take itself in.
    this.surroundings.set(part, (parts = [...new Reading(this.graph.root, [part]).parts]));
    const [first = [], ...others] = (this.users.get(part) ?? []).map((user) => (user ? this.around(user) : []));
    this.surroundings.set(
      part,
      (parts = [...parts, ...first.filter((it) => others.every((other) => other.includes(it)))]),
    );
    return parts;
  }
}

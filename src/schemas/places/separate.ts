import type { Test } from "../../engine/chain/places.js";
import { meantKinds } from "../reading/alternatives.js";
import { unionBranches } from "../reading/forks.js";
import type { Kind } from "../reading/json-types.js";
import { mayAccept } from "../reading/may-accept.js";
import type { Reading } from "../reading/reading.js";
import { all, among, any, at, forEach, not } from "./tests.js";

const KINDS: Kind[] = ["null", "boolean", "number", "string", "array", "object"];

/** How far below a value its tag is looked for. */
const DEEPEST = 3;

/** Finds a test that all values of one schema pass, and none of another. */
export class Separator {
  /** @param unreliable the keys that must not serve as tags */
  constructor(private readonly unreliable: readonly string[]) {}

  /**
   * For two branches of a union, with two exceptions. All that can happen to a scalar is that an `enum` renames it, and
   * one that a branch lists is meant for that branch, whatever else allows it. And a branch without a `type` is for the
   * kind that its keywords are about, as nothing in it applies to others.
   */
  branches(own: Reading, rival: Reading): Test | undefined {
    return among(own.values) ?? this.apart(own, rival, 0);
  }

  private apart(own: Reading, rival: Reading, depth: number): Test | undefined {
    if (own.isEmpty || rival.isEmpty) return !own.isEmpty;
    return (
      byValues(own, rival) ??
      this.byKinds(own, rival, depth) ??
      inBranches(own, any, (it) => (depth === 0 ? this.branches(it, rival) : this.apart(it, rival, depth))) ??
      inBranches(rival, all, (it) => this.apart(own, it, depth))
    );
  }

  private byKinds(own: Reading, rival: Reading, depth: number): Test | undefined {
    const kinds = own.kinds ?? (depth === 0 ? meantKinds(own) : undefined) ?? KINDS;
    const isShared = (kind: Kind): boolean =>
      (rival.kinds ?? KINDS).includes(kind) && (depth > 0 || kind === "object" || kind === "array");
    const alone = kinds.filter((kind) => !isShared(kind));
    const tests = forEach(kinds.filter(isShared), (kind) => {
      const test = depth < DEEPEST ? this.byMembers(kind, own, rival, depth) : undefined;
      return test === undefined || (typeof test === "object" && "at" in test) ? test : all([{ kinds: [kind] }, test]);
    });
    return tests && any([alone.length > 0 && { kinds: alone }, ...tests]);
  }

  /** By a member that one of the two must have: a property, or the first element. */
  private byMembers(kind: Kind, own: Reading, rival: Reading, depth: number): Test | undefined {
    const needed = (value: Reading): (string | number)[] => {
      if (kind !== "object") return kind === "array" && value.atLeast("minItems") > 0 ? [0] : [];
      const keys = value.required.filter((key) => !this.unreliable.includes(key));
      return [...keys.filter((key) => value.tags.has(key)), ...keys];
    };
    const below = (value: Reading, key: string | number) =>
      typeof key === "number" ? value.item(key) : value.property(key);
    const owned = needed(own);
    for (const key of new Set([...owned, ...needed(rival)])) {
      const test = this.apart(below(own, key), below(rival, key), depth + 1);
      if (test !== undefined) return owned.includes(key) ? at(key, test) : not(at(key, not(test)));
    }
    return undefined;
  }
}

function byValues(own: Reading, rival: Reading): Test | undefined {
  const barredBy = (other: Reading, { values }: Reading) =>
    values?.some((it) => mayAccept(other, it)) ? undefined : among(values);
  const others = barredBy(own, rival);
  return barredBy(rival, own) ?? (others && not(others));
}

/** Where a schema is a union itself, each of its branches may differ in a way of its own. */
function inBranches(
  value: Reading,
  join: (tests: Test[]) => Test,
  testOf: (branch: Reading) => Test | undefined,
): Test | undefined {
  const fork = value.forks.find((it) => unionBranches(it).length > 0);
  const tests = fork && forEach(fork.branches, (branch) => testOf(value.taking(fork, [branch])));
  return tests && join(tests);
}

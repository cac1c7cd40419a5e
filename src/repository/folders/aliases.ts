import type * as Semver from "semver";
import { attempt } from "../../engine/errors/attempt.js";
import type { Aliases, Bound } from "../../engine/markers/marker-plan.js";
import { load } from "../../system/modules.js";

/** To npm `1.4` is a range too. Here it is one marker, and `1.4.x` is the range. */
export function isRange(alias: string): boolean {
  return /^\s*[<>=^~*]|\|\|| - |^v?\d+(?:\.\d+)?\.[xX*](?:\.[xX*])?$/.test(alias);
}

/** A range of npm's as plain bounds, which need no library to be checked. Undefined where it is none. */
export function boundsOf(range: string): Bound[][] | undefined {
  const Range = load("semver/classes/range.js") as typeof Semver.Range;
  return attempt(() => new Range(range))?.set.map((comparators) =>
    comparators.filter(({ value }) => value !== "").map(({ operator, semver }) => [operator || "=", semver.version]),
  );
}

export function rangesOverlap(one: string, other: string): boolean {
  return (load("semver/ranges/intersects.js") as typeof Semver.intersects)(one, other);
}

export function aliasesOf(version: string, written: readonly string[]): Aliases {
  return {
    version,
    values: written.filter((it) => !isRange(it)),
    ranges: written.filter(isRange).flatMap((it) => boundsOf(it) ?? []),
  };
}

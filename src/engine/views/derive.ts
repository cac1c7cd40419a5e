import type { Chain } from "../chain/chain.js";
import type { Held } from "../chain/held.js";
import type { Hop, HopOptions } from "../chain/hop.js";
import type { Version } from "../chain/lineage.js";
import type { Direction, MaybePromise } from "../chain/model.js";
import { SchemachainError } from "../errors/error.js";
import { valueAt } from "../json/pointer.js";
import type { JsonObject } from "../json/value.js";
import { conflict, merge } from "./merge.js";
import type { Viewed } from "./viewed.js";

/** A version that the document has, and the steps from there to one that is wanted. */
export interface Start {
  version: Version;
  route: readonly Hop[];
}

export function andThen<T, U>(value: MaybePromise<T>, next: (value: T) => MaybePromise<U>): MaybePromise<U> {
  return value instanceof Promise ? value.then(next) : next(value);
}

/** Maps one item after the other, waiting only where it must. */
export function inTurn<T, U>(items: readonly T[], work: (item: T) => MaybePromise<U>): MaybePromise<U[]> {
  return items.reduce<MaybePromise<U[]>>(
    (done, item) => andThen(done, (results) => andThen(work(item), (result) => [...results, result])),
    [],
  );
}

/** Those that no other of them follows. */
export function newestOf(versions: readonly Version[]): Version[] {
  return versions.filter((version) => !versions.some((other) => other.ancestors.has(version)));
}

/**
 * Where to start for `target`. A later version knows all that an earlier one does, so the nearest of those comes first;
 * then all the newest earlier ones, since each branch has fields of its own; then a version on another branch.
 *
 * @param route throws where there is no route from a version
 */
export function startsFor(
  sources: readonly Version[],
  target: Version,
  route: (from: Version) => readonly Hop[],
): Start[] {
  if (sources.includes(target)) return [{ version: target, route: [] }];
  const later = sources.filter((version) => version.ancestors.has(target));
  const earlier = newestOf(sources.filter((version) => target.ancestors.has(version)));
  const isForward = later.length === 0 && earlier.length > 0;
  const errors: unknown[] = [];
  const starts = (isForward ? earlier : later.length > 0 ? later : sources).flatMap((version) => {
    try {
      return { version, route: route(version) };
    } catch (error) {
      errors.push(error);
      return [];
    }
  });
  if (starts.length === 0) throw errors[0];
  return isForward ? starts : starts.sort((a, b) => a.route.length - b.route.length).slice(0, 1);
}

/** As `startsFor`, in whichever direction it takes. Where steps are lacking, any version that fits by shape will do. */
export function startsToServe(chain: Chain, viewed: Viewed, target: Version): Start[] {
  const { sources } = viewed;
  if (sources.length === 0) {
    const { pointer, text } = viewed.objection(target);
    const message = `The document has no marker and supports no version; as ${String(target)}, ${text}. Mend the document.`;
    throw new SchemachainError("NO_VERSION", message, { pointer });
  }
  const route = (from: Version): readonly Hop[] => {
    const direction: Direction = from.ancestors.has(target) ? "downgrade" : "upgrade";
    return chain.route(from, { direction, to: target.label });
  };
  try {
    return startsFor(sources, target, route);
  } catch {
    return startsFor([...new Set([...sources, ...viewed.supported])], target, route);
  }
}

/**
 * Runs the steps from each start, and gives one document without marker and claims. Where the results differ, the
 * start that declares the field wins: the others can only have made its value up.
 */
export function derive(chain: Chain, viewed: Viewed, starts: Start[], options: HopOptions): MaybePromise<JsonObject> {
  const run = (start: Start): MaybePromise<Held> => {
    const observer = start === starts[0] ? options.observer : undefined;
    return chain.follow(start.route, viewed.inputFor(start.version), { sync: options.sync, observer, unmarked: true });
  };
  const combine = (ours: JsonObject, theirs: JsonObject, index: number): JsonObject =>
    merge(ours, theirs, (path, our, their) => {
      const declares = ({ version }: Start): boolean => valueAt(viewed.fields(version), path) !== undefined;
      const [before, next] = [starts.slice(0, index), starts[index] as Start];
      if (before.some(declares) !== declares(next)) return declares(next) ? their : our;
      const who = ({ version }: Start): string => `the route from ${version.label}`;
      throw conflict(path, [who(before.find(declares) ?? (before[0] as Start)), our], [who(next), their]);
    }) as JsonObject;
  return andThen(inTurn(starts, run), (results) =>
    results.map(({ value }) => viewed.bare(value as JsonObject)).reduce(combine),
  );
}

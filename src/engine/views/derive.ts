import type { Chain } from "../chain/chain.js";
import type { Hop } from "../chain/hop.js";
import type { Version } from "../chain/lineage.js";
import type { MaybePromise } from "../chain/model.js";
import { SchemachainError } from "../errors/error.js";
import { valueAt } from "../json/pointer.js";
import type { JsonObject } from "../json/value.js";
import { attempt } from "../errors/attempt.js";
import { andThen, inTurn } from "../chain/in-turn.js";
import { conflict, merge } from "./merge.js";
import { replay, routeBetween, type ReplayOptions, type Replayed } from "./replay.js";
import type { Viewed } from "./viewed.js";

/** A version that the document has, and the steps from there to one that is wanted. */
export interface Start {
  version: Version;
  route: readonly Hop[];
  /** The steps that lead to it from the marker's version, which must run first. */
  lead?: readonly Hop[];
}

/** A document without marker and claims, and the parts of the original that went into it. */
export interface Derived {
  bare: JsonObject;
  seen: unknown[];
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
  const route = (from: Version): readonly Hop[] => routeBetween(chain, from, target);
  const { steps, versions } = target.type.model;
  if (steps.length === 0 && versions.every(({ previous }) => previous.length === 0) && !viewed.supports(target)) {
    const { pointer, text } = viewed.objection(target);
    const message = `The document cannot serve ${String(target)}: ${text}. The type has no steps, so its producer must supply that.`;
    throw new SchemachainError("NO_PATH", message, { pointer });
  }
  const starts =
    attempt(() => startsFor(sources, target, route)) ??
    startsFor([...new Set([...sources, ...viewed.supported])], target, route);
  const { marked } = viewed;
  return starts.map((start) =>
    marked && start.version.ancestors.has(marked)
      ? { ...start, lead: attempt(() => routeBetween(chain, marked, start.version)) }
      : start,
  );
}

/**
 * Runs the steps from each start, and gives one document without marker and claims. Where the results differ, the
 * start that declares the field wins: the others can only have made its value up.
 */
export function derive(chain: Chain, viewed: Viewed, starts: Start[], options: ReplayOptions): MaybePromise<Derived> {
  const run = (start: Start): MaybePromise<Replayed> => {
    const observer = start === starts[0] ? options.observer : undefined;
    const route = [...(start.lead ?? []), ...start.route];
    return replay(chain, viewed, route[0]?.leg.from ?? start.version, route, { ...options, observer });
  };
  const combine = (ours: JsonObject, theirs: JsonObject, index: number): JsonObject =>
    merge(ours, theirs, (path, our, their) => {
      const declares = ({ version }: Start): boolean => valueAt(viewed.fields(version), path) !== undefined;
      const [before, next] = [starts.slice(0, index), starts[index] as Start];
      if (before.some(declares) !== declares(next)) return declares(next) ? their : our;
      const who = ({ version }: Start): string => `the route from ${version.label}`;
      throw conflict(path, [who(before.find(declares) ?? (before[0] as Start)), our], [who(next), their]);
    }) as JsonObject;
  return andThen(inTurn(starts, run), (results) => ({
    bare: results.map(({ result }) => viewed.bare(result.value as JsonObject)).reduce(combine),
    seen: results.flatMap(({ seen }) => seen),
  }));
}

import type { Chain, Conversion } from "../chain/chain.js";
import type { Held } from "../chain/held.js";
import type { Version } from "../chain/lineage.js";
import type { MaybePromise } from "../chain/model.js";
import { valueAt } from "../json/pointer.js";
import type { JsonObject } from "../json/value.js";
import { derive, startsFor, type Start } from "./derive.js";
import { andThen } from "../chain/in-turn.js";
import { conflict, merge, onlyIn, putBack } from "./merge.js";
import { routeBetween } from "./replay.js";
import type { Viewed } from "./viewed.js";

/** Upgrades or downgrades a document that has claims, and leaves them true. */
export function convertClaimed(
  chain: Chain,
  viewed: Viewed,
  from: Version,
  conversion: Conversion,
): MaybePromise<Held> {
  const target = chain.target(viewed.type, conversion.to);
  const { marked } = viewed;
  viewed.assertClaims();
  viewed.inputFor(from);
  const sources = viewed.claimed.length === 0 ? [from] : viewed.sources;
  const starts = marked
    ? startsBeside(chain, marked, sources, conversion)
    : startsFor(sources, target, (version) => chain.route(version, conversion));
  if (marked ? marked === target : sources.includes(target)) return viewed.document;
  return andThen(derive(chain, viewed, starts, conversion), ({ bare, seen }) => {
    restoreUnseen(viewed, seen, bare, target);
    const result = viewed.like(bare);
    result.inputFor(target);
    // Without the marker, a result that does not hold all that the target declares would go through the steps again.
    return viewed.finish(bare, result.supported, target);
  });
}

/** The route is the marker's, as it would be without claims. Only the branches that it passes by add starts of their own. */
function startsBeside(chain: Chain, marked: Version, sources: Version[], conversion: Conversion): Start[] {
  const target = chain.target(marked.type, conversion.to);
  const own: Start = { version: marked, route: chain.route(marked, conversion) };
  const passed = [marked, ...own.route.map(({ leg }) => leg.to)];
  const isBranch = (version: Version): boolean =>
    target.ancestors.has(marked) &&
    target.ancestors.has(version) &&
    !passed.includes(version) &&
    !marked.ancestors.has(version);
  const branches = sources.filter(isBranch);
  if (branches.length === 0) return [own];
  const served = [...sources.filter((it) => it !== target && passed.includes(it)), ...branches];
  return startsFor(served, target, (version) => chain.route(version, conversion)).map((start) =>
    start.version.ancestors.has(marked) ? { ...start, lead: routeBetween(chain, marked, start.version) } : start,
  );
}

/** A closed schema hides other versions' fields from its steps. They go back where they were. */
function restoreUnseen(viewed: Viewed, seen: unknown[], result: JsonObject, target: Version): void {
  const whole = viewed.bare();
  const refuse = (at: string[], made: unknown, held: unknown): never => {
    const owner = viewed.claimed.find((version) => valueAt(viewed.fields(version), at) !== undefined);
    throw conflict(at, [owner?.label ?? "the document", held], [target.label, made]);
  };
  for (const path of onlyIn(whole, seen, whole)) {
    putBack(result, path, target, (made) => merge(made, valueAt(whole, path), refuse, path));
  }
}

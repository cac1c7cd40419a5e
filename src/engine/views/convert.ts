import type { Chain, Conversion } from "../chain/chain.js";
import type { Held } from "../chain/held.js";
import type { Version } from "../chain/lineage.js";
import type { MaybePromise } from "../chain/model.js";
import { SchemachainError } from "../errors/error.js";
import { formatPointer, valueAt } from "../json/pointer.js";
import { isObject, member, setMember, type JsonObject } from "../json/value.js";
import { andThen, derive, startsFor, type Start } from "./derive.js";
import { conflict, merge, onlyIn } from "./merge.js";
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
  const isPast =
    conversion.direction === "upgrade" ? marked?.ancestors.has(target) : marked && target.ancestors.has(marked);
  viewed.assertClaims();
  viewed.inputFor(from);
  const sources = isPast || viewed.claimed.length === 0 ? [from] : viewed.sources;
  const starts = startsFor(sources, target, (version) => chain.route(version, conversion));
  if (marked ? marked === target : sources.includes(target)) return viewed.document;
  return andThen(derive(chain, viewed, starts, conversion), (bare) => {
    restoreUnseen(viewed, starts, bare, target);
    const result = viewed.like(bare);
    result.inputFor(target);
    // Without the marker, a result that does not hold all that the target declares would go through the steps again.
    return viewed.finish(bare, result.supported, target);
  });
}

/** A closed schema hides other versions' fields from its steps. They go back where they were. */
function restoreUnseen(viewed: Viewed, starts: Start[], result: JsonObject, target: Version): void {
  const whole = viewed.bare();
  const seen = starts.map(({ version }) => viewed.inputFor(version).value);
  for (const path of onlyIn(whole, seen, whole)) {
    const holder = valueAt(result, path.slice(0, -1));
    const key = path.at(-1) ?? "";
    if (!isObject(holder)) {
      const pointer = formatPointer(path);
      const message =
        `${pointer} belongs to another view, and the steps to ${target.label} leave it no place. ` +
        'Remove it first, with "schemachain views --retire".';
      throw new SchemachainError("VIEW_CONFLICT", message, { pointer });
    }
    const refuse = (at: string[], made: unknown, held: unknown): never => {
      const owner = viewed.claimed.find((version) => valueAt(viewed.fields(version), at) !== undefined);
      throw conflict(at, [owner?.label ?? "the document", held], [target.label, made]);
    };
    setMember(holder, key, merge(member(holder, key), valueAt(whole, path), refuse, path));
  }
}

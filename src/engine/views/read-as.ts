import type { Chain } from "../chain/chain.js";
import type { Held } from "../chain/held.js";
import type { HopOptions } from "../chain/hop.js";
import type { Version } from "../chain/lineage.js";
import type { MaybePromise } from "../chain/model.js";
import { attempt } from "../errors/attempt.js";
import { derive, newestOf, startsToServe, type Start } from "./derive.js";
import { andThen } from "../chain/in-turn.js";
import { fitsBoth, outstanding } from "./outstanding.js";
import { routeBetween } from "./replay.js";
import type { Viewed } from "./viewed.js";

/** The fields that a version declares, converted unless the document is known to serve it. */
export function readAs(chain: Chain, viewed: Viewed, version: Version, options: HopOptions): MaybePromise<Held> {
  const convert = (starts: Start[]): MaybePromise<Held> =>
    andThen(derive(chain, viewed, starts, { ...options, keepsFields: true }), ({ bare }) =>
      viewed.forConsumer(version, bare),
    );
  if (!viewed.supports(version)) return convert(startsToServe(chain, viewed, version));
  // A marker that names no version says nothing against the shape.
  const marked = attempt(() => viewed.marked);
  const { claimed } = viewed;
  const known = marked ? [marked] : claimed.filter((it) => viewed.supports(it));
  const earlier = (known.length > 0 ? known : viewed.supported).filter((it) => version.ancestors.has(it));
  const [from] = newestOf(earlier);
  const isServed = known.length > 0 ? known.includes(version) : viewed.hasMore(version, earlier);
  const route = from && !isServed && attempt(() => routeBetween(chain, from, version));
  if (!route) return viewed.forConsumer(version);
  if (known.length > 0) return convert([{ version: from, route }]);
  return andThen(outstanding(chain, viewed, from, version, options), (work) => {
    if (work?.effect === "change") throw fitsBoth(from, version, work);
    return work?.effect === "add" ? convert([{ version: from, route }]) : viewed.forConsumer(version);
  });
}

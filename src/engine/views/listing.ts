import type { Chain } from "../chain/chain.js";
import type { HopOptions } from "../chain/hop.js";
import type { Version } from "../chain/lineage.js";
import type { MaybePromise } from "../chain/model.js";
import { SchemachainError } from "../errors/error.js";
import { newestOf } from "./derive.js";
import { andThen, inTurn } from "../chain/in-turn.js";
import { reusedFields } from "./other-fields.js";
import { fitsBoth, outstanding } from "./outstanding.js";
import type { Viewed } from "./viewed.js";

/** The versions that `served` supports, less those that fit only by taking another view's field for their own. */
export function trulySupported(viewed: Viewed, served: Viewed): Version[] {
  const { listed } = served;
  const known = viewed.marked ? [viewed.marked] : listed;
  return served.supported.filter(
    (version) => listed.includes(version) || known.every((from) => reusedFields(served, from, version).length === 0),
  );
}

/**
 * The versions that a document may list. Where it has no marker, the list says where an upgrade starts, so a later
 * version joins it only once the steps to it have nothing left to do.
 *
 * @param served the document with the fields of the `wanted` versions
 */
export function listable(
  chain: Chain,
  viewed: Viewed,
  served: Viewed,
  wanted: Version[],
  options: HopOptions,
): MaybePromise<Version[]> {
  const supported = trulySupported(viewed, served);
  if (viewed.marked) return supported;
  const claimed = viewed.claimed.filter((it) => viewed.supports(it));
  const listed = [...claimed, ...wanted.filter((it) => !viewed.sources.includes(it))];
  const consider = (version: Version): MaybePromise<unknown> => {
    if (listed.includes(version)) return undefined;
    const [from] = newestOf(listed.filter((it) => version.ancestors.has(it)));
    if (!from || claimed.some((it) => it.ancestors.has(version))) return listed.push(version);
    return andThen(outstanding(chain, served, from, version, options), (work) => {
      if (work?.effect === "change" && claimed.length === 0) throw fitsBoth(from, version, work);
      // With neither marker nor list, fields of its own are all that can speak for a version.
      if (!work || (claimed.length === 0 && viewed.sources.includes(version))) listed.push(version);
    });
  };
  return andThen(inTurn(supported, consider), () => supported.filter((it) => listed.includes(it)));
}

/** A marker, or the end of a list in its place, may move to another version only where no step between the two is skipped by that, or run again. */
export function assertMayMove(
  chain: Chain,
  served: Viewed,
  old: Version,
  next: Version,
  options: HopOptions,
): MaybePromise<void> {
  const isBack = old.ancestors.has(next);
  const work = isBack ? outstanding(chain, served, next, old, options) : outstanding(chain, served, old, next, options);
  return andThen(work, (it) => {
    if (!it || (isBack && it.effect !== "change")) return;
    const message =
      `The document cannot go from ${old.label} to ${next.label}: the steps between them ${it.effect} ${it.pointer || "this document"}. ` +
      `Run "schemachain ${isBack ? "downgrade" : "upgrade"} --to ${next.label}" first.`;
    throw new SchemachainError("VIEW_CONFLICT", message, { pointer: it.pointer });
  });
}

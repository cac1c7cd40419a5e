import type { Chain } from "../../engine/chain/chain.js";
import type { Held } from "../../engine/chain/held.js";
import { accepts } from "../../engine/chain/runtime.js";
import { attempt } from "../../engine/errors/attempt.js";
import { parse } from "../../engine/json/document.js";
import { member } from "../../engine/json/value.js";

/**
 * Whether a value names no type of the repository, and no type's `match` accepts it. A list of documents, or one that
 * was encoded twice, is not foreign: it fails, so that it is not left behind unseen.
 */
export function isForeign(chain: Chain, { value, exact }: Held, named: string | undefined): boolean {
  const names = named === undefined ? chain.model.typeNames : [named];
  const isOwn = names.some((name) => {
    const { match } = chain.type(name);
    return member(value, "schemaType") === name || (match !== undefined && accepts(match, value, exact));
  });
  const decoded = typeof value === "string" ? attempt(() => parse(value)) : undefined;
  const inside: unknown[] = Array.isArray(value) ? value : [decoded];
  return (
    !isOwn && inside.every((it) => typeof it !== "object" || it === null || isForeign(chain, chain.hold(it), named))
  );
}

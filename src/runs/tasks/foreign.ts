import type { Chain } from "../../engine/chain/chain.js";
import type { Held } from "../../engine/chain/held.js";
import { accepts } from "../../engine/chain/runtime.js";
import { member } from "../../engine/json/value.js";

/** Whether a value names no type of the repository, and no type's `match` accepts it. */
export function isForeign(chain: Chain, { value, exact }: Held, named: string | undefined): boolean {
  const names = named === undefined ? chain.model.typeNames : [named];
  return !names.some((name) => {
    const { match } = chain.type(name);
    return member(value, "schemaType") === name || (match !== undefined && accepts(match, value, exact));
  });
}

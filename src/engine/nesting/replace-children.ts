import type { Chain } from "../chain/chain.js";
import { inChild } from "../chain/children.js";
import type { Held } from "../chain/held.js";
import type { HopOptions } from "../chain/hop.js";
import type { Version } from "../chain/lineage.js";
import { hasMarker } from "../chain/marker.js";
import type { MaybePromise } from "../chain/model.js";
import { valueAt } from "../json/pointer.js";
import { setMember, type JsonObject } from "../json/value.js";
import type { Child } from "./side.js";

/** Puts into `document` what `convert` makes of each child, one after the other. Undefined leaves the child. */
export function replaceChildren<Item extends Child>(
  chain: Chain,
  document: Held,
  children: readonly Item[],
  convert: (child: Item) => MaybePromise<Held | undefined>,
): MaybePromise<Held> {
  const { value } = document;
  let exact = document.exact.length > 0;
  const goOn = (start: number): MaybePromise<Held> => {
    for (let index = start, child = children[index]; child; child = children[++index]) {
      const { path, version } = child;
      const place = (held: Held | undefined): void => {
        if (!held) return;
        exact ||= held.exact.length > 0;
        setMember(valueAt(value, path.slice(0, -1)) as JsonObject, path.at(-1) ?? "", held.value);
      };
      const fail = (error: unknown): never => {
        throw inChild(error, version.type.name, path);
      };
      try {
        const converted = convert(child);
        if (converted instanceof Promise) return converted.then(place, fail).then(() => goOn(index + 1));
        place(converted);
      } catch (error) {
        fail(error);
      }
    }
    return chain.adopt({ value, exact });
  };
  return goOn(0);
}

/** Takes a child along its own chain. One without a marker gets one only from a schema that declares it. */
export function convertChild(
  chain: Chain,
  child: Held,
  from: Version,
  to: Version,
  { about, sync, observer }: HopOptions,
): MaybePromise<Held> {
  const direction = from.ancestors.has(to) ? "downgrade" : "upgrade";
  const unmarked = !hasMarker(child.value, to.type);
  return chain.convert(child, from, { direction, type: to.type.name, to: to.label, about, sync, observer, unmarked });
}

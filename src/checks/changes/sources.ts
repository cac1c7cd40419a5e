/* What a value of the result may have been made from: the values in its item's origin, and those around that. */
import { groupBy } from "../../engine/group-by.js";
import { inward, outward, type Item, type Leaf } from "./contents.js";
import { scopeOf } from "./origins.js";
import type { Place } from "./place.js";

const known = new WeakMap<Item, { around: Item[]; inside?: Map<Place, Leaf[]> }>();

/** Other levels of a recursion are left out, since they have values of their own for the same places. */
function reachOf(scope: Item) {
  let reach = known.get(scope);
  if (!reach) {
    const around = [...groupBy(outward(scope), (it) => it.place).values()].map(([nearest]) => nearest);
    known.set(scope, (reach = { around }));
  }
  const { around } = reach;
  const recurs = (item: Item): boolean => around.some((it) => it.place === item.place);
  const leaves = (): Leaf[] => inward(scope, recurs).flatMap((it) => (recurs(it) ? [] : [...it.leaves.values()]));
  return { around, inside: () => (reach.inside ??= groupBy(leaves(), (it) => it.place)) };
}

export function sourcesAt({ item }: Leaf, place: Place): Leaf[] {
  const scope = scopeOf(item);
  const own = scope.leaves.get(place);
  if (own) return [own];
  const { around, inside } = reachOf(scope);
  for (const { leaves } of around) {
    const leaf = leaves.get(place);
    if (leaf) return [leaf];
  }
  return inside().get(place) ?? [];
}

export function placesAround({ item }: Leaf): Place[] {
  const { around, inside } = reachOf(scopeOf(item));
  return [...around.flatMap(({ leaves }) => [...leaves.keys()]), ...inside().keys()];
}

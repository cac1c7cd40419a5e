/* Doubts about the names in a result. */
import { groupBy } from "../../engine/group-by.js";
import { suggest } from "../../engine/errors/suggest.js";
import { isObject, type JsonObject } from "../../engine/json/value.js";
import { isEmpty, type Contents, type Leaf } from "../changes/contents.js";
import { KEY, type Place } from "../changes/place.js";
import type { Detector, Suspicion } from "./suspicion.js";

interface Name {
  key: string;
  holder: Place;
  isDeclared: boolean;
}

/** The names in all objects whose schema declares some. */
function namesIn({ containers }: Contents): Name[] {
  return containers.flatMap(({ place, value }) => {
    const keys = isObject(value) && place.names.size > 0 ? Object.keys(value) : [];
    const data = keys.filter((key) => key !== "schemaType" && !place.member(key).isBookkeeping);
    return data.map((key) => ({ key, holder: place, isDeclared: place.declares(key, value as JsonObject) }));
  });
}

/** The objects that no schema says anything of may hold any name. */
function freeNamesIn({ containers }: Contents): string[] {
  return containers.flatMap(({ place, value }) =>
    isObject(value) && place.names.size === 0 ? Object.keys(value) : [],
  );
}

export const strayNames: Detector = () => (example) => {
  const strays = namesIn(example.after).filter(({ isDeclared }) => !isDeclared);
  const olds = strays.length > 0 ? groupBy(namesIn(example.before), ({ key }) => key) : undefined;
  const free = new Set(strays.length > 0 ? freeNamesIn(example.before) : []);
  return strays.flatMap(({ key, holder }): Suspicion[] => {
    const [before = [], place] = [olds?.get(key), holder.member(key)];
    if (free.has(key) || before.some(({ isDeclared }) => !isDeclared)) return [];
    if (before.length > 0) {
      const message = `The result still holds ${place.pointer}, which the new schema no longer declares. Move or remove it.`;
      return [{ kind: "leftover", place, message }];
    }
    const message = `The result holds ${place.pointer}, which the new schema does not declare. ${suggest(key, [...holder.names])}`;
    return [{ kind: "undeclared", place, message }];
  });
};

/** The object whose undeclared property holds this leaf, at whatever depth, and that property. */
function undeclaredAround({ place }: Leaf): [holder: Place, property: Place] | undefined {
  for (let at = place; at.parent; at = at.parent)
    if (at.written.length === 0 && at.parent.names.size > 0 && !at.isRepeated && at.path.at(-1) !== KEY)
      return [at.parent, at];
  return undefined;
}

/** Whether an object lives on as one that has room for more, and is not dropped or spread over another. */
function hasOpenHeir(holder: Place, held: ReadonlySet<string>, item: Leaf["item"]): boolean {
  if (!holder.parent) return true;
  const siblings = [...item.leaves.values()].filter(({ place }) => place.parent === holder);
  const heirs = siblings.flatMap(({ links }) => links.flatMap(({ now }) => now.place.parent ?? []));
  return heirs.some(
    ({ pointer, isOpen, names }) => isOpen && names.size > 0 && (pointer === holder.pointer || !held.has(pointer)),
  );
}

export const vanishedNames: Detector =
  ({ passage }) =>
  ({ before, after }) => {
    const held = new Set(before.containers.map(({ place }) => place.pointer));
    return before.leaves.flatMap((leaf): Suspicion[] => {
      const [holder, place] = (leaf.links.length === 0 && !isEmpty(leaf.value) && undeclaredAround(leaf)) || [];
      if (!holder || !place || place.name === "schemaType" || !(holder.parent ?? passage.to.top.isOpen)) return [];
      const isOverwritten = after.leaves.some((it) => it.place.pointer === leaf.place.pointer);
      if (isOverwritten || !hasOpenHeir(holder, held, leaf.item)) return [];
      const message =
        `${place.pointer} vanishes. Both schemas allow properties there that they do not declare, and the step ` +
        "does not pass them on. Spread the rest of the object into the result.";
      return [{ kind: "vanished", place, message }];
    });
  };

import { groupBy } from "../../engine/group-by.js";
import type { Part } from "../part.js";
import type { Origins } from "./origins.js";
import type { Wanted } from "./wanted.js";

/**
 * Settles the order of a value's entries, has `visit` do so for each of them, and notes whether anything has changed.
 * The order is the step's. But where the step left the order alone, a renamed key stays in its place.
 */
export function arrange(value: Wanted, entries: Wanted[], origins: Origins, visit: (entry: Wanted) => void): void {
  const { origin } = value;
  const written = origin?.kind === "object" && value.kind === "object" ? inOrder(entries, origin) : entries;
  value.written = written;
  written.forEach((entry, index) => {
    entry.previous = written[index - 1];
    visit(entry);
  });
  if (!origin || origin.target || origin.kind !== value.kind) return;
  value.isIntact =
    value.kind === "scalar"
      ? origins.contents.same(value, origin)
      : written.length === origin.children.length &&
        written.every((it, index) => it.isIntact && it.origin === origin.children[index] && it.key === it.origin?.key);
}

function inOrder(entries: Wanted[], old: Part): Wanted[] {
  const wasHere = (it: Wanted): boolean => it.origin?.parent === old;
  const stays = (it: Wanted): boolean => wasHere(it) && it.key === it.origin?.key && !it.origin?.isMerge;
  const place = (it: Wanted): number => it.origin?.from ?? 0;
  const staying = entries.filter(stays);
  const sorted = staying.toSorted((a, b) => place(a) - place(b));
  // An anchor has to stay ahead of its aliases.
  const keepsOrder = old.holdsAnchor || sorted.every((it, index) => it === staying[index]);
  const [oldKeys, newKeys] = [new Set(old.members.map((it) => it.key)), new Set(entries.map((it) => it.key))];
  const isRenamed = (it: Wanted): boolean => wasHere(it) && !oldKeys.has(it.key) && !newKeys.has(it.origin?.key);
  const isPinned = (it: Wanted): boolean => it.origin?.isMerge === true || (keepsOrder && isRenamed(it));
  let next = 0;
  const rest = entries.filter((it) => !isPinned(it)).map((it) => (keepsOrder && stays(it) ? sorted[next++] : it));

  let leader: Wanted | undefined;
  const inOldOrder = entries.filter((it) => stays(it) || isPinned(it)).sort((a, b) => place(a) - place(b));
  const followers = groupBy(inOldOrder, (it) => (isPinned(it) ? leader : ((leader = it), null)));
  return [undefined, ...rest].flatMap((it) => [...(it ? [it] : []), ...(followers.get(it) ?? [])]);
}

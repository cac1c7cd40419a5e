import { groupBy } from "../../engine/group-by.js";
import type { Origins } from "../editing/origins.js";
import type { Wanted } from "../editing/wanted.js";
import type { Part } from "../part.js";

/**
 * Finds a spelling for each scalar that was moved or copied without its comments: that of an equal one which has left
 * its place, or of its twin in an equal collection. Any other is the step's own, even where the file has its like.
 *
 * @param values all that are written, each before what is inside it
 * @param letGo parts that a merge key no longer brings
 */
export function findModels(origins: Origins, parts: Part[], values: Wanted[], letGo: Part[]): void {
  const { contents, successors } = origins;
  const left = new Set<Part>();
  const addAll = (part: Part): void => {
    const written = part.target ?? part;
    if (left.has(written) && written.kind !== "scalar") return;
    left.add(written);
    written.members.forEach(addAll);
  };
  for (const part of parts) {
    if (successors.get(part)?.isIntact) continue;
    if (part.target || part.kind === "scalar") addAll(part);
  }
  letGo.forEach(addAll);
  const byContent = groupBy([...left].reverse(), (part) => contents.of(part));

  const copy = (value: Wanted, part: Part): void => {
    value.model ??= part.target ?? part;
    const byKey = new Map(part.members.map((it, index) => [it.key ?? index, it]));
    value.members.forEach((it, index) => copy(it, byKey.get(it.key ?? index) as Part));
  };
  for (const value of values) {
    if (value.isIntact) value.model = value.origin;
    if (value.model) continue;
    const twin = value.kind === "scalar" ? byContent.get(contents.of(value))?.pop() : origins.holding(value)[0];
    if (twin) copy(value, twin);
  }
}

import type { LocatedReading } from "../../reading/located.js";
import { areToldApart } from "../../reading/union.js";
import { branchesFor, into, whole, withBranches, type Surrounded } from "./surroundings.js";

/** Where a version declares a property that it lacks at the place where the other version has it. */
export interface Move {
  where: "pattern" | "branch" | "around" | "rival";
  /** The property as each schema that declares it has it. */
  homes: { holder: LocatedReading; property: Surrounded }[];
}

export function refuses({ value, always }: Surrounded, name: string): boolean {
  return [value, ...always].some((it) => it.property(name).isEmpty);
}

/** What a schema declares under a name, unless another of its parts shuts that out. */
export function declaredIn(holder: LocatedReading, name: string): LocatedReading | undefined {
  const value = holder.inner("properties", name);
  return value.written.length > 0 && (value.isEmpty || !holder.property(name).isEmpty) ? value : undefined;
}

/** Undefined where the property is really absent. A pattern can take a property over, but is no property itself. */
export function findMove(place: Surrounded, other: Surrounded, name: string, byPattern: boolean): Move | undefined {
  const isRefused = refuses(place, name);
  const candidates: [Move["where"], LocatedReading[]][] = [
    ["branch", isRefused ? [] : branchesFor(place, other)],
    ["around", isRefused ? [] : place.always],
    ["around", isRefused ? [] : place.along],
    ["rival", isRefused && place.isTagged ? [] : place.instead],
    ["pattern", isRefused ? [] : [place.value]],
  ];
  for (const [where, holders] of candidates) {
    const found = holders.flatMap((holder) => {
      const value = declaration(holder, name, byPattern);
      return value ? [{ holder, value }] : [];
    });
    if (found.length === 0) continue;
    const inner = into(place, other, "properties", name);
    // A branch that only adds a limit is not where the property is described.
    const typed = found.filter(({ value }) => value.kinds ?? value.names.length > 0);
    const homes = (typed.length > 0 ? typed : found).map(({ holder, value }) => {
      const others = found.filter((it) => it.holder !== holder);
      const instead = others.flatMap((it) => withBranches(it.value));
      const isTagged = others.length > 0 && others.every((it) => areToldApart(it.holder, holder));
      return { holder, property: whole({ ...inner, value, instead, isTagged }) };
    });
    return { where, homes };
  }
  return undefined;
}

function declaration(holder: LocatedReading, name: string, byPattern: boolean): LocatedReading | undefined {
  const value = declaredIn(holder, name) ?? (byPattern ? holder.matched(name) : undefined);
  return value?.written.length && !holder.property(name).isEmpty ? value : undefined;
}

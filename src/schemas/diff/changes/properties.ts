import { formatPointer } from "../../../engine/json/pointer.js";
import { allows } from "../../reading/json-types.js";
import { areToldApart } from "../../reading/union.js";
import type { ChangeKind } from "./change.js";
import { tagsOf, typeInWords } from "./describe.js";
import { declaredIn, findMove, refuses, type Move } from "./moves.js";
import { inside, OTHER, sided, valuesOf, type Details, type Findings, type Pair, type Side } from "./pair.js";
import { alternativesAt, into, intoBranch, targetOf, whole, type Surrounded } from "./surroundings.js";

export function compareProperties(found: Findings, pair: Pair): void {
  const [{ names: had, required: wasRequired }, { names: has, required: isRequired }] = valuesOf(pair);
  for (const name of new Set([...had, ...has, ...wasRequired, ...isRequired])) {
    const [old, now] = valuesOf(pair).map((value) => declaredIn(value, name));
    const report = (kind: ChangeKind, words: string, details?: Details): void =>
      found.report(atProperty(pair, name), kind, words, details, (now ?? old)?.origins[0]);
    let [was, is] = [wasRequired.includes(name), isRequired.includes(name)];
    if (old && now) found.visit(atProperty(inside(pair, "properties", name), name));
    else if (old ?? now) {
      const side = old ? "old" : "now";
      const move = follow(found, pair, side, name);
      // A branch that begins to restate what stands around it has taken nothing from there.
      const isRestated = now && move?.where === "around" && isAround(pair, "now", name);
      if (move && !isRestated) {
        // The alternative at hand is the one that lacks it, which would read as its new home.
        const context = move.where === "rival" ? undefined : pair.context;
        const words = `property moved ${direction(pair, side, move)}`;
        found.report({ ...atProperty(pair, name), context }, "property-moved", words, {}, (now ?? old)?.origins[0]);
        [was, is] = [isAlwaysRequired(pair.old, name), isAlwaysRequired(pair.now, name)];
      } else if (cameOrWent(found, pair, side, name)) continue;
    }
    if (is === was || isAlwaysRequired(pair.old, name) === isAlwaysRequired(pair.now, name)) continue;
    if (is) report("required-added", "now required", { keyword: "required", after: name });
    else report("required-removed", "no longer required", { keyword: "required", before: name });
  }
}

/** Reports a property that only `side` has, and says whether it is required there. */
function cameOrWent(found: Findings, pair: Pair, side: Side, name: string): boolean {
  const value = pair[side].value.inner("properties", name);
  const required = pair[side].value.required.includes(name);
  const what = side === "old" ? "removed" : "added";
  const type = side === "old" ? "" : ` (${typeInWords(value)})`;
  const words = `${required ? "required" : "optional"} property ${what}${type}`;
  found.report(atProperty(pair, name), `property-${what}`, words, { required }, value.origins[0]);
  return required;
}

/** Looks for a property of `side` elsewhere in the other version, and compares it with what it finds. */
function follow(found: Findings, pair: Pair, side: Side, name: string): Move | undefined {
  const [own, other] = [pair[side], pair[OTHER[side]]];
  const move = findMove(other, own, name, side === "old");
  const property = into(own, other, "properties", name);
  const homes = move?.homes ?? [];
  const targets = homes.map((home) => targetOf(home.property.value));
  for (const [at, home] of homes.entries()) {
    // Branches that share a definition are compared once, and so not under the name of one of them.
    const isAlone = targets.filter((it) => it === targets[at]).length === 1;
    const [tag] = isAlone && move?.where !== "around" && move?.where !== "pattern" ? tagsOf(home.holder) : [];
    found.visit({
      ...sided(side, whole(property), home.property),
      path: atProperty(pair, name).path,
      context: tag === undefined ? pair.context : `alternative ${tag}`,
      isOneOfMany: property.always.length === 0 && !property.value.definition,
    });
  }
  return move;
}

/** Compares the properties of a branch that only `side` has with those that `other` gives to the same values. */
export function compareUnmatched(
  found: Findings,
  { path }: Pair,
  side: Side,
  branch: Surrounded,
  other: Surrounded,
  context: string,
): void {
  if (other.value.names.length === 0 || areToldApart(branch.value, other.value)) return;
  const pair = { ...sided(side, branch, other), path, context, isOneOfMany: true };
  const around = { ...pair, [OTHER[side]]: intoBranch(other, other.value.nothing) };
  for (const name of new Set([...branch.value.names, ...other.value.names])) {
    const [own, twin] = [branch, other].map(({ value }) => declaredIn(value, name)?.isEmpty === false);
    // A tag is what the branch is known by, and what all branches refuse is reported once for them all.
    if (own && twin && branch.value.tags.has(name)) continue;
    if (own && !follow(found, around, side, name)) cameOrWent(found, pair, side, name);
    const isLeftOut = twin && branch.isTagged && refuses(branch, name);
    if (isLeftOut && branch.instead.some((it) => declaredIn(it, name)?.isEmpty === false))
      cameOrWent(found, pair, OTHER[side], name);
  }
}

function atProperty(pair: Pair, name: string): Pair {
  return { ...pair, path: pair.path + formatPointer([name]) };
}

function isAround(pair: Pair, side: Side, name: string): boolean {
  return [...pair[side].always, ...pair[side].along].some((it) => declaredIn(it, name));
}

function isAlwaysRequired(place: Surrounded, name: string): boolean {
  const objects = alternativesAt(place).filter((it) => allows(it.kinds, "object"));
  return (
    whole(place).value.required.includes(name) ||
    (objects.length > 0 && objects.every((it) => it.required.includes(name)))
  );
}

function direction({ context }: Pair, side: Side, { where }: Move): string {
  if (where === "pattern") return "into a pattern";
  const isDeeper = where !== "around" || context === undefined;
  return isDeeper === (side === "old") ? "into a branch" : "out of a branch";
}

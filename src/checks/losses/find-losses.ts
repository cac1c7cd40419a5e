import { attempt } from "../../engine/errors/attempt.js";
import { parse } from "../../engine/json/document.js";
import { formatPointer } from "../../engine/json/pointer.js";
import { isObject } from "../../engine/json/value.js";
import { remainderOf, collect, type Leaf, type Path, type Side } from "./remainder.js";
import { Haystack } from "./haystack.js";
import { notReworded } from "./reworded.js";
import { canonical, isDistinctive, textOf } from "./spelling.js";

export interface Exemptions {
  /** The runner's own records, which neither count as lost nor stand in for a lost value. */
  isBookkeeping(path: Path): boolean;
  readonly isConsumed: (path: Path) => boolean;
}

/**
 * The values of `before` that `after` no longer holds, as pointers with `*` for array indices.
 *
 * @param handedOver parts of `before` that other steps have answered for
 */
export function findLosses(
  before: unknown,
  after: unknown,
  exempt: Exemptions,
  handedOver: readonly unknown[] = [],
): string[] {
  const { gone, fresh } = remainderOf(before, after, exempt.isConsumed);
  let suspects = gone.leaves.filter(({ path }) => !exempt.isBookkeeping(path) && !exempt.isConsumed(path));
  if (suspects.length === 0) return [];
  for (const part of handedOver) collect(part, [], fresh);
  const holders = fresh.leaves.filter(({ path }) => !exempt.isBookkeeping(path));
  // Most steps only move values, and end here.
  const held = new Set(holders.map(({ value }) => value));
  suspects = suspects.filter(({ value }) => !held.has(value) || !isDistinctive(value));
  if (suspects.length === 0) return [];

  const oldKeys = new Set(gone.keys);
  for (const key of new Set(fresh.keys)) if (!oldKeys.has(key)) holders.push({ value: key, path: [] });
  suspects = notMoved(suspects, holders);
  if (suspects.length === 0) return [];

  const old = new Set(gone.leaves.map(({ value }) => canonical(value)));
  const made = holders.filter(({ value }) => !old.has(canonical(value)));
  const unpacked = made.flatMap((leaf) => embeddedLeaves(leaf) ?? []);
  suspects = notMoved(suspects, unpacked);
  suspects = notParsed(suspects, holders);
  suspects = notReworded(
    suspects,
    made.map(({ value }) => value),
  );
  return notElsewhere(suspects, after).map(({ path }) => pattern(path));
}

function pattern(path: Path): string {
  return formatPointer(path.map((key) => (typeof key === "number" ? "*" : key)));
}

function nameOf({ path }: Leaf): string | number | undefined {
  return path.findLast((key) => typeof key === "string");
}

/**
 * The leaves that no holder equals. One `true` or `1` cannot answer for two fields, so such values are counted: each
 * field needs a holder of its own, and a holder of the same name goes to it first.
 */
function notMoved(leaves: Leaf[], holders: readonly Leaf[]): Leaf[] {
  if (leaves.length === 0 || holders.length === 0) return leaves;
  const stock = new Map<string, Map<unknown, number>>();
  for (const holder of holders) {
    const text = canonical(holder.value);
    const names = stock.get(text) ?? new Map<unknown, number>();
    stock.set(text, names.set(nameOf(holder), (names.get(nameOf(holder)) ?? 0) + 1));
  }
  const take = (text: string, name?: unknown): boolean => {
    const names = stock.get(text);
    const key: unknown = name ?? names?.keys().next().value;
    const count = names?.get(key) ?? 0;
    if (count > 1) names?.set(key, count - 1);
    else names?.delete(key);
    return count > 0;
  };
  const served = new Set<string>();
  const serve = (leaf: Leaf, taken: (text: string) => boolean): boolean => {
    const text = canonical(leaf.value);
    const field = `${text} ${pattern(leaf.path)}`;
    if (taken(text)) served.add(field);
    return served.has(field);
  };
  const renamed = leaves.filter((leaf) =>
    isDistinctive(leaf.value) ? !stock.has(canonical(leaf.value)) : !serve(leaf, (text) => take(text, nameOf(leaf))),
  );
  const first = (leaf: Leaf, taken: (text: string) => boolean): boolean =>
    !isDistinctive(leaf.value) && (serve(leaf, () => false) || serve(leaf, taken));
  return renamed
    .filter((leaf) => !first(leaf, take))
    .filter((leaf) => !first(leaf, () => otherForms(leaf).some((form) => take(form))));
}

/** A flag may become a bit, a word, or its own name in a list of those that are set. */
function otherForms(leaf: Leaf): string[] {
  if (leaf.value === true) return ["1", "yes", String(nameOf(leaf))];
  if (leaf.value === false) return ["0", "no"];
  const text = canonical(leaf.value);
  return text === "1" ? ["true"] : text === "0" ? ["false"] : [];
}

/** The leaves of a string that holds a JSON object or array. */
function embeddedLeaves({ value }: Leaf): Leaf[] | undefined {
  if (typeof value !== "string" || !/^\s*(?:\{\s*["}]|\[\s*[-\d"{[\]tfn])/.test(value)) return undefined;
  const side: Side = { leaves: [], keys: [] };
  return attempt(() => (collect(parse(value), [], side), side.leaves));
}

function notParsed(leaves: Leaf[], holders: readonly Leaf[]): Leaf[] {
  let held: Set<string> | undefined;
  const isHeld = ({ value }: Leaf): boolean =>
    (held ??= new Set(holders.map((holder) => canonical(holder.value)))).has(canonical(value));
  return leaves.filter((leaf) => !embeddedLeaves(leaf)?.every(isHeld));
}

/** A distinctive value that stands anywhere in the result, even in a field left alone, was merely redundant. */
function notElsewhere(leaves: Leaf[], after: unknown): Leaf[] {
  const wanted = new Set(leaves.filter(({ value }) => isDistinctive(value)).map(({ value }) => textOf(value)));
  if (wanted.size === 0) return leaves;
  const texts: string[] = [];
  const visit = (value: unknown): void => {
    if (Array.isArray(value)) value.forEach(visit);
    else if (isObject(value)) Object.values(value).forEach(visit);
    else if (typeof value === "string") texts.push(value);
    else if (value !== null) wanted.delete(textOf(value));
  };
  visit(after);
  for (const text of texts) wanted.delete(text);
  const haystack = new Haystack(wanted.size > 0 ? texts.join("\0") : "");
  for (const text of wanted) if (haystack.has(text, { alone: true })) wanted.delete(text);
  return leaves.filter(({ value }) => !isDistinctive(value) || wanted.has(textOf(value)));
}

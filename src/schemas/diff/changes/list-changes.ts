import path from "node:path";
import { formatPointer } from "../../../engine/json/pointer.js";
import { stringify } from "../../../engine/json/value.js";
import { ANNOTATIONS, ASSERTIONS } from "../../linking/keywords.js";
import type { LinkedSchema, Origin } from "../../linking/linked.js";
import { LocatedReading } from "../../reading/located.js";
import { areToldApart } from "../../reading/union.js";
import { numbering } from "../../reading/walks.js";
import { keysIn } from "../../reading/reading.js";
import { loneBranch, matchBranches, unionsOf } from "./branches.js";
import type { Change, ChangeKind } from "./change.js";
import { branchInWords, listed, shown, typeInWords } from "./describe.js";
import { alone, elsewhere, into, intoBranch, type Surrounded } from "./surroundings.js";

/** One place, in both versions. */
interface Pair {
  old: Surrounded;
  now: Surrounded;
  path: string;
  /** Which branch or condition the place is in, in words. */
  context?: string;
  /** One version has no union, so that its annotations have been compared with those of the other's whole union. */
  isLoneBranch?: boolean;
}

type Details = Pick<Change, "keyword" | "required" | "before" | "after">;

const CONSTRAINTS = [...ASSERTIONS].filter((it) => !["type", "enum", "const", "required"].includes(it));
const CLOSERS = { additionalProperties: "properties", unevaluatedProperties: "properties", unevaluatedItems: "items" };
const CONDITIONS = ["not", "if", "then", "else", "contains", "propertyNames"];
/** Keywords that say nothing when they have this value. */
const IDLE: Record<string, unknown> = {
  uniqueItems: false,
  minLength: 0,
  minItems: 0,
  minProperties: 0,
  deprecated: false,
};

/** What differs between two schemas, the version marker aside. A shared definition is reported once. */
export function listChanges(before: LinkedSchema, after: LinkedSchema, versionAt: readonly string[]): Change[] {
  return new Comparison(versionAt).run(before, after);
}

export class Comparison {
  /** The old version's properties that the new one still has in at least one of the places where they were used. */
  readonly kept: Origin[] = [];
  private readonly changes = new Map<string, Change>();
  private readonly waiting = new Map<string, Pair>();
  private readonly numberOf = numbering();

  constructor(private readonly versionAt: readonly string[]) {}

  /** Goes level by level, so that a definition is reported at its nearest use. */
  run(before: LinkedSchema, after: LinkedSchema): Change[] {
    this.visit({ old: alone(new LocatedReading(before)), now: alone(new LocatedReading(after)), path: "" });
    for (const pair of this.waiting.values()) {
      const [old, now] = valuesOf(pair);
      if (old.isForbidden !== now.isForbidden) {
        this.report(pair, now.isForbidden ? "closed" : "opened", now.isForbidden ? "no longer allowed" : "now allowed");
        continue;
      }
      if (!pair.isLoneBranch) this.keywords(pair, ANNOTATIONS);
      this.branches(pair);
      if (loneBranch(old, now)) continue;
      this.values(pair);
      this.keywords(pair, CONSTRAINTS);
      this.properties(pair);
      this.members(pair);
    }
    const order = (change: Change): string => change.path.replaceAll("/", "\0");
    return [...this.changes.values()].sort((a, b) => Number(order(a) > order(b)) - Number(order(a) < order(b)));
  }

  private visit(pair: Pair): void {
    const around = [pair.old, pair.now].flatMap(({ along, instead }) => [new Set(along), new Set(instead)]);
    const key = [...valuesOf(pair).map((it) => it.identity), ...around.map((it) => [...it].map(this.numberOf))].join(
      "\n",
    );
    if (!this.waiting.has(key) && !this.versionAt.includes(pair.path)) this.waiting.set(key, pair);
  }

  private report(pair: Pair, kind: ChangeKind, words: string, details: Details = {}, at?: Origin): void {
    if (this.versionAt.includes(pair.path)) return;
    const sides = valuesOf(pair).toReversed();
    const [owner] = sides.flatMap((side) => side.owners(details.keyword ?? ""));
    const place = at ?? owner?.[1] ?? sides.flatMap((side) => side.origins)[0];
    if (!place) return;
    const [home = "", oldHome] = sides.map(({ linked }) => linked.origins.get("#")?.file);
    const isHome = place.file === home || place.file === oldHome;
    const file = path.isAbsolute(place.file)
      ? path.relative(path.dirname(home), place.file).replaceAll("\\", "/")
      : place.file;
    const message = pair.context === undefined ? words : `${words} (${pair.context})`;
    const key = [kind, place.file, place.pointer, words, stringify(details)].join("\n");
    if (!this.changes.has(key))
      this.changes.set(key, {
        kind,
        pointer: place.pointer,
        ...(!isHome && { file }),
        path: pair.path,
        ...details,
        message,
      });
  }

  private values(pair: Pair): void {
    const [old, now] = valuesOf(pair);
    const [before, after] = [old.types, now.types];
    if (before?.toSorted().join() !== after?.toSorted().join()) {
      const words = (side: LocatedReading): string => side.types?.join(" or ") ?? `${typeInWords(side)} (no "type")`;
      this.report(pair, "type-changed", `type changed from ${words(old)} to ${words(now)}`, {
        keyword: "type",
        before,
        after,
      });
    }
    const [had, has] = [old.listed, now.listed];
    const keyword = (has ? now : old).all("const").length > 0 ? "const" : "enum";
    if (has && !had) this.report(pair, "constraint-added", `now only ${listed(has)}`, { keyword, after: has });
    if (had && !has) this.report(pair, "constraint-removed", `no longer only ${listed(had)}`, { keyword, before: had });
    if (!had || !has) return;
    const [added, removed] = [without(has, had), without(had, has)];
    if (added.length > 0)
      this.report(pair, "values-added", `now also allows ${listed(added)}`, { keyword, after: added });
    if (removed.length > 0)
      this.report(pair, "values-removed", `no longer allows ${listed(removed)}`, { keyword, before: removed });
  }

  private keywords(pair: Pair, keywords: Iterable<string>): void {
    for (const keyword of keywords) {
      const isNote = ANNOTATIONS.has(keyword);
      const [had = [], has = []] = valuesOf(pair).map((side) => {
        const values = side.all(keyword);
        return (isNote ? values.slice(0, 1) : values).filter((value) => value !== IDLE[keyword]);
      });
      const [before, after] = [without(had, has)[0], without(has, had)[0]];
      if (before === undefined && after === undefined) continue;
      const what = before === undefined ? "added" : after === undefined ? "removed" : "changed";
      const values =
        what === "changed" ? `from ${shown(before)} to ${shown(after)}` : shown(what === "added" ? after : before);
      const words = what === "changed" ? `${keyword} changed ${values}` : `${keyword} ${values} ${what}`;
      const details = { keyword, before, after };
      if (!isNote) this.report(pair, `constraint-${what}`, words, details);
      else if (keyword === "deprecated" && after) this.report(pair, "deprecated", "now deprecated", details);
      else this.report(pair, "annotation-changed", keyword === "default" ? words : `${keyword} ${what}`, details);
    }
  }

  private properties(pair: Pair): void {
    const [{ names: had, required: wasRequired }, { names: has, required: isRequired }] = valuesOf(pair);
    for (const name of new Set([...had, ...has, ...wasRequired, ...isRequired])) {
      const inner = { ...inside(pair, "properties", name), path: pair.path + formatPointer([name]) };
      const [old, now] = valuesOf(inner).map((value) => (value.written.length > 0 ? value : undefined));
      const [was, is] = [wasRequired.includes(name), isRequired.includes(name)];
      const report = (kind: ChangeKind, words: string, details?: Details): void =>
        this.report({ ...pair, path: inner.path }, kind, words, details, (now ?? old)?.origins[0]);
      const [kind, required] = now ? (["added", is] as const) : (["removed", was] as const);
      const move = Boolean(old) !== Boolean(now) && moveOf(pair, name, kind);
      if (old && (now ?? move)) this.kept.push(...old.origins);
      if (old && now) this.visit(inner);
      else if (move) report("property-moved", `property moved ${move} a branch`);
      else if (old ?? now) {
        const words = `${required ? "required" : "optional"} property ${kind}`;
        report(`property-${kind}`, now ? `${words} (${typeInWords(now)})` : words, { required });
        if (required) continue;
      }
      if (is && !was) report("required-added", "now required", { keyword: "required", after: name });
      if (was && !is) report("required-removed", "no longer required", { keyword: "required", before: name });
    }
  }

  private members(pair: Pair): void {
    const parts = valuesOf(pair).flatMap((value) => value.parts);
    const any = `${pair.path}/*`;
    for (const [keyword, what] of [...Object.entries(CLOSERS), ["items", "items"] as const]) {
      const inner = { ...inside(pair, keyword), path: any };
      const [wasClosed, isClosed] = valuesOf(inner).map((value) => value.isForbidden);
      if (wasClosed === isClosed) this.visit(inner);
      else if (isClosed) this.report(pair, "closed", `other ${what} are no longer allowed`, { keyword });
      else this.report(pair, "opened", `other ${what} are now allowed`, { keyword });
    }
    for (const keyword of CONDITIONS) this.optional(pair, [keyword], `"${keyword}"`, { context: `in "${keyword}"` });
    for (const index of keysIn(parts, "prefixItems"))
      this.optional(pair, ["prefixItems", index], `item ${index}`, { path: `${pair.path}/${index}` });
    for (const pattern of keysIn(parts, "patternProperties")) {
      const context = `names matching ${pattern}`;
      this.optional(pair, ["patternProperties", pattern], context, { path: any, context });
    }
    for (const name of keysIn(parts, "dependentSchemas"))
      this.optional(pair, ["dependentSchemas", name], `objects with "${name}"`, { context: `beside "${name}"` });
  }

  /** Compares a subschema that either version may lack. */
  private optional(owner: Pair, [keyword = "", ...keys]: string[], subject: string, where: Partial<Pair>): void {
    const inner = { ...inside(owner, keyword, ...keys), ...where };
    const [had, has] = valuesOf(inner).map((value) => value.written.length > 0);
    if (had && has) this.visit(inner);
    else if (has) this.report(owner, "constraint-added", `schema for ${subject} added`, { keyword });
    else if (had) this.report(owner, "constraint-removed", `schema for ${subject} removed`, { keyword });
  }

  private branches(pair: Pair): void {
    const [before, after] = valuesOf(pair).map((side) => unionsOf(side).join(" and "));
    if (before && after && before !== after)
      this.report(pair, "constraint-changed", `${before} changed to ${after}`, { keyword: after, before, after });
    const { pairs, removed, added } = matchBranches(...valuesOf(pair));
    const isLoneBranch = loneBranch(...valuesOf(pair)) !== undefined;
    for (const [was, is] of pairs) {
      const [old, now] = [intoBranch(pair.old, was, rivals(removed, is)), intoBranch(pair.now, is, rivals(added, was))];
      this.visit({
        ...pair,
        old,
        now,
        isLoneBranch,
        ...(!isLoneBranch && { context: `alternative ${branchInWords(is)}` }),
      });
    }
    for (const [what, branches] of Object.entries({ removed, added })) {
      const kind = what === "added" ? "branch-added" : "branch-removed";
      for (const it of branches)
        this.report(pair, kind, `alternative ${what}: ${branchInWords(it)}`, {}, it.origins[0]);
    }
  }
}

function valuesOf({ old, now }: Pair): [old: LocatedReading, now: LocatedReading] {
  return [old.value, now.value];
}

function inside({ old, now, path, context }: Pair, keyword: string, ...keys: string[]): Pair {
  return { old: into(old, keyword, ...keys), now: into(now, keyword, ...keys), path, context };
}

function rivals(unmatched: LocatedReading[], counterpart: LocatedReading): LocatedReading[] {
  return unmatched.filter((branch) => !areToldApart(branch, counterpart));
}

/** Undefined where a property that seems added or removed really is. */
function moveOf({ old, now, context }: Pair, name: string, seems: "added" | "removed"): "into" | "out of" | undefined {
  const where = elsewhere(seems === "added" ? old : now, name);
  // A branch that begins to restate what stands around it has taken nothing from there.
  if (!where || (where === "around" && seems === "added" && elsewhere(now, name) === "around")) return undefined;
  const isDeeper = where === "in a branch" || context === undefined;
  return isDeeper === (seems === "removed") ? "into" : "out of";
}

function without(values: unknown[], others: unknown[]): unknown[] {
  const known = new Set(others.map((it) => stringify(it, true)));
  return values.filter((it) => !known.has(stringify(it, true)));
}

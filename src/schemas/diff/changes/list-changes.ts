import path from "node:path";
import { stringify } from "../../../engine/json/value.js";
import { ANNOTATIONS, ASSERTIONS } from "../../linking/keywords.js";
import type { LinkedSchema, Origin } from "../../linking/linked.js";
import { LocatedReading, type Condition } from "../../reading/located.js";
import { areToldApart } from "../../reading/union.js";
import { keysIn } from "../../reading/reading.js";
import { Sameness } from "../sameness.js";
import { isSplitFrom, loneBranch, matchBranches, matchConditions, unionsOf } from "./branches.js";
import type { Change, ChangeKind } from "./change.js";
import { branchInWords, listed, shown, tagsOf, typeInWords } from "./describe.js";
import { inside, OTHER, valuesOf, type Details, type Findings, type Pair } from "./pair.js";
import { compareProperties, compareUnmatched } from "./properties.js";
import { alone, alternativesAt, identityOf, intoBranch, listedAcross, type Surrounded } from "./surroundings.js";

const CONSTRAINTS = [...ASSERTIONS].filter((it) => !["type", "enum", "const", "required"].includes(it));
const CLOSERS = { additionalProperties: "properties", unevaluatedProperties: "properties", unevaluatedItems: "items" };
const CONDITIONS = ["not", "contains", "propertyNames"];
/** What stands in these is asked of a value, and not demanded of it. */
const TESTS = ["if", "not"];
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
  return new Comparison(before, after, versionAt).run();
}

class Comparison implements Findings {
  private readonly changes = new Map<string, Change>();
  private readonly waiting = new Map<string, Pair>();
  /** The key of the change that tells each move, and the keys of those that would tell one again. */
  private readonly moves = new Map<string, string>();
  private readonly repeated = new Set<string>();
  private sameness?: Sameness;

  constructor(
    private readonly before: LinkedSchema,
    private readonly after: LinkedSchema,
    private readonly versionAt: readonly string[],
  ) {}

  /** Goes level by level, so that a definition is reported at its nearest use. */
  run(): Change[] {
    const { before, after } = this;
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
      compareProperties(this, pair);
      this.members(pair);
      this.conditions(pair);
    }
    const order = (change: Change): string => change.path.replaceAll("/", "\0");
    return [...this.changes.values()].sort((a, b) => Number(order(a) > order(b)) - Number(order(a) < order(b)));
  }

  visit(pair: Pair): void {
    // The document's marker is left aside, but not that of a document nested in it.
    const key = [identityOf(pair.old), identityOf(pair.now), pair.path === ""].join("\n");
    if (!this.waiting.has(key) && !this.versionAt.includes(pair.path)) this.waiting.set(key, pair);
  }

  report(pair: Pair, kind: ChangeKind, words: string, details: Details = {}, at?: Origin): void {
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
    const key = [kind, place.file, place.pointer, pair.isOneOfMany ? message : words, stringify(details)].join("\n");
    // A property that goes into several branches, or comes out of several, has moved once.
    const move = kind === "property-moved" ? `${pair.path}\n${words}` : undefined;
    const told = move === undefined ? undefined : this.changes.get(this.moves.get(move) ?? "");
    if (told && told.message !== message) told.message = words;
    if (told) this.repeated.add(key);
    if (this.changes.has(key) || this.repeated.has(key)) return;
    if (move !== undefined) this.moves.set(move, key);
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
    if (before?.toSorted().join() !== after?.toSorted().join() && typesAt(pair.old) !== typesAt(pair.now)) {
      const words = (side: LocatedReading): string => side.types?.join(" or ") ?? `${typeInWords(side)} (no "type")`;
      this.report(pair, "type-changed", `type changed from ${words(old)} to ${words(now)}`, {
        keyword: "type",
        before,
        after,
      });
    }
    const [had, has] = [old.listed, now.listed];
    const keyword = (has ? now : old).all("const").length > 0 ? "const" : "enum";
    const [hadAll, hasAll] = [listedAcross(pair.old), listedAcross(pair.now)];
    if (has && !had) this.report(pair, "constraint-added", `now only ${listed(hasAll)}`, { keyword, after: hasAll });
    if (had && !has)
      this.report(pair, "constraint-removed", `no longer only ${listed(hadAll)}`, { keyword, before: hadAll });
    if (!had || !has) return;
    const [added, removed] = [without(has, hadAll), without(had, hasAll)];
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
    if (keyword === "dependentSchemas")
      for (const side of ["old", "now"] as const) inner[side] = intoBranch(owner[side], inner[side].value);
    this.either(owner, inner, keyword, subject);
  }

  private either(owner: Pair, inner: Pair, keyword: string, subject: string): void {
    const [had, has] = valuesOf(inner).map((value) => value.written.length > 0);
    if (had && has && TESTS.includes(keyword)) this.test(owner, inner, keyword, subject);
    else if (had && has) this.visit(inner);
    else if (has) this.report(owner, "constraint-added", `schema for ${subject} added`, { keyword });
    else if (had) this.report(owner, "constraint-removed", `schema for ${subject} removed`, { keyword });
  }

  private test(owner: Pair, inner: Pair, keyword: string, subject: string): void {
    this.sameness ??= new Sameness([this.before.schema, this.after.schema]);
    if (this.sameness.holds([inner.old.value], [inner.now.value])) return;
    const [before, after] = valuesOf(inner).map(({ written }) => written[0]);
    const words = `schema for ${subject} changed from ${shown(before)} to ${shown(after)}`;
    this.report(owner, "constraint-changed", words, { keyword, before, after }, inner.now.value.origins[0]);
  }

  private conditions(pair: Pair): void {
    const conditions = matchConditions(...valuesOf(pair));
    for (const [was, is] of conditions) {
      const [tag] = conditions.length > 1 ? [is, was].flatMap((it) => (it ? tagsOf(it.if) : [])) : [];
      for (const keyword of ["if", "then", "else"] as const) {
        const enter = (place: Surrounded, condition?: Condition): Surrounded => {
          const value = condition?.[keyword] ?? place.value.nothing;
          return keyword === "if"
            ? alone(value)
            : intoBranch(place, value, [], keyword === "then" ? condition?.if : value);
        };
        const subject = tag === undefined ? `"${keyword}"` : `"${keyword}" for ${tag}`;
        const inner = {
          old: enter(pair.old, was),
          now: enter(pair.now, is),
          path: pair.path,
          context: `in ${subject}`,
        };
        this.either(pair, inner, keyword, subject);
        const [side, condition] =
          valuesOf(inner)[0].written.length > 0 ? (["old", was] as const) : (["now", is] as const);
        if (keyword === "if" || !condition || inner[OTHER[side]].value.written.length > 0) continue;
        if (keyword === "else" || !areToldApart(condition.if, pair[OTHER[side]].value))
          compareUnmatched(this, pair, side, inner[side], pair[OTHER[side]], inner.context);
      }
    }
  }

  private branches(pair: Pair): void {
    const [before, after] = valuesOf(pair).map((side) => unionsOf(side).join(" and "));
    if (before && after && before !== after)
      this.report(pair, "constraint-changed", `${before} changed to ${after}`, { keyword: after, before, after });
    const { pairs, removed, added } = matchBranches(...valuesOf(pair));
    const isLoneBranch = loneBranch(...valuesOf(pair)) !== undefined;
    for (const [was, is] of pairs) {
      const [old, now] = [intoBranch(pair.old, was, rivals(removed, is)), intoBranch(pair.now, is, rivals(added, was))];
      const isNamed = !isLoneBranch || old.isTagged === true || now.isTagged === true;
      const context = isNamed ? `alternative ${branchInWords(is === pair.now.value ? was : is)}` : pair.context;
      this.visit({ old, now, path: pair.path, context, isLoneBranch, isOneOfMany: isLoneBranch && isNamed });
    }
    for (const [side, what, branches] of [
      ["old", "removed", removed],
      ["now", "added", added],
    ] as const) {
      const [own, other] = [pair[side], pair[OTHER[side]]];
      const matched = pairs.map(([was, is]) => (side === "old" ? is : was));
      const all = own.value.viableBranches();
      for (const it of branches) {
        const name = branchInWords(it);
        this.report(pair, `branch-${what}`, `alternative ${what}: ${name}`, {}, it.origins[0]);
        const wider = !isLoneBranch && !(before && after) ? other.value : matched.find((one) => isSplitFrom(one, it));
        if (!wider) continue;
        const siblings = rivals(all, wider).filter(({ identity }) => identity !== it.identity);
        compareUnmatched(
          this,
          pair,
          side,
          intoBranch(own, it, siblings),
          intoBranch(other, wider),
          `alternative ${name}`,
        );
      }
    }
  }
}

function typesAt(place: Surrounded): string {
  return [...new Set(alternativesAt(place).flatMap((it) => it.types ?? "any"))].sort().join();
}

function rivals(unmatched: LocatedReading[], counterpart: LocatedReading): LocatedReading[] {
  return unmatched.filter((branch) => !areToldApart(branch, counterpart));
}

function without(values: unknown[], others: unknown[]): unknown[] {
  const known = new Set(others.map((it) => stringify(it, true)));
  return values.filter((it) => !known.has(stringify(it, true)));
}

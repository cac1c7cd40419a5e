import path from "node:path";
import { formatPointer } from "../../../engine/json/pointer.js";
import { stringify } from "../../../engine/json/value.js";
import { ANNOTATIONS, ASSERTIONS } from "../../linking/keywords.js";
import type { LinkedSchema, Origin } from "../../linking/linked.js";
import { loneBranch, matchBranches, unionsOf } from "./branches.js";
import type { Change, ChangeKind } from "./change.js";
import { branchInWords, listed, shown, typeInWords } from "./describe.js";
import { Outline } from "./outline.js";

/** One place, in both versions. */
interface Pair {
  old: Outline;
  now: Outline;
  path: string;
  /** Which branch or condition the place is in, in words. */
  context?: string;
  /** Where only one version has a union: the place as a whole, of which this pair is the branch that both have. */
  whole?: Pair;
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
  return new Comparison(versionAt).run({ old: Outline.of(before), now: Outline.of(after), path: "" });
}

class Comparison {
  private readonly changes = new Map<string, Change>();
  private readonly waiting = new Map<string, Pair>();

  constructor(private readonly versionAt: readonly string[]) {}

  /** Goes level by level, so that a definition is reported at its nearest use. */
  run(root: Pair): Change[] {
    this.visit(root);
    for (const pair of this.waiting.values()) {
      if (pair.old.isForbidden !== pair.now.isForbidden) {
        const message = pair.now.isForbidden ? "no longer allowed" : "now allowed";
        this.report(pair, pair.now.isForbidden ? "closed" : "opened", message);
        continue;
      }
      if (pair.whole?.old !== pair.old && pair.whole?.now !== pair.now) this.keywords(pair, ANNOTATIONS);
      this.branches(pair);
      if (loneBranch(pair.old, pair.now)) continue;
      this.values(pair);
      this.keywords(pair, CONSTRAINTS);
      this.properties(pair);
      this.members(pair);
    }
    const order = (change: Change): string => change.path.replaceAll("/", "\0");
    return [...this.changes.values()].sort((a, b) => Number(order(a) > order(b)) - Number(order(a) < order(b)));
  }

  private visit(pair: Pair): void {
    const key = `${pair.old.identity}\n${pair.now.identity}`;
    if (!this.waiting.has(key) && !this.versionAt.includes(pair.path)) this.waiting.set(key, pair);
  }

  private report(pair: Pair, kind: ChangeKind, words: string, details: Details = {}, at?: Origin): void {
    if (this.versionAt.includes(pair.path)) return;
    const sides = [pair.now, pair.old];
    const owners = sides.flatMap((side) => side.parts.filter(({ value }) => (details.keyword ?? "") in value));
    const place = at ?? owners[0] ?? pair.now.written[0] ?? pair.old.written[0];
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
    const { old, now } = pair;
    const [before, after] = [old.types, now.types];
    if (before?.toSorted().join() !== after?.toSorted().join()) {
      const words = (side: Outline): string => side.types?.join(" or ") ?? `${typeInWords(side)} (no "type")`;
      this.report(pair, "type-changed", `type changed from ${words(old)} to ${words(now)}`, {
        keyword: "type",
        before,
        after,
      });
    }
    const [had, has] = [old.values, now.values];
    const keyword = (has ? now : old).keyword("const").length > 0 ? "const" : "enum";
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
      const [had = [], has = []] = [pair.old, pair.now].map((side) => {
        const values = side.keyword(keyword).map(({ value }) => value);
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
    const [had, has] = [pair.old.entries("properties"), pair.now.entries("properties")];
    const whole = pair.whole?.path === pair.path ? pair.whole : pair;
    const [wasRequired, isRequired] = [pair.old.required, pair.now.required];
    for (const name of new Set([...had.keys(), ...has.keys(), ...wasRequired, ...isRequired])) {
      const [old, now] = [had.get(name), has.get(name)];
      const [was, is] = [wasRequired.includes(name), isRequired.includes(name)];
      const here = { ...pair, path: pair.path + formatPointer([name]) };
      const report = (kind: ChangeKind, words: string, details?: Details): void =>
        this.report(here, kind, words, details, (now ?? old)?.written[0]);
      const [kind, required] = now ? (["added", is] as const) : (["removed", was] as const);
      const isLone = Boolean(old) !== Boolean(now);
      if (old && now) this.visit({ ...here, old, now });
      else if (isLone && (old ? whole.now : whole.old).declares(name))
        report("property-moved", `property moved ${old ? "into" : "out of"} a branch`);
      else if (isLone) {
        const words = `${required ? "required" : "optional"} property ${kind}`;
        report(`property-${kind}`, now ? `${words} (${typeInWords(now)})` : words, { required });
        if (required) continue;
      }
      if (is && !was) report("required-added", "now required", { keyword: "required", after: name });
      if (was && !is) report("required-removed", "no longer required", { keyword: "required", before: name });
    }
  }

  private members(pair: Pair): void {
    const both = (keyword: string): Pair => ({ ...pair, old: pair.old.inner(keyword), now: pair.now.inner(keyword) });
    for (const [keyword, what] of [...Object.entries(CLOSERS), ["items", "items"] as const]) {
      const inner = { ...both(keyword), path: `${pair.path}/*` };
      if (inner.old.isForbidden === inner.now.isForbidden) this.visit(inner);
      else if (inner.now.isForbidden) this.report(pair, "closed", `other ${what} are no longer allowed`, { keyword });
      else this.report(pair, "opened", `other ${what} are now allowed`, { keyword });
    }
    for (const keyword of CONDITIONS) {
      const { old, now } = both(keyword);
      const present = (side: Outline): Outline | undefined => (side.written.length > 0 ? side : undefined);
      this.optional({ ...pair, context: `in "${keyword}"` }, pair, keyword, `"${keyword}"`, present(old), present(now));
    }
    for (const keyword of ["prefixItems", "patternProperties", "dependentSchemas"]) {
      const [had, has] = [pair.old.entries(keyword), pair.now.entries(keyword)];
      for (const key of new Set([...had.keys(), ...has.keys()])) {
        const [inner, subject] =
          keyword === "prefixItems"
            ? [{ path: `${pair.path}/${key}` }, `item ${key}`]
            : keyword === "patternProperties"
              ? [{ path: `${pair.path}/*`, context: `names matching ${key}` }, `names matching ${key}`]
              : [{ context: `beside "${key}"` }, `objects with "${key}"`];
        this.optional({ ...pair, ...inner }, pair, keyword, subject, had.get(key), has.get(key));
      }
    }
  }

  /** Compares a subschema that either version may lack. */
  private optional(inner: Pair, owner: Pair, keyword: string, subject: string, old?: Outline, now?: Outline): void {
    if (old && now) this.visit({ ...inner, old, now });
    else if (now) this.report(owner, "constraint-added", `schema for ${subject} added`, { keyword });
    else if (old) this.report(owner, "constraint-removed", `schema for ${subject} removed`, { keyword });
  }

  private branches(pair: Pair): void {
    const [before, after] = [pair.old, pair.now].map((side) => unionsOf(side).join(" and "));
    if (before && after && before !== after)
      this.report(pair, "constraint-changed", `${before} changed to ${after}`, { keyword: after, before, after });
    const { pairs, removed, added } = matchBranches(pair.old, pair.now);
    for (const [old, now] of pairs) {
      const more = loneBranch(pair.old, pair.now) ? { whole: pair } : { context: `alternative ${branchInWords(now)}` };
      this.visit({ ...pair, old, now, ...more });
    }
    for (const [what, branches] of Object.entries({ removed, added })) {
      const kind = what === "added" ? "branch-added" : "branch-removed";
      for (const it of branches)
        this.report(pair, kind, `alternative ${what}: ${branchInWords(it)}`, {}, it.written[0]);
    }
  }
}

function without(values: unknown[], others: unknown[]): unknown[] {
  const known = new Set(others.map((it) => stringify(it, true)));
  return values.filter((it) => !known.has(stringify(it, true)));
}

import { groupBy } from "../../engine/group-by.js";
import { equal, isObject, preview, stringify } from "../../engine/json/value.js";
import type { Change, How } from "./api.js";
import { isEmpty, isFalsy, isInText, isStillThere, type Case, type Leaf } from "./contents.js";
import type { Flow, Link } from "./ways.js";
import { best, share } from "./groups.js";
import { reorderedIn } from "./origins.js";
import type { Place } from "./place.js";
import { folded, isAbout } from "./rules.js";

type Line = Omit<Change, "type" | "step">;

const EXAMPLES = 3;
const MOST_TARGETS = 8;
const LONGEST_EXAMPLE = 200;

/** The changes of one step, in the order of the input's places, and as few as say it all. */
export function tableOf(cases: readonly Case[], olds: ReadonlyMap<Place, Leaf[]>, flows: readonly Flow[]): Line[] {
  const emptied = new Set(cases.flatMap(emptiedIn));
  const altering = flows.filter((it) => !isKept(it));
  const hows = new Map(flows.map((flow) => [flow, howOf(flow)]));
  const isTold = ({ flow, old, now }: Link): boolean => {
    if (old) return isKept(flow) || !isEmpty(old.value) || !isEmpty(now.value);
    if (isEmpty(now.value) && now.place.written.length === 0 && now.place.parent?.parent) return false;
    // A new list or object that is empty in some documents is no news beside the lines for what it holds in others.
    const below = `${now.place.pointer}/`;
    const isNew = !flows.some((it) => isKept(it) && it.to.pointer.startsWith(below));
    return !emptied.has(now) && !(isEmpty(now.value) && isNew && flows.some(({ to }) => to.pointer.startsWith(below)));
  };
  const idOf = (flow: Flow): string => {
    const { from, to, rule } = outermost(flow, altering, hows);
    return [from?.pointer, to.pointer, hows.get(flow), rule.detail].join("\n");
  };
  const ids = new Map(flows.map((flow) => [flow, idOf(flow)]));
  const alike = groupBy(flows.flatMap((flow) => flow.links).filter(isTold), ({ flow }) => ids.get(flow));
  const sources = new Set(flows.map(({ from }) => from));
  const untraced = new Set(
    cases.flatMap((each) =>
      each.before.leaves.filter(({ place, links, value }) => {
        if (links.length > 0 || !sources.has(place)) return false;
        return isStillThere(each, value) || (place.isRepeated && isInText(each, value));
      }),
    ),
  );
  const lines = [
    ...gathered([...alike.values()].map((it) => lineOf(it, hows.get(it[0].flow) ?? "computed"))),
    ...[...olds].flatMap(([from, leaves]) => dropped(from.pointer, leaves, untraced)),
  ];
  const order = new Map([...olds.keys()].map(({ pointer }, at) => [pointer, at]));
  const rank = ({ from }: Line): number => order.get(from ?? "") ?? order.size;
  const reordered = [...groupBy(cases.flatMap(reorderedIn), (it) => it.pointer)].map(([from, { length }]): Line => ({
    from,
    to: from,
    how: "reordered",
    count: length,
  }));
  return [...collapsed(lines.sort((a, b) => rank(a) - rank(b))), ...reordered];
}

/** The empty lists and objects of a result that are left over from those of its input, and so were not filled in. */
function emptiedIn({ before, after }: Case): Leaf[] {
  const held = new Set(before.containers.map(({ place }) => place.pointer));
  return after.leaves.filter(({ place, value, item }) => {
    const isContainer = value !== null && isEmpty(value);
    return isContainer && (held.has(place.pointer) || (item.place === place && item.origin !== undefined));
  });
}

function howOf({ from, to, rule, links }: Flow): How {
  const isShared = (leaves: (Leaf | undefined)[]): boolean =>
    [...new Set(leaves)].some((leaf) => {
      const parts = leaf?.links.filter((it) => it.flow.rule.kind === rule.kind) ?? [];
      return parts.filter(isSure).length > 1 || new Set(parts.map((it) => it.flow)).size > 1;
    });
  switch (rule.kind) {
    case "same":
      if (from?.pointer === to.pointer) return "kept";
      return share(links, ({ old }) => old?.links.some(({ flow }) => isKept(flow)) === true) > 0.5 ? "copied" : "moved";
    case "part":
      return isShared(links.map(({ old }) => old)) ? "split" : "rewritten";
    case "within":
      return isShared(links.map(({ now }) => now)) ? "joined" : "rewritten";
    default:
      return rule.kind;
  }
}

/** Whether a link is more than a short text that happens to stand in a longer one. */
function isSure({ flow: { rule }, old, now }: Link): boolean {
  const [part, whole] = rule.kind === "part" ? [now, old] : [old, now];
  if (rule.kind !== "part" && rule.kind !== "within") return true;
  return rule.proves?.(old?.value, now.value) === true && String(whole?.value).includes(String(part?.value));
}

const isKept = ({ from, to, rule }: Flow): boolean => rule.kind === "same" && from?.pointer === to.pointer;

/** The flow that does the same to the same property on the first level of a recursion. */
function outermost(flow: Flow, flows: readonly Flow[], hows: ReadonlyMap<Flow, How>): Flow {
  const { from, to, rule } = flow;
  const isOuter = (it: Flow): boolean =>
    it.to.path.length < to.path.length &&
    to.recursFrom(it.to) &&
    (from && it.from ? from.recursFrom(it.from) : from === it.from) &&
    hows.get(it) === hows.get(flow) &&
    it.rule.detail === rule.detail;
  return (isKept(flow) ? undefined : flows.find(isOuter)) ?? flow;
}

/** How well a link serves as an example: it shows a change, and nothing else about it is odd. */
function clarity(link: Link): number {
  const { old, now } = link;
  const values = [old?.value, now.value];
  const isPlain = (value: unknown): boolean => /^[\w ,.:@/+-]{3,40}$/.test(String(value));
  const isRich = now.links.length > 1 || (old?.links.length ?? 0) > 1;
  const marks = [
    !equal(old?.value, now.value),
    isSure(link),
    isRounded([link]),
    folded(old?.value) !== folded(now.value),
    isRich,
    values.every(isPlain),
  ];
  return marks.reduce((sum, it) => sum * 2 + Number(it), 0);
}

function isRounded(links: readonly Link[]): boolean {
  return links.some(
    ({ flow: { rule }, old, now }) => rule.line && !isAbout(Number(rule.apply?.(old?.value)), Number(now.value)),
  );
}

/** Where a value always comes from one item of a longer list, or goes to one, as those of `[x, y]` do. */
function positionsOf(links: readonly Link[]): string[] {
  const listOf = (leaf: Leaf | undefined): unknown[] => {
    const isItem = leaf?.place.isRepeated && Array.isArray(leaf.item.holder);
    return isItem ? leaf.item.holder : [];
  };
  const always = (word: string, side: "old" | "now", other: "old" | "now"): string[] => {
    const lists = links.map((link) => ({ list: listOf(link[side]), value: link[side]?.value }));
    const telling = lists.filter(({ list }) => list.length > 1);
    if (telling.length < EXAMPLES || links.some((link) => !link[other] || link[other].place.isRepeated)) return [];
    const at = [0, 1, 2, 3].filter((index) => lists.every(({ list, value }) => equal(list[index], value)));
    return at.length === 1 ? [`${word} item ${at[0]}`] : [];
  };
  return [...always("from", "old", "now"), ...always("to", "now", "old")];
}

function lineOf(links: [Link, ...Link[]], how: How): Line {
  const flows = [...new Set(links.map(({ flow }) => flow))];
  const { from, to, rule } = best(flows, (it) => -it.to.path.length) ?? links[0].flow;
  const depth = flows.some((it) => it.to !== to) && { atAnyDepth: true as const };
  const line: Line = { ...(from && { from: from.pointer }), to: to.pointer, how, count: links.length, ...depth };
  const detail = [rule.detail, isRounded(links) && "rounded", ...positionsOf(links)].filter(Boolean);
  if (detail.length > 0) line.detail = [...new Set(detail)].join(", ");
  if (rule.kind === "same") return line;
  if (how === "filled") return { ...line, detail: [...new Set(links.map(({ now }) => shown(now.value)))].join(", ") };
  const groups = [...groupBy(links, ({ old, now }) => stringify(old ? old.value : now.value)).values()];
  const distinct = groups.map((it) => best(it.slice(0, 20), clarity) ?? it[0]);
  const rated = distinct
    .slice(0, how === "mapped" ? undefined : 500)
    .map((link) => ({ link, clarity: how === "mapped" ? 0 : clarity(link) }));
  const examples = rated.sort((a, b) => b.clarity - a.clarity).slice(0, how === "mapped" ? undefined : EXAMPLES);
  return {
    ...line,
    pairs: examples.map(({ link: { old, now } }) => [old ? shortened(old.value) : null, shortened(now.value)]),
  };
}

/** @param untraced the leaves that are in a result, although no flow shows how they got there */
function dropped(from: string, leaves: Leaf[], untraced: ReadonlySet<Leaf>): Line[] {
  const lost = leaves.filter(({ value, links }) => links.length === 0 && !isEmpty(value));
  const flows = new Set(leaves.flatMap(({ links }) => links.map(({ flow }) => flow.rule.kind)));
  if (flows.size === 0) return lost.length > 0 ? [{ from, how: "dropped", count: lost.length }] : [];
  // Nothing is left of an empty text once it is split or joined, nor of `false` where a flag becomes its name.
  const isFlag = leaves.some(({ links }) => links.some(({ flow }) => flow.rule.kind === "mapped" && flow.rule.proves));
  if (isFlag && lost.every(({ value }) => value === false)) return [];
  const isReworded = flows.has("part") || flows.has("within");
  const nulls = leaves.filter(({ value, links }) => value === null && links.length === 0);
  const gone = [...lost, ...nulls].filter((it) => !untraced.has(it) && !(isReworded && folded(it.value) === ""));
  const values = groupBy(gone, ({ value }) => shown(value));
  // A value may also go with its item, for a reason that lies elsewhere.
  const isReason =
    values.size <= EXAMPLES &&
    [...values.values()].every((alike) => alike.length > 1 || isFalsy(alike[0].value)) &&
    leaves.every(({ value, links }) => links.length === 0 || !values.has(shown(value)));
  const detail = isReason
    ? `where it is ${[...values.keys()].join(", ")}`
    : `${gone.length} of ${leaves.length} values`;
  return gone.length > 0 ? [{ from, how: "dropped", count: gone.length, detail }] : [];
}

/** One line for a value that goes to very many places, as a text that is parsed does. */
function gathered(lines: Line[]): Line[] {
  return [
    ...groupBy(lines, ({ from, how, to, detail }) =>
      from === undefined ? to : [from, how, detail].join("\n"),
    ).values(),
  ].flatMap((alike) => {
    const [first] = alike;
    if (alike.length <= MOST_TARGETS || first.from === undefined) return alike;
    const holder = holdersOf(first.to).findLast((it) => alike.every(({ to }) => `${to}/`.startsWith(`${it}/`))) ?? "";
    return { ...first, to: `${holder}/**`, count: alike.reduce((sum, { count }) => sum + count, 0) };
  });
}

/** Takes the lines for all that is below a place together, where they say the same of it. */
function collapsed(lines: Line[]): Line[] {
  const below = groupBy(
    lines.flatMap((line) => holdersOf(line.from).map((holder) => ({ holder, line }))),
    ({ holder }) => holder,
  );
  const verdicts = new Map<string, boolean>();
  const wholeOf = (line: Line): Line => {
    const { from = "", to, how, detail } = line;
    for (const holder of !detail && !line.pairs && !line.atAnyDepth ? holdersOf(line.from) : []) {
      const rest = from.slice(holder.length);
      const target = to?.slice(0, to.length - rest.length);
      const isAlike = ({ line: it }: { line: Line }): boolean =>
        it.how === how && !it.detail && it.to === (to && `${target}${it.from?.slice(holder.length)}`);
      const others = below.get(holder) ?? [];
      const isWorthIt = others.length > 1 || how === "kept" || !/[^/*#]/.test(rest);
      const id = [holder, how, target].join("\n");
      if (!verdicts.has(id)) verdicts.set(id, others.every(isAlike));
      if (isWorthIt && target !== "" && verdicts.get(id)) return { ...line, from: holder, ...(to && { to: target }) };
    }
    return line;
  };
  const wholes = groupBy(lines.map(wholeOf), ({ from, to, how, detail }) => [from, to, how, detail].join("\n"));
  return [...wholes.values()].map((it) => ({ ...it[0], count: it.reduce((sum, { count }) => sum + count, 0) }));
}

/** A pointer and those around it, from the outside in. */
function holdersOf(pointer = ""): string[] {
  const keys = pointer.split("/");
  return keys.slice(1).map((_, at) => keys.slice(0, at + 2).join("/"));
}

/** A value for a message, where an empty list is worth showing. */
export function shown(value: unknown): string {
  return isEmpty(value) ? stringify(value) : preview(value);
}

function shortened(value: unknown): unknown {
  const isLong = typeof value === "string" && value.length > LONGEST_EXAMPLE;
  return isLong ? `${value.slice(0, LONGEST_EXAMPLE)}… (${value.length} characters)` : portable(value);
}

/** A copy that `JSON.stringify` takes, with strings for the numbers that a double cannot hold. */
export function portable(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(portable);
  if (isObject(value)) return Object.fromEntries(Object.entries(value).map(([key, it]) => [key, portable(it)]));
  return typeof value === "bigint" || (typeof value === "object" && value !== null) ? stringify(value) : value;
}

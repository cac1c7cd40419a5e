import { groupBy } from "../../engine/group-by.js";
import { partsOf, type Part, type Shape } from "../part.js";
import { Contents } from "./contents.js";
import { Likeness, isAlikeKey } from "./likeness.js";
import type { Wanted } from "./wanted.js";

/** Values that have no origin yet, and parts that have no successor. */
interface Left {
  wanted: Wanted[];
  parts: Part[];
}

/**
 * Works out which part of the file each value of a result came from. A step says nothing of that, so it goes by place,
 * then by value and likeness, from the innermost container outwards. A wrong guess misplaces a comment, never a value.
 */
export class Origins {
  readonly contents = new Contents();
  readonly successors = new Map<Part, Wanted>();
  private readonly likeness = new Likeness(this.contents);
  /** Each value that stands where another stood. It takes that place over, unless one of the two has moved. */
  private readonly replacements = new Map<Wanted, Part>();
  private readonly replaced = new Set<Part>();
  /** Values that an alias or a merge key brings, and that have no text of their own. */
  private readonly brought = new Set<Wanted>();
  private readonly byContent: Map<number, Part[]>;

  constructor(root: Part, result: Wanted) {
    this.byContent = groupBy(partsOf(root), (part) => this.contents.of(part));
    const left = this.link(result, root);
    for (const [value, part] of this.replacements) this.linkIfFree(value, part);
    this.linkByKey(this.stillFree(left));
  }

  /** The parts that have this value. */
  holding(shape: Shape): readonly Part[] {
    return this.byContent.get(this.contents.of(shape)) ?? [];
  }

  adopt(value: Wanted, part: Part): void {
    value.origin = part;
    this.successors.set(part, value);
  }

  private link(value: Wanted, part: Part): Left {
    this.adopt(value, part);
    const left: Left = { wanted: [], parts: [] };
    if (value.kind === part.kind && part.target) value.members.forEach((it) => this.bring(it));
    else if (value.kind === part.kind && value.kind !== "scalar") {
      const pair = (member: Wanted, child: Part): void => {
        if (!this.isOpen(member) || !this.isFree(child)) return;
        if (!this.continues(member, child)) return this.replace(member, child);
        const inner = this.link(member, child);
        for (const it of inner.wanted) left.wanted.push(it);
        for (const it of inner.parts) left.parts.push(it);
      };
      if (value.kind === "object") this.pairMembers(value, part, pair);
      else this.pairItems(value.members, part.children, pair);
    }
    const gatherWanted = (it: Wanted): unknown =>
      this.isOpen(it) && (left.wanted.push(it), it.members.map(gatherWanted));
    const gatherParts = (it: Part): unknown => this.isFree(it) && (left.parts.push(it), it.children.map(gatherParts));
    value.members.forEach(gatherWanted);
    part.children.forEach(gatherParts);
    if (left.wanted.length === 0 || left.parts.length === 0) return left;
    this.linkMoved(left);
    return this.stillFree(left);
  }

  private pairMembers(value: Wanted, part: Part, pair: (member: Wanted, child: Part) => void): void {
    const byKey = new Map(part.members.map((it) => [it.key, it]));
    for (const member of value.members) {
      const old = byKey.get(member.key);
      if (old?.parent === part) pair(member, old);
      else if (old) this.bring(member);
    }
  }

  private pairItems(items: Wanted[], old: Part[], pair: (item: Wanted, child: Part) => void): void {
    const { contents } = this;
    for (const [index, item] of items.entries()) {
      if (!old[index] || !contents.same(item, old[index])) break;
      pair(item, old[index]);
    }
    const open = (): Wanted[] => items.filter((it) => this.isOpen(it));
    this.pairEqual({ wanted: open(), parts: old }, (it) => contents.of(it), pair);
    for (const [item, child] of this.likeness.pairs(open(), old, 1, 0.25)) pair(item, child);
    // What is left between two known items was changed in place, if there is as much of it as before.
    const places = new Map(old.map((child, index) => [child, index]));
    let run: Wanted[] = [];
    let from = 0;
    for (const item of [...items, undefined]) {
      if (item && !item.origin) {
        run.push(item);
        continue;
      }
      let to = from;
      while (run.length > 0 && old[to] && this.isFree(old[to] as Part)) to++;
      if (to - from === run.length) run.forEach((it, index) => pair(it, old[from + index] as Part));
      run = [];
      from = (item?.origin ? (places.get(item.origin) ?? from) : from) + 1;
    }
  }

  /** Whether a value in the place of a part is that part, and neither a wrapper around it nor another that moved here. */
  private continues(value: Wanted, part: Part): boolean {
    const { contents } = this;
    if (contents.same(value, part)) return true;
    if (value.kind !== part.kind || value.kind === "scalar") return false;
    const wraps = (outer: Shape, inner: Shape): boolean =>
      inner.members.length > 0 && outer.members.some((it) => contents.same(it, inner));
    const [only, another] = this.holding(value);
    const isSwapped = value.members.length > 0 && !another && only && only.parent === part.parent && this.isFree(only);
    return !wraps(value, part) && !wraps(part, value) && !isSwapped;
  }

  private linkMoved({ wanted, parts }: Left): void {
    const { contents } = this;
    const link = (value: Wanted, part: Part): void => this.linkIfFree(value, part);
    const among = (test: (it: Wanted | Part) => boolean): Left =>
      this.stillFree({ wanted: wanted.filter(test), parts: parts.filter(test) });
    const linkEqual = (left: Left): void => {
      this.pairEqual(left, (it) => `${contents.of(it)} ${it.key}`, link);
      this.pairEqual(left, (it) => contents.of(it), link);
    };
    const isFilled = (it: Shape): boolean => it.members.length > 0;
    linkEqual(among(isFilled));
    const changed = among(isFilled);
    for (const [value, part] of this.likeness.pairs(changed.wanted, changed.parts, 8, 0.5)) link(value, part);
    // That a `true` or a `1` turns up elsewhere is no sign of a move, as long as its key is still there.
    const isTelling = (it: Shape): boolean =>
      typeof it.value === "string" && /\p{L}/u.test(it.value) && this.holding(it).length === 1;
    const hasPlace = (it: Wanted | Part): boolean =>
      this.replacements.has(it as Wanted) || this.replaced.has(it as Part);
    linkEqual(among((it) => !isFilled(it) && (isTelling(it) || !hasPlace(it))));
  }

  /** Values that were changed as they moved: the only one under its key, or the only one under a key much like it. */
  private linkByKey({ wanted, parts }: Left): void {
    const [newByKey, oldByKey] = [groupBy(wanted, (it) => it.key), groupBy(parts, (it) => it.key)];
    for (const [key, [value, another]] of newByKey) {
      const [part, rival] = oldByKey.get(key) ?? [];
      if (key !== undefined && value && part && !another && !rival && !part.target) this.linkIfFree(value, part);
    }
    const byParent = groupBy(parts, (it) => it.parent);
    for (const value of wanted) {
      const gone = (value.parent?.origin && byParent.get(value.parent.origin)?.slice(0, 64)) ?? [];
      const [part, rival] = gone.filter((it) => this.isFree(it) && isAlikeKey(it.key ?? "", value.key ?? ""));
      if (part && !rival && !part.target) this.linkIfFree(value, part);
    }
  }

  private pairEqual(left: Left, keyOf: (it: Shape) => unknown, pair: (value: Wanted, part: Part) => void): void {
    if (left.wanted.length === 0) return;
    const groups = groupBy(left.parts.toReversed(), keyOf);
    for (const value of left.wanted) {
      const group = groups.get(keyOf(value)) ?? [];
      while (this.isOpen(value) && group.length > 0) pair(value, group.pop() as Part);
    }
  }

  private linkIfFree(value: Wanted, part: Part): void {
    if (this.isOpen(value) && this.isFree(part)) this.link(value, part);
  }

  private replace(value: Wanted, part: Part): void {
    this.replacements.set(value, part);
    this.replaced.add(part);
  }

  private bring(value: Wanted): void {
    this.brought.add(value);
    for (const member of value.members) this.bring(member);
  }

  private stillFree({ wanted, parts }: Left): Left {
    return { wanted: wanted.filter((it) => this.isOpen(it)), parts: parts.filter((it) => this.isFree(it)) };
  }

  private isOpen(value: Wanted): boolean {
    return !value.origin && !this.brought.has(value);
  }

  private isFree(part: Part): boolean {
    return !part.isMerge && !this.successors.has(part);
  }
}

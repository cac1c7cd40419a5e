import { SchemachainError } from "../../engine/errors/error.js";
import { arrange } from "../editing/arrange.js";
import type { Origins } from "../editing/origins.js";
import { Wanted } from "../editing/wanted.js";
import type { Part, Shape } from "../part.js";
import type { SourceText } from "../source-text.js";
import { mergedMembers } from "./read-tree.js";

/**
 * A step sees a copy wherever an alias or a merge key stands, but the file has the value once. This settles what is
 * written, and fails the document where the copies no longer agree.
 */
export class Aliases {
  /** Parts whose value an alias or a merge key no longer brings to some place, so that a step may have moved it. */
  readonly letGo: Part[] = [];
  private readonly anchors = new Map<string | undefined, Part>();

  constructor(
    private readonly source: SourceText,
    private readonly origins: Origins,
  ) {}

  /** In the order in which the text will be written. */
  settle(value: Wanted): void {
    const { origin } = value;
    if (origin?.target && this.staysAlias(value, origin, origin.target)) {
      value.staysAlias = value.isIntact = true;
      return;
    }
    if (origin?.anchor !== undefined) this.anchors.set(origin.anchor, origin);
    const merge = value.kind === "object" ? origin?.children.find((it) => it.isMerge) : undefined;
    const entries = origin && merge ? this.withMerge(value, origin, merge) : value.members;
    arrange(value, entries, this.origins, (entry) => this.settle(entry));
  }

  private staysAlias(value: Wanted, alias: Part, target: Part): boolean {
    const { contents, successors } = this.origins;
    const anchored = successors.get(target);
    const name = `*${target.anchor} on line ${this.source.line(alias.start)}`;
    const anchor = `&${target.anchor} on line ${this.source.line(target.propertiesEnd)}`;
    if (anchored && contents.same(anchored, value)) {
      if (this.anchors.get(target.anchor) === target) return true;
      throw refusal(value, `The step moves ${anchor} behind its alias ${name}.`);
    }
    if (contents.same(alias, value))
      throw refusal(value, `The step ${anchored ? "changes" : "removes"} ${anchor}, which would change ${name} too.`);
    if (value.kind === alias.kind && value.kind !== "scalar")
      throw refusal(value, `The step edits the alias ${name}, which would change ${anchor} too.`);
    return false;
  }

  /** The merge key itself, and the members that it does not bring. */
  private withMerge(value: Wanted, old: Part, merge: Part): Wanted[] {
    const { contents } = this.origins;
    const entry = this.mirror(merge, value);
    const brought = mergedMembers<Shape>(entry.kind === "array" ? entry.members : [entry]);
    const before = new Map(old.members.filter((it) => it.parent !== old).map((it) => [it.key, it]));
    const keys = new Set(value.members.map((it) => it.key));
    const name = `the merge key << on line ${this.source.line(merge.from)}`;
    for (const key of brought.keys()) {
      if (keys.has(key)) continue;
      throw refusal(
        value,
        `The result has no ${JSON.stringify(key)} here, but ${name} would bring it from its anchor.`,
      );
    }
    for (const [key, part] of before) if (!keys.has(key)) this.letGo.push(part);
    const own = value.members.filter((member) => {
      const [now, was] = [brought.get(member.key), before.get(member.key)];
      if (member.origin || (!now && !was)) return true;
      if (now && contents.same(now, member)) return this.holdsOrigin(member);
      const key = JSON.stringify(member.key);
      if (was && contents.same(was, member))
        throw refusal(
          member,
          `The step changes ${key} on line ${this.source.line(was.from)}, which ${name} brings here too.`,
        );
      if (was && (was.hasOwnTag || (was.kind === member.kind && was.kind !== "scalar")))
        throw refusal(
          member,
          `The step edits ${key} through ${name}, which would change line ${this.source.line(was.from)} too.`,
        );
      return true;
    });
    return [entry, ...own];
  }

  private holdsOrigin(value: Wanted): boolean {
    return value.origin !== undefined || value.members.some((it) => this.holdsOrigin(it));
  }

  /** A step never sees the value of a merge key. It stays, and its aliases follow their anchors. */
  private mirror(part: Part, parent: Wanted): Wanted {
    const { target } = part;
    const now = target && this.origins.successors.get(target);
    if (target && now?.kind !== target.kind) {
      const anchor = `&${target.anchor} on line ${this.source.line(target.propertiesEnd)}`;
      throw refusal(parent, `The step removes ${anchor}, which line ${this.source.line(part.start)} merges.`);
    }
    const { kind, value, json } = now ?? part;
    const mirror = new Wanted(parent, part.key, kind, value, json);
    mirror.isBare = (now ?? part).isBare;
    this.origins.adopt(mirror, part);
    mirror.members = now?.members ?? part.children.map((child) => this.mirror(child, mirror));
    return mirror;
  }
}

function refusal({ pointer }: Wanted, problem: string): SchemachainError {
  const advice = "Have the step treat both places alike, or write the value out in the file.";
  return new SchemachainError("INVALID_OUTPUT", `${problem} ${advice}`, { pointer });
}

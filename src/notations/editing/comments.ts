import type { Part } from "../part.js";
import { hasBreak, shift, type SourceText } from "../source-text.js";
import type { Origins } from "./origins.js";
import type { Wanted } from "./wanted.js";

/** Says where each comment goes: with its value, or, if that is gone, where the value stood. */
export class Comments {
  constructor(
    private readonly source: SourceText,
    private readonly origins: Origins,
  ) {}

  /** The comments and blank lines before an entry, up to its key. It starts with a line break if it has any. */
  lead(entry: Wanted, indent: string): string {
    const { origin } = entry;
    if (!origin) return "";
    const start = this.keepsHeading(origin) ? origin.top : origin.above;
    let text = shift(this.source.without(origin.previous?.comma ?? -1, start, origin.from), origin.indent, indent);
    if (!entry.previous && origin.previous) text = text.replace(/^\s*?(?=(?:\r\n?|\n)[ \t]*(?:\S|$))/, "");
    if (/^[ \t]*[\r\n]/.test(text)) return text.replace(/^[ \t]+/, "");
    return hasBreak(text) ? this.source.newline + indent + text.trimStart() : text.trimStart();
  }

  /**
   * The comments that have lost their values in a container, by the entry that they now stand before.
   *
   * @param isModel whether the container's old frame is written again, with the comments at its start and end
   */
  strays(value: Wanted, isModel: boolean): Map<Wanted | undefined, string[]> {
    const strays = new Map<Wanted | undefined, string[]>();
    const { origin } = value;
    if (!origin) return strays;
    if (!isModel) return strays.set(value.written[0], this.inside(origin));
    let waiting: string[] = [];
    for (const child of origin.children) {
      for (const comment of this.leftBy(child)) waiting.push(comment);
      const successor = this.origins.successors.get(child);
      if (successor?.parent !== value) continue;
      strays.set(successor, waiting);
      waiting = [];
    }
    return strays.set(undefined, waiting);
  }

  /** The comments within a part's value that go nowhere else. */
  inside({ children, start, end }: Part): string[] {
    return [
      ...this.source.commentsIn(start, children[0]?.top ?? end),
      ...children.flatMap((child) => this.leftBy(child)),
      ...this.source.commentsIn(children.at(-1)?.bottom ?? end, end),
    ];
  }

  private leftBy(part: Part): string[] {
    const { source } = this;
    const heading = this.keepsHeading(part) ? [] : source.commentsIn(part.top, part.above);
    if (this.origins.successors.has(part)) return heading;
    const [before, behind] = [source.commentsIn(part.above, part.start), source.commentsIn(part.end, part.bottom)];
    return [...heading, ...before, ...this.inside(part), ...behind];
  }

  /** What a blank line sets apart from a value is not about that value alone, and does not follow it elsewhere. */
  private keepsHeading(part: Part): boolean {
    const value = this.origins.successors.get(part);
    if (!value) return false;
    return value.parent?.origin === part.parent || (!!part.previous && value.previous?.origin === part.previous);
  }
}

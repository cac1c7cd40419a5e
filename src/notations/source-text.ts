export interface Span {
  start: number;
  end: number;
}

const BREAK = /\r\n?|\n/g;

export function hasBreak(text: string): boolean {
  return /[\r\n]/.test(text);
}

/** Moves all lines but the first from one indentation to another. */
export function shift(text: string, from: string, to: string): string {
  if (from === to) return text;
  return text.replace(/(?<=[\r\n])(?![\r\n])[ \t]*/g, (indent) =>
    indent.startsWith(from) ? to + indent.slice(from.length) : to.slice(0, indent.length),
  );
}

/** The text of one document, and where its comments are. */
export class SourceText {
  readonly newline: string;
  private breaks: { start: number }[] | undefined;

  /** @param firstLine the number, in its file, of the line on which the text starts */
  constructor(
    readonly text: string,
    readonly comments: readonly Span[],
    private readonly firstLine = 1,
  ) {
    this.newline = /\r\n?|\n/.exec(text)?.[0] ?? "\n";
  }

  slice(start: number, end?: number): string {
    return this.text.slice(start, end);
  }

  /** @param comma the offset of a character to leave out, if it is in there */
  without(comma: number, start: number, end: number): string {
    return comma >= start && comma < end
      ? this.slice(start, comma) + this.slice(comma + 1, end)
      : this.slice(start, end);
  }

  spansIn(start: number, end: number): Span[] {
    return this.comments.slice(this.firstFrom(start), this.firstFrom(end));
  }

  commentsIn(start: number, end: number): string[] {
    return this.spansIn(start, end).map((it) => this.slice(it.start, it.end));
  }

  /** The first match outside comments, or -1. */
  find(pattern: RegExp, start: number, end: number): number {
    let from = start;
    for (const comment of [...this.spansIn(start, end), { start: end, end }]) {
      const found = this.slice(from, comment.start).search(pattern);
      if (found >= 0) return from + found;
      from = comment.end;
    }
    return -1;
  }

  lineEnd(at: number): number {
    BREAK.lastIndex = at;
    return BREAK.exec(this.text)?.index ?? this.text.length;
  }

  /** Where the line before the one that holds `at` ends. */
  breakBefore(at: number): number {
    let place = at - 1;
    while (place > 0 && !hasBreak(this.text.charAt(place))) place--;
    return this.text.startsWith("\r\n", place - 1) && place > 0 ? place - 1 : place;
  }

  /** Where the comments start that stand before `end` with no blank line between. */
  attachedFrom(start: number, end: number): number {
    let above = end;
    for (const comment of this.spansIn(start, end).reverse()) {
      if ((this.slice(comment.end, above).match(BREAK)?.length ?? 0) > 1) break;
      above = comment.start;
    }
    return above;
  }

  line(at: number): number {
    this.breaks ??= Array.from(this.text.matchAll(/\r\n?|\n/g), ({ index }) => ({ start: index }));
    return this.firstLine + countBefore(this.breaks, at);
  }

  column(at: number): number {
    return at === 0 ? 0 : at - this.text.lastIndexOf("\n", at - 1) - 1;
  }

  private firstFrom(at: number): number {
    return countBefore(this.comments, at);
  }
}

/** How many of these sorted spans start before `at`. */
function countBefore(spans: readonly { start: number }[], at: number): number {
  let [low, high] = [0, spans.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((spans[middle]?.start ?? at) < at) low = middle + 1;
    else high = middle;
  }
  return low;
}

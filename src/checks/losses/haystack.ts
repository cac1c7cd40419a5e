const NEARBY = 256;
const PASSES = 16;
const AT_LEAST = 20_000_000;

/**
 * Searches one long text for many short ones in linear time. Values mostly turn up in their old order, so a search
 * starts where the last one ended. Once far searches have cost some passes over the text, it looks only nearby.
 */
export class Haystack {
  private cursor = 0;
  private allowance: number;

  constructor(private readonly text: string) {
    this.allowance = AT_LEAST + PASSES * text.length;
  }

  /** With `alone`, no letter or digit may touch the match. With `stay`, the next search starts at it, not past it. */
  has(needle: string, { alone = false, stay = false } = {}): boolean {
    const { text, cursor } = this;
    const nearby = alone ? -1 : text.slice(cursor, cursor + needle.length + NEARBY).indexOf(needle);
    const at = nearby >= 0 ? cursor + nearby : this.far(needle, alone);
    if (at >= 0) this.cursor = stay ? at : at + needle.length;
    return at >= 0;
  }

  private far(needle: string, alone: boolean): number {
    const { text } = this;
    for (const start of [this.cursor, 0]) {
      for (let from = start; this.allowance > 0;) {
        const at = text.indexOf(needle, from);
        this.allowance -= (at < 0 ? text.length : at + NEARBY) - from;
        if (at < 0) break;
        if (!alone || !/[\p{L}\p{N}]/u.test(text.charAt(at - 1) + text.charAt(at + needle.length))) return at;
        from = at + 1;
      }
    }
    return -1;
  }
}

const [QUOTE, BACKSLASH] = [34, 92];
const ENDS_A_WORD = new Set(Buffer.from(' \t\r\n,:"[]{}'));

/** Whether a value may begin with this byte. Misspelled words pass, so that they fail alone. */
export function startsAValue(byte: number): boolean {
  return byte !== 44 && byte !== 58 && byte !== 93 && byte !== 125 && byte !== 47;
}

/** Finds the end of one value by its quotes and brackets, across chunks. What is inside is not judged here. */
export class ValueSkipper {
  /** A number, `true`, `false` or `null`, of which only the next byte or the end of the text shows the end. */
  inWord = false;
  private depth = 0;
  private inString = false;
  private escaped = false;

  /** To be told the first byte of a value, before `skip` is called at that byte. */
  begin(byte: number): void {
    this.inWord = byte !== QUOTE && byte !== 91 && byte !== 123;
  }

  /** Gives the place behind the value, or -1 if it goes on in the next chunk. */
  skip(chunk: Uint8Array, from: number): number {
    const { length } = chunk;
    let at = from;
    if (this.inWord) {
      while (at < length && !ENDS_A_WORD.has(chunk[at] ?? 0)) at++;
      return at < length ? at : -1;
    }
    for (; at < length; at++) {
      if (this.inString) {
        if (this.escaped) at++;
        while (at < length && chunk[at] !== QUOTE) at += chunk[at] === BACKSLASH ? 2 : 1;
        this.escaped = at > length;
        this.inString = at >= length;
        if (!this.inString && this.depth === 0) return at + 1;
        continue;
      }
      const byte = chunk[at];
      if (byte === QUOTE) this.inString = true;
      else if (byte === 123 || byte === 91) this.depth++;
      else if ((byte === 125 || byte === 93) && --this.depth === 0) return at + 1;
    }
    return -1;
  }
}

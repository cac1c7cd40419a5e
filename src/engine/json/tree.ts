import { SchemachainError } from "../errors/error.js";
import { forDialect, forSequel } from "./advice.js";
import { tooDeep } from "./copy.js";
import { readNumber } from "./exact-number.js";
import { formatPointer } from "./pointer.js";

/** A value and where its text stands. */
export class Node {
  end = 0;
  /** A scalar's value. */
  value: unknown = undefined;
  /** An object's members or an array's items. */
  children: Node[] | undefined = undefined;
  /** For an object's member, its name. */
  key: string | undefined = undefined;
  /** Where the member's name starts and ends; for other nodes both are `start`. */
  keyStart: number;
  keyEnd: number;

  constructor(
    readonly kind: "object" | "array" | "scalar",
    readonly start: number,
  ) {
    this.keyStart = this.keyEnd = start;
  }
}

/* eslint-disable no-control-regex -- JSON forbids control characters inside strings */
const PLAIN_RUN = /[^"\\\x00-\x1f]*/y;
/* eslint-enable no-control-regex */
const ESCAPE = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/y;
const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
const WORDS = [true, false, null];

/** Parses JSON as `JSON.parse` does, but keeps places and digits, and refuses a key that stands twice. */
export function parseTree(text: string, maxDepth: number): Node {
  return new Parser(text, maxDepth).document();
}

class Parser {
  private at = 0;
  readonly #path: (string | number)[] = [];

  constructor(
    private readonly text: string,
    private readonly maxDepth: number,
  ) {}

  document(): Node {
    const root = this.#value();
    this.#peek();
    if (this.at < this.text.length) this.#expected("the end of the document");
    return root;
  }

  /** Skips white space and gives the next character's code. */
  #peek(): number {
    let code = this.text.charCodeAt(this.at);
    while (code === 32 || code === 10 || code === 13 || code === 9) code = this.text.charCodeAt(++this.at);
    return code;
  }

  #value(): Node {
    const code = this.#peek();
    const node = new Node(code === 123 ? "object" : code === 91 ? "array" : "scalar", this.at);
    if (node.kind !== "scalar") node.children = this.#children(code + 2);
    else node.value = code === 34 ? this.#string() : this.#literal();
    node.end = this.at;
    return node;
  }

  #children(close: number): Node[] {
    if (this.#path.length >= this.maxDepth) throw tooDeep(this.maxDepth);
    const children: Node[] = [];
    this.at++;
    while (children.length > 0 || this.#peek() !== close) {
      children.push(close === 125 ? this.#member() : this.#child(children.length));
      const next = this.#peek();
      if (next === close) break;
      if (next !== 44) this.#expected(`"," or "${String.fromCharCode(close)}"`);
      const comma = this.at++;
      if (this.#peek() === close) this.#fail("a trailing comma, which JSON does not allow", comma);
    }
    this.at++;
    if (close === 125) this.#refuseRepeats(children);
    return children;
  }

  #child(key: string | number): Node {
    this.#path.push(key);
    const node = this.#value();
    this.#path.pop();
    return node;
  }

  #member(): Node {
    if (this.#peek() !== 34) this.#expected("a key in double quotes");
    const keyStart = this.at;
    const key = this.#string();
    const keyEnd = this.at;
    if (this.#peek() !== 58) this.#expected('":"');
    this.at++;
    const node = this.#child(key);
    node.key = key;
    node.keyStart = keyStart;
    node.keyEnd = keyEnd;
    return node;
  }

  #refuseRepeats(members: Node[]): void {
    // Comparing a few keys with each other is quicker than hashing them.
    const seen = members.length > 12 ? new Set<string>() : undefined;
    for (let index = 0; index < members.length; index++) {
      const { key = "", keyStart } = members[index] as Node;
      let repeated = seen !== undefined && seen.size === seen.add(key).size;
      for (let earlier = 0; !seen && earlier < index; earlier++) repeated ||= members[earlier]?.key === key;
      if (repeated) {
        const problem = `the key ${JSON.stringify(key)} is a duplicate, so one value would be lost; keep one`;
        this.#fail(problem, keyStart, formatPointer([...this.#path, key]));
      }
    }
  }

  #string(): string {
    const { text } = this;
    const start = this.at++;
    // Most strings are short and have no escapes, and are through before a regular expression has started.
    for (let at = this.at, last = Math.min(at + 64, text.length); at < last; at++) {
      const code = text.charCodeAt(at);
      if (code === 34) return text.slice(start + 1, (this.at = at + 1) - 1);
      if (code === 92 || code < 32) break;
    }
    let escaped = false;
    while (this.#skip(PLAIN_RUN) && this.text.charCodeAt(this.at) !== 34) {
      if (this.text[this.at] !== "\\") this.#expected("a closing quote");
      if (!this.#skip(ESCAPE)) this.#fail("an escape that JSON does not have; write a backslash as \\\\", this.at);
      escaped = true;
    }
    this.at++;
    return escaped ? (JSON.parse(this.text.slice(start, this.at)) as string) : this.text.slice(start + 1, this.at - 1);
  }

  #literal(): unknown {
    const start = this.at;
    if (this.#skip(NUMBER)) return readNumber(this.text.slice(start, this.at));
    const word = WORDS.find((candidate) => this.text.startsWith(String(candidate), start));
    if (word === undefined) this.#expected("a value");
    this.at += String(word).length;
    return word;
  }

  #skip(pattern: RegExp): boolean {
    pattern.lastIndex = this.at;
    if (!pattern.test(this.text)) return false;
    this.at = pattern.lastIndex;
    return true;
  }

  #expected(what: string): never {
    const { text, at } = this;
    if (at >= text.length) this.#fail(text.trim() ? `the text ends where ${what} should be` : "the text is empty", at);
    const code = text.codePointAt(at) ?? 0;
    const found = code > 32 && code < 127 ? `'${text[at]}'` : `U+${code.toString(16).toUpperCase().padStart(4, "0")}`;
    const hint = this.#path.length === 0 ? forSequel(text[at]) : "";
    this.#fail(forDialect(text, at) ?? `expected ${what} but found ${found}${hint}`, at);
  }

  #fail(problem: string, at: number, pointer?: string): never {
    const lines = this.text.slice(0, at).split("\n");
    const column = `column ${(lines.at(-1) ?? "").length + 1}`;
    const place = this.text.trimEnd().includes("\n") ? `line ${lines.length}, ${column}` : column;
    throw new SchemachainError("BAD_JSON", `Bad JSON at ${place}: ${problem}.`, { pointer });
  }
}

import { attempt } from "../../../engine/errors/attempt.js";
import { formatPointer } from "../../../engine/json/pointer.js";
import { toBytes } from "../../../system/atomic-files/bytes.js";
import { Pending, isGap, isSpace } from "../piece.js";
import { ValueSkipper, startsAValue } from "../value-skipper.js";
import type { Mark, Member } from "./joiner.js";

const [QUOTE, COMMA, COLON, OPEN_ARRAY, OPEN_OBJECT] = [34, 44, 58, 91, 123];

/** An array or object on the way to the documents. */
interface Level {
  isArray: boolean;
  /** The name or index of the member being read. */
  key: string | number;
  hasMatched: boolean;
}

export interface Route {
  /** The pointer's keys; at least one. */
  path: readonly string[];
  /** Whether documents may be taken out, so that the member around each must be known. */
  divides: boolean;
  /** What the top of the text may be. */
  top: "one value" | "one array" | "one or more" | "any number";
  /** What a key has between the file's name and the pointer. */
  placeOf(value: number): string;
}

/**
 * Follows a pointer through a text that comes in chunks. On the way it holds the text to JSON's grammar; the documents,
 * and values off the way, are only skipped. Places are offsets in the text.
 */
export class Walker {
  readonly marks: Mark[] = [];
  /** The keys of the values in which the pointer leads nowhere. */
  readonly misses: string[] = [];
  problem: string | undefined;
  /** The one being read. */
  member: Member | undefined;
  /** In a list of members, where the last one ended; -1 elsewhere. */
  boundary = -1;
  private readonly levels: Level[] = [];
  private readonly memberDepth: number;
  private readonly skipper = new ValueSkipper();
  private readonly name = new Pending();
  private expected: "first" | "next" | "colon" | "value" | "comma" = "value";
  private skipping: "name" | "document" | "null" | "other" | undefined;
  private start = 0;
  private values = 0;

  constructor(private readonly route: Route) {
    this.memberDepth = route.divides ? route.path.lastIndexOf("*") + 1 : route.path.length;
  }

  get place(): string {
    return `${this.route.placeOf(this.values - 1)}${this.levels.length > 0 ? "#" : ""}${formatPointer(this.levels.map(({ key }) => key))}`;
  }

  feed(chunk: Uint8Array, offset: number): void {
    for (let at = 0; at < chunk.length && !this.problem;) {
      if (this.skipping) {
        const end = this.skipper.skip(chunk, at);
        if (this.skipping === "name") this.name.add(chunk.subarray(at, end < 0 ? undefined : end));
        if (end < 0) return;
        this.skipped(offset + (at = end));
      } else if (this.levels.length > 0 ? isSpace(chunk[at]) : isGap(chunk[at])) at++;
      else {
        this.take(chunk[at] ?? 0, offset + at);
        if (!this.skipping) at++;
      }
    }
  }

  finish(length: number): void {
    if (this.problem) return;
    if (this.levels.length > 0) this.problem = `at byte ${length}: the text ends inside a value`;
    else this.endTop(length);
  }

  get isEmpty(): boolean {
    return this.values === 0;
  }

  private take(byte: number, position: number): void {
    const level = this.levels.at(-1);
    const { expected } = this;
    if (!level) this.beginTop(byte, position);
    else if (byte === (level.isArray ? 93 : 125) && (expected === "first" || expected === "comma"))
      this.close(position);
    else if (expected === "comma" || expected === "colon") {
      if (byte !== (expected === "comma" ? COMMA : COLON)) this.fail(byte, position, `a ${expected}`);
      this.expected = expected === "comma" ? "next" : "value";
    } else if (expected === "value") this.beginValue(level, byte, position);
    else {
      if (this.boundary >= 0 && !this.member)
        this.member = { kind: "member", start: this.boundary, end: 0, isListed: true };
      if (level.isArray) level.key = expected === "first" ? 0 : Number(level.key) + 1;
      if (level.isArray) this.beginValue(level, byte, position);
      else if (byte === QUOTE) this.skip("name", byte, position);
      else this.fail(byte, position, "a name in quotes");
    }
  }

  private beginTop(byte: number, position: number): void {
    const { top } = this.route;
    if (this.values > 0 && (top === "one value" || top === "one array")) return this.fail(byte, position, "the end");
    if (byte !== OPEN_ARRAY && (byte !== OPEN_OBJECT || top === "one array"))
      return this.fail(byte, position, top === "one array" ? "an array" : "an object or an array");
    const isFirst = this.values++ === 0;
    if (!isFirst) this.endTop(position);
    if (this.memberDepth === 0) this.member = { kind: "member", start: position, end: 0 };
    this.open(byte, position);
  }

  /** A value at the top takes the white space behind it along. */
  private endTop(end: number): void {
    this.endMember(end);
    this.marks.push({ kind: "end", start: end, end });
  }

  private beginValue(level: Level, byte: number, position: number): void {
    const { path, divides } = this.route;
    const wanted = path[this.levels.length - 1];
    if (!startsAValue(byte)) return this.fail(byte, position, "a value");
    if (wanted !== "*") {
      if (wanted !== String(level.key)) return this.skip("other", byte, position);
      if (level.hasMatched) this.problem = `at byte ${position}: the name ${JSON.stringify(wanted)} stands twice`;
      level.hasMatched = true;
    }
    if (this.levels.length === path.length) {
      if (!divides) this.member = { kind: "member", start: position, end: 0 };
      this.skip(byte === 110 ? "null" : "document", byte, position);
    } else if (byte === OPEN_ARRAY || byte === OPEN_OBJECT) this.open(byte, position);
    else {
      this.misses.push(this.place);
      this.skip("other", byte, position);
    }
  }

  private open(byte: number, position: number): void {
    this.levels.push({ isArray: byte === OPEN_ARRAY, key: "", hasMatched: false });
    this.expected = "first";
    if (!this.route.divides || this.levels.length !== this.memberDepth) return;
    this.boundary = position + 1;
    this.marks.push({ kind: "list", start: this.boundary, end: this.boundary });
  }

  private close(position: number): void {
    if (this.levels.length === this.memberDepth) this.boundary = -1;
    const level = this.levels.pop();
    if (this.route.path[this.levels.length] !== "*" && !level?.hasMatched) this.misses.push(this.place);
    this.endValue(position + 1);
  }

  private skip(what: Walker["skipping"], byte: number, position: number): void {
    [this.skipping, this.start] = [what, position];
    this.skipper.begin(byte);
  }

  private skipped(end: number): void {
    const { skipping, start, member } = this;
    this.skipping = undefined;
    if (skipping === "name") return this.named();
    if (skipping === "null" && end - start === 4) this.misses.push(this.place);
    else if (skipping !== "other" && member) member.document = { start, end, place: this.place };
    this.endValue(end);
  }

  private named(): void {
    const text = toBytes(this.name.take()).toString();
    const key = text.includes("\\") ? attempt(() => JSON.parse(text) as string) : text.slice(1, -1);
    const level = this.levels.at(-1);
    if (key === undefined) this.problem = `at byte ${this.start}: a name with an escape that JSON does not have`;
    else if (level) level.key = key;
    this.expected = "colon";
  }

  private endValue(end: number): void {
    this.expected = "comma";
    if (this.levels.length === this.memberDepth && this.memberDepth > 0) this.endMember(end);
  }

  private endMember(end: number): void {
    if (this.member) this.marks.push(Object.assign(this.member, { end }));
    if (this.boundary >= 0) this.boundary = end;
    this.member = undefined;
  }

  private fail(byte: number, position: number, what: string): void {
    this.problem = `at byte ${position}: expected ${what} but found ${JSON.stringify(String.fromCharCode(byte))}`;
  }
}

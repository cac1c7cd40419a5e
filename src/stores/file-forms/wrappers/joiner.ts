import { SchemachainError } from "../../../engine/errors/error.js";
import { decodeAs } from "../../../engine/json/encoding.js";
import { Pending, isSpace, type TextResults, type Texts } from "../piece.js";

/** So much of a wrapper waits to see whether the rejects need it. Past that, they get it anyway. */
const MOST_HELD = 4 * 2 ** 20;

interface Span {
  start: number;
  end: number;
}

/**
 * What goes to the rejects with a document: the member at the pointer's last `*`, with its name and the comma before
 * it, or without a `*` the whole value.
 */
export interface Member extends Span {
  kind: "member";
  /** It stands in an array or object. */
  isListed?: boolean;
  document?: Span & { place: string; error?: SchemachainError };
  /** The rest of a member that is past the size limit, which goes where its start went. */
  isRest?: boolean;
}

/** A member, the start of a `list` of them, or the `end` of a value at the top. What is between marks is the wrapper. */
export type Mark = Member | (Span & { kind: "list" | "end" });

/** One of the two copies. */
class Copy {
  readonly bytes = new Pending();
  isAtListStart = false;

  /** Where the first members went to the other copy, this one's first comes with a comma too many. */
  addStartOf(member: Member, bytes: Uint8Array): void {
    const first = this.isAtListStart && member.isListed ? bytes.findIndex((byte) => !isSpace(byte)) : -1;
    this.bytes.add(bytes[first] === 44 ? bytes.subarray(first + 1) : bytes);
    this.isAtListStart = false;
  }
}

/** Puts documents back into their wrappers. The rejects get a wrapper too, if one of its documents has failed. */
export class Joiner {
  private readonly kept = new Copy();
  private readonly rejected = new Copy();
  private readonly held = new Pending();
  private hasRejects = false;
  private last = this.kept;

  constructor(private readonly divides: boolean) {}

  /** @param origin the place of `bytes` in the text, from whose start the marks count */
  piece(bytes: Uint8Array, origin: number, marks: Mark[], misses: string[]): Texts {
    const at = (start: number, end?: number) => bytes.subarray(start - origin, end === undefined ? end : end - origin);
    const documents = marks.flatMap((mark) => (mark.kind === "member" && !mark.isRest && mark.document) || []);
    return {
      kind: "texts",
      bytes,
      misses,
      documents: documents.map(({ start, end, place, error }) =>
        error ? { place, text: "", error } : read(place, at(start, end)),
      ),
      join: (results) => this.join(at, origin, marks, results),
    };
  }

  private join(
    at: (start: number, end?: number) => Uint8Array,
    origin: number,
    marks: Mark[],
    results: TextResults,
  ): ReturnType<Texts["join"]> {
    let [done, index] = [origin, 0];
    for (const mark of marks) {
      if (mark.start > done) this.wrap(at(done, mark.start));
      done = mark.end;
      if (mark.kind === "list") this.kept.isAtListStart = this.rejected.isAtListStart = true;
      else if (mark.kind !== "member") this.endValue();
      else if (mark.isRest) this.last.bytes.add(at(mark.start, mark.end));
      else {
        const { document } = mark;
        const text = document && results.changed(index);
        this.last = document && results.isRejected(index++) ? this.reject() : this.kept;
        this.last.addStartOf(mark, at(mark.start, document && text !== undefined ? document.start : mark.end));
        if (!document || text === undefined) continue;
        this.last.bytes.add(Buffer.from(text));
        this.last.bytes.add(at(document.end, mark.end));
      }
    }
    this.wrap(at(done));
    return { kept: this.kept.bytes.take(), rejected: this.rejected.bytes.take() };
  }

  private wrap(bytes: Uint8Array): void {
    this.kept.bytes.add(bytes);
    if (!this.divides) return;
    // A copy, since a view would keep its whole chunk in memory.
    if (!this.hasRejects) this.held.add(Buffer.from(bytes));
    else this.rejected.bytes.add(bytes);
    if (this.held.length > MOST_HELD) this.reject();
  }

  private endValue(): void {
    this.hasRejects = false;
    if (this.held.length > 0) this.held.take();
  }

  private reject(): Copy {
    if (this.held.length > 0) this.rejected.bytes.add(this.held.take());
    this.hasRejects = true;
    return this.rejected;
  }
}

function read(place: string, bytes: Uint8Array): Texts["documents"][number] {
  try {
    return { place, text: decodeAs(bytes, "utf-8") };
  } catch (error) {
    if (error instanceof SchemachainError) return { place, text: "", error };
    throw error;
  }
}

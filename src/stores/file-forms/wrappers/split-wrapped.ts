import { SchemachainError } from "../../../engine/errors/error.js";
import { toBytes } from "../../../system/atomic-files/bytes.js";
import { Pending, type Bytes, type Piece } from "../piece.js";
import { tooLarge } from "../too-large.js";
import { Joiner, type Mark, type Member } from "./joiner.js";
import { Walker, type Route } from "./walker.js";

/** Gives out the documents inside a text of any size. If the text around them is broken, it throws at the end. */
export async function* splitWrapped(input: Bytes, route: Route, maxSize: number): AsyncGenerator<Piece> {
  const [walker, joiner, pending] = [new Walker(route), new Joiner(route.divides), new Pending()];
  let read = 0;
  const upTo = (end: number): Piece => {
    const [origin, bytes] = [read - pending.length, pending.take()];
    pending.add(bytes.subarray(end - origin));
    return joiner.piece(bytes.subarray(0, end - origin), origin, walker.marks.splice(0), walker.misses.splice(0));
  };
  for await (const chunk of input) {
    walker.feed(chunk, read);
    pending.add(chunk);
    read += chunk.length;
    const { member, boundary, problem } = walker;
    if (member && !problem && (member.isRest || read - member.start > maxSize)) {
      const document = { start: 0, end: 0, place: member.document?.place ?? walker.place, error: tooLarge(maxSize) };
      walker.marks.push({ ...member, end: read, document });
      Object.assign(member, { start: read, isRest: true });
    }
    const end = problem ? read : (member?.start ?? (boundary < 0 ? read : boundary));
    if (end > read - pending.length) yield upTo(end);
  }
  walker.finish(read);
  yield upTo(read);
  const problem =
    walker.problem ?? (walker.isEmpty && route.top !== "any number" ? "at byte 0: the text is empty" : "");
  if (problem) throw new SchemachainError("BAD_JSON", `Bad JSON ${problem}.`);
}

/** Gives out the documents inside lines. A line that is broken fails alone. */
export class WrappedLines {
  private readonly joiner: Joiner;
  private readonly route: Route;
  private count = 0;

  constructor(
    { path, divides }: Pick<Route, "path" | "divides">,
    private readonly maxSize: number,
  ) {
    this.joiner = new Joiner(divides);
    this.route = { path, divides, top: "one value", placeOf: () => `:${this.count}` };
  }

  async *open(pieces: AsyncIterable<Piece>): AsyncGenerator<Piece> {
    for await (const piece of pieces) {
      const { bytes } = piece;
      if (piece.kind === "lines") yield this.walk(toBytes(bytes), piece.separator);
      else if (piece.kind !== "oversized") yield piece;
      else {
        if (piece.first) this.count++;
        const [member, end] = this.failed(0, bytes.length, tooLarge(this.maxSize));
        yield this.joiner.piece(bytes, 0, [{ ...member, isRest: !piece.first }, end], []);
      }
    }
  }

  private walk(bytes: Buffer, separator: number): Piece {
    const marks: Mark[] = [];
    const misses: string[] = [];
    for (let start = 0, end; start < bytes.length; start = end) {
      end = bytes.indexOf(separator, start) + 1 || bytes.length;
      this.count++;
      const walker = new Walker(this.route);
      walker.feed(bytes.subarray(start, end), 0);
      walker.finish(end - start);
      if (walker.problem) {
        marks.push(...this.failed(start, end, new SchemachainError("BAD_JSON", `Bad JSON ${walker.problem}.`)));
        continue;
      }
      for (const mark of walker.marks) marks.push(shifted(mark, start));
      for (const miss of walker.misses) misses.push(miss);
    }
    return this.joiner.piece(bytes, 0, marks, misses);
  }

  private failed(start: number, end: number, error: SchemachainError): [Member, Mark] {
    const document = { start, end, place: `:${this.count}`, error };
    return [
      { kind: "member", start, end, document },
      { kind: "end", start: end, end },
    ];
  }
}

function shifted(mark: Mark, by: number): Mark {
  for (const span of mark.kind === "member" && mark.document ? [mark, mark.document] : [mark]) {
    span.start += by;
    span.end += by;
  }
  return mark;
}

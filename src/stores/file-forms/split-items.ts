import { SchemachainError } from "../../engine/errors/error.js";
import { Pending, type Bytes, type Piece } from "./piece.js";

/** Finds where items start and end, across chunks. Places are offsets in the file. */
export interface ItemFinder {
  /** The starts and ends that have not been taken yet. */
  spans: number[];
  /** Where the text before the first item's gap ends, or -1 until that is known. */
  opened: number;
  /** Where the item being read starts, or -1 between items. */
  start: number;
  problem: string | undefined;
  feed(chunk: Uint8Array, offset: number): void;
  finish(length: number): void;
}

/** If the text around the items is broken, the rest passes as a frame, and `BAD_JSON` is thrown at the end. */
export async function* splitItems(input: Bytes, finder: ItemFinder, maxSize: number): AsyncGenerator<Piece> {
  const pending = new Pending();
  let read = 0;
  let isOpen = false;
  let skipping = false;

  /** @param chunk what was read last, which the finder has seen */
  function* cut(chunk: Uint8Array): Generator<Piece> {
    let rest = chunk;
    const takeUpTo = (position: number): void => {
      const length = Math.max(0, position - (read - rest.length));
      pending.add(rest.subarray(0, length));
      rest = rest.subarray(length);
    };
    if (finder.opened >= 0 && !isOpen) {
      isOpen = true;
      takeUpTo(finder.opened);
      yield { kind: "frame", bytes: pending.take() };
    }
    const spans = finder.spans.splice(0);
    if (skipping && spans.length > 0) {
      takeUpTo(spans.splice(0, 2)[1] ?? 0);
      yield* pending.takeOversized((skipping = false));
    }
    if (spans.length > 0) {
      const origin = read - rest.length - pending.length;
      const end = spans.at(-1) ?? 0;
      takeUpTo(end);
      const bytes = pending.take();
      // White space behind the last item may have come with an earlier chunk.
      pending.add(bytes.subarray(end - origin));
      yield { kind: "items", bytes: bytes.subarray(0, end - origin), spans: spans.map((at) => at - origin) };
    }
    pending.add(rest);
    if (finder.problem) yield { kind: "frame", bytes: pending.take() };
    else if (finder.start >= 0 && read - finder.start > maxSize) {
      yield* pending.takeOversized(!skipping);
      skipping = true;
    }
  }

  for await (const chunk of input) {
    finder.feed(chunk, read);
    read += chunk.length;
    yield* cut(chunk);
  }
  if (!finder.problem) finder.finish(read);
  yield* cut(new Uint8Array());
  yield { kind: "frame", bytes: pending.take() };
  if (finder.problem) throw new SchemachainError("BAD_JSON", `Bad JSON ${finder.problem}.`);
}

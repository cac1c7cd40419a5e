import { toBytes } from "../../system/atomic-files/bytes.js";
import { Pending, type Bytes, type Piece, type SplitOptions } from "./piece.js";

export async function* splitLines(input: Bytes, { separator, maxSize }: SplitOptions): AsyncGenerator<Piece> {
  const pending = new Pending();
  let skipping = false;
  for await (let chunk of input) {
    const firstEnd = chunk.indexOf(separator) + 1;
    if (skipping || (pending.length > 0 && pending.length + (firstEnd || chunk.length) > maxSize + 2)) {
      pending.add(chunk.subarray(0, firstEnd || chunk.length));
      yield* pending.takeOversized(!skipping);
      skipping = firstEnd === 0;
      if (skipping) continue;
      chunk = chunk.subarray(firstEnd);
    }
    const end = chunk.lastIndexOf(separator) + 1;
    pending.add(chunk.subarray(0, end));
    if (end > 0) yield linesOf(pending.take(), separator);
    pending.add(chunk.subarray(end));
  }
  if (pending.length > 0) yield linesOf(pending.take(), separator);
}

function linesOf(bytes: Uint8Array, separator: number): Piece {
  const buffer = toBytes(bytes);
  let count = 0;
  for (let at = 0; at < bytes.length; at = buffer.indexOf(separator, at) + 1 || bytes.length) count++;
  return { kind: "lines", bytes, separator, count };
}

export async function* splitSingle(input: Bytes, { maxSize, size = 0 }: SplitOptions): AsyncGenerator<Piece> {
  const pending = new Pending();
  let skipping = false;
  for await (const chunk of input) {
    pending.add(chunk);
    if (!skipping && Math.max(size, pending.length) <= maxSize) continue;
    yield* pending.takeOversized(!skipping);
    skipping = true;
  }
  if (!skipping) yield { kind: "single", bytes: pending.take() };
}

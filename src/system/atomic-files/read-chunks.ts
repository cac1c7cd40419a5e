import { readSync } from "node:fs";

export const CHUNK_SIZE = 256 * 1024;

/** The bytes of an open file from `start` to `end`, or to wherever it ends by then. */
export function* readChunks(descriptor: number, start = 0, end = Infinity): Generator<Buffer> {
  for (let position = start; position < end;) {
    const buffer = Buffer.allocUnsafeSlow(Math.min(CHUNK_SIZE, end - position));
    const length = readSync(descriptor, buffer, 0, buffer.length, position);
    if (length === 0) return;
    position += length;
    yield buffer.subarray(0, length);
  }
}

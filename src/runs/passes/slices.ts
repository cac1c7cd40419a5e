import type { Bytes } from "../../stores/file-forms/piece.js";
import { CHUNK_SIZE } from "../../system/atomic-files/read-chunks.js";

/** The bytes in copies of a chunk's size. Handing a view to a thread would copy all that it is a view of. */
export async function* slices(input: Bytes): AsyncGenerator<Uint8Array> {
  for await (const bytes of input)
    for (let start = 0; start < bytes.length; start += CHUNK_SIZE)
      yield Buffer.from(bytes.subarray(start, start + CHUNK_SIZE));
}

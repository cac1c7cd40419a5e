import { createGunzip } from "node:zlib";
import { SchemachainError, codeOf, messageOf } from "../../engine/errors/error.js";
import { CHUNK_SIZE } from "../../system/atomic-files/read-chunks.js";
import { assertOnlyPadding } from "./gzip-padding.js";
import type { Bytes } from "./piece.js";

/** Unzips all members of a gzip stream, and throws unless that accounts for every byte. */
export async function* gunzip(input: Bytes): AsyncGenerator<Uint8Array> {
  const zip = createGunzip({ chunkSize: CHUNK_SIZE });
  let isAbandoned = false;
  let wake: (() => void) | undefined;
  zip.on("close", () => wake?.());

  // One chunk at a time, so that the count of bytes taken shows where zlib has stopped.
  async function feed(): Promise<void> {
    let offered = 0;
    for await (const chunk of input) {
      if (isAbandoned) return;
      if (zip.bytesWritten === offered && !zip.destroyed)
        await new Promise<void>((resolve) => zip.write(chunk, (wake = () => resolve())));
      if (zip.errored && !zip.readableEnded) return;
      assertOnlyPadding(chunk.subarray(Math.max(0, zip.bytesWritten - offered)), zip.bytesWritten);
      offered += chunk.length;
    }
    if (!zip.destroyed) zip.end();
  }

  const feeding = feed();
  feeding.catch((error: unknown) => zip.destroy(error as Error));
  try {
    yield* zip as AsyncIterable<Buffer>;
    await feeding;
  } catch (cause) {
    if (!codeOf(cause)?.startsWith("Z_")) throw cause;
    throw new SchemachainError("BAD_JSON", `The gzip data is damaged or cut short: ${messageOf(cause)}.`, { cause });
  } finally {
    isAbandoned = true;
  }
}

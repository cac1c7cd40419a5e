import type * as Zlib from "node:zlib";
import { SchemachainError, messageOf } from "../../engine/errors/error.js";
import { assertOnlyPadding } from "../../stores/file-forms/gzip-padding.js";

/** A few kilobytes of gzip can unpack to more than a service has memory for. */
const MOST_UNZIPPED_BYTES = 256 * 2 ** 20;

/**
 * Where there is zlib, the web's streams are built on it, and drop what follows the gzip data without a word. So it is
 * asked directly. A browser's streams refuse such data themselves.
 */
const zlib = (): typeof Zlib | undefined =>
  (globalThis as Partial<typeof globalThis>).process?.getBuiltinModule?.("zlib");

export async function zip(plain: Uint8Array): Promise<Uint8Array> {
  return zlib()?.gzipSync(plain) ?? through(new CompressionStream("gzip"), plain, Infinity);
}

export async function unzip(zipped: Uint8Array): Promise<Uint8Array> {
  const { plain, end } = await unpack(zipped).catch((cause: unknown) => {
    throw new SchemachainError("BAD_JSON", `The gzip data cannot be unpacked: ${messageOf(cause)}.`, { cause });
  });
  assertOnlyPadding(zipped.subarray(end), end);
  return plain;
}

async function unpack(zipped: Uint8Array): Promise<{ plain: Uint8Array; end: number }> {
  // Node's types do not know what `info` gives.
  const result = zlib()?.gunzipSync(zipped, { maxOutputLength: MOST_UNZIPPED_BYTES, info: true }) as
    { buffer: Uint8Array; engine: Zlib.Gunzip } | undefined;
  if (result) return { plain: result.buffer, end: result.engine.bytesWritten };
  return { plain: await through(new DecompressionStream("gzip"), zipped, MOST_UNZIPPED_BYTES), end: zipped.length };
}

async function through(stream: CompressionStream, bytes: Uint8Array, mostBytes: number): Promise<Uint8Array> {
  let length = 0;
  const limited = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, output) {
      if ((length += chunk.length) > mostBytes) throw new RangeError(`it holds more than ${mostBytes} bytes`);
      output.enqueue(chunk);
    },
  });
  const result = new Blob([bytes as BlobPart]).stream().pipeThrough(stream).pipeThrough(limited);
  return new Uint8Array(await new Response(result).arrayBuffer());
}

import type * as Zlib from "node:zlib";
import { SchemachainError, messageOf } from "../../engine/errors/error.js";
import { JsonDocument } from "../../engine/json/document.js";
import { decode, encode } from "../../engine/json/encoding.js";
import { assertOnlyPadding } from "../../stores/file-forms/gzip-padding.js";
import type { Body } from "../../stores/store.js";

/** A few kilobytes of gzip can unpack to more than a service has memory for. */
const MOST_UNZIPPED_BYTES = 256 * 2 ** 20;

/** A stored body that has been parsed, and can be stored again in the same style, encoding and compression. */
export interface StoredDocument {
  json: JsonDocument;
  bodyOf(text: string): Body;
}

export async function parseStored(body: Body, maxDepth: number): Promise<StoredDocument> {
  if (typeof body === "string") {
    const mark = body.startsWith("\ufeff") ? "\ufeff" : "";
    const json = new JsonDocument(body.slice(mark.length), maxDepth);
    return { json, bodyOf: (text) => mark + text };
  }
  const zlib = body[0] === 0x1f && body[1] === 0x8b ? await import("node:zlib") : undefined;
  const bytes = zlib ? unzip(zlib, body) : body;
  const { text, encoding } = decode(bytes);
  const json = new JsonDocument(text, maxDepth);
  return {
    json,
    bodyOf(written) {
      const plain = encode(written, encoding);
      return zlib?.gzipSync(plain) ?? plain;
    },
  };
}

function unzip(zlib: typeof Zlib, body: Uint8Array): Uint8Array {
  let result: { buffer: Uint8Array; engine: Zlib.Gunzip };
  try {
    // Node's types do not know what `info` gives.
    result = zlib.gunzipSync(body, { maxOutputLength: MOST_UNZIPPED_BYTES, info: true }) as unknown as typeof result;
  } catch (cause) {
    throw new SchemachainError("BAD_JSON", `The gzip data cannot be unpacked: ${messageOf(cause)}.`, { cause });
  }
  assertOnlyPadding(body.subarray(result.engine.bytesWritten), result.engine.bytesWritten);
  return result.buffer;
}

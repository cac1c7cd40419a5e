import { JsonDocument } from "../../engine/json/document.js";
import { decode, encode } from "../../engine/json/encoding.js";
import type { Body } from "../../stores/store.js";
import { unzip, zip } from "./gzip.js";

/** A stored body that has been parsed, and can be stored again in the same style, encoding and compression. */
export interface StoredDocument {
  json: JsonDocument;
  bodyOf(text: string): Body | Promise<Body>;
}

export async function parseStored(body: Body, maxDepth: number): Promise<StoredDocument> {
  if (typeof body === "string") {
    const mark = body.startsWith("\ufeff") ? "\ufeff" : "";
    const json = new JsonDocument(body.slice(mark.length), maxDepth);
    return { json, bodyOf: (text) => mark + text };
  }
  const isZipped = body[0] === 0x1f && body[1] === 0x8b;
  const { text, encoding } = decode(isZipped ? await unzip(body) : body);
  const json = new JsonDocument(text, maxDepth);
  return {
    json,
    bodyOf(written) {
      const plain = encode(written, encoding);
      return isZipped ? zip(plain) : plain;
    },
  };
}

import { createHash, hash } from "node:crypto";
import type { Bytes } from "../../stores/file-forms/piece.js";
import type { Body } from "../../stores/store.js";
import type { Digest } from "../../stores/writer.js";

/** How a journal knows a content again, whether that was held whole or streamed. */
export function hashOf(body: Body): string {
  return hash("sha256", body, "base64url");
}

/** Works out the same hash from the bytes as they pass. */
export class Digester {
  length = 0;
  private readonly hash = createHash("sha256");

  /** Gives the bytes back, to be passed on. */
  add(bytes: Uint8Array): Uint8Array {
    this.hash.update(bytes);
    this.length += bytes.length;
    return bytes;
  }

  finish(): Digest {
    return { length: this.length, hash: this.hash.digest("base64url") };
  }
}

export async function hashOfStream(input: Bytes): Promise<string> {
  const digester = new Digester();
  for await (const bytes of input) digester.add(bytes);
  return digester.finish().hash;
}

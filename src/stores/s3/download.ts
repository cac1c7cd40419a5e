import { gunzipSync } from "node:zlib";
import { attempt } from "../../engine/errors/attempt.js";
import { SchemachainError } from "../../engine/errors/error.js";
import type { Bucket } from "./bucket.js";

/**
 * An object's bytes as they are stored. Some servers zip or unzip an object that has a Content-Encoding on its way
 * out, and writing that back under the same encoding would ruin it. The stored size tells when they did.
 */
export async function download(bucket: Bucket, name: string): Promise<{ body: Uint8Array; etag?: string } | undefined> {
  for (const acceptedEncoding of [undefined, "gzip"]) {
    const object = await bucket.get(name, acceptedEncoding);
    if (!object) return undefined;
    const found = { body: object.body, etag: object.ETag };
    if (!acceptedEncoding && !object.ContentEncoding && object.ContentLength !== undefined) return found;
    const [stored] = (await bucket.list(name, 1)).objects;
    // An object that is not listed has just been deleted, or the listing lags. It must not be passed over unseen.
    if (stored?.name !== name || stored.size === found.body.length) return found;
    const unzip = (): Uint8Array => gunzipSync(found.body, { maxOutputLength: stored.size });
    const unzipped = object.ContentEncoding === "gzip" ? attempt(unzip) : undefined;
    if (unzipped?.length === stored.size) return { ...found, body: unzipped };
  }
  throw new SchemachainError(
    "STORE_FAILED",
    "The server recodes the object instead of sending it as it is stored. Store it without a Content-Encoding.",
  );
}

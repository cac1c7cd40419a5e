import type { HeadObjectCommandOutput } from "@aws-sdk/client-s3";
import { SchemachainError } from "../../engine/errors/error.js";
import { CHANGED } from "../large-values.js";
import { retrying } from "../retry.js";
import type { Bucket } from "./bucket.js";
import { isTransient, statusOf } from "./faults.js";
import { sameEtag } from "./etag.js";

const RANGE = 4 * 2 ** 20;
const RANGES_AHEAD = 2;

/** One state of an object, range by range: no connection waits for a slow step, and a broken one costs one range. */
export async function* readRanges(
  bucket: Bucket,
  name: string,
  head: HeadObjectCommandOutput,
): AsyncGenerator<Uint8Array> {
  const { ContentLength: size = 0, ETag: etag = "", ContentEncoding } = head;
  const fetch = async (start: number): Promise<Uint8Array> => {
    const length = Math.min(RANGE, size - start);
    // Asked for as it is stored, the server neither zips nor unzips it.
    const get = () => bucket.get(name, ContentEncoding ?? "identity", `bytes=${start}-${start + length - 1}`);
    const part = await retrying({ isTransient }, get).catch((error: unknown) => {
      throw statusOf(error) === 416 ? CHANGED : error;
    });
    if (!part || !sameEtag(part.ETag, etag)) throw CHANGED;
    if (part.body.length === length && (length === size || part.ContentRange?.startsWith(`bytes ${start}-`)))
      return part.body;
    throw new SchemachainError("STORE_FAILED", "The server does not send ranges of the object as it is stored.");
  };
  const ahead: Promise<Uint8Array>[] = [];
  for (let start = 0; start < size || ahead.length > 0;) {
    for (; start < size && ahead.length < RANGES_AHEAD; start += RANGE) {
      ahead.push(fetch(start));
      ahead.at(-1)?.catch(() => undefined);
    }
    yield await (ahead.shift() as Promise<Uint8Array>);
  }
}

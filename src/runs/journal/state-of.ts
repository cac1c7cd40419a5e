import type { Bytes } from "../../stores/file-forms/piece.js";
import type { Body } from "../../stores/store.js";
import { toBytes } from "../../system/atomic-files/bytes.js";
import { hashOf, hashOfStream } from "./digest.js";
import type { Original, OriginalFile } from "./reader.js";

/** A value in memory, or one that is streamed. */
export type Content = { body: Body } | { read(): Bytes };

/** How a value stands to what a journal has of it. Either may have been streamed, and the other not. */
export async function stateOf(
  record: Original | OriginalFile,
  content: Content,
): Promise<"original" | "written" | "edited"> {
  if ("body" in record && "body" in content) {
    if (toBytes(content.body).equals(toBytes(record.body))) return "original";
    return record.wasWritten(content.body) ? "written" : "edited";
  }
  const [before, after] =
    "body" in record ? [hashOf(record.body), record.hashLeft] : [record.before.hash, record.after.hash];
  const now = "body" in content ? hashOf(content.body) : await hashOfStream(content.read());
  return now === before ? "original" : now === after ? "written" : "edited";
}

/** A text in UTF-8, or a `Buffer` that shares the memory of the bytes. */
export function toBytes(body: Uint8Array | string): Buffer {
  return typeof body === "string" ? Buffer.from(body) : Buffer.from(body.buffer, body.byteOffset, body.length);
}

import type { Body } from "../store.js";

const OIDS = { text: 25, bytea: 17 };

/**
 * An array parameter in PostgreSQL's binary format, which pg uses for any Buffer. The text format would have both
 * sides escape and unescape every quote of every document.
 */
export function binaryArray(type: keyof typeof OIDS, items: readonly (Body | null)[]): Buffer {
  const header = [1 /* dimensions */, Number(items.includes(null)), OIDS[type], items.length, 1 /* first index */];
  const buffer = Buffer.allocUnsafe(
    items.reduce((sum, item) => sum + 4 + Buffer.byteLength(item ?? ""), header.length * 4),
  );
  let offset = header.reduce((at, field) => buffer.writeInt32BE(field, at), 0);
  for (const item of items) {
    if (typeof item !== "string" && item !== null) buffer.set(item, offset + 4);
    const length = typeof item === "string" ? buffer.write(item, offset + 4) : (item?.length ?? 0);
    offset = buffer.writeInt32BE(item === null ? -1 : length, offset) + length;
  }
  return buffer;
}

const TEXT_OID = 25;

/**
 * A `text[]` parameter in PostgreSQL's binary format, which pg uses for any Buffer. The text format would have both
 * sides escape and unescape every quote of every document.
 */
export function textArray(items: readonly string[]): Buffer {
  const header = [1 /* dimensions */, 0 /* has nulls */, TEXT_OID, items.length, 1 /* first index */];
  const buffer = Buffer.allocUnsafe(items.reduce((sum, item) => sum + 4 + Buffer.byteLength(item), header.length * 4));
  let offset = header.reduce((at, field) => buffer.writeInt32BE(field, at), 0);
  for (const item of items) {
    const length = buffer.write(item, offset + 4);
    offset = buffer.writeInt32BE(length, offset) + length;
  }
  return buffer;
}

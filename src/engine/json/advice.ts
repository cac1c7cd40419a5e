/* Works out why a text cannot be read, and the way out. A bundle has no-advice.ts instead. */
import type { Charset } from "./encoding.js";

type Encode = (text: string, charset: Charset) => Uint8Array;

/** What follows "Not valid UTF-8". */
export function forBadBytes(bytes: Uint8Array, charset: Charset, encodeAs: Encode): string {
  const offset = firstBadByte(bytes, charset, encodeAs);
  const line = new TextDecoder(charset).decode(bytes.subarray(0, offset)).split("\n").length;
  const byte = (bytes[offset] ?? 0).toString(16).padStart(2, "0");
  return (
    ` at byte ${offset} (0x${byte}), line ${line}. ` +
    "The text may be cut short or in a legacy code page such as Windows-1252: convert it to UTF-8."
  );
}

function firstBadByte(bytes: Uint8Array, charset: Charset, encodeAs: Encode): number {
  const lenient = new TextDecoder(charset, { ignoreBOM: true }).decode(bytes);
  const again = encodeAs(lenient.replace(/\p{Surrogate}/gu, "\ufffd"), charset);
  let offset = bytes.findIndex((byte, index) => byte !== again[index]);
  if (offset < 0) offset = bytes.length - 1;
  if (charset !== "utf-8") return offset - (offset % 2);
  // A bad sequence may start with the same bytes as the character that replaced it.
  while (((again[offset] ?? 0) & 0xc0) === 0x80) offset--;
  return offset;
}

/** Names what stands at `at`, if other dialects of JSON allow it. */
export function forDialect(text: string, at: number): string | undefined {
  if (/^(?:\/[/*]|#)/.test(text.slice(at, at + 2))) return "a comment, which JSON does not allow";
  const [word] = /^(?:NaN|-?Infinity)/.exec(text.slice(at, at + 9)) ?? [];
  return word && `${word}, as Python's json.dumps writes it, is no JSON; replace it with null or a string`;
}

/** What to add where this character follows a whole document. */
export function forSequel(character: string | undefined): string {
  return character === "{" ? "; name a file with a document on each line .ndjson" : "";
}

import { SchemachainError } from "../errors/error.js";
import { forBadBytes } from "./advice.js";

export type Charset = "utf-8" | "utf-16le" | "utf-16be";

/** How a text was stored, so that it can be stored the same way again. */
export interface Encoding {
  charset: Charset;
  /** The length of the byte-order mark; 0 where there is none. */
  mark: number;
}

/** Tells the encoding from the first four bytes. Without a mark, UTF-16 shows in the zero half of an ASCII character. */
export function detectEncoding(bytes: Uint8Array): Encoding {
  const [a, b, c, d] = bytes;
  if (a === 0xef && b === 0xbb && c === 0xbf) return { charset: "utf-8", mark: 3 };
  if ((a === 0 && b === 0 && d) || (a && c === 0 && d === 0 && (b === 0 || b === 0xfe))) {
    throw new SchemachainError("BAD_JSON", "The text is in UTF-32. Save it as UTF-8.");
  }
  if (a === 0xff && b === 0xfe) return { charset: "utf-16le", mark: 2 };
  if (a === 0xfe && b === 0xff) return { charset: "utf-16be", mark: 2 };
  if (a && b === 0) return { charset: "utf-16le", mark: 0 };
  if (a === 0 && b) return { charset: "utf-16be", mark: 0 };
  return { charset: "utf-8", mark: 0 };
}

const strict = (charset: Charset) => new TextDecoder(charset, { fatal: true, ignoreBOM: true });
/** Made on first use: a bundle must load where there is no `TextDecoder`, as in jsdom. */
let utf8: ReturnType<typeof strict> | undefined;

/** Decodes text that has no byte-order mark. No character is ever replaced. */
export function decodeAs(bytes: Uint8Array, charset: Charset): string {
  try {
    return (charset === "utf-8" ? (utf8 ??= strict(charset)) : strict(charset)).decode(bytes);
  } catch (cause) {
    if (!(cause instanceof TypeError)) throw cause;
    const message = `Not valid ${charset.toUpperCase()}${forBadBytes(bytes, charset, encodeAs)}`;
    throw new SchemachainError("BAD_JSON", message, { cause });
  }
}

export function encodeAs(text: string, charset: Charset): Uint8Array {
  if (charset === "utf-8") return new TextEncoder().encode(text);
  const view = new DataView(new ArrayBuffer(text.length * 2));
  for (let i = 0; i < text.length; i++) view.setUint16(i * 2, text.charCodeAt(i), charset === "utf-16le");
  return new Uint8Array(view.buffer);
}

/** Decodes a whole file. */
export function decode(bytes: Uint8Array): { text: string; encoding: Encoding } {
  const encoding = detectEncoding(bytes);
  return { text: decodeAs(bytes.subarray(encoding.mark), encoding.charset), encoding };
}

export function encode(text: string, encoding: Encoding): Uint8Array {
  return encodeAs(encoding.mark > 0 ? `\ufeff${text}` : text, encoding.charset);
}

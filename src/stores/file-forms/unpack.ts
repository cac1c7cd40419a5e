import { SchemachainError } from "../../engine/errors/error.js";
import { CHUNK_SIZE } from "../../system/atomic-files/read-chunks.js";
import { detectEncoding, type Charset, type Encoding } from "../../engine/json/encoding.js";
import { FORMS, formOfName } from "./forms.js";
import { gunzip } from "./gunzip.js";
import { isSpace, type Bytes, type Form, type Piece } from "./piece.js";

/** All that is needed to write a file again the way it came. */
export interface Packing {
  gzip: boolean;
  encoding: Encoding;
  form: Form;
}

export interface Unpacked extends Packing {
  pieces: AsyncGenerator<Piece>;
  /** Cuts what was added to the file after `pieces` ended. Absent where the form does not allow that. */
  appended?: (input: Bytes) => AsyncGenerator<Piece>;
}

export function isGzip(bytes: Uint8Array): boolean {
  return bytes[0] === 0x1f && bytes[1] === 0x8b;
}

/** Whether bytes in any of our encodings start with `[`. */
export function startsAnArray(bytes: Uint8Array): boolean {
  return bytes.find((byte, at) => byte !== 0 && !isSpace(byte) && (at > 2 || byte < 0xbb)) === 91;
}

export interface UnpackOptions {
  /** Suggests a form. A stream has none. */
  name?: string;
  /** Overrides what the name and the content suggest. */
  form?: Form;
  maxSize: number;
  /** The size of the input, where it is known. */
  size?: number;
}

/** Opens a stream of bytes: unzips it, brings it to UTF-8, and cuts it at the borders of its documents. */
export async function unpack(input: Bytes, options: UnpackOptions): Promise<Unpacked> {
  const { name, maxSize, size } = options;
  const raw = await peek(input, (head) => head.length >= 2);
  const gzip = isGzip(raw.head);
  const stored = await peek(gzip ? gunzip(raw.all) : raw.all, (head) => head.length >= 4);
  const encoding = detectEncoding(stored.head);
  const unmarked = skip(stored.all, encoding.mark);
  const { head, all } = await peek(
    encoding.charset === "utf-8" ? unmarked : toUtf8(unmarked, encoding.charset),
    (it) =>
      name === undefined
        ? it.length > maxSize || formOfStream(it, false) !== undefined
        : it.some((byte) => !isSpace(byte)),
  );
  let form: Form = startsAnArray(head) ? "array" : "json";
  if (name === undefined) form = formOfStream(head, true) ?? form;
  // An exporter may have written an array, a line for each item, under a name for lines.
  else if (!/^\s*\[\s*\n\s*\{/.test(head.toString("latin1", 0, 64))) form = formOfName(name) ?? form;
  const separator = !head.includes(10) && head.includes("}\r{") ? 13 : 10;
  form = options.form ?? form;
  const split = (text: Bytes) => FORMS[form].split(text, { separator, maxSize, size: gzip ? undefined : size });
  const growable = form === "lines" && !gzip && encoding.charset === "utf-8";
  return { gzip, encoding, form, pieces: split(all), appended: growable ? split : undefined };
}

/** A stream holds lines if its first or its second line is a whole object: the first may have been cut short. */
function formOfStream(head: Buffer, ended: boolean): Form | undefined {
  if (startsAnArray(head)) return "array";
  const text = head.toString("latin1");
  const [first = "", second = "", third] = text.trimStart().split(/\s*[\r\n]/, 3);
  const whole = (line: string): boolean => line.startsWith("{") && line.trimEnd().endsWith("}");
  const firstEnded = ended || /\S\s*[\r\n]/.test(text);
  if (firstEnded && whole(first) && first.split("{").length <= first.split("}").length) return "lines";
  if (!ended && third === undefined) return undefined;
  return first === "" || (whole(second) && !/[:[]$/.test(first)) ? "lines" : "json";
}

/** Reads until `enough` is satisfied. `all` still gives every byte. */
async function peek(input: Bytes, enough: (head: Buffer) => boolean): Promise<{ head: Buffer; all: Bytes }> {
  const source = skip(input, 0);
  const parts: Uint8Array[] = [];
  let head: Buffer = Buffer.alloc(0);
  let length = 0;
  for (let next = await source.next(); !next.done; next = await source.next()) {
    parts.push(next.value);
    // Looking again only when the length has doubled keeps one very long line from costing quadratic time.
    if ((length += next.value.length) > CHUNK_SIZE && length < head.length * 2) continue;
    if (enough((head = Buffer.concat(parts)))) break;
  }
  if (head.length < length) head = Buffer.concat(parts);
  async function* all(): AsyncGenerator<Uint8Array> {
    yield* parts.splice(0);
    yield* source;
  }
  return { head, all: all() };
}

async function* skip(input: Bytes, count: number): AsyncGenerator<Uint8Array> {
  let left = count;
  for await (const chunk of input) {
    if (chunk.length > left) yield left === 0 ? chunk : chunk.subarray(left);
    left = Math.max(0, left - chunk.length);
  }
}

async function* toUtf8(input: Bytes, charset: Charset): AsyncGenerator<Uint8Array> {
  const decoder = new TextDecoder(charset, { fatal: true, ignoreBOM: true });
  let offset = 0;
  const convert = (chunk?: Uint8Array): Uint8Array => {
    try {
      return Buffer.from(decoder.decode(chunk, { stream: chunk !== undefined }));
    } catch (cause) {
      const message = `Not valid ${charset.toUpperCase()} at or after byte ${offset}. The file may be cut short.`;
      throw new SchemachainError("BAD_JSON", message, { cause });
    }
  };
  for await (const chunk of input) {
    yield convert(chunk);
    offset += chunk.length;
  }
  yield convert();
}

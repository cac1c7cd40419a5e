import { SchemachainError } from "../../engine/errors/error.js";
import { CHUNK_SIZE } from "../../system/atomic-files/read-chunks.js";
import { detectEncoding, type Charset, type Encoding } from "../../engine/json/encoding.js";
import { formOfName } from "./forms.js";
import { LOOK_AHEAD, guessForm, isOneDocument, type Origin } from "./guess-form.js";
import { gunzip } from "./gunzip.js";
import { separatorOf } from "./lines.js";
import { isSpace, type Bytes, type Form, type Piece } from "./piece.js";
import { splitterFor, type Splitter } from "./splitter.js";
import { isWholeArray, type ItemTest } from "./whole-array.js";

/** All that is needed to write a file again the way it came. */
export interface Packing {
  gzip: boolean;
  encoding: Encoding;
  form: Form;
}

export interface Unpacked extends Packing {
  pieces: AsyncGenerator<Piece>;
  /** Cuts what was added to the file after `pieces` ended. Absent where the form does not allow that. */
  appended?: Splitter;
}

export function isGzip(bytes: Uint8Array): boolean {
  return bytes[0] === 0x1f && bytes[1] === 0x8b;
}

export interface UnpackOptions {
  /** Suggests a form. A stream has none. */
  name?: string;
  /** Overrides what the name and the content suggest. */
  form?: Form;
  /** The pointer to the documents inside each value. */
  at?: string;
  /** Whether the documents that fail go to a copy of their own. */
  divides?: boolean;
  /** Where given, an array that has no such item is one document. */
  mayBeDocument?: ItemTest;
  maxSize: number;
  /** The size of the input, where it is known. */
  size?: number;
}

/** Opens a stream of bytes: unzips it, brings it to UTF-8, and cuts it at the borders of its documents. */
export async function unpack(input: Bytes, options: UnpackOptions): Promise<Unpacked> {
  const raw = await peek(input, (head) => head.length >= 2);
  const gzip = isGzip(raw.head);
  const stored = await peek(gzip ? gunzip(raw.all) : raw.all, (head) => head.length >= 4);
  if (isGzip(stored.head)) {
    const problem = "It is gzipped twice, as when Firehose compresses what CloudWatch Logs sends";
    throw new SchemachainError("BAD_JSON", `${problem}. Unzip it once, and run again.`);
  }
  const encoding = detectEncoding(stored.head);
  const unmarked = skip(stored.all, encoding.mark);
  const text = encoding.charset === "utf-8" ? unmarked : toUtf8(unmarked, encoding.charset);
  const { form, isGuessed, head, all } = await findForm(text, options);
  const separator = separatorOf(head);
  const split = splitterFor(form, { ...options, isGuessed, separator, size: gzip ? undefined : options.size });
  const growable = form === "lines" && !gzip && encoding.charset === "utf-8";
  return { gzip, encoding, form, pieces: split(all), appended: growable ? split : undefined };
}

async function findForm(
  text: Bytes,
  { name, form, at, maxSize, mayBeDocument }: UnpackOptions,
): Promise<Peeked & { form: Form; isGuessed: boolean }> {
  const named = name === undefined ? undefined : formOfName(name);
  const given = form ?? (named === "lines" ? undefined : named);
  if (given) return { form: given, isGuessed: false, ...(await peek(text, (it) => it.some((byte) => !isSpace(byte)))) };
  const origin: Origin = name === undefined ? "stream" : named ? "named as lines" : "file";
  // Only the end of the first value shows whether it is the only one. A wrapper may be too large to wait for that.
  const limit = named || at !== undefined ? 16 * LOOK_AHEAD : Math.max(maxSize, LOOK_AHEAD);
  let guess: Form | undefined;
  const peeked = await peek(text, (it) => (guess = guessForm(it, false, origin)) !== undefined, limit);
  guess ??= guessForm(peeked.head, true, origin) ?? "json";
  if (guess !== "array" || at !== undefined || !mayBeDocument)
    return { form: guess, isGuessed: guess !== named, ...peeked };
  const whole = await peek(peeked.all, (it) => isWholeArray(it, false, mayBeDocument) === false, maxSize);
  const isOne = whole.head.length <= maxSize && isWholeArray(whole.head, true, mayBeDocument);
  return { form: isOne ? "json" : "array", isGuessed: true, ...whole };
}

/** Whether a whole value of a store is one document, which can go to a thread as it is. */
export function isPlainDocument(body: Uint8Array, { name = "", form, at }: Omit<UnpackOptions, "maxSize">): boolean {
  if (at !== undefined || isGzip(body)) return false;
  return form ? form === "json" : formOfName(name) === undefined && isOneDocument(body);
}

interface Peeked {
  head: Buffer;
  all: Bytes;
}

/** Reads until `enough` is satisfied, or past `limit`. `all` still gives every byte. */
async function peek(input: Bytes, enough: (head: Buffer) => boolean, limit = Infinity): Promise<Peeked> {
  const source = skip(input, 0);
  const parts: Uint8Array[] = [];
  let head: Buffer = Buffer.alloc(0);
  let length = 0;
  for (let next = await source.next(); !next.done; next = await source.next()) {
    parts.push(next.value);
    if ((length += next.value.length) > limit) break;
    // Looking again only when the length has doubled keeps one very long line from costing quadratic time.
    if (length > CHUNK_SIZE && length < head.length * 2) continue;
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

import fc from "fast-check";
import { Packer } from "../../../src/stores/file-forms/packer.js";
import { unpack, type UnpackOptions } from "../../../src/stores/file-forms/unpack.js";

export const runs = { seed: 7, numRuns: Number(process.env.FUZZ_RUNS ?? 400) };
export const cuts = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1, maxLength: 6 });

function chunked(bytes: Uint8Array, sizes: number[]) {
  const chunks: Uint8Array[] = [];
  for (let at = 0; at < bytes.length;) chunks.push(bytes.subarray(at, (at += sizes[chunks.length % sizes.length]!)));
  return chunks;
}

interface Options extends Partial<UnpackOptions> {
  /** For documents inside a wrapper. */
  change?(text: string): string | undefined;
  rejects?(text: string | undefined): boolean;
}

/** Reads a file in chunks of these sizes, and writes it again. A document that cannot be read is undefined. */
export async function pass(input: Uint8Array | string, sizes: number[], options: Options = {}) {
  const { change, rejects } = options;
  const file = await unpack(chunked(Buffer.from(input), sizes), { maxSize: Infinity, divides: !!rejects, ...options });
  const [parts, rejected]: [Uint8Array[], Uint8Array[]] = [[], []];
  const items: (string | undefined)[] = [];
  const [places, misses]: [string[], string[]] = [[], []];
  const packer = new Packer({ write: (part) => void parts.push(part) }, file);
  for await (const piece of file.pieces) {
    if (piece.kind === "texts") {
      const texts = piece.documents.map(({ text, error }) => (error ? undefined : text));
      const isRejected = (index: number) => rejects?.(texts[index]) === true;
      const changed = (index: number) => (texts[index] && !isRejected(index) ? change?.(texts[index]) : undefined);
      const joined = piece.join({ changed, isRejected });
      await packer.frame(joined.kept);
      rejected.push(joined.rejected ?? new Uint8Array());
      items.push(...texts);
      places.push(...piece.documents.map(({ place }) => place));
      misses.push(...(piece.misses ?? []));
      continue;
    }
    await packer.frame(piece.bytes);
    const text = (start?: number, end?: number) => Buffer.from(piece.bytes.subarray(start, end)).toString();
    if (piece.kind === "oversized" && piece.first) items.push(undefined);
    if (piece.kind === "single") items.push(text());
    if (piece.kind === "lines") items.push(...text().replace(/\n$/, "").split("\n"));
    if (piece.kind === "items")
      for (let i = 0; i < piece.spans.length; i += 2) items.push(text(piece.spans[i], piece.spans[i + 1]));
  }
  await packer.end();
  return { form: file.form, items, places, misses, again: Buffer.concat(parts), rejected: Buffer.concat(rejected) };
}

export function parsed(text: string | undefined): any {
  try {
    return JSON.parse(text ?? "");
  } catch {
    return undefined;
  }
}

/** Undefined for a file that is damaged as a whole. */
export function unlessDamaged<T>(result: Promise<T>): Promise<T | undefined> {
  return result.catch((error) => (error.code === "BAD_JSON" ? undefined : Promise.reject(error)));
}

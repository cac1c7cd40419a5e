import { gunzipSync, gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Packer } from "../../../src/stores/file-forms/packer.js";
import { unpack } from "../../../src/stores/file-forms/unpack.js";

const settings = { seed: 7, numRuns: 400 };
const space = fc.constantFrom("", " ", "\n", "\r\n  ", "\t");
const cuts = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1, maxLength: 6 });

function chunked(bytes: Uint8Array, sizes: number[]) {
  const chunks: Uint8Array[] = [];
  for (let at = 0; at < bytes.length;) chunks.push(bytes.subarray(at, (at += sizes[chunks.length % sizes.length]!)));
  return chunks;
}

async function pass(bytes: Uint8Array, sizes: number[], name: string | undefined, maxSize = Infinity) {
  const file = await unpack(chunked(bytes, sizes), { name, maxSize });
  const parts: Uint8Array[] = [];
  const items: (string | undefined)[] = [];
  const packer = new Packer({ write: (part) => void parts.push(part) }, file);
  for await (const piece of file.pieces) {
    await packer.frame(piece.bytes);
    const text = (start?: number, end?: number) => Buffer.from(piece.bytes.subarray(start, end)).toString();
    if (piece.kind === "oversized" && piece.first) items.push(undefined);
    if (piece.kind === "lines") items.push(...text().replace(/\n$/, "").split("\n"));
    if (piece.kind === "items")
      for (let i = 0; i < piece.spans.length; i += 2) items.push(text(piece.spans[i], piece.spans[i + 1]));
  }
  await packer.end();
  return { form: file.form, items, again: Buffer.concat(parts) };
}

test("an array is cut at its items wherever the chunks end, and comes out byte for byte", async () => {
  const array = fc.array(fc.tuple(space, fc.json({ stringUnit: "grapheme" }), space), { maxLength: 6 });
  await fc.assert(
    fc.asyncProperty(array, cuts, fc.constantFrom(20, Infinity), async (items, sizes, maxSize) => {
      const bytes = Buffer.from(` [${items.map((parts) => parts.join("")).join(",")}]\n`);
      const result = await pass(bytes, sizes, "a.json", maxSize);
      expect(result.again).toEqual(bytes);
      expect(result.items).toHaveLength(items.length);
      items.forEach(([before, item, after], index) => {
        if (result.items[index] !== undefined) expect(result.items[index]).toBe(item);
        else expect(Buffer.byteLength(before + item + after)).toBeGreaterThan(maxSize);
      });
    }),
    settings,
  );
});

test("what the array splitter accepts, item by item, is what JSON.parse accepts", async () => {
  const soup = fc.array(fc.constantFrom("[", "]", "{", "}", ",", '"', '"a"', "\\", ":", "1", " ", "{}"), {
    maxLength: 8,
  });
  const accepts = async (work: () => unknown) =>
    Promise.resolve()
      .then(work)
      .then(
        () => true,
        () => false,
      );
  await fc.assert(
    fc.asyncProperty(soup, cuts, async (tokens, sizes) => {
      const text = `[${tokens.join("")}]`;
      const ours = await accepts(async () =>
        (await pass(Buffer.from(text), sizes, "a.json")).items.map((it) => JSON.parse(it!)),
      );
      expect(ours, text).toBe(await accepts(() => JSON.parse(text)));
    }),
    { ...settings, numRuns: 5000 },
  );
});

test("lines keep their numbers and bytes in every encoding, zipped or not", async () => {
  const encodings = {
    utf8: (text: string) => Buffer.from(text),
    marked: (text: string) => Buffer.from(`\ufeff${text}`),
    little: (text: string) => Buffer.from(`\ufeff${text}`, "utf16le"),
    big: (text: string) => Buffer.from(`\ufeff${text}`, "utf16le").swap16(),
  };
  const values = fc.array(fc.json({ stringUnit: "grapheme" }), { minLength: 1, maxLength: 6 });
  const encoding = fc.constantFrom(...Object.values(encodings));
  await fc.assert(
    fc.asyncProperty(
      values,
      cuts,
      encoding,
      fc.boolean(),
      fc.constantFrom(20, Infinity),
      async (texts, sizes, encode, zip, max) => {
        const bytes = encode(`${texts.join("\n")}\n`);
        const result = await pass(zip ? gzipSync(bytes) : bytes, sizes, "a.ndjson", max);
        expect(zip ? gunzipSync(result.again) : result.again).toEqual(bytes);
        expect(result.items).toEqual(
          texts.map((text, at) => (Buffer.byteLength(text) > max && !result.items[at] ? undefined : text)),
        );
      },
    ),
    settings,
  );
});

test.each([
  ['{"a":1}\n{"a":2}\n', "lines"],
  ['\n\n{"a":1}', "lines"],
  ['{"a":\t"cut sho\n{"a":2}\n', "lines"],
  ['{\n  "a": {}\n}\n', "json"],
  ['{"a": {"b": 1}\n, "c": 2}\n', "json"],
  ['{"a": [\n{"b": 1}\n]}\n', "json"],
  [' [{"a":1}]', "array"],
])("a stream that holds %j is read as %s", async (text, form) => {
  expect((await pass(Buffer.from(text), [3], undefined)).form).toBe(form);
});

test.each([
  ['[\n  {"a":1},\n  {"a":2}\n]\n', "array"],
  ['[1, 2]\n{"a":2}\n', "lines"],
])("a file named for lines that holds %j is read as %s", async (text, form) => {
  expect((await pass(Buffer.from(text), [100], "a.ndjson")).form).toBe(form);
});

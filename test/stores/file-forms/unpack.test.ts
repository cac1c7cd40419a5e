import { gunzipSync, gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { cuts, pass } from "./pass.js";

const settings = { seed: 7, numRuns: 400 };
const space = fc.constantFrom("", " ", "\n", "\r\n  ", "\t");

test("an array is cut at its items wherever the chunks end, and comes out byte for byte", async () => {
  const array = fc.array(fc.tuple(space, fc.json({ stringUnit: "grapheme" }), space), { maxLength: 6 });
  await fc.assert(
    fc.asyncProperty(array, cuts, fc.constantFrom(20, Infinity), async (items, sizes, maxSize) => {
      const bytes = Buffer.from(` [${items.map((parts) => parts.join("")).join(",")}]\n`);
      const result = await pass(bytes, sizes, { name: "a.json", maxSize });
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
        (await pass(Buffer.from(text), sizes, { name: "a.json" })).items.map((it) => JSON.parse(it!)),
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
        const result = await pass(zip ? gzipSync(bytes) : bytes, sizes, { name: "a.ndjson", maxSize: max });
        expect(zip ? gunzipSync(result.again) : result.again).toEqual(bytes);
        expect(result.items).toEqual(
          texts.map((text, at) => (Buffer.byteLength(text) > max && !result.items[at] ? undefined : text)),
        );
      },
    ),
    settings,
  );
});

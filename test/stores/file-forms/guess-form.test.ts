import fc from "fast-check";
import { expect, test } from "vitest";
import { isPlainDocument } from "../../../src/stores/file-forms/unpack.js";
import { layouts, tokens, type Tokens } from "../../engine/json/texts.js";
import { cuts, parsed, pass, runs, unlessDamaged } from "./pass.js";

const object = tokens.map((it): Tokens => ({ members: [['"a"', it]] }));

test.each([
  // The text, and its form on standard input, as a.json and as a.ndjson.
  ['{"a":1}\n{"a":2}\n', "lines lines lines"],
  ['{"a":1}\r\n\r\n{"a":2}', "lines lines lines"],
  ['\n\n{"a":1}', "lines json lines"],
  ['{"a":"}{"}\n', "lines json lines"],
  ['{"a":1}\n{"cut', "lines lines lines"],
  ['{"a":1}\n// the end\n', "lines json lines"],
  ['{"a":\t"cut sho\n{"a":2}\n', "lines lines lines"],
  ['{"a":1,\n{"a":2}\n', "lines lines lines"],
  ['ail":1}\n{"a":2}\n', "lines lines lines"],
  ['{"a":1}{"a":2\n{"a":3}\n', "lines lines lines"],
  ['{"a":1}{"a":2}', "concatenated concatenated concatenated"],
  ['{"a":1}{"a":2}\n{"a":3}\n', "concatenated concatenated lines"],
  ['{\n  "a": 1\n}\n{\n  "a": 2\n}\n', "concatenated concatenated concatenated"],
  ['\x1e{"a":1}\n\x1e{"a":2}\n', "concatenated concatenated lines"],
  ['{\n  "a": {}\n}\n', "json json concatenated"],
  ['{"a": {"b": 1}\n, "c": 2}\n', "json json concatenated"],
  ['{"a": [\n{"b": 1}\n]}\n', "json json concatenated"],
  ['{"a": [\n{"b": 1}\n{"b": 2}\n', "json json lines"],
  ['{"a": [{"b": 1},\n{"b": 2}', "json json lines"],
  ['{"a"\n{"b": 1}\n}', "json json lines"],
  [' [{"a":1}]', "array array lines"],
  ['[\n  {"a":1},\n  {"a":2}\n]\n', "array array array"],
])("%j is read as %s", async (text, forms) => {
  for (const size of [3, 100]) {
    const found = [undefined, "a.json", "a.ndjson"].map(async (name) => (await pass(text, [size], { name })).form);
    expect((await Promise.all(found)).join(" ")).toBe(forms);
  }
  for (const bytes of [Buffer.from(text), Buffer.from(`\ufeff${text}`, "utf16le")])
    expect(isPlainDocument(bytes, { name: "a.json" })).toBe(forms.split(" ")[1] === "json");
});

test("one document is one document in any layout", async () => {
  const property = fc.asyncProperty(object, layouts, cuts, async (it, print, sizes) => {
    expect((await pass(print(it), sizes, { name: "a.json" })).items).toEqual([print(it)]);
    expect(isPlainDocument(Buffer.from(print(it)), { name: "a.json" })).toBe(true);
  });
  await fc.assert(property, runs);
});

test("values in a row are found wherever the chunks end, and come out byte for byte", async () => {
  const gap = fc.constantFrom("", " ", "\n", "\r\n", "\n\n", "\n\ufeff");
  const row = fc.array(fc.tuple(object, layouts, gap), { minLength: 2, maxLength: 5 });
  const property = fc.asyncProperty(row, cuts, fc.constantFrom(30, Infinity), async (values, sizes, maxSize) => {
    const texts = values.map(([it, print]) => print(it).trim());
    const text = texts.map((it, index) => it + values[index]![2]).join("");
    const { items, again } = await pass(text, sizes, { name: "a", maxSize });
    const found = items.map((it) => it?.trim()).filter((it) => it !== "");
    expect(again.toString()).toBe(text);
    expect(found).toEqual(texts.map((it, at) => (Buffer.byteLength(it) > maxSize - 8 && !found[at] ? undefined : it)));
  });
  await fc.assert(property, runs);
});

test("no damage makes an object inside a document pass for one", async () => {
  const inner = '{"inner":true}';
  const shapes = fc.constantFrom(
    `{"a":${inner},"b":[${inner}]}`,
    `{\n  "a": [\n    ${inner},\n    ${inner}\n  ]\n}`,
    `{"a":[\n${inner},\n${inner}\n]}`,
    `{"s":"}{","a":\n${inner}\n,"b":\n  ${inner}\n}`,
    `{\n"a": {\n"inner": true\n},\n"b": [\n{\n"inner": true\n}\n]\n}`,
  );
  const damage = fc.tuple(fc.nat(), fc.nat(60), fc.constantFrom("", "", '"', "}", "{", "]", ","));
  const files = fc.tuple(fc.array(shapes, { minLength: 1, maxLength: 3 }), fc.constantFrom("", "\n"));
  const name = fc.constantFrom("a.json", undefined);
  const property = fc.asyncProperty(
    files,
    damage,
    cuts,
    name,
    async ([docs, gap], [at, length, added], sizes, name) => {
      const whole = docs.join(gap);
      const start = at % whole.length;
      // A stream that starts with a whole line is believed to hold lines, of which one may be cut.
      fc.pre(name !== undefined || gap === "" || docs[0]!.includes("\n"));
      const text = whole.slice(0, start) + added + whole.slice(start + length);
      const result = await unlessDamaged(pass(text, sizes, { name }));
      expect(result?.items.filter((it) => parsed(it)?.inner) ?? [], text).toEqual([]);
      if (result) expect(result.again.toString()).toBe(text);
    },
  );
  await fc.assert(property, { ...runs, numRuns: runs.numRuns * 10 });
});

test("a line that is cut where a value could follow stops a file that only seems to hold lines", async () => {
  const text = '{"a":1}\n{"a":\n{"a":3}\n';
  await expect(pass(text, [5], { name: "a.json" })).rejects.toThrow(/line 3 .* --form lines/);
  for (const options of [{}, { name: "a.jsonl" }, { name: "a.json", form: "lines" as const }])
    expect((await pass(text, [5], options)).items).toHaveLength(3);
});

test("a document that takes several lines far into a file of lines stops that file", async () => {
  const text = `${'{"a":1}\n'.repeat(10_000)}{"a": [\n  {"b":1}\n]}\n`;
  await expect(pass(text, [70_000], { name: "a.json" })).rejects.toThrow(/line 10002 .* --form concatenated/);
  expect((await pass(text, [70_000], { name: "a.json", form: "concatenated" })).items).toHaveLength(10_001);
});

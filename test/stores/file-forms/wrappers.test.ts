import fc from "fast-check";
import { expect, test } from "vitest";
import { unpack } from "../../../src/stores/file-forms/unpack.js";
import { layouts, tokens, type Tokens } from "../../engine/json/texts.js";
import { cuts, parsed, pass, runs, unlessDamaged } from "./pass.js";

const paths = fc.array(fc.constantFrom("*", "*", "a", "0"), { minLength: 1, maxLength: 3 });
const wrappers = fc.array(tokens, { minLength: 2, maxLength: 2 }).map(([a, b]): Tokens => ({
  members: [
    ['"\\u0061"', a!],
    ['"0"', [b!, a!]],
  ],
}));

const membersOf = (it: Tokens): [string, Tokens][] =>
  typeof it === "string"
    ? []
    : Array.isArray(it)
      ? it.map((item, index) => [String(index), item])
      : it.members.map(([name, item]) => [JSON.parse(name), item]);

function select(it: Tokens, [key, ...rest]: string[]): Tokens[] {
  if (key === undefined) return it === "null" ? [] : [it];
  return membersOf(it).flatMap(([name, item]) => (key === "*" || key === name ? select(item, rest) : []));
}

const compact = (it: Tokens): string =>
  typeof it === "string"
    ? it
    : Array.isArray(it)
      ? `[${it.map(compact).join()}]`
      : `{${it.members.map(([name, item]) => `${name}:${compact(item)}`).join()}}`;
const tight = (text: string) => text.replace(/("(?:[^"\\]|\\.)*")|\s+/gs, "$1");

test("the documents at a pointer are found wherever the chunks end, and all around them stays", async () => {
  const property = fc.asyncProperty(wrappers, paths, layouts, cuts, async (it, path, print, sizes) => {
    const options = { name: "a.json", at: `/${path.join("/")}`, change: (text: string) => `<${text}>` };
    const text = print(it);
    const { items, again } = await pass(text, sizes, options);
    expect(items.map((item) => tight(item!))).toEqual(select(it, path).map(compact));
    expect(again.toString().replace(/[<>]/g, "")).toBe(text);
    expect(again.length).toBe(Buffer.byteLength(text) + items.length * 2);
  });
  await fc.assert(property, runs);
});

test("every document is in the copy or in the rejects, and both read as the source did", async () => {
  const forms = fc.constantFrom("json", "lines", "concatenated", "array" as const);
  const lists = fc.array(wrappers, { minLength: 1, maxLength: 3 });
  const limits = fc.constantFrom(60, Infinity);
  const property = fc.asyncProperty(lists, paths, forms, cuts, limits, async (list, path, form, sizes, maxSize) => {
    const texts = list.map(compact);
    const text = { json: texts[0]!, lines: texts.join("\n"), concatenated: texts.join(""), array: `[${texts.join()}]` };
    const options = { form, at: `/${path.join("/")}` };
    const read = async (bytes: Buffer | string) => (bytes.length ? (await pass(bytes, [1e6], options)).items : []);
    const rejects = (it: string | undefined) => it === undefined || it.length % 2 === 0;
    const { items, again, rejected } = await pass(text[form], sizes, { ...options, maxSize, rejects });
    expect(await read(again)).toEqual(items.filter((it) => !rejects(it)));
    expect([...(await read(again)), ...(await read(rejected))].sort()).toEqual((await read(text[form])).sort());
    expect(rejected.length > 0).toBe(items.some(rejects));
  });
  await fc.assert(property, runs);
});

test("what the walker accepts, where it looks at everything, is what JSON.parse accepts", async () => {
  const soup = fc.array(fc.constantFrom("[", "]", "{", "}", ",", '"', '"a"', '"a":', ":", "1", " ", "{}"), {
    maxLength: 7,
  });
  const property = fc.asyncProperty(soup, cuts, fc.boolean(), async (parts, sizes, isArray) => {
    const text = isArray ? `[${parts.join("")}]` : `{${parts.join("")}}`;
    const result = await unlessDamaged(pass(text, sizes, { form: "json", at: "/*" }));
    expect(result?.items.every((it) => parsed(it) !== undefined) ?? false, text).toBe(parsed(text) !== undefined);
  });
  await fc.assert(property, { ...runs, numRuns: runs.numRuns * 10 });
});

test.each([
  ['{"u":{"a/b":1,"c":null}}', "/u/*", ["#/u/a~1b"], ["#/u/c"]],
  ['{"u":[{"d":1},{},2]}', "/u/*/d", ["#/u/0/d"], ["#/u/1", "#/u/2"]],
  ['{"d":1}\n\n{"x":1}\n{"d":1\n{"d":1,"d":2}\n', "/d", [":1#/d", ":4", ":5"], [":3"]],
  ['{"d":1}{"d":2}', "/d", ["[0]#/d", "[1]#/d"], []],
  ['[{"d":1},{"d":2}]', "/d", ["#/0/d", "#/1/d"], []],
  ['[{"d":1},{"d":2}]', "/*/d", ["#/0/d", "#/1/d"], []],
])("in %j, %s gives the keys %j, and finds nothing in %j", async (text, at, places, misses) => {
  expect(await pass(text, [5], { name: "a.json", at })).toMatchObject({ places, misses });
});

test.each(["", '{"u":[{}', '{"u":[{},]}', '{"u":[],"u":[]}', '{"u":[]} x'])(
  "the wrapper %j is damaged",
  async (text) => {
    await expect(pass(text, [3], { name: "a.json", at: "/u/*" })).rejects.toMatchObject({ code: "BAD_JSON" });
  },
);

test.each([undefined, "/rows/*/doc"])("with the pointer %s, a long text is never held whole", async (at) => {
  const chunk = Buffer.from((at ? '{"doc":{"a":1}},' : '{"a":1}').repeat(4096));
  let [read, given, most] = [0, 0, 0];
  function* input() {
    const chunks = [Buffer.from(at ? '{"rows":[' : "{}"), ...Array(100).fill(chunk), Buffer.from(at ? "{}]}" : "")];
    for (const it of chunks) yield ((read += it.length), it);
  }
  for await (const piece of (await unpack(input(), { name: "a.json", at, maxSize: 2 ** 28 })).pieces) {
    most = Math.max(most, read - given);
    given += piece.bytes.length;
  }
  expect(given).toBe(read);
  expect(most).toBeLessThan(1.25 * 2 ** 20);
});

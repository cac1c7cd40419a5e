import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { watchLosses } from "../../../src/checks/losses/watch-losses.js";

function lost(input: any, step: (document: any) => unknown, consumes: string[] = []) {
  const found: string[] = [];
  const leg: any = { step: { file: "step.ts" }, from: { markerPaths: [["meta", "v"]] } };
  const observe = watchLosses((_, pointers) => pointers.forEach((it) => found.push(it)));
  const done = observe(leg, { consumes, run: step }, input)!;
  done.accepted!(step(input));
  return found;
}

describe("a loss", () => {
  test.each<[string, unknown, unknown, string[]]>([
    ["items keyed by an id they lack", { p: [{ t: "a" }, { t: "b" }] }, { p: { undefined: { t: "b" } } }, ["/p/*/t"]],
    ["a letter that is in another word", { t: "a", s: "x" }, { s: "x", state: "available" }, ["/t"]],
    ["a word of an untouched sentence", { t: "a", s: "a book" }, { s: "a book" }, ["/t"]],
    ["a word of a moved sentence", { t: "a", s: "a book" }, { z: "a book" }, ["/t"]],
    ["a word of an edited sentence", { t: "a", s: "a book" }, { s: "a book!" }, ["/t"]],
    ["a number that an untouched field has", { n: 1, m: 1 }, { m: 1 }, ["/n"]],
    ["a number that the new marker has", { n: 2, meta: { v: 1 } }, { meta: { v: 2 } }, ["/n"]],
    ["one of two flags", { a: true, b: true }, { flags: { b: true } }, ["/a"]],
    ["a value that is a moved key's name", { x: "title", o: { title: 5 } }, { p: { title: 5 } }, ["/x"]],
    ["a text cut short", { s: "a long description" }, { s: "a long" }, ["/s"]],
    ["a middle name", { s: "Ursula Kroeber Guin" }, { first: "Ursula", last: "Guin" }, ["/s"]],
    ["accents", { s: "Émile Zola" }, { s: "Emile Zola" }, ["/s"]],
    ["a fraction and a sign", { a: 19.99, b: -5 }, { a: 19, b: 5 }, ["/a", "/b"]],
    ["each item", { l: [{ x: 7 }, { x: 7 }, { x: 8 }] }, { l: [{}, {}, {}] }, ["/l/*/x", "/l/*/x", "/l/*/x"]],
    ["the last digit of a long id", { id: 3791411052119578828n }, { id: "3791411052119578829" }, ["/id"]],
    ["a key with a slash", { "a/b": "gone" }, {}, ["/a~1b"]],
  ])("%s", (_, before, after, pointers) => expect(lost(before, () => after)).toEqual(pointers));

  test("is seen when the step mutates its input", () => {
    expect(lost({ a: { b: "text" } }, (it) => (delete it.a.b, it))).toEqual(["/a/b"]);
  });
});

describe("no loss", () => {
  test.each<[string, unknown, unknown]>([
    ["moves and swaps", { a: 1, b: 2, c: "x" }, { a: 2, b: 1, d: { e: ["x"] } }],
    ["other types", { a: 1, b: "7.50", c: "True", d: false }, { a: "1", b: 7.5, c: true, d: 0 }],
    ["a long id as text", { id: 3791411052119578828n }, { id: "3791411052119578828" }],
    ["a value that became a key", { l: [{ id: "a", n: 1 }] }, { l: { a: { n: 1 } } }],
    ["joined values", { a: "J", b: "Li", n: 4 }, { s: "Li, J (4)" }],
    ["values run together", { l: ["a", "b", "7"] }, { s: "ab7" }],
    ["joined lines", { l: ["x = {\n", "\n", "}"] }, { s: "x = {\n\n}" }],
    ["a prefix", { id: "beef" }, { id: "0xbeef" }],
    ["a split name", { s: "Le Guin, Ursula" }, { given: "Ursula", family: "Le Guin" }],
    ["a split date", { d: "2020-01-05" }, { day: 5, month: 1, year: 2020 }],
    ["separators", { isbn: "0-306-40615-2" }, { isbn10: "0306406152" }],
    ["parsed JSON", { s: '{"a":"\\u00e9\\n","b":[1.0,null]}' }, { s: { a: "é\n", b: [1, null] } }],
    ["printed JSON", { o: { a: "x\ny", b: true } }, { o: '{"a":"x\\ny","b":true}' }],
    ["a value hoisted from every item", { l: [{ c: 1 }, { c: 1 }] }, { c: 1, l: [{}, {}] }],
    ["sorted items without repeats", { l: ["b", "a", "a"] }, { l: ["a", "b"] }],
    ["a redundant field", { year: 1999, date: "1999-02-03" }, { date: "1999-02-03" }],
    ["flags as a list", { bold: true }, { styles: ["bold"] }],
    ["empty values", { a: null, b: "", c: [], d: {} }, {}],
    ["markers", { meta: { v: 1 }, c: [{ schemaVersion: "1" }], jsonSchemaVersions: ["1"] }, { meta: { v: 2 } }],
  ])("%s", (_, before, after) => expect(lost(before, () => after)).toEqual([]));

  test("what the step consumes, and all below it", () => {
    const input = { a: [{ x: { y: 1 }, z: 2 }], b: { k: { v: 3 } }, c: [4, 5] };
    expect(lost(input, () => ({}), ["/a/*/x", "/b/*/v", "/c/0"])).toEqual(["/a/*/z", "/c/*"]);
  });

  test("a renamed value that equals a consumed one", () => {
    expect(lost({ a: 1, b: 1 }, () => ({ c: 1 }), ["/a"])).toEqual([]);
  });

  test("any document that is moved whole", () => {
    const property = fc.property(fc.jsonValue(), (value) => lost({ a: value }, (it) => ({ b: [it.a] })).length === 0);
    fc.assert(property, { seed: 1, numRuns: 500 });
  });
});

test("a large document with many joined and many lost values", () => {
  const cells = Array.from({ length: 10_000 }, (_, i) => ({ id: `lost-${i}-q`, lines: [`line ${i} of text\n`, "x"] }));
  const pointers = lost({ cells }, (it) => ({ cells: it.cells.map((cell: any) => ({ text: cell.lines.join("") })) }));
  expect(new Set(pointers)).toEqual(new Set(["/cells/*/id"]));
  expect(pointers).toHaveLength(10_000);
});

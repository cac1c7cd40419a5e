import fc from "fast-check";
import { expect, test } from "vitest";
import { Budget } from "../../../src/checks/changes/budget.js";
import { changesInWords } from "../../../src/checks/changes/describe.js";
import { amount, flag, linesOf, list, object, studied, studyOf, text } from "./studies.js";

const one = (name: string, schema: object) => object({ [name]: schema }, [name]);

test.each<[string, object, object, (doc: any) => unknown, string[]]>([
  ["a factor", one("kg", amount), one("g", amount), ({ kg }) => ({ g: kg * 1000 }), ["/kg scaled /g ×1000"]],
  ["an odd divisor", one("a", amount), one("b", amount), ({ a }) => ({ b: a / 2.54 }), ["/a scaled /b ÷2.54"]],
  ["an offset", one("c", amount), one("f", amount), ({ c }) => ({ f: c * 1.8 + 32 }), ["/c scaled /f ×1.8 +32"]],
  ["another type", one("n", amount), one("n", text), ({ n }) => ({ n: String(n) }), ["/n converted /n to a string"]],
  ["a copy", one("a", text), object({ a: text, b: text }), ({ a }) => ({ a, b: a }), ["/a copied /b", "/a kept /a"]],
  [
    "two flags that swap",
    object({ a: flag, b: flag }, ["a", "b"]),
    object({ a: flag, b: flag }),
    ({ a, b }) => ({ a: b, b: a }),
    ["/a moved /b", "/b moved /a"],
  ],
  [
    "a whole object that moves",
    one("to", object({ city: text, zip: text, lines: list(text) })),
    one("ship", one("to", object({ city: text, zip: text, lines: list(text) }))),
    (doc) => ({ ship: doc }),
    ["/to moved /ship/to"],
  ],
  [
    "a drop beside a fill of the same type",
    one("old", flag),
    one("fresh", flag),
    () => ({ fresh: true }),
    ["/old dropped", "filled /fresh true"],
  ],
  [
    "a join",
    object({ a: text, b: text }, ["a", "b"]),
    one("c", text),
    ({ a, b }) => ({ c: `${a} ${b}` }),
    ["/a joined /c", "/b joined /c"],
  ],
  ["a split", one("a", text), one("a", list(text)), ({ a }) => ({ a: a.split(",") }), ["/a split /a/*"]],
  [
    "a list that becomes a map",
    one("all", list(object({ id: text, n: amount }, ["id", "n"]))),
    one("all", { type: "object", additionalProperties: one("twice", amount) }),
    ({ all }) => ({ all: Object.fromEntries(all.map(({ id, n }: any) => [id, { twice: n * 2 }])) }),
    ["/all/*/id moved /all/*/#", "/all/*/n scaled /all/*/twice ×2"],
  ],
  [
    "items that are sorted and scaled",
    one("all", list(object({ id: text, n: amount }, ["id", "n"]))),
    one("all", list(object({ id: text, n: amount }))),
    ({ all }) => ({ all: all.reverse().map((it: any) => ({ ...it, n: it.n * 10 })) }),
    expect.arrayContaining(["/all reordered /all", "/all/*/n scaled /all/*/n ×10"]),
  ],
])("the table shows %s", (_, before, after, step, lines) => {
  expect(studied(before, after, step).lines).toEqual(lines);
});

test("a mapping lists each value", () => {
  const [before, after] = [one("state", { enum: ["new", "sent"] }), one("status", { enum: ["open", "shipped"] })];
  const { changes } = studied(before, after, ({ state }) => ({ status: state === "new" ? "open" : "shipped" }));
  expect(changes).toMatchObject([
    {
      from: "/state",
      to: "/status",
      how: "mapped",
      pairs: [
        ["new", "open"],
        ["sent", "shipped"],
      ],
    },
  ]);
});

test("a recursion is one line", () => {
  const tree = (name: string) => object({ [name]: text, parts: list({ $ref: "#" }) });
  const rename = ({ a, parts }: any): unknown => ({ b: a, parts: parts?.map(rename) });
  const moves = studied(tree("a"), tree("b"), rename).changes.filter(({ how }) => how !== "kept");
  expect(moves).toMatchObject([{ from: "/a", to: "/b", how: "moved", atAnyDepth: true }]);
});

test("whichever fields a step renames and drops, the table names just those, and nothing is doubted", () => {
  const kinds = [text, flag, amount, { enum: ["x", "y", "z"] }, { type: "integer", minimum: 0, maximum: 9 }];
  const field = fc.record({
    kind: fc.constantFrom(...kinds),
    fate: fc.constantFrom("kept", "moved", "dropped"),
    isRequired: fc.boolean(),
  });
  const property = fc.property(
    fc.array(field, { minLength: 1, maxLength: 6 }),
    fc.boolean(),
    fc.nat(),
    (fields, inList, seed) => {
      const named = fields.map((it, at) => ({
        ...it,
        old: `f${"abcdef"[at]}`,
        now: it.fate === "kept" ? `f${"abcdef"[at]}` : `g${"uvwxyz"[at]}`,
      }));
      const left = named.filter(({ fate }) => fate !== "dropped");
      const required = named.filter((it) => it.isRequired).map((it) => it.old);
      const before = object({ id: text, ...Object.fromEntries(named.map((it) => [it.old, it.kind])) }, [
        "id",
        ...required,
      ]);
      const after = object({ id: text, ...Object.fromEntries(left.map((it) => [it.now, it.kind])) });
      const step = (doc: any) => ({ id: doc.id, ...Object.fromEntries(left.map((it) => [it.now, doc[it.old]])) });
      const { lines, doubts } = inList
        ? studied(one("all", list(before)), one("all", list(after)), ({ all }) => ({ all: all.map(step) }), {}, seed)
        : studied(before, after, step, {}, seed);
      const at = inList ? "/all/*/" : "/";
      const expected = named.flatMap(({ fate, old, now }) =>
        fate === "kept" ? [] : `${at}${old} ${fate}${fate === "moved" ? ` ${at}${now}` : ""}`,
      );
      expect([lines.filter((it) => !it.includes(" kept ")), doubts]).toEqual([expected.sort(), []]);
    },
  );
  fc.assert(property, { seed: 19, numRuns: 25 });
});

const whole = (maximum: number) => ({ type: "integer", minimum: 0, maximum });
const both = (a: object, b: object) => object({ a, b }, ["a", "b"]);

test.each<[string, object, object, (doc: any) => unknown, string[]]>([
  [
    "a small number that is joined, and not dropped",
    both(text, whole(99)),
    one("c", text),
    ({ a, b }) => ({ c: `${a}:${b}` }),
    ["/a joined /c", "/b joined /c"],
  ],
  [
    "which item of a pair goes where",
    one("at", { ...list(amount), minItems: 2, maxItems: 2 }),
    both(amount, amount),
    ({ at }) => ({ a: at[1], b: at[0] }),
    ["/at/* moved /a from item 1", "/at/* moved /b from item 0"],
  ],
  [
    "that digits are lost",
    one("a", whole(1e6)),
    one("b", whole(1e6)),
    ({ a }) => ({ b: Math.floor(a / 60) }),
    ["/a scaled /b ÷60, rounded"],
  ],
  [
    "a small change to a large number",
    one("a", { type: "integer", minimum: 1e12, maximum: 2e12 }),
    one("a", amount),
    ({ a }) => ({ a: a + 1 }),
    ["/a scaled /a +1"],
  ],
  [
    "a null that goes",
    one("a", { type: ["string", "null"] }),
    object({ a: text }),
    ({ a }) => ({ a: a ?? undefined }),
    ["/a dropped where it is null", "/a kept /a"],
  ],
])("the table tells %s", (_, before, after, step, lines) => {
  expect(studied(before, after, step).lines).toEqual(lines);
});

const tableOf = (schema: object, documents: unknown[], step: (doc: any) => unknown, embedded = new Map()) =>
  linesOf(studyOf(schema, schema, documents, step, { embedded }).changes);
const times = <T>(length: number, make: (at: number) => T): T[] => Array.from({ length }, (_, at) => make(at));

test("embedded documents that swap are not kept, although their own steps change them", () => {
  const address = object({ city: text });
  const schema = { ...both({ $ref: "#/$defs/address" }, { $ref: "#/$defs/address" }), $defs: { address } };
  const documents = times(10, (at) => ({ a: { city: `Bern ${at}` }, b: { city: `Oslo ${at}` } }));
  const swap = ({ a, b }: any) => ({ a: { town: b.city, land: "?" }, b: { town: a.city, land: "?" } });
  expect(tableOf(schema, documents, swap, new Map([[address, "address"]]))).toEqual(["/a moved /b", "/b moved /a"]);
});

test("a value that goes with its item is not given as the reason", () => {
  const documents = times(9, (at) => ({ all: times(3, (n) => ({ name: `item ${at} ${n}`, n: at + n })) }));
  expect(tableOf({}, documents, ({ all }) => ({ all: all.filter(({ n }: any) => n) }))).toEqual(
    expect.arrayContaining(["/all/*/n dropped where it is 0", "/all/*/name dropped 1 of 27 values"]),
  );
});

test("an entry named # is an entry", () => {
  const schema = one("a", { type: "object", additionalProperties: amount });
  const documents = times(9, (at) => ({ a: { x: at + 20, "#": at + 40 } }));
  const step = ({ a }: any) => ({ a: { x: a.x * 10, "#": a["#"] * 10 } });
  expect(tableOf(schema, documents, step)).toEqual(["/a/* scaled /a/* ×10", "/a/*/# kept /a/*/#"]);
});

test("a budget leaves out what would take minutes, and nothing else", () => {
  const deep = times(900, String).reduce((inner: unknown, it) => [it, inner], []);
  const documents = [times(5, Number), deep, times(100_000, Number), times(5000, Number), times(9, Number)];
  const step = (all: any[]) => all.slice(1).map((it) => (typeof it === "number" ? it + 0.5 : it));
  const { cases } = studyOf({}, {}, documents, step, { budget: new Budget() });
  expect(cases.map(({ before }) => documents.indexOf(before.document))).toEqual([0, 4]);
});

test("a line break in a name starts no line", () => {
  const change = { type: "doc", step: "step.ts", from: "/a\n  All else is kept.", how: "dropped", count: 1 } as const;
  expect(changesInWords([change], []).join().split("\n")).toHaveLength(2);
});

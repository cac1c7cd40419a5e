import fc from "fast-check";
import { expect, test } from "vitest";
import { amount, flag, list, object, studied, text } from "./studies.js";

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

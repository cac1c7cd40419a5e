import fc from "fast-check";
import { beforeAll, expect, test } from "vitest";
import { openRepository, type Repository } from "../../../src/index.js";
import { JsonDocument, parse } from "../../../src/engine/json/document.js";
import { decode, encode } from "../../../src/engine/json/encoding.js";
import { normalDecimal } from "../../../src/engine/json/exact-number.js";
import { scan } from "../../../src/engine/json/scan.js";
import { parseTree, type Node } from "../../../src/engine/json/tree.js";
import { equal, stringify } from "../../../src/engine/json/value.js";
import { folder } from "../../support/folders.js";
import { chain } from "../../support/repositories.js";
import { indented, layouts, texts, tokens, type Tokens } from "./texts.js";

const runs = { seed: 1, numRuns: Number(process.env.FUZZ_RUNS ?? 500) };
const open = (step: string) => openRepository(folder(chain(step)));
const marked = (version: string, a: Tokens, b: Tokens): Tokens => ({
  members: [
    ['"a"', a],
    ['"schemaVersion"', `"${version}"`],
    ['"b"', b],
  ],
});

let identity: Repository;
beforeAll(async () => void (identity = await open("(doc) => doc")));

test("an identity step changes nothing but the marker", () => {
  const property = fc.property(tokens, tokens, layouts, (a, b, print) => {
    for (const other of [b, a, "null"]) {
      expect(identity.upgradeText(print(marked("1", a, other)))).toBe(print(marked("2", a, other)));
    }
  });
  fc.assert(property, runs);
});

/** The scalars of a text by place, with numbers as exact decimals. */
function exactly(text: string) {
  const visit = (node: Node): unknown => {
    if (node.kind === "array") return node.children!.map(visit);
    if (node.children) return new Map(node.children.map((child) => [child.key, visit(child)]));
    const spelled = text.slice(node.start, node.end);
    return /^[-\d]/.test(spelled) ? `number ${normalDecimal(spelled)}` : JSON.parse(spelled);
  };
  return visit(parseTree(text, 100));
}

test.each<[string, (a: Tokens, b: Tokens) => [Tokens, Tokens]]>([
  ["({ ...doc, a: doc.b, b: doc.a })", (a, b) => [b, a]],
  ["({ ...doc, a: [doc.b, { x: doc.a }], b: null })", (a, b) => [[b, { members: [['"x"', a]] }], "null"]],
  ["({ ...doc, a: [], b: [doc.a, doc.b] })", (a, b) => [[], [a, b]]],
])("values that %s moves keep their exact value", async (step, move) => {
  const repo = await open(`(doc) => ${step}`);
  const property = fc.property(tokens, tokens, layouts, (a, b, print) => {
    expect(exactly(repo.upgradeText(print(marked("1", a, b))))).toEqual(exactly(print(marked("2", ...move(a, b)))));
  });
  fc.assert(property, runs);
});

/** The numbers of a text as they are spelled, by place. */
function spelled(text: string) {
  const visit = (node: Node): unknown => {
    if (node.children) return new Map(node.children.map((child, index) => [child.key ?? index, visit(child)]));
    return /^[-\d]/.exec(text.slice(node.start, node.end)) && text.slice(node.start, node.end);
  };
  return visit(parseTree(text, 100));
}

test.each<[string, (a: Tokens, b: Tokens) => [Tokens, Tokens]]>([
  ["({ ...doc, a: doc.b, b: doc.a })", (a, b) => [b, a]],
  ["({ ...doc, a: [doc.b, { x: doc.a }], b: null })", (a, b) => [[b, { members: [['"x"', a]] }], "null"]],
  ["({ ...doc, b: [doc.a, doc.b, doc.a] })", (a, b) => [a, [a, b, a]]],
  [
    "({ ...doc, a: [0, 1, 5, 7.5, 100], b: [doc.b, doc.a] })",
    (a, b) => [
      ["0", "1", "5", "7.5", "100"],
      [b, a],
    ],
  ],
])("numbers that %s moves or copies keep their spelling, and no other takes it on", async (step, move) => {
  const repo = await open(`(doc) => ${step}`);
  const property = fc.property(tokens, tokens, layouts, (a, b, print) => {
    expect(spelled(repo.upgradeText(print(marked("1", a, b))))).toEqual(spelled(print(marked("2", ...move(a, b)))));
  });
  fc.assert(property, runs);
});

test("a step that refuses tracers still has its numbers followed, by keys and order", async () => {
  const repo = await open(`({ opacity, layers, ...doc }) => {
    if (opacity > 1) throw new Error("too opaque");
    return { ...doc, style: { alpha: opacity }, layers: layers.map(({ w, n }) => ({ weight: w, times: n })) };
  }`);
  expect(repo.upgradeText('{"schemaVersion":"1","opacity":1.0,"layers":[{"w":0.0,"n":0},{"w":0,"n":0.0}]}')).toBe(
    '{"schemaVersion":"2","style":{"alpha":1.0},"layers":[{"weight":0.0,"times":0},{"weight":0,"times":0.0}]}',
  );
});

test("whatever value replaces a text's own is what is written", () => {
  const property = fc.property(texts, texts, (old, other) => {
    const { value, exact } = new JsonDocument(other);
    expect(JSON.parse(new JsonDocument(old).write(value, exact), unsigned)).toEqual(JSON.parse(other, unsigned));
  });
  const unsigned = (_: string, value: unknown) => (value === 0 ? 0 : value);
  fc.assert(property, runs);
});

test("what a step adds is laid out as the rest is", async () => {
  const repo = await open("(doc) => ({ ...doc, b: { added: [{ n: 1 }, {}] } })");
  const added: Tokens = { members: [['"added"', [{ members: [['"n"', "1"]] }, { members: [] }]]] };
  const property = fc.property(
    tokens,
    fc.constantFrom("", " ", "    ", "\t"),
    fc.constantFrom("\n", "\r\n"),
    (a, ...style) => {
      const print = indented(...style);
      expect(repo.upgradeText(print(marked("1", a, "null")))).toBe(print(marked("2", a, added)));
    },
  );
  fc.assert(property, runs);
});

const damage = fc.tuple(fc.nat(), fc.nat(2), fc.constantFrom("", ...'"\\,:{}[]0-+.eEu/*\t\n\0\u00a0\ufeff n'));
const damaged = fc
  .tuple(texts, fc.array(damage, { maxLength: 2 }))
  .map(([text, edits]) =>
    edits.reduce(
      (it, [at, cut, put]) => it.slice(0, at % (it.length + 1)) + put + it.slice((at % (it.length + 1)) + cut),
      text,
    ),
  );

function outcome(read: () => unknown) {
  try {
    return { value: read() };
  } catch (error: any) {
    return { error };
  }
}

test("the reader and the parser agree with JSON.parse on what is JSON, and on what it says", () => {
  const property = fc.property(damaged, (text) => {
    const [theirs, reader, parser] = [JSON.parse, parse, (it: string) => parseTree(it, 100)].map((read) =>
      outcome(() => read(text)),
    );
    expect(reader!.error?.message).toBe(parser!.error?.message);
    if (theirs!.error)
      expect(reader!.error).toMatchObject({ code: "BAD_JSON", message: expect.stringMatching(/column \d+/) });
    else if (reader!.error) expect(reader!.error.message).toMatch(/is a duplicate/);
    else expect(equal(JSON.parse(stringify(reader!.value)), theirs!.value)).toBe(true);
  });
  fc.assert(property, { ...runs, numRuns: 4 * runs.numRuns });
});

test("the scanner counts as the parser does, and calls plain only what JSON.stringify would print", () => {
  const members = (node: Node): number =>
    (node.children ?? []).reduce((sum, it) => sum + members(it) + Number(it.key !== undefined), 0);
  const depth = (node: Node): number => (node.children ? 1 + Math.max(0, ...node.children.map(depth)) : 0);
  const property = fc.property(texts, (text) => {
    const [found, tree] = [scan(text), parseTree(text, 100)];
    expect(found).toMatchObject({ members: members(tree), depth: depth(tree) });
    const oddNumbers = found.long || found.integers;
    if (!found.spaced && !found.respelled && !found.padded && !oddNumbers)
      expect(JSON.stringify(JSON.parse(text))).toBe(text);
    if (!oddNumbers) expect(exactly(JSON.stringify(JSON.parse(text)))).toEqual(exactly(text));
  });
  fc.assert(property, { ...runs, numRuns: 2 * runs.numRuns });
});

test("every encoding is told from its bytes, and written back the same", () => {
  const encodings = fc.constantFrom("utf-8", "utf-16le", "utf-16be");
  const property = fc.property(texts, encodings, fc.boolean(), (text, charset, hasMark) => {
    const bytes = Buffer.from(hasMark ? `\ufeff${text}` : text, charset === "utf-8" ? "utf8" : "utf16le");
    if (charset === "utf-16be") bytes.swap16();
    const decoded = decode(bytes);
    expect(decoded.text).toBe(text);
    expect(Buffer.from(encode(decoded.text, decoded.encoding))).toEqual(bytes);
  });
  fc.assert(property, runs);
});

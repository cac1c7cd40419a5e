import fc from "fast-check";

const NUMBERS = [
  ...["0", "-0", "-0.0", "1", "1.0", "7.50", "1e2", "1E+2", "1.5e-7", "0.0000001", "0.000001", "1e400", "-1e-400"],
  ...["0.1", "0.10000000000000001", "9007199254740993", "3791411052119578828", "100000000000000000000000"],
  ...["3.141592653589793238462643", "123456789012345.6", "9007199254740993.0", "0e0"],
];
const PIECES = [
  ...["a", "é", "😀", " ", "/", ":", "{", "]", ",", "1", "\u2028", "\x7f"],
  ...String.raw`\\ \" \/ \n \u000a \u00e9 \u00E9 \u0041 \ud83d\ude00 \ud800 \u0000`.split(" "),
];
const KEYS = [
  '"10"',
  '"2"',
  '"0"',
  '"4294967296"',
  '"01"',
  '"b"',
  '"a"',
  '"__proto__"',
  '"constructor"',
  '"toJSON"',
  '"\\u0031"',
];

const numeral = fc.oneof(
  fc.constantFrom(...NUMBERS),
  fc.stringMatching(/^-?(0|[1-9]\d{0,19})(\.\d{1,19})?([eE][+-]?\d{1,2})?$/),
);
const string = fc.array(fc.constantFrom(...PIECES), { maxLength: 4 }).map((pieces) => `"${pieces.join("")}"`);
const key = fc.oneof(fc.constantFrom(...KEYS), string);

/** A JSON value as its tokens: a scalar's text, a list, or an object's members. */
export type Tokens = string | Tokens[] | { members: [string, Tokens][] };

function tokensOf(scalar: fc.Arbitrary<string>, name: fc.Arbitrary<string>) {
  return fc.letrec<{ tokens: Tokens }>((tie) => ({
    tokens: fc.oneof(
      { maxDepth: 3 },
      scalar,
      scalar,
      fc.array(tie("tokens"), { maxLength: 4 }),
      fc.record({
        members: fc.uniqueArray(fc.tuple(name, tie("tokens")), { maxLength: 4, selector: ([it]) => JSON.parse(it) }),
      }),
    ),
  })).tokens;
}

const word = fc.constantFrom("true", "false", "null");
const names = fc.constantFrom('"a"', '"b"', '"__proto__"', '"a\\"b"');
const tame = (...scalars: string[]) => tokensOf(fc.constantFrom("null", "5", '"é,\\n\\"a\\":5}"', ...scalars), names);

/** The tame kinds, with one sort of oddity at most, take the reader's and the writer's quick paths. */
export const tokens = fc.oneof(
  { arbitrary: tokensOf(fc.oneof(numeral, string, word), key), weight: 2 },
  tame("0.5"),
  tame("5.0", "5.00", "-0", "0"),
  tame("3791411052119578828", "-9007199254740993"),
);

export type Layout = (tokens: Tokens) => string;

function layout(gap: (place: "open" | "comma" | "close" | "colon" | "idle", depth: number) => string): Layout {
  const print = (it: Tokens, depth: number): string => {
    if (typeof it === "string") return it;
    const [open, close] = Array.isArray(it) ? "[]" : "{}";
    const idle = () => gap("idle", depth);
    const parts = Array.isArray(it)
      ? it.map((item) => print(item, depth + 1))
      : it.members.map(([name, item]) => `${name}${idle()}:${gap("colon", depth)}${print(item, depth + 1)}`);
    if (parts.length === 0) return `${open}${idle()}${close}`;
    const body = parts.reduce((all, part) => `${all}${idle()},${gap("comma", depth + 1)}${part}`);
    return `${open}${gap("open", depth + 1)}${body}${gap("close", depth)}${close}`;
  };
  return (it) => gap("idle", 0) + print(it, 0) + gap("idle", 0);
}

const compact = layout(() => "");

export const indented = (unit: string, newline = "\n") =>
  layout((place, depth) => (place === "idle" ? "" : place === "colon" ? " " : newline + unit.repeat(depth)));

/** White space with no rule to it. The same seed gives the same gaps. */
const erratic =
  (seed: number): Layout =>
  (it) => {
    let state = seed;
    return layout(
      () => ["", "", " ", "\t", "\n", "\r\n", "\r", " \n  ", "\n\n"][(state = (state * 75 + 74) % 65537) % 9]!,
    )(it);
  };

export const layouts: fc.Arbitrary<Layout> = fc.oneof(
  fc.constant(compact),
  fc.constant(layout((place) => (place === "comma" || place === "colon" ? " " : ""))),
  fc.tuple(fc.constantFrom("", " ", "  ", "    ", "\t"), fc.constantFrom("\n", "\r\n")).map((it) => indented(...it)),
  fc.nat(65_000).map(erratic),
);

export const texts = fc.tuple(tokens, layouts).map(([it, print]) => print(it));

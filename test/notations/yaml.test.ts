import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { NotatedDocument } from "../../src/notations/notation.js";
import { failure } from "../support/failure.js";
import { edited, valueOf } from "./edits.js";

type Step = (doc: any) => unknown;
const edit = (text: string, step: Step) => edited("yaml", text, step);
const set =
  (values: object): Step =>
  (doc) => ({ ...doc, ...values });
const rename =
  (from: string, to: string): Step =>
  ({ [from]: value, ...rest }) => ({ ...rest, [to]: value });
const drop =
  (key: string): Step =>
  ({ [key]: _, ...rest }) =>
    rest;

describe("reading", () => {
  test("scalars mean what YAML 1.2 says", () => {
    const text =
      "[no, 010, 0o10, 0x1F, 2001-01-01, 1:30, 1_000, +.5, 1., ~, TRUE, 9007199254740993, !!str 5, !!int '5']";
    const meant = ["no", 10, 8, 31, "2001-01-01", "1:30", "1_000", 0.5, 1, null, true, 9007199254740993n, "5", 5];
    expect(valueOf("yaml", text)).toEqual(meant);
  });

  test("keys count as their text, and merge keys bring theirs", () => {
    expect(valueOf("yaml", "200: a\n010: b\n~: c\n__proto__: d")).toEqual(
      JSON.parse('{"200":"a","010":"b","~":"c","__proto__":"d"}'),
    );
    expect(valueOf("yaml", "- &a {x: 1, y: 1}\n- &b {y: 2, z: 2}\n- {x: 3, <<: [*a, *b]}")[2]).toEqual({
      x: 3,
      y: 1,
      z: 2,
    });
  });

  test("comments alone are no document", () => {
    expect(new NotatedDocument("yaml", "# nothing\n---\n").json).toBeUndefined();
  });

  test.each([
    ["a: 1\n'a': 2", /line 12, column 1: the key "a" is a duplicate/],
    ["1: a\n'1': b", /duplicate/],
    ["a: -.inf", /line 11, column 4: JSON has no -.inf. Quote it/],
    ["[a, b]: c", /JSON cannot hold a key/],
    ["a: {{ name }}", /If \{\{…\}\} is text, quote it/],
    ["a: &a [*a]", /inside its own anchor/],
    ["a: *.js", /no anchor &.js.*quote it/],
    ["<<: 5", /takes a mapping/],
    ["a: !!int x", /no !!int/],
    ["%YAML 1.1\n---\na: no", /line 13.*no means something else/],
    ["a: 1\rb: 2", /lone CR/],
    ["a:\n\tb: 1", /line 12.*tabs/],
  ])("%j is refused", (text, message) => {
    const error = failure(() => new NotatedDocument("yaml", text, { firstLine: 11 }));
    expect(error).toMatchObject({ code: "BAD_JSON", message: expect.stringMatching(message) });
  });

  test("aliases and nesting have limits", () => {
    const laughs = Array.from({ length: 30 }, (_, i) => `- &a${i + 1} [*a${i}, *a${i}, *a${i}]`).join("\n");
    expect(failure(() => valueOf("yaml", `- &a0 ha\n${laughs}`))).toMatchObject({ code: "TOO_LARGE" });
    expect(failure(() => valueOf("yaml", "[".repeat(9000) + "]".repeat(9000)))).toMatchObject({ code: "TOO_LARGE" });
  });
});

describe("editing", () => {
  test.each<[string, string, Step, string]>([
    [
      "a renamed key keeps its place and comments",
      "# who\nname: 'x' # short\nz: 1\n",
      rename("name", "title"),
      "# who\ntitle: 'x' # short\nz: 1\n",
    ],
    [
      "comments move into another mapping",
      "a: 1\n# where\nhost: h # or an address\nport: 010\n",
      ({ host, port, ...rest }) => ({ ...rest, db: { host, port } }),
      "a: 1\ndb:\n  # where\n  host: h # or an address\n  port: 010\n",
    ],
    [
      "and out of one, with a block scalar",
      "a:\n    # run\n    s: |+ # kept\n        x\n\n    t: 1\n\nb: 2\n",
      ({ a: { s, ...a }, b }) => ({ a, s, b }),
      "a:\n    t: 1\n# run\ns: |+ # kept\n    x\n\nb: 2\n",
    ],
    ["and between brackets", "a: x, y # one\nb: [1]\n", ({ a, b }) => ({ b: [a, ...b] }), 'b: ["x, y", # one\n  1]\n'],
    [
      "and with items that are sorted and changed",
      "# b\n- id: b\n  on: yes\n# a\n- id: a\n  on: yes\n",
      (list) => list.toReversed().map((it: object) => ({ ...it, m: 1 })),
      "# a\n- id: a\n  on: yes\n  m: 1\n# b\n- id: b\n  on: yes\n  m: 1\n",
    ],
    [
      "and with values that change places",
      "a: x # ex\nb: z # zed\n",
      ({ a, b }) => ({ a: b, b: a }),
      "a: z # zed\nb: x # ex\n",
    ],
    [
      "and with a value that is converted under a like key",
      "timeout: 5 # generous\nz: 1\n",
      ({ timeout, z }) => ({ z, timeoutMs: timeout * 1000 }),
      "timeoutMs: 5000 # generous\nz: 1\n",
    ],
    [
      "a number that turns up elsewhere takes no comment along",
      "v: 1 # marker\n",
      set({ v: 2, tries: 1 }),
      "v: 2 # marker\ntries: 1\n",
    ],
    [
      "the comments of a removed value stay",
      "a: 1\n# old\nb: 2 # why\nc: 3\n",
      drop("b"),
      "a: 1\n# old\n# why\n\nc: 3\n",
    ],
    [
      "headings and lines for tools stay at the top",
      "# yaml-language-server: $schema=s.json\n# on a\na: x\n",
      (doc) => ({ v: 1, ...doc }),
      "# yaml-language-server: $schema=s.json\nv: 1\n# on a\na: x\n",
    ],
    [
      "moved scalars are spelled as they were",
      "a: no\nb: 2001-01-01\nc: 0644\nd: ~\ne: 0xFFFFFFFFFFFFFFFFFF\nf: 1.50\ng: !!str 5\n",
      (doc) => ({ all: Object.values(doc) }),
      "all:\n  - no\n  - 2001-01-01\n  - 0644\n  - ~\n  - 0xFFFFFFFFFFFFFFFFFF\n  - 1.50\n  - !!str 5\n",
    ],
    [
      "and so are copied collections",
      "a: [no, 010]\n",
      (doc) => ({ ...doc, b: doc.a }),
      "a: [no, 010]\nb:\n  - no\n  - 010\n",
    ],
    [
      "a wrapped value leaves its key as it was",
      "on: push\n",
      ({ on }) => ({ on: { event: on } }),
      "on:\n  event: push\n",
    ],
    ["a step's own string is quoted, whatever the file has", "a: no\n", set({ b: "no" }), 'a: no\nb: "no"\n'],
    [
      "changed strings keep their style",
      "a: 'x'\nb: >-\n    y\nc: |\n  z\n",
      set({ a: "1", b: "2", c: "3\n4\n" }),
      "a: '1'\nb: >-\n    2\nc: |\n  3\n  4\n",
    ],
    [
      "a folded string of several paragraphs stays folded",
      "a: >-\n  x\n",
      set({ a: "one two\nthree\n  code\nfour\n\nfive" }),
      "a: >-\n  one two\n\n  three\n    code\n  four\n\n\n  five\n",
    ],
    [
      "new parts follow the file's habits",
      "a:\r\n    b:\r\n    - 'x'\r\nc: []",
      set({ c: [{ d: { e: "on" } }] }),
      "a:\r\n    b:\r\n    - 'x'\r\nc:\r\n- d:\r\n      e: 'on'",
    ],
    ["a list becomes a mapping", "---\n- a # one\n", (items) => ({ v: 1, items }), "---\nv: 1\nitems:\n  - a # one\n"],
  ])("%s", (_, text, step, expected) => {
    expect(edit(text, step)).toBe(expected);
  });

  test("new keys and scalars mean the same to YAML 1.1", () => {
    const words = [
      "no",
      "On",
      "y",
      "010",
      "0b1",
      "1_000",
      "1:30",
      "2001-01-01",
      "2001-1-1 1:00:00",
      "=",
      "<<",
      "1e3",
      ".inf",
      "",
      "1.2.3",
    ];
    const added = { ...Object.fromEntries(words.map((word) => [word, word])), small: 1e-7 };
    const text = edit("a: 1\n", set({ added }));
    expect(parse(text, { version: "1.1" })).toEqual({ a: 1, added });
    expect(text).toContain("small: 1.0e-7");
    expect(text).toContain("1.2.3: 1.2.3");
  });
});

describe("aliases", () => {
  const text = "base: &b\n  t: 5 # s\n  db: {h: x}\nsame: *b\nprod:\n  <<: *b\n  u: 1\n";
  const everywhere =
    (step: Step): Step =>
    (doc) =>
      Object.fromEntries(Object.entries(doc).map(([key, it]) => [key, step(it)]));

  test.each<[string, Step, string]>([
    ["all places change alike", everywhere(rename("t", "wait")), text.replace("t: 5", "wait: 5")],
    ["the anchor's key is renamed", rename("base", "shared"), text.replace("base", "shared")],
    ["a merged scalar is overridden", (doc) => void (doc.prod.t = 6), text.replace("  u:", "  t: 6\n  u:")],
    ["an alias is replaced", set({ same: null }), text.replace("same: *b", "same: null")],
    ["an alias is wrapped", (doc) => void (doc.same = [doc.same]), text.replace("same: *b", "same:\n  - *b")],
  ])("stay where %s", (_, step, expected) => {
    expect(edit(text, step)).toBe(expected);
  });

  test.each<[Step, string, RegExp]>([
    [(doc) => void (doc.same.t = 6), "/same", /edits the alias \*b on line 4, which would change &b on line 1/],
    [(doc) => void (doc.base.t = 6), "/same", /changes &b on line 1, which would change \*b on line 4/],
    [drop("base"), "/same", /removes &b/],
    [(doc) => void (doc.base.t = doc.same.t = 6), "/prod/t", /changes "t" on line 2.*<< on line 6/],
    [(doc) => void (doc.prod.db.h = "z"), "/prod/db", /edits "db" through the merge key/],
    [(doc) => void delete doc.prod.t, "/prod", /has no "t" here/],
  ])("fail an edit that would change another place (%#)", (step, pointer, message) => {
    expect(failure(() => edit(text, step))).toMatchObject({
      code: "INVALID_OUTPUT",
      pointer,
      message: expect.stringMatching(message),
    });
  });
});

describe("tags", () => {
  const text = "--- !app\na: !Ref x\nb: !If [c, 1]\nc: x\n";

  test("stay, and move with their values", () => {
    expect(edit(text, ({ a, ...rest }) => ({ ...rest, in: [a] }))).toBe(
      "--- !app\nb: !If [c, 1]\nc: x\nin:\n  - !Ref x\n",
    );
  });

  test.each<[Step, RegExp]>([
    [set({ a: "z" }), /changes the value tagged !Ref on line 2/],
    [drop("a"), /removes/],
    [(doc) => void doc.b.push(2), /changes the value tagged !If/],
    [(doc) => ({ ...doc, d: doc.a }), /copies/],
    [({ a, b, c }) => ({ b, d: c, e: a }), /moves both/],
  ])("fail what could change their meaning (%#)", (step, message) => {
    expect(failure(() => edit(text, step)).message).toMatch(message);
  });
});

import { expect, test } from "vitest";
import { parse } from "yaml";
import { failure } from "../support/failure.js";
import { Dice, changeAtRandom, edited } from "./edits.js";

type Case = [name: string, text: string, step: (doc: any) => unknown, expected: string];

const BY_PLACE_OR_KEY: Case[] = [
  ["they stay", 'a: no\nb: "no"\n', (doc) => ({ ...doc, c: 1 }), 'a: no\nb: "no"\nc: 1\n'],
  [
    "one is copied under its key",
    "tty: yes\nall:\n- n: a\n- n: b\n",
    ({ tty, all }) => ({ all: all.map((it: object) => ({ ...it, tty })) }),
    "all:\n- n: a\n  tty: yes\n- n: b\n  tty: yes\n",
  ],
  ["a list grows", "days: [2001-01-01]\n", ({ days }) => ({ days: ["x", ...days] }), "days: [x, 2001-01-01]\n"],
];

const BY_TRACERS: Case[] = [
  ["one is renamed", "ro: no # why\n", ({ ro }) => ({ readOnly: ro }), "readOnly: no # why\n"],
  ["the step has its own", "debug: no # why\nz: 1\n", ({ z }) => ({ z, land: "no" }), '# why\n\nz: 1\nland: "no"\n'],
  ["both kinds move", 'a: "1:30"\nb: 1:30\n', ({ a, b }) => ({ s: { x: b, w: a } }), 's:\n  x: 1:30\n  w: "1:30"\n'],
  [
    "items change places",
    '- { id: a, v: on }\n- { id: b, v: "on" }\n',
    (list) => list.toReversed(),
    '- { id: b, v: "on" }\n- { id: a, v: on }\n',
  ],
  ["one of two items goes", 'a: [no, "no"]\n', ({ a }) => ({ a: a.slice(1) }), 'a: ["no"]\n'],
];

test.each([...BY_PLACE_OR_KEY, ...BY_TRACERS])("words keep their meaning where %s", (_, text, step, expected) => {
  expect(edited("yaml", text, step)).toBe(expected);
});

test.each(BY_PLACE_OR_KEY)("no tracer is needed where %s", (_, text, step, expected) => {
  expect(edited("yaml", text, step, false)).toBe(expected);
});

test.each(BY_TRACERS)("without tracers the document fails where %s", (_, text, step) => {
  expect(failure(() => edited("yaml", text, step, false))).toMatchObject({
    code: "INVALID_OUTPUT",
    message: expect.stringMatching(/unquoted \S+ of line \d.*Quote it there/),
  });
});

test("a new key fails where the document spells it in both ways", () => {
  const text = 'a: { on: 1 }\nb: { "on": 2 }\n';
  expect(edited("yaml", text, (doc) => ({ ...doc, c: doc.b }))).toBe(`${text}c:\n  "on": 2\n`);
  expect(failure(() => edited("yaml", text, (doc) => ({ ...doc, on: 3 }))).message).toContain("Spell them alike");
});

test("to a reader of YAML 1.1, random edits do what they would do to its own values", () => {
  const text = `a: no\nb: "no"\nc: [no, 'no', yes, 1:30]\nd:\n- { e: "1:30", f: no }\n- { e: 1:30, f: "no" }\n`;
  const older = (it: string) => parse(it, { version: "1.1", stringKeys: true, intAsBigInt: true });
  const leaves = (it: any): unknown[] =>
    it && typeof it === "object"
      ? Object.keys(it)
          .sort()
          .flatMap((key) => leaves(it[key]))
      : [String(it)];
  for (let seed = 1; seed <= 300; seed++) {
    const step = (doc: any) => {
      const dice = new Dice(seed);
      for (let count = 0; count < 3; count++) changeAtRandom(doc, dice);
      return doc;
    };
    expect(leaves(older(edited("yaml", text, step))), `seed ${seed}`).toEqual(leaves(step(older(text))));
  }
});

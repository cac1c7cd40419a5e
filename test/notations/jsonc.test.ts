import { expect, test } from "vitest";
import { failure } from "../support/failure.js";
import { edited, valueOf } from "./edits.js";

test.each<[string, string, (doc: any) => unknown, string]>([
  [
    "a renamed key keeps its place and comments",
    '// top\n{\n\t// who\n\t"name": "\\u00e9", // short\n\t"z": 1.0,\n}',
    ({ name, ...rest }) => ({ ...rest, title: name }),
    '// top\n{\n\t// who\n\t"title": "\\u00e9", // short\n\t"z": 1.0,\n}',
  ],
  [
    "a comma goes before a comment",
    '{\n  "a": 1 // one\n  // "b": 2\n}\n',
    (doc) => ({ ...doc, c: { d: [] } }),
    '{\n  "a": 1, // one\n  "c": {\n    "d": []\n  }\n  // "b": 2\n}\n',
  ],
  [
    "comments move with their values",
    '{\r\n  /* where\r\n   * it runs */\r\n  "host": "h", // name\r\n  "z": 1\r\n}',
    ({ host, z }) => ({ z, db: { host } }),
    '{\r\n  "z": 1,\r\n  "db": {\r\n    /* where\r\n     * it runs */\r\n    "host": "h" // name\r\n  }\r\n}',
  ],
  [
    "the comments of a removed value stay",
    '{\n  "a": { /* in */ "b": 1 }, // why\n  "c": 2\n}',
    ({ c }) => ({ c }),
    '{\n  /* in */\n  // why\n\n  "c": 2\n}',
  ],
  [
    "one line stays one line",
    '{"a":1,/* b */"b":[1,2]}',
    ({ a, b }) => ({ b: [...b, 3], a }),
    '{/* b */"b":[1,2,3],"a":1}',
  ],
])("%s", (_, text, step, expected) => {
  expect(edited("jsonc", text, step)).toBe(expected);
});

test.each([
  ['{\n/* a\n*/ "a": 1, "a": 2 }', /line 3, column 12: the key "a" is a duplicate/],
  ["{\n/* a }", /line 2: this comment is never closed/],
  ["[,]", /expected a value/],
  ["{ a: 1 }", /a key in double quotes/],
])("%j is refused", (text, message) => {
  expect(failure(() => valueOf("jsonc", text)).message).toMatch(message);
});

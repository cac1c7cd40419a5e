import { expect, test } from "vitest";
import { amount, flag, list, object, studied, text } from "./studies.js";

type Step = (value: any) => unknown;

const choice = (...values: string[]) => ({ enum: values });
const whole = { type: "integer" };
const doubtsOf = (before: object, after: object, step: Step, declared = {}) =>
  studied(object({ a: before }, ["a"]), object({ a: after }), ({ a }) => ({ a: step(a) }), declared).doubts;

test.each<[string, object, object, Step, Step]>([
  ["falsy /a", amount, amount, (a) => a, (a) => a || 1],
  ["falsy /a", text, text, (a) => a, (a) => a || undefined],
  ["falsy /a", flag, flag, (a) => a, (a) => a || undefined],
  ["falsy /a", { type: ["number", "null"] }, { type: ["number", "null"] }, (a) => a && a * 2, (a) => a * 2],
  ["cut /a", text, text, (a) => a.trim(), (a) => a.slice(0, 1000)],
  ["cut /a", text, text, (a) => a.normalize(), (a) => a.replace(/[^ -~]/g, "")],
  [
    "merged /a",
    choice("p", "q", "r"),
    choice("x", "y", "z"),
    (a) => ({ p: "x", q: "y", r: "z" })[a as "p"],
    (a) => (a === "p" ? "x" : "y"),
  ],
  ["merged /a/*", list(text), text, (a) => JSON.stringify(a), (a) => a.join(",")],
  ["rounded /a", { ...amount, multipleOf: 0.01 }, whole, (a) => Math.round(a * 100), (a) => Math.floor(a * 100)],
  ["garbled /a", object({ b: text }), text, ({ b = "" }) => `<${b}>`, ({ b }) => `<${b}>`],
  ["order /a", list(text), list(text), (a) => a, (a) => a.sort()],
  ["number /a", list(amount), list(amount), (a) => a, (a) => a.slice(0, 2)],
  [
    "partly /a/*",
    list(amount),
    list(amount),
    (a) => a.map((n: number) => n * 100),
    (a) => a.map((n: number, at: number) => (at ? n : n * 100)),
  ],
  [
    "undeclared /a/nmae",
    object({ title: text }),
    object({ name: text }),
    ({ title }) => ({ name: title }),
    ({ title }) => ({ nmae: title }),
  ],
  [
    "leftover /a/title",
    object({ title: text }),
    object({ name: text }),
    ({ title }) => ({ name: title }),
    (a) => ({ ...a, name: a.title }),
  ],
  [
    "unit /a/seconds",
    object({ seconds: whole }),
    object({ ms: whole }),
    ({ seconds }) => ({ ms: seconds && seconds * 1000 }),
    ({ seconds }) => ({ ms: seconds }),
  ],
  [
    "crossed /a/hidden",
    object({ hidden: flag }, ["hidden"]),
    object({ visible: flag }),
    (a) => ({ visible: !a.hidden }),
    (a) => ({ visible: a.hidden }),
  ],
  ["default /a/b", object({}), object({ b: { ...whole, default: 1 } }), () => ({ b: 1 }), () => ({ b: 0 })],
  [
    "unit /a",
    { ...amount, description: "Weight in kg." },
    { ...amount, description: "In grams" },
    (a) => a * 1000,
    (a) => a * 100,
  ],
  ["unit /a", { ...whole, minimum: 0, maximum: 4e9 }, text, (a) => new Date(a * 1000), (a) => new Date(a)],
  ["cut /a", { ...text, format: "uri" }, { ...text, format: "uri" }, (a) => a, (a) => a.split("?")[0]],
])("%s is raised by the wrong step alone (%#)", (doubt, before, after, right, wrong) => {
  expect([doubtsOf(before, after, right), doubtsOf(before, after, wrong)]).toEqual([[], [doubt]]);
});

test("what the new schema leaves no choice about is not doubted", () => {
  expect(doubtsOf(text, { ...text, minLength: 1 }, (a) => a || undefined)).toEqual([]);
  expect(doubtsOf(choice("p", "q", "r"), choice("x", "y"), (a) => (a === "p" ? "x" : "y"))).toEqual([]);
  expect(doubtsOf(amount, whole, Math.round)).toEqual([]);
  expect(doubtsOf(list(choice("p", "q")), { ...list(text), uniqueItems: true }, (a) => [...new Set(a)])).toEqual([]);
});

test("a step answers a doubt by its kind and place, and not by consumes", () => {
  const sorted = (declared: object) => doubtsOf(list(text), list(text), (a) => a.sort(), declared);
  expect(sorted({ intended: { order: ["/a"] } })).toEqual([]);
  for (const declared of [{ consumes: ["/a"] }, { intended: { order: ["/b"], cut: ["/a"] } }])
    expect(sorted(declared)).toEqual(["order /a"]);
});

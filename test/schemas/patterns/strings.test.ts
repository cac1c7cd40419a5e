import fc from "fast-check";
import { expect, test } from "vitest";
import { formatOutline, formatSamples, hasFormat } from "../../../src/schemas/patterns/formats.js";
import { findString, fits, stringSampler, type StringRules } from "../../../src/schemas/patterns/strings.js";
import { formats } from "../../../src/schemas/linking/formats.js";

test.each<StringRules>([
  { patterns: ["^97[89]-\\d{10}$"] },
  { patterns: ["^\\p{Lu}\\p{Ll}+$"], minLength: 4097 },
  { patterns: ["^(?=.*\\d)(?=.*[A-Z])(?!.*a).{8,}$"] },
  { patterns: ["\\bcat\\b"], minLength: 5, maxLength: 5 },
  { patterns: ["^(a|b)\\1$"] },
  { patterns: ["^[a-z]+$"], notPatterns: ["^[a-y]*$"] },
  { patterns: ["^[ab]$"], except: ["a"] },
  { formats: ["uri"], minLength: 8193 },
  { formats: ["email"], minLength: 256 },
  { formats: ["date-time"], minLength: 40 },
  { formats: ["date"], patterns: ["^19"] },
  { formats: ["hostname"], notFormats: ["ipv4"], patterns: ["^\\d"] },
])("finds a string for %j", (rules) => {
  const search = findString(rules);
  expect(search.kind === "found" && fits(rules, search.value)).toBe(true);
});

test.each<StringRules>([
  { patterns: ["^[a-c]{2,3}$"], notPatterns: ["^[a-z]+$"] },
  { patterns: ["^(aa)+$"], minLength: 3, maxLength: 3 },
  { patterns: ["^(?!json$)[a-z]+$", "^json$"] },
  { patterns: ["^[ab]$"], except: ["a", "b"] },
  { patterns: ["(a)\\1"], notPatterns: ["a"] },
  { formats: ["uuid"], minLength: 46 },
  { formats: ["date"], minLength: 11 },
  { formats: ["uri"], notFormats: ["uri-reference"] },
  { formats: ["ipv4"], notFormats: ["hostname"] },
])("proves that there is no string for %j", (rules) => {
  expect(findString(rules)).toEqual({ kind: "none" });
});

test("gives up on a pattern whose automaton explodes", () => {
  const rules = { patterns: ["^[ab]*a[ab]{40}$"], notPatterns: ["^[abc]*a[abc]{40}$"] };
  expect(findString(rules).kind).toBe("unknown");
});

test.each(Object.keys(formats))("the samples of %s have that format and fit its outline", (format) => {
  const samples = formatSamples(format);
  expect(samples.length > 0).toBe(!hasFormat(format, "\\ ~("));
  expect(samples.filter((it) => hasFormat(format, it) && formatOutline(format).expression.test(it))).toEqual(samples);
});

test("draws varied strings that fit", () => {
  const rules = { patterns: ["^[a-z]+-\\d{2}$"], maxLength: 9 };
  const draw = stringSampler(rules);
  const numbers = fc.sample(fc.noBias(fc.nat(999)), { seed: 1, numRuns: 10_000 });
  const drawn = Array.from({ length: 50 }, () => draw(() => numbers.pop()! / 1000)!);
  expect(drawn.filter((text) => !fits(rules, text))).toEqual([]);
  expect(new Set(drawn).size).toBeGreaterThan(25);
});

test("agrees with trying every short string", () => {
  const { pattern } = fc.letrec<{ pattern: string }>((tie) => ({
    pattern: fc.oneof(
      { maxDepth: 4 },
      fc.constantFrom("a", "b", ".", "[^a]", "^", "$", "\\b", "\\B", "-", "", "(a|b)\\1"),
      fc.tuple(tie("pattern"), fc.constantFrom("", "", "|"), tie("pattern")).map((parts) => parts.join("")),
      fc.tuple(tie("pattern"), fc.constantFrom("*", "+", "?", "{2}", "{1,2}")).map(([it, n]) => `(?:${it})${n}`),
      fc.tuple(fc.constantFrom("=", "!", "<=", "<!"), tie("pattern")).map(([kind, it]) => `(?${kind}${it})`),
    ),
  }));
  const texts = [""];
  for (const text of texts) if (text.length < 4) texts.push(...[..."ab-\n"].map((it) => text + it));
  fc.assert(
    fc.property(pattern, pattern, fc.nat(3), (match, miss, minLength) => {
      const rules = { patterns: [match], notPatterns: [miss], minLength };
      const search = findString(rules);
      if (search.kind === "none") expect(texts.find((text) => fits(rules, text))).toBeUndefined();
      if (search.kind === "found") expect(fits(rules, search.value)).toBe(true);
    }),
    { seed: 7, numRuns: Number(process.env.RUNS ?? 300) },
  );
});

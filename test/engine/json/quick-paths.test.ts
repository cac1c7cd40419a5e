import fc from "fast-check";
import { expect, test } from "vitest";
import { Copier } from "../../../src/engine/json/copy.js";
import { JsonDocument } from "../../../src/engine/json/document.js";
import { QuickCopier } from "../../../src/engine/json/quick-copier.js";
import { reprint } from "../../../src/engine/json/reprint.js";
import { parseTree } from "../../../src/engine/json/tree.js";

const key = fc.constantFrom("a", "b", "c", "10", "2", "__proto__", "constructor", 'a"b', ",", "\u2028`${x}");

test("copying by shapes gives what the plain copy gives, refusals included", () => {
  const odd = fc.constantFrom(undefined, NaN, -0, 5n, 2n ** 60n, new Date(0), new Map());
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.oneof({ arbitrary: fc.jsonValue({ maxDepth: 0 }), weight: 6 }, { arbitrary: odd, weight: 1 }),
      fc.array(tie("value"), { maxLength: 3 }),
      fc.array(fc.tuple(key, tie("value")), { maxLength: 2 }).map(Object.fromEntries),
    ),
  }));
  const outcome = (copier: Copier, input: unknown) => {
    try {
      const copy = copier.copy(input, "INVALID_INPUT");
      return [
        JSON.stringify(copy, (_, it) => (typeof it === "bigint" ? `${it}n` : it)),
        copier.exact.map((it) => [it.key, it.value]),
      ];
    } catch (error: any) {
      return error.toJSON();
    }
  };
  fc.assert(
    fc.property(value, (input) => void expect(outcome(new QuickCopier(), input)).toEqual(outcome(new Copier(), input))),
    { seed: 3, numRuns: 6000 },
  );
});

test("compact texts with odd numbers come out of the quick path as out of the careful one", () => {
  const number = fc.constantFrom(
    "5",
    "5.0",
    "5.00",
    "-0",
    "-0.0",
    "0",
    "0.0000001",
    "3791411052119578828",
    "-3791411052119578829",
  );
  const { text } = fc.letrec<{ text: string }>((tie) => ({
    text: fc.oneof(
      { maxDepth: 3 },
      fc.oneof(number, fc.constantFrom('"\\"a\\":5,"', "0.30000000000000004", "1e+21")),
      fc.array(tie("text"), { maxLength: 3 }).map((items) => `[${items}]`),
      fc
        .uniqueArray(fc.tuple(key, tie("text")), { maxLength: 3, selector: ([name]) => name })
        .map((members) => `{${members.map(([name, item]) => `${JSON.stringify(name)}:${item}`)}}`),
    ),
  }));
  fc.assert(
    fc.property(text, (inner) => {
      const input = `{"v":1,"a":${inner}}`;
      const document = new JsonDocument(input);
      const changed = { ...(document.value as object), v: 2 };
      expect(document.write(changed)).toBe(input.replace('"v":1', '"v":2'));
      expect(reprint(input, parseTree(input, 10), changed, new Set(document.odd?.map(Number)))).toBe(
        document.write(changed),
      );
    }),
    { seed: 3, numRuns: 3000 },
  );
});

import { expect, test } from "vitest";
import { inclusion } from "../../../src/schemas/diff/inclusion.js";
import { compileValidator } from "../../../src/schemas/linking/validator.js";
import { generator } from "./generated-schemas.js";

const FIRST_SEED = Number(process.env.SEED ?? 1);
const PAIRS = Number(process.env.PAIRS ?? 120);

test("no document contradicts a verdict on generated pairs of schemas", { timeout: 3_600_000 }, () => {
  const { document } = generator(0);
  const documents = Array.from({ length: 2000 }, () => document());
  const counts = { compatible: 0, breaking: 0, unknown: 0 };
  const contradictions: string[] = [];
  for (let seed = FIRST_SEED; seed < FIRST_SEED + PAIRS; seed++) {
    const sides = generator(seed, false)
      .pair()
      .map((schema) => ({ schema, name: `seed ${seed}`, accepts: compileValidator(schema) }));
    for (const [writer, reader] of [sides, sides.toReversed()]) {
      const result = inclusion(writer, reader);
      const separates = (it: unknown) => writer.accepts(it) && !reader.accepts(it);
      counts[result.verdict]++;
      // Witnesses reach corners that random documents seldom do.
      if (result.verdict === "breaking") documents[seed % 1000] = result.witness;
      const wrong =
        result.verdict === "breaking"
          ? !separates(result.witness) && [result.witness]
          : result.verdict === "compatible" && documents.filter(separates).slice(0, 1);
      if (wrong && wrong.length > 0)
        contradictions.push(JSON.stringify([seed, wrong[0], writer.schema, reader.schema]));
    }
  }
  expect(contradictions).toEqual([]);
  expect(Math.min(counts.compatible, counts.breaking)).toBeGreaterThan(PAIRS / 4);
  expect(counts.unknown).toBeLessThan(PAIRS / 20);
});

test("a schema that is built around a document is never proved empty", { timeout: 3_600_000 }, () => {
  const verdicts = Array.from({ length: PAIRS }, (_, index) => {
    const { family, document } = generator(FIRST_SEED + index, false);
    const [{ $defs, members }, known] = [family(8), document()];
    const allOf = members.map((it) => (compileValidator({ $defs, allOf: [it] })(known) ? it : { not: it }));
    const schema = { $defs, allOf, type: known === null ? "null" : Array.isArray(known) ? "array" : typeof known };
    const { verdict } = inclusion({ schema: schema as any, name: "built" }, { schema: { not: {} }, name: "nothing" });
    expect(verdict, JSON.stringify([known, schema])).not.toBe("compatible");
    return verdict;
  });
  expect(verdicts.filter((it) => it === "unknown").length).toBeLessThan(PAIRS / 20);
});

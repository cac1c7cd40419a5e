import { Ajv2020 } from "ajv/dist/2020.js";
import { expect, test } from "vitest";
import { equal, isObject } from "../../../src/engine/json/value.js";
import type { SchemaObject } from "../../../src/schemas/linking/linked.js";
import { kindOf } from "../../../src/schemas/reading/json-types.js";
import { Reading } from "../../../src/schemas/reading/reading.js";
import { Union } from "../../../src/schemas/reading/union.js";
import { generator } from "../diff/generated-schemas.js";

/** Ajv alone, since the product's validators are themselves arranged by a reading. */
const ajv = new Ajv2020({ strict: false, validateSchema: false, validateFormats: false, code: { optimize: false } });

function fits(reading: Reading, value: unknown): boolean {
  if (reading.isEmpty || reading.kinds?.includes(kindOf(value)) === false) return false;
  if (reading.values?.some((it) => equal(it, value)) === false) return false;
  if (Array.isArray(value)) return value.every((item, index) => fits(reading.item(index), item));
  if (!isObject(value)) return true;
  const hasRequired = reading.required.every((key) => key in value);
  return hasRequired && Object.entries(value).every(([key, it]) => fits(reading.property(key), it));
}

test("a reading rules out no document that Ajv accepts", () => {
  const { pair, document } = generator(1, false);
  const counts = { accepted: 0, ruledOut: 0 };
  for (let round = 0; round < 200; round++) {
    const [schema] = pair() as [SchemaObject];
    const [accepts, reading] = [ajv.compile(schema), new Reading(schema)];
    for (const value of Array.from({ length: 30 }, () => document())) {
      if (accepts(value)) counts.accepted++;
      if (fits(reading, value)) continue;
      counts.ruledOut++;
      if (accepts(value)) expect.fail(`${JSON.stringify(schema)} accepts ${JSON.stringify(value)}`);
    }
  }
  expect(Math.min(counts.accepted, counts.ruledOut)).toBeGreaterThan(1000);
});

test("a discriminator names the only branch under which Ajv accepts an object", () => {
  const { family, document } = generator(2, false);
  let accepted = 0;
  for (let round = 0; round < 60; round++) {
    const { $defs, members } = family(2);
    const lists = members.map(() => [document(0), document(0)]);
    const base = { properties: { z: { enum: lists.flat() } } };
    const root = { $defs: { ...$defs, base } };
    const branches = members.map((it, index) => ({
      allOf: [{ $ref: "#/$defs/base" }, it, { properties: { z: { enum: lists[index] } } }],
    }));
    const { discriminator } = new Union(root, branches);
    if (!discriminator) continue;
    const validators = branches.map((branch) => ajv.compile({ ...root, ...branch }));
    for (const tag of lists.flat()) {
      const value = { a: document(1), [discriminator.property]: tag };
      const meant = discriminator.values.findIndex((list) => list?.some((it) => equal(it, tag)));
      const accepting = [...validators.keys()].filter((index) => validators[index]?.(value));
      expect([[], [meant]]).toContainEqual(accepting);
      accepted += accepting.length;
    }
  }
  expect(accepted).toBeGreaterThan(30);
});

import { expect, test } from "vitest";
import { smallValidator } from "../../../src/codegen/bundle/small-validator.js";
import { generateValidator } from "../../../src/schemas/linking/generate-validator.js";
import { instantiate } from "../../../src/schemas/linking/validator.js";

test("a validator without its schema judges as the whole one does", () => {
  const many = [..."abcdefghijklmnopqrst"];
  const code = generateValidator({
    additionalProperties: false,
    properties: {
      ...Object.fromEntries(many.map((name) => [name, { type: ["string", "null"] }])),
      "odd; name": { enum: ["const schema31 = {};", "schema31.properties", { x: 1 }] },
      same: { const: { deep: [1] } },
      inner: { $ref: "#/$defs/inner" },
    },
    $defs: { inner: { required: many, properties: { inner: { $ref: "#/$defs/inner" } } } },
  });
  const [whole, small] = [instantiate(code), instantiate(smallValidator(code))];
  const odd = ["schema31.properties", "const schema31 = {};", { x: 1 }, 5].map((it) => ({ "odd; name": it }));
  for (const document of [{}, { z: 1 }, { a: 1 }, { same: { deep: [1] } }, { same: 1 }, { inner: { a: 1 } }, ...odd]) {
    expect(small(document)).toBe(whole(document));
    expect(small.errors ?? null).toEqual(whole.errors?.map((it) => ({ ...it, schemaPath: undefined })) ?? null);
  }
});

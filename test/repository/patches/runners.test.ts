import fc from "fast-check";
import { expect, it } from "vitest";
import { parse } from "../../../src/engine/json/document.js";
import { stringify } from "../../../src/engine/json/value.js";
import { generatePass } from "../../../src/engine/patches/generate.js";
import type { Program } from "../../../src/engine/patches/program.js";
import { patchStep } from "../../../src/engine/patches/run.js";

const key = fc.constantFrom("a", "b", "c", "7", "__proto__", "toString", '"];throw 1;//', "\u2028${x}");
const json = fc.constantFrom("1", '"a"', "null", "-2.5", '"\\"`"', "[1]", "3791411052119578828");
const path = fc.array(key, { minLength: 1, maxLength: 2 });
const places = fc.oneof(
  fc.constant([{ here: true }]),
  fc.constant([{ here: true }]),
  key.map((name) => [{ properties: [[name, 1]] }, { here: true, items: 1, properties: [[name, 1]] }]),
);
const op = (name: string, fields: object) => fc.record({ op: fc.constant(name), places, ...fields });
const distinct = ({ from, path }: any) => from[0] !== path[0];
const operation = fc.oneof(
  op("move", { from: path, path }).filter(distinct),
  op("move", { from: fc.tuple(key), path: fc.tuple(key) }).filter(distinct),
  op("copy", { from: path, path }).filter(distinct),
  op("remove", { path: fc.tuple(key) }),
  op("fill", { path: fc.tuple(key), json }),
  op("rename", { values: fc.array(fc.tuple(json, json)) }),
);
const objectOf = (value: fc.Arbitrary<string>) =>
  fc
    .uniqueArray(fc.tuple(key, value), { selector: ([name]) => name, maxLength: 4 })
    .map((members) => `{${members.map(([name, text]) => `${JSON.stringify(name)}:${text}`).join()}}`);
const document = objectOf(
  fc.oneof(
    json,
    objectOf(json),
    objectOf(json).map((text) => `[${text},${text}]`),
  ),
);

it("runs a patch alike as generated code, interpreted, and one operation at a time", () => {
  const outcome = (steps: { run: (...parts: any[]) => unknown }[], text: string) => {
    try {
      return stringify(steps.reduce((value, step) => step.run(value), parse(text)));
    } catch (error: any) {
      return error.code;
    }
  };
  fc.assert(
    fc.property(fc.array(operation, { maxLength: 4 }), fc.array(document, { maxLength: 4 }), (operations, texts) => {
      const program = { format: 1, operations } as unknown as Program;
      const single = program.operations.map((it) => patchStep({ format: 1, operations: [it] }));
      const joined = [patchStep(program), patchStep(program, generatePass)];
      for (const text of [...texts, ...texts]) {
        for (const step of joined) expect(outcome([step], text)).toBe(outcome(single, text));
      }
    }),
    { seed: 6, numRuns: 400 },
  );
});

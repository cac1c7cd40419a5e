import fc from "fast-check";
import { expect, it } from "vitest";
import { patchCode } from "../../../src/codegen/bundle/patch-code.js";
import { parse } from "../../../src/engine/json/document.js";
import { isObject, setMember, stringify } from "../../../src/engine/json/value.js";
import { generatePass } from "../../../src/engine/patches/generate.js";
import type { Program } from "../../../src/engine/patches/program.js";
import { patchStep, stepOfPasses } from "../../../src/engine/patches/run.js";
import * as visits from "../../../src/engine/patches/visits.js";

const key = fc.constantFrom("a", "b", "c", "7", "__proto__", "toString", '"];throw 1;//', "\u2028${x}");
const json = fc.constantFrom("1", '"a"', "null", "-2.5", '"\\"`"', "[1]", "3791411052119578828");
const path = fc.array(key, { minLength: 1, maxLength: 2 });
const next = fc.constantFrom(0, 1, null);
const node = fc.record(
  {
    here: fc.constant(true),
    properties: fc.uniqueArray(fc.tuple(key, next), { selector: ([name]) => name, maxLength: 2 }),
    patternProperties: fc.array(fc.tuple(fc.constantFrom("^[ab]", "\\d", '_|"', "/"), next), { maxLength: 2 }),
    additionalProperties: fc.constantFrom(0, 1),
    prefixItems: fc.array(next, { maxLength: 3 }),
    items: fc.constantFrom(0, 1),
  },
  { requiredKeys: [] },
);
const places = fc.oneof(
  fc.constant([{ here: true }]),
  fc.constant([{ here: true }]),
  key.map((name) => [{ properties: [[name, 1]] }, { here: true, items: 1, properties: [[name, 1]] }]),
  fc.array(node, { minLength: 2, maxLength: 2 }),
);
const op = (name: string, fields: object) => fc.record({ op: fc.constant(name), places, ...fields });
const distinct = ({ from, path }: any) => from[0] !== path[0];
const operation = fc.oneof(
  op("move", { from: path, path }).filter(distinct),
  op("move", { from: fc.tuple(key), path: fc.tuple(key) }).filter(distinct),
  op("copy", { from: path, path }).filter(distinct),
  op("remove", { path: fc.tuple(key) }),
  op("fill", { path: fc.tuple(key), json }),
  op("remove", { path }),
  op("fill", { path, json }),
  op("retract", { path, json, closed: fc.boolean() }),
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

function asInBundle(program: Program) {
  const imported: Record<string, unknown> = {};
  const exported: Record<string, unknown> = { ...visits, isObject, setMember, stepOfPasses };
  const code = patchCode(program, (_, name) => ((imported[name] = exported[name]), name));
  return new Function(...Object.keys(imported), `"use strict"; return ${code};`)(...Object.values(imported));
}

it("runs a patch alike as generated code, as a bundle's code, interpreted, and one operation at a time", () => {
  const outcome = (steps: { run: (...parts: any[]) => unknown }[], text: string) => {
    try {
      return stringify(steps.reduce((value, step) => step.run(value), parse(text)));
    } catch (error: any) {
      return `${error.code}: ${error.message}`;
    }
  };
  fc.assert(
    fc.property(fc.array(operation, { maxLength: 4 }), fc.array(document, { maxLength: 4 }), (operations, texts) => {
      const program = { format: 1, operations } as unknown as Program;
      const single = program.operations.map((it) => patchStep({ format: 1, operations: [it] }));
      const interpreted = patchStep(program);
      const generated = [patchStep(program, generatePass), asInBundle(program)];
      for (const text of [...texts, ...texts]) {
        const expected = outcome([interpreted], text);
        for (const step of generated)
          expect([outcome([step], text), step.plain]).toEqual([expected, interpreted.plain]);
        // Of two faults, operations that are done together may meet either first.
        expect(outcome(single, text).replace(/^([A-Z_]+):.*/s, "$1")).toBe(expected.replace(/^([A-Z_]+):.*/s, "$1"));
      }
    }),
    { seed: 6, numRuns: 1000 },
  );
});

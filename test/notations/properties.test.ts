import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { SchemachainError } from "../../src/engine/errors/error.js";
import { equal, stringify } from "../../src/engine/json/value.js";
import type { Notation } from "../../src/notations/notation.js";
import { Dice, changeAtRandom, edited, valueOf } from "./edits.js";
import { JsoncTexts, YamlTexts } from "./texts.js";

const RUNS = Number(process.env.NOTATION_RUNS ?? 150);
const commentsIn = (text: string) => (text.match(/\bc\d+\./g) ?? []).sort();

function eachSeed(make: (dice: Dice) => string, check: (text: string, dice: Dice) => void): void {
  for (let seed = 1; seed <= RUNS; seed++) {
    const dice = new Dice(seed);
    const text = make(dice);
    try {
      check(text, dice);
    } catch (error) {
      throw new Error(`Seed ${seed}: ${String(error)}\n${text}`, { cause: error });
    }
  }
}

const kinds: [string, Notation, (dice: Dice) => string, RegExp | undefined][] = [
  ["JSONC", "jsonc", (dice) => new JsoncTexts(dice).document(), undefined],
  ["YAML", "yaml", (dice) => new YamlTexts(dice, false).document(), undefined],
  ["YAML with aliases and tags", "yaml", (dice) => new YamlTexts(dice, true).document(), /treat both|see tags/],
];

describe.each(kinds)("%s", (_, notation, make, mayFail) => {
  test("an identity step changes nothing but the marker", () => {
    eachSeed(make, (text) => {
      const result = edited(notation, text, (doc) => ({ ...doc, schemaVersion: 2 }));
      expect(result).toBe(text.replace(/(schemaVersion"?: )1/, "$12"));
    });
  });

  test("random edits read back as intended, and keep every comment", () => {
    let written = 0;
    eachSeed(make, (text, dice) => {
      let intended: unknown;
      let result: string;
      const { state } = dice;
      try {
        result = edited(notation, text, (doc) => {
          dice.state = state;
          for (let count = dice.below(4); count >= 0; count--) changeAtRandom(doc, dice);
          intended ??= doc;
        });
      } catch (error) {
        if (mayFail?.test(String(error))) return;
        throw error;
      }
      written++;
      expect(equal(valueOf(notation, result), intended), stringify(intended)).toBe(true);
      expect(commentsIn(result)).toEqual(commentsIn(text));
      if (text.includes("\r")) expect(result).not.toMatch(/(?<!\r)\n/);
    });
    expect(written).toBeGreaterThan(RUNS / 2);
  });

  test("damaged text is refused with a place, or edited rightly", () => {
    eachSeed(make, (sound, dice) => {
      let text = sound;
      for (let count = dice.below(3); count >= 0; count--) {
        const at = dice.below(text.length);
        text = text.slice(0, at) + dice.pick(["", ...":-#,[]{}\"'*&!|>?/ \t\n\r"]) + text.slice(at + dice.below(3));
      }
      try {
        const before = valueOf(notation, text);
        if (before?.constructor !== Object) return;
        const result = edited(notation, text, (doc) => ({ ...doc, added: 1 }));
        expect(valueOf(notation, result)).toEqual({ ...before, added: 1 });
      } catch (error) {
        if (!(error instanceof SchemachainError)) throw error;
        expect(error.message).toMatch(/^Bad \w+ at (?:line|column) \d/);
      }
    });
  });
});

test("YAML means what the library makes of it", () => {
  eachSeed(
    (dice) => new YamlTexts(dice, true).document(),
    (text) => {
      const rounded = JSON.parse(stringify(valueOf("yaml", text)));
      expect(rounded).toEqual(parse(text, { merge: true, logLevel: "silent" }));
    },
  );
});

import type { Validator } from "../../engine/chain/model.js";
import { formats } from "./formats.js";

/** A `pattern` or a `format`: what may take exponential time over one string. */
export interface TextRule {
  /** As a message names it. */
  readonly name: string;
  /** Whether even a short string can take long. */
  readonly nestsRepeats: boolean;
  test(text: string): boolean;
}

/** Stands around validation, to keep it to a time limit and to tell what was at work. */
export interface ValidationGuard {
  validate(schema: string, validator: Validator, document: unknown): boolean;
  test(rule: TextRule, text: string): boolean;
}

let guard: ValidationGuard | undefined;

/** Guards all validation in this thread. */
export function guardValidation(next: ValidationGuard | undefined): void {
  guard = next;
}

export function guardedValidator(validator: Validator, schema: string): Validator {
  const guarded: Validator = (document) => {
    const isValid = guard ? guard.validate(schema, validator, document) : validator(document);
    if (!isValid) guarded.errors = validator.errors;
    return isValid;
  };
  return guarded;
}

function guardedTest(rule: TextRule): TextRule["test"] {
  return (text) => (guard ? guard.test(rule, text) : rule.test(text));
}

/** Takes the place of `RegExp` in a validator's code. */
export class GuardedPattern {
  readonly test: TextRule["test"];

  constructor(pattern: string, flags = "u") {
    const expression = new RegExp(pattern, flags);
    this.test = guardedTest({
      name: `the pattern ${JSON.stringify(pattern)}`,
      nestsRepeats: /\)[*+{]/.test(pattern) || pattern.split(/[*+{]/).length > 6,
      test: (text) => expression.test(text),
    });
  }
}

/** Most formats are regular expressions too. */
export const guardedFormats = Object.fromEntries(
  Object.entries(formats).map(([format, it]): [string, unknown] => {
    const guarded = (test: TextRule["test"]) =>
      guardedTest({ name: `the format "${format}"`, nestsRepeats: false, test });
    if (it instanceof RegExp) return [format, { test: guarded((text) => it.test(text)) }];
    return [format, typeof it === "function" ? guarded(it) : it];
  }),
);

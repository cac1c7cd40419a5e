/* Builds the tests that tell the branch of a value, in their shortest form. */
import type { Test } from "../../engine/chain/places.js";

export function not(test: Test): Test {
  return typeof test === "boolean" ? !test : "not" in test ? test.not : { not: test };
}

export const all = (tests: Test[]): Test => joined(tests, true);
export const any = (tests: Test[]): Test => joined(tests, false);

function joined(tests: Test[], isAll: boolean): Test {
  if (tests.includes(!isAll)) return !isAll;
  const distinct = [...new Map(tests.filter((it) => it !== isAll).map((it) => [JSON.stringify(it), it])).values()];
  return distinct.length > 1 ? (isAll ? { all: distinct } : { any: distinct }) : (distinct[0] ?? isAll);
}

export function at(key: string | number, test: Test): Test {
  return test && { at: key, test };
}

/** Undefined for values that the runners could compare differently: objects, arrays and long numbers. */
export function among(values: unknown[] | undefined): Test | undefined {
  const isSimple = (value: unknown): boolean =>
    typeof value === "number"
      ? Number.isSafeInteger(value)
      : value === null || typeof value === "string" || typeof value === "boolean";
  return values?.every(isSimple) ? { values } : undefined;
}

/** The test for each item, or undefined as soon as one has none. */
export function forEach<Item>(items: readonly Item[], testOf: (item: Item) => Test | undefined): Test[] | undefined {
  const tests: Test[] = [];
  for (const item of items) {
    const test = testOf(item);
    if (test === undefined) return undefined;
    tests.push(test);
  }
  return tests;
}

import type { Schema } from "../linking/linked.js";
import type { Fork } from "../reading/forks.js";
import { isPart } from "../reading/part.js";
import { Reading } from "../reading/reading.js";
import { pickOne, type Choices } from "./choices.js";
import type { Survey } from "./survey.js";

/** Takes one way through the unions and conditions of `schemas`. It is undefined where that way allows nothing. */
export function takeBranches(
  survey: Survey,
  schemas: readonly Schema[],
  { choices, name, size }: { choices: Choices; name: string; size: number },
): Reading | undefined {
  const decided = new Set<Fork>();
  const taken = [...schemas];
  for (const schema of taken) {
    if (survey.height(schema) === Infinity) return undefined;
    for (const fork of new Reading(survey.root, [schema]).forks) {
      if (decided.has(fork)) continue;
      decided.add(fork);
      const possible = waysAt(fork).filter((it) => survey.height(it) < Infinity);
      const shallowFirst = possible.sort((a, b) => survey.height(a) - survey.height(b));
      const options = size < 0.05 ? shallowFirst.slice(0, 1) : shallowFirst;
      taken.push(pickOne(choices, `${name} fork ${survey.id(fork)}`, options) ?? false);
    }
  }
  return new Reading(survey.root, taken, decided);
}

/** Made once, since decisions are known by the identity of their schemas. */
const ways = new WeakMap<Fork, Schema[]>();

function waysAt(fork: Fork): Schema[] {
  if (!ways.has(fork)) ways.set(fork, makeWays(fork));
  return ways.get(fork) ?? [];
}

function makeWays(fork: Fork): Schema[] {
  if (fork.keyword === "dependentSchemas")
    return [{ properties: { [fork.property]: false } }, { required: [fork.property], allOf: fork.branches }];
  if (fork.keyword !== "if") return fork.branches;
  const { test, then = true, otherwise = true } = fork;
  // A condition on a property is met by its absence too, but its author had the property in mind.
  const required = isPart(test) ? Object.keys(test.properties ?? {}) : [];
  return test === undefined ? [true] : [otherwise, { allOf: [test, then], required }];
}

import type { Violation } from "../errors/error.js";
import { TAG, explain } from "./explain.js";
import type { CompiledVersion, SchemaError, Validator } from "./model.js";
import { accepts, runtime } from "./runtime.js";

/** In unions within unions, going on after each error can take exponential time. */
const MOST_FAILED_UNIONS = 100_000;
const MOST_VIOLATIONS = 1000;
const GIVEN_UP = new Error("Too many unions have failed.");

/** An error, with those that led to it: of a union its branches, and of a branch its own. */
interface Fault {
  error: SchemaError;
  within: Fault[];
}

/** @param make gives a validator that lists all errors, and in which a union's `since` counts those that belong to it */
export function violationsBy(make: () => Validator): CompiledVersion["violations"] {
  let validator: Validator | undefined;
  return ({ value, exact }) => {
    let unions = 0;
    validator ??= make();
    // Such a validator calls this for each union that fails.
    const counted = (errors: number): number => {
      if (++unions > MOST_FAILED_UNIONS) throw GIVEN_UP;
      return errors;
    };
    Object.assign(runtime, { counted });
    try {
      if (accepts(validator, value, exact)) return undefined;
    } catch (error) {
      if (error === GIVEN_UP) return undefined;
      throw error;
    }
    const problems = nested(validator.errors ?? [])
      .flatMap(causesOf)
      .slice(0, MOST_VIOLATIONS)
      .map((errors) => explain(errors, value));
    const unique = new Map(
      problems.map(({ pointer, text }): [string, Violation] => [text, { pointer, message: text }]),
    );
    return unique.size > 0 ? [...unique.values()] : undefined;
  };
}

function nested(errors: readonly SchemaError[]): Fault[] {
  const faults: (Fault & { start: number })[] = [];
  errors.forEach((error, index) => {
    const start = index - Number(error.params.since ?? 0);
    faults.push({ error, start, within: faults.splice(faults.findLastIndex((it) => it.start < start) + 1) });
  });
  return faults;
}

/** For each violation, the errors that explain it. */
function causesOf({ error, within }: Fault): SchemaError[][] {
  if (error.keyword === "if" || error.keyword === "propertyNames") return [];
  if (within.length === 0 || error.keyword === "contains" || error.params.passingSchemas) return [[error]];
  const branches = within.map((branch) => branch.within.flatMap(causesOf));
  const isUnmeant = ([first]: SchemaError[]): boolean =>
    first?.instancePath === error.instancePath && (first.keyword === TAG || first.keyword === "type");
  const meant = branches.filter((causes) => !causes.some(isUnmeant));
  // Where it is not plain which branch was meant, the union is one violation.
  return meant[0] && meant.length === 1 ? meant[0] : [branches.flatMap((causes) => causes[0] ?? [])];
}

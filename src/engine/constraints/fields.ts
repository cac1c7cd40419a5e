/* Follows the field rules of a version down a document. */
import { isObject, member } from "../json/value.js";
import type { FieldRule, Guard } from "./layout.js";

export type Path = readonly (string | number)[];

function holds({ types, required, tags }: Guard, value: unknown): boolean {
  const type = value === null ? "null" : Array.isArray(value) ? "array" : typeof value;
  if (types && !types.includes(type === "bigint" ? "number" : type)) return false;
  if (!isObject(value)) return true;
  return (
    required.every((key) => member(value, key) !== undefined) &&
    tags.every(([key, values]) => member(value, key) === undefined || values.includes(value[key]))
  );
}

const matches = (pattern: string, key: string): boolean => new RegExp(pattern, "u").test(key);

/** The rules that hold at one place. */
export class Place {
  readonly rules: FieldRule[] = [];

  /** @param values what stands there; they decide among the branches of a union */
  constructor(
    private readonly all: readonly FieldRule[],
    starts: readonly number[],
    values: readonly unknown[],
  ) {
    const found = new Set(starts);
    for (const index of found) {
      const rule = all[index] ?? {};
      this.rules.push(rule);
      for (const [other, guard] of rule.also ?? []) {
        if (!guard || values.some((value) => value !== undefined && holds(guard, value))) found.add(other);
      }
    }
  }

  /** Undefined where no rule reaches that far. */
  below(key: string | number, ...values: unknown[]): Place | undefined {
    const starts: number[] = [];
    for (const { properties = [], patterns = [], others, items = [] } of this.rules) {
      if (typeof key === "number") {
        for (const [rule, start, end = Infinity] of items) if (key >= start && key < end) starts.push(rule);
        continue;
      }
      for (const [name, rule] of properties) if (name === key) starts.push(rule);
      for (const [pattern, rule] of patterns) if (matches(pattern, key)) starts.push(rule);
      if (others && !others[1].includes(key) && !others[2].some((it) => matches(it, key))) starts.push(others[0]);
    }
    return starts.length > 0 ? new Place(this.all, starts, values) : undefined;
  }
}

/** Calls `visit` for each value that a rule reaches. Where it returns true, what lies inside is passed over. */
export function visitFields(
  place: Place | undefined,
  value: unknown,
  visit: (rules: readonly FieldRule[], value: unknown, path: Path) => boolean | void,
  path: Path = [],
): void {
  if (!place || value === undefined || visit(place.rules, value, path)) return;
  const children = Array.isArray(value) ? value.entries() : isObject(value) ? Object.entries(value) : [];
  for (const [key, child] of children as Iterable<[string | number, unknown]>) {
    const inner = place.below(key, child);
    if (inner) visitFields(inner, child, visit, [...path, key]);
  }
}

export function rootPlace(fields: readonly FieldRule[] | undefined, ...values: unknown[]): Place | undefined {
  return fields && new Place(fields, [0], values);
}

import type { Schema, SchemaObject } from "../linking/linked.js";
import { inside, isPart, itemIn, propertyIn } from "../reading/part.js";
import { keysIn } from "../reading/reading.js";

/** How far below a value two branches may each spell out their own way to a shared definition. */
const DEEPEST = 4;

/** The ways from a schema to the wanted parts. */
export interface Ways {
  wanted: Set<SchemaObject>;
  leads: Set<SchemaObject>;
  /** The branches of a part that lead to a wanted one, and that apply to some values only. */
  branchesOf: (part: SchemaObject) => SchemaObject[];
  /** What surely applies with these schemas, and leads to a wanted part. */
  partsOf: (schemas: Schema[]) => SchemaObject[];
}

/** Whether two schemas have the wanted parts at the same places, so that it does not matter which of them applies. */
export function leadAlike(ways: Ways, one: Schema[], other: Schema[], depth = 0): boolean {
  const leading = (schemas: Schema[]): Schema[] => schemas.filter((it) => isPart(it) && ways.leads.has(it));
  const branchesIn = (parts: SchemaObject[]): Schema[] => parts.flatMap(ways.branchesOf);
  const matters = (part: SchemaObject): boolean =>
    ways.wanted.has(part) || leading(inside(part)).length + branchesIn([part]).length > 0;
  const [a = [], b = []] = [one, other].map((schemas) => ways.partsOf(schemas).filter(matters));
  if (areSame(a, b)) return true;
  const both = [...a, ...b];
  const hasPatterns = both.some((part) => part.patternProperties);
  const isHere = (parts: SchemaObject[]): boolean => parts.some((part) => ways.wanted.has(part));
  if (depth === DEEPEST || hasPatterns || isHere(a) !== isHere(b) || !areSame(branchesIn(a), branchesIn(b)))
    return false;
  const tupleLength = Math.max(...both.map((part) => part.prefixItems?.length ?? 0));
  const steps: ((part: SchemaObject) => Schema | Schema[] | undefined)[] = [
    (part) => part.additionalProperties,
    ...keysIn(both, "properties").map((key) => (part: SchemaObject) => propertyIn(part, key)),
    ...Array.from({ length: tupleLength + 1 }, (_, index) => (part: SchemaObject) => itemIn(part, index)),
  ];
  return steps.every((step) => {
    const [x = [], y = []] = [a, b].map((parts) => parts.flatMap<Schema>((part) => step(part) ?? []));
    return leadAlike(ways, x, y, depth + 1);
  });
}

const areSame = (a: Schema[], b: Schema[]): boolean =>
  a.every((it) => b.includes(it)) && b.every((it) => a.includes(it));

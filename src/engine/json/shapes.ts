import { setMember, type JsonObject } from "./value.js";

/** Makes an object of one shape from the values that start at `base`. */
type Builder = (values: readonly unknown[], base: number) => JsonObject;

/** Objects that are used as maps have ever new keys, and must not fill the table or crowd others out. */
const MOST_SHAPES = 20_000;
const MOST_BRANCHES = 64;
const MOST_FIRST_KEYS = 2000;
/** Compiling a builder costs as much as a few dozen copies. */
const WORTH_COMPILING = 40;

let shapeCount = 0;

/**
 * A list of keys, as a node in the tree of all lists seen. Each frequent one gets an object literal, which an engine
 * makes many times faster than it adds unknown keys one by one. That needs `new Function`, so bundles do without.
 */
export class Shape {
  private seen = 0;
  private builder: Builder | undefined = undefined;
  /** The branch that was taken last: nearly always the one wanted next. */
  private recent: Shape | undefined = undefined;
  private branches: Map<string, Shape> | undefined = undefined;

  constructor(
    private readonly key = "",
    private readonly parent?: Shape,
  ) {}

  /** This list with one more key. */
  with(key: string): Shape {
    const { recent } = this;
    return recent !== undefined && recent.key === key ? recent : this.branch(key);
  }

  build(values: readonly unknown[], base: number): JsonObject {
    if (this.builder) return this.builder(values, base);
    const keys: string[] = [];
    for (let { key, parent } = this as Shape; parent; { key, parent } = parent) keys.push(key);
    keys.reverse();
    // In a literal, `__proto__` would set the prototype.
    if (++this.seen === WORTH_COMPILING && !keys.includes("__proto__")) this.builder = compile(keys);
    const object: JsonObject = {};
    keys.forEach((key, index) => setMember(object, key, values[base + index]));
    return object;
  }

  private branch(key: string): Shape {
    const known = this.branches?.get(key);
    if (known) return (this.recent = known);
    const next = new Shape(key, this);
    const room = (this.branches?.size ?? 0) < (this.parent ? MOST_BRANCHES : MOST_FIRST_KEYS);
    const inTree = !this.parent || this.parent.branches?.get(this.key) === this;
    if (!inTree || !room || shapeCount === MOST_SHAPES || key.length > 100) return next;
    shapeCount++;
    (this.branches ??= new Map()).set(key, next);
    return (this.recent = next);
  }
}

function compile(keys: readonly string[]): Builder {
  const members = keys.map((key, index) => `${JSON.stringify(key)}: values[base + ${index}]`);
  // eslint-disable-next-line @typescript-eslint/no-implied-eval -- keys go in as JSON strings, and nothing else does
  return new Function("values", "base", `return {${members.join(",")}};`) as Builder;
}
